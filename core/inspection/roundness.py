"""A section of a cylinder without its scatter: lobes, displaced lands, and whatever else stands out."""

import math
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array, distinct
from flankmap.core.fitting.filter import SIGMA, gaussian
from flankmap.core.inspection.scatter import Scatter

UNDULATIONS = 50
"""The roundness filter's cut-off, in waves per turn."""
_CUTOFF = 2 * math.pi / UNDULATIONS
_MOST_LOBES, _MOST_TERMS = 24, 12
_LOBES, _LAND, _LOCAL = 3.6, 3.3, 4.5
"""Standard errors from which lobes, a land's step and a local peak count. The more there are to try, the higher."""
_ECCENTRIC = 2.5
"""The same for the eccentricity, which every part has."""
_CELLS = 720
_HIDDEN, _HIDDEN_STEP = 5.2, 1.6
"""Standard errors of the section's mean and of a land's. Times the coverage factor, it is what scatter can hide."""


class Profile(NamedTuple):
    angles: Array
    radial: Array
    """µm, filtered."""
    uncertainty: float
    """Of its range."""


def profile(angle: Array, radial: Array, land: Array, scatter: Scatter) -> Profile:
    """The angles ascend. With an unknown scatter, it is the filtered points themselves."""
    angles, filtered = gaussian(angle, radial, _CUTOFF)
    sigma = scatter.sigma
    if not sigma > 0:
        return Profile(angles, filtered, sigma)
    form = gaussian(angle, _significant_form(angle, radial, land, sigma), _CUTOFF)[1]
    rest, error = filtered - form, sigma * _filter_gain(angle, angles)
    peaks = np.abs(rest) > _LOCAL * error
    # Scatter picks the highest of a peak's values, so a peak that barely counts is lowered.
    form[peaks] += rest[peaks] - _LOCAL * error[peaks] ** 2 / rest[peaks]
    hidden = max(_HIDDEN, _HIDDEN_STEP * math.sqrt(np.count_nonzero(np.bincount(land))))
    local = float(error[peaks].max(initial=0))
    return Profile(angles, form, scatter.coverage_factor * math.hypot(hidden * sigma / math.sqrt(len(angle)), local))


def _significant_form(angle: Array, radial: Array, land: Array, sigma: float) -> Array:
    """At each point. The most significant lobing or step joins the fit, until none is left."""
    cells = np.rint(angle * (_CELLS / (2 * math.pi))).astype(np.intp)
    _, first, cell, counts = np.unique(cells, return_index=True, return_inverse=True, return_counts=True)
    weight = np.sqrt(counts)
    turn, rest = (np.bincount(cell, values) / counts for values in (angle, radial))
    orders = np.arange(1, max(min(_MOST_LOBES, len(counts) // 2), 1) + 1)
    steps = distinct(land)[:, None] == land[first]
    # Each term is a pair of columns: (terms, 2, cells).
    phase = orders[:, None] * turn
    terms = np.concatenate([np.stack([np.cos(phase), np.sin(phase)], 1), np.stack([steps, 0 * steps], 1)]) * weight
    needed = np.concatenate([[_ECCENTRIC], np.full(len(orders) - 1, _LOBES), np.full(len(steps), _LAND)]) * sigma
    means, rest = rest, rest * weight
    basis = weight[None] / np.linalg.norm(weight)
    for _ in range(_MOST_TERMS + 1):
        rest = rest - (basis @ rest) @ basis
        terms -= (terms @ basis.T) @ basis
        units = _orthonormal(terms, 1e-3 * len(angle) / len(steps))
        gain = ((units @ rest) ** 2).sum(axis=1) - needed**2
        if gain.max() <= 0:
            break
        basis = units[gain.argmax()]
    return np.asarray((means - rest / weight)[cell])


def _orthonormal(pairs: Array, least: float) -> Array:
    """A column whose squared length of its own is under `least` becomes zero."""

    def unit(columns: Array) -> Array:
        square = (columns * columns).sum(axis=1, keepdims=True)
        return np.asarray(columns * (square > least) / np.sqrt(np.maximum(square, least)))

    first = unit(pairs[:, 0])
    return np.stack([first, unit(pairs[:, 1] - (pairs[:, 1] * first).sum(axis=1, keepdims=True) * first)], 1)


def _filter_gain(angle: Array, at: Array) -> Array:
    """About how much of one point's scatter the filter lets through. It is more at a land's edges."""
    half = math.sqrt(math.pi) * SIGMA * _CUTOFF
    low, high = np.searchsorted(angle, at - half), np.searchsorted(angle, at + half)
    count = np.maximum(high - low, 1)
    sums = (np.append(0, np.cumsum(angle**power)) for power in (1, 2))
    mean, square = ((total[high] - total[low]) / count for total in sums)
    lever = (at - mean) ** 2 / np.maximum(square - mean**2, 1e-6)
    return np.asarray(np.sqrt(np.minimum((1 + lever) / count, 1)))
