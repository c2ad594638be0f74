"""Mean forces, chip thickness, hob life and time of a regime. Not validated against real cuts: see docs/hobbing.md."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.errors import JobError
from flankmap.core.hobbing.kinematics import Kinematics
from flankmap.core.hobbing.rack import Rack
from flankmap.core.hobbing.workpiece import Workpiece
from flankmap.core.job.hobbing import Cutting, Force, Hob
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry
from flankmap.core.standards.hob_materials import HOB_MATERIALS
from flankmap.core.standards.materials import MATERIALS

_IMPOSSIBLE_HOB = 3
"""In tooth depths. Two of them go to the hob's own teeth, so a diameter up to this leaves it next to no core."""
_TABLE_SWING = 0.25
"""Of the peak cutting force: how far the two flanks' chips pull the table either way. Summed chips give 0.17 to 0.32."""


@lru_cache(maxsize=64)
def _area(geometry: Geometry, radius: float, stock: float) -> float:
    return Rack(geometry, radius).space_area(stock)


@lru_cache(maxsize=64)
def _first_touch(depth: float, hob: float, work: float, swivel: float) -> float:
    """Off the middle, the blank's rim has fallen away by a part of the depth, but the swivelled hob stands farther ahead."""
    lost = depth * np.linspace(0, 1, 400) ** 2
    ahead = np.sqrt((depth - lost) * (hob - depth + lost)) + abs(math.sin(swivel)) * np.sqrt(lost * (work - lost))
    return float(ahead.max()) / abs(math.cos(swivel))


@dataclass(frozen=True)
class Pass:
    number: int
    """From 0."""
    ahead: float | None
    """Radial stock before it; None for the uncut blank."""
    behind: float
    depth: float
    area: float
    """mm² that it takes out of each space."""
    area_per_depth: float


def passes(rack: Rack, cutting: Cutting) -> list[Pass]:
    geometry, whole = rack.geometry, rack.geometry.depth
    finish = cutting.finish_stock or 0.1 * whole
    if cutting.passes > 1 and finish >= whole:
        raise JobError(msg("[cutting] finish_stock must be less than the tooth depth, {depth:.4g} mm.", depth=whole))
    stocks = [*np.linspace(whole, finish, cutting.passes).tolist(), 0.0]

    def area(stock: float) -> float:
        return _area(geometry, rack.radius, stock) if stock < whole else 0.0

    opening = (area(0) - area(0.05 * whole)) / (0.05 * whole)
    return [
        Pass(number, before if before < whole else None, after, before - after, area(after) - area(before), opening)
        for number, (before, after) in enumerate(pairwise(stocks))
    ]


@dataclass(frozen=True)
class Regime:
    """A hob, at the speed and the feed of each pass."""

    rack: Rack
    hob: Hob
    cutting: Cutting

    def __post_init__(self) -> None:
        if self.hob.diameter is not None and self.hob.diameter <= _IMPOSSIBLE_HOB * self.rack.geometry.depth:
            raise JobError(
                msg(
                    "A hob of {diameter:g} mm is too small for teeth of this depth. Check [hob] diameter, in mm.",
                    diameter=self.hob.diameter,
                )
            )
        if self.cutting.feed is not None and self.hob.diameter is None:
            raise JobError(msg("The feed marks need [hob] diameter."))

    @property
    def complete(self) -> bool:
        return None not in (self.hob.diameter, self.hob.gashes, self.cutting.speed, self.cutting.feed)

    def numbers(self, cut: Pass) -> tuple[float, int, float, float]:
        """The hob's diameter and gashes, and the speed and the feed of a pass."""
        if not self.complete:
            raise JobError(
                msg(
                    "This needs [hob] diameter and gashes, and [cutting] speed and feed. Or give the forces in [force]."
                )
            )

        def own(roughing: tuple[float, ...], finishing: float | None) -> float:
            return roughing[min(cut.number, len(roughing) - 1)] if roughing and cut.behind else finishing or 0

        cutting = self.cutting
        speed, feed = own(cutting.roughing_speed, cutting.speed), own(cutting.roughing_feed, cutting.feed)
        return self.hob.diameter or 0, self.hob.gashes or 0, speed, feed

    @cached_property
    def motion(self) -> Kinematics:
        return Kinematics.of(self.rack, self.hob, self.cutting)

    @property
    def swivel(self) -> float:
        """Of the hob's axis, out of the work's transverse plane. A lead angle that the job gives goes first."""
        given = self.hob.lead_angle
        return self.motion.swivel if given is None else self.motion.helix_angle - math.radians(given)

    def chip(self, cut: Pass) -> float:
        """The greatest chip thickness in mm, by Hoffmeister's formula."""
        diameter, gashes, _, feed = self.numbers(cut)
        geometry, module, helix = self.rack.geometry, self.rack.module, abs(self.motion.helix_angle)
        size = (
            4.9
            * module
            * geometry.teeth ** (0.00925 * helix - 0.542)
            * math.exp(-0.015 * (helix + geometry.values.get("profile_shift", 0)))
        )
        tool = (diameter / (2 * module)) ** (-0.00825 * helix - 0.225) * (gashes / self.hob.starts) ** -0.877
        return float(size * tool * (feed / module) ** 0.511 * (cut.depth / module) ** 0.319)

    def reach(self, cut: Pass) -> float:
        """How far ahead of its centre the hob is in the stock."""
        return math.sqrt(cut.depth * ((self.hob.diameter or cut.depth) - cut.depth))

    def approach(self, depth: float) -> float:
        """From the hob's centre to the blank's face at the first touch."""
        touches = _first_touch(depth, self.hob.diameter or depth, 2 * self.rack.geometry.tip_radius, self.swivel)
        return max(touches, self.rack.overtravel)

    def minutes(self, cut: Pass) -> float:
        diameter, _, speed, feed = self.numbers(cut)
        turns = self.hob.starts * 1000 * speed / (math.pi * diameter) / self.rack.geometry.teeth
        return (self.approach(cut.depth) + self.rack.geometry.length + self.rack.overtravel) / (feed * turns)

    def life_in(self, cut: Pass) -> float:
        """Minutes at the regime of this pass, by Taylor's law."""
        hob, (_, _, speed, feed) = self.hob, self.numbers(cut)
        life_speed = hob.life_speed or HOB_MATERIALS[hob.material].life_speed
        return float(hob.life * (life_speed / speed) ** hob.life_speed_exponent / feed**hob.life_feed_exponent)

    def wear(self, cut: Pass) -> float:
        """The share of the hob's life that a pass uses."""
        return self.minutes(cut) / self.life_in(cut)

    def life_over(self, cuts: Sequence[Pass]) -> float:
        """Minutes of cutting such parts."""
        return sum(map(self.minutes, cuts)) / sum(map(self.wear, cuts))

    def edge_forces(self, cut: Pass, options: Force, material: str) -> tuple[float, ...]:
        """The mean cutting, feed and passive force, with a sharp hob fully in the stock."""
        diameter, _, speed, feed = self.numbers(cut)
        law = MATERIALS[material]._replace(
            **{name: value for name in MATERIALS[material]._fields if (value := getattr(options, name)) is not None}
        )
        # The power at the hob's rim equals the specific energy times the volume removed in a minute.
        section = cut.area * feed * self.hob.starts / (math.pi * diameter) * (100 / speed) ** options.speed_exponent
        thickness = options.mean_chip * self.chip(cut)
        return tuple(section * law[n] * thickness ** -law[n + 1] for n in (0, 2, 4))

    def full_forces(self, cut: Pass, options: Force, material: str) -> Array:
        """Those forces on the work: radial, tangential and axial."""
        (main, thrust, passive), swivel = self.edge_forces(cut, options, material), self.swivel
        # The stock is met, on average, two thirds of the way along the arc of contact.
        arc = math.asin(4 / 3 * self.reach(cut) / self.numbers(cut)[0])
        sense = -1 if self.cutting.direction == "climb" else 1
        along = sense * main * math.cos(arc) + thrust * math.sin(arc)
        radial = thrust * math.cos(arc) - sense * main * math.sin(arc)
        return np.array([radial, along * math.sin(swivel) + options.side_share * passive, along * math.cos(swivel)])

    def peak_factor(self, cut: Pass) -> float:
        """The force's peak over its mean. Each gash gives a triangular pulse along the arc of contact, and they add."""
        diameter, gashes, _, _ = self.numbers(cut)
        half = gashes * math.acos(1 - 2 * cut.depth / diameter) / (4 * math.pi)
        neighbours = math.floor(half)
        return (1 + 2 * neighbours - neighbours * (neighbours + 1) / half) / half

    def table_swing(self, cut: Pass, options: Force, material: str) -> float:
        """How far the tangential force swings to either side of its mean."""
        peak, mean = self.peak_factor(cut), self.full_forces(cut, options, material)[1]
        return math.hypot(_TABLE_SWING * peak * self.edge_forces(cut, options, material)[0], (peak - 1) * mean)

    def engagement(self, cut: Pass, work: Workpiece, z: Array) -> Array:
        """The share of the full force with the hob's centre at z. It rises on entry, and falls where the stock ends."""
        share = (np.arange(200) + 0.5) / 200
        engaged: Array = work.stock(z[:, None] + share * self.reach(cut)) @ (share / share.sum())
        return engaged
