"""Which of the points that stand out of a part's faces lie on patches, judged by the flyers of all faces together."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.progress import checkpoint
from flankmap.core.fitting.robust import median
from flankmap.core.languages.message import msg
from flankmap.core.surface import flyers
from flankmap.core.surface.drafts import Draft
from flankmap.core.surface.sheet import Edge, Grid

_FAR_OUT = 3.0
"""Times the threshold for outliers."""
_FLYERS_ON_PATCHES = 0.05
_STRIP_SPREAD = 2.5
"""On the strip where a chamfer runs into the flank, a point this many times lower than the usual one is a flyer."""
_SIGNS = (1, -1)
_STEP = msg("Searching the whole flanks")

Masks = dict[int, list[Array]]
"""For the points above the form (1) and those below it (-1), a mask for each face."""


def on_patches(
    grid: Grid, drafts: Sequence[Draft], overruns: Mapping[Edge, float], scanned: bool, exact: bool
) -> list[Array]:
    """A mask for each face. `overruns` are those of `trim_edges`. `exact` points, a prediction's, have no flyers."""
    outlying = {sign: [draft.beyond(sign) for draft in drafts] for sign in _SIGNS}
    found = outlying
    if not exact:
        in_cells = sum((draft.kept_counts(grid) for draft in drafts), np.zeros(grid.shape, int))
        found = _patches(grid, drafts, in_cells, outlying, scanned)
        for sign in _SIGNS if scanned else ():
            far = _far_patches(grid, drafts, in_cells, sign, outlying[sign])
            found[sign] = list(map(np.logical_or, found[sign], far))
    masks = list(map(np.logical_or, *found.values()))
    for edge, depth in overruns.items():
        for draft, mask in zip(drafts, masks, strict=True):
            # The strip may be too thin to be a patch on any one face.
            strip = draft.beyond(-1) & (grid.sheet.inward(edge, draft.points.s, draft.points.z) <= depth)
            if strip.any():
                mask |= strip & (draft.residual > _STRIP_SPREAD * median(draft.residual[strip]))
    return masks


def _patches(grid: Grid, drafts: Sequence[Draft], in_cells: Array, outlying: Masks, scanned: bool) -> Masks:
    cells = [draft.cells for draft in drafts]
    rates = {sign: flyers.flyer_rates(grid, cells, in_cells, masks) for sign, masks in outlying.items()}
    total = sum(int(np.count_nonzero(mask)) for masks in outlying.values() for mask in masks)

    def coherent(sign: int, draft: Draft, mask: Array) -> Array:
        checkpoint(_STEP)
        if scanned:
            return flyers.coherent_in_scan(grid, draft.cells, rates[sign], total, mask)
        return flyers.coherent_in_plan(draft.points, mask)

    found = {sign: list(map(partial(coherent, sign), drafts, outlying[sign])) for sign in _SIGNS}
    if not any(mask.any() for masks in found.values() for mask in masks):
        return found
    # A fault that all teeth share has raised the rates so far. The true flyers are those outside the patches.
    lone = {sign: [mask & ~own for mask, own in zip(outlying[sign], found[sign], strict=True)] for sign in _SIGNS}
    rates = {sign: flyers.flyer_rates(grid, cells, in_cells, masks) for sign, masks in lone.items()}
    expected = sum(
        float(rates[sign].flat[own[mask]].sum())
        for sign in _SIGNS
        for own, mask in zip(cells, found[sign], strict=True)
    )
    # Where the patches are so small that hardly a flyer can have hit one, every point of them counts.
    if expected <= _FLYERS_ON_PATCHES:
        return found

    def cleaned(sign: int, draft: Draft, patch: Array) -> Array:
        checkpoint(_STEP)
        in_scan = partial(flyers.crowded_in_scan, grid, draft.cells, rates[sign])
        together = in_scan if scanned else partial(flyers.coherent_in_plan, draft.points)
        return flyers.without_flyers(patch, together, sign * draft.residual, draft.threshold)

    return {sign: list(map(partial(cleaned, sign), drafts, found[sign])) for sign in _SIGNS}


def _far_patches(grid: Grid, drafts: Sequence[Draft], in_cells: Array, sign: int, outlying: list[Array]) -> list[Array]:
    """A wavy face has so many outliers that a small patch proves little among them. Far out there are fewer."""
    far = [
        mask & (sign * draft.residual > _FAR_OUT * draft.threshold) if mask.any() else mask
        for draft, mask in zip(drafts, outlying, strict=True)
    ]
    if not (total := sum(int(np.count_nonzero(mask)) for mask in far)):
        return far
    rates = flyers.flyer_rates(grid, [draft.cells for draft in drafts], in_cells, far)

    def patches(draft: Draft, mask: Array) -> Array:
        found = flyers.coherent_in_scan(grid, draft.cells, rates, total, mask)
        if not found.any():
            return found
        together = partial(flyers.crowded_in_scan, grid, draft.cells, rates)
        return flyers.without_flyers(found, together, sign * draft.residual, _FAR_OUT * draft.threshold)

    return list(map(patches, drafts, far))
