"""The kinds of key that several of the hobbing's tables declare."""

from flankmap.core.base import keys


def offset(label: str, help: str, low: float = -5e3) -> keys.Field:
    return keys.number(label, help, "µm", low, 5e3, 0.0)


def angle(label: str, help: str) -> keys.Field:
    return keys.number(label, help, "°", -360, 360, 0.0)
