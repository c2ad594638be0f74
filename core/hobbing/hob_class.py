"""The errors of a hob that is at the limits of its class."""

import math
from dataclasses import replace

from flankmap.core.base.arrays import UM
from flankmap.core.hobbing.rack import Rack
from flankmap.core.job.job import Job
from flankmap.core.standards.din3968 import hob_tolerances

_USUAL_GASHES = 12
_WORKING_DEPTH = 2
"""In modules. The tolerance of the edge's form holds over it."""
_USUAL_PRESSURE_ANGLE = math.radians(20)


def with_class(job: Job) -> Job:
    """The job without a class, and with the errors that the class stood for. An error that it gives is kept."""
    hob, machine, teeth = job.hob, job.machine, job.part.geometry.involute
    if hob.accuracy_class is None:
        return job
    module = Rack.of(job.part.geometry, hob.rolling_diameter).module
    limits = hob_tolerances(hob.accuracy_class, module)
    # The gashes' error must hold the single pitch, and together with the hubs' runout it must hold that of the tips.
    pitch_per_amplitude = 2 * abs(math.sin(math.pi * hob.gash_spacing_error_order / (hob.gashes or _USUAL_GASHES)))
    by_tips = (limits.tip_runout - limits.hub_radial_runout) / 2 / math.tan(math.radians(hob.relief_angle))
    gashes = limits.gash_pitch / max(pitch_per_amplitude, limits.gash_pitch / by_tips)
    edge = _WORKING_DEPTH * module / math.cos(teeth.pressure_angle if teeth else _USUAL_PRESSURE_ANGLE)
    return replace(
        job,
        hob=replace(
            hob,
            accuracy_class=None,
            gash_spacing_error=hob.gash_spacing_error or round(gashes, 1),
            pressure_angle_error=hob.pressure_angle_error or round(math.degrees(limits.edge_form * UM / edge), 3),
        ),
        machine=replace(
            machine,
            hob_runout=machine.hob_runout or limits.hub_radial_runout / 2,
            hob_wobble=machine.hob_wobble or limits.hub_face_runout / 2,
        ),
    )
