"""The yield of a drawn lot, as a record."""

from dataclasses import dataclass

from flankmap.core.base.errors import FlankMapError
from flankmap.core.base.records import Json, from_json
from flankmap.core.languages.message import msg
from flankmap.core.results.verdict import Verdict

FORMAT = 1


@dataclass(frozen=True)
class LotValue:
    """One characteristic that has a limit, over the lot. Its figures are None where it has no value."""

    id: str
    flank: str | None
    """None unless the two sides have limits of their own."""
    unit: str
    lower: float | None
    upper: float | None
    out: int
    """The parts on which it is out of tolerance, or undecided."""
    mean: float | None
    deviation: float | None
    cp: float | None
    cpk: float | None
    ppk: float | None
    error: float
    """The most that it missed a full prediction by, on the parts that were checked."""
    worst: tuple[float, ...]
    """On each part, of its teeth and flanks."""


@dataclass(frozen=True)
class SpreadCost:
    """The same lot with one spread held at the job's value."""

    name: str
    """Its key, such as "blank.head_offset"."""
    percent: float
    least_ppk: float | None


@dataclass(frozen=True, kw_only=True)
class LotYield:
    format: int = FORMAT
    parts: int
    seed: int
    verdicts: dict[str, int]
    """How many parts have each."""
    percent: float | None
    """Of the parts that pass; None if a value with a limit cannot be predicted."""
    interval: tuple[float, float] | None
    """95 %. It allows for the number of parts, and for those that lie within `LotValue.error` of a limit."""
    in_full: bool
    """Every part was predicted in full. There are then no `costs`."""
    values: tuple[LotValue, ...]
    """The least capable first."""
    costs: tuple[SpreadCost, ...]
    """The dearest first."""

    @classmethod
    def from_json(cls, content: Json) -> "LotYield":
        if content["format"] > FORMAT:
            raise FlankMapError(msg("This result was stored by a newer FlankMap. Update FlankMap to open it."))
        return from_json(cls, content)

    def verdict(self, required: float) -> Verdict:
        if self.percent is None:
            return Verdict.NOT_EVALUATED
        return Verdict.PASS if self.percent >= required else Verdict.FAIL

    @property
    def least_ppk(self) -> float | None:
        return min((own.ppk for own in self.values if own.ppk is not None), default=None)
