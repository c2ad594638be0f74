"""A gear's job with what its pair advises written into it."""

from dataclasses import replace

from flankmap.core.base.errors import JobError
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.pairs.mounting import mounted
from flankmap.core.pairs.shifts import suiting_shift
from flankmap.core.parts.gear import Gear
from flankmap.core.parts.tooth_size import SIZE_KEYS
from flankmap.core.results.mesh import Allowances, Member

_OF_THICKNESS = ("thickness", "tooth_thickness", "space_width", "span", "over_pins")
"""Limits that are all one tolerance."""


def suited_mate(job: Job, mate: Job) -> Gear:
    """With the profile shift that suits the centre distance. The pair need not mesh as it is."""
    pair, part = mounted(job, mate), mate.part
    assert isinstance(part, Gear)
    if key := next((name for name in SIZE_KEYS if getattr(part, name)), None):
        raise JobError(msg("The mate's size is given by {key}. Give its profile shift in place of that.", key=key))
    return replace(part, profile_shift=round(suiting_shift(pair.swapped), 4) + 0.0)


def with_control_diameter(job: Job, member: Member) -> Job:
    return replace(job, evaluation=replace(job.evaluation, profile_control_diameter=round(member.control_diameter, 3)))


def with_allowances(job: Job, allowances: Allowances) -> Job:
    """They take the place of every other tolerance of the tooth thickness."""
    if allowances.lower is None:
        raise JobError(msg("A tolerance needs both ends. Type the greatest backlash too."))
    # Typed limits count from the nominal surface, which may be thinner already.
    moved = job.part.dimensions["thickness_allowance"]
    limits = {id: limit for id, limit in (job.tolerances.limits or {}).items() if id not in _OF_THICKNESS}
    limits["thickness"] = [allowances.lower - moved, allowances.upper - moved]
    return replace(job, tolerances=replace(job.tolerances, fit="", limits=limits))
