"""How much nearer the mounting brings each slice of the flanks: µm along the transverse line of action."""

from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.errors import JobError
from flankmap.core.hobbing.beam import Support
from flankmap.core.hobbing.rack import Rack
from flankmap.core.hobbing.workpiece import Workpiece
from flankmap.core.inspection.involute import side_of
from flankmap.core.job.hobbing import Machine
from flankmap.core.job.job import Job
from flankmap.core.job.mesh import Mesh
from flankmap.core.languages.message import msg
from flankmap.core.pairs.lattice import Lattice

_FORCES = 12
"""So many even parts of the load stand on the beam."""
_DEGREE = 4
"""Under an even load a beam bends as a polynomial of this degree."""


def skew(lattice: Lattice, options: Mesh, flank: str) -> Array:
    """The typed misalignment. Where it closes the left flanks, it opens the right ones."""
    return np.linspace(-0.5, 0.5, len(lattice.heights)) * options.misalignment * (1 if flank == "left" else -1)


def by_shafts(lattice: Lattice, job: Job, mate: Job, flank: str, force: float) -> Array:
    """The bending and the wind-up of the shafts that have bearings, under a load that is even across the face."""
    nearer, pair = np.zeros(len(lattice.heights)), lattice.pair
    for own, key, bearings, seen in (
        (job, "bearings", job.mesh.bearings, pair),
        (mate, "mate_bearings", job.mesh.mate_bearings, pair.swapped),
    ):
        if bearings:
            heights = lattice.own_heights(seen is not pair)
            at_pitch_point = seen.gear.sense * seen.teeth.roll(seen.pitch_radius)
            nearer += force * _give(own, _on_bearings(own, key, bearings), heights, flank, at_pitch_point) / UM
    return nearer - np.average(nearer, weights=lattice.widths)


def _on_bearings(job: Job, key: str, bearings: tuple[float, float]) -> Workpiece:
    if job.part.geometry.internal or not job.shaft.segments:
        raise JobError(msg("[mesh] {key} is for an external gear whose job has [shaft] segments.", key=key))
    work = Workpiece.of(Rack.of(job.part.geometry, None), replace(job.shaft, steady_rest=None), Machine())
    if max(bearings) > work.length:
        raise JobError(msg("[mesh] {key} must lie on the shaft, within {length:g} mm.", key=key, length=work.length))
    return replace(work, supports=tuple(map(Support, bearings)))


def _give(job: Job, work: Workpiece, heights: Array, flank: str, position: float) -> Array:
    """mm/N by which the flanks come forward at these heights. The torque enters at the shaft's driven end."""
    geometry = job.part.geometry
    assert geometry.involute is not None
    base, beam = geometry.involute.base_radius, work.beam(0, 0.0, 0.0)
    places = np.linspace(heights[0], heights[-1], _FORCES + 1) + work.teeth_start
    loads = (places[1:] + places[:-1]) / 2
    # A helical flank's axial force acts beside the axis, and so bends the shaft too.
    moment = side_of(flank, geometry) * geometry.twist * base * position
    give = -np.mean([beam.influence(load, places)[:, :2] @ [1, moment] for load in loads], axis=0)
    if not work.on_mandrel:
        twists = [np.array([beam.twist(at) for at in own]) for own in (places, loads)]
        give -= base**2 * np.minimum.outer(*twists).mean(axis=1)
    # A gear that only sits on its shaft tilts with it, and stays straight.
    curve = np.polynomial.Polynomial.fit(places - work.teeth_start, give, 1 if work.on_mandrel else _DEGREE)
    return np.asarray(curve(heights))
