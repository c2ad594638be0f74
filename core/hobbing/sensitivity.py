"""One guess at the process, set against a measurement: its cut, and how that would change with each unknown."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import UM, Array, sample
from flankmap.core.base.progress import checkpoint
from flankmap.core.hobbing.comparison import Measured
from flankmap.core.hobbing.envelope import excess, first_order
from flankmap.core.hobbing.evidence import Evidence
from flankmap.core.hobbing.phases import Phases
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.sampling import whole_flanks
from flankmap.core.job.handles import with_keys
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.results.causes import Cause
from flankmap.core.results.unknowns import Unknown

_PLACES = 2000
"""So many find the most that a cause moves a flank."""
_FAINT = 0.02
"""A direction of an unknown that moves the flanks by less than this share of the other's is none of its own."""
_PHASE_STEP, _LARGEST_PHASE_STEP = 0.01, 0.1
"""Of a period: for the slope with a phase, and the most that one round corrects it by."""


@dataclass(frozen=True, eq=False)
class Guess:
    evidence: Evidence
    job: Job
    phases: Phases

    @cached_property
    def process(self) -> Process:
        checkpoint(msg("Fitting the machine to the measured part…"))
        return self.phases.applied(Process.of(self.job))

    @cached_property
    def cut(self) -> Array:
        """µm at the spots."""
        return excess(self.process, self.evidence.places.spots)

    @cached_property
    def linear_cut(self) -> Array:
        return first_order(self.process, self.evidence.places.spots)

    @property
    def left(self) -> Array:
        """The readings that it does not explain."""
        return np.asarray(self.evidence.values - self.evidence.read(self.cut))

    def value(self, name: Unknown) -> complex:
        return name.declared.handle.get(self.job)

    def with_value(self, name: Unknown, value: complex) -> "Guess":
        return replace(self, job=name.declared.handle.set(self.job, value))

    def slope(self, name: Unknown, exact: bool = False) -> Array:
        """µm at the spots for one unit of an unknown; two columns for one with a phase."""
        here, declared = self.value(name), name.declared
        moved = [self.with_value(name, here + declared.step * way) for way in declared.handle.directions]
        # A key takes no very small size, so a step may come out other than it was asked for.
        steps = np.array([coordinates(name, other.value(name) - here) for other in moved])
        changes = [other.cut - self.cut if exact else other.linear_cut - self.linear_cut for other in moved]
        slope = np.column_stack(changes) @ np.linalg.pinv(steps.T)
        squares, ways = np.linalg.eigh(slope.T @ slope)
        return np.asarray(slope @ (ways * (squares > _FAINT**2 * squares[-1])) @ ways.T)

    def waves(self, name: Unknown, highest: int) -> Iterator[tuple[int, Array]]:
        """A cyclic error's readings for each order in turn, with its two phases as one complex column."""
        jobs = (with_order(name.declared.handle.set(self.job, 0), name, order) for order in (1, 2))
        wave, second = (replace(self, job=job).slope(name) @ [1, 1j] for job in jobs)
        turn = np.exp(1j * np.angle(second * wave.conj()))
        for order in range(1, highest + 1):
            yield order, self.evidence.read(wave)
            wave = wave * turn

    @cached_property
    def phase_slopes(self) -> Array:
        """The readings for one period of each phase, and for marks that slip along the face."""
        shifted = self.phases.moved(_PHASE_STEP, 0), self.phases.moved(0, _PHASE_STEP)
        changes = [replace(self, phases=phases).cut - self.cut for phases in shifted]
        slip = changes[0] * (self.evidence.places.spots.z / self.job.part.geometry.length - 0.5)
        return self.evidence.read(np.column_stack([*changes, slip])) / _PHASE_STEP

    def shifted(self, steps: Array) -> "Guess":
        return replace(self, phases=self.phases.moved(*np.clip(steps, -_LARGEST_PHASE_STEP, _LARGEST_PHASE_STEP)))

    @cached_property
    def ripple(self) -> Array:
        """The readings for the feed marks and flats, about their mean."""
        places = self.evidence.places
        ripple = excess(self.process.only({Cause.MARKS, Cause.FLATS}), places.spots)
        return self.evidence.read(places.on_flanks * (ripple - ripple[places.on_flanks].mean()))

    def unstated(self) -> Array:
        """The readings for the alignment's pose, and for the ripple's depth, which a filter or a stylus lessens."""
        pose = self.evidence.places.pose_columns(self.evidence.inspection.alignment.datum)
        return np.column_stack([self.ripple, self.evidence.read(pose)])

    @cached_property
    def _whole(self) -> tuple[Measured, Array]:
        """Places all over the flanks, also where none were measured, and the cut there."""
        every = whole_flanks(self.job.part.geometry, self.process.rack.radius, self.job.cutting.feed)
        rows = sample(np.flatnonzero(every.on_flank), _PLACES)
        places = Measured(every.spots[rows], every.feet[rows], every.normals[rows])
        return places, excess(self.process, places.spots)

    def effect(self, name: Unknown, value: complex) -> float:
        """The most that this value moves a flank, beyond what the alignment takes out."""
        places, here = self._whole
        pose = places.pose_columns(self.evidence.inspection.alignment.datum)
        moved = excess(self.with_value(name, value).process, places.spots) - here
        return float(np.abs(moved - pose @ np.linalg.lstsq(pose, moved, rcond=None)[0]).max())


class Nuisance:
    """Readings that are fitted along with any unknown, and tell nothing."""

    def __init__(self, *columns: Array) -> None:
        self._design = np.column_stack(columns)
        self.inverse = np.linalg.pinv(self._design, 1e-9)

    def cleared(self, readings: Array) -> Array:
        return np.asarray(readings - self._design @ (self.inverse @ readings))


def datum_errors(evidence: Evidence) -> Array:
    """The readings for one standard deviation of each error of the datum's axis."""
    offset, tilt = evidence.inspection.alignment.datum_uncertainty
    return evidence.read(evidence.places.axis_columns() * [offset, offset, tilt, tilt] / UM)


def coordinates(name: Unknown, value: complex) -> Array:
    """One number for each of the unknown's columns."""
    return np.array([value.real, value.imag][: len(name.declared.handle.directions)])


def order_of(job: Job, name: Unknown) -> int:
    handle = name.declared.handle
    return int(handle.read(job, handle.order_key))


def with_order(job: Job, name: Unknown, order: int) -> Job:
    handle = name.declared.handle
    return with_keys(job, handle.table, **{handle.order_key: order})
