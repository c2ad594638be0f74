"""The limited values of a lot, and each part's verdict by the rules of a single prediction."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.errors import JobError
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.inspection.acceptance import acceptance_of
from flankmap.core.inspection.conclusion import conclude
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.limits import Limit
from flankmap.core.inspection.verdicts import verdict
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.results.characteristic import Characteristic, row
from flankmap.core.results.result import Verdicts
from flankmap.core.results.verdict import Verdict

Name = tuple[str, str | None]
"""An id and a flank. All teeth share its limits."""
Values = Mapping[Name, Array]
"""Each (parts, teeth or 1); NaN where there is no value."""
Rows = Mapping[Name, Sequence[Characteristic]]

_MARGIN = 10.0
"""µm. A limit without a tolerance's width counts as unused from so far off."""


def limited_rows(result: Verdicts) -> dict[Name, list[Characteristic]]:
    rows: dict[Name, list[Characteristic]] = {}
    for entry in result.characteristics:
        if entry.limited:
            rows.setdefault((entry.id, entry.flank), []).append(entry)
    if not rows:
        raise JobError(msg("There are no tolerances to hold. Give the part a fit, a class or typed limits."))
    return rows


def values_of(results: Iterable[Verdicts], like: Rows) -> dict[Name, Array]:
    found = [{(e.id, e.tooth, e.flank): e.value for e in result.characteristics} for result in results]
    return {
        name: np.array([[own.get((e.id, e.tooth, e.flank)) for e in rows] for own in found], float)
        for name, rows in like.items()
    }


def outward(values: Array, limit: Characteristic) -> Array:
    """+1 for a value that the upper limit is the nearer of, and -1 for the lower."""
    if limit.lower is None or limit.upper is None:
        return np.full(values.shape, -1 if limit.upper is None else 1)
    return np.where(2 * values >= limit.lower + limit.upper, 1, -1)


def worst_values(values: Array, limit: Characteristic) -> Array:
    """Of each part's teeth."""
    low, high = values.min(axis=1), values.max(axis=1)
    return np.asarray(np.where(outward((low + high) / 2, limit) > 0, high, low))


def sided_limits(first: Characteristic) -> list[tuple[int, float]]:
    return [(sign, limit) for sign, limit in ((1, first.upper), (-1, first.lower)) if limit is not None]


def uses_of(values: Values, rows: Rows) -> Array:
    """(parts, limits): 1 where a value reaches its limit. One that is missing uses nothing."""
    columns = []
    for name, (first, *_) in rows.items():
        scale = UM if first.unit == "mm" else 1
        reach = (
            (first.upper - first.lower) / 2 if first.lower is not None and first.upper is not None else first.upper or 0
        )
        doubt = first.uncertainty or 0
        for sign, limit in sided_limits(first):
            beyond = (sign * (values[name] - limit)).max(axis=1) + doubt
            columns.append(1 + beyond / (reach if reach > 0 else _MARGIN * scale))
    return np.asarray(np.nan_to_num(np.column_stack(columns)))


@dataclass(frozen=True, eq=False)
class Judge:
    job: Job
    rows: dict[Name, list[Characteristic]]
    """Those of the job's own prediction that have a limit."""
    _concluded: dict[tuple[Verdict, ...], Verdict] = field(default_factory=dict)

    def verdicts(self, values: Values, harsher: Mapping[Name, float] | None = None) -> list[Verdict]:
        """Of each part. `harsher` moves its values so far towards their limits."""
        worst, states = {}, []
        for name, (first, *_) in self.rows.items():
            own = worst_values(values[name], first)
            worst[name] = own + outward(own, first) * (harsher or {}).get(name, 0)
            states += [row_verdicts(worst[name], first, doubt) for doubt in {0, first.uncertainty or 0}]
        # Parts whose values lie alike to their limits have one verdict, so only the first of them is concluded.
        patterns = list(zip(*states, strict=True))
        for part, pattern in enumerate(patterns):
            if pattern not in self._concluded:
                self._concluded[pattern] = self._conclude({name: own[part] for name, own in worst.items()})
        return [self._concluded[pattern] for pattern in patterns]

    def _conclude(self, worst: Mapping[Name, float]) -> Verdict:
        rows = [row(id, value, "", flank=flank) for (id, flank), value in worst.items()]
        # The set-up's own limits are none of the drawing's, and so come as guards.
        guards = {id: _limit(first) for (id, _), (first, *_) in self.rows.items()}
        findings = Findings(rows, guards=guards, exempt=MEANINGS.keys() - {id for id, _ in worst})
        conclude(findings, self.job, acceptance_of(self.job))
        return Verdicts(characteristics=tuple(findings.rows)).verdict


def _limit(entry: Characteristic) -> Limit:
    return Limit(entry.lower, entry.upper, entry.source or "")


def row_verdicts(values: Array, first: Characteristic, uncertainty: float) -> list[Verdict]:
    limit = _limit(first)
    return [
        verdict(value, limit, uncertainty) if value == value else Verdict.NOT_EVALUATED for value in values.tolist()
    ]
