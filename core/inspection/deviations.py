"""Measuring every point against the nominal surface."""

import math
from functools import partial

import numpy as np

from flankmap.core.alignment.align import Alignment
from flankmap.core.alignment.contact import Contact, Target
from flankmap.core.alignment.field import distance_field
from flankmap.core.base.arrays import LONG_CHUNK, UM, Array, chunks
from flankmap.core.base.parallel import in_parallel
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import FLANK, Region
from flankmap.core.parts.near_field import MANY, Fold, near_field
from flankmap.core.results.deviations import Deviations

EndFaces = tuple[float | None, float | None]

_NEAR_FIELD_ERROR = 1e-5
"""In tooth depths: more than the shortcut can miss a distance by."""
_STEP = msg("Measuring the deviations")


def deviations(target: Target, points: Array, alignment: Alignment) -> Deviations:
    count = len(points)
    result = Deviations(
        np.empty((count, 3), order="F"),
        np.empty(count),
        np.empty(count, np.uint8),
        np.empty(count, np.uint16),
        np.empty(count, bool),
    )

    def search(part: slice | Array) -> None:
        contact = target.contact(points[part], alignment.pose, depths=0)
        deviation, region = _classified(contact, alignment.ends.faces)
        off = region == Region.OFF
        result.points[part], result.region[part] = contact.local, region
        result.deviation[part] = np.where(off, np.nan, deviation / UM)
        result.mid_flank[part] = contact.on_mid_flank & ~off & (region != Region.END)
        result.tooth[part] = np.where(off, 0, contact.found.tooth + 1)

    if count < MANY:
        in_parallel(search, chunks(count), _STEP)
    else:
        shortcut = partial(_clear_cases, target, points, alignment, result)
        left = np.concatenate(in_parallel(shortcut, chunks(count, LONG_CHUNK), _STEP))
        in_parallel(search, (left[part] for part in chunks(len(left))), _STEP)
    return result


def _clear_cases(target: Target, points: Array, alignment: Alignment, result: Deviations, part: slice) -> Array:
    """Fill in the points that are nearer the surface than any border between regions, and return the others' rows."""
    geometry, ball, field = target.geometry, target.probe_radius, near_field(target.geometry)
    fold = field.fold(*alignment.pose.columns(points[part], out=result.points[part].T))
    distance, segment = field.distance(fold)
    size = np.abs(distance) + ball if ball else np.abs(distance)
    deviation = np.multiply(distance - ball if ball else distance, 1 / UM, out=result.deviation[part])

    lower, upper = alignment.ends.faces
    low = -target.end_margin if lower is None else max(lower - ball, -target.end_margin)
    high = geometry.length + target.end_margin
    high = high if upper is None else min(upper + ball, high)
    if geometry.end_chamfer is not None:
        low, high = max(low, geometry.end_chamfer.size), min(high, geometry.length - geometry.end_chamfer.size)
    farthest = np.abs(fold.z - (low + high) / 2)
    farthest += size
    clear = farthest < (high - low) / 2
    if field.reach + ball > target.limit:
        clear &= np.abs(deviation) < target.limit / UM

    # Sums of bytes are several times faster than looking them up.
    region, right = result.region[part], fold.anticlockwise ^ (geometry.sense > 0)
    region[:] = 0
    for index, entry in enumerate(geometry.outline):
        code = np.uint8(entry.region) + right.view(np.uint8) if entry.region == FLANK else np.uint8(entry.region)
        region += (segment == index).view(np.uint8) * code
    middle, half = target.mid_flank
    outside = np.abs(fold.radius - middle)
    outside -= half
    np.logical_and(region <= Region.RIGHT.value, outside < 0, out=result.mid_flank[part])
    clear &= np.abs(outside, out=outside) > size
    np.add(fold.tooth, 1, out=result.tooth[part], casting="unsafe")
    left = np.flatnonzero(~clear)
    rows, beyond = _plainly_on_ends(target, alignment.ends.faces, fold, distance, left)
    clear[rows], region[rows], deviation[rows], result.mid_flank[part][rows] = True, Region.END, beyond / UM, False
    return np.asarray(part.start + left[~clear[left]])


def _plainly_on_ends(target: Target, faces: EndFaces, fold: Fold, distance: Array, rows: Array) -> tuple[Array, Array]:
    """Those of the rows that their distance, or else a coarse table, shows to be far enough inside; and their deviations."""
    geometry, ball = target.geometry, target.probe_radius
    if geometry.gaps or geometry.end_chamfer is not None:
        return rows[:0], np.empty(0)
    radius, table = fold.radius.take(rows), distance_field(geometry, ball)
    beyond, from_face, possible = _at_the_ends(target, faces, radius, fold.z.take(rows))
    inside = -distance.take(rows) - _NEAR_FIELD_ERROR * geometry.depth
    deep = np.flatnonzero(np.isnan(inside) & possible)
    inside[deep] = -table.at(radius.take(deep), fold.angle.take(rows.take(deep)))[0] - table.worst_error
    plain = possible & (inside > np.maximum(np.fmin(from_face, target.limit), ball))
    return rows[plain], beyond[plain]


def _at_the_ends(target: Target, faces: EndFaces, radius: Array, z: Array) -> tuple[Array, Array, Array]:
    """How far points lie beyond the nominal end and off the measured face, and which of them may be that face's."""
    geometry, ball = target.geometry, target.probe_radius
    half, (lower, upper) = geometry.length / 2, (np.nan if face is None else face for face in faces)
    beyond = np.abs(z - half) - half - ball
    from_face = np.abs(np.where(z < half, z - lower + ball, z - upper - ball))
    clear_of_body = geometry.sense * (radius - geometry.body_radius) > np.abs(beyond) - 1e-6
    return beyond, from_face, clear_of_body & (np.abs(beyond) <= target.limit)


def _classified(contact: Contact, faces: EndFaces) -> tuple[Array, Array]:
    target, found = contact.target, contact.found
    geometry, z = target.geometry, contact.local[:, 2]
    half = geometry.length / 2
    foot_z = z - found.distance * found.normal[:, 2]
    region = geometry.regions(found.segment, found.side)
    region[~contact.near | (np.abs(foot_z - half) > half + target.end_margin)] = Region.OFF
    deviation = contact.deviation.copy()

    beyond, from_face, possible = _at_the_ends(target, faces, contact.radius, z)
    # At an end whose face was not measured, a point near a flank is that flank's, however near the end.
    on_end = possible & (found.distance < 0) & ((from_face < -deviation - 1e-7) | ~contact.near)
    region[on_end], deviation[on_end] = Region.END, beyond[on_end]
    if (cone := geometry.end_chamfer) is not None:
        from_cone = cone.distance(contact.radius, z) - target.probe_radius
        foot = contact.radius - geometry.sense * (from_cone + target.probe_radius) * math.cos(cone.angle)
        on_cone = (contact.deviation < 0) & (cone.cut(foot) > 0) & (np.abs(from_cone) <= target.limit)
        on_cone &= (np.abs(from_cone) < np.abs(deviation)) | (region == Region.OFF)
        region[on_cone], deviation[on_cone] = Region.END, from_cone[on_cone]
    return deviation, region
