"""What one measured part, or a lot of them, tells of the process: its causes, their remedies, and the fitted job."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.hobbing.courses import course_of
from flankmap.core.hobbing.hob_class import with_class
from flankmap.core.hobbing.part_fit import Estimate, PartFit, fit_part
from flankmap.core.hobbing.sensitivity import order_of, with_order
from flankmap.core.inspection.draws import COVERAGE_FACTOR
from flankmap.core.job.job import Job
from flankmap.core.languages.message import joined, msg
from flankmap.core.results import remedies
from flankmap.core.results.diagnosis import (
    Agreement,
    Change,
    Course,
    Diagnosis,
    FittedUnknown,
    FoundCause,
    LotMember,
    Remark,
    Remedy,
)
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.unknowns import Unknown

_NOTABLE = 1.0
"""µm. What moves no flank by more is fitted, but not named as a cause."""
_OVER_UNEXPLAINED = 1.5
"""Nor is what does less than so many times the unexplained rms. A crowning, for one, thins the teeth on average."""
_CERTAIN = 4.0
"""Standard deviations, the datum's included, by which a certain cause differs from what it should be."""
_TABLES = ("blank", "hob", "cutting", "machine")


def diagnose(job: Job, inspection: Inspection, unknowns: Sequence[str] | None = None) -> tuple[Diagnosis, Job]:
    """Without named `unknowns`, those are fitted that the part shows clearly. The job is the fitted one."""
    named = _named(unknowns)
    fit = fit_part(_with_keys_stated(job), inspection, named, ())
    return _diagnosis(job, [fit], fit.agreement.fits or bool(named))


def diagnose_lot(
    job: Job, parts: Iterable[tuple[str, Inspection | str]], unknowns: Sequence[str] | None = None
) -> tuple[Diagnosis, Job]:
    """`parts` come in the order of their making: a name, and an inspection or why there is none."""
    named, members, expected = _named(unknowns), [], set[Unknown]()
    fits: list[PartFit | None] = []
    for name, inspection in parts:
        try:
            if isinstance(inspection, str):
                raise JobError(inspection)
            fits.append(fit := fit_part(_with_keys_stated(job), inspection, named, expected))
        except JobError as error:
            fits.append(None)
            members.append(LotMember(name, str(error)))
            continue
        members.append(LotMember(name, "" if fit.agreement.fits else _misfit(fit.agreement)))
        # Of two causes that explain the same, all parts should name the same.
        expected |= {own for own, estimate in fit.estimates.items() if estimate.chosen and fit.agreement.fits}
    if not any(fits):
        first = members[0]
        raise JobError(msg("No part of the lot can be diagnosed. {name}: {why}", name=first.name, why=first.left_out))
    sound = [None if member.left_out else fit for fit, member in zip(fits, members, strict=True)]
    # Where the model misses most parts, the few that it suits tell nothing of the lot.
    trusted = 2 * sum(map(bool, sound)) > sum(map(bool, fits))
    found, fitted = _diagnosis(job, sound if trusted else fits, trusted or bool(named), lot=True)
    return replace(found, parts=tuple(members)), fitted


def _misfit(agreement: Agreement) -> str:
    return msg("The model does not fit it: {size:.1f} µm rms stay unexplained.", size=agreement.unexplained)


def _named(names: Sequence[str] | None) -> list[Unknown]:
    for name in names or ():
        if name not in list(Unknown):
            raise keys.unknown(name, Unknown, msg("cause"))
    return [Unknown(name) for name in names or ()]


def _with_keys_stated(job: Job) -> Job:
    """With the keys that follow from others stated, so that each can be changed alone."""
    job = with_class(job)
    if job.machine.hob_wobble and job.machine.hob_wobble_angle is None:
        job = replace(job, machine=replace(job.machine, hob_wobble_angle=job.machine.hob_runout_angle))
    return job


def _diagnosis(job: Job, parts: Sequence[PartFit | None], adjust: bool, lot: bool = False) -> tuple[Diagnosis, Job]:
    fits = [fit for fit in parts if fit is not None]
    findings = [_Finding(name, job, parts, lot) for name in Unknown]
    fitted, agreement = job, _together([fit.agreement for fit in fits])
    if changed := [own for own in findings if adjust and own.contradicts]:
        fitted = _with_keys_stated(job)
        for own in changed:
            fitted = own.applied(fitted)
    causes = [cause for own in findings if agreement.fits and (cause := own.cause(fitted))]
    before, after = (math.sqrt(fmean(getattr(fit, when) for fit in fits)) for when in ("before", "after"))
    diagnosis = Diagnosis(
        tuple(own.entry(fitted, changed) for own in findings),
        before,
        after if adjust else before,
        sum(fit.points for fit in fits),
        fitted.machine,
        fitted.blank,
        agreement,
        tuple(sorted(causes, key=lambda cause: -cause.effect)),
        tuple(_changes(job, fitted)),
    )
    return diagnosis, fitted


def _together(each: Sequence[Agreement]) -> Agreement:
    return Agreement(
        math.sqrt(fmean(own.scatter**2 for own in each)),
        math.sqrt(fmean(own.unexplained**2 for own in each)),
        all(own.fits for own in each),
        tuple(dict.fromkeys(words for own in each for words in own.resembles)),
        # The parts of a lot are cut alike, so one speaks for all.
        max((own.cautions for own in each), key=len),
    )


def _changes(old: Job, new: Job) -> Iterator[Change]:
    for table in _TABLES:
        for key in getattr(old, table).schema():
            before, after = (getattr(getattr(job, table), key) for job in (old, new))
            if before != after:
                yield Change(table, key, before, after)


class _Finding:
    """One unknown over the parts that show it. The phases of different parts have nothing in common, so sizes count."""

    def __init__(self, name: Unknown, job: Job, parts: Sequence[PartFit | None], lot: bool) -> None:
        self.name, self.declared, self.parts, self.lot = name, name.declared, parts, lot
        self.aim = self.declared.aim(job).real
        self.shown = [(fit, fit.estimates[name]) for fit in parts if fit and name in fit.estimates]
        self.chosen = [(fit, own) for fit, own in self.shown if own.chosen]
        self.contradicts = any(own.contradicts for _, own in self.shown)
        self.alternatives = tuple(dict.fromkeys(other for _, own in self.chosen for other in own.alternatives))

    def _taken(self, estimate: Estimate) -> float:
        return _size(self.name, estimate.value) if estimate.chosen else self.aim

    @property
    def _mean(self) -> float:
        return fmean(self._taken(own) for _, own in self.shown)

    @property
    def _deviation(self) -> float:
        """Of a single part's value."""
        return math.sqrt(fmean(own.deviation**2 for _, own in self.shown))

    @property
    def _clearest(self) -> tuple[PartFit, Estimate]:
        return max(self.chosen, key=lambda pair: pair[1].effect)

    def applied(self, job: Job) -> Job:
        if not self.chosen:
            return self.declared.handle.set(job, self.aim)
        fit, estimate = self._clearest
        if self.declared.most_waves:
            job = with_order(job, self.name, order_of(fit.job, self.name))
        return self.declared.handle.set(
            job, cmath.rect(self._mean, cmath.phase(estimate.value) * _is_phased(self.name))
        )

    def entry(self, fitted: Job, changed: Sequence["_Finding"]) -> FittedUnknown:
        if not self.shown:
            return FittedUnknown(self.name, None, None, (), next(fit.unseen[self.name] for fit in self.parts if fit))
        scatter = fmean((self._taken(own) - self._mean) ** 2 for _, own in self.shown) / max(len(self.shown) - 1, 1)
        interval = COVERAGE_FACTOR * math.sqrt(max(scatter, self._deviation**2 / len(self.shown)))
        value = _size(self.name, self.declared.handle.get(fitted))
        if self not in changed:
            likes = tuple(other.name for other in changed if self.name in other.alternatives)
            return FittedUnknown(self.name, value, interval, likes, Remark.KEPT)
        return FittedUnknown(self.name, value, interval, self.alternatives, Remark.FITTED)

    def cause(self, fitted: Job) -> FoundCause | None:
        if not self.chosen:
            return None
        fit, estimate = self._clearest
        excess = abs(_size(self.name, estimate.value) - self.aim)
        notable = max(_NOTABLE, _OVER_UNEXPLAINED * fit.agreement.unexplained)
        if estimate.effect < notable or excess < COVERAGE_FACTOR * estimate.deviation:
            return None
        certain = estimate.strong and not self.alternatives and excess > _CERTAIN * estimate.deviation
        effect = fmean(own.effect for _, own in self.shown)
        course = self._course(_NOTABLE * excess / estimate.effect) if self.lot else None
        if course is not None and not (course.common or course.spread or course.drift):
            return None
        remedy = _remedy(self.name, fitted, self._mean - self.aim, estimate.value, course)
        share = (self._mean - self.aim) / (_size(self.name, estimate.value) - self.aim)
        otherwise = {
            other: _remedy(
                other, fitted, share * _size(other, change), change, course and replace(course, spread=None, drift=None)
            )
            for other, change in estimate.alternatives.items()
            if change is not None and (course is None or course.common)
        }
        return FoundCause(self.name, effect, certain, self.alternatives, remedy, otherwise, course)

    def _course(self, notable: float) -> Course:
        estimates = (fit and fit.estimates.get(self.name) for fit in self.parts)
        return course_of([self._taken(own) if own else None for own in estimates], self.aim, self._deviation, notable)


def _is_phased(name: Unknown) -> bool:
    return len(name.declared.handle.directions) > 1


def _size(name: Unknown, value: complex) -> float:
    return abs(value) if _is_phased(name) else value.real


def _remedy(name: Unknown, fitted: Job, excess: float, value: complex, course: Course | None) -> Remedy:
    declared, angle = name.declared, cmath.phase(value)
    words = [declared.remedy(fitted, excess)] if course is None or course.common else []
    if course is not None:
        words += remedies.over_a_lot(declared.size, course.spread is not None, course.drift is not None)
        return Remedy(joined(" ", words), -excess, None)
    if declared.place:
        geometry = fitted.part.geometry
        # The teeth are counted clockwise, and on a helix they lie farther round in the middle of the face.
        pitches = (geometry.twist * geometry.length / 2 - angle) / geometry.pitch
        words.append(declared.place(round(pitches) % geometry.teeth + 1))
    return Remedy(joined(" ", words), -excess, math.degrees(angle) if _is_phased(name) else None)
