"""The kinds of key that several of the hobbing's tables declare."""

from flankmap.core.base import keys
from flankmap.core.base.quantities import in_unit
from flankmap.core.base.records import Json


def offset(label: str, help: str, low: float = -5e3) -> keys.Field:
    return keys.number(label, help, "µm", low, 5e3, 0.0)


def angle(label: str, help: str) -> keys.Field:
    return keys.number(label, help, "°", -360, 360, 0.0)


def pairs(value: Json, unit: str, rule: str) -> tuple[tuple[float, float], ...]:
    """Sorted pairs of a length in mm and a size in this unit. `rule` says so, in words that follow the key's name."""
    value = keys.unquoted(value)
    if not isinstance(value, list | tuple) or not all(
        isinstance(pair, list | tuple) and len(pair) == 2 and all(keys.is_number(in_unit(end, "mm")) for end in pair)
        for pair in value
    ):
        raise ValueError(rule)
    return tuple(sorted((float(in_unit(first, "mm")), float(in_unit(second, unit))) for first, second in value))
