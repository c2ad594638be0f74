"""Characteristics held against their limits."""

import math
from collections import Counter
from collections.abc import Collection, Sequence

from flankmap.core.base.arrays import UM
from flankmap.core.base.errors import JobError
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.inspection.findings import Place
from flankmap.core.inspection.limits import Limit, Limits, edition, gear_size
from flankmap.core.inspection.ranges import ranges
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.results.characteristic import Characteristic, changed, row
from flankmap.core.results.verdict import Verdict
from flankmap.core.standards import iso1328
from flankmap.core.standards.gear_classes import UNTABLED

_ENOUGH_TEETH = 3
"""Profile and helix are customarily traced on three teeth, so the others may stay unmeasured."""
_MOST_POINTS = 50
"""Nobody will measure so many times the points."""


def margin_of(value: float, limit: Limit) -> float:
    """To the nearer limit; negative outside."""
    margins = [value - limit.lower] if limit.lower is not None else []
    margins += [limit.upper - value] if limit.upper is not None else []
    return min(margins) + 1e-9


def verdict(value: float, limit: Limit, uncertainty: float) -> Verdict:
    """ISO 14253-1: within the uncertainty of a limit, neither conformity nor its opposite is proven."""
    margin = margin_of(value, limit)
    return Verdict.PASS if margin >= uncertainty else Verdict.UNDECIDED if margin >= -uncertainty else Verdict.FAIL


def _advice(distance: float, own: float, instrument: float) -> str:
    """What would bring the uncertainty below the distance to the limit, if the value stayed as it is."""
    if distance <= instrument:
        return msg("the instrument's own uncertainty reaches the limit, so only a finer instrument can decide")
    ratio = own / math.sqrt(distance**2 - instrument**2)
    if ratio**2 > _MOST_POINTS:
        return msg("it lies so near the limit that more points will hardly decide")
    return msg(
        "{times:.2g} times as many points, or {share:.0f} % of this scatter, should decide it",
        times=math.ceil(10 * ratio**2) / 10,
        share=math.floor(100 / ratio),
    )


def _excused(rows: Sequence[Characteristic], untraced: Collection[Place]) -> list[bool]:
    counts = Counter((e.id, e.flank) for e in rows if MEANINGS[e.id].sampled and e.value is not None)
    return [(e.id, e.tooth, e.flank) in untraced and counts[e.id, e.flank] >= _ENOUGH_TEETH for e in rows]


def judged(
    rows: Sequence[Characteristic], limits: Limits, uncertainty: float, untraced: Collection[Place] = ()
) -> list[Characteristic]:
    """The rows with limits and verdicts. A limit that no row answers is added as not evaluated."""
    present = {entry.id for entry in rows}
    absent = [row(id, None, msg("it was not measured")) for id in limits.by_id if id not in present]
    absent += [
        row(id, None, msg("it was not measured"), flank=flank)
        for (id, flank), limit in limits.by_side.items()
        if limit is not None and id not in present and id not in limits.by_id
    ]
    result = []
    for entry, excused in zip([*rows, *absent], _excused([*rows, *absent], untraced), strict=True):
        limit = limits.of(entry.id, entry.flank)
        own, instrument = entry.uncertainty, uncertainty * {"um": 1, "mm": UM}.get(entry.unit, 0)
        if entry.value is not None and instrument:
            entry = changed(entry, uncertainty=math.hypot(own or 0, instrument))
        if limit is not None and not excused:
            found = entry.verdict if entry.value is None else verdict(entry.value, limit, entry.uncertainty or 0)
            entry = changed(entry, lower=limit.lower, upper=limit.upper, source=limit.source, verdict=found)
            if entry.value is not None and found is Verdict.UNDECIDED:
                entry = changed(entry, advice=_advice(abs(margin_of(entry.value, limit)), own or 0, instrument))
        result.append(entry)
    return result


def without_passes(rows: Sequence[Characteristic], suspect: dict[int, int]) -> list[Characteristic]:
    """A tooth with a crowd of rejected points may fail on the rest of them, but cannot pass."""
    reason = msg("rejected points crowd on this tooth")
    return [
        changed(entry, value=None, verdict=Verdict.NOT_EVALUATED, reason=reason)
        if entry.tooth in suspect and entry.verdict is Verdict.PASS
        else entry
        for entry in rows
    ]


def with_classes(job: Job, rows: Sequence[Characteristic], untraced: Collection[Place]) -> list[Characteristic]:
    """A gear's rows with the finest ISO 1328-1 class that each holds, and a row for the class of the whole."""
    if (standard := job.tolerances.standard) in UNTABLED:
        reason = msg("FlankMap has no table for {standard}, so type the drawing's limits", standard=standard)
        return [*rows, row("class_achieved", None, reason)]
    size, name = gear_size(job, ranges(job)), edition(job)
    try:
        table = (
            {number: iso1328.tolerances(name, size, number) for number in iso1328.CLASSES[name]}
            if size.in_scope
            else {}
        )
    except JobError:
        table = {}
    if not table:
        return [*rows, row("class_achieved", None, msg("the gear is outside the scope of {standard}", standard=name))]

    def finest(entry: Characteristic) -> int | None:
        size = abs(entry.value or 0)
        return next((number for number, limits in table.items() if size <= limits[entry.id] + 1e-9), None)

    result = [
        changed(entry, achieved=finest(entry)) if entry.id in table[5] and entry.value is not None else entry
        for entry in rows
    ]
    needed = [
        entry
        for entry, excused in zip(result, _excused(result, untraced), strict=True)
        if entry.id in iso1328.MANDATORY and not excused
    ]
    missing = sorted({entry.id for entry in needed if entry.value is None})
    reason = (
        msg("{missing} not evaluated", missing=", ".join(missing))
        if missing
        else msg("the gear is coarser than class {coarsest}", coarsest=max(table))
    )
    classes = [entry.achieved for entry in needed]
    return [
        *result,
        row("class_achieved", None if None in classes else max((c or 0 for c in classes), default=None), reason),
    ]
