"""The panel that inspects a folder of files, once or as they come."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from flankmap.core.base.errors import JobError
from flankmap.core.base.keys import Key
from flankmap.core.base.progress import Cancelled
from flankmap.core.job.measurement import DATUMS, Measurement
from flankmap.core.languages.message import joined, msg, plural
from flankmap.core.lots.folder import SETTLE
from flankmap.core.lots.report import lot_line, lot_rows, part_verdict
from flankmap.core.lots.run import NOTHING_WRITTEN, LotRun
from flankmap.core.lots.statistics import Lot, LotPart
from flankmap.core.lots.watch import PAUSE, Watch
from flankmap.core.points.cloud import UNITS
from flankmap.core.reports.summary import datum_names
from flankmap.core.results.verdict import Verdict
from flankmap.workbench.api.inspections import inspect_lot, lot_run
from flankmap.workbench.api.spreadsheets import make_spreadsheet
from flankmap.workbench.compat import QtCore, QtGui, QtWidgets
from flankmap.workbench.host import background, preferences
from flankmap.workbench.host.language import tr
from flankmap.workbench.panels.base import Panel, PlainLabel
from flankmap.workbench.panels.choices import Switch
from flankmap.workbench.panels.files import ask_for_folder
from flankmap.workbench.panels.form import KeyForm, Options
from flankmap.workbench.panels.identity import OF_LOT, IdentityForm
from flankmap.workbench.panels.tables import Button, TextTable, buttons
from flankmap.workbench.panels.words import UNIT_CHOICES

_RESULTS = "FlankMap results"
_REFRESH = 200
"""ms between two looks at what the workers have done."""
_SETTLE = Key(
    "number",
    msg("Rest before reading, s"),
    msg("A watched file counts as finished once it has not changed for this long"),
    SETTLE,
)


class _Watcher:
    """A watch in a thread of its own, so that FreeCAD stays usable. The panel only reads what it holds."""

    def __init__(self, watch: Watch) -> None:
        self.watch, self.stopping = watch, threading.Event()
        self.progress = 0, 0
        self.worker = background.start(self._serve)

    def _serve(self) -> None:
        with suppress(Cancelled):
            while not self.stopping.is_set():
                self.watch.step(self._passed)
                self.progress = 0, 0
                self.stopping.wait(PAUSE)
        self.watch.end()

    def _passed(self, done: int, total: int, part: LotPart) -> None:
        self.progress = done, total
        if self.stopping.is_set() and done < total:
            raise Cancelled

    def status(self) -> str:
        (done, total), waiting = self.progress, self.watch.waiting
        if done < total:
            return plural("{done} of {count} file is done.", "{done} of {count} files are done.", total, done=done)
        if waiting:
            return plural(
                "Waiting for {count} file to be finished.", "Waiting for {count} files to be finished.", len(waiting)
            )
        return msg("Watching {folder} for new files.", folder=self.watch.run.folder)


class LotPanel(Panel):
    def __init__(self, part: Any) -> None:
        super().__init__(part.Document, msg("Inspect a lot: {label}", label=part.Label), "lot")
        self.part = part
        self.lot: Lot | None = None
        self.trouble = ""
        self.watcher: _Watcher | None = None
        self.finished: list[LotPart] = []
        """Filled by the worker while a run lasts."""
        self.shown: list[LotPart] = []
        self.folder, self.reports = (
            QtWidgets.QLineEdit(),
            Switch("reports", msg("A report for each part"), msg("As PDF and HTML; it takes a few seconds for each")),
        )
        self.folder.setObjectName("folder")
        self.folder.setPlaceholderText(tr(msg("Folder with one file for each part")))
        self.folder.setToolTip(tr(msg("The results go to a subfolder of it")))
        datums = {name: datum_names(part.Proxy.part(part).wording)[name] for name in DATUMS}
        choices: dict[str, Options] = {"units": UNIT_CHOICES, "datum": datums}
        names = ("units", "probe_radius", "columns", "datum", "settle")
        self.keys = KeyForm({**Measurement.schema(), "settle": _SETTLE}, names, lambda: None, choices)
        kept, units = part.Proxy.kept_job(part).measurement, preferences.FILE_UNITS.get(UNITS)
        self.kept = replace(kept, datum_files=())
        self.keys.load(vars(self.kept) | {"units": kept.units or (None if units == "mm" else units)})
        self.identity = IdentityForm(OF_LOT, part)
        self.table, self.status = TextTable((msg("File"), msg("Serial number"), msg("Verdict"))), PlainLabel()
        self.status.hide()
        self.ticker = QtCore.QTimer(self.form, interval=_REFRESH)
        self.ticker.timeout.connect(lambda: self.refresh())
        self._lay_out()

    def _lay_out(self) -> None:
        self.settings = QtWidgets.QWidget()
        rows = QtWidgets.QVBoxLayout(self.settings)
        rows.setContentsMargins(0, 0, 0, 0)
        row = buttons(Button(msg("Browse…"), msg("Choose the folder"), self.browse))
        row.insertWidget(0, self.folder, 1)
        rows.addLayout(row)
        for widget in (self.keys, self.reports, self.identity.box):
            rows.addWidget(widget)
        actions = buttons(
            Button(
                msg("Start"), msg("Inspect the files that are new or have changed"), lambda: self.attempt(self.start)
            ),
            Button(
                msg("Watch"),
                msg("Inspect each file as soon as the machine has finished it"),
                lambda: self.attempt(self.start_watching),
            ),
            Button(msg("Stop"), msg("Stop watching the folder"), lambda: self.attempt(self.stop)),
        )
        self.starters = [actions.itemAt(index).widget() for index in (0, 1)]
        self.stopper = actions.itemAt(2).widget()
        self.layout.insertWidget(0, self.settings)
        self.layout.insertLayout(1, actions)
        self.layout.insertWidget(2, self.status)
        self.layout.addWidget(self.table)
        self.layout.addLayout(
            buttons(Button(msg("Open summary"), msg("Show the trends and Cpk in the browser"), self.open))
        )
        self._show_watching(False)

    def _show_watching(self, watching: bool) -> None:
        # The verdicts take the place of the settings, which cannot change meanwhile.
        self.settings.setHidden(watching)
        for button in self.starters:
            button.setEnabled(not watching)
        self.stopper.setEnabled(watching)
        self.status.setVisible(watching)

    def browse(self) -> None:
        self.folder.setText(ask_for_folder(msg("The lot's files")) or self.folder.text())

    def _run(self) -> LotRun:
        folder = Path(self.folder.text().strip().strip('"'))
        if not self.folder.text().strip() or not folder.is_dir():
            raise JobError(msg("Choose the folder with the lot's files."))
        self.out, self.lot, values = folder / _RESULTS, None, self.keys.values()
        del values["settle"]
        diameters = self.kept.datum_diameters if values["datum"] == self.kept.datum else ()
        options = replace(self.kept, **values, datum_diameters=diameters)
        run = lot_run(self.part, folder, self.out, options, self.reports.isChecked())
        return replace(run, job=replace(run.job, identity=self.identity.identity()))

    def start(self) -> None:
        run, self.finished = self._run(), []
        self.message.say("")
        self.ticker.start()
        try:
            lot = inspect_lot(run, lambda done, total, part: self.finished.append(part))
        finally:
            self.ticker.stop()
            self._list(self.finished)
        self._conclude(lot)

    def start_watching(self) -> None:
        settle = self.keys.values()["settle"]
        self.watcher = _Watcher(Watch(self._run(), SETTLE if settle is None else settle))
        self.message.say("")
        self._show_watching(True)
        self.refresh()
        self.ticker.start()

    def stop(self) -> None:
        if (watcher := self.watcher) is None:
            return
        self.ticker.stop()
        self.watcher = None
        watcher.stopping.set()
        self._show_watching(False)
        background.run(msg("Stopping…"), watcher.worker.join, writes=True)
        if watcher.worker.error is not None:
            raise watcher.worker.error
        self._conclude(watcher.watch.lot, watcher.watch.trouble)

    def refresh(self) -> None:
        if self.watcher is None:
            self._list(self.finished)
        elif not self.watcher.worker.is_alive():
            self.attempt(self.stop)
        else:
            background.collect()
            self.status.setText(self.watcher.status())
            self._conclude(self.watcher.watch.lot, self.watcher.watch.trouble)
            self._list(self.watcher.watch.parts)

    def _list(self, found: Sequence[LotPart]) -> None:
        if (parts := list(found)) == self.shown:
            return
        rows = [(part.name, part.serial_number, part_verdict(part)) for part in parts]
        self.table.fill(rows, [part.error for part in parts], [part.verdict for part in parts])
        if new := [row for row, part in enumerate(parts) if part not in self.shown]:
            self.table.scrollToItem(self.table.item(new[-1], 0))
        self.shown = parts

    def _conclude(self, lot: Lot, trouble: str = "") -> None:
        if self.watcher is None:
            self._list(lot.parts)
        elif (lot, trouble) == (self.lot, self.trouble):
            return
        self.lot, self.trouble = lot, trouble
        if lot.has_results:
            lines = [*lot.notes, trouble or msg("The results are in {folder}.", folder=self.out)]
        else:
            lines = [*(part.error for part in lot.parts[:1]), NOTHING_WRITTEN]
        alarming = lot.verdict is Verdict.FAIL or bool(trouble) or not lot.has_results
        self.message.say(joined("\n", [lot_line(lot), *lines]) if lot.parts else "", alarming)

    def open(self) -> None:
        if self.lot is None:
            self.attempt(self.start)
        if self.lot is not None and self.lot.has_results:
            QtGui.QDesktopServices.openUrl(QtCore.QUrl.fromLocalFile(str(self.out / "lot.html")))

    def apply(self) -> None:
        """OK keeps the summary as a spreadsheet, and the numbers and names with the part."""
        if self.watcher is None:
            self.start()
        else:
            self.stop()
            if self.trouble:
                raise JobError(self.trouble)
        if self.lot is None or not self.lot.has_results:
            raise JobError(joined("\n", [*(part.error for part in self.shown[:1]), NOTHING_WRITTEN]))
        self.identity.store(self.part)
        headings, *rows = lot_rows(self.lot)
        make_spreadsheet(self.document, f"{self.part.Label} lot", list(map(str, headings)), rows)

    def close(self) -> None:
        self.ticker.stop()
        if self.watcher is not None:
            # Its thread writes the last summary, and ends by itself.
            self.watcher.stopping.set()
        super().close()
