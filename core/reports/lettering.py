"""How much room a text takes, so that labels can be kept apart."""

import re
from collections.abc import Callable
from functools import cache

from flankmap.core.base.errors import FlankMapError
from flankmap.core.languages.translator import translate
from flankmap.core.reports.fonts import font
from flankmap.core.reports.picture import Picture, Text
from flankmap.core.reports.style import current_style

BREAK = re.compile(r"(?<![\d±\s])\s+")
"""Where a line may end. A number stays with its uncertainty and its unit."""
_NARROWEST_LETTER = 0.27
"""Of the font's size. It bounds the letters that are tried for a line."""
_WIDE_LETTER = 0.7
"""Of the font's size; it stands for every letter where the font is missing."""
_SHORTEST_SYLLABLE = 3
"""A word that is too long for its line gets a hyphen if so many letters stand before it."""
_ASCENT, _DESCENT, _CLEARANCE = 0.8, 0.2, 0.15
"""Of the font's size."""

Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""


def spoken(text: str) -> str:
    """In the language of the reports, and in the units that are shown."""
    return translate(text, current_style().language)


@cache
def printable(letter: str) -> str:
    return letter if letter in font(True).glyphs and letter in font(False).glyphs else "□"


@cache
def _advance(letter: str, bold: bool) -> float:
    try:
        return font(bold).advance(printable(letter))
    except FlankMapError:
        # Only a PDF needs the font itself.
        return _WIDE_LETTER


def text_width(text: str, size: float, bold: bool = False) -> float:
    """Of the text as it stands, untranslated."""
    return size * sum(_advance(letter, bold) for letter in text)


def fitting_size(text: str, size: float, width: float, bold: bool = False) -> float:
    """`size`, or less if the translated text would be wider."""
    return min(size, round(width / max(text_width(spoken(text), 1, bold), 1e-9) - 0.005, 2))


def wrapped(text: str, size: float, width: float, bold: bool = False) -> list[str]:
    lines, rest = [], " ".join(text.split())
    while text_width(rest, size, bold) > width:
        end = max(min(int(width / (_NARROWEST_LETTER * size)), len(rest)), 1)
        while end > 1 and text_width(rest[:end], size, bold) > width:
            end -= 1
        space = max((own.start() for own in BREAK.finditer(rest, 0, end + 1)), default=rest.rfind(" ", 0, end + 1))
        if space > 0:
            end, hyphen = space, ""
        elif end > _SHORTEST_SYLLABLE and rest[: end + 1].isalpha():
            end, hyphen = end - 1, "-"
        else:
            hyphen = ""
        lines.append(rest[:end] + hyphen)
        rest = rest[end:].lstrip()
    return [*lines, rest]


def box_of(mark: Text) -> Box:
    """With a little clearance at both ends."""
    width, clear = text_width(spoken(mark.text), mark.size, mark.bold), _CLEARANCE * mark.size
    left = mark.x - mark.anchor * width
    return left - clear, mark.y - _ASCENT * mark.size, left + width + clear, mark.y + _DESCENT * mark.size


def overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def room_in(picture: Picture) -> Callable[[Box], bool]:
    """Tells whether a box lies within the picture, and clear of the texts that it has now."""
    taken = [box_of(mark) for mark in picture.marks if isinstance(mark, Text)]

    def is_free(box: Box) -> bool:
        within = box[0] >= -1 and box[1] >= -1 and box[2] <= picture.width + 1 and box[3] <= picture.height + 1
        return within and not any(overlap(box, other) for other in taken)

    return is_free


def add_if_free(picture: Picture, *places: Text) -> Text | None:
    """Write a label that the picture can do without, in the first of its places that has room."""
    is_free = room_in(picture)
    mark = next((mark for mark in places if is_free(box_of(mark))), None)
    if mark is not None:
        picture.marks.append(mark)
    return mark
