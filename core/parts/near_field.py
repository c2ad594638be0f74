"""A shortcut to the distance of points close to the surface, for scans of millions.

Without crowning the distance depends on the radius and the folded angle alone. One coordinate, `along`, rises all
the way from the tip to the root, so it names a point's segment and bounds its distance from every other one.
Where that bound does not settle the matter, the point is left to the full search.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle
from flankmap.core.parts import projections
from flankmap.core.parts.curves import Formula, Involute, Line
from flankmap.core.parts.geometry import FLANK, Geometry, Region, Segment
from flankmap.core.parts.modified_flank import first_order

Distance = Callable[[Array, Array], Array]
"""Of radius and folded angle; NaN where it does not hold."""

MANY = 50_000
"""From this many points on, the shortcut repays its tables."""

_STEP = 1e-6
"""mm, for slopes by differences."""
_PIECES, _DEGREE = 24, 5
_TOLERANCE = 5e-7
"""mm. A piece of a table that misses the exact distance by more is not used."""
_NEARLY_ALL = 0.8
"""Where one segment has this share of the points, picking them out costs more than the few wasted ones."""


@bundle
class Fold:
    """Points in the part frame, folded into half a pitch."""

    radius: Array
    angle: Array
    """From the middle of the tooth, with the crowning and the design topography taken out."""
    z: Array
    anticlockwise: Array
    tooth: Array
    """Counted from 0."""


class NearField:
    def __init__(self, geometry: Geometry) -> None:
        self.geometry, self._plain = geometry, replace(geometry, crowning=0.0, design=None)
        inner = geometry.radii[0]
        self._arm = geometry.mean_radius / math.hypot(1, geometry.twist * geometry.mean_radius)
        # The correction for crowning is of first order in the distance.
        self.reach = min((0.015 if geometry.crowning else 0.1) * geometry.depth, inner / 4)
        rate = abs(geometry.twist) + 4 * geometry.crowning / geometry.length * 1.1
        self._steepest = math.hypot(1, self._arm / (inner - 2 * self.reach), self._arm * rate)
        spans = [self._along(*_polar(segment.curve.polyline)) for segment in geometry.outline]
        lows, highs = [span.min() for span in spans], [span.max() for span in spans]
        # A cylinder runs on into its mirror image; any other segment meets that in an edge.
        first = -math.inf if geometry.outline[0].is_cylinder else spans[0][0]
        last = math.inf if geometry.outline[-1].is_cylinder else spans[-1][-1]
        self._windows = [(max([first, *highs[:index]]), min([last, *lows[index + 1 :]])) for index in range(len(spans))]
        self._distances: dict[int, Distance] = {}

    def fold(self, x: Array, y: Array, z: Array) -> Fold:
        geometry = self.geometry
        radius = x * x
        radius += y * y
        # arctan2 takes twice as long. The small term keeps the quotient defined on the axis.
        x = x + 1e-200
        angle = y / x
        np.arctan(angle, out=angle)
        angle -= np.copysign(math.pi / 2, x, out=x)
        angle += math.pi / 2
        if geometry.twist:
            angle -= geometry.twist * z
        tooth = folded(geometry, angle)
        anticlockwise = angle >= 0
        np.abs(angle, out=angle)
        if geometry.crowning:
            angle += geometry.crown(z)
        np.sqrt(radius, out=radius)
        if geometry.design is not None:
            angle -= geometry.design_turn(2.0 * anticlockwise - 1, radius, z)
        return Fold(radius, angle, z, anticlockwise, tooth.astype(np.int32))

    def _along(self, radius: Array, angle: Array) -> Array:
        along = angle * self._arm
        return (np.add if self.geometry.internal else np.subtract)(along, radius, out=along)

    def distance(self, points: Fold, only: Region | None = None) -> tuple[Array, Array]:
        """Signed distances, NaN for points that need the full search or are not on `only`; and the segments."""
        along = self._along(points.radius, points.angle)
        segment = np.zeros(len(along), np.uint8)
        for _, end in self._windows[:-1]:
            segment += (along > end).view(np.uint8)
        masks = [segment == index for index in range(len(self._windows))]
        wanted = [only in (None, entry.region) for entry in self.geometry.outline]
        counts = [int(np.count_nonzero(mask)) if chosen else 0 for mask, chosen in zip(masks, wanted, strict=True)]
        most = counts.index(max(counts))
        whole = counts[most] > _NEARLY_ALL * len(along)
        # A point of another segment lies outside this one's window, and so comes out as NaN.
        distance = self._settled(most, points, slice(None), along) if whole else np.full(len(along), np.nan)
        for index, mask in enumerate(masks):
            if counts[index] and not (whole and index == most):
                rows = np.flatnonzero(mask)
                distance[rows] = self._settled(index, points, rows, along)
        if self.geometry.gaps:
            distance[~self.geometry.gaps.flanks[2 * points.tooth + ~points.anticlockwise]] = np.nan
        return distance, segment

    def _settled(self, index: int, points: Fold, rows: Array | slice, along: Array) -> Array:
        radius, angle, function = points.radius[rows], points.angle[rows], self._function(index)
        distance = function(radius, angle)
        if self.geometry.crowning:
            slope = (function(radius, angle + _STEP / self._arm) - distance) * (self._arm / _STEP)
            rate = self._rate(points.z[rows], points.anticlockwise[rows])
            distance /= np.sqrt(1 + slope * slope * (rate * rate - self.geometry.twist**2))
        if self.geometry.design is not None and self.geometry.outline[index].region == FLANK:
            distance = self._on_design(distance, radius, points.z[rows], points.anticlockwise[rows])
        start, end = self._windows[index]
        along, size = along[rows], np.abs(distance)
        unsure = size > self.reach
        size *= self._steepest
        if math.isfinite(start + end):
            size += np.abs(along - (start + end) / 2)
            unsure |= size > (end - start) / 2
        else:
            unsure |= (along - size < start) | (along + size > end)
        distance[unsure.nonzero()[0]] = np.nan
        return distance

    def _on_design(self, turned: Array, radius: Array, z: Array, anticlockwise: Array) -> Array:
        teeth, design = self.geometry.involute, self.geometry.design
        assert teeth is not None and design is not None
        roll = np.sqrt(np.maximum(radius * radius - teeth.base_radius**2, 0))
        foot, doubtful = first_order(self.geometry, design.at, 2.0 * anticlockwise - 1, roll, z, turned)
        return np.where(doubtful, np.nan, foot.distance)

    def _rate(self, z: Array, anticlockwise: Array) -> Array:
        """How fast the folded section turns with z."""
        return (2.0 * anticlockwise - 1) * self.geometry.twist - self.geometry.crown_slope(z)

    def slopes(self, points: Fold, segment: Array, only: Region) -> tuple[Array, Array, Array]:
        """The change of the distance per mm of radius, per radian of the true angle, and per mm of height.

        They are in single precision, and mean nothing for a point that is not on `only`.
        """
        radial, turning = np.zeros((2, len(segment)), np.float32)
        wanted = [index for index, entry in enumerate(self.geometry.outline) if entry.region == only]
        for index in wanted:
            rows = slice(None) if len(wanted) == 1 else np.flatnonzero(segment == index)
            radius, angle, function = points.radius[rows], points.angle[rows], self._function(index)
            if isinstance(curve := self.geometry.outline[index].curve, Involute):
                cosine = 1 / math.hypot(1, self.geometry.twist * curve.base_radius)
                sine = 1 - np.square(curve.base_radius / radius.astype(np.float32))
                radial[rows] = np.sqrt(sine.clip(0, 1, out=sine), out=sine) * (curve.sense * cosine)
                turning[rows] = curve.base_radius * cosine
            else:
                distance = function(radius, angle)
                radial[rows] = (function(radius + _STEP, angle) - distance) * (1 / _STEP)
                turning[rows] = (function(radius, angle + _STEP / self._arm) - distance) * (self._arm / _STEP)
        axial = turning * self.geometry.crown_slope(points.z) if self.geometry.crowning else 0
        turning *= 2 * points.anticlockwise.view(np.int8) - 1
        return radial, turning, axial - self.geometry.twist * turning

    def _function(self, index: int) -> Distance:
        if index not in self._distances:
            segment = self.geometry.outline[index]
            self._distances[index] = _closed_form(self._plain, segment) or self._table(segment)
        return self._distances[index]

    def _table(self, segment: Segment) -> Distance:
        """Polynomials in pieces along the segment, fitted to the exact distance and checked against it."""
        sense, arm, reach = self.geometry.sense, self._arm, 0.02 * self.geometry.depth
        radius, angle = _polar(segment.curve.polyline)
        along = self._along(radius, angle)
        if np.diff(along).min() <= 0:
            return lambda radius, _: np.full(len(radius), np.nan)
        first, width = along[0], (along[-1] - along[0]) / _PIECES
        knots = np.interp(first + width * np.arange(_PIECES + 1), along, along + 2 * sense * radius)
        rises = np.diff(knots)

        nodes = np.cos(np.linspace(0, math.pi, _DEGREE + 2))
        s, w = np.repeat((nodes + 1) / 2, len(nodes)), np.tile(nodes * reach, len(nodes))
        u, v = first + width * (np.arange(_PIECES)[:, None] + s), knots[:-1, None] + rises[:, None] * s + w
        # The feet of the end pieces' points lie a little beyond the segment.
        longer = Segment(segment.region, Formula(lambda t: segment.curve.at(1.2 * t - 0.1)))
        zero = np.zeros(u.size)
        folded = projections.Folded(
            (v - u).ravel() / (2 * sense), (u + v).ravel() / (2 * arm), zero, zero + self._plain.twist
        )
        powers = [(i, j) for j in range(_DEGREE + 1) for i in range(_DEGREE + 1 - j)]
        design = np.column_stack([s**i * (w / reach) ** j for i, j in powers])
        with np.errstate(all="ignore"):
            exact = projections.swept(self._plain, longer, folded).distance.reshape(u.shape).T
            terms = np.linalg.pinv(design) @ exact
            terms[:, ~(np.abs(design @ terms - exact).max(axis=0) < _TOLERANCE)] = np.nan
        table = dict(zip(powers, terms, strict=True))

        def distance(radius: Array, angle: Array) -> Array:
            along = self._along(radius, angle)
            s = np.clip((along - first) * (1 / width), 0, _PIECES - 1e-9)
            piece = s.astype(np.intp)
            s -= piece
            w = (along + 2 * sense * radius - knots.take(piece) - rises.take(piece) * s) * (1 / reach)
            w[np.abs(w) > 1] = np.nan
            total: Array = table[0, _DEGREE].take(piece)
            for j in reversed(range(_DEGREE)):
                row = table[_DEGREE - j, j].take(piece)
                for i in reversed(range(_DEGREE - j)):
                    row *= s
                    row += table[i, j].take(piece)
                total *= w
                total += row
            return total

        return distance


def folded(geometry: Geometry, angle: Array) -> Array:
    """The index of the nearest tooth. In place, `angle` becomes that from its middle."""
    turns = angle * (1 / geometry.pitch)
    np.rint(turns, out=turns)
    tooth = turns * geometry.pitch
    angle -= tooth
    # In floating point, as the remainder of integers is slow.
    np.subtract(turns, 0.5, out=tooth)
    tooth *= 1 / geometry.teeth
    np.ceil(tooth, out=tooth)
    tooth *= geometry.teeth
    tooth -= turns
    return tooth


def _polar(points: Array) -> tuple[Array, Array]:
    return np.abs(points), np.angle(points)


def _closed_form(geometry: Geometry, segment: Segment) -> Distance | None:
    curve, sense = segment.curve, geometry.sense
    if segment.is_cylinder and segment.region in (Region.TIP, Region.ROOT):
        return lambda radius, _: radius - segment.radii[0] if sense > 0 else segment.radii[0] - radius
    if isinstance(curve, Involute):
        base, scale = curve.base_radius, curve.base_radius / math.hypot(1, geometry.twist * curve.base_radius)

        def involute(radius: Array, angle: Array) -> Array:
            roll = radius * (1 / base)
            roll *= roll
            roll -= 1
            with np.errstate(invalid="ignore"):
                np.sqrt(roll, out=roll)
            roll -= np.arctan(roll)
            (np.add if curve.sense > 0 else np.subtract)(angle, roll, out=roll)
            roll -= curve.base_angle
            roll *= scale
            return roll

        return involute
    if isinstance(curve, Line) and not geometry.twist:
        direction = (curve.end - curve.start) / abs(curve.end - curve.start)
        heading, offset = float(np.angle(direction)), (curve.start / direction).imag
        return lambda radius, angle: sense * (offset - radius * np.sin(angle - heading))
    return None


@lru_cache(maxsize=4)
def near_field(geometry: Geometry) -> NearField:
    return NearField(geometry)
