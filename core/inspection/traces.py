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
from flankmap.core.surface.sheet import Span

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


def _gapless(positions: Array, ends: Span, length: float) -> bool:
    """Whether a few of many points already leave no large gap, which spares sorting them all."""
    if len(positions) < 4 * _GLANCE:
        return False
    some = np.concatenate([positions[:: len(positions) // _GLANCE], ends])
    some.sort()
    return bool((some[1:] - some[:-1]).max() <= _LARGEST_GAP * length)


def covers(positions: Array, where: Range, ends: Span | None = None) -> bool:
    """`ends` are the least and the greatest position, where the caller knows them."""
    if len(positions) < 5:
        return False
    ends = ends or (positions.min(), positions.max())
    if max(ends[0] - where.start, where.end - ends[1]) > (_LARGEST_SHORTFALL + 1e-6) * where.length:
        return False
    if _gapless(positions, ends, where.length):
        return True
    ordered = np.minimum(np.maximum(np.sort(positions), where.start), where.end)
    return bool((ordered[1:] - ordered[:-1]).max() <= (_LARGEST_GAP + 1e-6) * where.length)


def covered_share(positions: Array, where: Range) -> float:
    """Of the range, by ascending positions. An end is reached if it lacks no more than the points' spacing explains."""
    step = _SPACINGS * float(positions[-1] - positions[0]) / max(len(positions) - 1, 1)
    lacking = (max(gap, 0) if gap > step else 0 for gap in (positions[0] - where.start, where.end - positions[-1]))
    return max(1 - float(sum(lacking)) / where.length, 0)


def seen_range(positions: Array, where: Range, ends: Span) -> Range:
    """The part of the range that a flank's points reach, which lie between `ends`. A trace is not carried far beyond."""
    near, reach = positions, _LARGEST_SHORTFALL * where.length
    if ends[0] <= where.start - reach or ends[1] >= where.end + reach:
        near = positions[(positions > where.start - reach) & (positions < where.end + reach)]
        ends = near.min(initial=math.inf), near.max(initial=-math.inf)
    if len(seen := near) < _FEWEST_SEEN:
        return where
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
        wanted = [not self.recorded or gap > 0.004 * where.length for gap in (x[1] - x[0], x[-1] - x[-2])]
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
    """A column for each draw. The first is the trace itself, which is the last term of all."""
    chances = np.ones((terms + 1, _DRAWS + 1), np.float32)
    chances[:-1, 0], chances[:-1, 1:] = 0, normal(_DRAWS, terms).T
    return chances


@lru_cache(maxsize=32)
def _slope_and_bow(count: int, start: int, stop: int) -> tuple[Array, Array]:
    """Even nodes as a column, counted from the middle of some; and the weights of those in their slope and their bow."""
    unit = np.arange(count) - (start + stop - 1) / 2
    shapes = unit[start:stop], unit[start:stop] ** 2 - np.mean(unit[start:stop] ** 2)
    return unit.astype(np.float32)[:, None], np.array([shape / (shape @ shape) for shape in shapes], np.float32)


def uncertainties(trace: Trace, where: Range, plus_material: bool) -> TraceDeviations:
    """Expanded, of a restored trace's values: from the true traces that its points leave possible."""
    assert trace.spread is not None
    inside = slice(trace.x.searchsorted(where.start), trace.x.searchsorted(where.end, "right"))
    unit, shapes = _slope_and_bow(len(trace.x), int(inside.start), int(inside.stop))
    scale = (trace.x[1] - trace.x[0]) * 2 / where.length
    # In single precision, and with the trace itself as a last term: both for speed.
    terms = np.empty((len(unit), trace.spread.shape[1] + 1), np.float32)
    terms[:, :-1], terms[:, -1] = trace.spread, trace.y - trace.y[inside.start]
    tilt, bow = shapes @ terms[inside]
    chances = _chances(trace.spread.shape[1])
    draws = np.empty((len(unit), 2, _DRAWS + 1), np.float32)
    np.matmul(terms, chances, out=draws[:, 0])
    np.subtract(draws[:, 0], unit @ (tilt @ chances)[None], out=draws[:, 1])
    heights = (draws if plus_material else draws[inside]).max(axis=0) - draws[inside].min(axis=0)
    total, form = expanded(heights.T).tolist()
    slope, crown = (COVERAGE_FACTOR * math.sqrt(own[:-1] @ own[:-1]) for own in (tilt, bow))
    return TraceDeviations(total, slope / scale * 2 * where.slope_length / where.length, form, crown / scale**2)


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
