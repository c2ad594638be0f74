"""Values and limits as they are shown."""

import math

from flankmap.core.languages.message import joined, msg
from flankmap.core.languages.units import INCH_NAMES, METRIC_NAMES, in_inches, shown_size

_UNIT_NAMES = {**METRIC_NAMES, "urad": msg("µrad"), "N": msg("N"), "1/in": msg("in⁻¹"), "1": ""}
"""The unit "1" is a ratio's, and "" a count's."""
_UNIT_NAMES |= {"N/mm": msg("N/mm"), "MPa": msg("N/mm²"), "N/mm/um": msg("N/(mm·µm)")}
_DIGITS = {"um": 1, "mm": 4, "1": 3, "N/mm/um": 1}
"""Inches and ten-thousandths get one more."""
_FEW_PERCENT = 5
"""A smaller share, such as a shrinkage, says little without decimals."""


def unit_name(unit: str) -> str:
    """Of the unit that is shown for it."""
    return INCH_NAMES[unit] if shown_size(unit) != 1 else _UNIT_NAMES.get(unit, unit)


def length_word() -> str:
    """For a sentence, where "in in" would not read."""
    return msg("inches") if in_inches() else msg("mm")


def labelled(name: str, unit: str) -> str:
    """A heading over values in this unit."""
    return joined(", ", filter(None, (name, unit_name(unit))))


def with_unit(number: str, unit: str) -> str:
    if unit_name(unit) in ("", "°"):
        return number + unit_name(unit)
    return number + " " + unit_name(unit)


def decimals(unit: str) -> int:
    return _DIGITS.get(unit, 0) + (shown_size(unit) != 1)


def format_value(value: float | None, unit: str, signed: bool = False) -> str:
    """The number alone, in the unit that `unit_name` names."""
    if value is None:
        return "–"
    digits = 2 if unit == "%" and 0 < abs(value) < _FEW_PERCENT else decimals(unit)
    rounded = round(value / shown_size(unit), digits) + 0.0
    sign = "+" if signed and unit == "um" and rounded != 0 else ""
    return f"{rounded:{sign}.{digits}f}".replace("-", "−")


def in_shown_unit(value: float | None, unit: str) -> float | None:
    """For a spreadsheet's cell."""
    return value if value is None or shown_size(unit) == 1 else round(value / shown_size(unit), 9)


def format_place(millimetres: float) -> str:
    """Roughly, without its unit."""
    return f"{millimetres / shown_size('mm'):.{3 if in_inches() else 1}f}"


def format_quantity(value: float | None, unit: str, signed: bool = False) -> str:
    return with_unit(format_value(value, unit, signed), unit)


def format_uncertainty(uncertainty: float | None, unit: str) -> str:
    """Rounded up, so that it never seems smaller than it is. Empty if there is none."""
    if not uncertainty:
        return ""
    scale = 10 ** decimals(unit) / shown_size(unit)
    return format_value(max(math.ceil(round(uncertainty * scale, 6)), 1) / scale, unit)


def format_limits(lower: float | None, upper: float | None, unit: str) -> str:
    if lower is None:
        return "" if upper is None else f"≤ {format_value(upper, unit)}"
    if upper is None:
        return f"≥ {format_value(lower, unit, True)}"
    if lower == -upper:
        return f"± {format_value(upper, unit)}"
    return f"{format_value(lower, unit, True)} … {format_value(upper, unit, True)}"
