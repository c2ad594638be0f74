"""Prediction, and the fastest regime."""

from dataclasses import replace

from flankmap.core.base.files import PathLike
from flankmap.core.hobbing import prediction
from flankmap.core.hobbing.answers import with_causes
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.search import fastest
from flankmap.core.hobbing.yields.answer import with_yield
from flankmap.core.reports.outputs import write_outputs
from flankmap.core.results.prediction import Prediction
from flankmap.core.tasks.inputs import JobLike, Points, check_not_an_input, job_of, listed
from flankmap.core.tasks.inspecting import inspect


def predict(
    job: JobLike,
    *,
    out: PathLike | None = None,
    points_file: PathLike | None = None,
    report: bool = True,
    causes: bool = False,
    measured: Points | None = None,
) -> Prediction:
    """Predict the hobbed part. Each cause's share takes a prediction of its own: it comes with `causes`, or a report.

    `measured` are the points of a real part, which the result and its report then set beside the prediction.

    >>> import flankmap
    >>> result = flankmap.predict("examples/hobbed-shaft.toml")
    >>> result.verdict, round(result.find("barrel", tooth=1).value, 1)
    ('fail', 3.2)
    >>> flankmap.predict(result.corrected_job).find("barrel", tooth=1).verdict
    'pass'
    """
    job = job_of(job)
    if measured is not None and points_file is not None:
        check_not_an_input(points_file, [*listed(measured), *job.measurement.datum_files])
    result = prediction.predict(Process.of(job))
    result = with_causes(result) if causes or (report and out is not None) else result
    if measured is not None:
        result = replace(result, measured=inspect(job, measured))
    write_outputs(result, out, points_file, report)
    return result


def predict_yield(job: JobLike, *, out: PathLike | None = None, report: bool = True, full: bool = False) -> Prediction:
    """The prediction, with the yield of a lot that is drawn from the job's spreads as its `lot`.

    `full` predicts every part on its own, which takes minutes.

    >>> import flankmap
    >>> job = flankmap.Job(
    ...     flankmap.Gear(module=2, teeth=12, length=10),
    ...     tolerances=flankmap.Tolerances(limits={"Fr": 20}),
    ...     force=flankmap.Force(radial=0),
    ...     spread=flankmap.Spread(parts=100, even={"blank.radial_runout": [0, 25]}),
    ... )
    >>> lot = flankmap.predict_yield(job).lot
    >>> lot.interval[0] < 80 < lot.interval[1], lot.costs[0].name
    (True, 'blank.radial_runout')
    """
    result = with_yield(prediction.predict(Process.of(job_of(job))), full)
    write_outputs(result, out, None, report)
    return result


def optimise(job: JobLike, *, out: PathLike | None = None, report: bool = True) -> Prediction:
    """The prediction for the fastest regime that holds the tolerances, or for the one that comes nearest.

    >>> import flankmap
    >>> regime = flankmap.optimise("examples/hobbed-shaft.toml").search
    >>> regime.found, regime.speed, regime.feed, regime.passes
    (True, 45.22, 0.646, 1)
    """
    result = fastest(job_of(job))
    write_outputs(result, out, None, report)
    return result
