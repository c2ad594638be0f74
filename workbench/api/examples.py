"""A finished document for each kind of user, made from the files in examples/."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import FreeCAD

from flankmap.core.base.errors import FlankMapError
from flankmap.core.base.keys import quoted
from flankmap.core.job.job import load_job
from flankmap.core.languages.message import msg
from flankmap.core.reports.summary import worst
from flankmap.workbench.api.diagnosis import diagnose
from flankmap.workbench.api.hobbing import make_hobbing
from flankmap.workbench.api.inspections import make_inspection
from flankmap.workbench.api.mating import make_assembly
from flankmap.workbench.api.parts import make_body, make_data_table, make_part
from flankmap.workbench.api.points import import_points
from flankmap.workbench.api.results import pin_label, result_of
from flankmap.workbench.host.language import plain
from flankmap.workbench.host.resources import EXAMPLES


def _designer(document: Any) -> None:
    shaft, hub = (make_part(document, load_job(EXAMPLES / f"involute-{name}.toml")) for name in ("shaft", "hub"))
    make_body(shaft)
    make_assembly(shaft, hub).Label = "Simulated assembly"
    make_data_table(shaft)


def _hobbed(document: Any, job_file: str, points_file: str) -> Any:
    job = load_job(EXAMPLES / job_file)
    part, points = make_part(document, job), import_points(document, EXAMPLES / points_file)
    points.Label = "Simulated points"
    inspection = make_inspection(part, points, measurement=job.measurement)
    inspection.Visibility = False
    return make_hobbing(part, job, inspection)


def _technologist(document: Any) -> None:
    hobbing = _hobbed(document, "hobbed-shaft.toml", "hobbed-shaft.csv")
    diagnose(hobbing)
    pin_label(hobbing, worst(result_of(hobbing), 1)[0])


def _hobbed_gear(document: Any) -> None:
    _hobbed(document, "hobbed-gear.toml", "hobbed-gear.ply")


def _inspector(document: Any) -> None:
    job = load_job(EXAMPLES / "helical-gear.toml")
    teeth, bore = (import_points(document, EXAMPLES / f"{name}.ply") for name in ("helical-gear", "helical-gear-bore"))
    teeth.Label, bore.Label = "Simulated scan of the teeth", "Simulated scan of the bore"
    inspection = make_inspection(make_part(document, job), teeth, [bore], replace(job.measurement, datum="bore"))
    for defect in result_of(inspection).defects:
        pin_label(inspection, defect)


@dataclass(frozen=True)
class Example:
    title: str
    description: str
    label: str
    fill: Callable[[Any], None]


EXAMPLE_DOCUMENTS = {
    "designer": Example(
        msg("Designer"),
        msg("An involute spline in a Body, its simulated fit with the hub, and its data table on a drawing."),
        "Spline joint (simulated)",
        _designer,
    ),
    "technologist": Example(
        msg("Technologist"),
        msg("A long shaft hobbed between centres, with a simulated measurement and its diagnosis."),
        "Hobbed shaft (simulated)",
        _technologist,
    ),
    "hobbed-gear": Example(
        msg("Hobbed gear"),
        msg("A helical gear hobbed on an arbor in two passes, with a simulated scan that is yours to diagnose."),
        "Hobbed gear (simulated)",
        _hobbed_gear,
    ),
    "inspector": Example(
        msg("Inspector"),
        msg("A simulated scan of a helical gear, judged from its bore, with the worst values pinned."),
        "Helical gear (simulated)",
        _inspector,
    ),
}


def open_example(name: str) -> Any:
    """A new document: "designer", "technologist", "hobbed-gear" or "inspector". All its data are simulated."""
    if name not in EXAMPLE_DOCUMENTS:
        raise FlankMapError(
            msg('There is no example "{name}". Choose one of {names}.', name=name, names=quoted(EXAMPLE_DOCUMENTS))
        )
    example, document = EXAMPLE_DOCUMENTS[name], FreeCAD.newDocument("Example")
    document.Label, document.Comment = example.label, plain(example.description)
    try:
        example.fill(document)
    except BaseException:
        FreeCAD.closeDocument(document.Name)
        raise
    document.recompute()
    return document
