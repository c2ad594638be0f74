"""The diagnosis of a hobbing set-up, from its measured part or from a lot."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from flankmap.core.base.errors import FlankMapError
from flankmap.core.base.files import PathLike
from flankmap.core.hobbing.answers import diagnosed, diagnosed_lot
from flankmap.core.job.measurement import Measurement
from flankmap.core.languages.message import msg
from flankmap.core.lots.folder import lot_files
from flankmap.core.reports.outputs import report_of, write_document
from flankmap.core.results.prediction import Prediction
from flankmap.core.tasks.diagnosing import inspected_parts
from flankmap.workbench.api.hobbing import answered
from flankmap.workbench.api.results import result_of, write
from flankmap.workbench.host import background
from flankmap.workbench.objects.base import Obj
from flankmap.workbench.objects.identity import identified

_FITTING = msg("Fitting the machine to the measured part…")


def diagnose(obj: Obj, unknowns: Sequence[str] | None = None) -> Prediction:
    """Fit a hobbing object's set-up to its inspection."""
    return apply_diagnosis(obj, propose_diagnosis(obj, unknowns))


def propose_diagnosis(obj: Obj, unknowns: Sequence[str] | None = None, folder: PathLike | None = None) -> Prediction:
    """Diagnose a hobbing object's inspection, or the lot in a folder, and leave the object as it is."""
    job = obj.Proxy.inputs(obj).job
    if obj.Inspection is not None:
        obj.Proxy.check_comparable(obj)
    if folder is not None:
        parts = inspected_parts(replace(job, measurement=_measurement(obj)), lot_files(Path(folder), "*"))
        return background.run(msg("Diagnosing the lot…"), partial(diagnosed_lot, job, parts, unknowns))
    if obj.Inspection is None:
        raise FlankMapError(msg("A diagnosis needs a measured part. Inspect one, and choose that inspection."))
    return background.run(_FITTING, partial(diagnosed, job, result_of(obj.Inspection), unknowns))


def apply_diagnosis(obj: Obj, proposed: Prediction) -> Prediction:
    """Give a hobbing object the set-up that `propose_diagnosis` has found for it."""
    return answered(obj, proposed)


def save_diagnosis(obj: Obj, proposed: Prediction, path: PathLike) -> None:
    result = identified(proposed, obj)
    write(msg("Writing the report…"), lambda: write_document(report_of(result), path))


def _measurement(obj: Obj) -> Measurement:
    """A lot's files are read and aligned as the measured part was, or else as the part's job file said."""
    options: Measurement = obj.Part.Proxy.kept_job(obj.Part).measurement
    if obj.Inspection is not None:
        like = result_of(obj.Inspection)
        options = replace(like.job.measurement, units=like.sources[0].units, probe_radius=like.probe_radius or None)
    return replace(options, datum_files=())
