"""Assembly, pairing, the roll test and the gear pair."""

from collections.abc import Sequence

import numpy as np

from flankmap.core.base.errors import JobError
from flankmap.core.base.files import PathLike
from flankmap.core.inspection.inspection import inspect_clouds
from flankmap.core.job.job import Job, units_of
from flankmap.core.languages.message import msg
from flankmap.core.languages.units import showing
from flankmap.core.mating import assembly
from flankmap.core.mating.joint import check_pair
from flankmap.core.mating.mesh import mesh_of
from flankmap.core.mating.pairing import pair_lots
from flankmap.core.mating.roll_test import is_trace, roll_surface, roll_trace
from flankmap.core.mating.surfaces import RealPart
from flankmap.core.pairs.evaluation import evaluate_pair
from flankmap.core.pairs.mounting import naming_the_mate, pair_of
from flankmap.core.reports.outputs import write_outputs, write_table
from flankmap.core.results.assembly import AssemblyResult, Pair
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.mesh import MeshResult
from flankmap.core.results.result import SCHEMA
from flankmap.core.results.roll import RollTest
from flankmap.core.tasks.inputs import JobLike, Points, clouds_of, job_of
from flankmap.core.tasks.inspecting import inspect

Surface = Points | Inspection | None


def assemble(
    job: JobLike,
    points: Surface,
    hub: JobLike,
    hub_points: Surface = None,
    *,
    out: PathLike | None = None,
    report: bool = True,
) -> AssemblyResult:
    """Put a shaft into a hub. Each has points, the result of `inspect` or `predict`, or None for its fits alone.

    >>> import flankmap
    >>> hub = flankmap.StraightSpline(designation="d-6x21H7x25H12x5D9", length=30)
    >>> result = flankmap.assemble("examples/spline-shaft.toml", None, hub)
    >>> result.verdict, result.find("flank_clearance").value
    ('pass', 20.0)
    """
    job, hub = job_of(job), job_of(hub)
    check_pair(job.part.geometry, hub.part.geometry)
    result = assembly.assemble(job, _surface(job, points), hub, _surface(hub, hub_points))
    write_outputs(result, out, None, report)
    return result


def pair(
    job: JobLike, shafts: Sequence[Surface], hub: JobLike, hubs: Sequence[Surface], *, out: PathLike | None = None
) -> list[Pair]:
    """Give each measured shaft a hub, so that the most joints fit. `out` is a folder for pairs.json, .html and .pdf.

    >>> import flankmap
    >>> import numpy as np
    >>> hub = flankmap.StraightSpline(designation="d-6x21H7x25H12x5D9", length=30)
    >>> slot, x, y, z = np.reshape(np.meshgrid(range(6), [10.6, 11.3, 12], [-2.53, 2.53], range(1, 30, 4)), (4, -1))
    >>> walls = (x + 1j * y) * np.exp(1j * np.radians(60 * slot + 30))  # of slots that are 5.06 mm wide
    >>> points = np.column_stack([walls.real, walls.imag, z])
    >>> pairs = flankmap.pair("examples/spline-shaft.toml", ["examples/spline-shaft.csv"], hub, [points])
    >>> pairs[0]["shaft"], round(pairs[0]["flank_clearance"])
    ('spline-shaft.csv', 36)
    """
    job, hub = job_of(job), job_of(hub)
    check_pair(job.part.geometry, hub.part.geometry)
    lots = [[found for entry in lot if (found := _surface(own, entry))] for own, lot in ((job, shafts), (hub, hubs))]
    if not all(lots):
        raise JobError(msg("Pairing needs at least one measured shaft and one measured hub."))
    pairs = pair_lots(*lots)
    if out is not None:
        from flankmap.core.reports.report import pairing_report

        content = {"schema": SCHEMA, "identity": job.identity.of_lot.stated, "pairs": pairs}
        with showing(units_of(job)):
            write_table(content, pairing_report(job.part.title, pairs, job.identity), out, "pairs")
    return pairs


def roll(job: JobLike, points: Surface = None, *, out: PathLike | None = None, report: bool = True) -> RollTest:
    """Roll a gear with its master: its points, the result of `inspect` or `predict`, a tester's trace, or None.

    >>> import flankmap
    >>> from dataclasses import replace
    >>> job = replace(flankmap.load_job("examples/helical-gear.toml"), master=flankmap.Master(teeth=40))
    >>> result = flankmap.roll(job, "examples/helical-gear.ply")
    >>> round(result.find("Fi_radial").value)
    17
    """
    job = job_of(job)
    mesh_of(RealPart(job), job.master)
    if points is None or isinstance(points, Inspection):
        result = roll_surface(job, _surface(job, points))
    else:
        if isinstance(points, np.ndarray) and points.shape[1:] == (2,):
            points = np.column_stack([points, np.zeros(len(points))])
        clouds, datum = clouds_of(points, job.measurement), clouds_of(job.measurement.datum_files, job.measurement)
        traced = len(clouds) == 1 and is_trace(clouds[0])
        result = roll_trace(job, clouds[0]) if traced else roll_surface(job, inspect_clouds(job, clouds, datum))
    write_outputs(result, out, None, report)
    return result


def mesh(
    job: JobLike,
    points: Surface,
    mate: JobLike,
    mate_points: Surface = None,
    *,
    out: PathLike | None = None,
    report: bool = True,
) -> MeshResult:
    """Run a gear with its mate. Each has points, the result of `inspect` or `predict`, or None for its drawing alone.

    >>> import flankmap
    >>> pinion, wheel = (flankmap.Gear(module=2, teeth=teeth, length=20) for teeth in (20, 40))
    >>> round(flankmap.mesh(pinion, None, wheel).find("contact_ratio").value, 3)
    1.635
    """
    job, mate = job_of(job), job_of(mate)
    pair_of(job, mate)
    gear = RealPart(job, _surface(job, points))
    with naming_the_mate():
        other = RealPart(mate, _surface(mate, mate_points))
    result = evaluate_pair(gear, other)
    write_outputs(result, out, None, report)
    return result


def _surface(job: Job, points: Surface) -> Inspection | None:
    if isinstance(points, Inspection) and points.job.part != job.part:
        raise JobError(msg("That result is of another part: {title}.", title=points.job.part.title))
    return points if points is None or isinstance(points, Inspection) else inspect(job, points)
