"""Hobbing set-ups, and the questions put to them."""

from functools import partial

from flankmap.core.base.files import PathLike, replacing
from flankmap.core.hobbing.answers import with_causes
from flankmap.core.hobbing.search import fastest
from flankmap.core.hobbing.yields.answer import with_yield
from flankmap.core.job.job import Job, machine_text
from flankmap.core.languages.message import msg
from flankmap.core.results.prediction import Prediction
from flankmap.workbench.api.making import new_object
from flankmap.workbench.api.results import result_of
from flankmap.workbench.host import background
from flankmap.workbench.objects.base import Obj
from flankmap.workbench.objects.hobbing import HobbingInputs, HobbingObject, hobbing_tables
from flankmap.workbench.objects.part import show_part


def make_hobbing(part: Obj, job: Job, inspection: Obj | None = None) -> Obj:
    """Predict a part's hobbing. Of `job`, the hobbing tables apply; `inspection` is a measured part to compare with."""
    inputs = HobbingInputs.of(part, hobbing_tables(job))
    result = inputs.run()
    with new_object(part.Document, "App::GeometryPython", "Hobbing", HobbingObject, "hobbing.HobbingView") as obj:
        obj.Part, obj.Inspection = part, inspection
        show_part(part, False)
        obj.Proxy.assign(obj, inputs, result)
    return obj


def update_hobbing(obj: Obj, job: Job) -> None:
    """Give a hobbing object the hobbing tables of another job. If they fail, it stays as it was."""
    inputs = HobbingInputs.of(obj.Part, hobbing_tables(job))
    if not obj.Proxy.holds(obj, inputs):
        obj.Proxy.assign(obj, inputs, inputs.run())
    obj.Document.recompute()


def rank_causes(obj: Obj) -> Prediction:
    """Add each cause's share to a hobbing object's result."""
    return answered(obj, background.run(msg("Ranking the causes…"), partial(with_causes, result_of(obj))))


def predict_yield(obj: Obj) -> Prediction:
    """Add the yield of a lot with its spreads to a hobbing object's result."""
    return answered(obj, background.run(msg("Drawing a lot…"), partial(with_yield, result_of(obj))))


def optimise(obj: Obj) -> Prediction:
    """Set a hobbing object to the fastest regime that holds the tolerances, or to the nearest."""
    return answered(
        obj, background.run(msg("Searching for the fastest regime…"), partial(fastest, obj.Proxy.inputs(obj).job))
    )


def answered(obj: Obj, result: Prediction) -> Prediction:
    obj.Proxy.assign(obj, HobbingInputs(result.job), result)
    obj.Document.recompute()
    return result


def save_machine(obj: Obj, path: PathLike) -> None:
    """Write a hobbing object's machine as a profile for later jobs."""
    with replacing(path) as draft:
        draft.write_text(machine_text(obj.Proxy.inputs(obj).job.machine.to_mapping()), encoding="utf-8")
