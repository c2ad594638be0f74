"""Teeth that are cut into a blank: where they lie, how they end, and what is turned off first."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from flankmap.core.base import keys
from flankmap.core.base.arrays import Array
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import SLIVER, Geometry
from flankmap.core.parts.part import Part
from flankmap.core.solids.blank import SAME, Blank
from flankmap.core.standards.hob_materials import DEEPEST_RUN_OUT, SMALLEST_HOB

_CLEAR = 0.05
"""Of the tooth depth. A tool reaches so far into the air, so that none of its faces lies in one of the blank."""
_HOB_STATIONS = 400
"""Along a run-out, at which the hob is compared with the blank."""
_GROOVE_BELOW = 0.1
"""Of the tooth depth: how far a relief groove lies below the roots by default."""


@keys.declared
class Cut(keys.Table):
    table = "cut"

    run_out: str = keys.choice(
        "Run-out",
        "How the teeth end in the material: square, along the hob's circle, or in a relief groove",
        ("none", "hob", "groove"),
        "none",
    )
    hob_diameter: float | None = keys.length("Hob diameter", "Outside diameter of the hob that runs out")
    relief_width: float | None = keys.length("Groove width", "Of the relief groove behind the teeth")
    relief_diameter: float | None = keys.length("Groove floor ⌀", "At the floor of the relief groove")
    offset: float = keys.length("Start at", "From the chosen face to the beginning of the teeth", 0.0, low=0)
    turn: float = keys.number("Turn of tooth 1", "About the axis, anticlockwise", "°", -360, 360, 0.0)
    other_end: bool = keys.flag("From the other end", "Start at the other end of the chosen cylinder", False)


def usual_hob_diameter(geometry: Geometry) -> float:
    return max(70.0, 10.0 * round(1.2 * geometry.depth))


@dataclass(frozen=True)
class End:
    """What the spaces do beyond one end of the teeth."""

    height: float
    outwards: int
    beyond: float = 0.0
    """mm that they go on for."""
    hob_radius: float = 0.0
    """Of the circle along which they rise; 0 if they stay at their depth."""
    roof: float = 0.0
    """How far above the roots the hob cuts."""
    run_out: float = 0.0
    """mm to where the hob leaves the material."""


@dataclass(frozen=True)
class Cutting:
    """Teeth in a blank, both in the part frame."""

    part: Part
    cut: Cut
    blank: Blank
    downwards: bool = False
    """The teeth start at their upper end."""

    @property
    def geometry(self) -> Geometry:
        return self.part.geometry

    @property
    def clear(self) -> float:
        return _CLEAR * self.geometry.depth

    def radius(self, stock: float) -> float:
        return max(self.geometry.root_radius + self.geometry.sense * stock, 0.0)

    @property
    def ring(self) -> tuple[float, float]:
        """Radii between which the spaces are cut, with room to spare."""
        floor = self.radius(-self.clear)
        return (0.0, floor) if self.geometry.internal else (floor, math.inf)

    def _stock(self, start: float, end: float) -> tuple[Array, Array]:
        low, high = sorted((start, end))
        return self.blank.stock_between(low, high, self.geometry.root_radius, self.geometry.sense)

    @cached_property
    def sizes(self) -> dict[str, float]:
        """Those of the run-out, with the defaults worked out."""
        geometry, cut = self.geometry, self.cut
        if cut.run_out == "hob":
            return {"hob_diameter": cut.hob_diameter or usual_hob_diameter(geometry)}
        if cut.run_out == "groove":
            floor = geometry.sense * 2 * self.radius(-_GROOVE_BELOW * geometry.depth)
            return {
                "relief_width": cut.relief_width or math.ceil(3 * geometry.depth) / 2,
                "relief_diameter": cut.relief_diameter or abs(math.floor(10 * floor)) / 10,
            }
        return {}

    def check(self) -> None:
        geometry = self.geometry
        if self._stock(0, geometry.length)[1].max() < SLIVER:
            raise JobError(
                msg(
                    "There is no material to cut the teeth from: they lie between ⌀ {inner:.3f} and ⌀ {outer:.3f} mm. "
                    "Change their sizes or those of the Body, or choose another face.",
                    inner=2 * geometry.radii[0],
                    outer=2 * geometry.radii[1],
                )
            )
        if self.cut.run_out == "hob" and geometry.internal:
            raise JobError(msg("A hob cannot cut internal teeth. Let them go through, or end them in a relief groove."))
        if self.cut.run_out == "groove" and self._groove_stock > -SLIVER:
            raise JobError(
                msg(
                    "The relief groove must be deeper than the roots, which have ⌀ {diameter:.3f} mm. Change its "
                    "diameter.",
                    diameter=2 * geometry.root_radius,
                )
            )
        _ = self.ends

    @property
    def _groove_stock(self) -> float:
        return self.geometry.sense * (self.sizes["relief_diameter"] / 2 - self.geometry.root_radius)

    def _grooved(self, outwards: int) -> bool:
        """The end at the chosen face has a groove only if the teeth start behind that face."""
        return self.cut.run_out == "groove" and (self.cut.offset > 0 or (outwards < 0) == self.downwards)

    @cached_property
    def ends(self) -> tuple[End, End]:
        return self._end(End(0.0, -1)), self._end(End(self.geometry.length, 1))

    def _end(self, end: End) -> End:
        if self._grooved(end.outwards):
            return replace(end, beyond=min(self.clear, self.sizes["relief_width"] / 2))
        if self.cut.run_out == "hob" and (hobbed := self._hobbed(end)) is not None:
            return hobbed
        free = self._stock(end.height, end.height + 2 * end.outwards * self.clear)[1].max() < -SAME
        return replace(end, beyond=self.clear if free else 0.0)

    def _hobbed(self, end: End) -> End | None:
        """None if the hob meets nothing beyond this end."""
        geometry, radius = self.geometry, self.sizes["hob_diameter"] / 2
        if SMALLEST_HOB * geometry.depth > 2 * radius:
            raise JobError(
                msg(
                    "The hob is too small for these teeth. Give it at least ⌀ {diameter:.1f} mm.",
                    diameter=math.ceil(10 * SMALLEST_HOB * geometry.depth) / 10,
                )
            )
        steps = self._stock(end.height, end.height + end.outwards * radius)[0]
        along = np.union1d(np.abs(steps - end.height), np.linspace(0, radius, _HOB_STATIONS)[1:-1])
        stock = self.blank.stock(end.height + end.outwards * along, geometry.root_radius, 1)
        # How far the material reaches into the hob's circle.
        depth = radius - np.hypot(radius - np.minimum(stock, radius), along)
        if depth.max() < SAME:
            return None
        if depth.max() > min(DEEPEST_RUN_OUT * geometry.depth, 2 * radius / SMALLEST_HOB):
            raise JobError(
                msg(
                    "The hob runs into the shoulder {distance:.1f} mm beyond the teeth. Shorten the teeth, take a "
                    "smaller hob, or end them in a relief groove.",
                    distance=along[depth.argmax()],
                )
            )
        last = int(np.flatnonzero(depth > 0)[-1])
        leaves = np.interp(0, -depth[last : last + 2], along[last : last + 2])
        return replace(
            end, beyond=leaves + 2 * self.clear, hob_radius=radius, roof=float(depth.max()), run_out=float(leaves)
        )

    def shoulder_cut(self) -> float | None:
        """The greatest diameter that the hob's run-out is meant to cut. None if it stays within the teeth's own blank."""
        reached = [
            self._stock(end.height, end.height + end.outwards * end.run_out)[1] for end in self.ends if end.run_out
        ]
        own = self._stock(0, self.geometry.length)[1].max()
        if all(stock.min() > 0 and stock.max() < own + SAME for stock in reached):
            return None
        return round(2 * self.radius(max(stock.max() for stock in reached)), 3)

    def _chamferable(self, end: End) -> bool:
        """No material stands beside this end that a chamfer would turn into a notch."""
        beside = self._stock(end.height, end.height + end.outwards * self.clear)[1].max()
        return self._grooved(end.outwards) or bool(beside < self.geometry.depth / 2)

    @cached_property
    def chamfered(self) -> tuple[bool, bool]:
        cone = self.geometry.end_chamfer
        lower, upper = map(self._chamferable, self.ends)
        return (False, False) if cone is None else (cone.lower and lower, cone.upper and upper)

    def settled(self) -> dict[str, Any]:
        """The part's keys that the blank decides."""
        geometry, values = self.geometry, dict[str, Any]()
        if geometry.end_chamfer is not None:
            ends = {(True, True): "both", (True, False): "lower", (False, True): "upper"}.get(self.chamfered)
            values |= {"chamfered_ends": ends} if ends else {"end_chamfer": 0.0}
        back = self.blank.back(0, geometry.length, geometry.root_radius, geometry.sense)
        if back is not None:
            values["rim_diameter" if geometry.internal else "bore_diameter"] = round(2 * back, 6)
        return values

    def offcuts(self) -> list[Array]:
        """The corners (x, 0, z) of polygons that take off, when revolved, what is turned before the teeth are cut."""
        geometry, polygons = self.geometry, []
        tip = geometry.sense * (geometry.tip_radius - geometry.root_radius)
        if (most := self._stock(0, geometry.length)[1].max()) > tip + SAME:
            polygons.append(_box(tip, most + self.clear, 0, geometry.length))
        for end, chamfered in zip(self.ends, self.chamfered, strict=True):
            if chamfered and (cone := geometry.end_chamfer) is not None:
                edge, top = tip - cone.size * math.tan(cone.angle), tip + self.clear
                inside = end.height - end.outwards * (cone.size + self.clear / math.tan(cone.angle))
                polygons.append([(edge, end.height), (top, end.height), (top, inside)])
            if self._grooved(end.outwards):
                far = end.height + end.outwards * self.sizes["relief_width"]
                if (most := self._stock(end.height, far)[1].max()) > self._groove_stock + SAME:
                    polygons.append(_box(self._groove_stock, most + self.clear, end.height, far))
        return [np.array([(self.radius(stock), 0, z) for stock, z in corners]) for corners in polygons]

    def notes(self) -> list[str]:
        notes: list[str] = [
            msg("The hob runs out {length:.2f} mm beyond the teeth.", length=length)
            for length in sorted({round(end.run_out, 2) for end in self.ends} - {0})
        ]
        if self.geometry.end_chamfer is not None and not any(self.chamfered):
            notes.append(msg("The end chamfer is left out, because the material goes on beside the teeth."))
        return notes

    def warnings(self) -> list[str]:
        """Where the solid is not the part that the data describe."""
        geometry, cone = self.geometry, self.geometry.end_chamfer
        heights, stock = self._stock(0, geometry.length)
        needed = np.full(len(heights), geometry.sense * (geometry.tip_radius - geometry.root_radius))
        for end, chamfered in zip(self.ends, self.chamfered, strict=True):
            if chamfered and cone is not None:
                needed -= np.maximum(cone.size - np.abs(heights - end.height), 0) * math.tan(cone.angle)
        if not self.blank.heights[0] - SLIVER < 0 < geometry.length < self.blank.heights[1] + SLIVER:
            return [msg("The teeth reach beyond the end of the Body. Shorten them, or lengthen the Body.")]
        if (needed - stock).max() < SLIVER:
            return []
        worst = int((needed - stock).argmax())
        return [
            msg(
                "The teeth are not whole: the Body has ⌀ {found:.3f} mm at {height:.2f} mm from their start, and "
                "their tips need ⌀ {tips:.3f} mm. Change the Body or the teeth, or give them an end chamfer.",
                found=2 * self.radius(stock[worst]),
                height=geometry.length - heights[worst] if self.downwards else heights[worst],
                tips=2 * geometry.tip_radius,
            )
        ]


def _box(floor: float, top: float, start: float, end: float) -> list[tuple[float, float]]:
    return [(floor, start), (top, start), (top, end), (floor, end)]
