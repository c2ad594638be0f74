"""The nominal geometry of two involute gears on parallel axes."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from flankmap.core.base.arrays import Array
from flankmap.core.parts.geometry import Geometry
from flankmap.core.parts.involute import InvoluteTeeth
from flankmap.core.parts.involute_form import inv

Numbers = TypeVar("Numbers", float, Array)


@dataclass(frozen=True)
class GearPair:
    """In mm and radians, in the gear's part frame. Either may be the ring gear, and both have the same end up.

    The pitch point lies on +x. Whatever is said of the gear, `swapped` says of the mate.
    """

    gear: Geometry
    mate: Geometry
    centre_distance: float
    axial_offset: float = 0.0
    """Of the middle of the mate's face width from the gear's."""
    position: int = 1
    """Tooth 1, when it points along +x, lies in the space clockwise of the mate's tooth of this number."""

    @property
    def teeth(self) -> InvoluteTeeth:
        assert self.gear.involute is not None
        return self.gear.involute

    @cached_property
    def swapped(self) -> "GearPair":
        """For the mate's dimensions; its frame and its `position` are not this pair's."""
        return GearPair(self.mate, self.gear, self.centre_distance, -self.axial_offset)

    @property
    def sense(self) -> int:
        """+1 for two external gears, which turn in opposite senses; -1 with a ring gear."""
        return self.gear.sense * self.mate.sense

    @property
    def base_distance(self) -> float:
        """The centre distance at which the base circles touch."""
        return abs(self.teeth.base_radius + self.sense * self.swapped.teeth.base_radius)

    @property
    def pressure_angle(self) -> float:
        """The working one, αwt."""
        return math.acos(self.base_distance / self.centre_distance)

    @property
    def pitch_radius(self) -> float:
        return self.teeth.base_radius / math.cos(self.pressure_angle)

    @property
    def base_pitch(self) -> float:
        """Transverse."""
        return self.gear.pitch * self.teeth.base_radius

    def mate_roll(self, roll: Numbers) -> Numbers:
        """The mate's roll length at the point of the line of action where the gear has this one."""
        met: Numbers = self.gear.sense * self.centre_distance * math.sin(self.pressure_angle) - self.sense * roll
        return met

    @property
    def deepest_roll(self) -> float:
        """Where the mate's tip would meet the gear's involute; negative beyond the base circle."""
        mate = self.swapped
        return mate.mate_roll(mate.teeth.roll(mate.teeth.tip_form_radius))

    @cached_property
    def active_rolls(self) -> tuple[float, float]:
        """The lesser and the greater roll length on the gear between which both flanks are involutes."""
        own, other = _involute_rolls(self.teeth), _involute_rolls(self.swapped.teeth)
        met = sorted(map(self.swapped.mate_roll, other))
        return max(own[0], met[0]), min(own[1], met[1])

    @property
    def active_diameters(self) -> tuple[float, float]:
        """The ends of the active profile towards the root and towards the tip: dNf and dNa."""
        root, tip = (2 * math.hypot(self.teeth.base_radius, roll) for roll in self.active_rolls[:: self.gear.sense])
        return root, tip

    @property
    def path_of_contact(self) -> float:
        return self.active_rolls[1] - self.active_rolls[0]

    @property
    def contact_ratio(self) -> float:
        return self.path_of_contact / self.base_pitch

    @property
    def mate_origin(self) -> tuple[float, float, float]:
        """Of the mate's part frame."""
        start = self.axial_offset + (self.gear.length - self.mate.length) / 2
        return self.mate.sense * self.centre_distance, 0.0, start

    @property
    def heights(self) -> tuple[float, float]:
        """The gear's z between which both have teeth."""
        start = self.mate_origin[2]
        return max(start, 0.0), min(start + self.mate.length, self.gear.length)

    @property
    def face_width(self) -> float:
        return self.heights[1] - self.heights[0]

    @property
    def overlap_ratio(self) -> float:
        return self.face_width * abs(self.gear.twist) / self.gear.pitch

    @property
    def total_contact_ratio(self) -> float:
        return self.contact_ratio + self.overlap_ratio

    @property
    def tip_clearance(self) -> float:
        """Between the gear's tip circle and the mate's root circle."""
        reach = self.gear.sense * self.teeth.tip_radius + self.mate.sense * self.swapped.teeth.root_radius
        return self.sense * self.centre_distance - reach

    @property
    def backlash(self) -> float:
        """Normal, between the plain involutes. It is `base_pitch` less both thicknesses, seen along the line of action."""
        working = inv(self.pressure_angle)
        thicknesses = sum(
            2 * own.base_radius * (own.flank.base_angle - own.sense * working)
            for own in (self.teeth, self.swapped.teeth)
        )
        return (self.base_pitch - thicknesses) * math.cos(self.teeth.base_helix_angle)

    def at_distance(self, centre_distance: float) -> "GearPair":
        return replace(self, centre_distance=centre_distance)

    def within(self, tolerance: float) -> tuple["GearPair", "GearPair"]:
        """At the two ends of a tolerance of the centre distance, the deeper mesh first."""
        step = self.sense * tolerance
        return self.at_distance(self.centre_distance - step), self.at_distance(self.centre_distance + step)

    def mate_turn(self, turn: Numbers) -> Numbers:
        """How far the mate has turned, midway in the backlash, when the gear has turned by `turn`; anticlockwise."""
        facing = math.pi if self.sense > 0 else 0.0
        at_rest = facing + (self.position - 0.5) * self.mate.pitch + self.mate.twist * self.mate_origin[2]
        turned: Numbers = at_rest - self.sense * turn * self.gear.teeth / self.mate.teeth
        return turned


def _involute_rolls(teeth: InvoluteTeeth) -> list[float]:
    return sorted((teeth.root.form_roll, teeth.roll(teeth.tip_form_radius)))
