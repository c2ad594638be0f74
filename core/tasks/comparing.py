"""Two inspections of one part."""

from dataclasses import replace

from flankmap.core.base.errors import FlankMapError, JobError
from flankmap.core.base.files import PathLike
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.reports.outputs import write_outputs
from flankmap.core.results.comparison import Comparison
from flankmap.core.results.inspection import Inspection
from flankmap.core.tasks.inputs import JobLike, Points, check_not_an_input, job_of, listed
from flankmap.core.tasks.inspecting import inspect


def compare(
    job: JobLike,
    before: Points | Inspection,
    after: Points | Inspection,
    *,
    after_job: JobLike | None = None,
    as_numbered: bool = False,
    out: PathLike | None = None,
    points_file: PathLike | None = None,
    report: bool = True,
) -> Comparison:
    """What has changed between two measurements of one part. Each is points, or the result of `inspect`.

    `after_job` is for a second measurement with its own `[measurement]`. `as_numbered` vouches that both have the same
    tooth 1 and the same end up. `points_file` is a .csv or .ply file for the map of the change.

    >>> import flankmap
    >>> points = flankmap.read_points("examples/spline-shaft.csv")
    >>> result = flankmap.compare("examples/spline-shaft.toml", points, points, as_numbered=True)
    >>> result.change("width", tooth=1).change
    0.0
    """
    from flankmap.core.comparison.compare import compared

    job = job_of(job)
    both_points = not isinstance(before, Inspection) and not isinstance(after, Inspection)
    later = job_of(after_job) if after_job is not None else _for_second_scan(job) if both_points else job
    if points_file is not None:
        files = [file for own in (before, after) if not isinstance(own, Inspection) for file in listed(own)]
        check_not_an_input(points_file, [*files, *job.measurement.datum_files, *later.measurement.datum_files])
    first = _inspected(job, before, msg("First inspection"))
    result = compared(first, _inspected(later, after, msg("Second inspection")), as_numbered)
    write_outputs(result, out, points_file, report)
    return result


def _for_second_scan(job: Job) -> Job:
    """What a job says in the coordinates of one scan cannot hold for another."""
    if job.measurement.datum_files:
        raise JobError(
            msg(
                "The job's datum_files belong to one measurement. Give the second measurement a job of its own, with its "
                "own datum_files."
            )
        )
    if isinstance(job.measurement.first_tooth, int):
        return job
    return replace(job, measurement=replace(job.measurement, first_tooth=1))


def _inspected(job: Job, points: Points | Inspection, name: str) -> Inspection:
    if isinstance(points, Inspection):
        if points.job.part != job.part:
            raise JobError(msg("That result is of another part: {title}.", title=points.job.part.title))
        return points
    try:
        return inspect(job, points)
    except FlankMapError as error:
        error.args = (name + ": " + str(error),)
        raise
