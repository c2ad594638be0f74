"""Total, slope and form deviation of a profile or helix trace, after ISO 1328-1."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle
from flankmap.core.inspection.bands import Band
from flankmap.core.inspection.draws import COVERAGE_FACTOR, expanded, normal
from flankmap.core.inspection.ranges import Range

_LARGEST_GAP, _LARGEST_SHORTFALL = 0.2, 0.1
"""Shares of the evaluation range that may be without points: between two of them, and at an end."""
_DRAWS = 80
_RANGE_OF_NOISE = 5.0
"""Scatter can widen the range of a trace by this many standard deviations."""
_SPACINGS, _LONG_BASE = 2.5, 4.0
_LEAST_SEEN, _FEWEST_SEEN = 0.4, 20
"""A range is shortened to the points that stop short of it, if they still have so much of it, and are so many."""
_GLANCE = 100
_EVEN = (np.arange(400) + 0.5) / 200 - 1
"""Places at which a line or a parabola is fitted, so that a dense patch of points does not outweigh the rest."""
_SLOPE, _BOW = (shape / (shape @ shape) for shape in (_EVEN, _EVEN**2 - np.mean(_EVEN**2)))


def _gapless(positions: Array, ends: tuple[float, float], length: float) -> bool:
    """Whether a few of many points already leave no large gap, which spares sorting them all."""
    if len(positions) < 4 * _GLANCE:
        return False
    some = np.concatenate([positions[:: len(positions) // _GLANCE], ends])
    some.sort()
    return bool((some[1:] - some[:-1]).max() <= _LARGEST_GAP * length)


def covers(positions: Array, where: Range) -> bool:
    if len(positions) < 5:
        return False
    ends = positions.min(), positions.max()
    if max(ends[0] - where.start, where.end - ends[1]) > (_LARGEST_SHORTFALL + 1e-6) * where.length:
        return False
    if _gapless(positions, ends, where.length):
        return True
    return bool(np.diff(np.sort(positions).clip(where.start, where.end)).max() <= (_LARGEST_GAP + 1e-6) * where.length)


def covered_share(positions: Array, where: Range) -> float:
    """Of the range, by ascending positions. An end is reached if it lacks no more than the points' spacing explains."""
    step = _SPACINGS * float(np.ptp(positions)) / max(len(positions) - 1, 1)
    lacking = (max(gap, 0) if gap > step else 0 for gap in (positions[0] - where.start, where.end - positions[-1]))
    return max(1 - float(sum(lacking)) / where.length, 0)


def seen_range(positions: Array, where: Range) -> Range:
    """The part of the range that a flank's points reach. A trace is not carried far beyond them."""
    reach = _LARGEST_SHORTFALL * where.length
    within = (positions > where.start - reach) & (positions < where.end + reach)
    near = positions if within.all() else positions[within]
    if len(near) < _FEWEST_SEEN:
        return where
    seen, ends = near, (near.min(), near.max())
    if not _gapless(near, ends, where.length):
        # A few strays beyond a gap do not count.
        near = np.sort(near)
        seen = max(np.split(near, np.flatnonzero(np.diff(near) > _LARGEST_GAP * where.length) + 1), key=len)
        ends = seen[0], seen[-1]
    least = max(_LARGEST_SHORTFALL, _SPACINGS * 2 / len(seen))
    low, high = ((end - where.start) / where.length for end in ends)
    first, last = low if low > least else 0.0, high if high < 1 - least else 1.0
    if len(seen) < 0.95 * len(near) or not _LEAST_SEEN < last - first < 1:
        return where
    start, end = where.start + first * where.length, where.start + last * where.length
    return replace(where, start=start, end=end, slope_length=where.slope_length - where.length + end - start)


@bundle
class Trace:
    """Filtered deviations from the design in µm, in the transverse plane, at ascending positions."""

    x: Array
    y: Array
    recorded: bool = False
    """It is a gear checker's, and is judged by its own points as the checker does."""
    spread: Array | None = None
    shared: Array | None = None
    """Both are those of a trace that was restored from noisy points; see `Restored`."""

    def over(self, where: Range) -> "Trace":
        """The part in the range, carried to its very ends."""
        inside = (self.x > where.start) & (self.x < where.end)
        x = np.concatenate([[where.start], self.x[inside], [where.end]])
        y = np.interp(x, self.x, self.y)
        for end in (0, -1):
            if (gap := (self.x[0] - x[0], x[-1] - self.x[-1])[end]) > 0:
                # The slope needs a base longer than the gap that it bridges, or it would magnify the scatter.
                away = np.abs(self.x - self.x[end])
                # Where more is lacking than the next point, a wave's slope must not be carried on either.
                base = gap * (_LONG_BASE if gap > _SPACINGS * away.max() / len(away) else 1.5)
                near = away <= max(0.08 * where.length, away[away >= base].min(initial=away.max()))
                y[end] += np.polyfit(self.x[near] - x[end], self.y[near], 1)[0] * (x[end] - self.x[end])
        # Just beyond a recorded trace's last point in the range may lie the tip's edge.
        wanted = np.abs(x[[1, -2]] - x[[0, -1]]) > (0.004 * where.length if self.recorded else -1)
        kept = slice(int(not wanted[0]), len(x) - (not wanted[1]))
        return Trace(x[kept], y[kept])


class TraceDeviations(NamedTuple):
    total: float
    slope: float
    form: float
    bow: float
    """The height of the best parabola over the evaluation range; positive where the middle stands out."""


def trace_height(within: Array, outer: Array, old_edition: bool) -> Array:
    """The range of traces along the last axis. `outer` are their values as far as plus material counts."""
    top = np.maximum(within.max(axis=-1), outer.max(axis=-1, initial=-np.inf))
    # The 1995 edition allows three times the tolerance for minus material in the end zones.
    in_end_zones = (top - outer.min(axis=-1, initial=np.inf)) / 3 if old_edition else 0
    return np.asarray(np.maximum(top - within.min(axis=-1), in_end_zones))


def evaluate(
    trace: Trace, where: Range, plus_material: bool, old_edition: bool, design: Trace | None = None
) -> TraceDeviations:
    """`design` is the modification that the trace is a deviation from; it counts in the bow only."""
    inside = trace.over(where)
    grid = (where.start + where.end) / 2 + _EVEN * (where.length / 2)
    even = np.interp(grid, inside.x, inside.y)
    rate = float(even @ _SLOPE) * 2 / where.length
    actual = even if design is None else even + np.interp(grid, design.x, design.y)
    beyond = (trace.x >= where.outer[0]) & (trace.x <= where.outer[1]) & plus_material

    def height(rate: float) -> float:
        return float(trace_height(inside.y - rate * inside.x, (trace.y - rate * trace.x)[beyond], old_edition))

    return TraceDeviations(height(0), rate * where.slope_length, height(rate), -float(actual @ _BOW))


@lru_cache(maxsize=4)
def _chances(terms: int) -> Array:
    """The first draw is the trace itself."""
    return np.vstack([np.zeros(terms), normal(_DRAWS, terms)]).T.astype(np.float32, "C")


def uncertainties(trace: Trace, where: Range, plus_material: bool) -> TraceDeviations:
    """Expanded, of a restored trace's values: from the true traces that its points leave possible."""
    assert trace.spread is not None
    inside = slice(np.searchsorted(trace.x, where.start), np.searchsorted(trace.x, where.end, "right"))
    unit = (trace.x - trace.x[inside].mean()) * (2 / where.length)
    square = unit[inside] ** 2 - np.mean(unit[inside] ** 2)
    tilt, bow = (
        np.array([shape / (shape @ shape) for shape in (unit[inside], square)], np.float32) @ trace.spread[inside]
    )
    # A draw is a column, and in single precision: both for speed.
    draws = np.empty((len(unit), 2, _DRAWS + 1), np.float32)
    whole, level, unit = draws[:, 0], draws[:, 1], unit.astype(np.float32)
    np.matmul(trace.spread, _chances(trace.spread.shape[1]), out=whole)
    whole += (trace.y - trace.y.mean()).astype(np.float32)[:, None]
    np.subtract(whole, unit[:, None] * (unit[inside] @ whole[inside] / (unit[inside] @ unit[inside])), out=level)
    heights = (draws if plus_material else draws[inside]).max(axis=0) - draws[inside].min(axis=0)
    total, form = expanded(heights.T).tolist()
    slope = COVERAGE_FACTOR * float(np.linalg.norm(tilt)) * 2 * where.slope_length / where.length
    return TraceDeviations(total, slope, form, COVERAGE_FACTOR * float(np.linalg.norm(bow)))


class BandFit(NamedTuple):
    width: float
    """That the band would need at its narrowest to hold the trace, were its lines moved apart or together alike."""
    shift: float
    """Added to the trace, it centres it in the band. A trace has no zero of its own."""
    uncertainty: float
    """Expanded, of a restored trace; else NaN."""


def in_band(trace: Trace, where: Range, plus_material: bool, band: Band, design: Callable[[Array], Array]) -> BandFit:
    """Both lines hold in the range. Beyond it the upper one may, as for the total deviation."""
    inside = trace.over(where)
    outer = (trace.x >= where.outer[0]) & (trace.x <= where.outer[1]) & plus_material
    below, above = outer & (trace.x < where.start), outer & (trace.x > where.end)
    x, y = (np.concatenate([own[below], part, own[above]]) for own, part in ((trace.x, inside.x), (trace.y, inside.y)))
    judged = band.over(x[0], x[-1], x)
    both = (judged.x >= where.start) & (judged.x <= where.end)
    if not both.any():
        return BandFit(math.nan, 0.0, math.nan)
    actual = (np.interp(judged.x, x, y) + design(judged.x))[None]
    if trace.spread is not None:
        nodes = np.rint(np.interp(judged.x, trace.x, np.arange(len(trace.x)))).astype(np.intp)
        actual = np.vstack([actual, actual + normal(_DRAWS, trace.spread.shape[1]) @ trace.spread[nodes].T])
    over, under = judged.overshoot(actual, both)
    width = np.maximum(band.narrowest + over + under, 0)
    return BandFit(float(width[0]), float(under[0] - over[0]) / 2, float(expanded(width)))


def plain_uncertainties(where: Range, noise: float, error: float) -> TraceDeviations:
    """Of a trace that is taken as it is, with `noise` left in it, and the standard `error` of its points' mean."""
    slope = COVERAGE_FACTOR * error * math.sqrt(12) * where.slope_length / where.length
    return TraceDeviations(
        _RANGE_OF_NOISE * noise, slope, _RANGE_OF_NOISE * noise, COVERAGE_FACTOR * error * math.sqrt(45 / 4)
    )
