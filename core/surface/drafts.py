"""A face with its smooth form fitted, its scatter known and its broken edges trimmed, before anything local is sought."""

import math
from collections.abc import Sequence
from dataclasses import field

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.bundles import dataclass
from flankmap.core.fitting.robust import median, scatter_about_zero
from flankmap.core.surface import edges, local, uneven
from flankmap.core.surface.patchy import PatchyScatter
from flankmap.core.surface.sheet import Edge, Grid, Sheet, SheetPoints
from flankmap.core.surface.smooth import FEW, MOST_POINTS, Smooth, fit_smooth

OUTLYING, LEAST_OUTLYING = 3.5, 1.5
"""A point stands out if it is so many times the scatter, and so many µm, off the smooth form."""
_OUTLYING_PATCH = 5.0
"""The same, where the scatter is patchy."""
_BREAK_MARGIN = 1.4
"""A chamfer varies, so low points count as its own up to this many times its measured depth."""
_GROSS = 0.01
"""Of the tooth depth; among few points, only one this far out is a stray."""
SLIGHT = 0.1
"""Of the gross deviation. Less than this is no broken edge, and less than half of it no flyer, however clean the points."""
_STEEP = 2
"""So many times the gross deviation is no relief any more, but a chamfer."""
_LEAST_SCATTER = 0.001
"""µm; less is rounding."""
LEAST_RELIEF = 0.05
"""µm; on cleaner points than this, the search would only follow the rounding."""
_ALIKE = 7.0
"""Over the root of its number of points: how far, as a share, a face's scatter may differ from the others' by chance."""


@dataclass(eq=False)
class Draft:
    points: SheetPoints
    cells: Array
    smooth: Smooth
    residual: Array
    scatter: float
    threshold: float
    gross: float
    counts: Array
    broken: Array = field(init=False)
    onsets: dict[Edge, float] = field(default_factory=dict)
    """How far from each broken edge its chamfer may begin, hidden in the scatter."""
    gains: Array | None = None
    """By cell, where the scatter is uneven. The residuals are divided by them, so that one threshold serves."""
    floor: float = LEAST_RELIEF
    """The least that the scatter can be, whatever waves explain."""
    noise: float | None = None
    """The points' own scatter, where `scatter` is that of marks."""

    def keep(self, rows: Array) -> None:
        if not rows.all():
            rows = np.flatnonzero(rows)
            self.points = self.points.take(rows)
            self.cells, self.residual = self.cells.take(rows), self.residual.take(rows)

    def kept_counts(self, grid: Grid) -> Array:
        """`counts` has the points of broken edges too."""
        return self.counts if self.counts.sum() == len(self.cells) else grid.sums(self.cells)

    def mark(self, smooth: Smooth, residual: Array, spread: float, noise: float) -> None:
        self.smooth, self.residual, self.noise = smooth, residual, noise
        self.scatter = max(spread, noise, _LEAST_SCATTER)
        self.threshold = _threshold(self.scatter, len(residual), self.gross)

    def widen(self, patchy: PatchyScatter | None) -> None:
        if patchy is not None:
            self.floor = self.scatter = max(self.scatter, patchy.effective)
            # Neighbours stand out together, so a crowd of them proves nothing until each alone is unlikely.
            self.threshold = max(self.threshold, min(OUTLYING * patchy.effective, _OUTLYING_PATCH * patchy.total))

    @property
    def low(self) -> float:
        """A point that lies so far inside the form may be a broken edge's."""
        return max(self.threshold, SLIGHT * self.gross)

    @property
    def sunk(self) -> Array:
        """The residuals in µm. A chamfer's slope passes for wider scatter, and would hide behind its own gains."""
        return self.residual if self.gains is None else self.residual * self.gains.take(self.cells)

    def beyond(self, sign: int) -> Array:
        return self.residual > self.threshold if sign > 0 else self.residual < -self.threshold


def draft_of(grid: Grid, points: SheetPoints, scanned: bool) -> Draft:
    sheet, gross = grid.sheet, _GROSS * grid.sheet.depth / UM
    cells = grid.cells(points.s, points.z)
    sound, core, level = edges.sort_out(sheet, points, points.take(sheet.drawn_rows(points, MOST_POINTS)), scanned)
    smooth = fit_smooth(
        sheet.position(sound.s), sound.z, sound.deviation, core, sheet.form_sizes, gross, scanned, level
    )
    residual = points.deviation - (smooth.terms[0] if smooth.flat else smooth(sheet.position(points.s), points.z))
    counts = grid.sums(cells)
    scatter = max(local.scatter_of(grid, cells, residual, counts), _LEAST_SCATTER)
    threshold = _threshold(scatter, len(cells), gross)
    draft = Draft(points, cells, smooth, residual, scatter, threshold, gross, counts)
    if scanned and scatter > edges.HIDING:
        draft.onsets = {edge: min(edges.ONSET * threshold * UM, edge.depth) for edge in sheet.edges}
    return draft


def settle_scatter(grid: Grid, drafts: Sequence[Draft], scanned: bool, patchy: PatchyScatter | None) -> None:
    """From all faces together. Only a measured scan can show that it is uneven."""
    _pool_scatter(drafts)
    if scanned:
        _even_out(grid, drafts)
    for draft in drafts:
        draft.widen(patchy)


def _pool_scatter(drafts: Sequence[Draft]) -> None:
    """The faces of a part were measured alike, and together they tell the scatter better than each alone."""
    rich = [draft.scatter for draft in drafts if len(draft.residual) >= FEW]
    if rich:
        usual = median(rich)
    else:
        spare = sum(draft.smooth.spare for draft in drafts)
        # Where the form passes through every point, nothing shows the scatter.
        usual = math.sqrt(sum(draft.smooth.misfit for draft in drafts) / spare) if spare else 0.0
    for draft in drafts:
        chance = _ALIKE * usual / math.sqrt(max(len(draft.residual), 1))
        alike = len(draft.residual) < FEW or abs(draft.scatter - usual) < chance
        # The few points that share a cell may agree by chance. On a face that is really quieter, all of them do.
        if alike or (draft.scatter < usual and scatter_about_zero(draft.residual) > usual - chance / 2):
            draft.scatter = max(usual, _LEAST_SCATTER)
            draft.threshold = _threshold(draft.scatter, len(draft.residual), draft.gross)


def _even_out(grid: Grid, drafts: Sequence[Draft]) -> None:
    usual = median([draft.scatter for draft in drafts])
    gains = uneven.scatter_gains(grid, [(draft.cells, draft.residual) for draft in drafts], usual)
    if gains is not None:
        for draft in drafts:
            draft.gains, draft.residual = gains, draft.residual / gains.take(draft.cells)


def _threshold(scatter: float, count: int, gross: float) -> float:
    return max(OUTLYING * scatter, gross if count < FEW else LEAST_OUTLYING)


def trim_edges(grid: Grid, drafts: Sequence[Draft]) -> dict[Edge, float]:
    """Drops the points of broken edges. Returns the depth of those breaks that reach too far into all faces."""
    sheet, sunk = grid.sheet, [draft.sunk for draft in drafts]
    lows = [own < -draft.low for draft, own in zip(drafts, sunk, strict=True)]
    shared, with_rim = edges.shared_breaks(
        grid, [d.cells for d in drafts], lows, [d.residual < -_STEEP * d.gross for d in drafts]
    )
    common, overruns = _common_breaks(sheet, drafts, lows) if any(low.any() for low in lows) else ({}, {})
    rimmed = with_rim.any()
    for draft, residual, low in zip(drafts, sunk, lows, strict=True):
        draft.broken, inside = shared.copy(), with_rim.take(draft.cells) if rimmed else np.zeros(len(low), bool)
        for edge in sheet.edges if np.count_nonzero(low) >= (1 if any(common.values()) else edges.FEWEST) else ():
            if depth := max(edges.own_break(sheet, edge, draft.points, low), common[edge]):
                step = grid.steps[edge.axis]
                inward = sheet.inward(edge, draft.points.s, draft.points.z)
                draft.onsets[edge] = min(
                    depth + edges.run_in(depth - inward[low], residual[low], draft.low), edge.depth
                )
                draft.broken |= sheet.inward(edge, grid.s[:, None], grid.z) < depth - step / 2
                inside |= inward <= min(_BREAK_MARGIN * depth, depth + step, edge.depth)
        # A burr on a broken edge still counts.
        draft.keep(~(inside & (residual < -draft.threshold)))
    return overruns


def _common_breaks(
    sheet: Sheet, drafts: Sequence[Draft], lows: Sequence[Array]
) -> tuple[dict[Edge, float], dict[Edge, float]]:
    """A narrow chamfer leaves few points on each face, but shows on all of them together."""
    each, rows = [draft.points for draft in drafts], [low.nonzero()[0] for low in lows]
    if not any(edges.may_be_broken(sheet, edge, each, rows) for edge in sheet.edges):
        return dict.fromkeys(sheet.edges, 0.0), {}
    points = SheetPoints(*map(np.concatenate, zip(*each, strict=True)))
    low = np.concatenate(lows)
    depths = {edge: edges.own_break(sheet, edge, points, low) for edge in sheet.edges}
    beyond = {edge: edges.overrun(sheet, edge, points, low) for edge in sheet.edges if depths[edge] and not edge.axis}
    return depths, {edge: depth for edge, depth in beyond.items() if depth}
