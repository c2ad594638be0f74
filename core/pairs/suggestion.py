"""The crowning and the tip reliefs that suit a torque and a misalignment."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple, TypeVar

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.errors import JobError
from flankmap.core.base.keys import LEAST_MICROMETRES
from flankmap.core.base.records import Json
from flankmap.core.pairs.engagement import Engagement
from flankmap.core.pairs.flanks import Flanks
from flankmap.core.pairs.lattice import STEPS, Lattice
from flankmap.core.pairs.patterns import pattern_of
from flankmap.core.pairs.single_flank import stored
from flankmap.core.pairs.slices import Elasticity, Loaded
from flankmap.core.parts.flank_design import Ramp
from flankmap.core.parts.part import Part
from flankmap.core.results.running import Marking, Outcome, Suggestion

_CROWNINGS = np.linspace(0, 0.8, 17)
"""Of the misalignment's range. About 0.43 of it is best while the whole face carries."""
_AMOUNTS, _LENGTHS = np.linspace(0.4, 1.2, 5), np.linspace(0.05, 0.5, 6)
"""Of one pair's deflection under the greatest face load, and of the path of contact. More relief would only make a light
load noisy, and the two gears' reliefs must not overlap."""
_REFINEMENTS = 3
_WORTH_A_CHANGE = 0.03
"""Of the cost."""

AnyPart = TypeVar("AnyPart", bound=Part)


class _Choice(NamedTuple):
    crowning: float
    relief: float
    length: float
    """Of both reliefs, as a share of the path of contact."""


def modified(part: AnyPart, keys: Mapping[str, float]) -> AnyPart:
    """The part with a suggestion's keys. They take the place of those for one side, and a tip relief becomes linear."""
    changes: dict[str, Json] = dict(keys)
    if "tip_relief" in keys:
        changes = {"tip_relief_diameter": None, "tip_relief_shape": "linear"} | changes
    for side in ("left", "right"):
        changes[side] = {name: own for name, own in (getattr(part, side) or {}).items() if name not in changes} or None
    return replace(part, **changes)


@dataclass(frozen=True, eq=False)
class _Trial:
    """Designed flanks under the load."""

    lattice: Lattice
    elasticity: Elasticity
    nearer: Array
    parts: tuple[Part, Part]

    @cached_property
    def _excess(self) -> list[Array]:
        lattice, flank = self.lattice, self.elasticity.flank
        return [
            Flanks.designed(part.geometry, lattice.positions(of_mate), lattice.own_heights(of_mate)).excess(flank)
            for of_mate, part in zip((False, True), self.parts, strict=True)
        ]

    def relief(self, of_mate: bool, choice: _Choice) -> Ramp:
        """Over positions. It has the chosen amount where the path ends, which may be short of the tip."""
        first, last = self.lattice.positions(of_mate)[[0, -1]]
        return Ramp(choice.relief, last - choice.length * (last - first), last)

    def loaded(self, choice: _Choice | None = None) -> Loaded:
        own, other = self._excess
        if choice is not None:
            lattice, gear = self.lattice, self.lattice.pair.gear
            cut = [self.relief(of_mate, choice).at(lattice.positions(of_mate))[:, None] for of_mate in (False, True)]
            own, other = own - cut[0] - choice.crowning * (2 * lattice.heights / gear.length - 1) ** 2, other - cut[1]
        elasticity = self.elasticity
        engagement = Engagement(self.lattice, elasticity.flank, (own, other), self.nearer, elasticity.depth)
        return Loaded.of(engagement, elasticity)


def suggest(lattice: Lattice, elasticity: Elasticity, nearer: Array, gear: Part, mate: Part) -> Suggestion:
    """From the designs alone: a gear that is made anew has other errors than the measured one."""
    fine, coarse = (Lattice(lattice.pair, steps) for steps in (max(STEPS), min(STEPS)))

    def trial(own: Lattice, parts: tuple[Part, Part]) -> _Trial:
        return _Trial(own, elasticity, np.interp(own.heights, lattice.heights, nearer), parts)

    bare = trial(coarse, (modified(gear, {"crowning": 0, "tip_relief": 0}), modified(mate, {"tip_relief": 0})))
    choice, before = _best(bare), trial(fine, (gear, mate)).loaded()
    keys = {"crowning": _rounded(choice.crowning)} | _relief_keys(bare, False, choice), _relief_keys(bare, True, choice)
    try:
        after = trial(fine, (modified(gear, keys[0]), modified(mate, keys[1]))).loaded()
    except JobError:
        # The teeth are too thin to take so much off.
        after = before
    pressure = float(before.pressures[0].max())
    if _cost(after, pressure) > _cost(before, pressure) - _WORTH_A_CHANGE:
        keys, after = ({}, {}), before
    return Suggestion(part=keys[0], mate=keys[1], before=_outcome(before), after=_outcome(after))


def _cost(loaded: Loaded, pressure: float) -> float:
    """Noise, scuffing at the tips and pitting count alike, each as a share of its usual size."""
    elasticity = loaded.elasticity
    noise, tips = loaded.trace.range / elasticity.deflection, loaded.tip_load / elasticity.line_load
    return noise + tips + float(loaded.pressures[0].max()) / pressure


def _best(bare: _Trial) -> _Choice:
    """First the crowning with the least face load factor, and then the relief that costs least with it."""
    plain = bare.loaded()
    unevenness = max(float(np.ptp(bare.nearer)), float(np.ptp(plain.face_load)) / bare.elasticity.mesh)
    crowned = {c: bare.loaded(_Choice(c, 0, 1)) for c in set(map(_rounded, _CROWNINGS * unevenness))}
    crowning = min(crowned, key=lambda own: (round(crowned[own].face_load_factor, 3), own))
    deflection = float(crowned[crowning].face_load.max()) / bare.elasticity.single
    pressure = float(plain.pressures[0].max())

    def cheapest(amounts: Array, lengths: Array) -> tuple[float, float]:
        choices = sorted(set(product(amounts.clip(*_AMOUNTS[[0, -1]]), lengths.clip(*_LENGTHS[[0, -1]]))))
        return min(
            choices, key=lambda own: _cost(bare.loaded(_Choice(crowning, own[0] * deflection, own[1])), pressure)
        )

    amount, length = cheapest(_AMOUNTS, _LENGTHS)
    for halving in range(1, _REFINEMENTS + 1):
        around = np.array([-1, 0, 1]) / 2**halving
        amount, length = cheapest(amount + around * np.diff(_AMOUNTS)[0], length + around * np.diff(_LENGTHS)[0])
    return _Choice(crowning, amount * deflection, length)


def _rounded(amount: float) -> float:
    """To what a key takes."""
    return round(float(amount), 1) if amount >= LEAST_MICROMETRES else 0.0


def _relief_keys(trial: _Trial, of_mate: bool, choice: _Choice) -> dict[str, float]:
    pair, ramp = trial.lattice.pair, trial.relief(of_mate, choice)
    teeth = (pair.swapped if of_mate else pair).teeth
    amount = _rounded(float(ramp.at(np.array(teeth.sense * teeth.roll(teeth.tip_form_radius)))))
    diameter = round(2 * math.hypot(ramp.start, teeth.base_radius), 3)
    return {"tip_relief": amount} | ({"tip_relief_diameter": diameter} if amount else {})


def _outcome(loaded: Loaded) -> Outcome:
    return Outcome(
        transmission_error=loaded.trace.range,
        face_load_factor=loaded.face_load_factor,
        hertz_pressure=float(loaded.pressures[0].max()),
        tip_load=loaded.tip_load,
        error_um=stored(loaded.trace.values[0] - loaded.trace.values.mean()),
        load=pattern_of(loaded.engagement, Marking.LOAD, False, loaded.line_loads[0]),
    )
