"""A drawn lot: the limited values and the verdict of each part."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from flankmap.core.base.arrays import UM
from flankmap.core.base.progress import checkpoint
from flankmap.core.hobbing.prediction import evaluated
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.yields.blend import Blend
from flankmap.core.hobbing.yields.draws import Draws
from flankmap.core.hobbing.yields.judging import Judge, Name, Values, limited_rows, uses_of, values_of
from flankmap.core.hobbing.yields.reader import Reader
from flankmap.core.hobbing.yields.sample import Sample
from flankmap.core.languages.message import msg
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.result import Verdicts
from flankmap.core.results.verdict import Verdict

_CHECKS = 4
"""Parts that are also predicted in full, to level the blended values and to see how far they are off."""
_BEARABLE, _TRIFLE = 0.1, 0.5
"""A blended value may be off by this share of its tolerance, or by so many µm."""
_MOST_IN_DOUBT = 0.05
"""Of the parts. If it is off by more, the verdicts of so many may hang on that."""
_SAME = 1e-6


@dataclass(frozen=True, eq=False)
class DrawnLot:
    draws: Draws
    judge: Judge
    values: Values
    verdicts: list[Verdict]
    errors: dict[Name, float]
    """The most that a value missed a full prediction by. Empty if all parts were predicted in full."""
    without: Callable[[str], Values] | None = None
    """The values of the same parts with one spread held. None if all parts were predicted in full."""
    unblended: tuple[str, ...] = ()
    """The ids for which they had to be."""


def draw_lot(process: Process, own: Inspection, full: bool = False) -> DrawnLot:
    """`own` is the prediction of the job as it stands, which has the limits."""
    judge = Judge(process.job, limited_rows(own))
    draws = Draws.of(process)
    if full:
        return _in_full(draws, judge)
    sample = Sample.of(process, own)
    blend = Blend.of(sample, draws)
    reader = Reader(sample, blend.surfaces)
    values = reader.values(blend.weights)
    checked = _checked(values, judge, blend)
    truths = values_of([evaluated(draws.part(index)) for index in checked], judge.rows)
    errors = reader.level({name: own[checked] for name, own in values.items()}, truths)
    values = reader.levelled(values)
    if unblended := _unblended(judge, values, errors, reader.read):
        return _in_full(draws, judge, unblended)

    def without(spread: str) -> Values:
        return reader.levelled(reader.values(blend.without(draws, spread)))

    return DrawnLot(draws, judge, values, judge.verdicts(values), errors, without)


def _unblended(judge: Judge, values: Values, errors: dict[Name, float], read: set[Name]) -> tuple[str, ...]:
    """The ids of values that vary and cannot be blended, or that are far off and may decide many verdicts."""
    names = [name for name, error in errors.items() if error == math.inf or (name not in read and error > _SAME)]
    rough = {name: error for name, error in errors.items() if error > _bearable(judge.rows[name][0])}
    if rough and not names:
        harsh, mild = (judge.verdicts(values, {name: sign * own for name, own in rough.items()}) for sign in (1, -1))
        names = list(rough) if np.mean(np.not_equal(harsh, mild)) > _MOST_IN_DOUBT else []
    return tuple(dict.fromkeys(id for id, _ in names))


def _bearable(limit: Characteristic) -> float:
    return max(_BEARABLE * abs((limit.upper or 0) - (limit.lower or 0)), _TRIFLE * (UM if limit.unit == "mm" else 1))


def _in_full(draws: Draws, judge: Judge, unblended: tuple[str, ...] = ()) -> DrawnLot:
    verdicts: list[Verdict] = []

    def parts() -> Iterator[Verdicts]:
        for index in range(len(draws)):
            checkpoint(msg("Predicting each part in full"), index / len(draws))
            yield (result := evaluated(draws.part(index)))
            verdicts.append(result.verdict)

    return DrawnLot(draws, judge, values_of(parts(), judge.rows), verdicts, {}, unblended=unblended)


def _checked(values: Values, judge: Judge, blend: Blend) -> list[int]:
    """The part that is least like the others, and those nearest to a limit. One that was cut whole would prove less."""
    uses = np.delete(uses_of(values, judge.rows), blend.whole, axis=0)
    unusual = int(np.abs((uses - uses.mean(axis=0)) / np.maximum(uses.std(axis=0), _SAME)).sum(axis=1).argmax())
    nearest = [index for index in np.argsort(np.abs(uses.max(axis=1) - 1)).tolist() if index != unusual]
    others = np.delete(np.arange(len(blend.weights)), blend.whole)
    return [int(others[index]) for index in (unusual, *nearest[: _CHECKS - 1])]
