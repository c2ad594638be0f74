"""A line scanner's stripes: each line lies off by an amount of its own.

They are what is irregular from line to line, all over many faces. So regular waves are no stripes, nor is a single groove or
step. Nor is what all teeth have in the same place, unless it runs round the part and over the tips too.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.fitting.robust import centre_and_scatter, median
from flankmap.core.surface.line_offsets import Offsets, line_offsets
from flankmap.core.surface.lined_up import Sample, kinks, lined_up
from flankmap.core.surface.local import Wave, find_waves
from flankmap.core.surface.patchy import PatchyScatter, Stripes
from flankmap.core.surface.scan_lines import Lines, likely_lines
from flankmap.core.surface.sheet import Grid, SheetPoints

_LEAST_HEIGHT = 0.5
"""µm. Fainter stripes change no value."""
_FEWEST_SQUARE = 3
"""The stripes are sized on at least so many faces."""
_FINER = 4
"""Waves are sought on a grid with so many times the cells, since a whole line shows what is shorter than the spacing."""
_SAME_WAVE, _COMMON = 0.15, 0.4
"""A wave is common if the number of its crests agrees so closely on this share of the faces."""
_SHARED_BIN = 0.25
"""Times the points' spacing: what all faces share is read so closely."""
_LEFT_OVER = 0.15
"""Of the variance of the part's own marks: so much may be left of them, and look irregular."""
_MARGIN = 1.25
"""Times the lines' variance. A face's smooth form has taken some of it, and the very worst faces have more."""
_DEFECT_LENGTH = 7
"""In spacings: the windows that find small defects hold about so much of a line. Wider ones find nothing high by chance."""
_EDGE_TERMS = 12
"""Times the variance of the lines' mean: that of a smooth form through them, at its edges."""
_RUNS_ON = 0.3
"""Neighbouring teeth are this much more alike than far ones, or opposite flanks this unlike, under a scanner's line."""
_PROVEN = 2.0
"""Standard errors that come off a correlation."""
_FEWEST_ON_TIPS, _ON_TIPS = 200, 0.5
"""So many points on the tips would show a scanner's stripes, with at least this share of their height on the flanks."""


class Layout(NamedTuple):
    """Where the faces lie."""

    outline: Array
    """Complex (faces, the grid's rows), at z = 0."""
    twist: float
    sides: int
    """Faces that are so many numbers apart are alike."""
    tips: Sequence[SheetPoints] = ()


def striped_scatter(grid: Grid, sample: Sample, where: Layout) -> PatchyScatter | None:
    drawn, numbers = sample.faces, list(sample.faces)
    rough = _without_common_waves(grid, list(drawn.values()))
    if not lined_up(grid, rough):
        return None
    rough = _without_shared(grid, rough, numbers, where)
    marks = np.mean([a.deviation.var() - b.deviation.var() for a, b in zip(drawn.values(), rough, strict=True)])
    flat = [np.interp(own.s, grid.s, where.outline[n]) * np.exp(1j * where.twist * own.z) for n, own in drawn.items()]
    unit = [own._replace(deviation=own.deviation / max(own.deviation.std(), _LEAST_HEIGHT)) for own in rough]
    for lines in likely_lines(unit, flat, _spacing(grid, rough)):
        if (first := _strongest(rough, lines)) is None or first[0].shared < _LEFT_OVER * marks:
            continue
        # The strongest stripes pass for waves, until it is known how far a real wave must stand out.
        effective = math.sqrt(first[0].own + first[0].shared * first[0].points)
        plain = _without_shared(grid, [_waves(grid, own, effective)[1] for own in drawn.values()], numbers, where)
        if (found := _strongest(plain, lines)) is not None:
            return _described(grid, dict(zip(numbers, plain, strict=True)), lines, *found, sample.thinning, where.sides)
    return None


def _spacing(grid: Grid, faces: Sequence[SheetPoints]) -> float:
    return math.sqrt(grid.sheet.area * len(faces) / sum(len(own.s) for own in faces))


def _waves(grid: Grid, face: SheetPoints, scatter: float) -> tuple[list[Wave], SheetPoints]:
    """And the face without them."""
    waves, left = find_waves(Grid.for_count(grid.sheet, _FINER * len(face.s)), *face, scatter)
    return waves, face._replace(deviation=left)


def _without_common_waves(grid: Grid, faces: list[SheetPoints]) -> list[SheetPoints]:
    """A few waves would explain any few lines. But a tool's waves are as long on one tooth as on the next."""
    found = [_waves(grid, own, centre_and_scatter(own.deviation)[1] / 2) for own in faces]
    sizes = np.array([np.ptp(grid.sheet.position(grid.s)), grid.sheet.sizes[1]])
    cycles = np.abs([waves[0].rates for waves, _ in found if waves]).reshape(-1, 2) * sizes / math.tau
    agreeing = (np.abs(cycles[:, None] - cycles).max(axis=2) < _SAME_WAVE).sum(axis=1)
    return [own for _, own in found] if agreeing.max(initial=0) > _COMMON * len(faces) else faces


def _without_shared(grid: Grid, each: list[SheetPoints], numbers: list[int], where: Layout) -> list[SheetPoints]:
    """Without the profile that a side's teeth share, and the helix that all flanks do."""
    s, z, values = map(np.concatenate, zip(*each, strict=True))
    counts, size = [len(own.s) for own in each], _SHARED_BIN * _spacing(grid, each)

    def shared(at: Array, kinds: Array | int) -> Array:
        bins = ((at - at.min()) / size).astype(np.intp) * where.sides + kinds
        return np.asarray(np.bincount(bins, values)[bins] / np.bincount(bins)[bins])

    values = values - shared(s, np.repeat(numbers, counts) % where.sides)
    if not _may_run_over(where.tips, values[z.argsort()]):
        values = values - shared(z, 0)
    return [own._replace(deviation=left) for own, left in zip(each, np.split(values, np.cumsum(counts)), strict=False)]


def _may_run_over(tips: Sequence[SheetPoints], in_order: Array) -> bool:
    """Whether the tips may have the stripes that run round all flanks, whose values are in the order of their heights."""
    tips = [own for own in tips if len(own.z)]
    if sum(len(own.z) for own in tips) < _FEWEST_ON_TIPS:
        return True
    z, values = np.hstack([(own.z, own.deviation - median(own.deviation)) for own in tips])
    on_flanks, on_tips = line_offsets([in_order]), line_offsets([values[z.argsort()]])
    return on_flanks is not None and on_tips is not None and on_tips.shared > _ON_TIPS**2 * on_flanks.shared


def _strongest(faces: Sequence[SheetPoints], lines: Lines) -> tuple[Offsets, list[int]] | None:
    """On the faces that look at the scanner most squarely, and their indices. The very roughest may be damaged."""
    series = [own.deviation[at.argsort()] for own, at in zip(faces, lines.places, strict=True)]
    if (usual := line_offsets(series)) is None:
        return None
    order = np.argsort([-median(np.abs(kinks(own, math.ceil(usual.points)))) for own in series])
    chosen = order[len(order) // 12 :][: max(len(order) // 3, _FEWEST_SQUARE)].tolist()
    fit = line_offsets([series[index] for index in chosen])
    return (fit, chosen) if fit is not None and fit.shared > _LEAST_HEIGHT**2 else None


def _described(
    grid: Grid,
    faces: Mapping[int, SheetPoints],
    lines: Lines,
    fit: Offsets,
    chosen: list[int],
    thinning: float,
    sides: int,
) -> PatchyScatter:
    """There are `thinning` times as many points as were drawn."""
    fit = fit._replace(shared=_MARGIN * fit.shared)
    each, total = list(faces.values()), fit.own + fit.shared
    crossing = float(np.mean([len(each[index].s) for index in chosen])) / fit.points
    width = float(np.median([np.ptp(lines.places[index]) for index in chosen])) / crossing
    on_a_line = fit.points * thinning
    in_a_window = min(on_a_line, _DEFECT_LENGTH * width * math.sqrt(thinning) / _spacing(grid, each))
    crossed = np.max([_crossed(each[index], lines.places[index], fit.points) for index in chosen], axis=0)
    local, level, profile, helix = np.sqrt(
        total + fit.shared * np.array([in_a_window, on_a_line, *crossed * on_a_line])
    )
    opposite, near, far = _likeness(faces, lines, width, sides)
    height = math.sqrt(fit.shared)
    proven = lines.standing or near - far > _RUNS_ON or (opposite < -_RUNS_ON and far < _RUNS_ON)
    edge = height * math.sqrt(min(_EDGE_TERMS / crossing, 1))
    stripes = Stripes(level, (profile, helix), edge, 0.0 if proven else height * math.sqrt(max(far, 0)), proven)
    return PatchyScatter(math.sqrt(total), height, local, width, stripes)


def _crossed(face: SheetPoints, places: Array, on_a_line: float) -> list[float]:
    """From 0 to 1, for the profile and the helix: how far a line keeps to one place of it, and so can tilt it."""
    line = (places.argsort().argsort() / on_a_line).astype(np.intp)
    return [float(np.var((np.bincount(line, at) / np.bincount(line))[line]) / np.var(at)) for at in (face.s, face.z)]


def _likeness(faces: Mapping[int, SheetPoints], lines: Lines, width: float, sides: int) -> tuple[float, float, float]:
    """The correlation of one line's offsets: on opposite flanks, on neighbouring teeth, and on like faces farther apart."""
    least = min(at.min() for at in lines.places)
    bins = [((at - least) * (2 / width)).astype(np.intp) for at in lines.places]
    size = max(own.max() for own in bins) + 1
    signs = np.sign([np.bincount(own, face.deviation, size) for own, face in zip(bins, faces.values(), strict=True)])
    agreeing, both = signs @ signs.T, np.abs(signs) @ np.abs(signs.T)
    apart = np.subtract.outer(list(faces), list(faces))

    def correlation(pairs: Array) -> float:
        """From the signs, which no defect outweighs, and as far as they prove it."""
        agreement, count = agreeing[pairs].sum(), both[pairs].sum()
        proven = max(abs(agreement) - _PROVEN * math.sqrt(count), 0) / max(count, 1)
        return math.sin(math.pi / 2 * math.copysign(proven, agreement))

    like = apart % sides == 0
    near, far = apart == sides, like & (apart > 2 * sides)
    # A few teeth cannot show that the others differ.
    return correlation((apart == 1) & ~like), correlation(near), correlation(far if far.any() else near)
