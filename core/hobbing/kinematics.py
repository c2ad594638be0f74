"""The hob as a worm, the motions that tie it to the work, and where it meets a spot. See docs/hobbing-errors.md.

The hob's own axes are A along it, and B across both A and the machine's X, close to the direction of the feed.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.errors import JobError
from flankmap.core.hobbing.rack import Rack
from flankmap.core.hobbing.spots import Spots
from flankmap.core.job.hobbing import Cutting, Hob
from flankmap.core.languages.message import msg

_USUAL_DIAMETER = 25
"""In modules, for a hob whose diameter the job leaves out."""
_FINE_FEED = 2e-4
"""mm, for a job that leaves the feed out. Its marks are far below a nanometre."""
_STEEPEST_LEAD = math.radians(45)
"""A thread that is steeper is a gear's tooth, and cannot be relieved as a hob's."""
_PITCHES_AT_WORK = 3
_STEEPEST_WALL = 0.05
"""The least sine of a pressure angle. A hob cuts no steeper wall, but a relief groove may be drawn with one."""


@dataclass(frozen=True, eq=False)
class Kinematics:
    rack: Rack
    hob: Hob
    outside_radius: float
    reference_radius: float
    lead_angle: float
    """Right hand positive."""
    sense: int
    """+1 where the hob goes anticlockwise round the work as it feeds."""
    shift: float
    feed: float
    feed_phase: float = 0.0
    """The hob's height in feeds, as it passes the middle of tooth 1."""

    @classmethod
    def of(cls, rack: Rack, hob: Hob, cutting: Cutting, feed_phase: float = 0.0) -> "Kinematics":
        geometry, module = rack.geometry, rack.module
        outside = (hob.diameter or _USUAL_DIAMETER * module + 2 * max(geometry.depth - 3 * module, 0)) / 2
        addendum = rack.radius + geometry.values.get("profile_shift", 0) * module - geometry.radii[0]
        reference = outside - addendum
        if hob.starts * module > 2 * reference * math.sin(_STEEPEST_LEAD):
            raise JobError(
                msg(
                    "A hob of {diameter:g} mm has no room for so many starts. Check [hob] diameter and starts.",
                    diameter=2 * outside,
                )
            )
        lead_angle = hob.sense * math.asin(hob.starts * module / (2 * reference))
        sense = hob.sense * (-1 if cutting.direction == "climb" else 1)
        shift = _shift(hob, module, cutting.place_in_lot)
        return cls(rack, hob, outside, reference, lead_angle, sense, shift, cutting.feed or _FINE_FEED, feed_phase)

    @cached_property
    def helix_angle(self) -> float:
        return math.atan(self.rack.geometry.twist * self.rack.radius)

    @property
    def swivel(self) -> float:
        return self.helix_angle - self.lead_angle

    @property
    def lead(self) -> float:
        return self.hob.starts * math.pi * self.rack.module / math.cos(self.lead_angle)

    @property
    def turns(self) -> float:
        """Of the hob in one of the work."""
        return self.rack.geometry.teeth / self.hob.starts

    def sideways(self, along_a: Array | float, along_b: Array | float = 0.0) -> Array:
        """The move along Y that does to the rack what this move of the hob does, as a displacement."""
        lead, cosine = self.lead_angle, math.cos(self.helix_angle)
        return np.asarray(1j * (along_a * (math.cos(lead) / cosine) - along_b * (math.sin(lead) / cosine)))


def _shift(hob: Hob, module: float, place: int) -> float:
    if hob.width is None:
        return hob.shift
    least = _PITCHES_AT_WORK * math.pi * module
    travel = hob.width - least
    if 2 * abs(hob.shift) >= travel:
        raise JobError(
            msg(
                "At this shift, the hob must be at least {width:.1f} mm wide to generate the teeth. Check [hob] width"
                " and shift.",
                width=math.ceil(10 * (least + 2 * abs(hob.shift))) / 10,
            )
        )
    shift = hob.shift + (place - 1) * hob.shift_step
    return shift if 2 * abs(shift) <= travel else (shift + travel / 2) % travel - travel / 2


@dataclass(frozen=True, eq=False)
class Contact:
    """Spots, with the work rolled by `roll` from each one's tooth, in its turn number `turn`. The arrays broadcast.

    With `fed`, the hob is where the feed has brought it by then. Otherwise it is at the height that suits each spot.
    """

    motion: Kinematics
    spots: Spots
    roll: Array
    turn: Array | float = 0.0
    fed: bool = False

    @cached_property
    def rolled_back(self) -> Array:
        """The factor that turns a spot's point or normal into the machine's axes, still folded."""
        spots, roll = self.spots, self.roll
        return spots.facing * spots.normal.conj() if roll is spots.roll else np.cos(roll) - 1j * np.sin(roll)

    @cached_property
    def folded(self) -> Array:
        place: Array = self.spots.point * self.rolled_back
        return place

    @cached_property
    def across(self) -> Array:
        """The spot's Y."""
        across: Array = self.spots.side * self.folded.imag
        return across

    @cached_property
    def radius(self) -> Array:
        """The spot's distance from the hob's axis."""
        radius: Array = self.motion.rack.geometry.radii[0] + self.motion.outside_radius - self.folded.real
        return radius

    @cached_property
    def table(self) -> Array:
        spots = self.spots
        base = spots.middle + self.motion.rack.geometry.twist * spots.z + 2 * math.pi * self.turn
        angle: Array = base + spots.side * self.roll
        return angle

    @cached_property
    def sine(self) -> Array:
        """Of the transverse pressure angle at the spot."""
        sine: Array = np.maximum(self.spots.facing.real, _STEEPEST_WALL)
        return sine

    @cached_property
    def _lean(self) -> Array:
        """The worm touches its rack along a line, which moves this far along B for each mm of radius."""
        motion, spots = self.motion, self.spots
        ratio = math.sin(motion.lead_angle) / math.cos(motion.helix_angle)
        lean: Array = ratio * spots.side * spots.facing.imag / self.sine
        return lean

    @cached_property
    def _touched(self) -> Array:
        """Where along B that line lies, at the spot's radius."""
        touched: Array = self._lean * (self.radius - self.motion.reference_radius)
        return touched

    @cached_property
    def best_height(self) -> Array:
        """The hob's height that lays that line through the spot: z ± (ξ − ξ0) tan βb on an involute."""
        swivel = self.motion.swivel
        height: Array = self.spots.z + (self.across * math.sin(swivel) - self._touched) / math.cos(swivel)
        return height

    @property
    def best_rise(self) -> Array:
        """Its change with the table's angle."""
        swivel = self.motion.swivel
        rise: Array = (self._lean * self.across - self.folded.real * math.sin(swivel)) / math.cos(swivel)
        return rise

    @property
    def rise(self) -> Array | float:
        """The change of the hob's own height with the table's angle."""
        return self.motion.sense * self.motion.feed / (2 * math.pi) if self.fed else self.best_rise

    @cached_property
    def height(self) -> Array:
        if not self.fed:
            return self.best_height
        return self.table * self.rise + self.motion.feed * self.motion.feed_phase

    @cached_property
    def miss(self) -> Array:
        """How far along B the spot lies from that line."""
        miss: Array = (self.best_height - self.height) * math.cos(self.motion.swivel)
        return miss

    @property
    def fall(self) -> Array:
        """How far the worm has fallen away from its rack there, as a displacement. This makes the feed marks."""
        motion, angle = self.motion, self.miss / self.radius
        # A thread advances with the angle round the hob, and the rack's tooth with that angle's tangent.
        lag = (
            motion.hob.sense * motion.lead / (2 * math.pi) * angle**2 * (angle / 3 + self._touched / (2 * self.radius))
        )
        fall: Array = self.miss * angle / 2 - motion.sideways(lag)
        return fall

    def moved(self, out: Array, along_a: Array | float, along_b: Array) -> Array:
        """The displacement for a small move of the hob along X, A and B."""
        displacement: Array = out - along_b * self.miss / self.radius + self.motion.sideways(along_a, along_b)
        return displacement

    @property
    def passage(self) -> Array:
        """The turns from now until the feed brings the hob to its best height."""
        motion = self.motion
        turns: Array = motion.sense * (self.best_height / motion.feed - motion.feed_phase) - self.table / (2 * math.pi)
        return turns

    @cached_property
    def along(self) -> Array:
        """The spot's place along A, from the middle of the hob."""
        swivel = self.motion.swivel
        along: Array = self.across * math.cos(swivel) - (self.spots.z - self.height) * math.sin(swivel)
        return along + self.motion.shift

    @cached_property
    def beside(self) -> Array:
        """The spot's place along B."""
        swivel = self.motion.swivel
        beside: Array = self.across * math.sin(swivel) + (self.spots.z - self.height) * math.cos(swivel)
        return beside

    @cached_property
    def spindle(self) -> Array:
        """The hob's angle."""
        motion = self.motion
        rolled = self.table - motion.rack.geometry.twist * self.height
        return rolled * motion.turns - 2 * math.pi * motion.shift / motion.lead

    @property
    def direction(self) -> Array:
        """The direction on the hob that points at the spot. An edge cuts it when this is its gash's."""
        direction: Array = self.spindle - self.motion.hob.sense * self.beside / self.radius
        return direction

    @property
    def direction_rate(self) -> Array:
        """Its change with the table's angle."""
        motion, rise = self.motion, self.rise
        beside = -self.folded.real * math.sin(motion.swivel) - rise * math.cos(motion.swivel)
        rate: Array = motion.turns * (1 - motion.rack.geometry.twist * rise) - motion.hob.sense * beside / self.radius
        return rate

    @property
    def thread(self) -> Array:
        """Which of the hob's threads cuts, from 0."""
        geometry, spots = self.motion.rack.geometry, self.spots
        space = np.rint(spots.middle / geometry.pitch) + geometry.teeth * self.turn
        thread: Array = (space - (spots.side < 0)) % self.motion.hob.starts
        return thread
