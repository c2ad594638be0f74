"""Scatter that is not the same everywhere, or not normal: it grows where a scanner sees badly, and it has long tails."""

import math
from collections.abc import Sequence

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.fitting.robust import MAD_TO_SIGMA, median
from flankmap.core.surface.sheet import Grid, Windows

_LEAST_SCATTER = 0.3
"""µm. In less, neighbours differ by the slope of the form more than by noise."""
_FAR, _FLYER = 3.0, 6.0
"""Times the scatter: the tails begin here, and from here on a lone point is dropped anyway."""
_NORMAL_TAIL = math.erfc(_FAR / math.sqrt(2))
_WINDOWS = ((0, 13), (13, 0), (0, 4), (4, 0), (1, 1), (3, 3))
"""Blocks of two by two cells, to either side."""
_WIDE, _SIGNIFICANT = 1.5, 4.5
"""Points beyond so many times the usual scatter are counted; and by so many standard errors they must be too many."""
_MOST = 6.0
"""No place is taken to scatter more than so many times the usual."""
_MOST_TAIL = 2.0


def _tail_share(residual: Array, scatter: float) -> float:
    """Of the points in both tails, as far as the lighter tail proves it. A defect fills only one."""
    size = np.abs(residual)
    far = residual[(size > _FAR * scatter) & (size <= _FLYER * scatter)]
    lighter = min(np.count_nonzero(far > 0), np.count_nonzero(far < 0))
    return 2 * max(lighter - math.sqrt(lighter), 0) / max(len(residual), 1)


def tail_factor(residual: Array, scatter: float) -> float:
    """How much wider a normal scatter would have to be to put as many points far out."""
    share = _tail_share(residual, scatter) if scatter > _LEAST_SCATTER else 0
    if share <= 2 * _NORMAL_TAIL:
        return 1.0
    from statistics import NormalDist

    return min(_FAR / -NormalDist().inv_cdf(share / 2), _MOST_TAIL)


def scatter_gains(grid: Grid, faces: Sequence[tuple[Array, Array]], scatter: float) -> Array | None:
    """By cell, how many times the usual scatter the faces have there; None if it is even.

    Each face has its points' cells and residuals. Only differences between neighbours count, so that form does not.
    """
    if scatter < _LEAST_SCATTER or all(
        tail_factor(residual, scatter) == 1 for _, residual in faces[:: len(faces) // 4 + 1]
    ):
        return None
    blocks, shape = grid.blocks(2)
    places, sizes = [], []
    for cells, residual in faces:
        block = blocks[cells]
        count, total = np.bincount(block)[block], np.bincount(block, residual)[block]
        shared = count > 1
        places.append(block[shared])
        sizes.append((np.abs(count * residual - total) / np.sqrt(np.maximum(count * (count - 1), 1)))[shared])
    place, size = np.concatenate(places), np.concatenate(sizes)
    if not len(size):
        return None
    wide = size > _WIDE * MAD_TO_SIGMA * median(size)
    every, beyond = (Windows(np.bincount(place, own, math.prod(shape)).reshape(shape)) for own in (None, wide))
    factors = np.geomspace(1, _MOST, 20)
    shares, gains = np.array([math.erfc(_WIDE / factor / math.sqrt(2)) for factor in factors]), np.ones(shape)
    for window in _WINDOWS:
        count, some = every(*window), beyond(*window)
        # The points of a block share their differences, which halves what they tell.
        proven = some - shares[0] * count > _SIGNIFICANT * np.sqrt(2 * shares[0] * (1 - shares[0]) * count) + 1
        gains = np.maximum(gains, np.where(proven, np.interp(some / np.maximum(count, 1), shares, factors), 1))
    return gains.ravel()[blocks].reshape(grid.shape) if gains.max() > 1 else None
