"""Reading, labelling and saving results."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import FreeCAD
import numpy as np

from flankmap.core.base.errors import FlankMapError
from flankmap.core.base.files import PathLike
from flankmap.core.base.progress import checkpoint
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Region
from flankmap.core.reports.colours import USUAL_COLOURING, Colouring
from flankmap.core.reports.outputs import report_of, write_document, write_outputs, write_table
from flankmap.core.reports.report import limits_report
from flankmap.core.reports.result_table import TABLE_SUFFIXES, characteristic_rows
from flankmap.core.reports.style import Style, report_style
from flankmap.core.reports.summary import drawing_numbers
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.defects import Defect
from flankmap.core.results.faces import FaceInspection
from flankmap.core.results.pins import Pin
from flankmap.core.tasks import api as core
from flankmap.workbench.api.parts import limits_of
from flankmap.workbench.api.spreadsheets import make_spreadsheet
from flankmap.workbench.host import background, preferences
from flankmap.workbench.host.language import language
from flankmap.workbench.host.units import chosen_units
from flankmap.workbench.objects.base import Obj, global_placement, is_a
from flankmap.workbench.objects.identity import identified
from flankmap.workbench.objects.part import PartObject

T = TypeVar("T")


def result_of(obj: Obj) -> Any:
    """An object's up-to-date result: an `Inspection`, or for faces a `FaceInspection`."""
    if any("Touched" in entry.State for entry in (obj, *obj.OutListRecursive)):
        obj.Document.recompute()
    result = obj.Proxy.result(obj)
    if result is None:
        raise FlankMapError(obj.Proxy.no_result(obj))
    return identified(result, obj)


def _pins(obj: Obj) -> list[Pin]:
    return [Pin.from_text(text) for text in getattr(obj, "PinnedLabels", ())]


def _colouring(obj: Obj) -> Colouring:
    """That of its 3D view."""
    return getattr(obj.ViewObject.Proxy, "colouring", USUAL_COLOURING) if FreeCAD.GuiUp else USUAL_COLOURING


def preferred_style() -> Style:
    return Style(language(), preferences.REPORT_HEADING.get(), chosen_units())


def write(title: str, work: Callable[[], T]) -> T:
    """Run work that writes files. Its reports have the language, heading and units of the preferences."""
    with report_style(**vars(preferred_style())):
        return background.run(title, work, writes=True)


def export_results(obj: Obj, out: PathLike | None = None, points_file: PathLike | None = None) -> None:
    """Write what the command line writes."""
    result, colouring = result_of(obj), _colouring(obj)
    if not isinstance(result, FaceInspection):
        work = partial(write_outputs, result, out, points_file, pins=_pins(obj), colouring=colouring)
        write(msg("Writing the results…"), work)
    elif points_file is not None:
        raise FlankMapError(msg("An inspection of faces writes no point file. Take the arrays of its result instead."))
    elif out is not None:
        write(msg("Writing the results…"), lambda: write_table(result.to_dict(), report_of(result, (), colouring), out))


def save_report(obj: Obj, path: PathLike) -> None:
    """Write a result's report, or a part's sizes and limits, as .html or .pdf; or a result as .csv, .xlsx or .dfq."""
    if Path(path).suffix.lower() in TABLE_SUFFIXES and not is_a(obj, PartObject):
        write(msg("Writing the results…"), partial(core.save_table, result_of(obj), path))
        return
    compose = (
        partial(limits_report, limits_of(obj))
        if is_a(obj, PartObject)
        else partial(report_of, result_of(obj), _pins(obj), _colouring(obj))
    )

    def work() -> None:
        report = compose()
        checkpoint(msg("Laying out the pages…"))
        write_document(report, path)

    write(msg("Writing the report…"), work)


def to_spreadsheet(obj: Obj) -> Obj:
    """A new Spreadsheet object with a copy of an inspection's characteristics, or of a part's sizes and limits."""
    if is_a(obj, PartObject):
        sizes = list(map(drawing_numbers, limits_of(obj).rows))
        return make_spreadsheet(
            obj.Document,
            f"{obj.Label} limits",
            ("Item", "Nominal", "Lower", "Upper", "Unit", "Source"),
            sizes,
        )
    result = result_of(obj)
    headings, *rows = characteristic_rows(result, result.identity)
    return make_spreadsheet(obj.Document, f"{obj.Label} results", list(map(str, headings)), rows)


@dataclass(frozen=True)
class Reading:
    """One measured point."""

    index: int
    deviation: float
    region: str
    tooth: int
    position: tuple[float, float, float]
    """In the part frame."""
    distance: float
    """mm from the spot that was asked about."""


def read_value(obj: Obj, position: Any) -> Reading:
    """The accepted point nearest to a position in the document."""
    result = result_of(obj)
    found = result.deviations
    spot = np.array(_in_part_frame(obj, position))
    distance = np.abs(np.linalg.norm(found.points - spot, axis=1) - result.probe_radius)
    index = int(np.where(found.region == Region.OFF, np.inf, distance).argmin())
    x, y, z = found.points[index].tolist()
    region = Region(found.region[index]).name.lower()
    return Reading(
        index,
        float(found.deviation[index]),
        region,
        int(found.tooth[index]),
        (x, y, z),
        float(distance[index]),
    )


def pin_label(obj: Obj, where: Characteristic | Defect | Any) -> None:
    """Keep a label in the 3D view, for a characteristic, a defect or a position. It shows the present value."""
    pin = Pin.of(where) if isinstance(where, Characteristic | Defect) else Pin(spot=_in_part_frame(obj, where))
    if pin.to_text() not in obj.PinnedLabels:
        obj.PinnedLabels = [*obj.PinnedLabels, pin.to_text()]


def remove_labels(obj: Obj) -> None:
    """Take all pinned labels away."""
    obj.PinnedLabels = []


def _in_part_frame(obj: Obj, position: Any) -> tuple[float, float, float]:
    x, y, z = global_placement(obj).inverse().multVec(FreeCAD.Vector(*position))
    return x, y, z
