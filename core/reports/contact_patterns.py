"""Contact patterns as tiles: a flank seen from the front, with its tip up and z to the right."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from flankmap.core.characteristics.formatting import format_place, with_unit
from flankmap.core.languages.message import joined, msg
from flankmap.core.reports.lettering import fitting_size
from flankmap.core.reports.pattern_colours import PatternScale
from flankmap.core.reports.picture import MUTED, PAGE_WIDTH, Image, Picture, Reading, Readout, side_by_side
from flankmap.core.results.characteristic import FLANK_NAMES
from flankmap.core.results.running import Marking, Pattern

COLUMNS = 6
_MARGIN, _TOP, _HEIGHT = 4.0, 12.0, 44.0


def tile(pattern: Pattern, tooth: int, title: str, peak: float, width: float = PAGE_WIDTH / COLUMNS) -> Picture:
    """Of the tooth with this index. `peak` gets the deepest colour."""
    picture, values = Picture(width, _TOP + _HEIGHT + _MARGIN), pattern.values[tooth, ::-1]
    pixels = 255 * PatternScale(peak or 1, marking=pattern.quantity).colours(values)
    box = _MARGIN, _TOP, width - 2 * _MARGIN, _HEIGHT
    picture.marks.append(Image(*box, np.rint(pixels).astype(np.uint8)))
    picture.box(*box, None, MUTED)
    picture.text(_MARGIN, _TOP - 3, title, fitting_size(title, 6.5, box[2]))
    picture.readouts.append(Readout(*box, partial(_read, pattern, tooth, title, box[2])))
    return picture


def _read(pattern: Pattern, tooth: int, title: str, width: float, x: float, y: float) -> Reading:
    shares = np.clip([1 - (y - _TOP) / _HEIGHT, (x - _MARGIN) / width], 0, 1 - 1e-9)
    row, column = (shares * pattern.shape).astype(int)
    value = float(pattern.values[tooth, row, column]) * (100 if pattern.quantity is Marking.PASTE else 1)
    shown = PatternScale(pattern.peak, marking=pattern.quantity).text(value)
    return Reading(x, y, joined(" · ", [shown, title, "z = " + with_unit(format_place(pattern.heights[column]), "mm")]))


def _teeth_shown(pattern: Pattern) -> list[int]:
    """Evenly round the gear, starting from the one with the smallest mark or the greatest load."""
    values = pattern.values.reshape(len(pattern.values), -1)
    worst = (values > 0).sum(axis=1).argmin() if pattern.quantity is Marking.PASTE else values.max(axis=1).argmax()
    return sorted({int(worst + math.floor(len(values) * n / COLUMNS)) % len(values) for n in range(COLUMNS)})


def tiles(patterns: Sequence[Pattern], peak: float) -> Picture:
    found = []
    for pattern in patterns:
        for tooth in _teeth_shown(pattern):
            name = (msg("Mate") if pattern.of_mate else msg("Gear")) + (f" {tooth + 1}" * (len(pattern.levels) > 1))
            found.append(tile(pattern, tooth, joined(", ", [name, FLANK_NAMES[pattern.flank]]), peak))
    return side_by_side(found, COLUMNS)
