"""The errors that displace the cutting edge differently from spot to spot. See docs/hobbing-errors.md.

Each gives the edge's displacement against the work, X + iY in mm, as the rack feels it.
"""

import cmath
import math
from collections.abc import Callable

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.hobbing.kinematics import Contact
from flankmap.core.job.job import Job
from flankmap.core.parts.geometry import Region
from flankmap.core.results.causes import Cause

GAUGE_LENGTH = 100.0
"""mm. A tilt or an error of lead is stated in µm over this length."""

Disturbance = Callable[[Job, Contact], Array]


def vector(micrometres: float, degrees: float) -> complex:
    return cmath.rect(micrometres * UM, math.radians(degrees))


def _wave(micrometres: float, angle: Array, degrees: float) -> Array:
    wave: Array = micrometres * UM * np.cos(angle - math.radians(degrees))
    return wave


def off_axis(offset: complex, slope: complex, at: Contact) -> Array:
    """The table's axis lies at `offset` + `slope` z in the blank's own frame."""
    spots, turn = at.spots, np.exp(-1j * at.table)
    moved: Array = (offset + slope * spots.z) * turn
    if not slope:
        return moved
    # A tilt also lifts the rim, which turns a helical flank.
    lift = (np.conj(slope * turn) * (at.folded.real + 1j * at.across)).real
    lifted: Array = moved + 1j * math.tan(at.motion.helix_angle) * lift
    return lifted


def _table(job: Job, at: Contact) -> Array:
    machine = job.machine
    return 1j * _wave(machine.table_error, machine.table_error_order * at.table, machine.table_error_angle)


def _seats(job: Job, at: Contact) -> Array:
    """Their tilt. Their mean offset is the same for all spots."""
    tilt = _seats_tilt(job)
    tilted: Array = tilt * (at.along + at.motion.sideways(at.radius))
    return tilted


def _seats_tilt(job: Job) -> float:
    machine = job.machine
    return (machine.rear_seat_offset - machine.front_seat_offset) * UM / (machine.arbor_length or math.inf)


def _circling(at: Contact, degrees: float) -> tuple[Array, Array]:
    """X and B of a unit vector that turns with the hob, and points away from the work at this angle of the hob."""
    angle = at.spindle - math.radians(degrees)
    return np.cos(angle), -at.motion.hob.sense * np.sin(angle)


def _runout(job: Job, at: Contact) -> Array:
    out, beside = _circling(at, job.machine.hob_runout_angle)
    return job.machine.hob_runout * UM * at.moved(out, 0.0, beside)


def _tilt(job: Job, at: Contact) -> Array:
    out, beside = _circling(at, job.machine.hob_tilt_angle)
    swung = at.moved(at.along * out, at.radius * out - at.beside * beside, at.along * beside)
    return job.machine.hob_tilt * UM / GAUGE_LENGTH * swung


def _wobble(job: Job, at: Contact) -> Array:
    machine = job.machine
    phase = machine.hob_runout_angle if machine.hob_wobble_angle is None else machine.hob_wobble_angle
    return at.motion.sideways(_wave(machine.hob_wobble, at.spindle, phase))


def _ground_back(job: Job, arc: Array) -> Array:
    """A face that is ground back by an arc of the outside circle meets the relieved tooth lower down."""
    return arc * math.tan(math.radians(job.hob.relief_angle))


def _gash_spacing(job: Job, at: Contact) -> Array:
    hob = job.hob
    angle = hob.gash_spacing_error_order * at.direction
    return _ground_back(job, _wave(hob.gash_spacing_error, angle, hob.gash_spacing_error_angle))


def _gash_lead(job: Job, at: Contact) -> Array:
    return _ground_back(job, job.hob.gash_lead_error * UM / GAUGE_LENGTH * at.along)


def _rake(job: Job, at: Contact) -> Array:
    outside = at.motion.outside_radius
    return _ground_back(job, math.tan(math.radians(job.hob.rake_error)) * (outside - at.radius) * outside / at.radius)


def _flank_slope(at: Contact) -> Array | float:
    """The tangent of the hob's transverse pressure angle, at the spot's depth."""
    rack = at.motion.rack
    return rack.flank(at.folded.real - rack.radius)[1]


def _pressure_angle(job: Job, at: Contact) -> Array:
    cosine, slope = math.cos(at.motion.helix_angle), _flank_slope(at)
    wrong = np.tan(np.arctan(slope * cosine) + math.radians(job.hob.pressure_angle_error)) / cosine
    moved: Array = 1j * at.spots.side * (at.radius - at.motion.reference_radius) * (wrong - slope)
    return moved


def _threads(job: Job, at: Contact) -> Array:
    hob = job.hob
    angle = 2 * math.pi * at.thread / hob.starts
    return at.motion.sideways(_wave(hob.thread_spacing_error, angle, hob.thread_spacing_error_angle))


def _hob_size(job: Job, at: Contact) -> Array:
    hob, spots = job.hob, at.spots
    # Longer teeth carry their tips on along their flanks.
    longer = hob.addendum_error * np.isin(spots.region, (Region.ROOT, Region.FILLET))
    thicker = hob.thickness_error / 2 / math.cos(at.motion.helix_angle)
    moved: Array = UM * (1j * spots.side * (longer * _flank_slope(at) - thicker) - longer)
    return moved


WAVES = frozenset((Cause.TABLE, Cause.RUNOUT, Cause.TILT, Cause.WOBBLE, Cause.GASH_SPACING))
"""These can rise and fall within one tooth."""


def disturbances(job: Job) -> dict[Cause, Disturbance]:
    """Those of hob and machine that the job has."""
    hob, machine = job.hob, job.machine
    sized: dict[Cause, tuple[float, Disturbance]] = {
        Cause.TABLE: (machine.table_error, _table),
        Cause.SEATS: (_seats_tilt(job), _seats),
        Cause.RUNOUT: (machine.hob_runout, _runout),
        Cause.TILT: (machine.hob_tilt, _tilt),
        Cause.WOBBLE: (machine.hob_wobble, _wobble),
        Cause.GASH_SPACING: (hob.gash_spacing_error, _gash_spacing),
        Cause.GASH_LEAD: (hob.gash_lead_error, _gash_lead),
        Cause.RAKE: (hob.rake_error, _rake),
        Cause.PRESSURE_ANGLE: (hob.pressure_angle_error, _pressure_angle),
        Cause.THREADS: (hob.thread_spacing_error, _threads),
        Cause.HOB_SIZE: (hob.thickness_error or hob.addendum_error, _hob_size),
    }
    return {cause: disturbance for cause, (size, disturbance) in sized.items() if size}


def blank_axes(job: Job, shaft_length: float) -> dict[Cause, tuple[complex, complex]]:
    """Where each error that the blank has puts the table's axis in its frame: the place at z = 0, and the slope."""
    blank, geometry = job.blank, job.part.geometry
    head = vector(blank.head_offset, blank.head_offset_angle)
    tail = head if job.shaft.support == "chuck" else vector(blank.tail_offset, blank.tail_offset_angle)
    centres = (tail - head) / shaft_length
    face = vector(blank.face_runout, blank.face_runout_angle) / (blank.face_runout_diameter or 2 * geometry.radii[0])
    axes = {
        Cause.CENTRES: (head + centres * job.shaft.teeth_start, centres),
        Cause.BORE_CLEARANCE: (-vector(blank.bore_clearance, blank.bore_clearance_angle) / 2, 0j),
        Cause.RADIAL_RUNOUT: (-vector(blank.radial_runout, blank.radial_runout_angle) / 2, 0j),
        Cause.FACE_RUNOUT: (-face * geometry.length / 2, face),
    }
    return {cause: axis for cause, axis in axes.items() if any(axis)}
