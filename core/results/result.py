"""Characteristics and verdicts: the one flat list that every output is made from."""

import json
from collections.abc import Mapping
from dataclasses import field
from functools import cached_property
from typing import ClassVar

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import dataclass
from flankmap.core.base.records import Json
from flankmap.core.base.version import __version__
from flankmap.core.job.identity import Identity
from flankmap.core.job.job import Job
from flankmap.core.results.characteristic import Characteristic, worded
from flankmap.core.results.verdict import Verdict

SCHEMA = 1


@dataclass(frozen=True, eq=False)
class Curve:
    """A trace for a chart: µm over mm, or over the order for a spectrum."""

    kind: str
    tooth: int | None
    flank: str | None
    x: Array
    y: Array
    evaluated: tuple[float, float] | None = None
    """The part of x that counts."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Verdicts:
    """Judged characteristics."""

    kind: ClassVar[str | None] = None
    """What is no measured cloud has no datum, and result.json names its kind in that place."""
    characteristics: tuple[Characteristic, ...]
    notes: tuple[str, ...] = ()
    """What the user should know before relying on the values."""
    unchecked: tuple[str, ...] = ()
    """What the verdict says nothing about."""

    @cached_property
    def verdict(self) -> Verdict:
        """The worst verdict of any characteristic that has a limit."""
        return Verdict.worst(entry.verdict for entry in self.characteristics if entry.limited)

    def find(
        self, id: str, tooth: int | None = None, flank: str | None = None, face: int | None = None
    ) -> Characteristic:
        """The one characteristic with this id, tooth, flank and face."""
        for entry in self.characteristics:
            if (entry.id, entry.tooth, entry.flank, entry.face) == (id, tooth, flank, face):
                return entry
        raise KeyError((id, tooth, flank, face))


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Verdicts):
    """What a command found."""

    job: Job
    settings: Mapping[str, str] = field(default_factory=dict)
    """Ranges, filters and conventions, as the report states them."""
    curves: tuple[Curve, ...] = ()
    details: Mapping[str, Json] = field(default_factory=dict)
    """What a command adds to result.json, such as a prediction's "deflection": a view of its typed records."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "characteristics", worded(self.characteristics, self.job.part.wording))
        if records := self.records_as_json():
            object.__setattr__(self, "details", records)

    @property
    def identity(self) -> Identity:
        return self.job.identity

    def records_as_json(self) -> dict[str, Json]:
        """The `details` of a kind of result that has records of its own."""
        return {}

    @classmethod
    def records_from_json(cls, details: Mapping[str, Json]) -> dict[str, Json]:
        """Those records by their fields' names, from stored `details`."""
        return {"details": details}

    def to_dict(self) -> dict[str, Json]:
        """The content of result.json."""
        return {
            "schema": SCHEMA,
            "verdict": self.verdict.value,
            "version": __version__,
            "title": self.job.part.title,
            "identity": self.identity.stated,
            "unchecked": list(self.unchecked),
            "notes": list(self.notes),
            "settings": dict(self.settings),
            "job": self.job.to_mapping(),
            "characteristics": [entry.to_dict() for entry in self.characteristics],
            **self.details,
        }

    def to_json(self) -> str:
        """With a line for each characteristic."""
        content, encoder = self.to_dict(), json.JSONEncoder(ensure_ascii=False, allow_nan=False)
        rows = ",\n  ".join(map(encoder.encode, content.pop("characteristics")))
        head = json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False).removesuffix("\n}")
        return f'{head},\n "characteristics": [\n  {rows}\n ]\n}}'
