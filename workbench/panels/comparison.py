"""The panel of a comparison: the two inspections, and what has changed between them."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import FreeCADGui

from flankmap.core.characteristics.declarations import MEANINGS, title
from flankmap.core.characteristics.formatting import format_uncertainty, with_unit
from flankmap.core.languages.message import joined, msg
from flankmap.core.reports.changes import (
    WHAT_CLEAR_MEANS,
    change_line,
    change_number,
    clear_changes,
    headline,
    numbering_line,
    states_line,
    summed_up,
    where,
)
from flankmap.core.reports.charts import charts
from flankmap.core.results.characteristic import row
from flankmap.core.results.comparison import Change, Comparison
from flankmap.workbench import api
from flankmap.workbench.host.language import tr
from flankmap.workbench.objects.base import objects_with
from flankmap.workbench.objects.inspection import InspectionObject
from flankmap.workbench.panels.base import ComputingPanel, PlainLabel
from flankmap.workbench.panels.camera import look_from
from flankmap.workbench.panels.choices import Choice, ObjectChoice, Switch
from flankmap.workbench.panels.files import RESULT_FILES, ask_to_save
from flankmap.workbench.panels.form import FormRows
from flankmap.workbench.panels.pictures import show_charts
from flankmap.workbench.panels.tables import Button, TextTable, buttons

_LISTS: dict[str, Callable[[Comparison], list[Change]]] = {
    msg("Clear changes"): clear_changes,
    msg("Each characteristic"): summed_up,
    msg("Everything"): lambda result: list(result.changes),
}


def _first_choice(inspections: list[Any]) -> list[Any]:
    """The two that are selected. Or else the selected or the newest one, and the newest other one of its part."""
    selected = [obj for obj in FreeCADGui.Selection.getSelection() if obj in inspections]
    if len(selected) == 2 or not inspections:
        return selected
    one = (selected or inspections)[-1]
    others = [obj for obj in inspections if obj is not one]
    return sorted([one, *([obj for obj in others if obj.Part is one.Part] or others)[-1:]], key=inspections.index)


class ComparisonPanel(ComputingPanel):
    def __init__(self, document: Any, obj: Any = None) -> None:
        super().__init__(document, msg("Compare inspections"), "comparison")
        self.obj = obj
        self.result: Comparison | None = None
        self.changes: list[Change] = []
        inspections = objects_with(document, InspectionObject)
        chosen = _first_choice(inspections) if obj is None else [obj.Inspection, obj.LaterInspection]
        self.before = ObjectChoice("before", inspections, msg("Its teeth's numbers are used"), chosen[:1])
        self.after = ObjectChoice("after", inspections, msg("The same part, after hardening or wear"), chosen[1:])
        for index, own in enumerate(inspections):
            # Inspections have much the same labels, but their points are named after the files.
            for choice in (self.before, self.after):
                choice.setItemText(index, f"{own.Label} ({', '.join(scan.Label for scan in own.Measurements)})")
        tip = msg("Tick it only if you know this. Otherwise the teeth are matched by gaps, marks or their own errors")
        self.as_numbered = Switch("as_numbered", msg("Same tooth 1, same end up"), tip, bool(obj and obj.AsNumbered))
        for signal in (self.before.activated, self.after.activated, self.as_numbered.toggled):
            signal.connect(lambda _: self.attempt(self.apply))
        rows = FormRows()
        rows.addRow(msg("Before"), self.before)
        rows.addRow(msg("After"), self.after)
        rows.addRow(self.as_numbered)
        self.layout.insertLayout(0, rows)
        plots = Button(msg("Charts"), msg("Show the maps and traces of the report"), self.charts)
        report = Button(msg("Report…"), msg("Save the report, or its values"), self.report)
        self.layout.insertLayout(1, buttons(plots, report))
        self.choice = Choice("list", _LISTS.values(), msg("Which values to list"), list(_LISTS))
        self.choice.currentIndexChanged.connect(lambda _: self.fill())
        self.table = TextTable((msg("What"), msg("Where"), msg("Change"), "± U"), 220)
        self.table.horizontalHeaderItem(3).setToolTip(f"<p>{tr(WHAT_CLEAR_MEANS)}</p>")
        self.table.itemSelectionChanged.connect(self.light_up)
        self.detail, self.notes = PlainLabel(), PlainLabel()
        for widget in (self.choice, self.table, self.detail, self.notes):
            self.layout.addWidget(widget)

    def apply(self) -> None:
        self.result = None
        self.fill()
        inputs = self.before.chosen(), self.after.chosen(), self.as_numbered.isChecked()
        if self.obj is None:
            self.obj = api.make_comparison(*inputs)
        else:
            api.update_comparison(self.obj, *inputs)
        self.result = result = api.result_of(self.obj)
        self.message.say(joined("\n", [headline(result), numbering_line(result), states_line(result)]))
        self.fill()

    def fill(self) -> None:
        result = self.result
        self.changes = [] if result is None else self.choice.chosen()(result)
        self.notes.setText("" if result is None else joined("\n\n", result.notes))
        if result is None:
            self.table.fill([], [])
            return
        cells = [
            [
                MEANINGS[entry.id].symbol
                if MEANINGS[entry.id].symbol[:1] in ("f", "F")
                else title(entry.id, result.job.part.wording),
                where(entry),
                change_number(entry) if entry.change is None else with_unit(change_number(entry), entry.unit),
                format_uncertainty(entry.uncertainty, entry.unit),
            ]
            for entry in self.changes
        ]
        self.table.fill(cells, [change_line(entry, result) for entry in self.changes])

    def light_up(self) -> None:
        """The faces that the selected change speaks of."""
        number = self.table.selected_row()
        entry = None if number is None or number >= len(self.changes) else self.changes[number]
        self.detail.setText("" if entry is None or self.result is None else change_line(entry, self.result))
        if self.obj is None:
            return
        place = entry and row(entry.id, entry.change, "", entry.tooth, entry.flank, entry.uncertainty)
        view = self.obj.ViewObject.Proxy
        view.highlight(place)
        if place is not None and (direction := view.facing(place)) is not None:
            look_from(self.obj, direction)

    def charts(self) -> None:
        if self.attempt(self.apply):
            show_charts(self.obj.Label, lambda: charts(api.result_of(self.obj), self.obj.ViewObject.Proxy.scale))

    def report(self) -> None:
        if self.attempt(self.apply) and (path := ask_to_save(msg("Save report"), RESULT_FILES, self.obj.Label)):
            self.attempt(lambda: api.save_report(self.obj, path))

    def close(self) -> None:
        # The document may have been closed first.
        with suppress(RuntimeError, ReferenceError):
            self.table.clearSelection()
        super().close()
