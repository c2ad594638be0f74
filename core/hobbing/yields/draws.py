"""The inputs of each part of a lot."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.errors import JobError
from flankmap.core.base.keys import LEAST_MICROMETRES, Key
from flankmap.core.hobbing.inputs import value_in, with_values, written_out
from flankmap.core.hobbing.kinematics import Kinematics
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.rack import Rack
from flankmap.core.job.hobbing.spread import INPUTS, PHASES, PLACE, RANDOM_PHASES, WEAR, share_of
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg


@dataclass(frozen=True, eq=False)
class Draws:
    job: Job
    rack: Rack
    spreads: dict[str, dict[str, Array]]
    """By each spread's name: the inputs that it varies, with a value for each part."""

    @classmethod
    def of(cls, process: Process) -> "Draws":
        job = written_out(process.job)
        spreads = {name: {name: _as_typed(INPUTS[name], values)} for name, values in _stated(job)}
        if job.spread.change_hob_at:
            spreads[WEAR] = {WEAR: _wear(process, job.spread.change_hob_at)}
        if job.machine.thermal_drift or job.hob.shift_step or {"machine.thermal_drift", "hob.shift_step"} & {*spreads}:
            spreads[PLACE] = {PLACE: job.cutting.place_in_lot + np.arange(job.spread.parts)}
        phases = [
            phase
            for phase, size in PHASES.items()
            if phase not in spreads and (size in spreads or value_in(job, size))
            if job.spread.random_phases in ("all", phase.partition(".")[0])
        ]
        if phases:
            spreads[RANDOM_PHASES] = {name: _stream(job, name).uniform(0, 360, job.spread.parts) for name in phases}
        if not spreads:
            raise JobError(msg("Nothing varies from part to part. Give at least one input a spread, in [spread]."))
        return cls(job, process.rack, spreads)

    def __len__(self) -> int:
        return self.job.spread.parts

    @cached_property
    def shifts(self) -> Array:
        """Of the hob, for each part."""
        hob, cutting = self.job.hob, self.job.cutting
        places = (replace(cutting, place_in_lot=cutting.place_in_lot + index) for index in range(len(self)))
        return np.array([Kinematics.of(self.rack, hob, own).shift for own in places])

    def inputs(self, held: str | None = None) -> dict[str, Array]:
        """All that varies. The inputs of the spread that is `held` stay as the job has them."""
        return {
            name: np.full(len(self), value_in(self.job, name) or 0) if spread == held else values
            for spread, own in self.spreads.items()
            for name, values in own.items()
        }

    def part(self, index: int) -> Process:
        """The process that cuts one part. Its job could have been typed."""
        try:
            return Process.of(with_values(self.job, {name: own[index].item() for name, own in self.inputs().items()}))
        except JobError as error:
            raise JobError(
                msg(
                    "Part {number} of the lot cannot be cut, so narrow its spreads. {error}",
                    number=index + 1,
                    error=error,
                )
            ) from None


def _stream(job: Job, name: str) -> np.random.Generator:
    """Each input has its own, so that adding or removing a spread leaves the other draws as they were."""
    return np.random.default_rng([job.spread.seed, zlib.crc32(name.encode())])


def _stated(job: Job) -> Iterator[tuple[str, Array]]:
    spread = job.spread
    for name, deviation in (spread.normal or {}).items():
        mean, share = value_in(job, name), share_of(deviation)
        if mean is None or (share is not None and not mean):
            raise JobError(msg("{name} has no value to scatter about. Give it one, or an even spread.", name=name))
        size = float(deviation) if share is None else share * abs(mean)
        yield name, _stream(job, name).normal(mean, size, spread.parts)
    for name, (first, last) in (spread.even or {}).items():
        yield name, first + (last - first) * _stream(job, name).random(spread.parts)
    for name, (first, last) in (spread.drift or {}).items():
        yield name, np.linspace(first, last, spread.parts)


def _as_typed(key: Key, values: Array) -> Array:
    """Folded back at the ends of the key's range, as an eccentricity is at 0, and rounded to what the key takes."""
    width = key.high - key.low
    folded = key.low + np.abs((values - key.low + width) % (2 * width) - width)
    values = np.where((values < key.low) | (values > key.high), folded, values)
    if key.unit != "µm":
        return values
    return np.where(np.abs(values) < LEAST_MICROMETRES, np.rint(values / LEAST_MICROMETRES) * LEAST_MICROMETRES, values)


def _wear(process: Process, limit: float) -> Array:
    """The share of its life that the hob has used before each part. It is changed before a part would pass the limit."""
    job = process.job
    spent = float(process.wear[-1]) - job.hob.wear
    if spent <= 0:
        raise JobError(msg("The hob's wear over a lot needs [hob] diameter and gashes, and [cutting] speed and feed."))
    wear, used = np.empty(job.spread.parts), job.hob.wear
    for index in range(len(wear)):
        wear[index] = used = used if used + spent <= limit else 0.0
        used += spent
    return wear
