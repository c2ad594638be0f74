"""Involute splines to ISO 4156, DIN 5480, GOST 6033 and ANSI B92.1."""

import math

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import Message, msg, plural
from flankmap.core.parts.gear import ModifiedPart, involute_geometry, involute_size, involute_teeth
from flankmap.core.parts.geometry import Geometry
from flankmap.core.parts.part import adopt, fill_module, require
from flankmap.core.parts.tooth_size import check_size, fill_size, size_key, thickness_change
from flankmap.core.standards import gost6033
from flankmap.core.standards import involute_splines as standards
from flankmap.core.standards.designations import parse_involute
from flankmap.core.standards.dimensions import Dimensions

_LEAST_SHIFT, _MOST_SHIFT = -0.6, 1.0
"""A profile shift beyond these means that reference diameter, module and teeth do not belong together."""
_SHIFT_AGREES = 1e-3
"""How far a typed, rounded profile shift may lie from the reference diameter's."""
_WIDEST_FIT = 0.15
"""In modules. A thickness this near the standard's basic one is a size within a fit, and leaves the diameters alone."""


@keys.declared
class InvoluteSpline(ModifiedPart):
    """An involute spline shaft or hub at its basic size: the fit sets limits, and does not move the surface.

    >>> import flankmap
    >>> shaft = flankmap.InvoluteSpline(designation="DIN 5480 W 25x1.25x18x8f", length=30)
    >>> shaft.dimensions["teeth"], shaft.dimensions["tip_diameter"]
    (18, 24.75)
    """

    kind = "involute-spline"

    designation: str = keys.text("Designation", "As on the drawing, such as DIN 5480 W 25x1.25x18x8f")
    standard: str | None = keys.choice("Standard", "The standard that gives the proportions", standards.STANDARDS)
    reference_diameter: float | None = keys.length(
        "Reference diameter", "dB of DIN 5480 or D of GOST 6033, in place of the profile shift"
    )
    root_form: str | None = keys.choice("Root form", "Flat root or fillet root", ("flat", "fillet"))
    process: str | None = keys.choice(
        "Process", "How a DIN 5480 spline is made, which sets its root", tuple(standards.DIN_DEDENDUM)
    )
    centring: str | None = keys.choice("Centring", "The surfaces that centre the joint", ("flanks", "major", "minor"))

    @property
    def title(self) -> Message:
        size = self.dimensions
        name = self.designation or involute_size(size, bool(self.diametral_pitch))
        if size["standard"].split()[1] not in name:
            name += f" ({size['standard']})"
        if size["internal"]:
            return msg("Involute spline hub {name}", name=name)
        return msg("Involute spline shaft {name}", name=name)

    def _build_teeth(self, values: Dimensions) -> Geometry:
        notes: list[str] = []
        if self.designation:
            adopt(values, parse_involute(self.designation, self.standard).values)
            self._check_derived(values)
        default = standards.DIN if values.get("reference_diameter") else standards.ISO
        values.setdefault("standard", standards.ANSI if self.diametral_pitch else default)
        values.setdefault("internal", False)
        values.setdefault("pressure_angle", 30.0)
        values.setdefault("centring", "flanks")
        fill_module(values)
        shifted = self._size_gives_shift(values)
        if shifted:
            notes += fill_size(values)
        if values["standard"] in (standards.DIN, standards.GOST):
            notes += _fill_reference(values)
            self._check_derived({"teeth": values["teeth"]})
        elif self.reference_diameter is not None:
            raise JobError(
                msg(
                    "{standard} has no reference_diameter. Remove it, or change the standard.",
                    standard=values["standard"],
                )
            )
        require(values, "teeth", "length")
        if self.process is not None and values["standard"] != standards.DIN:
            raise JobError(msg("Only DIN 5480 sets the root by process. Remove that key and use root_form."))
        rounded = values["pressure_angle"] > 30 or self.process == "rolled"
        values.setdefault("root_form", "fillet" if rounded else "flat")
        if values["standard"] == standards.DIN:
            values.setdefault("process", "rolled" if values["root_form"] == "fillet" else "broached")

        basic = standards.proportions(values)
        values.setdefault("profile_shift", basic.profile_shift)
        if not shifted:
            notes += fill_size(values)
        values.setdefault("tip_diameter", basic.tip_diameter)
        values.setdefault("root_diameter", basic.root_diameter)
        if basic.form_diameter is not None:
            values["form_diameter"] = basic.form_diameter
        form_radius = basic.form_diameter / 2 if basic.form_diameter else None
        teeth = involute_teeth(values).with_fillet(self.root_radius, basic.root_radius, form_radius)
        check_size(values, teeth)
        return involute_geometry(values, teeth, [*notes, *basic.notes])

    def _size_gives_shift(self, values: Dimensions) -> bool:
        if size_key(values) is None or self.designation or values.keys() & {"profile_shift", "reference_diameter"}:
            return False
        require(values, "teeth")
        by_reference = values["standard"] in (standards.DIN, standards.GOST)
        # At 37.5° and 45°, ANSI's basic thickness has a shift of its own; its diameters never follow one.
        fixed = values["standard"] == standards.ANSI
        return by_reference or (not fixed and abs(thickness_change(values)) > _WIDEST_FIT * values["module"])


def _fill_teeth(values: Dimensions, reference: float) -> list[str]:
    module, typed, gost = values["module"], "teeth" in values, values["standard"] == standards.GOST
    notes: list[str] = []
    if not typed and "profile_shift" in values:
        values["teeth"], typed = max(round(reference / module - 1.1 - 2 * values["profile_shift"]), 3), True
    elif not typed and gost and (tabled := gost6033.tabled_teeth(reference, module)):
        values["teeth"] = tabled
    elif not typed:
        values["teeth"] = standards.likely_teeth(reference, module)
        notes.append(
            msg(
                "The number of teeth, {teeth}, is inferred from diameter and module, not read from the "
                "standard's table. Set teeth if the drawing differs.",
                teeth=values["teeth"],
            )
        )
    return notes + (gost6033.teeth_notes(reference, module, values["teeth"], typed) if gost else [])


def _fill_reference(values: Dimensions) -> list[str]:
    """Settle reference diameter, teeth and shift, of which any two give the third."""
    module, reference = values["module"], values.get("reference_diameter")
    notes: list[str] = []
    if reference is not None:
        notes += _fill_teeth(values, reference)
    require(values, "teeth")
    basis = module * (values["teeth"] + 1.1)
    if reference is None:
        if "profile_shift" not in values:
            require(values, "reference_diameter")
        values["reference_diameter"] = basis + 2 * module * values["profile_shift"]
        return notes
    shift = (reference - basis) / (2 * module)
    if not _LEAST_SHIFT <= shift <= _MOST_SHIFT:
        raise JobError(
            plural(
                "{count} tooth of module {module:g} does not suit the reference diameter {reference:g} mm (the "
                "profile shift would be {shift:.2f}). The order is diameter x module x teeth.",
                "{count} teeth of module {module:g} do not suit the reference diameter {reference:g} mm (the "
                "profile shift would be {shift:.2f}). The order is diameter x module x teeth.",
                values["teeth"],
                module=module,
                reference=reference,
                shift=shift,
            )
        )
    if "profile_shift" in values and not math.isclose(values["profile_shift"], shift, abs_tol=_SHIFT_AGREES):
        raise JobError(
            msg(
                "The reference diameter gives profile_shift = {shift:.4f}, not {profile_shift:g}. Remove one "
                "of the two. A positive shift moves the profile outwards, on hubs too.",
                shift=shift,
                profile_shift=values["profile_shift"],
            )
        )
    values["profile_shift"] = shift
    return notes
