"""One part: its model, its limits and its inspection."""

import warnings

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.files import PathLike
from flankmap.core.inspection.drawing import DrawingTable, drawing_table
from flankmap.core.inspection.inspection import in_millimetres, inspect_clouds
from flankmap.core.job.job import Job, units_of
from flankmap.core.job.measurement import Measurement
from flankmap.core.languages.units import showing
from flankmap.core.points.cloud import Cloud
from flankmap.core.points.read import read_cloud
from flankmap.core.reports.outputs import write_outputs, write_table
from flankmap.core.results.inspection import Inspection
from flankmap.core.tasks.inputs import JobLike, Points, job_of, read_for


def model(job: JobLike, out: PathLike, *, size: str = "nominal") -> None:
    """Write the part as a STEP or STL solid, or its section as DXF; the name's ending chooses.

    `size` is "nominal", "mid-tolerance" or "maximum-material". A nominal model outside its limits gives a UserWarning.

    >>> import os, tempfile, flankmap
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     flankmap.model(flankmap.Gear(module=2, teeth=19, length=10), f"{folder}/gear.dxf")
    ...     os.listdir(folder)
    ['gear.dxf']
    """
    from flankmap.core.inspection.making import model_of
    from flankmap.core.solids.export import write_model

    made = model_of(job_of(job), size)
    write_model(made.part.geometry, out)
    if made.warnings:
        warnings.warn(" ".join(made.warnings), stacklevel=2)


def limits(
    job: JobLike, *, over_pins: float | None = None, span: float | None = None, out: PathLike | None = None
) -> DrawingTable:
    """The sizes and limits for the drawing.

    `over_pins` and `span` are readings in mm, which come back as a tooth thickness or space width.
    `out` is a folder for limits.json, limits.html and limits.pdf.

    >>> import flankmap
    >>> table = flankmap.limits("examples/spline-shaft.toml")
    >>> [(row.nominal, row.lower, row.upper) for row in table.rows if row.id == "width"]
    [(5.0, 4.96, 4.99)]
    """
    table = drawing_table(job_of(job), over_pins, span)
    if out is not None:
        from flankmap.core.reports.report import limits_report

        with showing(units_of(table.job)):
            write_table(table.to_dict(), limits_report(table), out, "limits")
    return table


def read_points(path: PathLike, measurement: Measurement | None = None) -> Array:
    """A file's points as an (n, 3) array in mm.

    >>> import flankmap
    >>> flankmap.read_points("examples/spline-shaft.csv").shape
    (1680, 3)
    """
    options = measurement or Measurement()
    return np.ascontiguousarray(in_millimetres(read_cloud(path, options.text_options), options))


def inspect(
    job: JobLike,
    points: Points,
    *,
    out: PathLike | None = None,
    points_file: PathLike | None = None,
    report: bool = True,
) -> Inspection:
    """Align points to the part and evaluate them.

    `points` is a file, an (n, 3) array, or several of either in one coordinate system.
    `out` is a folder for result.json and, with `report`, report.html and report.pdf.
    `points_file` is a .csv or .ply file for every point's deviation.

    >>> import flankmap
    >>> result = flankmap.inspect("examples/spline-shaft.toml", "examples/spline-shaft.csv")
    >>> result.verdict
    'pass'
    >>> width = result.find("width", tooth=1)
    >>> round(width.value), width.lower, width.upper
    (-22, -40.0, -10.0)
    """
    job = job_of(job)
    return inspect_read(job, *read_for(job, points, points_file), out, points_file, report)


def inspect_read(
    job: Job, clouds: list[Cloud], datum: list[Cloud], out: PathLike | None, points_file: PathLike | None, report: bool
) -> Inspection:
    inspection = inspect_clouds(job, clouds, datum)
    write_outputs(inspection, out, points_file, report)
    return inspection
