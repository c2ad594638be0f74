"""Scatter that is alike over small patches, as a scanner's smoothing makes it, or a cast or sintered skin.

It is told from the form of the teeth by being on all faces, and by fading within a few points in every direction.
Feed marks and other waves run on in some direction.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.fitting.robust import MAD_TO_SIGMA, centre_and_scatter, median
from flankmap.core.surface.local import find_waves
from flankmap.core.surface.sheet import Grid, SheetPoints

FACES, FEWEST_POINTS = 8, 150
"""So many faces are looked at, if they have so many points."""
_SOUND = 4.0
"""Times the scatter. A point farther out is a defect's or a flyer, and is left out."""
_LEAST_SHARE, _LEAST_HEIGHT = 0.05, 0.3
"""Of the points' variance, and µm: fainter patches change no value."""
_SIGNIFICANT, _CHANCE = 5.0, 3.5
"""Standard errors: by which neighbours must be alike, and by which far points may seem so."""
_FADED = 0.2
"""Of the neighbours' covariance: what may be left of it beyond a patch."""
_LEAST_LEFT = 0.2
_WIDEST = 12
"""Cells from the middle of a patch to its edge."""


@dataclass(frozen=True)
class PatchyScatter:
    """Standard deviations in µm."""

    total: float
    """Of one point."""
    height: float
    """Of the part that neighbours share."""
    effective: float
    """Independent points would need this scatter to give means that are as uncertain."""
    width: float
    """Of a patch, in mm."""


def patchy_scatter(grid: Grid, faces: Sequence[tuple[SheetPoints, Array, Array]]) -> PatchyScatter | None:
    """From each face's points, their cells and their residuals about the smooth form. None if neighbours are independent."""
    if not any(_neighbours_alike(grid, cells, residual) for _, cells, residual in faces[-2:]):
        return None
    plain = [
        (cells, find_waves(grid, points.s, points.z, residual, centre_and_scatter(residual)[1])[1])
        for points, cells, residual in faces
    ]
    # The mean across a narrow face is mostly patch, so it is taken for form only if that leaves patches to be found.
    return _found(grid, plain, (0, 1)) or _found(grid, plain, (int(np.argmax(grid.shape)),))


def _found(grid: Grid, faces: Sequence[tuple[Array, Array]], axes: tuple[int, ...]) -> PatchyScatter | None:
    """What runs the whole way along one of these `axes` is form."""
    widest = min(*(grid.shape[axis] // 4 for axis in axes), min(grid.shape) // 3, _WIDEST)
    each = sorted((_pairs(grid, *face, axes, 2 * widest) for face in faces), key=lambda own: own[2] / own[3])
    # The roughest faces may be damaged.
    products, pairs, squares, count = (
        np.sum(own, axis=0) for own in zip(*each[: len(each) - len(each) // 4], strict=True)
    )
    variance, lags = squares / count, np.abs(np.arange(-2 * widest, 2 * widest + 1))
    apart = np.maximum(lags[:, None], lags)
    near_pairs = max(float(pairs[apart <= 1].sum()), 1)
    shared = float(products[apart <= 1].sum()) / near_pairs
    if shared < max(variance * max(_LEAST_SHARE, _SIGNIFICANT * math.sqrt(2 / near_pairs)), _LEAST_HEIGHT**2):
        return None

    def within(reach: int) -> float:
        """What a point shares with all others so near. The means along the axes took a part of it with them."""
        left = math.prod(1 - (2 * reach + 1) / grid.shape[axis] for axis in axes)
        return max(float(products[apart <= reach].sum()) / count / left, 0) if left > _LEAST_LEFT else 0.0

    for reach in range(1, widest + 1):
        # The faint rim of a patch is wide, and so counts for much.
        together = max(map(within, range(reach, 2 * reach + 1)))
        ring = (apart > reach) & (apart <= 2 * reach + 1)
        chance = _CHANCE * np.sqrt(variance * (variance + together) * pairs[ring])
        # Waves would widen the room for chance themselves, so it has a bound.
        room = _FADED * shared * pairs[ring] + np.minimum(chance, _FADED * shared * pairs[ring].max())
        if (np.abs(products[ring]) <= room).all():
            closest = float(products[apart == 0].sum() / max(pairs[apart == 0].sum(), 1))
            height = math.sqrt(min(max(shared, closest), variance))
            width = 2 * reach * math.sqrt(math.prod(grid.steps))
            return PatchyScatter(math.sqrt(variance), height, math.sqrt(variance + together), width)
    return None


def _neighbours_alike(grid: Grid, cells: Array, residual: Array) -> bool:
    """A quick look that spares most scans the search."""
    residual = residual.clip(*_SOUND * MAD_TO_SIGMA * median(np.abs(residual)) * np.array([-1, 1]))
    sums, counts = grid.block_sums(cells, 2, residual)
    squares = float(residual @ residual)
    return bool((sums**2).sum() - squares > _LEAST_SHARE * squares / len(cells) * (counts * (counts - 1)).sum())


def _pairs(
    grid: Grid, cells: Array, residual: Array, axes: tuple[int, ...], reach: int
) -> tuple[Array, Array, float, int]:
    """By how many cells two points lie apart: the sum of their products, and their number. Then the same for one point."""
    centre, scatter = centre_and_scatter(residual)
    sound = np.abs(residual - centre) <= _SOUND * scatter
    cells, residual = cells[sound], residual[sound]
    for axis in axes:
        line = np.divmod(cells, grid.shape[1])[1 - axis]
        residual = residual - (np.bincount(line, residual) / np.maximum(np.bincount(line), 1))[line]
    size, lags = [max(count, reach + 1) + reach for count in grid.shape], np.arange(-reach, reach + 1)
    products, pairs = (
        np.fft.irfft2(np.abs(np.fft.rfft2(grid.sums(cells, own), size)) ** 2, size)[np.ix_(lags, lags)]
        for own in (residual, None)
    )
    squares = float(residual @ residual)
    products[reach, reach] -= squares
    pairs[reach, reach] -= len(cells)
    return products, np.maximum(pairs, 0), squares, len(cells)
