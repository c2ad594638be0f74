"""How a pair runs with its real flanks, as records."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Running:
    """What the flanks of both gears do as they turn."""
