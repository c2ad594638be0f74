"""The panel with an inspection's characteristics, defects and gauge."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import FreeCAD
import FreeCADGui

from flankmap.core.inspection.rebuilt import has_real_surface
from flankmap.core.inspection.review import can_review
from flankmap.core.languages.message import joined, msg
from flankmap.core.reports.charts import charts
from flankmap.core.reports.defects import defect_line
from flankmap.core.reports.gauge import gauge_lines
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.defects import Defect
from flankmap.core.results.ranking import severity, worst_of_each
from flankmap.core.results.verdict import Verdict
from flankmap.workbench import api
from flankmap.workbench.compat import QtCore
from flankmap.workbench.objects.base import global_placement
from flankmap.workbench.objects.result import JUDGED_EARLIER, show_alone
from flankmap.workbench.panels.base import Panel, PlainLabel, transaction
from flankmap.workbench.panels.camera import bring_forward, look_at, look_from
from flankmap.workbench.panels.choices import Choice, Switch
from flankmap.workbench.panels.files import RESULT_FILES, ask_to_save
from flankmap.workbench.panels.pictures import show_charts
from flankmap.workbench.panels.remedies import remedies
from flankmap.workbench.panels.review import ReviewWindows
from flankmap.workbench.panels.rows import VALUE_HEADINGS, defect_row, described, explain_uncertainty, short_cells
from flankmap.workbench.panels.tables import Button, TextTable, buttons
from flankmap.workbench.panels.verdicts import show_verdict
from flankmap.workbench.views.markers import line_of_sight
from flankmap.workbench.views.overlay import MARKER_REACH
from flankmap.workbench.views.painted import TIPS

_HINT = msg("Select a row to light up its place on the part.")
_CLICK_A_FLANK = msg("Click a flank to see it large.")
_DEFECT_ROWS = 4
_DEPTHS_IN_VIEW = 8
"""Tooth depths around a defect: enough to see which tooth it is on."""


def _ranked(entries: Iterable[Characteristic]) -> list[Characteristic]:
    return sorted(entries, key=lambda entry: severity(entry) if entry.use is not None else (severity(entry)[0], 0))


_LISTS: dict[str, Callable[[Sequence[Characteristic]], list[Characteristic]]] = {
    msg("Worst of each characteristic"): lambda every: _ranked(worst_of_each(every)),
    msg("Out of tolerance or undecided"): lambda every: _ranked(entry for entry in every if entry.verdict.alarming),
    msg("Not evaluated"): lambda every: _ranked(entry for entry in every if entry.verdict is Verdict.NOT_EVALUATED),
    msg("Everything"): list,
}


class ResultsPanel(Panel):
    buttons = ("Close",)

    def __init__(self, obj: Any) -> None:
        super().__init__(obj.Document, msg("Results: {label}", label=obj.Label), "results")
        self.obj, self.view, self.result = obj, obj.ViewObject, api.result_of(obj)
        self.rows: list[Characteristic] = []
        self.choice = Choice("list", _LISTS.values(), msg("Which values to list"), list(_LISTS))
        self.table = TextTable(VALUE_HEADINGS, 220)
        explain_uncertainty(self.table, self.result.characteristics)
        self.choice.currentIndexChanged.connect(lambda _: self.fill())
        self.table.itemSelectionChanged.connect(self.light_up)
        self.defects = TextTable((msg("Defect"), msg("Tooth"), msg("Height")), most_rows=_DEFECT_ROWS)
        if self.result.defects:
            self._add_defects()
        self.windows = ReviewWindows(obj, self.result) if can_review(self.result) else None
        self.pressed: tuple[int, str] | None = None
        self.hint = _HINT + " " + _CLICK_A_FLANK if self.windows else _HINT
        self.detail = PlainLabel(self.hint)
        for widget in (self.choice, self.table, self.detail):
            self.layout.addWidget(widget)
        self._add_colourings()
        pin = Button(msg("Pin label"), msg("Keep the selected row's label in the view and in the document"), self.pin)
        unpin = Button(
            msg("Remove labels"),
            msg("Take all pinned labels away"),
            partial(self.step, msg("Remove labels"), api.remove_labels),
        )
        plots = Button(msg("Charts"), msg("Show the maps and traces of the report"), self.charts)
        report = Button(msg("Report…"), msg("Save the report, or its values"), self.report)
        copy = partial(self.step, msg("Results to spreadsheet"), api.to_spreadsheet)
        if self.windows is not None:
            flank = Button(msg("Flank"), msg("Show the selected or the worst flank large"), self.selected_flank)
            section = Button(msg("Section"), msg("Show the real outline of all teeth at any height"), self.section)
            self.layout.addLayout(buttons(flank, section) if has_real_surface(self.result) else buttons(flank))
        self.layout.addLayout(buttons(pin, unpin))
        self.layout.addLayout(
            buttons(plots, report, Button(msg("Spreadsheet"), msg("Copy all values to a spreadsheet"), copy))
        )
        earlier = [JUDGED_EARLIER] if obj.Proxy.judged_earlier(obj) else []
        show_verdict(self.message, self.result, earlier or remedies(self.result), None)
        self.fill()

    def _add_defects(self) -> None:
        defects = self.result.defects
        self.defects.setObjectName("defects")
        self.defects.fill(
            [defect_row(number, defect) for number, defect in enumerate(defects, 1)],
            list(map(defect_line, defects)),
            [defect.verdict for defect in defects],
        )
        self.defects.itemSelectionChanged.connect(self.turn_to_defect)
        # The user may have turned the view away from the one that is selected.
        self.defects.cellClicked.connect(lambda *_: self.turn_to_defect())
        marked = Switch("mark_defects", msg("Mark the defects on the part"), TIPS["ShowDefects"], self.view.ShowDefects)
        marked.toggled.connect(lambda ticked: setattr(self.view, "ShowDefects", ticked))
        self.layout.addWidget(self.defects)
        self.layout.addWidget(marked)

    def _add_colourings(self) -> None:
        """Ticking one of the two takes the other's tick away."""
        tip, judged = msg("Each flank takes the colour of its worst verdict"), self.view.Colouring == "Verdict"
        by_verdict = Switch("by_verdict", msg("Colour the part by pass and fail"), tip, judged)
        by_verdict.toggled.connect(lambda ticked: setattr(self.view, "Colouring", "Verdict" if ticked else "Deviation"))
        self.layout.addWidget(by_verdict)
        if self.result.gauge is None:
            return
        by_gauge = Switch("by_gauge", msg("Colour the part by the GO gauge"), TIPS["ShowGauge"], self.view.ShowGauge)
        by_gauge.toggled.connect(self.view.Proxy.colour_by_gauge)
        by_gauge.clicked.connect(lambda *_: by_verdict.setChecked(False))
        by_verdict.clicked.connect(lambda *_: by_gauge.setChecked(False))
        lines = PlainLabel(joined("\n", gauge_lines(self.result.gauge)))
        lines.setObjectName("gauge_lines")
        self.layout.addWidget(by_gauge)
        self.layout.addWidget(lines)

    def show(self) -> None:
        super().show()
        show_alone(self.obj)
        self.window = bring_forward(self.document)
        self.callback = self.window.addEventCallback("SoMouseButtonEvent", self.clicked_in_view)
        FreeCADGui.Selection.clearSelection()
        FreeCADGui.Selection.addObserver(self)

    def clicked_in_view(self, event: dict[str, Any]) -> None:
        if (event["Button"], event["State"]) == ("BUTTON1", "DOWN"):
            pixel = event["Position"]
            self.pressed = None if self._select_marker(pixel) else self.view.Proxy.flank_at(self.window, pixel)

    def addSelection(self, _document: str, _name: str, _element: str, spot: Sequence[float]) -> None:
        """FreeCAD tells a click from a drag in each navigation style. A click in the tree has no spot."""
        pressed, self.pressed = self.pressed, None
        if pressed is not None and any(spot):
            # Not from within the view's own event, since a progress dialog may have to run.
            QtCore.QTimer.singleShot(0, partial(self.show_flank, *pressed))

    def _select_marker(self, pixel: Sequence[int]) -> bool:
        placement = global_placement(self.obj)
        distances = [
            math.dist(self.window.getPointOnScreen(placement.multVec(FreeCAD.Vector(*spot))), pixel)
            for spot in self.view.Proxy.marked_spots()
        ]
        if not distances or min(distances) > MARKER_REACH:
            return False
        self.defects.clearSelection()
        self.defects.selectRow(distances.index(min(distances)))
        return True

    def show_flank(self, tooth: int, side: str) -> None:
        if (windows := self.windows) is not None:
            FreeCADGui.Selection.clearSelection()
            self.attempt(lambda: windows.show_flank(tooth, side))

    def selected_flank(self) -> None:
        assert self.windows is not None
        entry, review = self.selected(), self.windows.review
        chosen = entry or self.selected_defect()
        tooth = chosen and (chosen.tooth or (entry and entry.worst_tooth))
        named = (name for name in review.flanks if chosen and name[0] == tooth and chosen.flank in (name[1], None))
        self.show_flank(*next(named, review.worst_flank))

    def section(self) -> None:
        if (windows := self.windows) is not None:
            self.attempt(lambda: windows.show_section(self.show_flank))

    def fill(self) -> None:
        self.rows = self.choice.chosen()(self.result.characteristics)
        self.table.fill(
            list(map(short_cells, self.rows)), list(map(described, self.rows)), [entry.verdict for entry in self.rows]
        )

    def selected(self) -> Characteristic | None:
        row = self.table.selected_row()
        return None if row is None or row >= len(self.rows) else self.rows[row]

    def selected_defect(self) -> Defect | None:
        row = self.defects.selected_row()
        return None if row is None else self.result.defects[row]

    def light_up(self) -> None:
        entry = self.selected()
        if entry is not None:
            self.defects.clearSelection()
        self.view.Proxy.highlight(entry)
        if entry is not None and (direction := self.view.Proxy.facing(entry)) is not None:
            look_from(self.obj, direction)
        self.detail.setText(described(entry) if entry else self.hint)

    def turn_to_defect(self) -> None:
        if (defect := self.selected_defect()) is None:
            self.light_up()
            return
        self.table.clearSelection()
        self.view.Proxy.show_defect(defect)
        geometry = self.result.job.part.geometry
        height = max(_DEPTHS_IN_VIEW * geometry.depth, 2 * defect.length)
        look_at(self.obj, defect.point, line_of_sight(geometry, defect), height)
        self.detail.setText(defect_line(defect))

    def charts(self) -> None:
        colouring = self.view.Proxy.colouring
        show_charts(self.obj.Label, lambda: charts(self.result, colouring.scale(self.result)), self.show_flank)

    def report(self) -> None:
        if path := ask_to_save(msg("Save report"), RESULT_FILES, self.obj.Label):
            self.attempt(lambda: api.save_report(self.obj, path))

    def pin(self) -> None:
        if (entry := self.selected() or self.selected_defect()) is None:
            self.detail.setText(msg("Select the row that is to be pinned first."))
        else:
            self.step(msg("Pin label"), lambda obj: api.pin_label(obj, entry))
            self.table.clearSelection()
            self.defects.clearSelection()

    def step(self, title: str, change: Callable[[Any], object]) -> None:
        """The panel has no OK, so each change is an undo step of its own."""
        with transaction(self.document, title):
            self.attempt(lambda: change(self.obj))

    def close(self) -> None:
        FreeCADGui.Selection.removeObserver(self)
        if self.windows is not None:
            self.windows.close()
        # The charts may outlive the panel.
        self.windows = None
        # The document may have been closed first.
        with suppress(RuntimeError, ReferenceError):
            self.view.Proxy.highlight(None)
            self.window.removeEventCallback("SoMouseButtonEvent", self.callback)
        super().close()
