"""Statistics that stray points do not upset."""

import math
from collections.abc import Sequence

import numpy as np

from flankmap.core.base.arrays import Array

ROUNDING = 1e-7
"""mm. Below this, scatter is rounding and marks no point as stray."""
MAD_TO_SIGMA = 1.4826
"""A normal distribution's standard deviation over its median absolute deviation."""
_SORTED = 3000
"""So few values are sorted faster than several are selected."""
_MANY, _BRACKET = 1000, 1.5
"""Among more values, the median is first bracketed by a sample's, to three standard errors of its rank."""


def median(values: Array | Sequence[float]) -> float:
    """As numpy's, in a fraction of its time: it selects once among the likely values, and does not look for NaN.

    numpy's median, quantile and unique also load its masked arrays, which an inspection does without.
    """
    count = len(values)
    if not count:
        return math.nan
    middle, rank = _bracketed(np.asarray(values)) if count > _MANY else (np.array(values), count // 2)
    middle.partition(rank)
    return float(middle[rank] if count % 2 else (middle[rank] + middle[:rank].max()) / 2)


def _bracketed(values: Array) -> tuple[Array, int]:
    """A copy of those that a sample shows to be near the median, and its rank among them; all, if the sample misleads."""
    half, some = len(values) // 2, np.sort(values[:: int(len(values) ** 0.4)])
    reach = int(_BRACKET * math.sqrt(len(some)))
    below = values < some[len(some) // 2 - reach]
    middle, rank = (
        values.compress((values <= some[len(some) // 2 + reach]) ^ below),
        half - int(np.count_nonzero(below)),
    )
    return (middle, rank) if 0 < rank < len(middle) and not np.isnan(some[-1]) else (np.array(values), half)


def quantiles(values: Array, *shares: float) -> list[float]:
    """As numpy's; NaN if any value is."""
    places = np.multiply(shares, len(values) - 1)
    ranks = np.array([np.floor(places), np.ceil(places)], np.intp)
    ordered = np.partition(values, [*ranks.flat, -1]) if len(values) > _SORTED else np.sort(values)
    if np.isnan(ordered[-1]):
        return [math.nan] * len(shares)
    below, above = ordered[ranks]
    return list(map(float, below + (above - below) * (places % 1)))


def scatter_about_zero(residuals: Array) -> float:
    """The standard deviation that their median size stands for."""
    return MAD_TO_SIGMA * median(np.abs(residuals))


def centre_and_scatter(values: Array) -> tuple[float, float]:
    """The median, and the standard deviation that the median distance from it stands for."""
    centre = median(values)
    away = np.subtract(values, centre, dtype=float)
    return centre, max(MAD_TO_SIGMA * median(np.abs(away, out=away)), ROUNDING)


def weighted_quantile(values: Array, weights: Array, share: float = 0.5) -> float:
    order = np.argsort(values)
    return float(values[order[np.searchsorted(np.cumsum(weights[order]), share * weights.sum())]])


def group_medians(values: Array, groups: Array, count: int) -> Array:
    """The median of each of `count` groups; NaN for an empty one."""
    order = np.argsort(values)
    # The stable sort of short integers is a radix sort.
    order = order[np.argsort(groups[order].astype(np.min_scalar_type(count)), kind="stable")]
    ordered = np.append(values[order], np.nan)
    sizes = np.bincount(groups, minlength=count)
    starts = np.cumsum(sizes) - sizes
    return np.where(sizes > 0, (ordered[starts + (sizes - 1) // 2] + ordered[starts + sizes // 2]) / 2, np.nan)


def biweight(residuals: Array, scale: float | Array) -> Array:
    """Tukey's weights: 1 at no residual, 0 from `scale` on."""
    return np.maximum(1 - (residuals / scale) ** 2, 0) ** 2


def principal_axes(points: Array) -> tuple[Array, Array, Array]:
    """The centroid, the standard deviations in ascending order, and their directions as rows."""
    centroid = points.mean(axis=0)
    centred = points - centroid
    variances, vectors = np.linalg.eigh(centred.T @ centred / len(points))
    return centroid, np.sqrt(np.maximum(variances, 0)), vectors.T


_BODY, _FAR = 0.7, 2.5
"""The nearest 70 % of the points give the size of the part. A point so many times farther out is a stray."""


def without_far_strays(points: Array) -> Array:
    distance = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    body: Array = points[distance <= _FAR * np.quantile(distance, _BODY)]
    return body


def densest(values: Array, width: float) -> tuple[float, int]:
    """Where a window of this width that holds the most values starts, and how many it holds."""
    ordered = np.sort(values)
    counts = np.searchsorted(ordered, ordered + width, side="right") - np.arange(len(ordered))
    best = int(counts.argmax())
    return float(ordered[best]), int(counts[best])
