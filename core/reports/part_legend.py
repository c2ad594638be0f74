"""The legend below the picture of the coloured part."""

from collections.abc import Sequence

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.languages.message import joined, msg
from flankmap.core.languages.units import shown_size
from flankmap.core.reports.colours import NO_ZONE, ColourScale, ZoneScale
from flankmap.core.reports.lettering import fitting_size, spoken, text_width, wrapped
from flankmap.core.reports.pattern_colours import BARE, PatternScale
from flankmap.core.reports.picture import MUTED, PAGE_WIDTH, Image, Picture
from flankmap.core.reports.plot import number
from flankmap.core.reports.verdict_map import VERDICT_PAINT
from flankmap.core.results.verdict import VERDICT_NAMES, Verdict

NO_VALUE = NO_ZONE
"""Light enough for black numbers. On a shaded part, two greys could not be told apart."""
_LEFT, _RIGHT, _TOP, _BAR, _HEIGHT = 160.0, 350.0, 4.0, 7.0, 23.0

Colour = tuple[float, float, float]


def as_bytes(colours: Array) -> Array:
    return np.asarray(np.rint(255 * colours), np.uint8)


def _keys(picture: Picture, x: float, keys: Sequence[tuple[Colour, str]]) -> None:
    for colour, name in keys:
        picture.box(x, _TOP, _BAR, _BAR, "#" + as_bytes(np.array(colour)).tobytes().hex(), MUTED)
        picture.text(x + _BAR + 3, _TOP + 6, spoken(name), 6.5, 0, MUTED)
        x += _BAR + 13 + text_width(spoken(name), 6.5)


def _bar(picture: Picture, heading: str, table: Array, texts: Sequence[str]) -> None:
    """Below what the picture has."""
    top = picture.height + _TOP
    picture.text(_LEFT - 10, top + 6, spoken(heading), fitting_size(heading, 7, _LEFT - 12, True), 1, bold=True)
    picture.marks.append(Image(_LEFT, top, _RIGHT - _LEFT, _BAR, as_bytes(table)[None]))
    for x, text in zip(np.linspace(_LEFT, _RIGHT, len(texts)), texts, strict=True):
        if text:
            picture.text(x, top + _BAR + 8, spoken(text), 6.5, 0.5)
    picture.height += _HEIGHT


def scale_legend(scale: ColourScale, heading: str) -> Picture:
    """If only tips or roots have a tolerance zone, they get a second bar."""
    picture, zoned = Picture(PAGE_WIDTH, 0), scale if isinstance(scale, ZoneScale) else None
    if zoned is None or not zoned.holds_flanks:
        _bar(picture, heading, scale.table(), [_signed(share * scale.limit) for share in np.linspace(-1, 1, 5)])
    if zoned is not None:
        name = heading if zoned.holds_flanks else msg("Tips and roots")
        _bar(picture, name, zoned.zone_table(), ["", msg("least material"), "", msg("most material"), ""])
        for text in (joined(" · ", zoned.zone_lines()), joined(" ", zoned.remarks())):
            for line in wrapped(spoken(text), 6.5, PAGE_WIDTH):
                picture.text(PAGE_WIDTH / 2, picture.height + 5, line, 6.5, 0.5)
                picture.height += 9
    _keys(picture, _RIGHT + 14, [(NO_VALUE, msg("no value, or no limits") if zoned else msg("no value"))])
    return picture


def pattern_legend(scale: PatternScale) -> Picture:
    picture = Picture(PAGE_WIDTH, 0)
    _bar(picture, scale.heading, scale.table(), scale.ticks)
    _keys(picture, _RIGHT + 14, [(BARE, msg("no contact"))])
    return picture


def _signed(deviation: float) -> str:
    return ("+" if deviation > 0 else "") + number(deviation / shown_size("um"))


def verdict_legend() -> Picture:
    picture = Picture(PAGE_WIDTH, _HEIGHT - 8)
    names = VERDICT_NAMES | {Verdict.NONE: msg("no verdict")}
    paints = VERDICT_PAINT | {Verdict.NONE: NO_VALUE}
    _keys(picture, _LEFT - 30, [(colour, names[verdict]) for verdict, colour in reversed(paints.items())])
    return picture
