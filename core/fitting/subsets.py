"""Least squares for many choices of terms, from one set of normal equations."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

import numpy as np

from flankmap.core.base.arrays import Array

Name = TypeVar("Name", bound=Hashable)

_DAMPING = 1e-10
"""Of a term's sum of squares. Terms that are alike then share their part, where the matrix would be singular."""


class Subsets(Generic[Name]):
    """A term has one or more columns. One with a single column may have a `least` coefficient."""

    def __init__(self, columns: Mapping[Name, Array], values: Array, least: Mapping[Name, float]) -> None:
        self.names, self.values, self.least = list(columns), values, least
        self.design = np.column_stack([np.empty((len(values), 0)), *columns.values()])
        ends = np.cumsum([0, *(own.shape[1] for own in columns.values())]).tolist()
        self.places = {name: list(range(ends[n], ends[n + 1])) for n, name in enumerate(columns)}
        self.gram, self.moments = self.design.T @ self.design, self.design.T @ values
        sizes = [max(float((own**2).sum()), 1e-30) for own in columns.values() for _ in range(own.shape[1])]
        self._damped, self.total = self.gram + _DAMPING * np.diag(sizes), float(values @ values)
        owners = np.repeat(np.arange(len(columns)), np.diff(ends))
        self._own = self.gram * (owners[:, None] == owners)
        self._known: dict[frozenset[Name], tuple[float, float]] = {}

    def rows(self, names: Collection[Name]) -> Array:
        return np.array(sorted(place for name in names for place in self.places[name]), int)

    def solve(self, names: Collection[Name]) -> Array:
        """The coefficients of all columns, with 0 for the terms that are not named."""
        free, held = set(names), np.zeros(len(self.moments))
        while True:
            rows, terms = self.rows(free), held.copy()
            terms[rows] = np.linalg.solve(self._damped[rows[:, None], rows], (self.moments - self.gram @ held)[rows])
            below = [name for name, low in self.least.items() if name in free and terms[self.places[name][0]] < low]
            if not below:
                return terms
            free -= set(below)
            held[[self.places[name][0] for name in below]] = [self.least[name] for name in below]

    def _sums(self, names: Iterable[Name]) -> tuple[float, float]:
        if (key := frozenset(names)) not in self._known:
            terms = self.solve(key)
            left = self.total + float(terms @ (self.gram @ terms - 2 * self.moments))
            self._known[key] = left, float(terms @ self._own @ terms)
        return self._known[key]

    def misfit(self, names: Iterable[Name]) -> float:
        """The sum of squares that these terms leave."""
        return self._sums(names)[0]

    def bulk(self, names: Iterable[Name]) -> float:
        """The sum of the fitted terms' own sums of squares, over the values'. It exceeds 1 where they cancel."""
        return self._sums(names)[1] / max(self.total, 1e-30)

    def gains(self, names: Collection[Name]) -> Array:
        """(columns, values): how each coefficient of a fit of these terms follows each value."""
        rows, gains = self.rows(names), np.zeros(self.design.T.shape)
        gains[rows] = np.linalg.solve(self._damped[rows][:, rows], self.design.T[rows])
        return gains


def best_subset(
    score: Callable[[frozenset[Name]], float], offered: Sequence[Name], start: Iterable[Name]
) -> frozenset[Name]:
    """From `start` on, one term at a time is added, dropped or exchanged, as long as that lowers the score."""
    chosen = frozenset(start)
    flips = (chosen ^ {name} for name in offered)
    exchanges = (chosen ^ {old, new} for old in offered if old in chosen for new in offered if new not in chosen)
    for trials in (flips, exchanges):
        if score(trial := min(trials, key=score, default=chosen)) < score(chosen):
            return best_subset(score, offered, trial)
    return chosen
