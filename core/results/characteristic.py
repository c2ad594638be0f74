"""One row of a result."""

from collections.abc import Iterable
from dataclasses import field, replace

from flankmap.core.base.bundles import dataclass
from flankmap.core.base.records import Json
from flankmap.core.characteristics.declarations import MEANINGS, meaning_of, title
from flankmap.core.characteristics.meaning import Meaning
from flankmap.core.characteristics.wording import Wording
from flankmap.core.languages.message import msg
from flankmap.core.results.verdict import Verdict

FLANKS = ("left", "right")
FLANK_NAMES = {"left": msg("left"), "right": msg("right")}
SIDE_NAMES = {"left": msg("Left flanks"), "right": msg("Right flanks")}


@dataclass(frozen=True, kw_only=True)
class Characteristic:
    """One value of the whole part, of a side of its teeth, of a tooth, or of a flank."""

    id: str
    tooth: int | None = None
    flank: str | None = None
    face: int | None = None
    """The number of a solid's face."""
    value: float | None
    unit: str = "um"
    lower: float | None = None
    upper: float | None = None
    verdict: Verdict = Verdict.NONE
    reason: str | None = None
    """Why there is no value, why the value gives no verdict, or what made it fail."""
    source: str | None = None
    """Where the limits come from."""
    worst_tooth: int | None = None
    """Where a value of the whole part occurs."""
    achieved: int | None = None
    """The finest ISO 1328-1 class that the value holds."""
    uncertainty: float | None = None
    """Expanded, 95 %, in the row's unit: from the points' scatter, and in a judged result also the instrument's."""
    advice: str | None = None
    """What would decide an undecided row."""
    wording: Wording = field(default=Wording.SPLINE, compare=False, repr=False)
    """Whose words name it. Its result sets this, and it is not stored."""

    def __post_init__(self) -> None:
        if type(self.verdict) is not Verdict:
            object.__setattr__(self, "verdict", Verdict(self.verdict))

    @property
    def meaning(self) -> Meaning:
        return meaning_of(self.id, self.wording)

    @property
    def title(self) -> str:
        return title(self.id, self.wording)

    @property
    def limited(self) -> bool:
        return self.lower is not None or self.upper is not None

    @property
    def use(self) -> float | None:
        """How much of its tolerance the value takes up: 1 at a limit. None if the tolerance has no known width."""
        if self.value is None:
            return None
        if self.upper is None:
            # A share's room ends at the whole; that of any other value with only a minimum has no end.
            if self.unit == "%" and self.lower is not None and self.lower < 100:
                return (100 - self.value) / (100 - self.lower)
            return None
        if self.lower is None:
            return self.value / self.upper if self.upper > 0 else None
        return abs(2 * self.value - self.lower - self.upper) / max(self.upper - self.lower, 1e-12)

    def to_dict(self) -> dict[str, Json]:
        optional = ("face", "reason", "source", "worst_tooth", "achieved", "advice")
        fields = vars(self) | {"verdict": self.verdict.value}
        del fields["wording"]
        return {name: value for name, value in fields.items() if value is not None or name not in optional}


def changed(entry: Characteristic, **changes: Json) -> Characteristic:
    """As `replace`, in a third of its time. Every row is changed several times on its way to a verdict."""
    return Characteristic(**vars(entry) | changes)


def worded(rows: Iterable[Characteristic], wording: Wording) -> tuple[Characteristic, ...]:
    own = wording.own_words
    return tuple(replace(e, wording=wording) if e.id in own and e.wording is not wording else e for e in rows)


def row(
    id: str,
    value: float | None,
    reason: str,
    tooth: int | None = None,
    flank: str | None = None,
    uncertainty: float | None = None,
) -> Characteristic:
    """A characteristic without limits; a value of None or NaN is not evaluated, for `reason`."""
    unit = MEANINGS[id].unit
    if value is None or value != value:
        return Characteristic(
            id=id, tooth=tooth, flank=flank, value=None, unit=unit, verdict=Verdict.NOT_EVALUATED, reason=reason
        )
    return Characteristic(
        id=id,
        tooth=tooth,
        flank=flank,
        value=float(value),
        unit=unit,
        uncertainty=None if uncertainty is None or uncertainty != uncertainty else float(uncertainty),
    )
