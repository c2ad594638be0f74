"""The diagnosis of one hobbed part, or of a lot."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from flankmap.core.base.errors import FlankMapError, JobError
from flankmap.core.base.files import PathLike
from flankmap.core.base.progress import Cancelled, checkpoint
from flankmap.core.hobbing.answers import diagnosed, diagnosed_lot
from flankmap.core.hobbing.process import Process
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.lots.folder import lot_files
from flankmap.core.reports.outputs import write_outputs
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.prediction import Prediction
from flankmap.core.tasks.inputs import JobLike, Points, job_of, listed
from flankmap.core.tasks.inspecting import inspect


def diagnose(
    job: JobLike,
    points: Points,
    *,
    lot: bool = False,
    unknowns: Sequence[str] | None = None,
    out: PathLike | None = None,
    report: bool = True,
) -> Prediction:
    """The prediction for the process that fits a measured part, with the causes and their remedies in `diagnosis`.

    `points` may be a gear checker's records. With `lot`, each of them is a part of its own, in the order of making;
    so are the files of a folder. `out` also gets the fitted job, fitted.toml, and its machine profile, machine.toml.

    >>> import flankmap
    >>> found = flankmap.diagnose("examples/hobbed-shaft.toml", "examples/hobbed-shaft.csv").diagnosis
    >>> found.causes[0].name.value, round(found.machine.force_scale, 1)
    ('force_scale', 1.5)
    """
    job, entries = job_of(job), listed(points)
    # A set-up that cannot work is refused before the points are read.
    Process.of(job)
    if len(entries) == 1 and isinstance(folder := entries[0], str | os.PathLike) and Path(folder).is_dir():
        entries, lot = lot_files(Path(folder), "*"), True
    result = (
        diagnosed_lot(job, inspected_parts(job, entries), unknowns)
        if lot
        else diagnosed(job, inspect(job, points), unknowns)
    )
    write_outputs(result, out, None, report)
    return result


def inspected_parts(job: Job, entries: Sequence[Points]) -> Iterator[tuple[str, Inspection | str]]:
    """One at a time, since a lot of scans would not fit into the memory."""
    if not entries:
        raise JobError(msg("The lot has no point files. Check its folder."))
    if job.measurement.datum_files:
        raise JobError(msg("Each part of a lot needs its datum in its own file. Remove [measurement] datum_files."))
    for number, entry in enumerate(entries, 1):
        name = Path(entry).name if isinstance(entry, str | os.PathLike) else str(number)
        checkpoint(msg("Diagnosing {name}…", name=name), (number - 1) / len(entries))
        try:
            yield name, inspect(job, entry)
        except Cancelled:
            raise
        except FlankMapError as error:
            yield name, str(error)
