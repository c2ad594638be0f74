"""Traces out of noisy points, without the roughness that the noise would lend them.

Each trace is a parabola plus waves. A wave is kept as far as it stands out of the scatter: on this trace, or on all the
teeth together, which were cut alike. What the scatter could still hide goes into the trace's uncertainty.
"""

import itertools
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array, chunks, distinct, nodes_of
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.filter import SIGMA, gaussian_matrix
from flankmap.core.surface.sheet import Span

_NODES, _MOST_TERMS = 200, 60
"""With ISO 1328-1's usual cut-off, the last wave is as long as the cut-off."""
_FREE = 3
"""Level, slope and bow are taken as they are measured."""
_BANDS = (3, 8, 20, _MOST_TERMS)
"""Waves of like length are pooled, to find what is too faint in any one of them."""
_SHARED, _SPREAD, _OWN, _ROUGHER = 3.0, 2.5, 3.7, 4.0
"""Standard errors from which these count: a wave that all teeth share; one that differs among them; one of a single
trace; and a single trace's excess in a band."""
_HIDDEN = 1.0
"""Standard errors of a band's power that are taken as possibly there."""
_HIDDEN_SHARED = 0.15
"""The same for the form that teeth share. It was set on seeds 300 to 419 of benchmarks/uncertainty.py."""
_STRETCH, _EVEN = 10, 0.1
"""Points lie evenly if every stretch of so many nodes has this share of the mean number."""
_UNEXPLAINED, _SHARED_UNEXPLAINED = 3.0, 1.8
"""See `_unexplained`: for one trace, and for all of a side together. Scatter alone gives 1 ± 0.2, or less."""
_FEW_SPARE = 5
"""Added to the degrees of freedom, so that a handful of them rejects no trace by chance."""
_SWING = 3.0
"""Times the scatter; see `_swing`."""
_AT_A_TIME = 8
_NONE = 1e-4
"""Of a wave's own variance: a prior that is as good as nil, and still invertible."""


class Band(NamedTuple):
    """The points of one trace, pooled on the nodes of a span."""

    counts: Array
    sums: Array
    squares: float
    ends: Span
    scatter: float

    @classmethod
    def of(cls, x: Array, y: Array, ends: Span, scatter: float, span: Span) -> "Band":
        node = nodes_of(x, span[0], (span[1] - span[0]) / (_NODES - 1), _NODES)
        counts, sums = np.bincount(node, None, _NODES), np.bincount(node, y, _NODES)
        return cls(counts, sums, float(y @ y), ends, scatter)


@bundle
class Restored:
    x: Array
    y: Array
    spread: Array
    """(len(x), terms): the true trace is `y + spread @ e`, for standard normal `e`."""
    shared: Array
    """The standard error at each place of the form that it took from the other traces of its side."""


@lru_cache(maxsize=8)
def _basis(span: Span, cutoff: float) -> tuple[Array, Array, Array]:
    """The nodes, terms with a mean square of 1 on them, and the same after the filter."""
    x, unit = np.linspace(*span, _NODES), np.linspace(0, 1, _NODES)
    count = int(np.clip(2.5 * (span[1] - span[0]) / cutoff, 8, _MOST_TERMS)) if cutoff else _MOST_TERMS
    terms = np.column_stack(
        [np.vander(2 * unit - 1, _FREE, True), np.cos(math.pi * np.outer(unit, range(_FREE, count)))]
    )
    terms = np.linalg.qr(terms)[0] * math.sqrt(_NODES)
    return x, terms, gaussian_matrix(x, cutoff) @ terms


def restore(bands: Sequence[Band], sides: Array, span: Span, cutoff: float) -> list[Restored | None]:
    """None for a trace that is more than its terms and scatter: with steps, very short waves, or a nick beside it.

    Traces with the same entry in `sides` share their form.
    """
    x, terms, filtered = _basis(span, cutoff)
    counts, sums, squares, _, scatters = map(np.array, zip(*bands, strict=True))
    weights, sums, squares = counts / scatters[:, None] ** 2, sums / scatters[:, None] ** 2, squares / scatters**2
    gram, right = np.empty((len(bands), terms.shape[1], terms.shape[1])), sums @ terms
    # A few traces at a time stay in the cache.
    for part in chunks(len(bands), _AT_A_TIME):
        np.matmul(terms.T * weights[part, None], terms, out=gram[part])
    usual = 1 / gram[:, :1, 0]
    mean, variance = np.zeros(right.shape), np.broadcast_to(usual, right.shape)
    # Where the points lie evenly, no wave can pass for another, and what each reads does not depend on the prior.
    stretches = weights.reshape(len(bands), -1, _STRETCH).sum(axis=2)
    even = (stretches.min(axis=1) > _EVEN * stretches.mean(axis=1)).all()
    for _ in range(1 if even else 3):
        found, root = _posterior(gram, right, mean, variance)
        # What each wave would read, and how surely, if nothing were assumed of it.
        informed = np.maximum(1 - np.einsum("fkl,fkl->fk", root, root) / variance, 1e-12)
        read, error = mean + (found - mean) / informed, variance * (1 / informed - 1)
        read[:, :_FREE], error[:, :_FREE] = 0, 1
        mean, doubt = _shared_form(read, error, sides)
        variance, hidden = _own_form(read - mean, error)
        variance = variance + _NONE * usual
    precision, pull = _informed(gram, right, mean, variance)
    found = np.linalg.solve(precision, pull[..., None])[..., 0]
    # Single precision is ample for an uncertainty.
    spreads = filtered.astype(np.float32) @ _posterior(gram, right, mean, variance + hidden)[1].astype(np.float32)
    shared = np.sqrt((doubt * (error / (error + variance)) ** 2) @ filtered.T**2)
    traces, fitted = found @ filtered.T, found @ terms.T
    misfits = sums - weights * fitted
    # Points at one place of the trace differ by more than scatter where a nick lies beside it.
    apart = squares - (sums**2 / np.maximum(weights, 1e-300)).sum(axis=1)
    spare = counts.sum(axis=1) - np.count_nonzero(weights, axis=1)
    close = apart < _UNEXPLAINED * (spare + _FEW_SPARE)
    close &= _swing(fitted, weights) < _SWING * scatters
    # Far out the weight is nil, and numbers that nearly underflow are slow.
    away = ((x - x[:, None]) / max(SIGMA * cutoff, 1e-9)) ** 2
    kernel = np.exp(-0.5 * np.minimum(away, 200))
    for own in (sides == side for side in set(sides)):
        # The terms ring at a step. Where the teeth share it, all their points together show what the terms miss.
        weight, misfit = weights[own].sum(axis=0), misfits[own].sum(axis=0)
        if _unexplained(kernel, weight, misfit) > _SHARED_UNEXPLAINED:
            traces[own] += misfit @ kernel / np.maximum(weight @ kernel, 1e-300)
            misfits[own] -= weights[own] * (misfit / np.maximum(weight, 1e-300))
    each = zip(traces, spreads, shared, close & (_unexplained(kernel, weights, misfits) < _UNEXPLAINED), strict=True)
    return [Restored(x, *own) if explained else None for *own, explained in each]


def _swing(fitted: Array, weights: Array) -> Array:
    """How far each trace's terms swing beyond both neighbouring points, as they may between a scanner's lines."""
    nodes = np.arange(_NODES)
    last = np.maximum.accumulate(np.where(weights > 0, nodes, -1), axis=1)
    following = np.minimum.accumulate(np.where(weights > 0, nodes, _NODES)[:, ::-1], axis=1)[:, ::-1]
    before, after = (np.take_along_axis(fitted, own % _NODES, axis=1) for own in (last, following))
    beyond = np.maximum(fitted - np.maximum(before, after), np.minimum(before, after) - fitted)
    return np.asarray(beyond.max(axis=1, where=(last >= 0) & (following < _NODES), initial=0))


def _unexplained(kernel: Array, weights: Array, misfits: Array) -> Array:
    """For each trace, the variance of its filtered residuals over what scatter alone would give them."""
    ratios = (misfits @ kernel) ** 2 / np.maximum(weights @ kernel**2, 1e-300)
    return np.asarray((ratios * weights).sum(axis=-1) / weights.sum(axis=-1))


def _informed(gram: Array, right: Array, mean: Array, variance: Array) -> tuple[Array, Array]:
    """The normal equations with the prior."""
    weight = 1 / variance
    weight[:, :_FREE] = 1e-9 * gram[:, :1, 0]
    precision, diagonal = gram.copy(), np.arange(gram.shape[1])
    precision[:, diagonal, diagonal] += weight
    return precision, right + weight * mean


def _posterior(gram: Array, right: Array, mean: Array, variance: Array) -> tuple[Array, Array]:
    """The likeliest terms, and triangular factors of their covariances."""
    precision, pull = _informed(gram, right, mean, variance)
    inverse = _triangular_inverse(np.linalg.cholesky(precision))
    root = inverse.transpose(0, 2, 1)
    return (root @ (inverse @ pull[..., None]))[..., 0], root


def _triangular_inverse(lower: Array) -> Array:
    """In place and by halves, which is several times faster than numpy's general inverse."""
    if (half := lower.shape[1] // 2) < 5:
        lower[:] = np.linalg.inv(lower)
    else:
        first, second = _triangular_inverse(lower[:, :half, :half]), _triangular_inverse(lower[:, half:, half:])
        np.negative(second @ lower[:, half:, :half] @ first, out=lower[:, half:, :half])
    return lower


def _bands(terms: int) -> list[slice]:
    return [slice(*ends) for ends in itertools.pairwise(_BANDS) if ends[0] < terms]


def _shared_form(read: Array, error: Array, sides: Array) -> tuple[Array, Array]:
    """The waves that a side's teeth share, and the variance of each about its truth. All arrays are (traces, terms)."""
    mean, doubts = np.zeros((2, *read.shape))
    for side in distinct(sides):
        own = sides == side
        if (count := np.count_nonzero(own)) <= 2:
            continue
        weight = 1 / error[own]
        level = (read[own] * weight).sum(axis=0) / weight.sum(axis=0)
        doubt = np.maximum(1 / weight.sum(axis=0), read[own].var(axis=0, ddof=1) / count)
        plain = level**2 > _SHARED**2 * doubt
        mean[own] = np.where(plain, level, 0)
        for band in _bands(read.shape[1]):
            # Waves that are too faint to be taken are missing from all teeth alike. Together they show their power.
            if len(faint := np.flatnonzero(~plain[band]) + band.start):
                excess = np.mean(level[faint] ** 2 / doubt[faint]) - 1
                doubt[faint] *= max(excess, 0) + _HIDDEN_SHARED * math.sqrt(2 / len(faint))
        doubts[own, _FREE:] = doubt[_FREE:]
    return mean, doubts


def _own_form(read: Array, error: Array) -> tuple[Array, Array]:
    """The variance of each wave about the shared form, and the variance that may be hidden."""
    excess, square = read**2 - error, error**-2
    power, doubt = (excess * square).sum(axis=0) / square.sum(axis=0), np.sqrt(2 / square.sum(axis=0))
    plain = power > _SPREAD * doubt
    variance, hidden = np.tile(np.where(plain, power, 0), (len(read), 1)), np.zeros(read.shape)
    for band in _bands(read.shape[1]):
        faint = np.flatnonzero(~plain[band]) + band.start
        if len(faint):
            total = (doubt[faint] ** -2).sum()
            pooled, pooled_doubt = (power[faint] * doubt[faint] ** -2).sum() / total, total**-0.5
            if pooled > _SPREAD * pooled_doubt:
                variance[:, faint] = pooled
            else:
                hidden[:, faint] = max(pooled + _HIDDEN * pooled_doubt, 0.3 * pooled_doubt)
        # A step or a dent on one trace spreads over many waves.
        expected = error[:, band] + variance[:, band]
        rougher = (read[:, band] ** 2 / expected).mean(axis=1, keepdims=True) - 1
        variance[:, band] += np.where(rougher > _ROUGHER * math.sqrt(2 / expected.shape[1]), rougher * expected, 0)
    alone = excess + error > _OWN**2 * (error + variance)
    return np.where(alone, excess, variance), hidden
