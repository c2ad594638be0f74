"""A face's local relief: the patches that stand out of its smooth form and its waves by more than the scatter explains."""

import math
from collections.abc import Sequence

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.fitting.robust import median, scatter_about_zero
from flankmap.core.surface.drafts import LEAST_RELIEF, Draft, draft_of
from flankmap.core.surface.sheet import Grid, Windows, grown
from flankmap.core.surface.smooth import FEW, KEPT

_WINDOWS = ((0, 0), (1, 1), (2, 2), (3, 3), (4, 4), (6, 6), (9, 9), (0, 4), (4, 0), (0, 13), (13, 0))
"""Cells to either side. A small window finds what is high, and a large one what is low and broad."""
_FALSE_ALARMS = 0.01
"""How often scatter alone may make a patch, on all of a part's faces together."""
_TRIALS = 3.0
"""The windows about a cell overlap, and count as so many independent ones."""
_LEAST_SIGNIFICANT = 5.2
"""Standard errors. Few points make few windows, but they also tell their scatter less well."""
_MOST_WIDENED, _SAMPLED_FACES = 1.25, 8
"""Waves that are too shallow to be found act like more scatter. Those that add more than this are relief themselves."""
_DISCOUNT = 2.5
"""Standard errors that come off a mean: about what taking the highest of many windows adds to it."""
_FEWEST = 3
_ROUNDING = 1e-7
"""What the running sums may leave in an empty window."""
_SCREEN_LOSS = 1.45
"""Standard errors that a patch may lose in the quick look, whose blocks fit it less well than a window does."""
_FOUND = 2.5
"""Nine in ten rounded patches are found if their peak is so many times the least significant mean of their points."""
_BENDING, _RIM, _SKIRT = ((3, 3), (6, 6)), 3.5, 2
"""A patch that shows in these windows bends the form. Its rim has so many standard errors, and its skirt so many cells."""
_MOST_LEFT_OUT, _MOST_BENT = 0.5, 2.0
"""What takes a greater share of the points, or spreads them by more times their scatter, is no single patch."""


def significance(grid: Grid, drafts: Sequence[Draft]) -> float:
    """The standard errors from which a window's mean is a patch. The more windows a part has, the farther chance gets."""
    cells = sum(min(math.prod(grid.shape), 2 * len(draft.cells)) for draft in drafts)
    # The far tail of the normal distribution, solved for its place.
    square = -2 * math.log(_FALSE_ALARMS / (2 * _TRIALS * max(cells, 1)))
    by_chance = math.sqrt(square - math.log(2 * math.pi * square))
    spreads = [
        scatter_about_zero(draft.residual) / draft.scatter
        for draft in drafts[:: len(drafts) // _SAMPLED_FACES | 1]
        if len(draft.residual) >= FEW
    ]
    return max(by_chance, _LEAST_SIGNIFICANT) * float(np.clip(median(spreads or [1]), 1, _MOST_WIDENED))


def least_height(scatter: float, significant: float) -> float:
    """In µm, over the root of its number of points: a rounded patch that is lower may stay hidden in the scatter."""
    return _FOUND * significant * scatter


def is_quiet(grid: Grid, cells: Array, residual: Array, scatter: float, significant: float) -> bool:
    """A quick look that spares most faces the search."""
    # Waves shorter than a block cancel in its mean, but they widen the spread.
    if residual @ residual > len(residual) * scatter**2 * (1.15 + 8 / math.sqrt(len(residual))):
        return False
    blocks, bound = np.array(grid.block_sums(cells, 2, residual)), ((significant - _SCREEN_LOSS) * scatter) ** 2
    for step in (1, 2, 2):
        # Blocks of 4, 8 and 16 cells a side. They overlap by half, so that no patch is shared out among four of them.
        blocks = blocks[:, ::step, ::step].copy()
        blocks[:, :-1] += blocks[:, 1:]
        blocks[:, :, :-1] += blocks[:, :, 1:]
        if (blocks[0] * blocks[0] > bound * blocks[1]).any():
            return False
    return True


class _Means:
    """Of some of a face's points, over windows. Where the scatter is uneven, a noisy point weighs less."""

    def __init__(self, grid: Grid, cells: Array, residual: Array, gains: Array | None) -> None:
        sums, self.in_cells = grid.sums(cells, residual), grid.sums(cells)
        self.sums, self.counts = Windows(sums if gains is None else sums / gains), Windows(self.in_cells)
        self.weights = None if gains is None else Windows(self.in_cells / gains**2)

    def __call__(self, window: tuple[int, int]) -> tuple[Array, Array, Array]:
        """The means, their standard errors for a scatter of 1, and their numbers of points."""
        count = self.counts(*window)
        weight = np.where(count > 0.5, count if self.weights is None else self.weights(*window), 1)
        return self.sums(*window) / weight, 1 / np.sqrt(weight), count

    def may_exceed(self, window: tuple[int, int], bound: float) -> bool:
        """Whether any mean is so many standard errors. Most windows have none, and this is quicker than all their means."""
        sums, weights = self.sums(*window), (self.weights or self.counts)(*window)
        return bool((sums * sums > bound**2 * weights + _ROUNDING).any())


def local_relief(
    grid: Grid, draft: Draft, residual: Array, coherent: Array, scatter: float, significant: float
) -> Array | None:
    """At each node, the most that any window about it proves, in µm; None if nothing is significant."""
    relief, cells, plain = np.zeros(grid.shape), draft.cells, coherent
    if coherent.any():
        # Plain patches are measured apart from the sound points, so that neither spreads into the other. But those
        # of their points that stand out less belong to them too, or the scatter's share would count on one side only.
        level = _Means(grid, cells[coherent], residual[coherent], None)((1, 1))[0].take(cells)
        plain = coherent | (2 * residual * level > level * level + LEAST_RELIEF**2)
        means, every = _Means(grid, cells[plain], residual[plain], draft.gains), grid.sums(cells)
        on_patch = (means.in_cells > 0) | ((every == 0) & (2 * means.counts(1, 1) > Windows(every, 1)(1, 1)))
        for window in _WINDOWS[:3]:
            mean, error, _ = means(window)
            _raise(relief, mean, scatter * error, on_patch)
    means = _Means(grid, cells[~plain], residual[~plain], draft.gains)
    for window in _WINDOWS:
        if not means.may_exceed(window, significant * scatter):
            continue
        mean, error, count = means(window)
        error *= scatter
        _raise(relief, mean, error, (np.abs(mean) > significant * error) & (count > _FEWEST - 0.5))
    return relief if relief.any() else None


def _raise(relief: Array, mean: Array, error: Array, significant: Array) -> None:
    proven = np.abs(mean) - _DISCOUNT * error
    better = significant & (proven > np.abs(relief))
    relief[better] = np.copysign(proven, mean)[better]


def unbend(grid: Grid, draft: Draft, scatter: float, significant: float) -> bool:
    """Fits a scanned face's form again without its plainest patch, if there is one, and says whether it did.

    A patch that lies within a few times the scatter counts in the fit. The form then sinks into it, and swings out
    elsewhere, which would pass for waves or for an error of the opposite kind.
    """
    if scatter_about_zero(draft.residual) > _MOST_BENT * scatter:
        return False
    fitted = np.abs(draft.residual) < KEPT * scatter
    means = _Means(grid, draft.cells[fitted], draft.residual[fitted], None)
    each = (mean / (scatter * error) for mean, error, _ in map(means, _BENDING))
    scores = max(each, key=lambda own: np.abs(own).max())
    peak = scores.flat[np.abs(scores).argmax()]
    if abs(peak) < significant:
        return False
    on = grown(scores * np.sign(peak) > _RIM, _SKIRT, _SKIRT).take(draft.cells)
    if on.mean() > _MOST_LEFT_OUT:
        return False
    smooth, (s, z, deviation) = draft_of(grid, draft.points.take(~on), True).smooth, draft.points
    u = grid.sheet.position(s)
    form = smooth(u, z)
    residual = (deviation - form) / (1 if draft.gains is None else draft.gains.take(draft.cells))
    # On a face that has more than this one patch, a form may swing freely where its points were left out.
    if scatter_about_zero(residual[~on]) > _MOST_WIDENED * scatter or _bend(u, z, form) >= _bend(
        u, z, draft.smooth(u, z)
    ):
        return False
    draft.smooth, draft.residual = smooth, residual
    return True


def _bend(u: Array, z: Array, form: Array) -> float:
    """How far a form lies from its plane."""
    design = np.array([np.ones(len(u)), u - u.mean(), z - z.mean()])
    return float(np.abs(form - np.linalg.lstsq(design @ design.T, design @ form, rcond=None)[0] @ design).max())
