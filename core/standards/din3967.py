"""Tooth thickness allowances of gears to DIN 3967, in µm (see docs/standards.md for their sources)."""

import re
from bisect import bisect_left

from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg

NAME = "DIN 3967"
_DIAMETERS = (10, 50, 125, 280, 560, 1000, 1600, 2500, 4000, 6300, 10000)
"""mm: the largest reference diameter of each column."""
_UPPER_ALLOWANCES = {
    "a": (-100, -135, -180, -250, -330, -450, -600, -820, -1100, -1500, -2000),
    "ab": (-85, -110, -150, -200, -280, -370, -500, -680, -920, -1250, -1650),
    "b": (-70, -95, -125, -170, -230, -310, -420, -560, -760, -1020, -1350),
    "bc": (-58, -75, -105, -140, -190, -260, -340, -460, -620, -840, -1150),
    "c": (-48, -65, -85, -115, -155, -210, -290, -390, -520, -700, -940),
    "cd": (-40, -54, -70, -95, -130, -175, -240, -320, -430, -580, -780),
    "d": (-33, -44, -60, -80, -110, -145, -200, -270, -360, -480, -640),
    "e": (-22, -30, -40, -56, -75, -100, -135, -180, -250, -330, -450),
    "f": (-10, -14, -19, -26, -35, -48, -64, -85, -115, -155, -210),
    "g": (-5, -7, -9, -12, -17, -22, -30, -41, -56, -75, -100),
    "h": (0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
}
_TOLERANCES = {
    21: (3, 5, 6, 8, 10, 12, 16, 20, 25, 30, 40),
    22: (5, 8, 10, 12, 16, 20, 25, 30, 40, 50, 60),
    23: (8, 12, 16, 20, 25, 30, 40, 50, 60, 80, 100),
    24: (12, 20, 25, 30, 40, 50, 60, 80, 100, 130, 160),
    25: (20, 30, 40, 50, 60, 80, 100, 130, 160, 200, 250),
    26: (30, 50, 60, 80, 100, 130, 160, 200, 250, 300, 400),
    27: (50, 80, 100, 130, 160, 200, 250, 300, 400, 500, 600),
    28: (80, 130, 160, 200, 250, 300, 400, 500, 600, 800, 1000),
    29: (130, 200, 250, 300, 400, 500, 600, 800, 1000, 1300, 1600),
    30: (200, 300, 400, 500, 600, 800, 1000, 1300, 1600, 2000, 2400),
}
LETTERS, NUMBERS = tuple(_UPPER_ALLOWANCES)[::-1], tuple(_TOLERANCES)
"""The series, from the thickest teeth and from the finest tolerance on."""


def series(text: str) -> tuple[str, int] | None:
    """The series of the allowance and of the tolerance, from 27cd or cd27. None for any other text."""
    plain = re.sub(r"din3967(?::1978)?|[-,/]", "", "".join(text.lower().split()))
    match = re.fullmatch(r"(\d\d)([a-z]{1,2})|([a-z]{1,2})(\d\d)", plain)
    if match is None:
        return None
    letters, number = match[2] or match[3], int(match[1] or match[4])
    return (letters, number) if letters in _UPPER_ALLOWANCES and number in _TOLERANCES else None


def allowances(reference_diameter: float, letters: str, number: int) -> tuple[float, float]:
    """Asni and Asne, of the normal tooth thickness."""
    # Rounded, since a diameter often lies on the very edge of a band.
    column = bisect_left(_DIAMETERS, round(reference_diameter, 6))
    if column == len(_DIAMETERS):
        raise JobError(msg("DIN 3967 ends at a reference diameter of 10 m. Type the limits of thickness instead."))
    upper = float(_UPPER_ALLOWANCES[letters][column])
    return upper - _TOLERANCES[number][column], upper
