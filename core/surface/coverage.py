"""Where a scan has holes, and whether the points are a scan at all."""

import math

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.surface.sheet import Grid, Sheet, SheetPoints, Windows, grown, pooled
from flankmap.core.surface.smooth import FEW

_HOLE_POINTS, _STRIP_POINTS = 18, 14
"""An empty square, or an empty strip along an edge, is no accident if it should hold this many points."""
_LEAST_HOLE = 1.0
"""mm. Narrower gaps, as between a scanner's lines, are its spacing."""
_SURROUNDED, _SCANNED_SHARE = 7, 0.3
"""In a scan, this share of the occupied cells has so many of the nine around it occupied. Probed lines have none."""
_LINE_BINS, _CROWDED, _ON_LINES = (40, 160), 4, 0.85
"""Across and along. A bin with so many times its share of the points holds a line, and lines hold this share of a plan."""
_MOST_HELIX_BINS = 4
_POINTS_PER_CELL, _LEAST_CELL = 2.5, 0.5
_DEFECT_POINTS = 9
"""It takes about five points to tell a defect from flyers. One that usually holds so many has them nine times in ten."""


def is_scan(sheet: Sheet, points: SheetPoints) -> bool:
    """Whether the points spread over an area, and are not a probing plan's lines and spots."""
    if len(points.s) < FEW or _on_few_lines(points):
        return False
    cell = max(math.sqrt(_POINTS_PER_CELL * sheet.area / len(points.s)), min(_LEAST_CELL, sheet.sizes[0] / 4))
    row, column = (
        ((at - at.min()) / max(np.ptp(at), cell) * (max(round(np.ptp(at) / cell), 1) - 1e-6)).astype(np.intp)
        for at in points[:2]
    )
    occupied = np.zeros((row.max() + 1, column.max() + 1), bool)
    occupied[row, column] = True
    if occupied.shape[1] < 3 or np.ptp(points.s) < 0.15 * sheet.sizes[0]:
        return False
    around = Windows(np.pad(occupied, 1, "edge"), 1)(1, 1)[1:-1, 1:-1]
    return bool(np.mean(around[occupied] > _SURROUNDED - 0.5) > _SCANNED_SHARE)


def _on_few_lines(points: SheetPoints) -> bool:
    """On a small flank, sections that lie far apart still fill neighbouring cells."""
    across, along = (
        ((at - at.min()) * (count / max(np.ptp(at), 1e-9))).astype(np.intp)
        for at, count in zip(points[:2], _LINE_BINS, strict=True)
    )
    sections = _crowded(along, _LINE_BINS[1])
    others = across[~sections.take(along)]
    on_helices = np.sort(np.bincount(others) * _crowded(others, _LINE_BINS[0]))[-_MOST_HELIX_BINS:].sum()
    # A line may lie on the border of two bins. Any wider crowd is a strip of a scan.
    steps = np.diff(np.flatnonzero(sections))
    gaps = steps[steps > 1] * (np.ptp(points.z) / _LINE_BINS[1])
    thin = sections.any() and not (steps[1:] + steps[:-1] == 2).any() and (gaps > 2 * _LEAST_HOLE).all()
    return bool(thin and len(others) - on_helices < (1 - _ON_LINES) * len(along))


def _crowded(bins: Array, count: int) -> Array:
    return np.asarray(np.bincount(bins) >= max(_CROWDED * len(bins) / count, 3))


def holes(grid: Grid, counts: Array, density: float) -> Array:
    """The unseen cells of a face that has `density` points a mm² elsewhere."""
    sizes, steps = grid.sheet.sizes, grid.steps
    side = max(math.sqrt(_HOLE_POINTS / density), min(_LEAST_HOLE, sizes[0] / 2))
    across = min(side, sizes[0])
    rows, columns = (
        math.ceil((size / step - 1) / 2) for size, step in zip((across, side * side / across), steps, strict=True)
    )
    rows, columns = min(rows, (grid.shape[0] - 1) // 2), min(columns, (grid.shape[1] - 1) // 2)
    empty = np.zeros(grid.shape, bool)
    inner = slice(rows, grid.shape[0] - rows), slice(columns, grid.shape[1] - columns)
    # An empty window would hold a whole block of half its size.
    if not pooled(counts, rows + 1, columns + 1)[: grid.shape[0] // (rows + 1), : grid.shape[1] // (columns + 1)].all():
        empty[inner] = Windows(counts, max(rows, columns))(rows, columns)[inner] < 0.5
    unseen = grown(empty, rows, columns) if empty.any() else empty
    for axis in (0, 1):
        lines = counts.sum(axis=1 - axis)
        # A few strays do not cover a strip.
        filled = np.flatnonzero(lines > 0.05 * density * steps[axis] * sizes[1 - axis])
        if not len(filled):
            return np.ones(grid.shape, bool)
        least = max(_STRIP_POINTS / (density * steps[axis] * sizes[1 - axis]), np.diff(filled).max(initial=1) - 1)
        strips = unseen if axis == 0 else unseen.T
        if filled[0] - 0.5 > least:
            strips[: filled[0]] = True
        if len(lines) - filled[-1] - 1.5 > least:
            strips[filled[-1] + 1 :] = True
    return unseen


def smallest_defect(density: float) -> float:
    """The diameter in mm of the smallest patch that the points can show."""
    return math.sqrt(4 * _DEFECT_POINTS / (math.pi * density))
