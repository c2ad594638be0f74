"""Profile and helix traces out of one flank's points, whether probed along lines or scanned in no order."""

import math
from functools import cache, partial

import numpy as np

from flankmap.core.base.arrays import Array, drawn_by_place
from flankmap.core.fitting.chebyshev import REACH
from flankmap.core.fitting.robust import median
from flankmap.core.inspection.ranges import Range
from flankmap.core.inspection.traced import Traced, roughness
from flankmap.core.inspection.traces import covers
from flankmap.core.inspection.trend import Trend, calm_trend, refined, robust_trend
from flankmap.core.surface.restoration import Band
from flankmap.core.surface.sheet import Span

CLEAN = 0.03
"""µm. A trace in which the filter leaves less scatter is taken as it is: that widens its range by under 0.15 µm."""
_EXACT = CLEAN / 30
"""µm. With less, it is so even among noisy ones."""
_WIDTHS = (0.005, 0.01, 0.02, 0.04, 0.08, 0.15, 0.25, 0.5)
"""Half widths to try for the band around a trace, as shares of the flank in the other direction."""
_USUAL_WIDTH = 0.15
_TARGET_NOISE = 0.1
"""µm. A band widens until the filter leaves no more of the points' scatter than this."""
_BEARABLE_NOISE = 0.6
"""µm. Only to get the scatter down to this does a band grow beyond its usual width."""
_BAND_POINTS, _MODEL_POINTS = 600, 1200
_DENSE = 6000
"""With more points, a calm flank has been searched on cells so small that it can have no waves left."""
_PLACES = 50
"""That are told apart along a trace's range, in the search for probed lines."""
_SPARE = 12
"""More points than this show how far they lie off their plane."""
_ONE_LINE = 0.04
"""Of the profile's range: points this near to each other give no slope."""
_SLOPE_SPREAD = 0.45
"""Of its range: a few points must span this much to give a slope, and lie on both sides of a place to give its value."""


class Topography:
    """One flank: deviations in µm at profile positions `u` and heights `v`.

    Its trend moves each point of a band onto the trace's line.
    """

    def __init__(
        self,
        u: Array,
        v: Array,
        values: Array,
        ranges: tuple[Range, Range],
        spike: float,
        scatter: float | None,
        scanned: bool,
        calm: bool = False,
        patchy: tuple[float, float] | None = None,
    ) -> None:
        self.coordinates, self.values, self.ranges = (u, v), values, ranges
        self.scatter, self.scanned, self._calm, self._patchy = scatter, scanned, calm, patchy
        self._plain = calm and scanned and len(values) > _DENSE
        self._within = self._in_range(0), self._in_range(1)
        self.inside = np.flatnonzero(self._within[0] & self._within[1])
        a, b = (self._unit(axis, own.take(self.inside)) for axis, own in enumerate(self.coordinates))
        values = values.take(self.inside)
        self._means = np.array([values.sum(), a.sum(), b.sum(), a @ b]) / max(len(a), 1)
        """Of the points in the ranges: of their values, of each unit coordinate, and of the product of those."""
        if len(a) < 8:
            self._trend = Trend()
        elif calm and scanned and len(a) > _MODEL_POINTS:
            self._trend = calm_trend(a, b, values, scatter)
        else:
            rows = self._thinned(a, b)
            self._trend = robust_trend(a[rows], b[rows], values[rows], scatter, spike, calm and scanned)
            if scanned and len(a) > _MODEL_POINTS:
                self._trend = refined(self._trend, a, b, values, scatter, spike)
        self.noise = scatter if patchy and scatter else self._trend.noise

    @property
    def twist(self) -> tuple[float, float]:
        """With its standard error. Marks that the trend cannot follow unsettle it as scatter does."""
        trend, scale = self._trend, 4 * self.ranges[0].slope_length / self.ranges[0].length
        if math.isnan(trend.twist_error):
            return math.nan, math.nan
        return scale * trend.twist, scale * max(self.scatter or math.nan, trend.noise) * trend.twist_error

    def _thinned(self, a: Array, b: Array) -> Array | slice:
        """Enough of the inner points for a trend, chosen by where they lie and not by their order in the file."""
        if len(a) > 4 * _MODEL_POINTS and len(drawn := drawn_by_place(a, b, _MODEL_POINTS)) > _MODEL_POINTS / 2:
            return drawn
        if (step := -(-len(a) // _MODEL_POINTS)) == 1:
            return slice(None)
        u, v = (own[self.inside] for own in self.coordinates)
        return np.argsort(u + 1e-3 * v)[step // 2 :: step]

    def _unit(self, axis: int, positions: Array) -> Array:
        where = self.ranges[axis]
        unit = positions - (where.start + where.end) / 2
        unit *= 2 / where.length
        return unit

    def _in_range(self, axis: int) -> Array:
        where, at = self.ranges[axis], self.coordinates[axis]
        margin = (REACH - 1) * where.length / 2
        return (at >= where.start - margin) & (at <= where.end + margin)

    def _band(self, axis: int) -> tuple[Array, float] | None:
        """The points that make the trace along `axis`, and where across the flank it lies."""
        where, along, across = self.ranges[axis], self.coordinates[axis], self.coordinates[1 - axis]
        size, target = self.ranges[1 - axis].length, where.across
        distance = across - target
        np.abs(distance, out=distance)
        distance *= 1 / size
        width_for = cache(partial(self._width, axis, distance))
        if self._plain and (wide := width_for(_BAND_POINTS)) >= _USUAL_WIDTH:
            # So wide a band needs no search for the nearest points that make a trace, unless it has a hole.
            rows = ((distance <= wide) & self._within[1 - axis]).nonzero()[0]
            if covers(along.take(rows[:: len(rows) // _BAND_POINTS + 1]), where):
                return rows, target
        bands = ((width, (distance <= width).nonzero()[0]) for width in _WIDTHS)
        width, rows = next((band for band in bands if covers(along.take(band[1]), where)), (None, np.empty(0, np.intp)))
        if width is None or (width > _WIDTHS[0] and len(rows) < 150):
            line = None if self.scanned else self._nearest_line(axis)
            if line is not None:
                return np.flatnonzero(np.abs(across - line) <= _WIDTHS[0] * size), line
            if width is None or np.count_nonzero(distance <= max(width, _WIDTHS[-2])) < 20:
                return None
        is_line = self._is_line(axis, median(across.take(rows)))
        # Beside a probed line lie only the points of the trace that crosses it; beside a scanner's row lie more rows.
        if is_line and (not self.scanned or len(rows) >= 150):
            return rows, target
        # Beyond the other range the trend is not known, and a fillet or a chamfer may begin.
        wide = max(width, width_for(0 if is_line else _BAND_POINTS))
        near = distance <= min(width, _USUAL_WIDTH)
        return np.flatnonzero(near | (distance <= wide) & self._within[1 - axis]), target

    def _width(self, axis: int, distance: Array, fewest: int) -> float:
        """The half width that a band needs for the points' scatter."""
        where = self.ranges[axis]
        per_cutoff = where.length / (0.66 * where.cutoff) if where.cutoff else 0
        wanted = int(max((self.noise / _TARGET_NOISE) ** 2 * per_cutoff, fewest))
        enough = np.partition(distance, wanted)[wanted] if wanted < len(distance) else _WIDTHS[-1]
        bearable = (self.noise / _BEARABLE_NOISE) ** 2 * per_cutoff / (2 * len(distance))
        return float(min(enough, max(_USUAL_WIDTH, bearable), _WIDTHS[-1]))

    def _nearest_line(self, axis: int) -> float | None:
        """A probed line off the place that was asked for."""
        where, along, across = self.ranges[axis], self.coordinates[axis], self.coordinates[1 - axis]
        half = _WIDTHS[0] * self.ranges[1 - axis].length
        cells, counts = np.unique(self._places(axis, np.rint(across / half)), return_counts=True)
        lines = sorted(cells[counts >= 3] * half, key=lambda line: abs(line - where.across))
        for line in lines[:12]:
            on = np.abs(across - line) <= half
            middle = float(np.median(across[on]))
            if self._is_line(axis, middle) and covers(along[on], where):
                return middle
        return None

    def _is_line(self, axis: int, place: float) -> bool:
        """Whether the points there were probed along a line, and are not a scan's that happen to lie near it."""
        distance, size = np.abs(self.coordinates[1 - axis] - place), self.ranges[1 - axis].length
        on, beside = distance <= 1.5e-3 * size, distance <= 0.012 * size
        if not self.scanned:
            on, beside = (self._places(axis, own) for own in (on, beside))
        return bool(np.count_nonzero(on) > 0.6 * np.count_nonzero(beside) > 2)

    def _places(self, axis: int, labels: Array) -> Array:
        """The points' labels, each once for every place along the axis that has it. A crossing line has one place."""
        return np.unique(np.rint(self.coordinates[axis] * (_PLACES / self.ranges[axis].length)) + 1j * labels).imag

    def traced(self, axis: int, reach: Span) -> Traced | None:
        """The profile (0) or the helix (1), pooled over the `reach`; None if the points do not cover its range."""
        band = self._band(axis) if len(self.values) >= 5 else None
        if band is None or not len(band[0]):
            return None
        (along, values, width, probed), where = self._on_line(axis, *band), self.ranges[axis]
        ends = float(along.min()), float(along.max())
        if not covers(along, where, ends):
            return None
        count = int(np.count_nonzero((along >= where.start) & (along <= where.end)))
        # Waves that are short beside the points' spacing across are no scatter where the trace itself resolves them.
        rough = math.inf if self._plain or self._patchy else roughness(along, values, where)
        scatter = None if self.scatter is None else max(self.scatter if self.scatter < 2 * rough else rough, 1e-6)
        if scatter and self._patchy:
            scatter *= self._patchy[axis]
        noise = (scatter or 0) / math.sqrt(max(count * 0.66 * where.cutoff / where.length, 1))
        pooled = Band.of(along, values, ends, scatter, reach) if scatter and noise >= _EXACT else None
        # A calm and noisy trace is nearly always restored, and all of them would hold the scan's points twice over.
        points = partial(self._band_again, axis) if self._calm and noise >= CLEAN else lambda: (along, values)
        return Traced(count, noise, width, band[1], probed, points, pooled, scatter, where)

    def _band_again(self, axis: int) -> tuple[Array, Array]:
        band = self._band(axis)
        assert band is not None
        return self._on_line(axis, *band)[:2]

    def _on_line(self, axis: int, rows: Array, line: float) -> tuple[Array, Array, float, bool]:
        """A band's places and its values on the line; its width, and whether that is a probed line's."""
        along, across, values = (
            own.take(rows) for own in (self.coordinates[axis], self.coordinates[1 - axis], self.values)
        )
        width = float(across.max() - across.min())
        if not (probed := width <= 2 * _WIDTHS[0] * self.ranges[1 - axis].length):
            own = float(self._unit(1 - axis, np.array(line)))
            values -= self._trend.change(axis, self._unit(axis, along), self._unit(1 - axis, across), own)
        return along, values, width, probed

    def level(self, u: float, v: float) -> float:
        """The mean of the points in the ranges, without the twist about one place."""
        value, mean_a, mean_b, product = self._means
        a, b = ((at - own.start) * 2 / own.length - 1 for at, own in zip((u, v), self.ranges, strict=True))
        return float(value - self._trend.twist * (product - a * mean_b - b * mean_a + a * b))

    def _plane(self, rows: Array, at: tuple[float, float]) -> tuple[Array, Array]:
        """Level and slopes per range through some points, and their standard errors."""
        offsets = [
            (x[rows] - own) / where.length for x, own, where in zip(self.coordinates, at, self.ranges, strict=True)
        ]
        # A point's foot moves along the profile with its deviation, so a helix trace would give a false, steep slope.
        line = np.abs(offsets[0] - np.sort(offsets[0])[len(offsets[0]) // 2]) < _ONE_LINE
        offsets[0][line] = offsets[0][line].mean()
        design = np.column_stack([np.ones(len(offsets[0])), *offsets])
        # The slopes are damped, so that one point, or a few on one side, are taken as they are.
        weights = np.linalg.solve(design.T @ design + np.diag([0, 2e-4, 2e-3]), design.T)
        terms, scatter = weights @ self.values[rows], self.scatter or math.nan
        if self.scatter and len(design) > _SPARE:
            # Marks that a trace shows unsettle the plane as scatter does.
            scatter = max(scatter, float(np.std(self.values[rows] - design @ terms)))
        return terms, scatter * np.linalg.norm(weights, axis=1)

    def spot(self, u: float, v: float) -> tuple[float, float]:
        """The deviation at one place and its standard error, from points close to it or all around it; else NaN."""
        offsets = [(x - at) / where.length for x, at, where in zip(self.coordinates, (u, v), self.ranges, strict=True)]
        level = np.abs(offsets[1]) <= max(
            0.25, 1.2 * np.abs(offsets[1]).min() if np.ptp(np.sign(offsets[1])) == 2 else 0
        )
        near = level & (np.abs(offsets[0]) <= 0.12)
        if not near.any():
            near = level & (np.abs(offsets[0]) <= 1.5 * _SLOPE_SPREAD)
            if not (offsets[0][near] < 0).any() or not (offsets[0][near] > 0).any():
                return math.nan, math.nan
        terms, errors = self._plane(near, (u, v))
        value, error = float(terms[0]), float(errors[0])
        if self.scatter and error > 1.5 * max(self.scatter, self.values[near].std() * (near.sum() > _SPARE)):
            # The plane would be carried far beyond its few points.
            return float(self.values[near].mean()), self.scatter or math.nan
        return value, error

    def rate(self, axis: int) -> tuple[float, float] | None:
        """The slope in µm/mm of a plane through all the points, and its standard error; None unless they spread."""
        along, across = (x[self.inside] for x in (self.coordinates[axis], self.coordinates[1 - axis]))
        if len(along) < 2 or np.ptp(along) < _SLOPE_SPREAD * self.ranges[axis].length:
            return None
        # On a diagonal, one slope cannot be told from the other.
        if np.ptp(across) > 0.05 * self.ranges[1 - axis].length and abs(np.corrcoef(along, across)[0, 1]) > 0.7:
            return None
        terms, errors = self._plane(self.inside, (self.ranges[1].across, self.ranges[0].across))
        return float(terms[1 + axis]) / self.ranges[axis].length, float(errors[1 + axis]) / self.ranges[axis].length
