"""The real surface of each of a part's like faces."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial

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
from flankmap.core.surface.patchy import PatchyScatter, Residuals
from flankmap.core.surface.relief import is_quiet, local_relief, significance, unbend
from flankmap.core.surface.sheet import Grid, Sheet, SheetPoints, highest_near
from flankmap.core.surface.smooth import CONTINUED, FEW, MOST_POINTS, Smooth

_FLYER = 6.0
"""A lone point that is less far out stays: dropping it would lower a shallow defect."""
_FAR_OUT = 3.0
"""Times the threshold for outliers."""
_FLYERS_ON_PATCHES = 0.05
_STRIP_SPREAD = 2.5
"""On the strip where a chamfer runs into the flank, a point this many times lower than the usual one is a flyer."""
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
    every = list(drafts.values())
    patchy, significant = None, math.inf
    if scanned and patches_of:
        patchy = patches_of(grid, {n: Residuals(own.points, own.cells, own.residual) for n, own in drafts.items()})
    if drafts:
        settle_scatter(grid, every, scanned and not exact, patchy)
        if not scanned:
            allow_for_marks(grid, every)
        overruns, significant = trim_edges(grid, every), significance(grid, every)
        outlying = {sign: [d.beyond(sign) for d in every] for sign in (1, -1)}
        cells = [draft.cells for draft in every]
        in_cells = sum(map(grid.sums, cells), np.zeros(grid.shape, int))
        rates = {sign: flyers.flyer_rates(grid, cells, in_cells, masks) for sign, masks in outlying.items()}
        total = sum(int(np.count_nonzero(mask)) for masks in outlying.values() for mask in masks)

        def patches(draft: Draft) -> dict[int, Array]:
            if exact:
                return {sign: draft.beyond(sign) for sign in rates}
            if not scanned:
                return {sign: flyers.coherent_in_plan(draft.points, draft.beyond(sign)) for sign in rates}
            return {s: flyers.coherent_in_scan(grid, draft.cells, rates[s], total, draft.beyond(s)) for s in rates}

        found = dict(zip(numbers, in_parallel(patches, every, _STEP, many), strict=True))
        # A fault that all teeth share has raised the rates so far. The true flyers are those outside the patches.
        lone = {s: [mask & ~own[s] for mask, own in zip(outlying[s], found.values(), strict=True)] for s in rates}
        rates = {sign: flyers.flyer_rates(grid, cells, in_cells, masks) for sign, masks in lone.items()}
        expected = sum(float(rates[s].flat[drafts[n].cells[own[s]]].sum()) for n, own in found.items() for s in rates)

        far = [_far_patches(grid, every, in_cells, *own) for own in outlying.items() if scanned and not exact]

        for index, (number, draft) in enumerate(drafts.items()):
            checkpoint(_STEP, number / len(counts))
            coherent = far[0][index] | far[1][index] if far else np.zeros(len(draft.cells), bool)
            for sign, patch in found[number].items():
                # Where the patches are so small that hardly a flyer can have hit one, every point of them counts.
                if expected > _FLYERS_ON_PATCHES and not exact:
                    in_scan = partial(flyers.crowded_in_scan, grid, draft.cells, rates[sign])
                    together = in_scan if scanned else partial(flyers.coherent_in_plan, draft.points)
                    patch = flyers.without_flyers(patch, together, sign * draft.residual, draft.threshold)
                coherent |= patch
            for edge, depth in overruns.items():
                # The strip may be too thin to be a patch on any one face.
                strip = draft.beyond(-1) & (sheet.inward(edge, draft.points.s, draft.points.z) <= depth)
                if strip.any():
                    coherent |= strip & (draft.residual > _STRIP_SPREAD * np.median(draft.residual[strip]))
            own = max(counts[number] / sheet.area, _THINNEST * density)
            unseen = holes(grid, draft.counts, min(own, density)) if scanned else np.zeros(grid.shape, bool)
            each[number] = _face(grid, draft, coherent, unseen, scanned, significant)
    scatter_known = any(d.smooth.spare or len(d.cells) >= FEW for d in every)
    return Faces(grid, each, scanned, density, scatter_known, patchy, significant)


def _far_patches(grid: Grid, drafts: list[Draft], in_cells: Array, sign: int, outlying: list[Array]) -> list[Array]:
    """A wavy face has so many outliers that a small patch proves little among them. Far out there are fewer."""
    far = [
        mask & (sign * draft.residual > _FAR_OUT * draft.threshold) if mask.any() else mask
        for draft, mask in zip(drafts, outlying, strict=True)
    ]
    rates = flyers.flyer_rates(grid, [draft.cells for draft in drafts], in_cells, far)
    total = sum(int(np.count_nonzero(mask)) for mask in far)

    def patches(draft: Draft, mask: Array) -> Array:
        found = flyers.coherent_in_scan(grid, draft.cells, rates, total, mask)
        if not found.any():
            return found
        together = partial(flyers.crowded_in_scan, grid, draft.cells, rates)
        return flyers.without_flyers(found, together, sign * draft.residual, _FAR_OUT * draft.threshold)

    return list(map(patches, drafts, far))


def _face(grid: Grid, draft: Draft, coherent: Array, unseen: Array, scanned: bool, significant: float) -> Face:
    kept = coherent | (np.abs(draft.residual) <= max(_FLYER * draft.scatter, draft.threshold, SLIGHT * draft.gross / 2))
    strays = int(np.count_nonzero(~kept & (np.abs(draft.residual) > _NOTED * grid.sheet.depth / UM)))
    lone, burrs = draft.points.take(~kept), coherent & (draft.residual > 0)
    for edge, depth in draft.onsets.items():
        # Together, a chamfer's first points would pass for a groove.
        kept &= (grid.sheet.inward(edge, draft.points.s, draft.points.z) > depth) | burrs
    draft.keep(kept)
    residual, scatter, coherent = draft.residual, max(draft.scatter, LEAST_RELIEF), coherent[kept]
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
