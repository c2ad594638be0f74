"""From a faultless process to the one that explains a part. The cut is not linear in its causes, so it goes in rounds."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.fitting.subsets import Subsets
from flankmap.core.hobbing.explanation import Explanation, Term
from flankmap.core.hobbing.phases import is_in_step
from flankmap.core.hobbing.sensitivity import Guess, Nuisance, coordinates, with_order
from flankmap.core.results.unknowns import Unknown

_MOST_ROUNDS, _FEW_ROUNDS = 8, 3
_SETTLED = 0.02
"""In least gains: a round that gains less is the last."""
_SHARES = 1.0, 0.4
"""Of a step. The shorter is tried if the whole one overshoots."""
_OTHER_ORDER = 2.0
"""In least gains. The best of many orders explains more by chance than a single one."""


@dataclass(frozen=True, eq=False)
class Problem:
    aims: Mapping[Unknown, complex]
    """The unknowns that the measurement shows, each with the value that it has unless it is chosen."""
    slopes: Mapping[Unknown, Array]
    """Their readings for one unit."""
    foreign: Mapping[str, Array]
    """The readings of shapes that are foreign to hobbing."""
    costs: Mapping[Term, float]
    """In least gains. A term without a cost is never chosen."""
    unstated: Array
    final: bool = False
    """The slopes were taken near the result."""


@dataclass(frozen=True, eq=False)
class Stage:
    problem: Problem
    guess: Guess
    chosen: frozenset[Term] = frozenset()
    exact: bool = True
    """Competing waves get their slopes from the cut itself."""

    @cached_property
    def _misfit(self) -> float:
        """By the cut itself, and not by its slopes."""
        foreign = [readings for name, readings in self.problem.foreign.items() if name in self.chosen]
        return float(np.sum(Nuisance(self.problem.unstated, *foreign).cleared(self.guess.left) ** 2))

    def score(self, gain: float) -> float:
        return self._misfit + gain * sum(cost for name, cost in self.problem.costs.items() if name in self.chosen)

    def final_score(self, gain: float) -> float:
        """After the last, linear step."""
        return self.score(gain) - self._misfit + self.explanation.subsets.misfit(self.chosen)

    @property
    def competing(self) -> list[Unknown]:
        """The chosen waves of a hob that is out of step. Their deepest passage wins, which looks like a deeper cut."""
        waves = [name for name in Unknown if name in self.chosen and name.declared.turning]
        return [] if is_in_step(self.guess.job) else waves

    @cached_property
    def nuisance(self) -> Nuisance:
        return Nuisance(self.guess.phase_slopes, self.problem.unstated)

    @cached_property
    def slopes(self) -> dict[Unknown, Array]:
        """As readings. Causes that are alike have like slopes only if all are taken in one way."""
        guess, chosen = self.guess, [name.declared for name in Unknown if name in self.chosen]
        elastic = any(own.positive for own in chosen)

        def slope(name: Unknown) -> Array:
            # Passages that compete change places under a wave of the hob.
            if name.declared.turning and not is_in_step(guess.job):
                return guess.evidence.read(guess.slope(name, exact=self.exact and bool(self.competing)))
            # Forces and compliances multiply. All else is linear.
            if name.declared.positive and elastic and not self.problem.final:
                return guess.evidence.read(guess.slope(name))
            return self.problem.slopes[name]

        return {name: slope(name) for name in self.problem.aims}

    @cached_property
    def linear(self) -> "Stage":
        """Exact slopes are too rough to show which waves of the hob are the same motion."""
        return replace(self, exact=False) if self.competing else self

    def alternatives(self, name: Unknown) -> dict[Unknown, complex]:
        gain = self.explanation.least_gain()
        linear = self.linear.explanation.alternatives(name, gain) if name in self.competing else {}
        return self.explanation.alternatives(name, gain) | linear

    def with_exact_slopes(self) -> "Stage":
        """Only a few gashes cut a straight flank, each at another pressure angle than the linear cut takes."""
        slopes = {name: self.guess.evidence.read(self.guess.slope(name, exact=True)) for name in self.problem.aims}
        return replace(self, problem=replace(self.problem, slopes=slopes, final=True))

    @cached_property
    def explanation(self) -> Explanation:
        problem, guess, evidence, cleared = self.problem, self.guess, self.guess.evidence, self.nuisance.cleared
        columns: dict[Term, Array] = {
            name: cleared(own) for name, own in (*self.slopes.items(), *problem.foreign.items())
        }
        made = sum(self.slopes[name] @ coordinates(name, guess.value(name) - aim) for name, aim in problem.aims.items())
        least: dict[Term, float] = {name: -aim.real for name, aim in problem.aims.items() if name.declared.positive}
        level = cleared(evidence.read(evidence.places.on_flanks.astype(float)))
        return Explanation(evidence, Subsets(columns, cleared(guess.left + made), least), level, self.chosen)

    def towards(self, found: Explanation, share: float) -> "Stage":
        """A `share` of the way to its values. What it has not chosen goes the whole way."""
        guess, left = self.guess, self.guess.left
        for name, aim in self.problem.aims.items():
            here = guess.value(name)
            value = here + share * (aim + found.change(name) - here) if name in found.chosen else aim
            if value != here:
                guess, left = guess.with_value(name, value), left - self.slopes[name] @ coordinates(name, value - here)
        return Stage(self.problem, guess.shifted(share * self.nuisance.inverse[:2] @ left), found.chosen)

    def trials(self, gain: float) -> Iterator["Stage"]:
        simplest = self.explanation.simplest(self.problem.costs, gain)
        if simplest.chosen != self.chosen:
            yield from (self.towards(simplest, share) for share in _SHARES)
        # A step that promises little is left to the last, linear fit.
        if self._misfit - self.explanation.subsets.misfit(self.chosen) > _SETTLED * gain:
            yield from (self.towards(self.explanation, share) for share in _SHARES)


def descended(stage: Stage, settled: bool, rounds: int = _MOST_ROUNDS) -> Stage:
    for _ in range(rounds):
        gain = stage.explanation.least_gain(settled)
        before = stage.score(gain)
        better = next((trial for trial in stage.trials(gain) if trial.score(gain) < before), stage)
        if before - better.score(gain) < _SETTLED * gain:
            return better
        stage = better
    return stage


def in_best_order(stage: Stage, name: Unknown, highest: int) -> Stage:
    """With another order of a cyclic error, if that explains clearly more."""
    found, rest = stage.explanation, stage.chosen - {name}
    subsets, gain = found.subsets, found.least_gain(False)
    left = subsets.values - subsets.design @ subsets.solve(rest)
    gains = {
        order: 2 * abs(left @ wave) ** 2 / max(float(np.vdot(wave, wave).real), 1e-30)
        for order, wave in stage.guess.waves(name, highest)
    }
    # Where the points cannot tell orders apart, the lowest is the likeliest.
    order = next(order for order, own in gains.items() if own > max(gains.values()) - gain)
    if gains[order] < subsets.misfit(rest) - subsets.misfit(rest | {name}) + _OTHER_ORDER * gain:
        return stage
    job = with_order(name.declared.handle.set(stage.guess.job, 0), name, order)
    guess = replace(stage.guess, job=job)
    slopes = {**stage.problem.slopes, name: guess.evidence.read(guess.slope(name))}
    other = descended(Stage(replace(stage.problem, slopes=slopes), guess, rest), False)
    return other if name in other.chosen and other.score(gain) + gain < stage.score(gain) else stage


def among_likes(stage: Stage, name: Unknown, likes: Collection[Unknown]) -> Stage:
    """Without a chosen cause, if the cut itself suits the others or its `likes` better. Slopes alone may not tell."""
    problem, gain, rest = stage.problem, stage.explanation.least_gain(), stage.chosen - {name}
    sizes = [other for other in Unknown if other.declared.size and other is not name]
    narrowed = replace(
        problem, costs={own: cost for own, cost in problem.costs.items() if own in (*rest, *likes, *sizes)}
    )
    # The first step is taken even if it is no gain.
    start = stage.linear if name.declared.turning else stage
    first = start.towards(replace(start.explanation, chosen=rest).simplest(narrowed.costs, gain), 1)
    other = descended(replace(first, problem=narrowed), False, _FEW_ROUNDS)
    return replace(other, problem=problem) if other.final_score(gain) < stage.final_score(gain) else stage
