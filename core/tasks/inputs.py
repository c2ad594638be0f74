"""Jobs and points, in any form that the public functions take."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.errors import FlankMapError
from flankmap.core.base.files import PathLike
from flankmap.core.job.job import Job, load_job, with_profile
from flankmap.core.job.measurement import Measurement
from flankmap.core.languages.message import msg
from flankmap.core.parts.part import Part
from flankmap.core.points.cloud import Cloud
from flankmap.core.points.read import cloud_of, read_cloud

JobLike = Job | Part | PathLike
Points = PathLike | Array | Sequence[PathLike | Array]


def job_of(job: JobLike) -> Job:
    if isinstance(job, Job):
        return with_profile(job)
    return Job(job) if isinstance(job, Part) else load_job(job)


def listed(points: Points) -> Sequence[PathLike | Array]:
    if isinstance(points, str | os.PathLike | np.ndarray):
        return [points]
    is_rows = len(points) > 0 and not isinstance(points[0], str | os.PathLike) and np.ndim(points[0]) == 1
    return [np.asarray(points, dtype=object)] if is_rows else points


def clouds_of(points: Points, options: Measurement) -> list[Cloud]:
    return [
        read_cloud(entry, options.text_options) if isinstance(entry, str | os.PathLike) else cloud_of(entry)
        for entry in listed(points)
    ]


def read_for(job: Job, points: Points, points_file: PathLike | None) -> tuple[list[Cloud], list[Cloud]]:
    """The part's points and the datum's, for an inspection that will write `points_file`."""
    if points_file is not None:
        check_not_an_input(points_file, [*listed(points), *job.measurement.datum_files])
    datum = clouds_of(job.measurement.datum_files, job.measurement)
    return clouds_of(points, job.measurement), datum


def check_not_an_input(points_file: PathLike, inputs: Sequence[PathLike | Array]) -> None:
    from flankmap.core.reports.point_files import check_points_name

    check_points_name(points_file)
    for entry in inputs:
        if isinstance(entry, str | os.PathLike) and Path(entry).resolve() == Path(points_file).resolve():
            raise FlankMapError(msg("{file} is the measurement itself. Give the output another name.", file=entry))
