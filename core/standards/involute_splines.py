"""Basic proportions of involute splines (see docs/standards.md for their sources)."""

import math
from typing import NamedTuple

from flankmap.core.base.bundles import bundle
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg
from flankmap.core.standards.dimensions import Dimensions

ISO, DIN, GOST, ANSI = STANDARDS = ("ISO 4156", "DIN 5480", "GOST 6033", "ANSI B92.1")

DIN_DEDENDUM = {"broached": 0.55, "hobbed": 0.60, "shaped": 0.65, "rolled": 0.84}
_DIN_CHAMFER = 0.1
"""In modules: the least that DIN 5480-1, 7.2, recommends for a centring tip to clear the mate's fillets."""


class IsoForm(NamedTuple):
    """One basic rack of ISO 4156, in modules; `major` and `root` count on the diameter."""

    major: float
    root: float
    root_radius: float
    form_depth: float


ISO_FORMS = {
    (30.0, "flat"): IsoForm(1.0, 1.5, 0.2, 0.6),
    (30.0, "fillet"): IsoForm(1.0, 1.8, 0.4, 0.6),
    (37.5, "fillet"): IsoForm(0.9, 1.4, 0.3, 0.55),
    (45.0, "fillet"): IsoForm(0.8, 1.2, 0.25, 0.5),
}

# Extra space width, hub minor, hub major and shaft minor of ANSI B92.1, each over the diametral pitch.
_ANSI_FORMS = {
    (30.0, "flat"): (0.0, 1.0, 1.35, 1.35),
    (30.0, "fillet"): (0.0, 1.0, 1.8, 1.8),
    (37.5, "fillet"): (0.1, 0.8, 1.6, 1.3),
    (45.0, "fillet"): (0.2, 0.6, 1.4, 1.0),
}
_ANSI_FINEST_SHALLOW = 12
"""Beyond this diametral pitch, a shaft's 30° fillet root is deeper than the table's."""


@bundle
class Proportions:
    """What a standard gives a shaft or a hub, in mm. The involute must reach `form_diameter`."""

    tip_diameter: float
    root_diameter: float
    root_radius: float
    form_diameter: float | None
    profile_shift: float = 0.0
    notes: tuple[str, ...] = ()


def proportions(values: Dimensions) -> Proportions:
    """The proportions for a spline's settled keys."""
    standard = values["standard"]
    if values["centring"] != "flanks" and (standard == ISO or (standard, values["centring"]) == (ANSI, "minor")):
        raise JobError(
            msg(
                '{standard} has no {centring} diameter fit. Set centring to "flanks".',
                standard=standard,
                centring=values["centring"],
            )
        )
    if standard in (DIN, GOST):
        if values["pressure_angle"] != 30:
            raise JobError(
                msg(
                    "{standard} splines have a pressure angle of 30°. Correct it, or change the standard.",
                    standard=standard,
                )
            )
        return _din(values) if standard == DIN else _gost(values)
    form = (values["pressure_angle"], values["root_form"])
    if form not in ISO_FORMS:
        raise JobError(
            msg(
                "{standard} has no {angle:g}° {root_form} root. It has 30° flat, and 30°, 37.5° and 45° fillet "
                'roots. Describe any other involute form as kind = "gear".',
                standard=standard,
                angle=form[0],
                root_form=form[1],
            )
        )
    return _iso(values, ISO_FORMS[form]) if standard == ISO else _ansi(values, form)


def iso_shaft_form_diameter(module: float, teeth: int, pressure_angle: float, depth: float) -> float:
    """DFe: where a rack flank that reaches `depth` mm below the pitch circle ends the involute."""
    radius, angle = module * teeth / 2, math.radians(pressure_angle)
    return 2 * math.hypot(radius * math.cos(angle), radius * math.sin(angle) - depth / math.sin(angle))


def _iso(values: Dimensions, form: IsoForm) -> Proportions:
    module, teeth = values["module"], values["teeth"]
    shift = 2 * module * values.get("profile_shift", 0)
    shaft_form = iso_shaft_form_diameter(module, teeth, values["pressure_angle"], form.form_depth * module) + shift
    major, clearance = module * (teeth + form.major) + shift, 0.2 * module
    if values["internal"]:
        root = module * (teeth + form.root) + shift
        return Proportions(shaft_form + clearance, root, form.root_radius * module, major + clearance)
    return Proportions(major, module * (teeth - form.root) + shift, form.root_radius * module, shaft_form)


def _ansi(values: Dimensions, form: tuple[float, str]) -> Proportions:
    module, teeth = values["module"], values["teeth"]
    extra, hub_minor, hub_major, shaft_minor = _ANSI_FORMS[form]
    if form == (30, "fillet") and values["diametral_pitch"] > _ANSI_FINEST_SHALLOW + 1e-6:
        shaft_minor = 2.0
    clearance = 2 * min(max(0.001 * module * teeth, 0.002 * 25.4), 0.010 * 25.4)
    shift = extra / (2 * math.tan(math.radians(form[0])))
    # The standard fixes no root radius: take the metric one, as far as the form diameter allows.
    radius = ISO_FORMS[form].root_radius * module
    major, minor = module * (teeth + 1), module * (teeth - hub_minor)
    if not values["internal"]:
        return Proportions(major, module * (teeth - shaft_minor), radius, minor - clearance, shift)
    if values["centring"] == "major":
        return Proportions(minor, major, 0.0, None, shift)
    return Proportions(minor, module * (teeth + hub_major), radius, major + clearance, shift)


def centres_on_root(values: Dimensions) -> bool:
    return values["centring"] == ("major" if values["internal"] else "minor")


def din_root_diameter(values: Dimensions, process: str) -> float:
    """Of a root that does not centre."""
    datum, depth = values["reference_diameter"] - 1.1 * values["module"], 2 * values["module"] * DIN_DEDENDUM[process]
    return datum + depth if values["internal"] else datum - depth


def _din(values: Dimensions) -> Proportions:
    module, reference = values["module"], values["reference_diameter"]
    radius = module * (0.54 if values["process"] == "rolled" else 0.16)
    shaft_tip, hub_tip = reference - (0 if values["centring"] == "major" else 0.2 * module), reference - 2 * module
    tip, mate_tip = (hub_tip, shaft_tip) if values["internal"] else (shaft_tip, hub_tip)
    chamfer = _DIN_CHAMFER * module
    if centres_on_root(values):
        return Proportions(tip, mate_tip, radius, mate_tip + (-2 * chamfer if values["internal"] else 2 * chamfer))
    notes: tuple[str, ...] = ()
    if values["centring"] != "flanks" and values["chamfer"] < chamfer - 1e-6:
        notes = (
            msg(
                "Centring tips need a chamfer of at least {chamfer:g} mm to clear the mate's root fillets. Set "
                "chamfer from the drawing.",
                chamfer=chamfer,
            ),
        )
    return Proportions(tip, din_root_diameter(values, values["process"]), radius, mate_tip, notes=notes)


def _gost(values: Dimensions) -> Proportions:
    module, reference = values["module"], values["reference_diameter"]
    rounded, on_major = values["root_form"] == "fillet", values["centring"] == "major"
    radius = module * (0.47 if rounded else 0.15)
    shaft_tip, hub_tip = reference - (0 if on_major else 0.2 * module), reference - 2 * module
    notes = (
        msg(
            "The GOST 6033 proportions have one second-hand source, and were not checked against the standard. "
            "Compare tooth thickness, tip and root diameter with the drawing."
        ),
    )
    if values["internal"]:
        root = reference + (0.44 * module if rounded else 0)
        return Proportions(hub_tip, root, radius, None if on_major else shaft_tip, notes=notes)
    if values["centring"] == "minor":
        return Proportions(shaft_tip, hub_tip, radius, None, notes=notes)
    return Proportions(shaft_tip, reference - module * (2.76 if rounded else 2.2), radius, hub_tip, notes=notes)


def likely_teeth(reference_diameter: float, module: float) -> int:
    """The number of teeth with a shift from -0.05 to 0.45; the even one where both ends qualify."""
    most = reference_diameter / module - 1
    if math.isclose(most, round(most)):
        return max(2 * (round(most) // 2), 3)
    return max(math.floor(most), 3)
