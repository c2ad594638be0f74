"""The exact shape of a toothed part: half a pitch of outline, mirrored, repeated and swept."""

import math
from collections.abc import Iterable
from dataclasses import field, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle, dataclass
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg
from flankmap.core.parts.curves import Arc, Curve
from flankmap.core.parts.end_chamfer import EndChamfer
from flankmap.core.parts.flank_design import Design
from flankmap.core.parts.gaps import Gaps
from flankmap.core.parts.involute import InvoluteTeeth
from flankmap.core.standards.dimensions import Dimensions

SLIVER = 1e-3
"""mm. A wall, flank or space that is thinner counts as none, and the part is refused."""
_NO_LENGTH = 1e-6
"""mm. A shorter segment is left out of the outline."""
_LONGEST_END_CHAMFER = 0.35
"""Of the length. Longer ones would leave too little of the flanks to evaluate."""


class Region(IntEnum):
    """Where on the part a point lies. The numbers are stored in files."""

    OFF = 0
    LEFT = 1
    RIGHT = 2
    TIP = 3
    ROOT = 4
    FILLET = 5
    CHAMFER = 6
    END = 7


FLANK = Region.LEFT
"""The region of an outline's flank segments; mirrored, they become the right flank."""


@bundle
class Segment:
    region: Region
    curve: Curve

    @property
    def is_cylinder(self) -> bool:
        return isinstance(self.curve, Arc) and self.curve.centre == 0

    @cached_property
    def radii(self) -> tuple[float, float]:
        radius = np.abs(self.curve.polyline)
        return float(radius.min()), float(radius.max())

    @cached_property
    def angles(self) -> tuple[float, float]:
        angle = np.angle(self.curve.polyline)
        return float(angle.min()), float(angle.max())


def half_outline(teeth: int, working: Iterable[Segment]) -> tuple[Segment, ...]:
    """The segments from the tip's edge to the root's, completed by the tip and root arcs."""
    segments = list(working)
    first, last = segments[0].curve.point(0), segments[-1].curve.point(1)
    tip_edge, root_edge = np.angle(first), np.angle(last)
    tip = Segment(Region.TIP, Arc(0, abs(first), 0, tip_edge))
    root = Segment(Region.ROOT, Arc(0, abs(last), root_edge, math.pi / teeth - root_edge))
    return tuple(segment for segment in (tip, *segments, root) if segment.curve.length > _NO_LENGTH)


@dataclass(frozen=True, eq=False)
class Geometry:
    """A part's surface in the part frame, in mm and radians.

    `outline` runs anticlockwise from the middle of tooth 1's tip to the middle of the next root.
    The section at height z is turned by `twist` z. Crowning turns each side of a tooth towards the
    tooth's middle, by `crowning` radians at both ends of the face width.
    """

    teeth: int
    length: float
    internal: bool
    outline: tuple[Segment, ...]
    twist: float = 0.0
    crowning: float = 0.0
    body_radius: float = 0.0
    """The bore of an external part (0 for none), or the rim of an internal one."""
    involute: InvoluteTeeth | None = None
    design: Design | None = None
    """The modifications that the mirrored outline cannot hold. Distances count from them, and a solid leaves them out."""
    values: Dimensions = field(default_factory=lambda: Dimensions())
    """Every key of the part, with the defaults and the designation worked out."""
    notes: tuple[str, ...] = ()
    missing: tuple[int, ...] = ()
    blocked: tuple[int, ...] = ()
    """See `Gaps`."""
    end_chamfer: EndChamfer | None = None

    def __post_init__(self) -> None:
        if self.internal and self.body_radius <= self.radii[1] + SLIVER:
            raise JobError(
                msg(
                    "The rim cuts into the teeth: rim_diameter must be above {diameter:.6g} mm.",
                    diameter=2 * self.radii[1],
                )
            )
        if not self.internal and self.body_radius >= self.radii[0] - SLIVER:
            raise JobError(
                msg(
                    "The bore cuts into the teeth: bore_diameter must be below {diameter:.6g} mm.",
                    diameter=2 * self.radii[0],
                )
            )
        if self.missing and not self.outline[-1].is_cylinder:
            raise JobError(msg("A missing tooth needs a little root circle beside it. Reduce root_radius."))
        if (cone := self.end_chamfer) is not None:
            wall = self.sense * (self.tip_radius - self.body_radius) - SLIVER
            longest = min(_LONGEST_END_CHAMFER * self.length, wall / math.tan(cone.angle))
            if cone.size > longest:
                raise JobError(
                    msg(
                        "The end chamfer takes too much of the teeth or the wall: end_chamfer must be below "
                        "{longest:.4g} mm.",
                        longest=longest,
                    )
                )

    @cached_property
    def gaps(self) -> Gaps:
        """False where the ring has none."""
        return Gaps(self.teeth, self.missing, self.blocked)

    @cached_property
    def full_ring(self) -> "Geometry":
        """The part as if it had all its teeth and spaces."""
        return replace(self, missing=(), blocked=()) if self.gaps else self

    @property
    def pitch(self) -> float:
        return 2 * math.pi / self.teeth

    @property
    def sense(self) -> int:
        """+1 where the material is inside the outline, -1 where it is outside."""
        return -1 if self.internal else 1

    @cached_property
    def radii(self) -> tuple[float, float]:
        """The ring that holds the teeth."""
        return _span(self.outline)

    @cached_property
    def flank_radii(self) -> tuple[float, float]:
        return _span([segment for segment in self.outline if segment.region == FLANK])

    @property
    def depth(self) -> float:
        return self.radii[1] - self.radii[0]

    @property
    def mean_radius(self) -> float:
        return (self.radii[0] + self.radii[1]) / 2

    @property
    def tip_radius(self) -> float:
        return abs(self.outline[0].curve.point(0))

    @property
    def root_radius(self) -> float:
        return abs(self.outline[-1].curve.point(1))

    def crown(self, z: Array) -> Array:
        """The angle that crowning takes off a flank at height z."""
        angle: Array = self.crowning * (2 * z / self.length - 1) ** 2
        return angle

    def crown_slope(self, z: Array) -> Array:
        slope: Array = 4 * self.crowning / self.length * (2 * z / self.length - 1)
        return slope

    @property
    def modified(self) -> bool:
        """The flanks are involutes with some modification."""
        return self.involute is not None and bool(self.design or self.crowning or self.involute.relief)

    @property
    def curved_along(self) -> bool:
        """The design's helix is no straight line, so the flanks tell their own place along the axis."""
        return bool(self.crowning) or any(own.curved_along for own in self.design or ())

    def designed(self, side: Array | int, roll: Array, z: Array) -> Array:
        """All that the design adds to the plain involute, in mm along the transverse line of action.

        `side` is +1 for a tooth's anticlockwise flank. The arguments broadcast.
        """
        assert self.involute is not None
        excess: Array = -self.involute.relief_at(roll) - self.crown(z) * self.involute.base_radius
        return excess if self.design is None else excess + self.design.at(side, roll, z)

    def designed_thickness(self, roll: float) -> float:
        """What the design adds to a tooth at a roll length and mid face width, as normal arc on the reference circle."""
        assert self.involute is not None
        both = self.designed(np.array([1, -1]), np.full(2, roll), np.full(2, self.length / 2))
        return float(both.sum()) * math.cos(self.involute.base_helix_angle) / math.cos(self.involute.pressure_angle)

    def design_turn(self, side: Array | int, radius: Array, z: Array) -> Array:
        """The angle that `design` adds to one side of a tooth."""
        assert self.involute is not None and self.design is not None
        base = self.involute.base_radius
        return self.design.at(side, np.sqrt(np.maximum(radius * radius - base * base, 0)), z) * (1 / base)

    def involute_point(self, roll: Array, z: Array) -> Array:
        """The solid's anticlockwise flank of tooth 1 at roll lengths and heights, before the twist."""
        assert self.involute is not None
        removed = self.involute.relief_at(roll) / self.involute.base_radius + self.crown(z)
        point: Array = self.involute.flank.at_roll(roll) * np.exp(-1j * removed)
        return point

    def regions(self, segment: Array, side: Array) -> Array:
        """Region codes of segments on the anticlockwise (+1) or clockwise (-1) side of their tooth."""
        region = np.array([part.region for part in self.outline], np.uint8)[segment]
        region[(region == FLANK) & (side != self.sense)] = Region.RIGHT
        return region

    def sweep(self, segment: Segment, t: Array, z: Array, side: int = 1) -> Array:
        """Points (len(t), len(z), 3) of a segment's surface on tooth 1."""
        section = segment.curve.at(t)[:, None]
        # A cylinder keeps its end on the line of symmetry, and stretches to meet the crowned flank.
        follows = np.ones(len(t))
        if segment.is_cylinder:
            follows = t if segment.region == Region.TIP else 1 - t
        section = section * np.exp(-1j * follows[:, None] * self.crown(z))
        section = (section if side > 0 else section.conj()) * np.exp(1j * self.twist * z)
        return np.stack([section.real, section.imag, np.broadcast_to(z, section.shape)], axis=-1)


def _span(segments: Iterable[Segment]) -> tuple[float, float]:
    radii = [radius for segment in segments for radius in segment.radii]
    return min(radii), max(radii)
