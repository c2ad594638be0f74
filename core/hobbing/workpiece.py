"""The workpiece and the hob's arbor as beams."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.errors import JobError
from flankmap.core.hobbing.beam import Beam, Piece, Support
from flankmap.core.hobbing.rack import Rack
from flankmap.core.hobbing.section import Section, round_section, toothed_section
from flankmap.core.job.hobbing import Machine, Shaft
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry

STATIONS = 61
_STEEL = 210000.0
_RIGID = 1e18
"""Young's modulus of a shaft whose segments the job leaves out."""
_ROUNDING = 1e-6
"""mm by which a sum of the segments' lengths may miss the end of the teeth."""
_CLEAR_OF_TAILSTOCK = 1e-4
"""Of the shaft's length: a steady rest any nearer to the tailstock would be the same support."""


class Role(StrEnum):
    """What holds the shaft at a support."""

    HEADSTOCK = "headstock"
    TAILSTOCK = "tailstock"
    STEADY = "steady"


@dataclass(frozen=True)
class Step:
    """One segment in place."""

    start: float
    end: float
    diameters: tuple[float, float]
    bore: float

    def diameter(self, z: Array | float) -> Array:
        return np.asarray(np.interp(z, (self.start, self.end), self.diameters))


@lru_cache(maxsize=32)
def _cut_section(geometry: Geometry, radius: float, stock: float, bore: float, poisson: float) -> Section:
    return toothed_section(Rack(geometry, radius).outline(stock), geometry.teeth, bore, poisson)


def _spring(stiffness: float | None) -> float:
    return math.inf if stiffness is None else stiffness / UM


@dataclass(frozen=True)
class Workpiece:
    """Hashable, so that its influence lines are worked out once for all regimes."""

    geometry: Geometry
    rolling_radius: float
    steps: tuple[Step, ...]
    teeth_start: float
    supports: tuple[Support, ...]
    roles: tuple[Role, ...]
    youngs_modulus: float
    poisson: float
    with_shear: bool

    @classmethod
    def of(cls, rack: Rack, shaft: Shaft, machine: Machine) -> "Workpiece":
        geometry, machine = rack.geometry, machine.in_effect
        segments = shaft.segments or (
            {"length": shaft.teeth_start + geometry.length, "diameter": 2 * geometry.tip_radius},
        )
        ends = np.cumsum([0, *(segment["length"] for segment in segments)]).tolist()
        steps = tuple(
            Step(start, end, (size["diameter"], size.get("end_diameter", size["diameter"])), size.get("bore", 0))
            for start, end, size in zip(ends, ends[1:], segments, strict=False)
        )
        tilt = 0 if shaft.support == "centres" else 1e6 * (machine.chuck_tilt_stiffness or math.inf)
        supports = {Role.HEADSTOCK: Support(0, _spring(machine.headstock_stiffness), tilt)}
        if shaft.support != "chuck":
            supports[Role.TAILSTOCK] = Support(ends[-1], _spring(machine.tailstock_stiffness))
        if shaft.steady_rest is not None:
            supports[Role.STEADY] = Support(shaft.steady_rest, _spring(machine.steady_stiffness))
        modulus = shaft.youngs_modulus if shaft.segments else _RIGID
        found = cls(
            geometry,
            rack.radius,
            steps,
            shaft.teeth_start,
            tuple(supports.values()),
            tuple(supports),
            modulus,
            shaft.poisson_ratio,
            shaft.theory == "timoshenko",
        )
        found._check(shaft)
        return found

    @property
    def length(self) -> float:
        return self.steps[-1].end

    def _under_the_teeth(self) -> list[Step]:
        low, high = self.teeth_start + _ROUNDING, self.teeth_start + self.geometry.length - _ROUNDING
        return [step for step in self.steps if step.end > low and step.start < high]

    @property
    def on_mandrel(self) -> bool:
        """The shaft is thinner than the roots, so it carries the gear and is not cut itself."""
        return all(max(step.diameters) <= 2 * self.geometry.radii[0] for step in self._under_the_teeth())

    def _check(self, shaft: Shaft) -> None:
        geometry, end = self.geometry, self.teeth_start + self.geometry.length
        if end > self.length + _ROUNDING:
            raise JobError(
                msg(
                    "The teeth end {end:g} mm from the driven end, and the shaft is {length:g} mm long. Check "
                    "segments, teeth_start and the part's length.",
                    end=end,
                    length=self.length,
                )
            )
        farthest = self.length if shaft.support == "chuck" else self.length * (1 - _CLEAR_OF_TAILSTOCK)
        if shaft.steady_rest is not None and shaft.steady_rest >= farthest + 1e-9:
            raise JobError(
                msg("The steady rest must stand between the shaft's ends, within {length:g} mm.", length=self.length)
            )
        if self.on_mandrel:
            return
        for step in self._under_the_teeth():
            if step.bore >= 2 * geometry.radii[0]:
                raise JobError(msg("The shaft's bore cuts into the teeth. Check its segments."))
            if max(step.diameters) > 2 * geometry.tip_radius + 2 * geometry.depth:
                raise JobError(
                    msg(
                        "The shaft is {diameter:g} mm thick where the teeth are, and their tips are {tips:.4g}"
                        " mm. Check segments and teeth_start.",
                        diameter=max(step.diameters),
                        tips=2 * geometry.tip_radius,
                    )
                )

    def stock(self, z: Array) -> Array:
        """The share of the tooth depth that is there to cut, at heights of the part frame."""
        geometry, position = self.geometry, z + self.teeth_start
        radius = np.zeros(z.shape)
        for step in self.steps:
            radius = np.where((position >= step.start) & (position <= step.end), step.diameter(position) / 2, radius)
        beside = np.clip((radius - geometry.radii[0]) / geometry.depth, 0, 1) * (z > 0)
        return np.where((z >= 0) & (z <= geometry.length), 1.0, beside)

    def beam(self, hob: float, ahead: float | None, behind: float, rigid_supports: bool = False) -> Beam:
        """With the hob at a height of the part frame, and the radial stock on either side of it; None is uncut."""
        first, last = self.teeth_start, self.teeth_start + self.geometry.length
        cuts = sorted(
            {
                *(step.start for step in self.steps),
                self.length,
                first,
                min(last, self.length),
                min(first + hob, self.length),
            }
        )
        pieces = []
        for start, end in pairwise(cuts):
            middle = (start + end) / 2
            step = next(step for step in self.steps if step.start <= middle <= step.end)
            stock = None
            if first < middle < last and not self.on_mandrel:
                stock = behind if middle < first + hob else ahead
            pieces.append(Piece(start, end, partial(self._section, step, start, end, stock)))
        supports = (
            [Support(s.position, math.inf, math.inf if s.tilt_stiffness else 0) for s in self.supports]
            if rigid_supports
            else self.supports
        )
        return Beam(
            pieces, supports, self.youngs_modulus, self.youngs_modulus / (2 + 2 * self.poisson), self.with_shear
        )

    def _section(self, step: Step, start: float, end: float, stock: float | None, share: Array) -> Section:
        if stock is None:
            return round_section(step.diameter(start + share * (end - start)), step.bore, self.poisson)
        return _cut_section(self.geometry, self.rolling_radius, stock, step.bore, self.poisson)


@dataclass(frozen=True, eq=False)
class Influence:
    """How the work gives way under the hob, at each of its stations."""

    z: Array
    force: Array
    """mm/N."""
    moment: Array
    """By reciprocity, also the slope under a force."""
    tilt: Array
    """The slope under a moment."""
    own_force: Array
    own_moment: Array
    own_tilt: Array
    """The same on rigid supports."""
    offsets: dict[Role, Array]
    """Per unit of each support's offset. By reciprocity that is also the support's share of the force."""
    offset_slopes: dict[Role, Array]
    twist: Array
    """Radians per N·mm."""


@lru_cache(maxsize=32)
def influence(work: Workpiece, ahead: float | None, behind: float) -> Influence:
    z = np.linspace(0, work.geometry.length, STATIONS)

    def lines(rigid: bool) -> Array:
        return np.array(
            [
                work.beam(hob, ahead, behind, rigid).response(hob + work.teeth_start, [hob + work.teeth_start])[0]
                for hob in z
            ]
        ).T

    whole = lines(False)
    elastic = any(
        0 < spring < math.inf for support in work.supports for spring in (support.stiffness, support.tilt_stiffness)
    )
    own = lines(True) if elastic else whole
    cut = work.beam(z[-1], ahead, behind)
    twist = np.array([cut.twist(hob + work.teeth_start) for hob in z])
    offsets, slopes = (dict(zip(work.roles, whole[2:, kind], strict=True)) for kind in (0, 1))
    return Influence(z, whole[0, 0], whole[1, 0], whole[1, 1], own[0, 0], own[1, 0], own[1, 1], offsets, slopes, twist)


def arbor_compliance(machine: Machine) -> float:
    """mm/N at the hob, in the middle of its arbor."""
    machine = machine.in_effect
    length = machine.arbor_length or 1.0
    section = round_section(machine.arbor_diameter or 1e3, 0, 0.3)
    seats = [Support(0, _spring(machine.front_seat_stiffness)), Support(length, _spring(machine.rear_seat_stiffness))]
    modulus = _STEEL if machine.arbor_length else 1e3
    beam = Beam([Piece(0, length, lambda _: section)], seats, modulus, modulus / 2.6, machine.arbor_length is not None)
    return float(beam.influence(length / 2, [length / 2])[0, 0])
