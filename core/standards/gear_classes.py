"""Accuracy classes of gears that FlankMap knows by name, but has no sound table of."""

import re
from typing import NamedTuple

from flankmap.core.languages.message import msg
from flankmap.core.standards.iso1328 import check_class

DIN_3962, AGMA_2000, AGMA_2015 = "DIN 3962", "AGMA 2000", "AGMA 2015"
UNTABLED = {DIN_3962: range(1, 13), AGMA_2000: range(3, 16), AGMA_2015: range(2, 12)}
_LETTERS = {DIN_3962: "", AGMA_2000: "Q", AGMA_2015: "A"}
_NAMES = {
    DIN_3962: r"DIN\s*396[123](?:\s*/\s*(?:39)?6[237])*(?:-[123](?!\d))?(?::\d{4})?|DIN(?!\s*\d{3})",
    AGMA_2000: r"AGMA\s*(?:2000(?:[\s-]*A88)?|390(?:\.03a?)?)",
    AGMA_2015: r"AGMA\s*2015(?:-1)?(?:[\s-]*A01)?",
}
_FILLERS = r"ANSI|AGMA|class|quality|qualität|grade|number|no\.|[-/,:]"


class GearClass(NamedTuple):
    """Whatever the text leaves open is None or empty."""

    standard: str | None
    grade: int | None
    fit: str


def parse_class(text: str) -> GearClass | None:
    """Of texts such as "DIN 3962 8 cd 27", "AGMA Q10" or "A7". None for any other."""
    standard, rest = None, re.sub(r"DIN\s*3967", " ", text, flags=re.IGNORECASE)
    for name, pattern in _NAMES.items():
        rest, count = re.subn(pattern, " ", rest, flags=re.IGNORECASE)
        standard = standard or (name if count else None)
    rest = "".join(re.sub(_FILLERS, " ", rest, flags=re.IGNORECASE).split())
    match = re.fullmatch(r"([QA])?(\d{1,2})?(?:(?<=\d)([a-h]{1,2}\d\d))?", rest, flags=re.IGNORECASE)
    if match is None:
        return None
    lettered = {"Q": AGMA_2000, "A": AGMA_2015}.get((match[1] or "").upper())
    # German drawings write Q for the quality too.
    if standard == DIN_3962 and lettered == AGMA_2000:
        lettered = None
    if standard and lettered and standard != lettered:
        return None
    standard = standard or lettered or (DIN_3962 if match[3] else None)
    return GearClass(standard, int(match[2]) if match[2] else None, (match[3] or "").lower()) if standard else None


def class_name(standard: str, grade: int | None) -> str:
    if grade is None:
        return standard
    check_class(standard, grade, UNTABLED[standard])
    return msg("{standard}, class {grade}", standard=standard, grade=f"{_LETTERS[standard]}{grade}")
