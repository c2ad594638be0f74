"""A lot's capability and trend for each characteristic."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from flankmap.core.base.records import Json
from flankmap.core.base.version import __version__
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.inspection.acceptance import THROUGH_A_DEFECT
from flankmap.core.job.identity import Identity
from flankmap.core.results.capability import Capability, capability_of
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.defects import Defect
from flankmap.core.results.ranking import worst_of_each
from flankmap.core.results.result import SCHEMA, Verdicts
from flankmap.core.results.verdict import Verdict

WITHOUT_INDICES = {"damaged_teeth", "defect_height", *THROUGH_A_DEFECT, "coverage"}
"""A count, values that are 0 on a sound part, and one of the scan: none has a spread that tells of the process."""


@dataclass(frozen=True, kw_only=True, eq=False)
class LotPart(Verdicts):
    name: str
    error: str = ""
    """Why it has no characteristics."""
    defects: tuple[Defect, ...] = ()
    unfinished: bool = False
    """Its error is only that its file was still being written."""
    serial_number: str = ""
    saved: float = 0.0
    """When its file was last written, in seconds since 1970: the nearest thing to the time of measuring."""

    @cached_property
    def verdict(self) -> Verdict:
        return Verdict.NOT_EVALUATED if self.error else super().verdict


def capability(first: Characteristic, parts: Sequence[LotPart]) -> Capability:
    rows = [[e for e in part.characteristics if e.id == first.id] for part in parts]
    values = np.full((len(parts), max(map(len, rows))), np.nan)
    for line, own in zip(values, rows, strict=True):
        line[: len(own)] = [np.nan if e.value is None else e.value for e in own]
    stated = [e.uncertainty for own in rows for e in own if e.uncertainty]
    found = capability_of(first, values, first.id not in WITHOUT_INDICES)
    return replace(found, uncertainty=float(np.median(stated)) if stated else None)


@dataclass(frozen=True, eq=False)
class Lot:
    """The inspected parts, in the order of their files' names."""

    title: str
    parts: Sequence[LotPart]
    identity: Identity = field(default_factory=Identity)
    """What its parts share."""
    notes: tuple[str, ...] = ()

    @property
    def has_results(self) -> bool:
        return any(not part.error for part in self.parts)

    @cached_property
    def capabilities(self) -> list[Capability]:
        """Of the characteristics with a limit; of all, if the job gives none."""
        rows = [entry for part in self.parts for entry in part.characteristics]
        # A damaged part has a limit for that alone, even if the job gives none.
        if any(entry.limited and not MEANINGS[entry.id].measured_only for entry in rows):
            rows = [entry for entry in rows if entry.limited]
        else:
            rows = [entry for entry in rows if entry.limited or entry.value is not None]
        order = list(MEANINGS)
        firsts = sorted(worst_of_each(rows), key=lambda entry: order.index(entry.id))
        return [capability(first, self.parts) for first in firsts]

    @cached_property
    def unchecked(self) -> dict[str, int]:
        """What the verdicts say nothing about, each with the number of its parts, the commonest first."""
        return dict(Counter(thing for part in self.parts for thing in part.unchecked).most_common())

    @property
    def verdict(self) -> Verdict:
        return Verdict.worst(part.verdict for part in self.parts)

    def to_dict(self) -> dict[str, Json]:
        """The content of lot.json."""
        parts = [
            {
                "file": part.name,
                "serial_number": part.serial_number or None,
                "verdict": part.verdict.value,
                "error": part.error or None,
                "unchecked": list(part.unchecked),
                "defects": len(part.defects),
            }
            for part in self.parts
        ]
        head = {"schema": SCHEMA, "verdict": self.verdict.value, "version": __version__, "title": self.title}
        texts = {"identity": self.identity.stated, "notes": list(self.notes)}
        return head | texts | {"parts": parts, "capabilities": [entry.to_dict() for entry in self.capabilities]}
