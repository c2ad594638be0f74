"""How far the hob is from its place, cause by cause.

The machine's X runs from the work's axis to the hob, and its Y anticlockwise across. A displacement is the hob's
against the work, X + iY in mm, so a positive real part leaves material standing.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.errors import JobError
from flankmap.core.hobbing.disturbances import GAUGE_LENGTH, WAVES, Disturbance, blank_axes, disturbances, off_axis
from flankmap.core.hobbing.forces import Pass, Regime, passes
from flankmap.core.hobbing.hob_class import with_class
from flankmap.core.hobbing.kinematics import Contact, Kinematics
from flankmap.core.hobbing.rack import Rack
from flankmap.core.hobbing.workpiece import Influence, Role, Workpiece, arbor_compliance, influence
from flankmap.core.inspection.limits import limits_of
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.results.causes import Cause

ELASTIC = (Cause.BENDING, Cause.SUPPORTS, Cause.ARBOR, Cause.WIND_UP, Cause.TRAIN)
TEXTURE = frozenset((Cause.MARKS, Cause.FLATS))
"""What even a perfect hob leaves, on a perfect machine."""


@dataclass(frozen=True)
class Aim:
    """The excess material in mm that hob, depth and blank are made for."""

    flank: float = 0.0
    root: float = 0.0
    tip: float = 0.0


@dataclass(frozen=True, eq=False)
class Process:
    job: Job
    rack: Rack
    regime: Regime
    work: Workpiece
    cuts: list[Pass]
    lines: Influence
    forces: Array
    """(3, stations): radial, tangential and axial, in the last pass."""
    wear: Array
    along: dict[Cause, Array]
    """The displacements that depend only on the hob's height, at the stations."""
    aim: Aim
    active: frozenset[Cause] = frozenset(Cause)
    gash_phase: float = 0.0
    """Where the first gash cuts after the middle of tooth 1, as a share of the step between two."""
    feed_phase: float = 0.0
    """The hob's height as it passes the middle of tooth 1, as a share of the feed."""

    @classmethod
    def of(cls, job: Job) -> "Process":
        if job.part.geometry.gaps:
            raise JobError(
                msg(
                    "A hob cuts every space and leaves every tooth. Remove missing_teeth and blocked_spaces to work "
                    "on the hobbing."
                )
            )
        rack = Rack.of(job.part.geometry, job.hob.rolling_diameter)
        regime, work, cuts = (
            Regime(rack, job.hob, job.cutting),
            Workpiece.of(rack, job.shaft, job.machine),
            passes(rack, job.cutting),
        )
        if job.shaft.support == "chuck" and (
            job.machine.tailstock_offset_radial or job.machine.tailstock_offset_tangential
        ):
            raise JobError(
                msg(
                    'A shaft in a chuck alone has no tailstock to be offset. Set support to "chuck-and-centre", '
                    "or remove it."
                )
            )
        motion, used, left_standing = regime.motion, job.hob.wear, np.zeros(1)
        for cut in cuts:
            lines = influence(work, cut.ahead, cut.behind)
            wear = np.full(len(lines.z), used)
            if regime.complete:
                spent = regime.wear(cut)
                wear += spent * (lines.z + regime.reach(cut)) / (lines.z[-1] + regime.reach(cut))
                used += spent
            if job.force.measured:
                forces = np.outer(
                    [job.force.radial or 0, job.force.tangential or 0, job.force.axial or 0], np.ones(len(lines.z))
                )
            else:
                # What the pass before left standing is further stock for this one.
                stock = np.maximum(1 + left_standing * cut.area_per_depth / cut.area, 0)
                share = (
                    regime.engagement(cut, work, lines.z) * stock * (1 + job.force.wear_growth * np.minimum(wear, 1))
                )
                forces = np.outer(regime.full_forces(cut, job.force, job.shaft.material), share)
            forces *= job.machine.force_scale
            along = _elastic(job, motion, lines, forces)
            left_standing = np.sum(list(along.values()), axis=0).real
        along |= _settings(job, motion, lines)
        process = cls(job, rack, regime, work, cuts, lines, forces, wear, along, _aim(job))
        # These refuse a hob that cannot be, before anything else is read or worked out.
        _ = process.motion, process.actual
        return process

    def only(self, causes: Collection[Cause]) -> "Process":
        return replace(self, active=frozenset(causes))

    @cached_property
    def motion(self) -> Kinematics:
        return Kinematics.of(self.rack, self.job.hob, self.job.cutting, self.feed_phase)

    @cached_property
    def actual(self) -> Job:
        """The job with the errors of its hob's class written out."""
        return with_class(self.job)

    @cached_property
    def _disturbances(self) -> dict[Cause, Disturbance]:
        return {cause: own for cause, own in disturbances(self.actual).items() if cause in self.active}

    @cached_property
    def _axis(self) -> tuple[complex, complex]:
        """The axis that the work turns about, in the blank's own frame: its place at z = 0, and its slope."""
        axes = [axis for cause, axis in blank_axes(self.job, self.work.length).items() if cause in self.active]
        return sum((place for place, _ in axes), 0j), sum((slope for _, slope in axes), 0j)

    @property
    def present(self) -> list[Cause]:
        """The active causes that are not ideal in this job."""
        job = self.job
        sizes = {
            Cause.BLANK: job.blank.ovality or job.blank.taper,
            Cause.MARKS: job.cutting.feed,
            Cause.FLATS: job.hob.gashes,
            Cause.WEAR: job.hob.wear_allowance,
            Cause.INFEED: job.cutting.correction,
        }
        found = {cause for cause, size in sizes.items() if size} | {*self._disturbances}
        found |= {cause for cause, values in self.along.items() if values.any()} | {*blank_axes(job, self.work.length)}
        return [cause for cause in Cause if cause in found and cause in self.active]

    def steady(self, z: Array, causes: Collection[Cause]) -> Array:
        """The sum of those of the causes that depend only on the hob's height."""
        acting, correction = self.active.intersection(causes), self.job.cutting.correction
        total = self._at(z, sum((values for name, values in self.along.items() if name in acting), 0j * self.lines.z))
        if correction and Cause.INFEED in acting:
            total -= UM * np.interp(z, *np.transpose(correction))
        return total

    def _at(self, z: Array, values: Array) -> Array:
        """Values of the stations at any heights. The hob goes beyond the ends of helical teeth to finish them."""
        stations = self.lines.z
        place = z / stations[1]
        below = np.clip(place.astype(int), 0, len(stations) - 2)
        between: Array = values[below] + np.diff(values)[below] * (place - below)
        return between

    def worn(self, z: Array) -> Array | float:
        """The material that the worn edges leave, with the hob at these heights."""
        allowance = self.job.hob.wear_allowance * UM
        return allowance * np.interp(z, self.lines.z, self.wear) if allowance and Cause.WEAR in self.active else 0.0

    def blank_excess(self, z: Array, angle: Array) -> Array:
        """Of the blank's radius, at an angle of the part frame."""
        if Cause.BLANK not in self.active:
            return np.zeros(z.shape)
        blank = self.job.blank
        oval = blank.ovality / 4 * np.cos(2 * (angle - math.radians(blank.ovality_angle)))
        tapered = blank.taper / 2 * (z / self.lines.z[-1] - 0.5)
        excess: Array = (oval + tapered) * UM
        return excess

    def slow(self, at: Contact) -> Array:
        """The displacement that hardly changes while a spot is cut."""
        displacement, (place, slope), cut = self.steady(at.height, self.active), self._axis, self.cuts[-1]
        uneven = place or slope or self.job.blank.ovality or self.job.blank.taper
        if uneven and not self.job.force.measured and cut.ahead is None:
            # Uneven stock is copied through the force.
            stock = self.blank_excess(at.height, at.table) - off_axis(place, slope, at).real
            whole = self._at(at.height, np.sum([self.along[name] for name in ELASTIC], axis=0))
            displacement += whole * stock * cut.area_per_depth / cut.area
        return displacement

    def quick(self, at: Contact) -> Array:
        """The displacement that changes as the work rolls."""
        total = off_axis(*self._axis, at) if any(self._axis) else np.zeros(1, complex)
        for disturbance in self._disturbances.values():
            total = total + disturbance(self.actual, at)
        return total

    @property
    def has_quick(self) -> bool:
        return bool(self._disturbances) or any(self._axis)

    @property
    def has_waves(self) -> bool:
        return not WAVES.isdisjoint(self._disturbances)


def _by_slope(motion: Kinematics, slope: Array) -> Array:
    """The displacement that does to the flanks what this slope of a displacement along the axis does."""
    rack, teeth = motion.rack, motion.rack.geometry.involute
    # Where the work slopes away from the hob, its rim moves along the axis, and that turns a helical flank.
    turned: Array = 1j * rack.geometry.twist * rack.radius**2 * slope.real
    if teeth is None:
        return turned
    # A slope across swivels the hob. That changes the thickness of teeth that it cuts off its reference cylinder.
    off_reference = rack.geometry.radii[0] + motion.outside_radius - rack.radius - motion.reference_radius
    lever = off_reference * math.sin(motion.lead_angle) / math.tan(teeth.pressure_angle) ** 2
    return np.asarray(turned + lever * slope.imag)


def _elastic(job: Job, motion: Kinematics, lines: Influence, forces: Array) -> dict[Cause, Array]:
    rack, (radial, tangential, axial) = motion.rack, forces
    moment, torque = axial * rack.radius, tangential * rack.radius

    def give(by_force: Array, by_moment: Array, tilt: Array) -> Array:
        # The work gives way along the force; against it, the hob then lies farther out, and clockwise.
        moved = by_force * (radial - 1j * tangential) + by_moment * moment
        turned: Array = moved + _by_slope(motion, by_moment * (radial - 1j * tangential) + tilt * moment)
        return turned

    own = give(lines.own_force, lines.own_moment, lines.own_tilt)
    return {
        Cause.BENDING: own,
        Cause.SUPPORTS: give(lines.force, lines.moment, lines.tilt) - own,
        Cause.ARBOR: arbor_compliance(job.machine) * radial + 0j,
        Cause.WIND_UP: -1j * rack.radius * lines.twist * torque,
        Cause.TRAIN: -1j * rack.radius * job.machine.in_effect.train_compliance * 1e-9 * torque,
    }


def _settings(job: Job, motion: Kinematics, lines: Influence) -> dict[Cause, Array]:
    machine, cutting, ones = job.machine, job.cutting, np.ones(len(lines.z), complex)
    offsets = {
        Role.TAILSTOCK: complex(machine.tailstock_offset_radial, -machine.tailstock_offset_tangential),
        Role.STEADY: machine.steady_offset,
    }
    aligned, slope = (
        UM * sum((offsets.get(role, 0) * line for role, line in each.items()), 0 * ones)
        for each in (lines.offsets, lines.offset_slopes)
    )
    warm = -math.expm1(-(cutting.place_in_lot - 1) / machine.warm_up_parts)
    return {
        Cause.ALIGNMENT: aligned + _by_slope(motion, slope),
        Cause.SEATS: UM * (machine.front_seat_offset + machine.rear_seat_offset) / 2 * ones,
        Cause.INFEED: -UM * cutting.infeed * ones,
        Cause.DIFFERENTIAL: 1j * UM * machine.differential_error / GAUGE_LENGTH * lines.z,
        Cause.DRIFT: UM * machine.thermal_drift * warm * ones,
    }


def _aim(job: Job) -> Aim:
    stock = 0.0 if job.cutting.ground else job.cutting.grinding_stock * UM
    if job.cutting.aim == "nominal":
        return Aim(stock)
    limits, teeth = limits_of(job).by_id, job.part.geometry.involute

    def half_of_middle(id: str) -> float:
        limit = limits.get(id)
        return 0.0 if limit is None else ((limit.lower or 0) + (limit.upper or 0)) / 4 * UM

    flank = half_of_middle("width") if teeth is None else half_of_middle("thickness") * math.cos(teeth.pressure_angle)
    return Aim(flank + stock, half_of_middle("minor_diameter"), half_of_middle("major_diameter"))
