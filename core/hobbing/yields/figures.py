"""What a drawn lot comes to: its yield, each value's capability, and what each spread costs."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.hobbing.yields.judging import Judge, Name, Values, row_verdicts, worst_values
from flankmap.core.hobbing.yields.lot import DrawnLot
from flankmap.core.inspection.draws import COVERAGE_FACTOR
from flankmap.core.results.capability import capability_of
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.lot_yield import LotValue, LotYield, SpreadCost
from flankmap.core.results.verdict import Verdict


def passing(verdicts: Sequence[Verdict]) -> float:
    """In %."""
    return 100 * verdicts.count(Verdict.PASS) / len(verdicts)


def yield_of(lot: DrawnLot) -> LotYield:
    counts = Counter(sorted(lot.verdicts, key=lambda verdict: verdict.rank))
    known = not counts.keys() & {Verdict.NOT_EVALUATED, Verdict.NONE}
    values = [_value(lot, *pooled) for pooled in _pooled(lot.judge, lot.values)]
    return LotYield(
        parts=len(lot.draws),
        seed=lot.draws.job.spread.seed,
        verdicts={verdict.value: count for verdict, count in counts.items()},
        percent=passing(lot.verdicts) if known else None,
        interval=_interval(lot) if known else None,
        in_full=lot.without is None,
        values=tuple(sorted(values, key=lambda own: (-own.out, math.inf if own.ppk is None else own.ppk))),
        costs=tuple(sorted(_costs(lot), key=lambda own: (-own.percent, -(own.least_ppk or math.inf)))) if known else (),
    )


def _pooled(judge: Judge, values: Values) -> Iterator[tuple[Characteristic, list[Name], Array]]:
    """The two sides count as one characteristic where they have the same limits."""
    groups: dict[tuple[str, float | None, float | None], list[Name]] = {}
    for name, (first, *_) in judge.rows.items():
        groups.setdefault((first.id, first.lower, first.upper), []).append(name)
    for names in groups.values():
        first = judge.rows[names[0]][0]
        yield replace(first, flank=None) if names[1:] else first, names, np.hstack([values[name] for name in names])


def _value(lot: DrawnLot, first: Characteristic, names: list[Name], values: Array) -> LotValue:
    found, worst = capability_of(first, values), worst_values(values, first)
    return LotValue(
        *(first.id, first.flank, first.unit, first.lower, first.upper),
        out=sum(verdict.alarming for verdict in row_verdicts(worst, first, first.uncertainty or 0)),
        mean=found.mean,
        deviation=found.deviation,
        cp=found.cp,
        cpk=found.cpk,
        ppk=found.ppk,
        error=max(lot.errors.get(name, 0.0) for name in names),
        worst=() if np.isnan(worst).any() else tuple(worst.round(5 if first.unit == "mm" else 2).tolist()),
    )


def _interval(lot: DrawnLot) -> tuple[float, float]:
    """Wilson's, from the parts that surely pass to those that may."""
    ends, room = [], COVERAGE_FACTOR**2 / len(lot.verdicts)
    for sign in (-1, 1):
        harsher = {name: -sign * error for name, error in lot.errors.items()}
        share = passing(lot.judge.verdicts(lot.values, harsher) if harsher else lot.verdicts) / 100
        half = math.sqrt(room * share * (1 - share) + room**2 / 4)
        ends.append(round(100 * (share + room / 2 + sign * half) / (1 + room), 2))
    return ends[0] + 0.0, ends[1]


def _costs(lot: DrawnLot) -> Iterator[SpreadCost]:
    for spread in lot.draws.spreads:
        if lot.without is not None:
            values = lot.without(spread)
            indices = [capability_of(first, own).ppk for first, _, own in _pooled(lot.judge, values)]
            least = min((index for index in indices if index is not None), default=None)
            yield SpreadCost(spread, passing(lot.judge.verdicts(values)), least)
