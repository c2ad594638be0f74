"""Which outlying points are the surface's own, and which are a scanner's flyers.

Flyers fall at random among sound points. A defect displaces all the points on it, so outliers that are most of their
neighbourhood, and too many for chance, are kept.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.surface.sheet import Grid, SheetPoints, Windows, grown

_WINDOWS = ((1, 1), (2, 2), (3, 3), (0, 4), (4, 0), (0, 12), (12, 0))
"""Cells to either side: patches, and ridges across and along."""
_PEAK_WINDOWS = ((3, 3), (0, 12), (12, 0))
_MAJORITY, _FEWEST = 0.6, 3
_FALSE_ALARMS = 0.01
"""How often chance may put a patch of flyers together, on a whole part."""
_FALSE_PEAKS = 0.002
"""How often a flyer on a patch may pass for its peak."""
_LEAST_RATE, _MOST_RATE = 3e-4, 0.12
"""Of flyers among the points: a normal scatter's own tail, and what is a defect of all teeth rather than flyers."""
_LEVEL_STEP = 1.5
_FEW_OUTLIERS = 40
_NEIGHBOURS, _MOST_COMPARED = 4, 4_000_000


def flyer_rates(grid: Grid, cells: Sequence[Array], every: Array, outlying: Sequence[Array]) -> Array:
    """By cell. They crowd along the edges of all teeth alike, so each row and column has a rate of its own.

    `every` counts the points of all faces in each cell.
    """
    out = [own[mask] for own, mask in zip(cells, outlying, strict=True)]
    face, places = np.repeat(np.arange(len(out)), list(map(len, out))), np.divmod(np.concatenate(out), grid.shape[1])
    rates = []
    for axis, (line, lines) in enumerate(zip(places, grid.shape, strict=True)):
        each = np.bincount(face * lines + line, None, len(out) * lines).reshape(-1, lines)
        # The face that has the most is left out, or a small defect would pass for flyers by its own points.
        rates.append((each.sum(axis=0) - each.max(axis=0)) / np.maximum(every.sum(axis=1 - axis), 1))
    least = max(len(face) / max(every.sum(), 1), _LEAST_RATE)
    return np.asarray(np.maximum(rates[0][:, None], rates[1]).clip(least).clip(max=_MOST_RATE))


@cache
def _log_factorials(most: int) -> Array:
    return np.concatenate([[0], np.cumsum(np.log(np.arange(1, most + 1)))])


def _log_chance(some: Array, every: Array, rate: Array) -> Array:
    """That flyers at this rate give a flyer so many companions among its neighbours."""
    logs = _log_factorials(1 << int(every.max()).bit_length())
    return np.asarray(logs[every - 1] - logs[some - 1] - logs[every - some] + (some - 1) * np.log(rate))


def coherent_in_scan(grid: Grid, cells: Array, rates: Array, total: int, outlying: Array) -> Array:
    """A mask of the points. `outlying` are all on one side of the form; `total` counts the whole part's."""
    found = np.zeros(len(cells), bool)
    rows = np.flatnonzero(outlying)
    if len(rows) < _FEWEST:
        return found
    at = cells[rows]
    if not _may_crowd(grid, at):
        return found
    outliers = Windows(grid.sums(at))
    crowds = {window: some for window in _WINDOWS if (some := outliers.counts(at, *window)).max() >= _FEWEST}
    if not crowds:
        return found
    points = Windows(grid.sums(cells))
    for window, some in crowds.items():
        every = points.counts(at, *window)
        unlikely = _log_chance(some, every, rates.ravel()[at]) < math.log(_FALSE_ALARMS / (len(_WINDOWS) * total))
        found[rows] |= (some >= _FEWEST) & (some > _MAJORITY * every) & unlikely
    # At a patch's rim, half of each window lies outside it.
    for _ in range(2 if found.any() else 0):
        found[rows] = grown(grid.sums(cells[found]) > 0, 2, 2).ravel()[at]
    return found


def _may_crowd(grid: Grid, cells: Array) -> bool:
    """The few outliers of a normal scatter seldom share a window, which spares summing over the whole grid."""
    if len(cells) > _FEW_OUTLIERS:
        return True
    across, along = (np.abs(own - own[:, None]) for own in np.divmod(cells, grid.shape[1]))
    rows, columns = np.array(_WINDOWS).T[:, :, None, None]
    return bool(((across <= rows) & (along <= columns)).sum(axis=2).max() >= _FEWEST)


def crowded_in_scan(grid: Grid, cells: Array, rates: Array, outlying: Array) -> Array:
    """Within a patch that is already found, less proof will do: a few of them together are its peak."""
    found, rows = np.zeros(len(cells), bool), np.flatnonzero(outlying)
    if len(rows) >= _FEWEST:
        at = cells[rows]
        outliers, points = Windows(grid.sums(at)), Windows(grid.sums(cells))
        for window in _PEAK_WINDOWS:
            some, every = outliers.counts(at, *window), points.counts(at, *window)
            found[rows] |= (some >= _FEWEST) & (_log_chance(some, every, rates.ravel()[at]) < math.log(_FALSE_PEAKS))
    return found


def without_flyers(found: Array, together: Callable[[Array], Array], heights: Array, threshold: float) -> Array:
    """The points of patches, without a flyer that happens to lie on one: each needs others of half its own height.

    `together` picks, out of a mask of high points, those that are not alone.
    """
    level = threshold * _LEVEL_STEP
    while (high := found & (heights > _LEVEL_STEP * level)).any():
        found = found & (~high | together(heights > level))
        level *= _LEVEL_STEP
    return found


def coherent_in_plan(points: SheetPoints, outlying: Array) -> Array:
    """On probed lines the cells say little: an outlier is kept if half of its nearest points stand out with it."""
    found, rows = np.zeros(len(outlying), bool), np.flatnonzero(outlying)
    if len(rows) < _FEWEST or len(outlying) <= _NEIGHBOURS:
        return found
    if len(rows) * len(outlying) > _MOST_COMPARED:
        return outlying
    distance = np.hypot(points.s[rows, None] - points.s, points.z[rows, None] - points.z)
    nearest = np.argpartition(distance, _NEIGHBOURS, axis=1)[:, : _NEIGHBOURS + 1]
    found[rows] = outlying[nearest].sum(axis=1) > _NEIGHBOURS / 2
    return found
