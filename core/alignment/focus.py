"""Thinning out what swamps the teeth, once their position is roughly known."""

import numpy as np

from flankmap.core.alignment.contact import Target
from flankmap.core.alignment.field import distance_field
from flankmap.core.base.arrays import LONG_CHUNK, Array, chunks, sample
from flankmap.core.fitting.pose import Pose
from flankmap.core.fitting.robust import median

_GLANCE, _SAMPLE = 3000, 30_000
"""Points that tell whether the teeth are swamped, and points of their ring that tell by what."""
_MID_DEPTH, _RING = 0.35, 1.25
"""In tooth depths from the mean radius: where only flanks belong, and how far a wrong tip or root is still sought."""
_ON_FLANK = 0.04
"""In tooth depths, to each side of the flanks' common offset."""
_OFFSETS = 30
_FLANK_SHARE, _PURE = 0.12, 0.7
"""The teeth are swamped with a smaller share of all points on their middle, or of the points at that depth."""
_FEWEST, _FEWEST_ON_FLANKS = 500, 30
"""A smaller cloud was probed, and each of its points counts."""
_SLICE_DEPTHS, _SLICE_LENGTHS = 0.03, 0.05
"""The ring is cut into slices no thicker than either share, of the tooth depth and of the length."""
_ABOVE_USUAL, _BY_CHANCE = 4, 5
"""A slice holds another surface if so many times the usual number of its points miss the flanks, and so many more."""
_MOST_SLICES = 1_000_000
"""It bounds the memory where a far stray lies on a flank's extension."""
_OF_A_SLICE, _OF_ALL_SLICES = 0.08, 0.4
"""Other surfaces keep so many points for each of the teeth's. That still shows an end face."""


def focused(target: Target, points: Array, pose: Pose) -> Array:
    """The points themselves, unless the teeth are swamped: then all of theirs, and a few of what adjoins them."""
    if len(points) < _FEWEST:
        return points
    _, middle, on = _on_flanks(target, sample(points, _GLANCE), pose)
    if on.mean() > _FLANK_SHARE and on.sum() > _PURE * middle.sum():
        return points
    geometry = target.geometry
    rows, z = _in_ring(target, points, pose)
    if not len(rows):
        return points
    heights, middle, on = _on_flanks(target, points[sample(rows, _SAMPLE)], pose)
    if on.sum() < _FEWEST_ON_FLANKS:
        return points
    step, start = min(_SLICE_DEPTHS * geometry.depth, _SLICE_LENGTHS * geometry.length), heights[on].min()
    # The first and the last slice take all that lies far beyond the flanks.
    spare = int((geometry.length + geometry.depth + target.probe_radius) / step) + 2
    count = min(int(np.ptp(heights[on]) / step), _MOST_SLICES) + 2 * spare

    def sliced(z: Array) -> Array:
        return np.asarray(np.clip((z - start) / step + spare, 0, count - 1), np.intp)

    hits, misses = (np.bincount(sliced(heights[own]), minlength=count) for own in (on, middle & ~on))
    first, last = best_run(hits - misses)
    if hits[first : last + 1].sum() < _FEWEST_ON_FLANKS:
        return points
    beside = step * np.maximum(first - np.arange(count), np.arange(count) - last)
    usual = np.maximum(_ABOVE_USUAL * median(misses[first : last + 1]) + _BY_CHANCE, (1 - _PURE) * hits)
    own = (beside <= 0) & (misses <= usual)
    near = beside < max(geometry.length - step * (last - first), 0) + geometry.depth / 2 + target.probe_radius
    index = sliced(z)
    counts = np.bincount(index, minlength=len(own))
    wanted = np.minimum(counts, _OF_A_SLICE * counts[own].sum()) * (near & ~own)
    wanted *= min(_OF_ALL_SLICES * counts[own].sum() / max(wanted.sum(), 1), 1)
    share = np.where(own, 1, wanted / np.maximum(counts, 1))
    return np.asarray(points[rows[np.random.default_rng(0).random(len(rows)) < share[index]]])


def best_run(gains: Array) -> tuple[int, int]:
    """The first and the last index of the shortest run with the greatest sum."""
    sums = np.append(0, np.cumsum(gains))
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    return stop - int(sums[stop::-1].argmin()), stop - 1


def _on_flanks(target: Target, points: Array, pose: Pose) -> tuple[Array, Array, Array]:
    """The points' heights, which of them lie at mid depth, and which of those on the flanks."""
    geometry, field = target.geometry, distance_field(target.geometry, target.probe_radius)
    x, y, z = pose.local(points).T
    radius = np.hypot(x, y)
    deviation = field.at(radius, np.arctan2(y, x) - geometry.twist * z)[0]
    middle, reach = np.abs(radius - field.mean_radius) < _MID_DEPTH * geometry.depth, _ON_FLANK * geometry.depth
    near = middle & (np.abs(deviation) < target.limit)
    # Each slice has one vote on the flanks' offset, so that a face has no more.
    _, slices, counts = np.unique(z[near] // reach, return_inverse=True, return_counts=True)
    votes, edges = np.histogram(deviation[near], _OFFSETS, (-target.limit, target.limit), weights=1 / counts[slices])
    offset = edges[1 + (votes[:-1] + votes[1:]).argmax()]
    return z, middle, middle & (np.abs(deviation - offset) < reach)


def _in_ring(target: Target, points: Array, pose: Pose) -> tuple[Array, Array]:
    """The rows and the heights of the points about as far from the axis as the teeth."""
    geometry, rows, heights = target.geometry, [], []
    for part in chunks(len(points), LONG_CHUNK):
        x, y, z = pose.columns(points[part])
        inside = np.abs(np.sqrt(x * x + y * y) - geometry.mean_radius) < _RING * geometry.depth + target.probe_radius
        rows.append(part.start + np.flatnonzero(inside))
        heights.append(z[inside])
    return np.concatenate(rows), np.concatenate(heights)
