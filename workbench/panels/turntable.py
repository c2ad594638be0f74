"""A trace with a cursor, and a slider that turns the gears in the 3D view with it."""

from collections.abc import Callable
from typing import Any

from flankmap.core.languages.message import msg
from flankmap.core.reports.picture import Picture
from flankmap.workbench.compat import QtCore, QtWidgets
from flankmap.workbench.host.language import tr
from flankmap.workbench.panels.pictures import PictureWidget
from flankmap.workbench.panels.tables import Button, buttons

_STEPS = 10
"""Of the slider, in a degree."""
_SIZE = 250, 130


class Turntable(QtWidgets.QWidget):
    def __init__(self, plot: Callable[[Any, tuple[float, float], float], Picture | None]) -> None:
        """`plot` draws a result's trace in a size, with the cursor at an angle."""
        super().__init__()
        self.plot = plot
        self.obj: Any = None
        self.trace, self.slider = PictureWidget(), QtWidgets.QSlider(QtCore.Qt.Orientation.Horizontal)
        self.slider.setObjectName("turn")
        self.slider.setToolTip(tr(msg("Turn the gears")))
        self.slider.valueChanged.connect(lambda _: self._turn())
        self.player = QtCore.QTimer(self, interval=50)
        self.player.timeout.connect(
            lambda: self.slider.setValue((self.slider.value() + 5) % (self.slider.maximum() + 1))
        )
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        # A panel that runs out of room would push the slider into the trace.
        layout.setSizeConstraint(QtWidgets.QLayout.SizeConstraint.SetMinimumSize)
        layout.addWidget(self.trace)
        layout.addWidget(self.slider)
        layout.addLayout(
            buttons(
                Button(msg("Run"), msg("Let the gears turn"), self.player.start),
                Button(msg("Stop"), msg("Hold them where they are"), self.player.stop),
            )
        )

    def follow(self, obj: Any, span: float = 360) -> None:
        """Show an object's present result, whose trace runs over `span` degrees."""
        self.obj = None
        self.slider.setRange(0, round(span * _STEPS) - 1)
        self.slider.setValue(round(obj.ViewObject.Turn % span * _STEPS))
        self.obj = obj
        self._draw()

    def _turn(self) -> None:
        if self.obj is not None:
            self.obj.ViewObject.Turn = self.slider.value() / _STEPS
            self._draw()

    def _draw(self) -> None:
        result = self.obj.Proxy.result(self.obj)
        picture = result and self.plot(result, _SIZE, self.obj.ViewObject.Turn)
        self.trace.setVisible(picture is not None)
        if picture is not None:
            self.trace.set_picture(picture)
