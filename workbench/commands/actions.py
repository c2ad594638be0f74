"""What the commands do. Each imports its panel when it runs, so that activating the workbench is quick."""

import FreeCADGui

from flankmap.core.languages.message import joined, msg
from flankmap.workbench.commands.command import document, objects_of, subject

RESULTS = ("inspection", "hobbing", "assembly", "roll", "mesh", "comparison")
"""The kinds of object that hold a result."""


def make_part(kind: str) -> None:
    from flankmap.workbench.panels.part import PartPanel
    from flankmap.workbench.panels.teeth import TeethPanel, selected_seat

    seat = selected_seat()
    (PartPanel(document(), kind) if seat is None else TeethPanel(kind, seat=seat)).show()


def cut_teeth() -> None:
    from flankmap.workbench.panels.teeth import TeethPanel, needed_seat

    TeethPanel("involute-spline", seat=needed_seat()).show()


def export_model() -> None:
    from flankmap.workbench import api
    from flankmap.workbench.host.messages import warn
    from flankmap.workbench.panels.base import busy
    from flankmap.workbench.panels.files import MODEL_FILES, ask_to_save

    part = subject("part")
    if path := ask_to_save(msg("Export model"), MODEL_FILES, part.Label):
        with busy():
            warnings = api.export_model(part, path)
        if warnings:
            warn(joined("\n", warnings))


def limits() -> None:
    from flankmap.workbench.panels.limits import LimitsPanel

    LimitsPanel(subject("part")).show()


def results() -> None:
    from flankmap.workbench.panels.comparison import ComparisonPanel
    from flankmap.workbench.panels.results import ResultsPanel

    obj = subject(*RESULTS)
    (ComparisonPanel(obj.Document, obj) if obj in objects_of("comparison") else ResultsPanel(obj)).show()


def report() -> None:
    from flankmap.workbench import api
    from flankmap.workbench.panels.base import busy
    from flankmap.workbench.panels.files import RESULT_FILES, ask_to_save

    inspection = subject(*RESULTS, "faces")
    if path := ask_to_save(msg("Save report"), RESULT_FILES, inspection.Label):
        with busy():
            api.save_report(inspection, path)


def import_points() -> None:
    from flankmap.workbench.objects.measurement import holds_points
    from flankmap.workbench.panels.files import POINT_FILES, ask_to_open
    from flankmap.workbench.panels.points import PointsPanel
    from flankmap.workbench.panels.selection import picks

    if pick := next((pick for pick in picks() if holds_points(pick.obj)), None):
        PointsPanel(document(), source=next(filter(holds_points, pick.links), pick.obj)).show()
    elif path := ask_to_open(msg("Import points"), POINT_FILES):
        PointsPanel(document(), path).show()


def inspect() -> None:
    from flankmap.workbench.panels.inspection import InspectionPanel

    InspectionPanel(document()).show()


def compare() -> None:
    from flankmap.workbench.panels.comparison import ComparisonPanel

    ComparisonPanel(document()).show()


def lot() -> None:
    from flankmap.workbench.panels.lot import LotPanel

    LotPanel(subject("part")).show()


def faces() -> None:
    from flankmap.workbench.panels.faces import FacesPanel

    FacesPanel(document()).show()


def fit() -> None:
    from flankmap.workbench.panels.fit import FitPanel

    FitPanel(document()).show()


def hobbing() -> None:
    from flankmap.workbench.panels.hobbing import HobbingPanel
    from flankmap.workbench.panels.selection import selected_objects

    part, selected = subject("part"), selected_objects()
    # A part has one set-up as a rule. Selecting the part itself asks for another.
    own = [obj for obj in objects_of("hobbing") if obj.Part is part and part not in selected]
    HobbingPanel(part, next((obj for obj in own if obj in selected), own[-1] if own else None)).show()


def assemble() -> None:
    from flankmap.workbench.panels.assembly import AssemblyPanel

    AssemblyPanel(document()).show()


def roll() -> None:
    from flankmap.workbench.objects.sources import part_and_source
    from flankmap.workbench.panels.roll import RollPanel

    RollPanel(part_and_source(subject("part", "inspection", "hobbing"))[0]).show()


def mesh() -> None:
    from flankmap.workbench.panels.mesh import MeshPanel

    MeshPanel(document()).show()


def display() -> None:
    from flankmap.workbench.panels.display import DisplayPanel

    DisplayPanel(subject(*RESULTS)).show()


def export_points() -> None:
    from flankmap.workbench import api
    from flankmap.workbench.panels.base import busy
    from flankmap.workbench.panels.files import DEVIATION_FILES, ask_to_save

    inspection = subject(*RESULTS)
    if path := ask_to_save(msg("Export deviations"), DEVIATION_FILES, inspection.Label):
        with busy():
            api.export_results(inspection, points_file=path)


def data_table() -> None:
    from flankmap.workbench import api
    from flankmap.workbench.api.pages import pages_of
    from flankmap.workbench.panels.base import busy, transaction
    from flankmap.workbench.panels.camera import show_page

    part = subject("part")
    pages = pages_of(part.Document)
    page = ([obj for obj in FreeCADGui.Selection.getSelection() if obj in pages] or pages or [None])[-1]
    with busy(), transaction(part.Document, msg("Data table")):
        page = next(obj for obj in api.make_data_table(part, page).InList if obj in pages_of(part.Document))
    show_page(page)


def estimate() -> None:
    from flankmap.workbench.panels.estimate import EstimatePanel

    EstimatePanel(document()).show()


def examples() -> None:
    from flankmap.workbench.panels.examples import choose_example

    choose_example()


def import_job() -> None:
    from flankmap.workbench import api
    from flankmap.workbench.panels.base import busy, transaction
    from flankmap.workbench.panels.camera import fit_view
    from flankmap.workbench.panels.files import JOB_FILES, ask_to_open

    if path := ask_to_open(msg("Import job"), JOB_FILES):
        with busy(), transaction(document(), msg("Import job")):
            api.import_job(document(), path)
        fit_view(document())


def export_job() -> None:
    from flankmap.workbench import api
    from flankmap.workbench.panels.files import JOB_FILES, ask_to_save

    obj = subject("part", *RESULTS)
    # What no job can hold is refused before the user has chosen a name.
    api.job_of(obj)
    if path := ask_to_save(msg("Export job"), JOB_FILES, obj.Label):
        api.export_job(obj, path)


def preferences() -> None:
    FreeCADGui.showPreferences("FlankMap", 0)
