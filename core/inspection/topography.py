"""Profile and helix traces out of one flank's points, whether probed along lines or scanned in no order."""

import math
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array, drawn_by_place, ordering
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.chebyshev import REACH, SHORT_DEGREE, chebyshev, chord_slope, summed
from flankmap.core.fitting.filter import gaussian
from flankmap.core.fitting.robust import MAD_TO_SIGMA, median, scatter_about_zero
from flankmap.core.inspection.ranges import Range
from flankmap.core.inspection.traces import Trace, covers

_WIDTHS = (0.005, 0.01, 0.02, 0.04, 0.08, 0.15, 0.25, 0.5)
"""Half widths to try for the band around a trace, as shares of the flank in the other direction."""
_USUAL_WIDTH = 0.15
_TARGET_NOISE = 0.1
"""µm. A band widens until the filter leaves no more of the points' scatter than this."""
_USUAL_WAVE = 3.0
"""µm. A term of the model is expected to be about this large, divided by its degree."""
_BEARABLE_NOISE = 0.6
"""µm. Only to get the scatter down to this does a band grow beyond its usual width."""
_BAND_POINTS, _MODEL_POINTS, _ROUGH_POINTS = 600, 1200, 500
_HIGHEST_DEGREE, _CALM_DEGREE = 24, SHORT_DEGREE
"""Of the model. On a flank that has shown no waves or patches, higher terms would only follow the scatter."""
_ROUGH = 0.605
"""Turns the median second difference of normal scatter into its standard deviation."""
_ONE_PLACE = 0.6
"""Scatter in one place of a trace widens its range by this share of what it would along the whole."""
_PLACES = 50
"""That are told apart along a trace's range, in the search for probed lines."""
_SPARE = 12
"""More points than this show how far they lie off their plane."""
_ONE_LINE = 0.04
"""Of the profile's range: points this near to each other give no slope."""
_SLOPE_SPREAD = 0.45
"""Of its range: a few points must span this much to give a slope, and lie on both sides of a place to give its value."""


@bundle
class Traced:
    points: int
    noise: float
    """µm of scatter that is left in the trace."""
    width: float
    line: float
    """Where across the flank it lies."""
    probed: bool
    band: tuple[Array, Array]
    """Its points, moved onto that line, in no order."""
    scatter: float | None
    """µm, of one point."""
    where: Range
    restored: Trace | None = None

    @cached_property
    def trace(self) -> Trace:
        return self.restored or Trace(*gaussian(*self.band, self.where.cutoff))

    @property
    def ripple(self) -> float:
        """The noise, or more where a scan's points fall at random on short waves, or on a nick beside the trace."""
        if self.restored or self.probed or not self.scatter:
            return self.noise
        inside = (self.band[0] >= self.where.start) & (self.band[0] <= self.where.end)
        if np.count_nonzero(inside) < 2:
            return self.noise
        along, values = (own[inside] for own in self.band)
        left = scatter_about_zero(values - np.interp(along, self.trace.x, self.trace.y))
        steps, window = np.diff(values[ordering(along)]) ** 2 / 2, max(round((self.scatter / self.noise) ** 2), 1)
        roughest = math.sqrt(np.convolve(steps, np.ones(window) / window).max())
        return self.noise * max(left, _ONE_PLACE * roughest, self.scatter) / self.scatter


def _roughness(along: Array, values: Array, where: Range) -> float:
    """The scatter from each point to the next. Of many points, short stretches all along the trace tell it."""
    if len(along) > 2 * _ROUGH_POINTS:
        stretches = along - where.start
        stretches *= 17.3 / where.length
        stretches -= np.floor(stretches)
        drawn = np.flatnonzero(stretches < _ROUGH_POINTS / len(along))
        if len(drawn) > _ROUGH_POINTS / 2:
            along, values = along[drawn], values[drawn]
    return _ROUGH * median(np.abs(np.diff(values[ordering(along)], 2)))


class Topography:
    """One flank: deviations in µm at profile positions `u` and heights `v`.

    A smooth model, a profile plus a helix plus a twist, moves each point of a band onto the trace's line.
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
        self.coordinates, self.values, self.ranges, self.spike = (u, v), values, ranges, spike
        self.scatter, self.noise, self.twist = scatter, 0.0, (math.nan, math.nan)
        """The twist comes with its standard error."""
        self.scanned, self._patchy = scanned, patchy
        self._highest = _CALM_DEGREE if calm and scanned else _HIGHEST_DEGREE
        self._degrees, self._terms = (0, 0), np.zeros(2)
        self._within = self._in_range(0), self._in_range(1)
        self.inside = np.flatnonzero(self._within[0] & self._within[1])
        a, b = (self._unit(axis, own.take(self.inside)) for axis, own in enumerate(self.coordinates))
        self._means = np.array([values.take(self.inside).sum(), a.sum(), b.sum(), a @ b]) / max(len(a), 1)
        """Of the points in the ranges: of their values, of each unit coordinate, and of the product of those."""
        if len(a) >= 8:
            self._fit(self.inside[self._thinned(a, b)])
        if patchy and scatter:
            self.noise = scatter

    def _thinned(self, a: Array, b: Array) -> Array | slice:
        """Enough of the inner points for the model, chosen by where they lie and not by their order in the file."""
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

    def _design(self, u: Array, v: Array) -> Array:
        units = self._unit(0, u), self._unit(1, v)
        waves = chebyshev(np.clip(units, -REACH, REACH), max(self._degrees))
        rows = waves[: self._degrees[0] + 1, 0], waves[1 : self._degrees[1] + 1, 1], [units[0] * units[1]]
        return np.concatenate(rows).T

    def _fit(self, rows: Array) -> None:
        u, v, values = (array[rows] for array in (*self.coordinates, self.values))
        levels = [
            int(np.count_nonzero(np.bincount((self._unit(axis, x) * 25 + 25.5).astype(int))))
            for axis, x in enumerate((u, v))
        ]
        low, high = (
            min(count - 1 if count < 5 else count * 2 // 3, max(len(rows) // 10, 1), self._highest) for count in levels
        )
        self._degrees = low, high
        design, kept = self._design(u, v), np.ones(len(rows), bool)
        identity = np.eye(design.shape[1])
        # Few noisy points would make the high degrees swing, most of all at the flank's edges.
        degree = np.concatenate([np.arange(low + 1), np.arange(1, high + 1), [0]])
        damping = np.diag(1e-7 + np.where(degree > 2, ((self.scatter or 0) * degree / _USUAL_WAVE) ** 2, 0))
        for _ in range(3):
            chosen = design if kept.all() else design * kept[:, None]
            right = np.column_stack([values @ chosen, identity[-1]])
            self._terms, inverse = np.linalg.solve(chosen.T @ chosen + damping, right).T
            residual = np.abs(values - design @ self._terms)
            scatter = MAD_TO_SIGMA * median(residual)
            clean = residual <= max(5 * scatter, 0.3 * self.spike)
            if (clean == kept).all():
                break
            kept = clean
        self.noise = scatter * math.sqrt(len(rows) / max(len(rows) - design.shape[1], 1))
        # The twist needs points off both centre lines; a cross of two traces has none. Marks that the model cannot
        # follow unsettle it as scatter does.
        if inverse[-1] * min(len(rows), 200) < 100:
            scale, error = (
                4 * self.ranges[0].slope_length / self.ranges[0].length,
                max(self.scatter or math.nan, self.noise),
            )
            self.twist = scale * float(self._terms[-1]), scale * error * math.sqrt(inverse[-1])
        else:
            self._terms[-1] = 0

    def _band(self, axis: int) -> tuple[Array, float] | None:
        """The points that make the trace along `axis`, and where across the flank it lies."""
        where, along, across = self.ranges[axis], self.coordinates[axis], self.coordinates[1 - axis]
        size, target = self.ranges[1 - axis].length, where.across
        distance = across - target
        np.abs(distance, out=distance)
        distance *= 1 / size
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
        per_cutoff = where.length / (0.66 * where.cutoff) if where.cutoff else 0
        wanted = int(max((self.noise / _TARGET_NOISE) ** 2 * per_cutoff, 0 if is_line else _BAND_POINTS))
        enough = np.partition(distance, wanted)[wanted] if wanted < len(distance) else _WIDTHS[-1]
        bearable = (self.noise / _BEARABLE_NOISE) ** 2 * per_cutoff / (2 * len(distance))
        # Beyond the other range the model is not known, and a fillet or a chamfer may begin.
        wide = max(width, min(enough, max(_USUAL_WIDTH, bearable), _WIDTHS[-1]))
        near = distance <= min(width, _USUAL_WIDTH)
        return np.flatnonzero(near | (distance <= wide) & self._within[1 - axis]), target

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

    def traced(self, axis: int) -> Traced | None:
        """The profile (0) or the helix (1); None if the points do not cover its range."""
        band = self._band(axis) if len(self.values) >= 5 else None
        if band is None or not len(band[0]):
            return None
        rows, line = band
        where, u, v = self.ranges[axis], self.coordinates[0].take(rows), self.coordinates[1].take(rows)
        values, along, across = self.values.take(rows), (u, v)[axis], (v, u)[axis]
        width = float(across.max() - across.min())
        probed = bool(width <= 2 * _WIDTHS[0] * self.ranges[1 - axis].length)
        if not probed:
            values -= self._change(axis, along, across, line)
        if not covers(along, where):
            return None
        count = int(np.count_nonzero((along >= where.start) & (along <= where.end)))
        # Waves that are short beside the points' spacing across are no scatter where the trace itself resolves them.
        rough = math.inf if self._patchy else _roughness(along, values, where)
        scatter = None if self.scatter is None else max(self.scatter if self.scatter < 2 * rough else rough, 1e-6)
        if scatter and self._patchy:
            scatter *= self._patchy[axis]
        noise = (scatter or 0) / math.sqrt(max(count * 0.66 * where.cutoff / where.length, 1))
        return Traced(count, noise, width, line, probed, (along, values), scatter, where)

    def _change(self, axis: int, along: Array, across: Array, line: float) -> Array:
        """What the model gains from the trace's line to each point."""
        first = 1 + self._degrees[0] * (1 - axis)
        series = np.append(0, self._terms[first : first + self._degrees[1 - axis]])
        unit, where = self._unit(1 - axis, across), self.ranges[axis]
        unit.clip(-REACH, REACH, out=unit)
        own = min(max(float(self._unit(1 - axis, np.array(line))), -REACH), REACH)
        # The twist's share of the slope from the line to each point.
        slope = along - (where.start + where.end) / 2
        slope *= 2 * self._terms[-1] / where.length
        if len(series) > SHORT_DEGREE + 1:
            return np.asarray(summed(series, unit) - summed(series, np.array([own])) + slope * (unit - own))
        slope += chord_slope(series, unit, own)
        unit -= own
        slope *= unit
        return slope

    def level(self, u: float, v: float) -> float:
        """The mean of the points in the ranges, without the twist about one place."""
        value, mean_a, mean_b, product = self._means
        a, b = ((at - own.start) * 2 / own.length - 1 for at, own in zip((u, v), self.ranges, strict=True))
        return float(value - self._terms[-1] * (product - a * mean_b - b * mean_a + a * b))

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
