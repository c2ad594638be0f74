"""Broken edges. A chamfer, a scanner's rounding and a short tip all take material off an edge, and are no defects."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.fitting.robust import centre_and_scatter, median, quantiles
from flankmap.core.surface.sheet import Edge, Grid, Sheet, SheetPoints, grown

_ON_MOST_FACES = 0.6
"""Where this share of all faces' points lie low, both sides of the teeth are cut back alike, as on a lathe."""
_SHARED_DEPTH = 0.5
"""Of the tooth depth: how far such a cut may reach from an end, even if that is beyond the end zone."""
_ALONG_THE_EDGE = 0.6
"""The middle four fifths of the low points must span this share of an edge, or they are a chip and no chamfer."""
FEWEST = 4
_PLAINLY_LOW, _LEAST_LOW = 5.0, 10.0
"""Times the spread of a face's deviations, and µm."""
ONSET = 2.0
"""A chamfer begins at most this many times farther in than it must sink to be seen."""
HIDING = 2.0
"""µm. In more scatter than this, any edge may have a chamfer that is too small to be seen."""
_ENOUGH = 30
_OVERRUN_POINTS, _OVERRUN_SHARE = 30, 0.8


class Sorted(NamedTuple):
    """Points that are clear of chamfers."""

    points: SheetPoints
    core: Array
    """Which of them are clear of all edges' zones too."""
    level: tuple[float, float] | None = None
    """The centre and scatter of those, if they are enough."""


def sort_out(sheet: Sheet, points: SheetPoints, drawn: SheetPoints, scanned: bool) -> Sorted:
    """Of the `drawn` points.

    A chamfer's first points lie within the scatter. They would bend the face's form, and lead it down the chamfer.
    """
    core = sheet.clear_of({edge: edge.depth for edge in sheet.edges}, drawn)
    if np.count_nonzero(core) < _ENOUGH:
        return Sorted(drawn, core)
    centre, scatter = centre_and_scatter(drawn.deviation[core])
    drop = max(_PLAINLY_LOW * scatter, _LEAST_LOW)
    low = points.deviation < centre - drop
    some = np.count_nonzero(low) >= FEWEST
    breaks = {edge: own_break(sheet, edge, points, low) if some else 0.0 for edge in sheet.edges}
    hiding = scanned and scatter > HIDING
    onsets = {edge: min(depth + ONSET * drop * UM, edge.depth) for edge, depth in breaks.items() if depth or hiding}
    sound = sheet.clear_of(onsets, drawn)
    return Sorted(drawn.take(sound), core[sound], (centre, scatter))


def shared_breaks(
    grid: Grid, cells: Sequence[Array], low: Sequence[Array], steep: Sequence[Array]
) -> tuple[Array, Array]:
    """The cells near an end that lie low on nearly every face; and the same with the rim where they begin to.

    Beyond the edge's own zone, the points must also lie `steep`ly low: a gentle relief there belongs to the flank.
    """
    sheet = grid.sheet
    lows, steeps = (
        grid.sums(np.concatenate([own[mask] for own, mask in zip(cells, masks, strict=True)])) for masks in (low, steep)
    )
    near = np.zeros(grid.shape, bool)
    for edge in (edge for edge in sheet.edges if edge.axis):
        inward = sheet.inward(edge, grid.s[:, None], grid.z)
        near |= inward <= edge.depth
        near |= (inward <= min(_SHARED_DEPTH * sheet.depth, sheet.sizes[1] / 4)) & grown(2 * steeps > lows, 2, 2)
    found = near & (lows >= min(FEWEST, len(cells)))
    if found.any():
        found &= lows > _ON_MOST_FACES * sum(map(grid.sums, cells))
    return found, grown(found, 2, 2) & grown(near, 1, 1) if found.any() else found


def may_be_broken(sheet: Sheet, edge: Edge, faces: Sequence[SheetPoints], lows: Sequence[Array]) -> bool:
    """A quick look at the rows that lie low. A break's first few are not far outnumbered by the points outside them."""
    depths = np.concatenate(
        [sheet.inward(edge, own.s[rows], own.z[rows]) for own, rows in zip(faces, lows, strict=True)]
    )
    if len(depths := np.sort(depths[depths <= edge.depth])) < FEWEST:
        return False
    outside = accumulate(np.count_nonzero(sheet.inward(edge, own.s, own.z) < depths[FEWEST - 1]) for own in faces)
    return all(count < 2 * len(depths) for count in outside)


def own_break(sheet: Sheet, edge: Edge, points: SheetPoints, low: Array) -> float:
    """How far into this face the edge is broken, in mm; 0 if it is not."""
    if not may_be_broken(sheet, edge, [points], [low.nonzero()[0]]):
        return 0.0
    inward = sheet.inward(edge, points.s, points.z)
    rows = np.flatnonzero(inward <= edge.depth)
    # No more than this many lie outside its end.
    most = 2 * np.count_nonzero(low[rows])
    rows = rows[np.argpartition(inward[rows], most)[:most]] if 4 * most < len(rows) else rows
    rows = rows[np.argsort(inward[rows])]
    # It ends at the deepest low point outside which most points are low.
    within = np.flatnonzero(low[rows] & (2 * np.cumsum(low[rows]) > np.arange(1, len(rows) + 1)))
    broken = rows[: within[-1] + 1] if len(within) else rows[:0]
    broken = broken[low[broken]]
    if len(broken) < FEWEST:
        return 0.0
    along = points.s if edge.axis else points.z
    if np.ptp(quantiles(along[broken], 0.1, 0.9)) < _ALONG_THE_EDGE * np.ptp(along):
        return 0.0
    # Low points far inside the last of the chamfer's are a defect's.
    return min(float(inward[broken].max()), 1.2 * quantiles(inward[broken], 0.9)[0])


def run_in(outward: Array, residual: Array, threshold: float) -> float:
    """How far before its first low point a break may begin, in mm. A gentle one hides in the scatter for longer.

    The low points lie `outward` mm beyond that point.
    """
    least, on = ONSET * threshold * UM, outward > 0
    if np.count_nonzero(on) < FEWEST:
        return least
    fall = max(-median(residual[on]) - threshold, threshold)
    return max(least, ONSET * threshold * median(outward[on]) / fall)


def overrun(sheet: Sheet, edge: Edge, points: SheetPoints, low: Array) -> float:
    """How far from the edge a break of all faces ends that runs on beyond the edge's zone, in mm; 0 if it does not."""
    inward = sheet.inward(edge, points.s, points.z)
    rows = np.flatnonzero((inward > edge.depth) & (inward <= 2 * edge.depth))
    rows = rows[np.argsort(inward[rows])]
    surplus = np.cumsum(low[rows] - _OVERRUN_SHARE)
    last = int(np.argmax(surplus)) if len(rows) else 0
    return float(inward[rows[last]]) if last >= _OVERRUN_POINTS and surplus[last] > 0 else 0.0
