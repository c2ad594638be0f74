"""What a gear checker records in place of points: traces and pitch tables."""

import json
import math
from dataclasses import asdict, field
from enum import StrEnum

from flankmap.core.base.bundles import dataclass
from flankmap.core.base.records import Json

_FLANK_WORDS = {"left": "left l links лев левая левый", "right": "right r rechts прав правая правый"}
FLANK_OF = {word: flank for flank, words in _FLANK_WORDS.items() for word in words.split()}
_UNDEFINED = -2147483
"""Gear checkers write values below this where the stylus had no contact."""


class Along(StrEnum):
    """What a trace's positions are, in mm. The values are stored in documents."""

    DIAMETER = "diameter"
    ROLL = "roll"
    Z = "z"
    EVEN_ROLL = "even roll"
    """Two diameters, between which the values are evenly spaced in roll length."""


@dataclass(frozen=True)
class RecordedTrace:
    """Deviations from the unmodified involute in µm, positive for excess material."""

    tooth: int
    flank: str
    along: Along
    positions: list[float]
    values: list[float | None]


@dataclass()
class Readings:
    traces: list[RecordedTrace] = field(default_factory=list)
    tables: dict[str, dict[int, float]] = field(default_factory=dict)
    """µm by tooth, under "fp_left", "fp_right" and "runout"."""
    roll: list[list[float]] = field(default_factory=list)
    """A roll tester's angles in degrees, each with its centre distance."""
    units: str | None = None
    """Of those distances."""
    spots: list[list[float]] = field(default_factory=list)
    """A fixture's readings: tooth, 1 for a left flank or 0, diameter, z, µm."""
    part: dict[str, Json] = field(default_factory=dict)
    evaluation: dict[str, float] = field(default_factory=dict)
    """What the file's header says, as keys of a job."""
    notes: list[str] = field(default_factory=list)
    limits: dict[str, dict[str, list[float]]] = field(default_factory=dict)
    """The header's lower and upper limits in µm, by characteristic and flank."""
    slope_lengths: dict[str, float] = field(default_factory=dict)
    """The mm that its limits of slopes hold for."""
    tip_relief: list[float] = field(default_factory=list)
    """The diameters at which it starts and ends, if there is one."""

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Readings":
        data = json.loads(text)
        tables = {name: {int(tooth): value for tooth, value in table.items()} for name, table in data["tables"].items()}
        traces = [RecordedTrace(**trace | {"along": Along(trace["along"])}) for trace in data["traces"]]
        return cls(**data | {"traces": traces, "tables": tables})


def defined(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) and value > _UNDEFINED else None
