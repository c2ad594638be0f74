"""Uncertainty by drawing: the same formula is applied to the measured values and to many truths that they leave possible.

An array of *draws* has the measured values in its first row, and a possible truth in each further one.
"""

from functools import lru_cache

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.fitting.robust import quantiles

COVERAGE_FACTOR = 1.96
"""Standard deviations that hold 95 % of a normal spread."""
_DRAWS = 240
_TEETH_FOR_A_COURSE = 12
_APART = 2.8
"""Standard deviations."""
_LEAST_REAL = 0.25
"""However like scatter the teeth's differences look, this share of their variance may be real."""
_LIKELY_EXTREME = 0.8
"""The quantile of the truths that is reported. The worst tooth is no usual one, so their median reads too small.
It was set on seeds 300 to 379 of benchmarks/uncertainty.py."""
_ERRORS_DOUBT = 0.3
"""The relative standard deviation of a stated variance."""


@lru_cache(maxsize=64)
def normal(count: int, columns: int, stream: int = 0) -> Array:
    """Standard normal numbers that are the same in every run."""
    return np.random.default_rng(stream).standard_normal((count, columns))


def possible(values: Array, errors: Array, shared: float, stream: int) -> Array:
    """Draws for one value of each tooth, from its standard error and one that all teeth share.

    Scatter spreads the teeth apart, so their truths lie nearer the course of runout and ovality than they do.
    Without errors, there is only the first row.
    """
    known = ~np.isnan(values)
    if not known.any() or np.isnan(errors[known]).any():
        return values[None]
    turn = 2 * np.pi * np.arange(len(values)) / len(values)
    orders = (1, 2) if known.sum() >= _TEETH_FOR_A_COURSE and known.mean() > 0.75 else ()
    design = np.column_stack(
        [np.ones(len(turn)), *(wave(order * turn) for order in orders for wave in (np.cos, np.sin))]
    )
    square, usual = float(np.mean(errors[known] ** 2)), known
    for _ in range(2):
        weights = np.linalg.pinv(design[usual])
        course = design @ weights @ values[usual]
        spare = max(int(usual.sum()) - design.shape[1], 1)
        seen = float(np.sum((values - course)[usual] ** 2)) / spare
        real = max(seen - square, _LEAST_REAL * square, 1e-18)
        fitted, usual = usual, known & (np.abs(values - course) <= _APART * np.sqrt(real + errors**2))
        if (usual == fitted).all():
            break
    # So few teeth, and errors that are estimates themselves, leave open how much of the teeth's spread is real.
    chance = np.exp(normal(_DRAWS, 2, stream + 200) * [np.sqrt(2 / spare), _ERRORS_DOUBT])
    reals = np.maximum(seen * chance[:, :1] - square * chance[:, 1:], 0)
    # Teeth that look alike may be just that, or differ by a little.
    reals = np.maximum(reals, np.linspace(0, 1, _DRAWS)[:, None] ** 2 * 3 * _LEAST_REAL * square + 1e-18)
    # A tooth that stands apart from the others is taken as it is measured.
    kept = np.where(usual, reals / (reals + errors**2), 1)
    noise, other = normal(_DRAWS, len(values) + 1, stream), normal(_DRAWS, int(fitted.sum()), stream + 100)
    doubt = (1 - kept) * np.sqrt(reals + square) * (other @ weights.T @ design.T) + shared * noise[:, -1:]
    return np.vstack([values, course + kept * (values - course) + np.sqrt(kept) * errors * noise[:, :-1] + doubt])


def without_bias(draws: Array) -> Array:
    """For a range or a maximum, which scatter can only widen: a likely one of the truths, if that is less."""
    if len(draws) == 1:
        return draws
    value = np.minimum(draws[:1], quantiles(draws[1:], _LIKELY_EXTREME))
    return np.concatenate([value, draws[1:]])


def expanded(draws: Array) -> Array:
    """How far 95 % of the possible truths lie from the measured value; NaN without any."""
    if len(draws) == 1:
        return np.full(draws.shape[1:], np.nan)
    away = np.sort(np.abs(draws[1:] - draws[0]), axis=0)
    return np.asarray(away[int(0.95 * len(away))])
