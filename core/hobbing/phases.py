"""Where the feed marks and the generating flats lie on a real part, which no setting of the machine tells."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.hobbing.envelope import excess
from flankmap.core.hobbing.evidence import Evidence
from flankmap.core.hobbing.process import Process
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.results.causes import Cause

_FEED_DOUBT = 0.08
"""The share by which a feed that change gears give may miss the job's."""
_TRIALS_A_MARK, _MOST_TRIALS = 16, 500
"""Feeds that are tried for each mark more or less on the face, and in all."""
_CLEARLY_BETTER = 1.15
"""By this factor another feed or hand must match the marks better than the job's."""
_BEYOND_CHANCE = 6.0
"""And by so many standard deviations of a match with scatter."""


@dataclass(frozen=True)
class Phases:
    mark: float = 0.0
    gash: float = 0.0
    """In feeds, and in steps between two gashes."""
    feed: float | None = None
    """In mm, if the marks show another than the job's."""
    mirrored: bool = False
    """They spiral the other way round."""

    def applied(self, process: Process) -> Process:
        """The forces stay the job's, since the marks do not tell a hob of the other hand from the other direction."""
        job, hob = process.job, process.job.hob
        if self.feed is not None:
            job = replace(job, cutting=replace(job.cutting, feed=self.feed))
        if self.mirrored:
            job = replace(job, hob=replace(hob, hand="left" if hob.sense > 0 else "right", lead_angle=None))
        return replace(process, job=job, feed_phase=self.mark, gash_phase=self.gash)

    def moved(self, mark: float, gash: float) -> "Phases":
        return replace(self, mark=self.mark + mark, gash=self.gash + gash)

    @property
    def cautions(self) -> tuple[str, ...]:
        feed = msg("The feed marks lie {feed:.3f} mm apart, which is not the job's feed.", feed=self.feed or 0)
        spiral = msg("The feed marks spiral the other way round. Check [hob] hand and [cutting] direction.")
        return (feed,) * (self.feed is not None) + (spiral,) * self.mirrored


def is_in_step(job: Job) -> bool:
    """Each passage meets a tooth with the hob in the same phase. Otherwise the passages compete for the deepest cut."""
    return job.part.geometry.teeth % job.hob.starts == 0


def located(process: Process, evidence: Evidence) -> list[Phases]:
    """Those that are worth a fit, the likeliest first."""
    job, spots, trials = process.job, evidence.places.spots, [Phases()]
    if job.cutting.feed:
        marks = _feed_marks(process.only({Cause.MARKS}), evidence, job.cutting.feed)
        # With several starts, deep flats decide which passage cuts, and can turn the marks' ripple over.
        trials = [marks.moved(n / 4, 0) for n in range(4 if job.hob.starts > 1 else 1)]
    ripples = process.only({Cause.MARKS, Cause.FLATS})

    def with_flats(phases: Phases) -> Phases:
        match = _matches(evidence, lambda phase: phases.moved(0, phase).applied(ripples)).sum()
        return phases.moved(0, cmath.phase(match) / math.tau)

    def misfit(phases: Phases) -> float:
        left = evidence.values - evidence.read(excess(phases.applied(ripples), spots))
        return evidence.mean_square(left - left[evidence.neighbours])

    trials = list(map(with_flats, trials))
    if len(trials) == 1:
        return trials
    best = trials.index(min(trials, key=misfit))
    # So can an error of the hob, which is not known yet.
    return [trials[best]] if is_in_step(job) else [trials[best], trials[best - 2]]


def _matches(evidence: Evidence, process_at: Callable[[float], Process]) -> Array:
    """For each reading, a complex number. Their sum points to the phase that suits a ripple of the process best."""
    first, second, third, fourth = (excess(process_at(n / 4), evidence.places.spots) for n in range(4))
    ripple = evidence.read(first - third + 1j * (second - fourth))
    # The difference between neighbours is free of the larger errors of form.
    beside = evidence.neighbours
    return np.asarray((evidence.values - evidence.values[beside]) * (ripple - ripple[beside]))


def _feed_marks(process: Process, evidence: Evidence, feed: float) -> Phases:
    def matches(phases: Phases) -> Array:
        return _matches(evidence, lambda phase: phases.moved(phase, 0).applied(process))

    length, own, mirrored = process.rack.geometry.length, matches(Phases()), Phases(mirrored=True)
    best, match = Phases(), complex(own.sum())
    needed = max(_CLEARLY_BETTER * abs(match), abs(match) + _BEYOND_CHANCE * float(np.linalg.norm(own)))
    count = min(int(_FEED_DOUBT * length / feed * _TRIALS_A_MARK), _MOST_TRIALS // 2)
    # Further marks on the face make the phase slip along it.
    further = np.arange(-count, count + 1) / _TRIALS_A_MARK
    slip = math.tau * evidence.positions[:, 2] / length
    for spiral, found in ((Phases(), own), (mirrored, matches(mirrored))):
        sums = [abs(found @ np.exp(1j * marks * slip)) for marks in further]
        marks = float(further[np.argmax(sums)]) * bool(max(sums) > _CLEARLY_BETTER * sums[count])
        for other in {marks, -marks} if max(sums) > needed else ():
            trial = replace(spiral, feed=1 / (1 / feed + other / length) if other else None)
            if abs(total := complex(matches(trial).sum())) > needed:
                best, match, needed = trial, total, abs(total)
    return best.moved(cmath.phase(match) / math.tau, 0)
