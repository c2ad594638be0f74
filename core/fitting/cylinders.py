"""The cylinders that lie about the z axis among other points."""

import math

import numpy as np

from flankmap.core.base.arrays import Array, sample
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.robust import ROUNDING, median, scatter_about_zero


@bundle
class Cylinder:
    rows: Array
    """Which of the points lie on it."""
    radius: float
    low: float
    high: float
    centre: complex
    """x + iy of its own axis, at its middle."""
    slope: complex
    taper: float
    """How fast the radius grows with z."""
    scatter: float

    @property
    def length(self) -> float:
        return self.high - self.low

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    @property
    def is_circle(self) -> bool:
        return self.length < _CIRCLE * self.radius

    def centre_at(self, height: float | Array) -> Array:
        return np.asarray(self.centre + self.slope * (height - self.middle))

    def excess(self, points: Array) -> Array:
        """How far points lie outside it, square to z."""
        across: Array = np.abs(points[:, 0] + 1j * points[:, 1] - self.centre_at(points[:, 2]))
        return across - self.radius - self.taper * (points[:, 2] - self.middle)


_CIRCLE = 0.02
"""In radii. Points that span less of the axis show no direction."""
_FEWEST, _FEWEST_IN_PIECE = 10, 4
"""Points of one diameter, and of each separate stretch of it."""
_BIN, _REACH = 0.02, 0.12
"""Of the radius: a search starts from the points in two neighbouring bins, and may spread to those within the reach."""
_MOST_SEARCHES = 40
_PEAK = 1.5
"""An end face fills all bins evenly. A cylinder's hold so many times the points of those on one side of them."""


def find_cylinders(points: Array, parting: tuple[float, float]) -> list[Cylinder]:
    """In the order of their heights. Keyways, holes, chamfers, faces and the lands of other teeth are left out.

    `parting` is a range of heights at which something lies that is not among the points.
    """
    if len(points) < _FEWEST:
        return []
    steps = np.log(np.maximum(np.hypot(points[:, 0], points[:, 1]), 1e-3)) / _BIN
    steps -= steps.min() - 3
    bins, free = steps.astype(np.intp), np.ones(len(points), bool)
    tried, found = np.zeros(bins.max() + 5, bool), []
    for _ in range(_MOST_SEARCHES):
        counts = np.bincount(bins[free], minlength=len(tried))
        counts = counts + np.roll(counts, -1)
        beside = np.minimum(np.roll(counts, 3), np.roll(counts, -3))
        counts[tried | (counts < _PEAK * beside + 3 * np.sqrt(beside))] = 0
        best = int(counts.argmax())
        if counts[best] < _FEWEST:
            break
        apart = np.abs(steps - best - 1)
        seed = _consensus(points[sample(np.flatnonzero(free & (apart <= 1.5)), _VOTERS)])
        whole = _grown(points, np.flatnonzero(free & (apart < _REACH / _BIN)), seed)
        if whole is None:
            tried[best - 1 : best + 2] = True
            continue
        free[whole.rows] = False
        pieces = (_fitted(points, rows, whole) for rows in _stretches(points, whole, parting))
        found += [piece for piece in pieces if _is_whole(points, piece)]
    return sorted(found, key=lambda cylinder: cylinder.middle)


_UNKNOWNS, _VOTERS, _TRIALS = 6, 400, 400
_AGREEING, _AGREEING_POINTS = 0.25, 10
"""A trial is judged by the share of the points that fit it best, and by no fewer than these."""


def _design(offsets: Array, heights: Array, radius: float) -> Array:
    """Columns for the radius, the centre, and the slope and taper times the radius, which one circle leaves at zero."""
    around = offsets / np.maximum(np.abs(offsets), ROUNDING)
    lever = heights / radius if np.ptp(heights) > _CIRCLE * radius else np.zeros(len(heights))
    return np.column_stack(
        [np.ones(len(around)), around.real, around.imag, around.real * lever, around.imag * lever, lever]
    )


def _consensus(points: Array) -> Cylinder:
    """The cylinder through six of the points that most closely holds a share of the others."""
    flat, low, high = points[:, 0] + 1j * points[:, 1], float(points[:, 2].min()), float(points[:, 2].max())
    radii = np.abs(flat)
    radius = median(radii)
    design = _design(flat, points[:, 2] - (low + high) / 2, radius)
    picks = np.random.default_rng(0).integers(len(points), size=(_TRIALS, _UNKNOWNS))
    across = design[picks].swapaxes(1, 2)
    terms = np.linalg.solve(across @ design[picks] + 1e-9 * np.eye(_UNKNOWNS), across @ (radii - radius)[picks, None])[
        ..., 0
    ]
    rank = min(max(int(_AGREEING * len(points)), _AGREEING_POINTS), len(points) - 1)
    misses = np.partition(np.abs(terms @ design.T - (radii - radius)), rank, axis=1)[:, rank]
    best = terms[misses.argmin()]
    centre, slope, taper = complex(*best[1:3]), complex(*best[3:5]) / radius, best[5] / radius
    return Cylinder(np.empty(0, np.intp), radius + best[0], low, high, centre, slope, taper, float(misses.min()))


def _fitted(points: Array, rows: Array, start: Cylinder) -> Cylinder:
    """One step of least squares."""
    own = points[rows]
    low, high = float(own[:, 2].min()), float(own[:, 2].max())
    middle, offsets = (low + high) / 2, own[:, 0] + 1j * own[:, 1] - start.centre_at(own[:, 2])
    design, excess = _design(offsets, own[:, 2] - middle, start.radius), start.excess(own)
    step = np.linalg.lstsq(design.T @ design, design.T @ excess, rcond=1e-10)[0]
    scatter = scatter_about_zero(excess - design @ step) * math.sqrt(len(own) / max(len(own) - _UNKNOWNS, 1))
    centre = complex(start.centre_at(middle)) + complex(*step[1:3])
    slope = start.slope + complex(*step[3:5]) / start.radius
    radius, taper = start.radius + start.taper * (middle - start.middle) + step[0], start.taper + step[5] / start.radius
    return Cylinder(rows, float(radius), low, high, centre, slope, float(taper), scatter)


_STRAY, _FORM = 4.5, 2e-4
"""A point belongs to a cylinder within so many standard deviations, or within this share of its radius."""
_ROUND, _ROUND_SMALL, _NOISE = 0.004, 0.01, 0.02
"""More scatter than this share of the radius is a cast surface or a polygon. A small cylinder may have the larger
share, up to a scanner's noise in mm."""
_TAPER = 0.02
"""A steeper surface is a cone. A mould's draft is less."""
_BY_CHANCE, _ALONE = 30, 0.9
"""Fewer points may fit a cylinder by chance, so they must be this share of all within its reach."""
_MOST_STEPS = 12


def _grown(points: Array, near: Array, cylinder: Cylinder) -> Cylinder | None:
    """Fit and choose the points in turn. On anything but a cylinder the scatter grows without end."""
    nearby, radius = points[near], cylinder.radius
    roughest = max(_ROUND * radius, min(_ROUND_SMALL * radius, _NOISE))
    for _ in range(_MOST_STEPS):
        rows = near[np.abs(cylinder.excess(nearby)) <= max(_STRAY * cylinder.scatter, _FORM * radius)]
        if len(rows) < _FEWEST:
            return None
        settled = abs(len(rows) - len(cylinder.rows)) <= 1e-3 * len(rows)
        cylinder = _fitted(points, rows, cylinder)
        if (
            cylinder.scatter > roughest
            or abs(cylinder.radius - radius) > _REACH * radius
            or abs(cylinder.taper) > _TAPER
        ):
            return None
        if settled:
            break
    return cylinder if len(rows) >= min(_BY_CHANCE, _ALONE * len(near)) else None


_GAP = 12
"""In mean spacings. Points that lie at random leave no such gap."""


def _stretches(points: Array, whole: Cylinder, parting: tuple[float, float]) -> list[Array]:
    """The rows, split where something else lies between them. Lines of a scan with nothing between stay together."""
    rows = whole.rows[np.argsort(points[whole.rows, 2])]
    heights, others = points[rows, 2], np.sort(np.delete(points[:, 2], rows))
    gaps = np.diff(heights)
    low, high = heights[:-1] + gaps / 4, heights[1:] - gaps / 4
    between = np.searchsorted(others, high) - np.searchsorted(others, low)
    wide = gaps > max(_GAP * whole.length / len(rows), _CIRCLE * whole.radius)
    spans = np.minimum(heights[1:], parting[1]) - np.maximum(heights[:-1], parting[0]) > (parting[1] - parting[0]) / 2
    cuts = np.flatnonzero(wide & (between >= _FEWEST) | spans) + 1
    return [piece for piece in np.split(rows, cuts) if len(piece) >= _FEWEST_IN_PIECE]


_LARGEST_GAP, _COVERED = 2.2, 0.55
"""Radians that may be without points in one place, and the share of the circumference that must have some."""
_BESIDE, _OWN = 0.04, 0.6
"""Of the points within this share of its radius, so many must be its own. It refuses a slice of a face or thread."""
_BESIDE_CIRCLE = 0.25
"""The same for one circle, which might be one of the lines in which a face was scanned."""
_MOST_SLOPE = 0.05
"""In radians, against z."""


def _is_whole(points: Array, cylinder: Cylinder) -> bool:
    own = points[cylinder.rows]
    angles = np.sort(np.arctan2(own[:, 1], own[:, 0]))
    gaps = np.diff(angles, append=angles[0] + 2 * math.pi)
    # Probed circles and the lines of a scan repeat their angles, at even steps.
    widest = max(_GAP * 2 * math.pi / len(own), 1.5 * float(np.quantile(gaps, 0.9)))
    bare = gaps[gaps > widest]
    regular = len(own) > _VOTERS and median(gaps) < 0.1 * math.pi / len(own)
    if gaps.max() > _LARGEST_GAP or (bare.sum() > (1 - _COVERED) * 2 * math.pi and not regular):
        return False
    reach, width = (
        (_CIRCLE * cylinder.radius, _BESIDE_CIRCLE) if cylinder.is_circle else (0.45 * cylinder.length, _BESIDE)
    )
    level = np.abs(points[:, 2] - cylinder.middle) <= reach
    beside = np.count_nonzero(np.abs(cylinder.excess(points[level])) < width * cylinder.radius)
    if np.count_nonzero(level[cylinder.rows]) < _OWN * beside:
        return False
    return abs(cylinder.taper) < _TAPER and abs(cylinder.slope) < _MOST_SLOPE
