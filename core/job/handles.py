"""Quantities of a hobbing process, read from a job's keys and written back to them.

A quantity with a direction or a phase is complex, so that two of them add as vectors.
"""

import cmath
import math
from dataclasses import dataclass, replace
from typing import ClassVar

from flankmap.core.base.keys import LEAST_MICROMETRES
from flankmap.core.job.job import Job

_RIGID = 0.01
"""µm/kN; a support that gives no more is rigid, since a job takes no greater stiffness."""


def with_keys(job: Job, table: str, **values: float | None) -> Job:
    """Each number is rounded, and brought into the range that its key takes."""
    own = getattr(job, table)
    schema, typed = own.schema(), dict(values)
    for name, value in values.items():
        key = schema[name]
        if value is not None:
            value = round(min(max(value, key.low), key.high), 3 if key.unit == "µm" else 4) + 0.0
            typed[name] = 0.0 if key.unit == "µm" and abs(value) < LEAST_MICROMETRES else value
    return replace(job, **{table: replace(own, **typed)})


@dataclass(frozen=True)
class Handle:
    """One key, as it is."""

    table: str
    key: str
    directions: ClassVar[tuple[complex, ...]] = (1,)

    @property
    def order_key(self) -> str:
        """Of a cyclic error, the key of its waves in a turn."""
        return self.key + "_order"

    def read(self, job: Job, key: str) -> float:
        return float(getattr(getattr(job, self.table), key) or 0)

    def get(self, job: Job) -> complex:
        return self.read(job, self.key)

    def set(self, job: Job, value: complex) -> Job:
        return with_keys(job, self.table, **{self.key: value.real})


class Compliance(Handle):
    """In µm/kN, of a stiffness."""

    def get(self, job: Job) -> complex:
        return float(1000 / (getattr(job.machine.in_effect, self.key) or math.inf))

    def set(self, job: Job, value: complex) -> Job:
        # A preset would fill a key that is left out.
        rigid = value.real <= _RIGID and self.key not in replace(job.machine, **{self.key: None}).assumed  # type: ignore[arg-type]
        return with_keys(job, self.table, **{self.key: None if rigid else 1000 / max(value.real, _RIGID)})


class Vector(Handle):
    """A key with its angle."""

    directions = (1, 1j)

    def get(self, job: Job) -> complex:
        return cmath.rect(self.read(job, self.key), math.radians(self.read(job, self.key + "_angle")))

    def set(self, job: Job, value: complex) -> Job:
        job = with_keys(job, self.table, **{self.key: abs(value)})
        angle = round(math.degrees(cmath.phase(value)), 2) if self.read(job, self.key) else None
        return with_keys(job, self.table, **{self.key + "_angle": angle})


class Eccentricity(Vector):
    """Where the table's axis lies from the blank's, by centre holes, arbor and bore together."""

    def get(self, job: Job) -> complex:
        head, tail, runout, clearance = (Vector(self.table, key).get(job) for key in _OFF_CENTRE)
        return (head if job.shaft.support == "chuck" else (head + tail) / 2) - (runout + clearance) / 2

    def set(self, job: Job, value: complex) -> Job:
        """A part shows only their sum, so that goes to the arbor or else to the centre holes."""
        values = (0, 0, -2 * value, 0) if _is_on_an_arbor(job) else (value, value, 0, 0)
        for key, own in zip(_OFF_CENTRE, values, strict=True):
            job = Vector(self.table, key).set(job, own)
        return job


_OFF_CENTRE = ("head_offset", "tail_offset", "radial_runout", "bore_clearance")


def _is_on_an_arbor(job: Job) -> bool:
    thickest = max((segment["diameter"] for segment in job.shaft.segments), default=math.inf)
    return bool(job.blank.radial_runout or job.blank.bore_clearance) or thickest < 2 * job.part.geometry.radii[0]
