"""The process's unknowns, fitted to one measured part."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.hobbing.descent import Problem, Stage, among_likes, descended, in_best_order
from flankmap.core.hobbing.evidence import Evidence
from flankmap.core.hobbing.explanation import Term
from flankmap.core.hobbing.foreign import foreign_shapes
from flankmap.core.hobbing.phases import is_in_step, located
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.sensitivity import Guess, Nuisance, coordinates, datum_errors
from flankmap.core.job.job import Job
from flankmap.core.results.diagnosis import Agreement, Remark
from flankmap.core.results.inspection import CheckerInspection, Inspection
from flankmap.core.results.unknowns import Unknown

_MOST_POINTS, _MOST_OUT_OF_STEP = 6000, 2500
"""A denser measurement is thinned to so many, for speed. Passages that compete take several times the work."""
_TRIAL_ROUNDS = 2
"""They show which of two places of the feed marks is the right one."""
_VISIBLE = 1e-4
"""The share of an unknown's sum of squares that the alignment must leave, for it to be fitted."""
_NO_EFFECT = 1e-4
"""µm. An unknown whose step moves no flank by more does not move them at all."""
_FORCED, _SIZE, _EXPECTED, _USUAL, _UNUSUAL, _FOREIGN = -1e3, 0.5, 0.7, 1.0, 1.4, 1.6
"""The costs of terms, which decide between those that explain the same."""


@dataclass(frozen=True)
class Estimate:
    value: complex
    deviation: float
    """Standard."""
    chosen: bool
    """The part shows that it is not what it should be."""
    contradicts: bool
    """The part shows that it is not what the job says, or it was to be fitted."""
    alternatives: Mapping[Unknown, complex | None] = field(default_factory=dict)
    """Each with the change that it would need in this one's place; None for one that is chosen itself."""
    strong: bool = False
    effect: float = 0.0


@dataclass(frozen=True)
class PartFit:
    job: Job
    """With the orders of the cyclic errors as the part shows them."""
    estimates: Mapping[Unknown, Estimate]
    unseen: Mapping[Unknown, Remark]
    agreement: Agreement
    before: float
    after: float
    """Mean squares that the job and the fit leave."""
    points: int


def fit_part(job: Job, inspection: Inspection, named: Collection[Unknown], expected: Collection[Unknown]) -> PartFit:
    """With `named` unknowns, only those and the sizes are fitted. An `expected` one is preferred to its likes."""
    process = Process.of(job)
    evidence = Evidence.of(process.rack, inspection, _MOST_POINTS if is_in_step(job) else _MOST_OUT_OF_STEP)
    phases = located(process, evidence)
    given = faultless = Guess(evidence, job, phases[0])
    unstated = given.unstated()
    unseen = {name: Remark.NOT_SHOWN for name in Unknown if not name.declared.applies(job)}
    unseen |= {name: Remark.HIDDEN for name in Unknown if name.declared.rigid and evidence.hides_axis}
    slopes = {name: given.slope(name) for name in Unknown if name not in unseen}
    unseen |= _unseen(slopes, evidence, Nuisance(unstated))
    shown = [name for name in Unknown if name not in unseen]
    costs: dict[Term, float] = {
        name: _FORCED if name in named else _cost(name, job, expected)
        for name in shown
        if not named or name in named or name.declared.size
    }
    # A fault's phase differs from part to part, so the job's own is no place to start from.
    for name in (name for name in shown if name in costs and not name.declared.planned and given.value(name)):
        faultless = faultless.with_value(name, 0)
    foreign = {words: evidence.read(shape) for words, shape in foreign_shapes(evidence).items()}
    costs |= dict.fromkeys(foreign, _FOREIGN)
    aims = {name: faultless.value(name) for name in shown}
    problem = Problem(aims, {name: evidence.read(slopes[name]) for name in shown}, foreign, costs, unstated)
    stages = [Stage(problem, replace(faultless, phases=own)) for own in phases]
    gain = stages[0].explanation.least_gain(False)
    stage = min((descended(own, False, _TRIAL_ROUNDS) for own in stages), key=lambda own: own.score(gain))
    stage = descended(stage if job.part.geometry.involute else stage.with_exact_slopes(), False)
    for name in shown:
        if name.declared.most_waves and name in costs:
            stage = in_best_order(stage, name, name.declared.most_waves(job))
    stage = descended(stage, True)
    for name in (name for name in shown if name in stage.chosen and name not in named):
        likes = {} if name.declared.planned else stage.alternatives(name)
        # Competing waves may have settled on sizes that cancel each other, or a depth.
        if likes or ((name is Unknown.DEPTH or name in stage.competing) and set(stage.competing) - {name}):
            stage = among_likes(stage, name, likes)
    return _concluded(stage, given, unseen)


def _cost(name: Unknown, job: Job, expected: Collection[Unknown]) -> float:
    declared = name.declared
    if declared.size and declared.usual(job):
        return _SIZE
    if name in expected or declared.handle.get(job) != declared.aim(job):
        return _EXPECTED
    return _USUAL if declared.usual(job) else _UNUSUAL


def _unseen(slopes: Mapping[Unknown, Array], evidence: Evidence, unstated: Nuisance) -> dict[Unknown, Remark]:
    found = {}
    for name, slope in slopes.items():
        acts = np.abs(slope).max() * name.declared.step > _NO_EFFECT
        if acts and np.sum(unstated.cleared(evidence.read(slope)) ** 2) > _VISIBLE * np.sum(slope**2) / len(slope):
            continue
        unmeasured = name.declared.size or (acts and isinstance(evidence.inspection, CheckerInspection))
        found[name] = Remark.NOT_MEASURED if unmeasured else Remark.HIDDEN if acts else Remark.NO_EFFECT
    return found


def _concluded(stage: Stage, given: Guess, unseen: Mapping[Unknown, Remark]) -> PartFit:
    found, evidence, aims, cleared = stage.explanation, given.evidence, stage.problem.aims, stage.nuisance.cleared
    gain, of_datum, faultless = found.least_gain(), cleared(datum_errors(evidence)), stage.guess
    for name in found.unknowns:
        faultless = faultless.with_value(name, aims[name])

    def estimate(name: Unknown) -> Estimate:
        value, deviation = aims[name] + found.change(name), found.deviation(name, of_datum)
        if name not in found.chosen:
            stated = cleared(stage.slopes[name]) @ coordinates(name, given.value(name) - aims[name])
            return Estimate(value, deviation, False, float(stated @ stated) > gain)
        alternatives: dict[Unknown, complex | None] = {**stage.alternatives(name)}
        alternatives |= dict.fromkeys(stage.competing if name is Unknown.DEPTH else ())
        strong = found.is_strong(name, gain)
        return Estimate(value, deviation, True, True, alternatives, strong, faultless.effect(name, value))

    return PartFit(
        faultless.job,
        {name: estimate(name) for name in aims},
        unseen,
        replace(found.agreement(evidence.mean_square(given.ripple)), cautions=given.phases.cautions),
        evidence.mean_square(cleared(replace(given, phases=stage.guess.phases).left)),
        evidence.mean_square(found.subsets.values - found.part(found.unknowns)),
        int(evidence.on_flanks.sum()),
    )
