"""Signed distance from points to a part's exact toothed surface, extended beyond both ends.

A point folds into half a pitch. Each segment of the outline, and each edge between two, is then tried
only for the points that it could still be nearest to.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from flankmap.core.base.arrays import Array, chunks
from flankmap.core.base.bundles import bundle
from flankmap.core.parts import projections
from flankmap.core.parts.curves import Involute, Line
from flankmap.core.parts.geometry import FLANK, Geometry, Region, Segment
from flankmap.core.parts.modified_flank import on_design
from flankmap.core.parts.projections import Folded, Foot


@bundle
class Nearest:
    """For each point, the nearest spot on the surface."""

    distance: Array
    """mm; positive in the air."""
    segment: Array
    """Index into the outline."""
    side: Array
    """+1 on the anticlockwise side of the tooth, -1 on the other."""
    tooth: Array
    """Counted from 0."""
    normal: Array
    """(n, 3) unit vectors into the air."""

    def foot(self, points: Array) -> Array:
        foot: Array = points - self.distance[:, None] * self.normal
        return foot


@bundle
class _Feature:
    segment: int
    radii: tuple[float, float]
    angles: tuple[float, float]
    project: Callable[[Folded], Foot]


def nearest(geometry: Geometry, points: Array, reach: float | None = None) -> Nearest:
    """Distances of (n, 3) points in the part frame.

    Points more than `reach` (by default the tooth depth) inside or outside the ring of the teeth
    get just their distance from that ring.
    """
    count = len(points)
    result = Nearest(
        np.empty(count),
        np.empty(count, np.uint8),
        np.empty(count, np.int8),
        np.empty(count, np.int32),
        np.empty((count, 3)),
    )
    for part in chunks(count):
        x, y, z = np.ascontiguousarray(points[part].T)
        radius = np.maximum(np.sqrt(x * x + y * y), 1e-12)
        angle = np.arctan2(y, x) - geometry.twist * z
        turns = np.rint(angle / geometry.pitch)
        angle -= turns * geometry.pitch
        side = np.copysign(1.0, angle)
        angle, own = np.abs(angle), (turns, side)
        if geometry.gaps:
            turns, side, angle = _beside_gaps(geometry, turns, side, angle)
        folded = Folded(radius, angle, z, side * geometry.twist)
        if geometry.design is None:
            foot, segment = _search(geometry, folded, reach or geometry.depth)
        else:
            foot, segment = _search_design(geometry, folded, side, reach or geometry.depth)
        distance, radial, tangential, axial = foot
        tangential *= side
        if geometry.gaps:
            on_land = np.array([entry.is_cylinder for entry in geometry.outline])[segment]
            turns, side = np.where(on_land, own, (turns, side))
        result.distance[part], result.segment[part], result.side[part] = distance, segment, side
        result.tooth[part] = (-turns).astype(np.int64) % geometry.teeth
        result.normal[part, 0] = (radial * x - tangential * y) / radius
        result.normal[part, 1] = (radial * y + tangential * x) / radius
        result.normal[part, 2] = axial
    return result


def _beside_gaps(geometry: Geometry, turns: Array, side: Array, angle: Array) -> tuple[Array, Array, Array]:
    """A point over a gap is folded beside the nearest flank, whose tip or root cylinder runs on beneath it."""
    half = (side < 0) - 2 * turns.astype(np.int64)
    half += geometry.gaps.steps_to_flank[half % (2 * geometry.teeth)]
    new_turns, new_side = -(half // 2), 1.0 - 2 * (half % 2)
    return new_turns, new_side, new_side * (side * angle + (turns - new_turns) * geometry.pitch)


def _search_design(geometry: Geometry, points: Folded, side: Array, reach: float) -> tuple[Foot, Array]:
    """Each point is turned back by the design at its own place, and the design at its foot then corrects that."""
    turn = geometry.design_turn(side, points.radius, points.z)
    foot, segment = _search(geometry, points._replace(angle=points.angle - turn), reach)
    flank = np.array([entry.region == FLANK for entry in geometry.outline])[segment]
    return on_design(geometry, points, side, turn, foot, flank), segment


def _search(geometry: Geometry, points: Folded, reach: float) -> tuple[Foot, Array]:
    radius, count = points.radius, len(points.radius)
    inner, outer = geometry.radii
    beyond = radius - np.clip(radius, inner, outer)
    best = Foot(geometry.sense * beyond, np.full(count, float(geometry.sense)), np.zeros(count), np.zeros(count))
    segment = np.where(best.distance > 0, 0, len(geometry.outline) - 1).astype(np.uint8)
    gap = np.where(np.abs(beyond) > reach, -1.0, np.inf)
    angle = points.angle + geometry.crown(points.z) if geometry.crowning else points.angle
    # The least distance that one radian of angle can stand for, with a margin for the chord and for crowning.
    arm = (0.6 if geometry.crowning else 0.9) * np.minimum(radius, inner) / math.hypot(1, geometry.twist * outer)

    for feature in _features(geometry):
        rows = np.flatnonzero((feature.radii[0] - radius < gap) & (radius - feature.radii[1] < gap))
        above, aside = _outside(radius[rows], feature.radii), _outside(angle[rows], feature.angles) * arm[rows]
        rows = rows[np.sqrt(above * above + aside * aside) < gap[rows]]
        if not len(rows):
            continue
        foot = feature.project(points.take(rows))
        size = np.abs(foot.distance)
        nearer = size < gap[rows]
        rows = rows[nearer]
        gap[rows], segment[rows] = size[nearer], feature.segment
        for kept, found in zip(best, foot, strict=True):
            kept[rows] = found[nearer]
    return best, segment


def _outside(values: Array, span: tuple[float, float]) -> Array:
    return np.asarray(np.maximum(np.maximum(span[0] - values, values - span[1]), 0))


@lru_cache(maxsize=16)
def _features(geometry: Geometry) -> list[_Feature]:
    """Closed forms first: their distances spare most points the iterative ones."""
    closed, iterative, edges = [], [], []
    outline = geometry.outline
    for index, segment in enumerate(outline):
        project = _closed_form(geometry, segment)
        angles = segment.angles
        if segment.is_cylinder:
            angles = (-math.inf, angles[1]) if segment.region == Region.TIP else (angles[0], math.inf)
        if project is not None:
            closed.append(_Feature(index, segment.radii, angles, partial(project, geometry, segment)))
        else:
            iterative.append(_Feature(index, segment.radii, angles, partial(projections.swept, geometry, segment)))
        if index + 1 < len(outline) or not segment.is_cylinder:
            following = outline[index + 1] if index + 1 < len(outline) else None
            corner = segment.curve.point(1)
            owner = index + 1 if following is not None and following.region == Region.LEFT else index
            edge = partial(projections.edge, geometry, segment, following)
            edges.append(_Feature(owner, (abs(corner),) * 2, (float(np.angle(corner)),) * 2, edge))
    closed.sort(key=lambda feature: outline[feature.segment].is_cylinder)
    return closed + iterative + edges


def _closed_form(geometry: Geometry, segment: Segment) -> Callable[[Geometry, Segment, Folded], Foot] | None:
    if segment.is_cylinder:
        return projections.cylinder
    if geometry.crowning:
        return None
    if isinstance(segment.curve, Involute):
        return projections.involute
    return projections.plane if isinstance(segment.curve, Line) and not geometry.twist else None
