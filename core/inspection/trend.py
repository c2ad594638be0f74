"""A flank's trend: a profile plus a helix plus a twist, in coordinates `a` and `b` that run from -1 to 1 over its ranges."""

import math
from dataclasses import field

import numpy as np

from flankmap.core.base.arrays import Array, chunks
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.chebyshev import REACH, SHORT_DEGREE, chebyshev, chord_slope, summed
from flankmap.core.fitting.robust import MAD_TO_SIGMA, median, scatter_about_zero

_USUAL_WAVE = 3.0
"""µm. A term is expected to be about this large, divided by its degree."""
_HIGHEST_DEGREE, _CALM_DEGREE = 24, SHORT_DEGREE
"""On a flank that has shown no waves or patches, higher terms would only follow the scatter."""
_GLANCE = 1200
"""So many points show at how many levels they lie."""
_AT_A_TIME, _ROUNDING = 8192, 3e-7
"""Points whose products are summed in single precision, and the share by which that may miss."""


@bundle
class Trend:
    degrees: tuple[int, int] = (0, 0)
    series: Array = field(default_factory=lambda: np.zeros(1))
    """µm: the profile's Chebyshev series, and then the helix's from its first degree on."""
    twist: float = 0.0
    """µm, of the product of `a` and `b`."""
    twist_error: float = math.nan
    """For a scatter of 1; NaN where the points do not show the twist."""
    noise: float = 0.0
    """µm that the points scatter about it."""

    def along(self, axis: int) -> Array:
        """The series of the profile (0) or the helix (1), without a level."""
        first = self.degrees[0] * axis
        series = self.series[first : first + self.degrees[axis] + 1].copy()
        series[0] = 0
        return series

    def __call__(self, a: Array, b: Array) -> Array:
        return np.asarray(self.series[0] + summed(self.along(0), a) + summed(self.along(1), b) + self.twist * a * b)

    def change(self, axis: int, along: Array, across: Array, line: float) -> Array:
        """What it gains from a line along `axis` to each point. It overwrites both coordinates."""
        series, line = self.along(1 - axis), min(max(line, -REACH), REACH)
        across.clip(-REACH, REACH, out=across)
        # The twist's share of the slope from the line to each point.
        slope = np.multiply(along, self.twist, out=along)
        if len(series) > SHORT_DEGREE + 1:
            return np.asarray(summed(series, across) - summed(series, np.array([line])) + slope * (across - line))
        slope += chord_slope(series, across, line)
        across -= line
        slope *= across
        return np.asarray(slope)


def robust_trend(a: Array, b: Array, values: Array, scatter: float | None, spike: float, calm: bool) -> Trend:
    """Points that lie a good part of a `spike` off it are left out."""
    degrees = _degrees(a, b, _CALM_DEGREE if calm else _HIGHEST_DEGREE)
    design, kept = _design(a, b, values, max(degrees), float)[_rows(degrees)], np.ones(len(values), bool)
    for _ in range(3):
        chosen = design if kept.all() else design * kept
        terms, variance = _solved(chosen @ chosen.T, chosen @ values, degrees, scatter)
        residual = np.abs(values - terms @ design)
        noise = MAD_TO_SIGMA * median(residual)
        before, kept = kept, _on_it(residual, noise, spike)
        if (before == kept).all():
            break
    return _trend(degrees, terms, variance, noise, len(values))


def refined(rough: Trend, a: Array, b: Array, values: Array, scatter: float | None, spike: float) -> Trend:
    """A trend through some of the points, with its twist and its low degrees fitted to all. So it matters little which."""
    residual = values - rough(a, b)
    noise = scatter_about_zero(residual)
    rows, degrees = np.flatnonzero(_on_it(np.abs(residual), noise, spike)), rough.degrees
    low, high = (min(degree, _CALM_DEGREE) for degree in degrees)
    more, series = _least_squares(a[rows], b[rows], residual[rows], scatter, (low, high)), rough.series.copy()
    series[: low + 1] += more.series[: low + 1]
    series[degrees[0] + 1 : degrees[0] + 1 + high] += more.series[low + 1 :]
    return Trend(degrees, series, rough.twist + more.twist, more.twist_error, noise)


def calm_trend(a: Array, b: Array, values: Array, scatter: float | None) -> Trend:
    """Of a scanned flank on which nothing stands out, so that all its points can count."""
    step = len(a) // _GLANCE | 1
    return _least_squares(a, b, values, scatter, _degrees(a[::step], b[::step], _CALM_DEGREE))


def _least_squares(a: Array, b: Array, values: Array, scatter: float | None, degrees: tuple[int, int]) -> Trend:
    """For low degrees, which single precision serves at half the cost."""
    level, rows = float(values.sum()) / len(values), _rows(degrees)
    designs = (
        _design(a[part], b[part], values[part] - level, max(degrees), np.float32) for part in chunks(len(a), _AT_A_TIME)
    )
    # Without the first row the product is not square, and then much faster.
    products = np.sum([design[1:] @ design.T for design in designs], axis=0, dtype=float)
    products = np.vstack([np.append(len(a), products[:, 0]), products])
    gram, right = products[rows][:, rows], products[rows, -1]
    # What rounding leaves open, as on a narrow strip of points, stays small.
    terms, variance = _solved(gram + _ROUNDING * len(a) * np.eye(len(gram)), right, degrees, scatter)
    noise = math.sqrt(max(products[-1, -1] - terms @ (2 * right - gram @ terms), 0) / len(a))
    terms[0] += level
    return _trend(degrees, terms, variance, noise, len(a))


def _on_it(distance: Array, noise: float, spike: float) -> Array:
    return distance <= max(5 * noise, 0.3 * spike)


def _degrees(a: Array, b: Array, highest: int) -> tuple[int, int]:
    levels = (int(np.count_nonzero(np.bincount((own * 25 + 25.5).astype(int)))) for own in (a, b))
    low, high = (min(count - 1 if count < 5 else count * 2 // 3, max(len(a) // 10, 1), highest) for count in levels)
    return low, high


def _design(a: Array, b: Array, values: Array, degree: int, kind: type) -> Array:
    """The level, the twist, each degree of profile and helix in turn, and last the values."""
    design: Array = np.empty((2 * max(degree, 1) + 3, len(a)), kind)
    design[2], design[3] = a, b
    chebyshev(design[2:4], degree, design[:-1].reshape(-1, 2, len(a)))
    design[1], design[-1] = design[2] * design[3], values
    return design


def _rows(degrees: tuple[int, int]) -> list[int]:
    """Of the design, in the order of a trend's series. The twist's is last."""
    return [*range(0, 2 * degrees[0] + 1, 2), *range(3, 2 * degrees[1] + 2, 2), 1]


def _solved(gram: Array, right: Array, degrees: tuple[int, int], scatter: float | None) -> tuple[Array, float]:
    """The terms, and the twist's variance for a scatter of 1."""
    # Few noisy points would make the high degrees swing, most of all at the flank's edges.
    rate, each = (scatter or 0) / _USUAL_WAVE, (*range(degrees[0] + 1), *range(1, degrees[1] + 1), 0)
    damping = np.diag([1e-7 + (degree > 2) * (rate * degree) ** 2 for degree in each])
    sides = np.zeros((len(gram), 2))
    sides[:, 0], sides[-1, 1] = right, 1
    terms, inverse = np.linalg.solve(gram + damping, sides).T
    return terms, float(inverse[-1])


def _trend(degrees: tuple[int, int], terms: Array, variance: float, noise: float, count: int) -> Trend:
    noise *= math.sqrt(count / max(count - len(terms), 1))
    # The twist needs points off both centre lines; a cross of two traces has none.
    if not 0 < variance * min(count, 200) < 100:
        return Trend(degrees, terms[:-1], noise=noise)
    return Trend(degrees, terms[:-1], float(terms[-1]), math.sqrt(variance), noise)
