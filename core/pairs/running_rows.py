"""The values of a running pair, with their uncertainties."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.mating.surfaces import RealPart
from flankmap.core.pairs.engagement import Engagement
from flankmap.core.pairs.flanks import Flanks
from flankmap.core.pairs.single_flank import Trace, Unloaded
from flankmap.core.pairs.slices import Loaded
from flankmap.core.results.characteristic import FLANKS, Characteristic, row

_PRESSED = 0.45
"""What is left of a gap's uncertainty once the teeth give way by as much. Set with benchmarks/running.py."""
_OF_A_SIDE = ("transmission_error", "Fis", "fis", "contact_pattern")
_UNDER_LOAD = (
    "loaded_transmission_error",
    "loaded_fis",
    "face_load_factor",
    "line_load",
    "hertz_pressure",
    "mesh_stiffness",
)


@dataclass(frozen=True)
class Spread:
    """Expanded uncertainties in µm; 0 where nothing is measured."""

    place: float
    """Of the gap between two flanks."""
    datum: float
    """Of where the axes lie. It adds a wave once a turn."""

    @classmethod
    def of(cls, flanks: Sequence[Flanks], parts: Sequence[RealPart], flank: str) -> "Spread":
        of_flanks = (own.uncertainties.get(flank, 0) for own in flanks)
        return cls(math.hypot(*of_flanks), math.hypot(*(own.datum_uncertainty for own in parts)))

    def pressed(self, deflection: float) -> "Spread":
        """Where many slices carry together, their errors partly cancel."""
        return replace(self, place=max(self.place - (1 - _PRESSED) * deflection, _PRESSED * self.place))

    @property
    def near(self) -> float:
        """Of the difference between two places within a pitch."""
        return math.sqrt(2) * self.place

    @property
    def far(self) -> float:
        """The same anywhere in the mesh."""
        return math.hypot(self.near, 2 * self.datum)


def unknown_rows(reason: str, carrying: str | None) -> list[Characteristic]:
    places: list[tuple[str, str | None]] = [("backlash_min", None), ("backlash_max", None)]
    places += [(id, flank) for flank in FLANKS for id in _OF_A_SIDE]
    places += [(id, carrying) for id in _UNDER_LOAD if carrying]
    return [row(id, None, reason, flank=flank) for id, flank in places]


def _row(id: str, value: float, spread: float, flank: str | None = None, tooth: int | None = None) -> Characteristic:
    return replace(row(id, value, "", flank=flank, uncertainty=spread or None), worst_tooth=tooth)


def _tooth(engagement: Engagement, step: int) -> int | None:
    """The gear's, unless all its teeth are alike."""
    return engagement.touch(step).tooth if engagement.counts[0] > 1 else None


def _worst_of(values: Array, engagement: Engagement) -> int | None:
    """The tooth with the greatest of (teeth, …)."""
    return int(values.reshape(len(values), -1).max(axis=1).argmax()) + 1 if engagement.counts[0] > 1 else None


def backlash_of(sides: Sequence[Unloaded]) -> Trace:
    """Normal: how far the mate turns from touching on one side to touching on the other."""
    pair = sides[0].engagement.lattice.pair
    taken = (sides[0].trace.values + sides[1].trace.values) * math.cos(pair.teeth.base_helix_angle)
    return Trace(pair.backlash / UM - taken)


def backlash_rows(sides: Sequence[Unloaded], left: Spread, right: Spread) -> list[Characteristic]:
    pair, values = sides[0].engagement.lattice.pair, backlash_of(sides).values.ravel()
    by_datum = 2 * math.sin(pair.pressure_angle) * left.datum
    uncertainty = math.hypot(left.place, right.place, by_datum) * math.cos(pair.teeth.base_helix_angle)
    rows = []
    for id, step, sign in (("backlash_min", int(values.argmin()), 1), ("backlash_max", int(values.argmax()), -1)):
        cause = max(sides, key=lambda own: sign * (own.trace.values.flat[step] - own.trace.values.mean()))
        rows.append(_row(id, values[step], uncertainty, tooth=_tooth(cause.engagement, step)))
    return rows


def _tooth_to_tooth(id: str, trace: Trace, engagement: Engagement, spread: Spread) -> Characteristic:
    """As an arc on the reference circle, with the tooth that touches where that pitch departs most from the mean."""
    first, values = int(trace.within_pitches.argmax()), trace.values.ravel()
    steps = (first + np.arange(engagement.lattice.steps + 1)) % len(values)
    tooth = _tooth(engagement, int(steps[np.abs(values[steps] - np.median(values)).argmax()]))
    arc = _arc(engagement)
    return _row(id, arc * trace.within_pitches[first], arc * spread.near, engagement.flank, tooth)


def _arc(engagement: Engagement) -> float:
    return 1 / math.cos(engagement.lattice.pair.teeth.transverse_pressure_angle)


def side_rows(side: Unloaded, spread: Spread, paste: float) -> list[Characteristic]:
    engagement, trace = side.engagement, side.trace
    flank, arc, marked = engagement.flank, _arc(engagement), side.marked(paste)
    least, most = (side.marked(paste + sign * spread.place).min() for sign in (-1, 1))
    return [
        _row("transmission_error", trace.range, spread.far, flank),
        _row("Fis", arc * trace.within_a_turn(engagement.lattice.pair.gear.teeth), arc * spread.far, flank),
        _tooth_to_tooth("fis", trace, engagement, spread),
        _row(
            "contact_pattern",
            marked.min(),
            max(marked.min() - least, most - marked.min()),
            flank,
            _worst_of(-marked, engagement),
        ),
    ]


def load_rows(loaded: Loaded, nearer: Array, spread: Spread) -> list[Characteristic]:
    engagement, elasticity = loaded.engagement, loaded.elasticity
    flank, lattice, loads, pressures = engagement.flank, engagement.lattice, loaded.line_loads[0], loaded.pressures[0]
    of_a_load = elasticity.single * spread.place
    of_a_pressure = pressures.max() * (math.sqrt(1 + of_a_load / loads.flat[pressures.argmax()]) - 1)
    slope, spread = np.polyfit(lattice.heights, nearer, 1)[0], spread.pressed(elasticity.deflection)
    return [
        _row("loaded_transmission_error", loaded.trace.range, spread.far, flank),
        _tooth_to_tooth("loaded_fis", loaded.trace, engagement, spread),
        _row("face_load_factor", loaded.face_load_factor, spread.place / elasticity.deflection, flank),
        _row("line_load", loads.max(), of_a_load, flank, _worst_of(loads, engagement)),
        _row("hertz_pressure", pressures.max(), of_a_pressure, flank, _worst_of(pressures, engagement)),
        _row("mesh_stiffness", loaded.stiffness, 0, flank),
        _row("mesh_misalignment", slope * lattice.pair.face_width, 0, flank),
    ]
