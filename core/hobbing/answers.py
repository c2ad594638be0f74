"""A prediction with the answers that were asked of it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flankmap.core.hobbing.causes import shares
from flankmap.core.hobbing.diagnosis import diagnose, diagnose_lot
from flankmap.core.hobbing.prediction import predict
from flankmap.core.hobbing.process import Process
from flankmap.core.job.job import Job
from flankmap.core.results.diagnosis import WHICH_END, Diagnosis
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.prediction import Prediction


def with_causes(result: Prediction) -> Prediction:
    if result.causes is not None:
        return result
    return replace(result, causes=shares(Process.of(result.job), result))


def diagnosed(job: Job, measured: Inspection, unknowns: Sequence[str] | None = None) -> Prediction:
    """The prediction for the process that fits a measured part."""
    return replace(_fitted(*diagnose(job, measured, unknowns)), measured=measured, sources=measured.sources)


def diagnosed_lot(
    job: Job, parts: Iterable[tuple[str, Inspection | str]], unknowns: Sequence[str] | None = None
) -> Prediction:
    """The prediction for the process that fits the mean of a lot."""
    return _fitted(*diagnose_lot(job, parts, unknowns))


def _fitted(diagnosis: Diagnosis, job: Job) -> Prediction:
    result = predict(Process.of(job))
    return replace(result, diagnosis=diagnosis, notes=(*result.notes, WHICH_END))
