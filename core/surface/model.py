"""The real surface of each of a part's like faces."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.parallel import WORTH_A_THREAD, in_parallel
from flankmap.core.base.progress import checkpoint
from flankmap.core.languages.message import msg
from flankmap.core.surface import edges, flyers, local, uneven
from flankmap.core.surface.coverage import holes, is_scan
from flankmap.core.surface.patchy import FACES, FEWEST_POINTS, PatchyScatter, patchy_scatter
from flankmap.core.surface.sheet import Edge, Grid, Sheet, SheetPoints, highest_near
from flankmap.core.surface.smooth import CONTINUED, FEW, MOST_POINTS, Smooth, fit_smooth

_OUTLYING, _LEAST_OUTLYING = 3.5, 1.5
"""A point stands out if it is so many times the scatter, and so many µm, off the smooth form."""
_OUTLYING_PATCH = 5.0
"""The same, where the scatter is patchy."""
_FLYER = 6.0
"""A lone point that is less far out stays: dropping it would lower a shallow defect."""
_FLYERS_ON_PATCHES = 0.05
_BREAK_MARGIN = 1.4
"""A chamfer varies, so low points count as its own up to this many times its measured depth."""
_STRIP_SPREAD = 2.5
"""On the strip where a chamfer runs into the flank, a point this many times lower than the usual one is a flyer."""
_GROSS = 0.01
"""Of the tooth depth; among few points, only one this far out is a stray."""
_SLIGHT = 0.1
"""Of the gross deviation. Less than this is no broken edge, and less than half of it no flyer, however clean the points."""
_STEEP = 2
"""So many times the gross deviation is no relief any more, but a chamfer."""
_EDGE_TERMS = 27
"""Times the variance of the points' mean. It is set for the worst corner of many faces, where a gauge or a mate touches."""
_NOTED = 0.003
"""Of the tooth depth."""
_LEAST_SCATTER = 0.001
"""µm; less is rounding."""
_LEAST_RELIEF = 0.05
"""µm; on cleaner points than this, the search would only follow the rounding."""
_ALIKE = 7.0
"""Over the root of its number of points: how far, as a share, a face's scatter may differ from the others' by chance."""
_THINNEST = 0.25
"""A face may have this share of the usual density before its gaps count as holes."""
_STEP = msg("Searching the whole flanks")


@dataclass(frozen=True, eq=False)
class Face:
    """One face. Its arrays are in µm on the grid."""

    grid: Grid
    points: SheetPoints
    """Without flyers, and without those of broken edges."""
    strays: int
    """The lone points that were left out, and lie high or deep enough to have mattered."""
    scatter: float
    smooth: Smooth
    waves: tuple[local.Wave, ...]
    relief: Array | None
    """What is local; None where nothing is."""
    unseen: Array
    known: Array
    """The cells of the face proper that the points speak for."""

    @cached_property
    def form(self) -> Array:
        """The smooth part; NaN where the surface is not known."""
        return np.where(self.known, self.smooth(self.grid.sheet.position(self.grid.s)[:, None], self.grid.z), np.nan)

    @cached_property
    def waviness(self) -> Array:
        s = self.grid.s[:, None]
        each = (wave(s if wave.in_arc else self.grid.sheet.position(s), self.grid.z) for wave in self.waves)
        return sum(each, np.zeros(self.grid.shape))

    @cached_property
    def values(self) -> Array:
        total = self.form + self.waviness if self.waves else self.form
        return total if self.relief is None else total + self.relief

    @property
    def calm(self) -> bool:
        """The smooth form is all that stands out of the scatter."""
        return self.relief is None and not self.waves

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
        """The standard error of the smooth form towards the face's edges, where its extremes lie."""
        return self.scatter * math.sqrt(_EDGE_TERMS / min(max(len(self.points.z), _EDGE_TERMS), MOST_POINTS))


@dataclass(frozen=True, eq=False)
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


@dataclass(eq=False)
class _Draft:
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
    floor: float = _LEAST_RELIEF
    """The least that the scatter can be, whatever waves explain."""

    def keep(self, rows: Array) -> None:
        if not rows.all():
            self.points = self.points.take(rows)
            self.cells, self.residual = self.cells[rows], self.residual[rows]

    def widen(self, patchy: PatchyScatter | None) -> None:
        if patchy is not None:
            self.floor = self.scatter = max(self.scatter, patchy.effective)
            # Neighbours stand out together, so a crowd of them proves nothing until each alone is unlikely.
            self.threshold = max(self.threshold, min(_OUTLYING * patchy.effective, _OUTLYING_PATCH * patchy.total))

    def beyond(self, sign: int) -> Array:
        return self.residual > self.threshold if sign > 0 else self.residual < -self.threshold


def model_faces(
    sheet: Sheet, points: list[SheetPoints], patchy: PatchyScatter | bool = False, exact: bool = False
) -> Faces:
    """It empties `points`, so that a large scan is not held twice once the faces are trimmed.

    `patchy` is the scatter that other faces of the same scan have shown, or else whether to look for such.
    `exact` points, a prediction's, have no flyers.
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
        zip(numbers, in_parallel(lambda n: _draft(grid, points[n], scanned), numbers, _STEP, many), strict=True)
    )
    each: list[Face | None] = [None] * len(counts)
    points.clear()
    scatter = _patchy(grid, list(drafts.values())) if patchy is True and scanned else patchy
    scatter = scatter if isinstance(scatter, PatchyScatter) and scanned else None
    if drafts:
        every = list(drafts.values())
        _pool_scatter(every)
        if scanned and not exact:
            _even_out(grid, every)
        for draft in every:
            draft.widen(scatter)
        overruns = _trim_edges(grid, every)
        outlying = {sign: [d.beyond(sign) for d in every] for sign in (1, -1)}
        cells = [draft.cells for draft in every]
        in_cells = sum(map(grid.sums, cells), np.zeros(grid.shape, int))
        rates = {sign: flyers.flyer_rates(grid, cells, in_cells, masks) for sign, masks in outlying.items()}
        total = sum(int(np.count_nonzero(mask)) for masks in outlying.values() for mask in masks)

        def patches(draft: _Draft) -> dict[int, Array]:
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

        for number, draft in drafts.items():
            checkpoint(_STEP, number / len(counts))
            coherent = np.zeros(len(draft.cells), bool)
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
            each[number] = _face(grid, draft, coherent, unseen, scanned)
    return Faces(
        grid, each, scanned, density, any(d.smooth.spare or len(d.cells) >= FEW for d in drafts.values()), scatter
    )


def _draft(grid: Grid, points: SheetPoints, scanned: bool) -> _Draft:
    sheet, gross = grid.sheet, _GROSS * grid.sheet.depth / UM
    cells = grid.cells(points.s, points.z)
    sizes = float(np.ptp(sheet.position(np.array(sheet.across)))), sheet.sizes[1]
    sound, core = edges.sort_out(sheet, points, points.take(sheet.drawn_rows(points, MOST_POINTS)), scanned)
    smooth = fit_smooth(sheet.position(sound.s), sound.z, sound.deviation, core, sizes, gross)
    residual = points.deviation - smooth(sheet.position(points.s), points.z)
    counts = grid.sums(cells)
    scatter = max(local.scatter_of(grid, cells, residual, counts), _LEAST_SCATTER)
    threshold = _threshold(scatter, len(cells), gross)
    draft = _Draft(points, cells, smooth, residual, scatter, threshold, gross, counts)
    if scanned and scatter > edges.HIDING:
        draft.onsets = {edge: min(edges.ONSET * threshold * UM, edge.depth) for edge in sheet.edges}
    return draft


def _pool_scatter(drafts: Sequence[_Draft]) -> None:
    """The faces of a part were measured alike, and together they tell the scatter better than each alone."""
    rich = [draft.scatter for draft in drafts if len(draft.residual) >= FEW]
    if rich:
        usual = float(np.median(rich))
    else:
        spare = sum(draft.smooth.spare for draft in drafts)
        # Where the form passes through every point, nothing shows the scatter.
        usual = math.sqrt(sum(draft.smooth.misfit for draft in drafts) / spare) if spare else 0.0
    for draft in drafts:
        if len(draft.residual) < FEW or abs(draft.scatter - usual) < _ALIKE * usual / math.sqrt(len(draft.residual)):
            draft.scatter = max(usual, _LEAST_SCATTER)
            draft.threshold = _threshold(draft.scatter, len(draft.residual), draft.gross)


def _patchy(grid: Grid, drafts: Sequence[_Draft]) -> PatchyScatter | None:
    rich = [draft for draft in drafts if len(draft.cells) >= FEWEST_POINTS]
    # Chosen by their number of points, which does not depend on where the numbering starts.
    rich = sorted(rich, key=lambda draft: len(draft.cells))[-FACES:]
    return (
        patchy_scatter(grid, [(draft.points, draft.cells, draft.residual) for draft in rich]) if len(rich) > 2 else None
    )


def _even_out(grid: Grid, drafts: Sequence[_Draft]) -> None:
    usual = float(np.median([draft.scatter for draft in drafts]))
    gains = uneven.scatter_gains(grid, [(draft.cells, draft.residual) for draft in drafts], usual)
    if gains is not None:
        for draft in drafts:
            draft.gains, draft.residual = gains, draft.residual / gains.take(draft.cells)


def _threshold(scatter: float, count: int, gross: float) -> float:
    return max(_OUTLYING * scatter, gross if count < FEW else _LEAST_OUTLYING)


def _trim_edges(grid: Grid, drafts: Sequence[_Draft]) -> dict[Edge, float]:
    """Drops the points of broken edges. Returns the depth of those breaks that reach too far into all faces."""
    sheet, lows = grid.sheet, [draft.residual < -max(draft.threshold, _SLIGHT * draft.gross) for draft in drafts]
    shared, with_rim = edges.shared_breaks(
        grid, [d.cells for d in drafts], lows, [d.residual < -_STEEP * d.gross for d in drafts]
    )
    common, overruns = _common_breaks(sheet, drafts, lows) if any(low.any() for low in lows) else ({}, {})
    for draft, low in zip(drafts, lows, strict=True):
        draft.broken, inside = shared.copy(), with_rim.ravel()[draft.cells]
        for edge in sheet.edges if low.any() else ():
            if depth := max(edges.own_break(sheet, edge, draft.points, low), common[edge]):
                step = grid.steps[edge.axis]
                draft.onsets[edge] = min(depth + edges.ONSET * draft.threshold * UM, edge.depth)
                draft.broken |= sheet.inward(edge, grid.s[:, None], grid.z) < depth - step / 2
                inside |= sheet.inward(edge, draft.points.s, draft.points.z) <= min(
                    _BREAK_MARGIN * depth, depth + step, edge.depth
                )
        # A burr on a broken edge still counts.
        draft.keep(~(inside & draft.beyond(-1)))
    return overruns


def _common_breaks(
    sheet: Sheet, drafts: Sequence[_Draft], lows: Sequence[Array]
) -> tuple[dict[Edge, float], dict[Edge, float]]:
    """A narrow chamfer leaves few points on each face, but shows on all of them together."""
    points = SheetPoints(*map(np.concatenate, zip(*(draft.points for draft in drafts), strict=True)))
    low = np.concatenate(lows)
    depths = {edge: edges.own_break(sheet, edge, points, low) for edge in sheet.edges}
    beyond = {edge: edges.overrun(sheet, edge, points, low) for edge in sheet.edges if depths[edge] and not edge.axis}
    return depths, {edge: depth for edge, depth in beyond.items() if depth}


def _face(grid: Grid, draft: _Draft, coherent: Array, unseen: Array, scanned: bool) -> Face:
    kept = coherent | (
        np.abs(draft.residual) <= max(_FLYER * draft.scatter, draft.threshold, _SLIGHT * draft.gross / 2)
    )
    strays = int(np.count_nonzero(~kept & (np.abs(draft.residual) > _NOTED * grid.sheet.depth / UM)))
    burrs = coherent & (draft.residual > 0)
    for edge, depth in draft.onsets.items():
        # Together, a chamfer's first points would pass for a groove.
        kept &= (grid.sheet.inward(edge, draft.points.s, draft.points.z) > depth) | burrs
    draft.keep(kept)
    residual, scatter, coherent = draft.residual, max(draft.scatter, _LEAST_RELIEF), coherent[kept]
    waves: list[local.Wave] = []
    relief = None
    if len(residual) >= FEW and (coherent.any() or not local.is_quiet(grid, draft.cells, residual, scatter)):
        if scanned:
            gain = 1 if draft.gains is None else draft.gains.take(draft.cells)
            waves, left = local.find_waves(grid, draft.points.s, draft.points.z, residual * gain, scatter)
            residual = left / gain
        if waves:
            scatter = max(local.scatter_of(grid, draft.cells, residual, grid.sums(draft.cells)), draft.floor)
            draft.scatter = min(draft.scatter, scatter)
            coherent &= (np.abs(residual) > max(_OUTLYING * scatter, _LEAST_OUTLYING)) & _crowded(
                grid, draft, residual, scatter
            )
        tails = uneven.tail_factor(residual[~coherent], scatter)
        relief = local.local_relief(grid, draft.cells, residual, coherent, tails * scatter)
    if draft.gains is not None:
        if relief is not None:
            # A window in a noisy place may reach into a quiet one, so the gain alone would magnify what lies there.
            plain = local.local_relief(grid, draft.cells, residual * draft.gains.take(draft.cells), coherent, scatter)
            most = np.abs(relief if plain is None else plain)
            relief = (relief * draft.gains).clip(-most, most)
        scatter *= math.sqrt(np.mean(draft.gains**2))
    known = ~unseen & _reached(grid, draft.points, scanned)
    known &= ~draft.broken if relief is None else ~draft.broken | (relief > draft.threshold)
    return Face(grid, draft.points, strays, scatter, draft.smooth, tuple(waves), relief, unseen, known)


def _crowded(grid: Grid, draft: _Draft, residual: Array, scatter: float) -> Array:
    """A wave's crests were coherent. Without the wave, only what is still a patch remains so."""
    threshold, rates = max(_OUTLYING * scatter, _LEAST_OUTLYING), np.full(grid.shape, 0.01)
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
