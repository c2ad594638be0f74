"""Straight-sided splines to ISO 14, GOST 1139 and SAE J499."""

import cmath
import math

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import Message, msg
from flankmap.core.parts.curves import LEAST_HALF_TIP, Arc, Line
from flankmap.core.parts.geometry import FLANK, SLIVER, Geometry, Region, Segment, half_outline
from flankmap.core.parts.part import Part, adopt, body_radius, require
from flankmap.core.standards.designations import parse_straight
from flankmap.core.standards.dimensions import Dimensions, stated
from flankmap.core.standards.straight_splines import standard_size


@keys.declared
class StraightSpline(Part):
    """A straight-sided spline shaft or hub at its basic size: the fits set limits, and do not move the surface.

    >>> import flankmap
    >>> hub = flankmap.StraightSpline(designation="d-6x21H7x25H12x5D9", length=30)
    >>> hub.dimensions["internal"], hub.dimensions["width"]
    (True, 5.0)
    """

    kind = "straight-spline"

    designation: str = keys.text("Designation", "As on the drawing, such as d-6x21f7x25a11x5f9")
    minor_diameter: float | None = keys.length("Minor diameter", "d: the shaft's root, the hub's bore")
    major_diameter: float | None = keys.length("Major diameter", "D: the shaft's tips, the bottom of the hub's slots")
    width: float | None = keys.length("Width", "b: the width of the shaft's teeth or of the hub's slots")
    chamfer: float | None = keys.length("Tip chamfer", "Height of the 45° chamfer along the tip edges", low=0)
    root_form: str | None = keys.choice(
        "Root form", "A sharp corner, a fillet, or a shaft's relief groove", ("sharp", "fillet", "groove")
    )
    root_radius: float | None = keys.length("Root radius", "Radius of the fillet, or in the groove", low=0)
    groove_diameter: float | None = keys.length("Groove diameter", "d1: diameter at the bottom of the grooves")
    land_width: float | None = keys.length("Land width", "a: what the grooves leave of the minor cylinder")

    @property
    def title(self) -> Message:
        size = self.dimensions
        numbers = size["teeth"], size["minor_diameter"], size["major_diameter"], size["width"]
        name = self.designation or "×".join(f"{number:g}" for number in numbers)
        if size["internal"]:
            return msg("Straight-sided spline hub {name}", name=name)
        return msg("Straight-sided spline shaft {name}", name=name)

    @property
    def in_inches(self) -> bool:
        return bool(self.designation) and parse_straight(self.designation).sae

    def _build(self, values: Dimensions) -> Geometry:
        if self.designation:
            designated = parse_straight(self.designation)
            # SAE J499 leaves the shaft to its maker, and drawings round the hole's sizes.
            own = {name for name in ("minor_diameter", "major_diameter", "width") if designated.sae and name in values}
            adopt(values, stated({name: value for name, value in designated.values.items() if name not in own}))
            self._check_derived(values)
        require(values, "teeth", "minor_diameter", "major_diameter", "width", "length")
        values.setdefault("internal", False)
        notes = self._fill_details(values)
        minor, major = values["minor_diameter"], values["major_diameter"]
        return Geometry(
            teeth=values["teeth"],
            length=values["length"],
            internal=values["internal"],
            outline=_Tooth(values).outline(),
            body_radius=body_radius(values, minor, major),
            values=values,
            notes=tuple(notes),
        )

    def _fill_details(self, values: Dimensions) -> list[str]:
        size = standard_size(values["teeth"], values["minor_diameter"], values["major_diameter"])
        if size is not None and size.width != values["width"]:
            size = None
        values.setdefault("chamfer", size.chamfer if size and self.designation else 0.0)
        values.setdefault("root_form", "groove" if self.groove_diameter else "fillet" if self.root_radius else "sharp")
        form = values["root_form"]
        if form != "groove" and (self.groove_diameter or self.land_width):
            raise JobError(
                msg('groove_diameter and land_width belong to root_form = "groove". Set that, or remove them.')
            )
        if form == "sharp":
            if self.root_radius:
                raise JobError(msg('A sharp root has no root_radius. Set root_form = "fillet", or remove the radius.'))
            values["root_radius"] = 0.0
        elif size is not None:
            values.setdefault("root_radius", size.root_radius)
        if form == "groove":
            if values["internal"]:
                raise JobError(msg('Only shafts have relief grooves. Use root_form "sharp" or "fillet" for a hub.'))
            space = values["minor_diameter"] * math.pi / values["teeth"] - values["width"]
            if size is not None:
                values.setdefault("groove_diameter", size.groove_diameter)
                if size.land_width is not None:
                    values.setdefault("land_width", size.land_width)
            values.setdefault("land_width", space / 4)
            require(values, "groove_diameter")
        require(values, "root_radius")
        if self.in_inches:
            return [
                msg("FlankMap has no tolerances for SAE J499. Type the limits of the drawing.")
                if values["internal"]
                else msg(
                    "SAE J499 sizes only the hole, and this shaft has the hole's sizes unless you set its own. Type the "
                    "limits of the drawing, or set internal = true for the hub."
                )
            ]
        if self.designation and size is None:
            return [msg("This size is in neither ISO 14 nor GOST 1139. Check the designation.")]
        return []


class _Tooth:
    """Half a pitch, built with the x axis along the middle of a shaft's tooth or of a hub's slot."""

    def __init__(self, values: Dimensions) -> None:
        self.values = values
        self.teeth = values["teeth"]
        self.sense = -1 if values["internal"] else 1
        self.half_width = values["width"] / 2
        self.minor = values["minor_diameter"] / 2
        self.major = values["major_diameter"] / 2
        self.tip, self.root = (self.minor, self.major) if values["internal"] else (self.major, self.minor)

    def place(self, point: complex) -> complex:
        return point if self.sense > 0 else point.conjugate() * cmath.rect(1, math.pi / self.teeth)

    def line(self, region: Region, start: complex, end: complex) -> Segment:
        return Segment(region, Line(self.place(start), self.place(end)))

    def outline(self) -> tuple[Segment, ...]:
        if self.minor >= self.major:
            raise JobError(
                msg(
                    "The minor diameter ({minor:g} mm) must be below the major diameter ({major:g} mm). The order"
                    " is z x d x D x b.",
                    minor=2 * self.minor,
                    major=2 * self.major,
                )
            )
        widest = 2 * self.minor * math.sin(math.pi / self.teeth)
        if 2 * self.half_width >= widest - SLIVER:
            raise JobError(self._overlap(widest))
        chamfer = self.values["chamfer"]
        top = complex(math.sqrt(self.tip**2 - self.half_width**2) - self.sense * chamfer, self.half_width)
        bottom, root = self._root()
        if self.sense * (top.real - bottom.real) < SLIVER:
            raise JobError(msg("No flank is left between the chamfer and the root. Reduce chamfer or root_radius."))
        working = [*self._chamfer(top), self.line(FLANK, top, bottom), *root]
        if max(segment.angles[1] for segment in working) > math.pi / self.teeth:
            raise JobError(msg("The root fillets overlap. Reduce root_radius."))
        return half_outline(self.teeth, working)

    def _overlap(self, widest: float) -> Message:
        if self.values["internal"]:
            return msg(
                "The slots overlap at the minor diameter: {teeth} of them leave room for a width below "
                "{widest:.4f} mm. Reduce width or teeth.",
                teeth=self.teeth,
                widest=widest,
            )
        return msg(
            "The teeth overlap at the minor diameter: {teeth} of them leave room for a width below "
            "{widest:.4f} mm. Reduce width or teeth.",
            teeth=self.teeth,
            widest=widest,
        )

    def _chamfer(self, top: complex) -> list[Segment]:
        if not self.values["chamfer"]:
            return []
        direction = self.sense * cmath.rect(1, -math.pi / 4)
        along = top / direction
        reach = self.tip**2 - along.imag**2
        edge = direction * complex(self.sense * math.sqrt(max(reach, 0)), along.imag)
        if reach <= 0 or cmath.phase(self.place(edge)) * self.tip < LEAST_HALF_TIP:
            raise JobError(msg("The teeth are pointed: the chamfers meet on the tip. Reduce chamfer."))
        return [self.line(Region.CHAMFER, edge, top)]

    def _root(self) -> tuple[complex, list[Segment]]:
        """The foot of the flank, and the segments from there to the root cylinder."""
        radius, grooved = self.values["root_radius"], self.values["root_form"] == "groove"
        floor = self.values["groove_diameter"] / 2 if grooved else self.root
        if grooved and not self.half_width < floor < self.minor:
            raise JobError(msg("groove_diameter must lie between the width and the minor diameter."))
        across, distance = self.half_width + self.sense * radius, floor + self.sense * radius
        if not 0 < across < distance:
            raise JobError(msg("The root fillets overlap. Reduce root_radius."))
        centre = complex(math.sqrt(distance**2 - across**2), across)
        foot = complex(centre.real, self.half_width)
        end, ramp = centre * floor / distance, []
        if grooved:
            land = cmath.rect(self.minor, math.pi / self.teeth - self.values["land_width"] / (2 * self.minor))
            if cmath.phase(land) <= cmath.phase(centre) or abs(land - centre) <= radius or land.imag <= across + radius:
                raise JobError(msg("The land leaves no room for the grooves. Reduce land_width or root_radius."))
            end = centre + cmath.rect(radius, cmath.phase(land - centre) + math.acos(radius / abs(land - centre)))
            ramp = [self.line(Region.FILLET, end, land)]
        if not radius:
            return foot, ramp
        arc = Arc.between(self.place(centre), self.place(foot), self.place(end))
        if arc.sweep * self.sense > 0:
            arc = Arc(arc.centre, arc.radius, arc.start_angle, arc.sweep - self.sense * 2 * math.pi)
        return foot, [Segment(Region.FILLET, arc), *ramp]
