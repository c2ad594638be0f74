"""The real surface of each of a part's like faces."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.bundles import bundle
from flankmap.core.base.parallel import WORTH_A_THREAD, in_parallel
from flankmap.core.base.progress import checkpoint
from flankmap.core.languages.message import msg
from flankmap.core.surface import flyers, local, uneven
from flankmap.core.surface.coverage import holes, is_scan
from flankmap.core.surface.drafts import (
    LEAST_OUTLYING,
    LEAST_RELIEF,
    OUTLYING,
    SLIGHT,
    Draft,
    draft_of,
    settle_scatter,
    trim_edges,
)
from flankmap.core.surface.marks import allow_for_marks, marks_of
from flankmap.core.surface.outliers import on_patches
from flankmap.core.surface.patchy import PatchyScatter, Residuals
from flankmap.core.surface.relief import is_quiet, local_relief, significance, unbend
from flankmap.core.surface.sheet import Grid, Sheet, SheetPoints, highest_near
from flankmap.core.surface.smooth import CONTINUED, FEW, MOST_POINTS, Smooth

_FLYER = 6.0
"""A lone point that is less far out stays: dropping it would lower a shallow defect."""
_EDGE_TERMS = 27
"""Times the variance of the points' mean. It is set for the worst corner of many faces, where a gauge or a mate touches."""
_NOTED = 0.003
"""Of the tooth depth."""
_THINNEST = 0.25
"""A face may have this share of the usual density before its gaps count as holes."""
_GUESSED = 0.7
"""As a standard error, this share of a guess on both flanks makes the uncertainty of a width as large as the guess."""
_STEP = msg("Searching the whole flanks")


PatchFinder = Callable[[Grid, Mapping[int, Residuals]], PatchyScatter | None]
"""Of the faces, by their numbers."""


@bundle
class Face:
    """One face. Its arrays are in µm on the grid."""

    grid: Grid
    points: SheetPoints
    """Without flyers, and without those of broken edges."""
    strays: int
    """The lone points that were left out, and lie high or deep enough to have mattered."""
    lone: SheetPoints
    """All that were left out as flyers. One that lies on a patch may be its peak."""
    scatter: float
    smooth: Smooth
    waves: tuple[local.Wave, ...]
    relief: Array | None
    """What is local; None where nothing is."""
    unseen: Array
    known: Array
    """The cells of the face proper that the points speak for."""
    marks: Array | None = None
    """What a marked face's points add to its form and relief, on the lines that were probed. See `marks.py`."""
    least_error: float = 0.0
    """Of a probed face: what its marks, or its form beyond the last section, leave open."""

    @cached_property
    def form(self) -> Array:
        """The smooth part; NaN where the surface is not known."""
        return np.where(self.known, self.smooth(self.grid.sheet.position(self.grid.s)[:, None], self.grid.z), np.nan)

    @cached_property
    def waviness(self) -> Array:
        s = self.grid.s[:, None]
        each = (wave(s if wave.in_arc else self.grid.sheet.position(s), self.grid.z) for wave in self.waves)
        return sum(each, np.zeros(self.grid.shape) if self.marks is None else self.marks)

    @cached_property
    def values(self) -> Array:
        if self.calm:
            return self.form
        return np.asarray(self.form + self.waviness + (0 if self.relief is None else self.relief))

    @property
    def calm(self) -> bool:
        """The smooth form is all that stands out of the scatter."""
        return self.relief is None and not self.waves and self.marks is None

    def met_at(self, s: Array, z: Array) -> Array:
        """What a mate meets at coarser nodes: the form there, and the highest crest or nick that is nearest each.

        Where the face is not known, its form is carried on.
        """
        form = self.smooth(self.grid.sheet.position(s)[:, None], z)
        if self.calm:
            return form
        above = self.waviness if self.relief is None else self.waviness + self.relief * self.known
        return np.asarray(form + highest_near(highest_near(above, self.grid.s, s).T, self.grid.z, z).T)

    @property
    def error(self) -> float:
        """The standard error of its extremes. Those of the smooth form lie towards the face's edges."""
        count = min(max(len(self.points.z), _EDGE_TERMS), MOST_POINTS)
        return max(self.scatter * math.sqrt(_EDGE_TERMS / count), self.least_error)


@bundle
class Faces:
    """All the flanks, or all the lands of one cylinder."""

    grid: Grid
    each: list[Face | None]
    """None for one without points."""
    scanned: bool
    density: float
    """Points a mm² on a usual face."""
    scatter_known: bool
    """False where the smooth forms pass through all of their few points."""
    patchy: PatchyScatter | None = None
    """If there is any, the faces' scatter is its effective one."""
    significant: float = math.inf
    """The standard errors from which a mean of points counts as relief."""


def model_faces(
    sheet: Sheet, points: list[SheetPoints], patches_of: PatchFinder | None = None, exact: bool = False
) -> Faces:
    """It empties `points`, so that a large scan is not held twice once the faces are trimmed.

    `patches_of` says what patchy scatter a scan has. `exact` points, a prediction's, have no flyers.
    """
    counts = np.array([len(own.s) for own in points])
    # The usual face is the one that the middle point lies on, so that strays on unmeasured teeth do not count.
    order = np.argsort(counts, kind="stable")
    usual = int(order[np.searchsorted(np.cumsum(counts[order]), counts.sum() / 2)])
    grid, density = Grid.for_count(sheet, int(counts[usual])), max(int(counts[usual]), 1) / sheet.area
    scanned = is_scan(sheet, points[usual])
    least = max(3, 0.02 * counts[usual]) if scanned else 1
    numbers = [number for number, count in enumerate(counts) if count >= least]
    many = bool(counts[usual] > WORTH_A_THREAD)
    drafts = dict(
        zip(numbers, in_parallel(lambda n: draft_of(grid, points[n], scanned), numbers, _STEP, many), strict=True)
    )
    each: list[Face | None] = [None] * len(counts)
    points.clear()
    patchy, significant = None, math.inf
    if scanned and patches_of:
        patchy = patches_of(grid, {n: Residuals(own.points, own.cells, own.residual) for n, own in drafts.items()})
    scatter_known = False
    if every := list(drafts.values()):
        settle_scatter(grid, every, scanned and not exact, patchy)
        if not scanned:
            allow_for_marks(grid, every)
        overruns, significant = trim_edges(grid, every), significance(grid, every)
        masks = on_patches(grid, every, overruns, scanned, exact)
        every.clear()
        for number, coherent in zip(numbers, masks, strict=True):
            checkpoint(_STEP, number / len(counts))
            # Each draft is let go of here, which makes room for the next face.
            draft, own = drafts.pop(number), max(counts[number] / sheet.area, _THINNEST * density)
            unseen = holes(grid, draft.counts, min(own, density)) if scanned else np.zeros(grid.shape, bool)
            each[number] = _face(grid, draft, coherent, unseen, scanned, significant)
            scatter_known |= bool(draft.smooth.spare or len(draft.cells) >= FEW)
    return Faces(grid, each, scanned, density, scatter_known, patchy, significant)


def _face(grid: Grid, draft: Draft, coherent: Array, unseen: Array, scanned: bool, significant: float) -> Face:
    kept = coherent | (np.abs(draft.residual) <= max(_FLYER * draft.scatter, draft.threshold, SLIGHT * draft.gross / 2))
    flying = (~kept).nonzero()[0]
    strays = int(np.count_nonzero(np.abs(draft.residual[flying]) > _NOTED * grid.sheet.depth / UM))
    lone, patched = draft.points.take(flying), bool(coherent.any())
    if draft.onsets:
        # Together, a chamfer's first points would pass for a groove.
        clear = grid.sheet.clear_of(draft.onsets, draft.points)
        kept &= clear | (coherent & (draft.residual > 0)) if patched else clear
    draft.keep(kept)
    residual, scatter = draft.residual, max(draft.scatter, LEAST_RELIEF)
    coherent = coherent[kept] if patched else coherent[: len(residual)]
    if draft.noise is not None:
        # Neighbours share a mark, so their mean proves nothing. Only points that stand out of the marks are local.
        residual = residual * coherent
    waves: list[local.Wave] = []
    relief = None
    if len(residual) >= FEW and (coherent.any() or not is_quiet(grid, draft.cells, residual, scatter, significant)):
        if scanned:
            if unbend(grid, draft, scatter, significant):
                residual, coherent = draft.residual, coherent & (np.abs(draft.residual) > draft.threshold)
            gain = 1 if draft.gains is None else draft.gains.take(draft.cells)
            waves, left = local.find_waves(grid, draft.points.s, draft.points.z, residual * gain, scatter)
            residual = left / gain
        if waves:
            scatter = max(local.scatter_of(grid, draft.cells, residual, grid.sums(draft.cells)), draft.floor)
            draft.scatter = min(draft.scatter, scatter)
            coherent &= (np.abs(residual) > max(OUTLYING * scatter, LEAST_OUTLYING)) & _crowded(
                grid, draft, residual, scatter
            )
        tails = uneven.tail_factor(residual[~coherent], scatter)
        relief = local_relief(grid, draft, residual, coherent, tails * scatter, significant)
    if draft.gains is not None:
        scatter *= math.sqrt(np.mean(draft.gains**2))
    known = ~unseen & _reached(grid, draft.points, scanned)
    known &= ~draft.broken if relief is None else ~draft.broken | (relief > draft.threshold)
    face = Face(grid, draft.points, strays, lone, scatter, draft.smooth, tuple(waves), relief, unseen, known)
    return face if scanned else _as_probed(face, draft)


def _as_probed(face: Face, draft: Draft) -> Face:
    guessed = _GUESSED * face.smooth.guessed(face.grid.sheet.along)
    if draft.noise is None:
        z = face.points.z
        # The last section, or a helix trace's last point, alone holds such a form's end.
        at_an_end = min(int(np.sum(np.abs(z - end) < face.grid.steps[1])) for end in face.smooth.extents[1])
        loose = face.scatter / math.sqrt(max(at_an_end, 1)) if face.smooth.wavy else 0.0
        return replace(face, least_error=math.hypot(guessed, loose))
    marks, error = marks_of(face.grid, draft, draft.noise)
    marks = np.nan_to_num(marks if face.relief is None else marks - face.relief)
    return replace(face, scatter=max(draft.noise, LEAST_RELIEF), marks=marks, least_error=max(error, guessed))


def _crowded(grid: Grid, draft: Draft, residual: Array, scatter: float) -> Array:
    """A wave's crests were coherent. Without the wave, only what is still a patch remains so."""
    threshold, rates = max(OUTLYING * scatter, LEAST_OUTLYING), np.full(grid.shape, 0.01)
    high, low = (
        flyers.coherent_in_scan(grid, draft.cells, rates, 100, sign * residual > threshold) for sign in (1, -1)
    )
    return np.asarray(high | low)


def _reached(grid: Grid, points: SheetPoints, scanned: bool) -> Array:
    """The cells within the points' extent, and as far beyond it as slopes are continued."""
    masks = []
    for nodes, at, step in zip((grid.s, grid.z), points[:2], grid.steps, strict=True):
        low, high = at.min(initial=math.inf), at.max(initial=-math.inf)
        margin = max(CONTINUED * (high - low), 0.51 * step)
        if scanned:
            margin = min(margin, 3 * step)
        masks.append((nodes >= low - margin) & (nodes <= high + margin))
    return np.asarray(masks[0][:, None] & masks[1])
