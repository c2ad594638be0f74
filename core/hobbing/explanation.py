"""The fewest unknowns that explain one measured part, with the process taken as linear near one guess."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.fitting.subsets import Subsets, best_subset
from flankmap.core.hobbing.evidence import Evidence
from flankmap.core.results.diagnosis import Agreement
from flankmap.core.results.unknowns import Unknown

Term = Unknown | str
"""An unknown, or the words of a shape that is foreign to hobbing."""

_SIGNIFICANT = 4.0
"""Standard deviations of the scatter by which a cause must show."""
_LEAST = 0.15
"""µm rms. The predicted surface is no more exact than this."""
_INEXACT = 0.04
"""Nor than this share of the errors that it explains."""
_OF_UNEXPLAINED = 0.6
"""A shape that the model lacks may pass for a cause of up to this share of its size."""
_STRONG = 4.0
"""A cause is certain only if it explains this many times the least that counts."""
_BULK, _MOST_BULK = 0.5, 8.0
"""Large errors that cancel are unlikely. This is the cost of their bulk, and the most that an alternative may have."""
_NEGLIGIBLE = 1.0
"""µm rms. With no more unexplained, the model fits."""
_TOLERATED = 0.5
"""It also does with up to this share of the scatter, or of the errors of form and the ripple that it explains."""
_RESEMBLES = 0.2
"""A foreign shape is named if it makes this share of the unexplained mean square."""


@dataclass(frozen=True, eq=False)
class Explanation:
    evidence: Evidence
    subsets: Subsets[Term]
    """Its coefficients are the changes from what the unknowns should be."""
    level: Array
    """The readings for flanks that all stand out by 1 µm."""
    chosen: frozenset[Term] = frozenset()

    def least_gain(self, settled: bool = True) -> float:
        """The mean square in µm² that a term must explain, to be more than scatter and the model's own faults.

        Until the guess is `settled`, what the fit leaves is its distance from the truth, and no shape that it lacks.
        """
        evidence, subsets = self.evidence, self.subsets
        fitted = subsets.design @ subsets.solve(subsets.names)
        left = subsets.values - fitted
        chance = self._scatter_square(left, len(subsets.moments)) * float(evidence.scale[evidence.on_flanks].max()) ** 2
        lacking = _OF_UNEXPLAINED**2 * evidence.shared_square(left) * settled
        return _SIGNIFICANT**2 * chance + _LEAST**2 + _INEXACT**2 * self._form_square(fitted) + lacking

    def simplest(self, costs: Mapping[Term, float], gain: float) -> "Explanation":
        """With the terms that are worth their costs, which are in units of `gain`."""

        def score(names: frozenset[Term]) -> float:
            price = sum(cost for name, cost in costs.items() if name in names) + _BULK * self.subsets.bulk(names)
            return self.subsets.misfit(names) + gain * price

        # Some terms explain a shape only together, and are found by dropping the others.
        starts = (self.chosen,) if self.chosen else ((), costs)
        return replace(self, chosen=min((best_subset(score, list(costs), start) for start in starts), key=score))

    @cached_property
    def terms(self) -> Array:
        return self.subsets.solve(self.chosen)

    @property
    def unknowns(self) -> list[Unknown]:
        """The chosen ones."""
        return [name for name in Unknown if name in self.chosen]

    def change(self, name: Unknown) -> complex:
        """For one that is not chosen, what it would be beside those that are."""
        terms = self.terms if name in self.chosen else self.subsets.solve(self.chosen | {name})
        return complex(*terms[self.subsets.places[name]])

    def part(self, names: Collection[Term]) -> Array:
        """The readings that these of the chosen terms make."""
        rows = self.subsets.rows(names)
        return np.asarray(self.subsets.design[:, rows] @ self.terms[rows])

    def deviation(self, name: Unknown, datum_errors: Array) -> float:
        """The standard deviation of its change, in its worst direction."""
        names = self.chosen | {name}
        gains = self.subsets.gains(names)[self.subsets.places[name]]
        left = self.subsets.values - self.subsets.design @ self.subsets.solve(names)
        white = np.sum((gains * self.evidence.scale) ** 2, axis=1) * self._scatter_square(
            left, len(self.subsets.rows(names))
        )
        # What the model lacks is not white noise, so whole patches of the part also count as single samples.
        patchy = [np.sum(np.bincount(self.evidence.patches, own * left) ** 2) for own in gains]
        return math.sqrt(np.max(np.maximum(white, patchy) + np.sum((gains @ datum_errors) ** 2, axis=1)))

    def alternatives(self, name: Unknown, gain: float) -> dict[Unknown, complex]:
        """Those that fit nearly as well in its place, if need be with other sizes and one other value of the set-up."""
        subsets = self.subsets
        spare = [other for other in Unknown if other in subsets.names and other not in self.chosen]
        rest, limit = self.chosen - {name}, subsets.misfit(self.chosen) + gain
        most_bulk = _MOST_BULK * max(subsets.bulk(self.chosen), 1)

        def fits(names: frozenset[Term]) -> bool:
            return subsets.misfit(names) < limit and subsets.bulk(names) < most_bulk

        sized = rest | {other for other in spare if other.declared.size and not name.declared.size}
        helped = [sized | {other} for other in spare if other.declared.planned]
        found = {}
        for other in spare:
            # It is no alternative where the others would do without it.
            if bases := [own for own in (rest, sized, *helped) if fits(own | {other}) and not fits(own)]:
                found[other] = replace(self, chosen=bases[0] | {other}).change(other)
        return found

    def is_strong(self, name: Unknown, gain: float) -> bool:
        """Without it the fit is much worse, whatever foreign shape is put in its place."""
        foreign = {other for other in self.subsets.names if not isinstance(other, Unknown)}
        without = self.subsets.misfit((self.chosen | foreign) - {name})
        return without - self.subsets.misfit(self.chosen) > _STRONG * gain

    def agreement(self, ripple: float) -> Agreement:
        """`ripple` is the mean square of the feed marks and flats, which no real part has quite as predicted."""
        evidence, explained = self.evidence, self.part(self.unknowns)
        foreign = {name: self.part([name]) for name in self.subsets.names if name in self.chosen - set(self.unknowns)}
        left = self.subsets.values - self.part(self.chosen)
        scatter = self._scatter_square(left, len(self.subsets.rows(self.chosen)))
        unexplained = evidence.shared_square(left) + evidence.mean_square(self.part(foreign))
        # Among few points, neighbours are often alike by chance.
        clear = unexplained - _SIGNIFICANT * scatter * math.sqrt(np.sum(evidence.scale[evidence.on_flanks] ** 4))
        fits = clear <= max(_NEGLIGIBLE**2, _TOLERATED**2 * max(scatter, self._form_square(explained) + ripple))
        sizes = {name: evidence.mean_square(readings) for name, readings in foreign.items()}
        named = [name for name, size in sizes.items() if size > max(_RESEMBLES * unexplained, _TOLERATED**2)]
        return Agreement(math.sqrt(scatter), math.sqrt(unexplained), bool(fits), tuple(named))

    def _scatter_square(self, left: Array, fitted: int) -> float:
        count = len(left)
        return (self.evidence.mean_square(left) - self.evidence.shared_square(left)) * count / max(count - fitted, 1)

    def _form_square(self, readings: Array) -> float:
        """A mere error of size is fitted exactly, and says nothing for the model."""
        size = float(self.level @ readings) / max(float(self.level @ self.level), 1e-12)
        return self.evidence.mean_square(readings - size * self.level)
