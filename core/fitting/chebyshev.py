"""Chebyshev series at many points, faster than numpy's."""

from functools import lru_cache

import numpy as np

from flankmap.core.base.arrays import Array

REACH = 1.001
"""Of a range's half length: a point at its very end is still within it."""
_TABLE_STEPS = 2048
SHORT_DEGREE = 4
_POWERS = np.array([[0, 0, 0, 0, 1], [0, 0, 0, 1, 0], [0, 0, 2, 0, -1], [0, 4, 0, -3, 0], [8, 0, -8, 0, 1]])
"""The polynomials up to that degree, in falling powers."""


def chebyshev(x: Array, degree: int, out: Array | None = None) -> Array:
    """The polynomials of degree 0 to `degree`, along a new first axis: numpy's chebvander without its copies."""
    waves, twice = np.empty((max(degree, 1) + 1, *x.shape)) if out is None else out, 2 * x
    waves[0], waves[1] = 1, x
    for order in range(2, degree + 1):
        np.multiply(twice, waves[order - 1], out=waves[order])
        waves[order] -= waves[order - 2]
    return waves[: degree + 1]


@lru_cache(maxsize=32)
def _table(degree: int) -> Array:
    return chebyshev(np.linspace(-REACH, REACH, _TABLE_STEPS + 1), degree)


def summed(series: Array, x: Array) -> Array:
    """A Chebyshev series within `REACH` of 0. For many points it is read from a table, at a fifth of the cost."""
    if len(x) < _TABLE_STEPS:
        return np.asarray(series @ chebyshev(x, len(series) - 1))
    table, place = series @ _table(len(series) - 1), (x + REACH) * (_TABLE_STEPS / (2 * REACH))
    node = place.astype(np.intp)
    return np.asarray(table.take(node) + (place - node) * np.diff(table, append=0).take(node))


def chord_slope(series: Array, x: Array, origin: float) -> Array:
    """Of a short Chebyshev series, from `origin` to each `x`: the quotient of Horner's scheme."""
    fourth, third, second, first, _ = (series @ _POWERS[: len(series)]).tolist()
    slope, term = fourth * x, fourth
    for power in (third, second):
        term = power + term * origin
        slope += term
        slope *= x
    slope += first + term * origin
    return np.asarray(slope)
