"""Spur and helical gears."""

import math
from dataclasses import replace

from flankmap.core.base import keys
from flankmap.core.base.arrays import UM
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import Message, joined, msg
from flankmap.core.parts.geometry import Geometry
from flankmap.core.parts.involute import InvoluteTeeth
from flankmap.core.parts.involute_outline import involute_outline
from flankmap.core.parts.modifications import SidedModifications
from flankmap.core.parts.modifying import design_beyond_solid, solid_modifications
from flankmap.core.parts.part import Part, body_radius, fill_module, require
from flankmap.core.parts.tooth_size import check_size, fill_size, plain_size
from flankmap.core.standards.dimensions import Dimensions, stated

# The basic rack of ISO 53, profile A, in modules.
_ADDENDUM, _DEDENDUM, _TOOL_TIP_RADIUS = 1.0, 1.25, 0.38
_BASE_CLEARANCE = 0.02
"""In modules on the diameter: how far the default tips of internal teeth stay outside the base circle."""


@keys.declared
class InvolutePart(Part):
    """The keys that gears and involute splines share."""

    module: float | None = keys.number("Module", "Normal module", "mm", 0.01, 100)
    diametral_pitch: float | None = keys.number(
        "Diametral pitch", "Teeth per inch of diameter, in place of the module", "1/in", 0.254, 2540
    )
    pressure_angle: float | None = keys.number("Pressure angle", "Normal pressure angle", "°", 5, 50)
    profile_shift: float | None = keys.number(
        "Profile shift",
        "Coefficient x; positive moves the profile outwards, on internal teeth too",
        "",
        -5,
        5,
    )
    thickness_allowance: float = keys.number(
        "Thickness allowance",
        "Change of the normal tooth thickness; negative is thinner",
        "µm",
        -1e4,
        1e4,
        0.0,
    )
    tooth_thickness: float | None = keys.length(
        "Tooth thickness", "Normal arc thickness on the reference circle, in place of the profile shift"
    )
    space_width: float | None = keys.length(
        "Space width", "Normal arc width of a space on the reference circle, in place of the profile shift"
    )
    span: float | None = keys.length("Span", "Span W over spanned_teeth, in place of the profile shift")
    spanned_teeth: int | None = keys.integer("Teeth spanned", "Number of teeth k that the span is taken over", 1, 1000)
    over_pins: float | None = keys.length(
        "Size over pins", "Size M over or between two pins or balls, in place of the profile shift"
    )
    over_pins_diameter: float | None = keys.length("Pins for that size", "Diameter of the pins or balls of over_pins")
    tip_diameter: float | None = keys.length("Tip diameter", "Diameter at the tips of the teeth")
    root_diameter: float | None = keys.length("Root diameter", "Diameter at the bottom of the spaces")
    root_radius: float | None = keys.length(
        "Root radius", "Tip radius of the rack tool; on internal teeth, the radius of the fillet", low=0
    )
    chamfer: float = keys.length("Tip chamfer", "Chamfer along the tip edges: its height and width", 0.0, low=0)


@keys.declared
class ModifiedPart(SidedModifications, InvolutePart):
    """Those keys, followed by the modifications of the flanks."""

    def _build(self, values: Dimensions) -> Geometry:
        """A span or a size over pins is the drawing's, taken on the modified flanks."""
        geometry = self._build_teeth(values.copy())
        if not geometry.modified or not (self.span or self.over_pins):
            return geometry
        geometry = self._build_teeth(values | plain_size(geometry))
        geometry.values.update(stated({"span": self.span, "over_pins": self.over_pins}))
        return geometry

    def _build_teeth(self, values: Dimensions) -> Geometry:
        raise NotImplementedError


def involute_size(size: Dimensions, by_pitch: bool = False) -> str:
    """For a title, in the symbols that every language shares."""
    scale = f"DP {size['diametral_pitch']:.6g}" if by_pitch else f"m {size['module']:.6g}"
    return f"{scale}, z {size['teeth']}, α {size['pressure_angle']:g}°"


def involute_teeth(values: Dimensions) -> InvoluteTeeth:
    """The tooth form of settled values, still straight, unmodified and without its root fillet."""
    module, angle = values["module"], math.radians(values["pressure_angle"])
    shift = values["profile_shift"] * (-1 if values["internal"] else 1)
    return InvoluteTeeth(
        teeth=values["teeth"],
        module=module,
        pressure_angle=angle,
        internal=values["internal"],
        thickness=module * (math.pi / 2 + 2 * shift * math.tan(angle)) + values["thickness_allowance"] * UM,
        tip_radius=values["tip_diameter"] / 2,
        root_radius=values["root_diameter"] / 2,
        chamfer=values["chamfer"],
    )


def involute_geometry(values: Dimensions, teeth: InvoluteTeeth, notes: list[str]) -> Geometry:
    teeth, crowning = solid_modifications(values, teeth)
    outline = involute_outline(teeth)
    values["root_radius"] = teeth.fillet_radius
    if crowning / teeth.base_radius >= min(segment.angles[0] for segment in outline[1:]):
        raise JobError(msg("The teeth are pointed at their ends. Reduce crowning."))
    if teeth.root.undercut:
        start = 2 * math.hypot(teeth.base_radius, teeth.root.form_roll)
        notes.append(
            msg("The rack tool undercuts the teeth: the involute starts at diameter {start:.4f} mm.", start=start)
        )
    if teeth.tip_radius < teeth.base_radius:
        notes.append(
            msg(
                "The tips lie inside the base circle, ⌀ {base:.4f} mm, where no involute exists. The flanks run on "
                "radially there, and that part is not evaluated.",
                base=2 * teeth.base_radius,
            )
        )
    design = design_beyond_solid(values, teeth, notes)
    return Geometry(
        teeth=teeth.teeth,
        length=values["length"],
        internal=teeth.internal,
        outline=outline,
        twist=teeth.twist,
        crowning=crowning / teeth.base_radius,
        body_radius=body_radius(values, values["tip_diameter"], values["root_diameter"]),
        involute=teeth,
        design=design,
        values=values,
        notes=tuple(notes),
    )


@keys.declared
class Gear(ModifiedPart):
    """A spur or helical gear, external or internal.

    >>> import flankmap
    >>> gear = flankmap.Gear(module=2, teeth=30, length=20, helix_angle=15)
    >>> gear.title
    'Helical gear, m 2, z 30, α 20°, β 15° right, x 0'
    >>> round(gear.dimensions["tip_diameter"], 3)
    66.117
    """

    kind = "gear"

    length: float | None = keys.length("Face width", "Length of the teeth along the axis (face width)")
    helix_angle: float = keys.number(
        "Helix angle", "On the reference cylinder; positive is a right hand", "°", -60, 60, 0.0
    )

    @property
    def title(self) -> Message:
        size = self.dimensions
        if size["internal"]:
            name = msg("Internal helical gear") if self.helix_angle else msg("Internal spur gear")
        else:
            name = msg("Helical gear") if self.helix_angle else msg("Spur gear")
        terms = [name, involute_size(size, self.in_inches)]
        if self.helix_angle > 0:
            terms.append(msg("β {angle:g}° right", angle=self.helix_angle))
        elif self.helix_angle < 0:
            terms.append(msg("β {angle:g}° left", angle=-self.helix_angle))
        return joined(", ", [*terms, f"x {size['profile_shift']:g}"])

    def _build_teeth(self, values: Dimensions) -> Geometry:
        fill_module(values)
        require(values, "teeth", "length")
        values.setdefault("internal", False)
        values.setdefault("pressure_angle", 20.0)
        notes = fill_size(values)
        values.setdefault("profile_shift", 0.0)
        notes += self._fill_diameters(values)
        teeth = replace(involute_teeth(values), helix_angle=math.radians(self.helix_angle))
        teeth = teeth.with_fillet(self.root_radius, _TOOL_TIP_RADIUS * values["module"])
        check_size(values, teeth)
        return involute_geometry(values, teeth, notes)

    def _fill_diameters(self, values: Dimensions) -> list[str]:
        module, sense = values["module"], -1 if values["internal"] else 1
        slope, cosine = (
            math.tan(math.radians(values["pressure_angle"])),
            math.cos(math.radians(self.helix_angle)),
        )
        reference = values["teeth"] * module / cosine
        datum = reference + 2 * module * values["profile_shift"]
        # The tool is fed in deeper to thin the teeth, and takes the root with it.
        infeed = values["thickness_allowance"] * UM / slope
        values.setdefault("root_diameter", datum - sense * (2 * _DEDENDUM * module - infeed))
        tip = datum + sense * 2 * _ADDENDUM * module
        lowest = reference / math.hypot(1, slope / cosine) + _BASE_CLEARANCE * module
        if values["internal"] and self.tip_diameter is None and tip < lowest:
            values["tip_diameter"] = lowest
            return [msg("The tips are shortened to {lowest:.4f} mm, to stay outside the base circle.", lowest=lowest)]
        values.setdefault("tip_diameter", tip)
        return []
