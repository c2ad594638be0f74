"""What a measured part tells of the process that hobbed it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from flankmap.core.base.records import Json, from_json, to_json
from flankmap.core.job.hobbing import Blank, Machine
from flankmap.core.languages.message import Message, capitalised, msg
from flankmap.core.results.unknowns import Unknown

WHICH_END = msg(
    "The measured part's z = 0 is taken as the end where hobbing started. If it is the other, reverse [measurement] up."
)


class Remark(StrEnum):
    """What became of an unknown. Each equals its words in result.json and in stored documents, so they must stay."""

    FITTED = "fitted"
    KEPT = "kept as in the job"
    NOT_SHOWN = "this set-up cannot show it"
    HIDDEN = "cannot be told from the depth of cut and the alignment of the measurement"
    NO_EFFECT = "it has no effect here"
    NOT_MEASURED = "the measurement does not show it"

    @property
    def words(self) -> Message:
        return _REMARKS[self]


_REMARKS = {
    Remark.FITTED: msg("fitted"),
    Remark.KEPT: msg("kept as in the job"),
    Remark.NOT_SHOWN: msg("this set-up cannot show it"),
    Remark.HIDDEN: msg("cannot be told from the depth of cut and the alignment of the measurement"),
    Remark.NO_EFFECT: msg("it has no effect here"),
    Remark.NOT_MEASURED: msg("the measurement does not show it"),
}


@dataclass(frozen=True)
class FittedUnknown:
    name: Unknown
    value: float | None
    """None if the measurement cannot show it."""
    interval: float | None
    """Half the width of the value's 95 % interval."""
    confounded_with: tuple[Unknown, ...]
    remark: Remark
    label: str = ""
    """By default the unknown's words. A stored diagnosis keeps its own, since an unknown's meaning may have widened."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "label", self.label or capitalised(self.name.words))


@dataclass(frozen=True)
class Remedy:
    words: str
    amount: float
    """The change to make, in the unknown's unit. For a lot, it is that of the mean."""
    angle: float | None
    """In degrees, the direction or phase of the error to take off. None if it has none, and for a lot."""


@dataclass(frozen=True)
class Course:
    """An unknown over the parts of a lot, in its unit."""

    values: tuple[float | None, ...]
    """None for a part that is left out."""
    mean: float
    common: bool
    """The mean is clearly not what it should be."""
    spread: float | None
    """The standard deviation from part to part, without the drift and the measurement's own. None unless it is clear."""
    drift: float | None
    """The change from the first part to the last. None unless it is clear."""


@dataclass(frozen=True)
class FoundCause:
    name: Unknown
    effect: float
    """The most that it alone moves a flank, in µm. For a lot, the mean of that over the parts."""
    certain: bool
    """The part shows it strongly, and nothing else explains the same."""
    alternatives: tuple[Unknown, ...]
    """The points cannot tell it from these."""
    remedy: Remedy
    otherwise: dict[Unknown, Remedy]
    """The remedy for each alternative, were that the cause instead."""
    course: Course | None = None


@dataclass(frozen=True)
class Change:
    """Of one key of the job. None is a key that is left out."""

    table: str
    key: str
    old: float | str | None
    new: float | str | None


@dataclass(frozen=True)
class LotMember:
    name: str
    left_out: str = ""
    """Why the part does not count, if it does not."""


@dataclass(frozen=True)
class Agreement:
    """What the fitted process leaves of the measured flanks, in µm rms."""

    scatter: float
    """What differs between neighbouring points."""
    unexplained: float
    """What they have in common: a shape that the process does not have."""
    fits: bool
    resembles: tuple[str, ...] = ()
    """Errors that do not come from hobbing, and that the unexplained shape looks like."""
    cautions: tuple[str, ...] = ()
    """Where the feed marks contradict the job."""


@dataclass(frozen=True)
class Diagnosis:
    unknowns: tuple[FittedUnknown, ...]
    rms_before: float
    """µm of the measured flanks that the job's process leaves unexplained."""
    rms_after: float
    """The same for the fitted process."""
    points: int
    machine: Machine
    blank: Blank
    agreement: Agreement | None = None
    """None in a diagnosis that an earlier release stored."""
    causes: tuple[FoundCause, ...] = ()
    """The one that does most to the flanks first. There are none if the model does not fit."""
    changes: tuple[Change, ...] = ()
    parts: tuple[LotMember, ...] = ()
    """Of a lot, in their order."""

    @property
    def fits(self) -> bool:
        return self.agreement is None or self.agreement.fits

    def as_json(self) -> dict[str, Json]:
        # An earlier release ranked no causes, and an empty list would say that it found none.
        absent = ("causes", "changes", "parts") if self.agreement is None else ()
        content: dict[str, Json] = {name: own for name, own in to_json(self).items() if name not in absent}
        return content | {
            "unknowns": [
                {"name": entry.name.value, "label": entry.label, "unit": entry.name.unit} | to_json(entry)
                for entry in self.unknowns
            ],
            "machine": self.machine.to_mapping(),
            "blank": self.blank.to_mapping(),
        }

    @classmethod
    def from_json(cls, content: Mapping[str, Json]) -> "Diagnosis":
        tables = {"machine": Machine.from_mapping(content["machine"]), "blank": Blank.from_mapping(content["blank"])}
        return replace(from_json(cls, {**content, **dict.fromkeys(tables)}), **tables)  # type: ignore[arg-type]
