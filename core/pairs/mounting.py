"""The pair that two jobs describe. One that cannot mesh is refused, with the cause."""

import math

from flankmap.core.base.arrays import UM
from flankmap.core.base.errors import JobError
from flankmap.core.job.job import Job
from flankmap.core.pairs.geometry import GearPair


def pair_of(job: Job, mate: Job) -> GearPair:
    options = job.mesh
    pair = GearPair(job.part.geometry, mate.part.geometry, 1e9, options.axial_offset, options.position)
    return pair.at_distance(options.centre_distance or _suiting(pair))


def _suiting(pair: GearPair) -> float:
    from flankmap.core.parts.pins import inverse_involute

    both = pair.teeth, pair.swapped.teeth
    if pair.gear.involute is None:
        raise JobError("no gear")
    allowances = sum(own.values["thickness_allowance"] for own in (pair.gear, pair.mate)) * UM
    thick = sum(2 * t.base_radius * t.flank.base_angle for t in both)
    thick -= allowances * math.cos(both[0].pressure_angle) / math.cos(both[0].base_helix_angle)
    value = pair.sense * (thick - pair.base_pitch) / (2 * pair.base_distance)
    return pair.base_distance / math.cos(float(inverse_involute(value)))
