"""The fastest regime that holds the tolerances.

Time, chip and life are worked out for every regime. The characteristics change smoothly with speed and feed, so
they are predicted at a few regimes and interpolated for the rest; the answer is then predicted in full.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.errors import JobError
from flankmap.core.base.progress import checkpoint
from flankmap.core.hobbing.causes import shares
from flankmap.core.hobbing.forces import Regime, passes
from flankmap.core.hobbing.prediction import evaluated, predict
from flankmap.core.hobbing.process import Process
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.results.causes import Cause, RankedCauses
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.prediction import FastestRegime, Prediction, RegimeMap

_SPEEDS, _FEEDS = 20, 25
_ATTEMPTS = 6
"""Full predictions of a regime that the interpolation lets pass. The last takes the safest in place of the fastest."""
_LEAST_MISS = 1.03
"""A regime that fails in full is taken to use at least this much of its tolerance, so that it is not tried again."""
_MOST_INFEED = 2000.0
"""µm either way, within which the best infeed is sought."""
_STILL = 1e-9
"""A characteristic whose use changes no more with a µm of infeed does not follow it."""
_PROBE = 20.0
"""µm of infeed, to see how each characteristic follows it."""
_FOLLOW_INFEED = (
    "width",
    "thickness",
    "tooth_thickness",
    "over_pins",
    "span",
    "minor_diameter",
    "major_diameter",
    "effective_width",
    "effective_diameter",
    *(f"{size}_{end}" for size in ("local_width", "minor_diameter", "major_diameter") for end in ("min", "max")),
)


@dataclass(frozen=True, eq=False)
class _Map:
    """Each array is (passes, speeds, feeds)."""

    minutes: Array
    allowed: Array
    use: Array
    infeed: Array


def _trial(job: Job, speed: float, feed: float, count: int, infeed: float) -> Process:
    infeed = float(round(infeed))
    return Process.of(
        replace(
            job, cutting=replace(job.cutting, speed=speed, feed=feed, passes=count, infeed=infeed, aim="mid-tolerance")
        )
    )


def _limited(result: Inspection) -> list[Characteristic]:
    return [entry for entry in result.characteristics if entry.use is not None]


def _signed_use(rows: Sequence[Characteristic], result: Inspection) -> Array:
    """1 at the upper limit, and -1 at a lower one."""
    found = {(entry.id, entry.tooth, entry.flank): entry.value or 0.0 for entry in result.characteristics}
    values, upper = np.array([[found[e.id, e.tooth, e.flank], e.upper] for e in rows]).T
    lower = np.array([-(e.upper or 0) if e.lower is None else e.lower for e in rows])
    use: Array = (2 * values - lower - upper) / np.maximum(upper - lower, 1e-9 * UM)
    return use


def _weights(nodes: Array, at: Array) -> Array:
    """(len(at), len(nodes)) of the polynomial through the nodes."""
    weights: Array = np.vander(at / nodes[-1], len(nodes)) @ np.linalg.inv(np.vander(nodes / nodes[-1]))
    return weights


def _map(job: Job, speeds: Array, feeds: Array) -> _Map:
    options, first = job.search, Process.of(job)
    shape = (options.max_passes, len(speeds), len(feeds))
    found = _Map(np.empty(shape), np.empty(shape, bool), np.empty(shape), np.empty(shape))
    for count in range(1, options.max_passes + 1):
        cuts = passes(first.rack, replace(job.cutting, passes=count))
        for row, column in np.ndindex(shape[1:]):
            checkpoint(msg("Trying regimes"), (count - 1 + row / len(speeds)) / options.max_passes)
            regime = Regime(
                first.rack,
                job.hob,
                replace(job.cutting, speed=float(speeds[row]), feed=float(feeds[column]), passes=count),
            )
            minutes = found.minutes[count - 1, row, column] = sum(map(regime.minutes, cuts))
            lasts = regime.life_over(cuts) >= max(options.min_life, minutes / max(1 - job.hob.wear, 1e-9))
            found.allowed[count - 1, row, column] = lasts and max(map(regime.chip, cuts)) <= options.max_chip

    base = evaluated(_trial(job, speeds[0], feeds[0], 1, 0), True)
    rows = _limited(base)
    if not rows:
        raise JobError(msg("There are no tolerances to hold. Give the part a fit, a class or typed limits."))
    deeper = _signed_use(rows, evaluated(_trial(job, speeds[0], feeds[0], 1, _PROBE), True))
    follows = (deeper - _signed_use(rows, base)) / _PROBE * [entry.id in _FOLLOW_INFEED for entry in rows]
    runnable = found.allowed.any(axis=(0, 2))
    speed_nodes = np.array([speeds[0], max(speeds[runnable].max(initial=0), speeds[1])])
    feed_nodes = feeds[0] + (feeds[-1] - feeds[0]) * np.array([0, 0.2, 0.55, 1])
    for count in range(1, options.max_passes + 1):
        nodes = np.array(
            [[_signed_use(rows, evaluated(_trial(job, s, f, count, 0), True)) for f in feed_nodes] for s in speed_nodes]
        )
        use = np.einsum(
            "sa,fb,abr->sfr",
            _weights(np.log(speed_nodes * 100), np.log(speeds * 100)),
            _weights(feed_nodes, feeds),
            nodes,
            optimize=True,
        )
        found.use[count - 1], found.infeed[count - 1] = _trimmed(use, follows)
    return found


def _trimmed(use: Array, follows: Array) -> tuple[Array, Array]:
    """The worst use of any tolerance, with the infeed that centres the sizes best, as an operator would set it."""
    moving = np.abs(follows) > _STILL
    reach = _MOST_INFEED if moving.any() else 0.0
    low, high = np.full(use.shape[:2], -reach), np.full(use.shape[:2], reach)

    def worst(infeed: Array) -> Array:
        greatest: Array = np.abs(use[..., moving] + follows[moving] * infeed[..., None]).max(axis=-1, initial=0)
        return greatest

    for _ in range(20):
        middle = (low + high) / 2
        rising = worst(middle + 0.01) > worst(middle)
        low, high = np.where(rising, low, middle), np.where(rising, middle, high)
    return np.maximum(worst(low.round()), np.abs(use[..., ~moving]).max(axis=-1, initial=0)), low.round()


def fastest(job: Job) -> Prediction:
    """The prediction for the fastest regime that passes; or else for the one that comes nearest, with the cause."""
    options = job.search
    if job.force.measured:
        raise JobError(
            msg("Measured forces hold for one regime only. Remove them from [force], and calibrate with force_scale.")
        )
    speeds, feeds = (
        np.geomspace(options.min_speed, options.max_speed, _SPEEDS).round(2),
        np.geomspace(options.min_feed, options.max_feed, _FEEDS).round(3),
    )
    job = replace(job, cutting=replace(job.cutting, speed=speeds[0], feed=feeds[0]))
    found = _map(job, speeds, feeds)
    if not found.allowed.any():
        raise JobError(
            msg(
                "No regime in the range keeps within the hob's life and the chip thickness. Widen the range "
                "in [search]."
            )
        )
    for attempt in range(_ATTEMPTS):
        feasible = found.allowed & (found.use <= 1)
        cost = (
            np.where(feasible, found.minutes, np.inf)
            if feasible.any() and attempt < _ATTEMPTS - 1
            else np.where(found.allowed, found.use, np.inf)
        )
        best = np.unravel_index(cost.argmin(), cost.shape)
        process = _trial(job, speeds[best[1]], feeds[best[2]], int(best[0]) + 1, found.infeed[best])
        result = predict(process)
        if not result.verdict.alarming or not feasible.any():
            break
        # The interpolation was too hopeful here, and so presumably for the other regimes with these passes.
        found.use[best[0]] *= max(max(entry.use or 0 for entry in _limited(result)), _LEAST_MISS) / found.use[best]
    cutting = process.job.cutting
    answer = FastestRegime(
        found=not result.verdict.alarming,
        speed=float(speeds[best[1]]),
        feed=float(feeds[best[2]]),
        passes=cutting.passes,
        infeed=cutting.infeed,
        minutes=float(found.minutes[best]),
        regimes=found.use.size,
        map=RegimeMap(
            tuple(speeds.tolist()),
            tuple(feeds.tolist()),
            use=tuple(tuple(map(tuple, grid)) for grid in found.use.round(3).tolist()),
            allowed=tuple(tuple(map(tuple, grid)) for grid in found.allowed.tolist()),
        ),
    )
    if answer.found:
        return replace(result, search=answer)
    causes = shares(process, result)
    return replace(result, search=replace(answer, obstacle=_obstacle(result, causes)), causes=causes)


def _obstacle(result: Inspection, causes: Sequence[RankedCauses]) -> str:
    worst = max(_limited(result), key=lambda entry: entry.use or 0)
    ranked = next((entry.causes for entry in causes if entry.id == worst.id), ())
    main = next((share.cause for share in ranked if share.cause is not Cause.INFEED), None)
    if main is None:
        return msg("{characteristic} stays out of tolerance even in the best regime.", characteristic=worst.title)
    return msg(
        "{characteristic} stays out of tolerance even in the best regime. Its main cause: {cause}.",
        characteristic=worst.title,
        cause=main.words,
    )
