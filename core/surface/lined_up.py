"""A quick look for a scanner's stripes, which spares most scans the search."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.surface.patchy import Residuals, is_sound
from flankmap.core.surface.sheet import Grid, SheetPoints

_FEWEST_POINTS, _MOST_POINTS, _FEWEST_FACES = 40, 2000, 4
_RUNS, _RUN = 6, 4
"""So many runs of so many neighbouring faces are searched."""
_ENOUGH = 4000
"""Points for the quick look."""
_STRETCH, _FEWEST_ON_A_LINE = 1 / 60, 3
"""Of a face: over so little of it, form hardly bends."""
_HINT, _SIGNIFICANT = 1.8, 3.2
"""Standard errors: on those few points, and then on all that would be searched."""
_LEAST_JUMPS, _LEAST_SHARED = 0.06, 0.15
"""µm², for each point of a stretch and each pair of neighbours. Usual form gives as much, and such stripes do no harm."""


class Sample(NamedTuple):
    faces: dict[int, SheetPoints]
    """By their numbers, with the residuals as deviations."""
    thinning: float
    """The faces have so many times these points."""


def worth_a_search(grid: Grid, faces: Mapping[int, Residuals]) -> Sample | None:
    """The points to search for stripes, if a few faces hint at any."""
    rich = [number for number, face in faces.items() if len(face.cells) >= _FEWEST_POINTS]
    if len(rich) < _FEWEST_FACES:
        return None
    # From the richest face on, which does not depend on where the numbering starts.
    first = max(range(len(rich)), key=lambda index: len(faces[rich[index]].cells))
    rich = rich[first:] + rich[:first]
    if len(rich) > _RUNS * _RUN:
        rich = [rich[run * len(rich) // _RUNS + index] for run in range(_RUNS) for index in range(_RUN)]
    few = max(_ENOUGH // len(faces[rich[0]].cells), _FEWEST_FACES)
    # Rich faces show at once whatever matters, and a second look at them would be slow.
    errors = _HINT if len(faces[rich[0]].cells) <= _MOST_POINTS else _SIGNIFICANT
    if not lined_up(grid, [_drawn(grid, faces[number]) for number in rich[:: len(rich) // few | 1][:few]], errors):
        return None
    drawn = {number: _drawn(grid, faces[number]) for number in rich}
    if not lined_up(grid, list(drawn.values())):
        return None
    return Sample(drawn, sum(len(faces[number].cells) for number in rich) / sum(len(own.s) for own in drawn.values()))


def _drawn(grid: Grid, face: Residuals) -> SheetPoints:
    drawn = face.points._replace(deviation=face.residual).take(grid.sheet.drawn_rows(face.points, _MOST_POINTS))
    return drawn.take(is_sound(drawn.deviation))


def lined_up(grid: Grid, faces: Sequence[SheetPoints], errors: float = _SIGNIFICANT) -> bool:
    """Whether the faces have more than a smooth profile and helix, and independent scatter."""
    return any(_jumps(faces, axis, errors) for axis in (0, 1)) or _slanted(grid, faces, errors)


def _jumps(faces: Sequence[SheetPoints], axis: int, errors: float) -> bool:
    """Whether the profile, or the helix, is rougher over a few points than from one point to the next."""
    series = [own.deviation[own[axis].argsort()] for own in faces]
    total = sum(map(len, series))
    count = max(round(_STRETCH * total / len(series)), _FEWEST_ON_A_LINE)
    single, several = (np.mean(np.concatenate([kinks(own, size) for own in series]) ** 2) for size in (1, count))
    return bool(several - single > max(errors * single * math.sqrt(2 * count / total), _LEAST_JUMPS * count))


def _slanted(grid: Grid, faces: Sequence[SheetPoints], errors: float) -> bool:
    """Whether neighbours are alike, apart from any profile and helix."""
    shared = pairs = variance = 0.0
    for own in faces:
        cells, left, unlike = grid.cells(own.s, own.z), own.deviation, 0.0
        for band in (at // 2 for at in np.divmod(cells, grid.shape[1])):
            sizes = np.bincount(band)[band]
            left, unlike = left - np.bincount(band, left)[band] / sizes, unlike + float(np.mean(1 / sizes))
        sums, counts = grid.block_sums(cells, 2, left)
        square, together = float(np.mean(left**2)), float((counts * (counts - 1)).sum())
        # Taking the means out has made even independent points a little unlike.
        shared += (sums**2).sum() + square * (together * unlike / max(1 - unlike, 0.5) - len(left))
        pairs, variance = pairs + together, variance + square / len(faces)
    return shared > max(errors * variance * math.sqrt(2 * pairs), _LEAST_SHARED * pairs)


def kinks(series: Array, count: int) -> Array:
    """Second differences of the means of so many values, scaled so that independent ones keep their scatter."""
    sums = np.append(0, series.cumsum())
    for _ in range(3):
        sums = sums[count:] - sums[:-count]
    return sums / math.sqrt(6 * count) if len(sums) else np.zeros(1)
