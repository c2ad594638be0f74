"""The fastest regime that holds the tolerances, on one part or on a required share of a lot.

The regime that looks best is predicted in full, with its lot if a yield is required. What that differs by from the
interpolation is carried over to the other regimes, part by part, and the one that then looks best is tried next.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.errors import JobError
from flankmap.core.hobbing.causes import shares
from flankmap.core.hobbing.prediction import predict
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.regimes import Index, Regimes, Uses
from flankmap.core.hobbing.yields.answer import with_lot
from flankmap.core.hobbing.yields.figures import passing
from flankmap.core.hobbing.yields.judging import uses_of, values_of
from flankmap.core.hobbing.yields.lot import DrawnLot, draw_lot
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.results.causes import Cause, RankedCauses
from flankmap.core.results.prediction import FastestRegime, Prediction, RegimeMap
from flankmap.core.results.ranking import severity

_ATTEMPTS = 8
"""Regimes that are tried in full. If none has held by then, the last takes the safest in place of the fastest."""
_LEAST_MISS = 1.03
"""A regime that fails in full is taken to use at least this much of its tolerance, so that it is not tried again."""
_TRUSTED_FAILURES, _STEP_BACK = 1, 1.25
"""After more failed trials than this the interpolation is in doubt, and the next takes so many times as long."""
_WORTH_A_TRIAL = 0.98
"""Once a regime holds, another is tried only if it takes less than this share of the time."""
_MOST_INFEED = 2000.0
"""µm either way, within which the best infeed is sought."""
_IDLE_INFEED = 1e-6
"""The use that a µm of infeed counts as, so that none is taken that gains nothing."""
_MOST_PARTS = 500
"""Of a lot's parts, so many stand for it at the other regimes."""
_CHOSEN = ("cutting.speed", "cutting.feed", "cutting.infeed")


@dataclass(frozen=True, eq=False)
class _Trial:
    index: Index
    process: Process
    result: Prediction
    lot: DrawnLot | None

    @classmethod
    def of(cls, regimes: Regimes, index: Index, infeed: float) -> "_Trial":
        result = predict(process := regimes.at(index, infeed))
        return cls(index, process, result, None if regimes.job.search.min_yield is None else draw_lot(process, result))

    @property
    def holds(self) -> bool:
        if self.lot is None:
            return not self.result.verdict.alarming
        return passing(self.lot.verdicts) >= (self.process.job.search.min_yield or 0)

    def uses(self, uses: Uses) -> Array:
        """(parts, limits)."""
        return uses_of(values_of([self.result], uses.rows) if self.lot is None else self.lot.values, uses.rows)

    def misses(self, uses: Uses) -> Array:
        """By which the interpolation misses those."""
        expected = uses.by_regime[self.index] + uses.per_infeed * self.process.job.cutting.infeed
        found = self.uses(uses)
        return np.asarray(found[:: -(-len(found) // _MOST_PARTS)] - expected)


def _of_the_lot(uses: Array, job: Job, axis: int) -> Array:
    """The use that the required share of the parts keeps within."""
    return np.asarray(np.percentile(uses, job.search.min_yield or 100, axis, method="inverted_cdf"))


def _outlook(job: Job, uses: Uses, trials: Sequence[_Trial]) -> tuple[Array, Array]:
    """For each regime the worst use of any tolerance, and the infeed for that."""
    use, infeed = np.empty((2, *uses.by_regime.shape[:-1]))
    for count, expected in enumerate(uses.by_regime):
        # A lot's scatter is worth carrying over to other passes, but the interpolation's own error is not.
        like = [own for own in trials if own.index[0] == count] or [own for own in trials if own.lot is not None]
        misses = like[-1].misses(uses) if like else np.zeros((1, len(uses.per_infeed)))
        infeed[count] = _centring(expected + _of_the_lot(misses, job, 0), uses.per_infeed)
        centred = expected + uses.per_infeed * infeed[count, ..., None]
        use[count] = _of_the_lot((centred[..., None, :] + misses).max(axis=-1), job, -1).clip(0)
    for trial in trials:
        if trial.holds or abs(infeed[trial.index] - trial.process.job.cutting.infeed) <= 1:
            found = float(_of_the_lot(trial.uses(uses).max(axis=1), job, 0))
            use[trial.index] = min(found, 1) if trial.holds else max(found, _LEAST_MISS)
    return use, infeed


def _centring(use: Array, per_infeed: Array) -> Array:
    """The infeed that centres the sizes best, as an operator would set it."""
    moving = per_infeed != 0
    low, high = np.full(use.shape[:-1], -_MOST_INFEED), np.full(use.shape[:-1], _MOST_INFEED)

    def worst(infeed: Array) -> Array:
        greatest = (use[..., moving] + per_infeed[moving] * infeed[..., None]).max(axis=-1, initial=0)
        return np.asarray(greatest + _IDLE_INFEED * np.abs(infeed))

    for _ in range(20):
        middle = (low + high) / 2
        rising = worst(middle + 0.01) > worst(middle)
        low, high = np.where(rising, low, middle), np.where(rising, middle, high)
    return np.asarray(low.round() + 0.0)


def _least_minutes(regimes: Regimes, trials: Sequence[_Trial], best: _Trial | None) -> float:
    """Of the next trial. Deep feed marks make local sizes erratic, and all trials would be spent next to each other."""
    held = math.inf if best is None else regimes.minutes[best.index]
    failed = [minutes for own in trials if not own.holds and (minutes := float(regimes.minutes[own.index])) < held]
    if len(failed) <= _TRUSTED_FAILURES:
        return 0.0
    return _STEP_BACK * max(failed) if best is None else math.sqrt(max(failed) * held)


def _check(job: Job) -> None:
    if job.force.measured:
        raise JobError(
            msg("Measured forces hold for one regime only. Remove them from [force], and calibrate with force_scale.")
        )
    for name, (kind, _) in job.spread.inputs.items():
        if job.search.min_yield and name in _CHOSEN and kind != "normal":
            raise JobError(msg("The search chooses {name}, so its spread must be a normal one about that.", name=name))


def fastest(job: Job) -> Prediction:
    """The prediction for the fastest regime that holds; or else for the one that comes nearest, with the cause."""
    _check(job)
    regimes = Regimes.of(job)
    if not regimes.allowed.any():
        raise JobError(
            msg(
                "No regime in the range keeps within the hob's life and the chip thickness. Widen the range "
                "in [search]."
            )
        )
    uses, trials = Uses.of(regimes), list[_Trial]()
    best, safest = None, False
    while True:
        use, infeed = _outlook(job, uses, trials)
        hopeful = regimes.allowed & (use <= 1) & (regimes.minutes >= _least_minutes(regimes, trials, best))
        if best is not None:
            hopeful &= regimes.minutes < _WORTH_A_TRIAL * regimes.minutes[best.index]
        if len(trials) == _ATTEMPTS or (not hopeful.any() and (best or safest)):
            break
        safest = not hopeful.any() or (best is None and len(trials) == _ATTEMPTS - 1)
        cost = np.where(regimes.allowed, use, np.inf) if safest else np.where(hopeful, regimes.minutes, np.inf)
        count, row, column = map(int, np.unravel_index(cost.argmin(), cost.shape))
        trials.append(trial := _Trial.of(regimes, (count, row, column), infeed[count, row, column]))
        best = trial if trial.holds else best
    return _answer(regimes, best or trials[-1], use)


def _answer(regimes: Regimes, trial: _Trial, use: Array) -> Prediction:
    cutting = trial.process.job.cutting
    result = trial.result if trial.lot is None else with_lot(trial.result, trial.lot)
    answer = FastestRegime(
        found=trial.holds,
        speed=float(regimes.speeds[trial.index[1]]),
        feed=float(regimes.feeds[trial.index[2]]),
        passes=cutting.passes,
        infeed=cutting.infeed,
        minutes=float(regimes.minutes[trial.index]),
        regimes=use.size,
        map=RegimeMap(
            tuple(regimes.speeds.tolist()),
            tuple(regimes.feeds.tolist()),
            use=tuple(tuple(map(tuple, grid)) for grid in use.round(3).tolist()),
            allowed=tuple(tuple(map(tuple, grid)) for grid in regimes.allowed.tolist()),
        ),
        roughing=(cutting.roughing_speed[0], cutting.roughing_feed[0]) if cutting.passes > 1 else None,
    )
    if answer.found:
        return replace(result, search=answer)
    causes = shares(trial.process, result)
    return replace(result, search=replace(answer, obstacle=_obstacle(result, causes)), causes=causes)


def _obstacle(result: Prediction, causes: Sequence[RankedCauses]) -> str:
    worst = min((entry for entry in result.characteristics if entry.limited), key=severity)
    if result.lot is not None and not worst.verdict.alarming:
        return msg("Even in the best regime, the spreads leave too few good parts.")
    if worst.reason:
        return msg("Even in the best regime, {reason}.", reason=worst.reason)
    ranked = next((entry.causes for entry in causes if entry.id == worst.id), ())
    main = next((share.cause for share in ranked if share.cause is not Cause.INFEED), None)
    if main is None:
        return msg("{characteristic} stays out of tolerance even in the best regime.", characteristic=worst.title)
    return msg(
        "{characteristic} stays out of tolerance even in the best regime. Its main cause: {cause}.",
        characteristic=worst.title,
        cause=main.words,
    )
