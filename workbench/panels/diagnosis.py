"""The diagnosis of a hobbing panel: a window with its causes and remedies, and the changes that it would make."""

from collections.abc import Sequence
from typing import Any

import FreeCADGui

from flankmap.core.base.errors import FlankMapError
from flankmap.core.languages.message import joined, msg
from flankmap.core.reports.diagnosis import (
    CAUSE_HEADINGS,
    CHANGE_HEADINGS,
    cause_cells,
    change_cells,
    diagnosis_figures,
    fit_sentences,
    lot_sentences,
)
from flankmap.core.reports.style import report_style
from flankmap.core.results.diagnosis import WHICH_END
from flankmap.core.results.prediction import Prediction
from flankmap.workbench import api
from flankmap.workbench.api.diagnosis import save_diagnosis
from flankmap.workbench.compat import QtCore, QtWidgets
from flankmap.workbench.host.language import language, tr
from flankmap.workbench.panels.base import MessageLine, PlainLabel
from flankmap.workbench.panels.files import REPORT_FILES, ask_for_folder, ask_to_save
from flankmap.workbench.panels.pictures import PictureWidget
from flankmap.workbench.panels.tables import Button, TextTable, buttons

_WIDTH, _HEIGHT = 820, 560
_MOST_LEFT_OUT = 5
"""Parts of a lot that are listed as left out. The report has all."""


def diagnosis_buttons(panel: Any) -> list[Button]:
    def propose(folder: str | None = None) -> None:
        def ask() -> None:
            panel.apply()
            result = api.propose_diagnosis(panel.obj, folder=folder)
            if result.diagnosis is not None and not result.diagnosis.changes:
                # There is nothing to agree to, and the set-up's own report should have the diagnosis.
                api.apply_diagnosis(panel.obj, result)
                panel.apply()
            DiagnosisWindow(panel, result).open()

        panel.attempt(ask)

    def of_a_lot() -> None:
        if folder := ask_for_folder(msg("The lot's files")):
            propose(folder)

    return [
        Button(msg("Diagnose"), msg("Find the causes of the measured part's errors, and their remedies"), propose),
        Button(msg("Diagnose a lot…"), msg("The same for a folder with one file for each part"), of_a_lot),
    ]


class DiagnosisWindow(QtWidgets.QDialog):
    """It is modal, so that the set-up stays the one that was diagnosed. Nothing changes until the user applies it."""

    def __init__(self, panel: Any, result: Prediction) -> None:
        super().__init__(FreeCADGui.getMainWindow())
        assert result.diagnosis is not None
        self.hobbing, self.proposed, found = panel, result, result.diagnosis
        self.setObjectName("FlankMapDiagnosis")
        self.setWindowTitle(tr(msg("Diagnosis: {label}", label=panel.obj.Label)))
        self.setAttribute(QtCore.Qt.WidgetAttribute.WA_DeleteOnClose)
        page, scroll = QtWidgets.QWidget(), QtWidgets.QScrollArea(widgetResizable=True)
        self.rows, self.message, self.trouble = QtWidgets.QVBoxLayout(page), MessageLine(), MessageLine()
        lot, fit = lot_sentences(found)[: 1 + _MOST_LEFT_OUT], joined(" ", fit_sentences(found))
        self.message.say(joined("\n", [*lot, fit]), error=not found.fits)
        self.rows.addWidget(self.message)
        causes = [cause_cells(found, cause) for cause in found.causes]
        self._add_table("causes", msg("The causes, the largest first:"), CAUSE_HEADINGS, causes, stretched=(0, 2))
        with report_style(language=language()):
            for figure in diagnosis_figures(found):
                self.rows.addWidget(PictureWidget(figure.picture))
        changes = [change_cells(change, result.job) for change in found.changes]
        self._add_table("changes", msg("To predict this part, the set-up would change so:"), CHANGE_HEADINGS, changes)
        self.rows.addWidget(PlainLabel(WHICH_END))
        self.rows.addStretch(1)
        scroll.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
        scroll.setWidget(page)
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(scroll, 1)
        layout.addWidget(self.trouble)
        layout.addLayout(self._buttons(bool(changes)))
        self.resize(min(_WIDTH, self.parent().width()), min(_HEIGHT, self.parent().height()))

    def _add_table(
        self, name: str, title: str, headings: Sequence[str], rows: list[list[str]], stretched: Sequence[int] = (0,)
    ) -> None:
        if not rows:
            return
        table = TextTable(headings, most_rows=len(rows))
        table.setObjectName(name)
        table.setSelectionMode(QtWidgets.QAbstractItemView.SelectionMode.NoSelection)
        for column in stretched:
            table.horizontalHeader().setSectionResizeMode(column, QtWidgets.QHeaderView.ResizeMode.Stretch)
        table.fill(rows, [""] * len(rows))
        self.rows.addWidget(PlainLabel(title))
        self.rows.addWidget(table)

    def _buttons(self, changes: bool) -> Any:
        offered = (
            (True, Button(msg("Save report…"), msg("Write this diagnosis as a report"), self.save)),
            (changes, Button(msg("Apply the changes"), msg("Take the fitted values into the set-up"), self.take)),
            (True, Button(msg("Close"), msg("Leave the set-up as it is"), self.reject)),
        )
        row = buttons(*(button for shown, button in offered if shown))
        # Enter must not change the set-up.
        for index in range(row.count()):
            row.itemAt(index).widget().setAutoDefault(False)
        row.insertStretch(0)
        return row

    def take(self) -> None:
        self.accept()
        self.hobbing.answer(lambda obj: api.apply_diagnosis(obj, self.proposed))

    def save(self) -> None:
        if path := ask_to_save(msg("Save report"), REPORT_FILES, "diagnosis"):
            try:
                save_diagnosis(self.hobbing.obj, self.proposed, path)
            except FlankMapError as error:
                self.trouble.say(str(error), error=True)
