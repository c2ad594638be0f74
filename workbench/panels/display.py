"""The panel for looking at an inspection: the colour scale, values by click, and pinned labels."""

from contextlib import suppress
from typing import Any

import FreeCAD
import FreeCADGui

from flankmap.core.base.errors import JobError
from flankmap.core.characteristics.formatting import unit_name
from flankmap.core.languages.message import joined, msg
from flankmap.core.languages.units import shown_size
from flankmap.core.reports.colours import PALETTES
from flankmap.workbench import api
from flankmap.workbench.compat import QtWidgets
from flankmap.workbench.host.language import plain, tr
from flankmap.workbench.objects.base import global_placement
from flankmap.workbench.objects.result import show_alone
from flankmap.workbench.panels.base import Panel
from flankmap.workbench.panels.camera import bring_forward
from flankmap.workbench.panels.choices import Choice, Switch
from flankmap.workbench.panels.form import FormRows
from flankmap.workbench.panels.tables import Button, buttons
from flankmap.workbench.views.painted import TIPS

_SWITCHES = {
    "ShowPoints": msg("Measured points"),
    "ShowRejected": msg("Rejected points"),
    "ShowDefects": msg("Defects"),
    "ShowToothNumbers": msg("Tooth numbers"),
    "NumberEveryTooth": msg("Number every tooth"),
    "ShowLegend": msg("Legend"),
}
_HINT = msg("Click on the part to read a value.")


class DisplayPanel(Panel):
    """Changes show at once."""

    def __init__(self, obj: Any) -> None:
        super().__init__(obj.Document, msg("Colours and values"), "colours")
        self.obj, self.view = obj, obj.ViewObject
        self.spot: Any = None
        self.rows = FormRows()
        self.range = self._spin("Range", " " + unit_name("um"), msg("fit to the flanks"), 1, shown_size("um"))
        if self.view.Proxy.has_zones:
            self._add_zone_switch()
        self.rows.addRow(msg("Range ±"), self.range)
        self.rows.addRow(msg("Exaggeration"), self._spin("Exaggeration", " ×", msg("none"), 10))
        palette = Choice("Palette", PALETTES, TIPS["Palette"])
        palette.choose(self.view.Palette)
        palette.activated.connect(lambda _: setattr(self.view, "Palette", plain(palette.chosen())))
        self.rows.addRow(msg("Palette"), palette)
        for name, text in _SWITCHES.items():
            box = Switch(name, text, TIPS[name], getattr(self.view, name))
            box.toggled.connect(lambda ticked, name=name: setattr(self.view, name, ticked))
            self.rows.addRow(box)
        self.layout.insertLayout(0, self.rows)
        self.layout.addLayout(
            buttons(
                Button(
                    msg("Pin label"),
                    msg("Keep this label in the view and in the document"),
                    lambda: self.attempt(self.pin),
                ),
                Button(msg("Remove labels"), msg("Take all pinned labels away"), lambda: api.remove_labels(self.obj)),
            )
        )
        self.message.say(_HINT)

    def _add_zone_switch(self) -> None:
        """A typed range takes its tick away, and its tick takes the range away."""
        text, tip = msg("Relative to the tolerance zones"), TIPS["RelativeToZone"]
        box = Switch("RelativeToZone", text, tip, self.view.RelativeToZone and self.view.Range <= 0)

        def clicked() -> None:
            self.view.RelativeToZone = box.isChecked()
            if box.isChecked():
                self.range.setValue(0)

        box.clicked.connect(lambda *_: clicked())
        self.range.valueChanged.connect(lambda value: box.setChecked(self.view.RelativeToZone and value <= 0))
        self.rows.addRow(box)

    def _spin(self, name: str, suffix: str, at_zero: str, step: float, size: float = 1.0) -> Any:
        spin = QtWidgets.QDoubleSpinBox()
        spin.setObjectName(name)
        spin.setRange(0, 1e5)
        spin.setDecimals(1)
        spin.setSingleStep(step)
        spin.setSuffix(tr(suffix))
        spin.setSpecialValueText(tr(at_zero))
        spin.setKeyboardTracking(False)
        spin.setToolTip(tr(TIPS[name]))
        spin.setValue(getattr(self.view, name) / size)
        spin.valueChanged.connect(lambda value: setattr(self.view, name, value * size))
        return spin

    def show(self) -> None:
        super().show()
        show_alone(self.obj)
        FreeCADGui.Selection.clearSelection()
        self.window = bring_forward(self.document)
        self.callback = self.window.addEventCallback("SoMouseButtonEvent", self.clicked_in_view)

    def clicked_in_view(self, event: dict[str, Any]) -> None:
        if (event["Button"], event["State"]) != ("BUTTON1", "DOWN"):
            return
        label = self.view.Proxy.show_reading(self.view.Proxy.picked(self.window, event["Position"]))
        self.spot = None if label is None else label.spot
        self.message.say(_HINT if label is None else joined("\n", label.lines))

    def pin(self) -> None:
        if self.spot is None:
            raise JobError(msg("Click on the part first, where the label is to stand."))
        api.pin_label(self.obj, global_placement(self.obj).multVec(FreeCAD.Vector(*self.spot)))
        self.view.Proxy.show_reading(None)

    def close(self) -> None:
        # The view or its document may have been closed first.
        with suppress(RuntimeError, ReferenceError):
            self.view.Proxy.show_reading(None)
            self.window.removeEventCallback("SoMouseButtonEvent", self.callback)
        super().close()
