"""Feed marks and the like on a face that was probed along lines.

The lines meet the marks at chance phases. A form that follows them swings far out between the lines, so such a face gets
a plain form through the middle of its marks, and on the lines its points speak for themselves.
"""

import math
from collections.abc import Sequence

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.fitting.robust import MAD_TO_SIGMA, scatter_about_zero, weighted_quantile
from flankmap.core.surface import edges
from flankmap.core.surface.drafts import LEAST_OUTLYING, OUTLYING, Draft
from flankmap.core.surface.sheet import Grid, Sheet, SheetPoints
from flankmap.core.surface.smooth import FEW, fit_plain, level_shares

_MARKED = 0.2
"""Of a face's length or height: a form that misses its points over more than this does not describe it."""
_ALL_MARKED = 1 / 3
"""The faces of a part were cut alike, so where this share of them shows marks, all have them."""
_QUANTILE, _QUANTILE_SIGMAS = 0.9, 1.645
"""The marks' spread is read here. A median would miss their sharp crests."""
_SHARPEST = 2.0
"""Times the spread that the median stands for. What reaches farther is no mark, but a long defect."""
_NODES = 40
_TRIPLES = 10
"""So many runs of three neighbours tell the scatter along a line."""
_DISCOUNT = 1.5
"""Times the scatter. It comes off each cell's farthest point, as the highest of many crests is raised by more."""


def allow_for_marks(grid: Grid, drafts: Sequence[Draft]) -> None:
    """To all that follows, a marked face's marks are scatter: neither flyers nor defects."""
    if not (rich := [draft for draft in drafts if len(draft.cells) >= FEW]):
        return
    noise = float(np.median([min(_scatter_along_lines(grid, draft), draft.scatter) for draft in rich]))
    inner = [_inner(grid.sheet, draft.points) for draft in rich]
    misfits = [_misfits(grid.sheet, draft, own, noise) for draft, own in zip(rich, inner, strict=True)]
    for draft, own, misfit in zip(rich, inner, misfits, strict=True):
        if misfit or np.mean(misfits) > _ALL_MARKED:
            _mark(grid.sheet, draft, own, noise)


def _inner(sheet: Sheet, points: SheetPoints) -> SheetPoints:
    """Those clear of the edges, which may be broken."""
    sound, core, level = edges.sort_out(sheet, points, points, False)
    return sound if level is None else sound.take(core)


def _misfits(sheet: Sheet, draft: Draft, inner: SheetPoints, noise: float) -> bool:
    """Whether the form misses the points along much of a line, or swings out between the lines."""
    smooth, u, every = draft.smooth, sheet.position(inner.s), draft.points.deviation
    missed = np.abs(inner.deviation - smooth(u, inner.z)) > max(OUTLYING * noise, LEAST_OUTLYING)
    # Errors of profile and helix add up in the corners, but the middle lines must keep within the points.
    across, along = (np.linspace(*extent, _NODES) for extent in smooth.extents)
    middles = np.append(smooth(across, np.array([along.mean()])), smooth(np.array([across.mean()]), along))
    swings = max(middles.max() - every.max(), every.min() - middles.min()) > max(noise, LEAST_OUTLYING)
    return bool(swings or max(own @ missed for own in level_shares(u, inner.z, sheet.form_sizes)) > _MARKED)


def _mark(sheet: Sheet, draft: Draft, inner: SheetPoints, noise: float) -> None:
    u = sheet.position(inner.s)
    smooth = fit_plain(u, inner.z, inner.deviation, sheet.form_sizes)
    away = np.abs(inner.deviation - smooth(u, inner.z))
    spread = max(_spread(away, own) for own in level_shares(u, inner.z, sheet.form_sizes))
    draft.mark(smooth, draft.points.deviation - smooth(sheet.position(draft.points.s), draft.points.z), spread, noise)


def _spread(away: Array, shares: Array) -> float:
    middle, far = (weighted_quantile(away, shares, share) for share in (0.5, _QUANTILE))
    return min(far / _QUANTILE_SIGMAS, _SHARPEST * MAD_TO_SIGMA * middle)


def _scatter_along_lines(grid: Grid, draft: Draft) -> float:
    """Of each point about the line through its two neighbours, along the profiles or the helices, whichever is less."""
    found = [math.inf]
    for line, along in zip(np.divmod(draft.cells, grid.shape[1]), (draft.points.z, draft.points.s), strict=True):
        order = np.lexsort((along, line))
        line, at, values = line[order], along[order], draft.points.deviation[order]
        share = (at[1:-1] - at[:-2]) / np.maximum(at[2:] - at[:-2], 1e-12)
        off = (values[1:-1] - (1 - share) * values[:-2] - share * values[2:]) / np.sqrt(2 - 2 * share + 2 * share**2)
        if len(off := off[line[:-2] == line[2:]]) >= _TRIPLES:
            found.append(scatter_about_zero(off))
    return min(found)


def marks_of(grid: Grid, draft: Draft, noise: float) -> tuple[Array, float]:
    """In each cell with points, what the farthest of them proves about the form; NaN elsewhere. And its standard error."""
    high, low = np.full((2, math.prod(grid.shape)), np.nan)
    np.fmax.at(high, draft.cells, draft.residual)
    np.fmin.at(low, draft.cells, draft.residual)
    farthest = np.where(high > -low, high, low)
    marks = np.copysign(np.maximum(np.abs(farthest) - _DISCOUNT * noise, 0), farthest)
    # Two flanks' points in one cell need not lie at one height, and a mark rises or falls between them.
    return marks.reshape(grid.shape), math.hypot(noise, float(np.nanmean(high - low)) / 4)
