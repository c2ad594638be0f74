"""What all task panels share: one undo step, and a line for messages."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import FreeCAD
import FreeCADGui

from flankmap.core.base.errors import FlankMapError
from flankmap.core.base.progress import Cancelled
from flankmap.core.languages.message import joined, msg
from flankmap.core.reports.picture import VERDICT_COLOURS
from flankmap.core.results.verdict import Verdict
from flankmap.workbench.compat import QtCore, QtGui, QtWidgets, button_flags
from flankmap.workbench.host import background
from flankmap.workbench.host.language import language, tr
from flankmap.workbench.host.resources import icon
from flankmap.workbench.objects.base import is_a
from flankmap.workbench.objects.result import ResultObject, draw_at
from flankmap.workbench.panels.camera import bring_forward, fit_view
from flankmap.workbench.panels.expressions import Bindings
from flankmap.workbench.panels.selection import links_to
from flankmap.workbench.panels.tables import EditableTable, TextTable

_DETAIL_ROWS = 40
"""So many that no note, and no answer of a diagnosis, hides behind a scroll bar."""
_TYPING_PAUSE = 350
"""ms without a key, after which the preview follows."""
_FEWEST_LINES, _MOST_LINES = 4, 14
"""Of the room for messages. An error or a reading fits the first, and a longer message scrolls."""


@contextmanager
def busy() -> Iterator[None]:
    QtWidgets.QApplication.setOverrideCursor(QtCore.Qt.CursorShape.BusyCursor)
    try:
        yield
    finally:
        QtWidgets.QApplication.restoreOverrideCursor()


class PlainLabel(QtWidgets.QLabel):
    """It wraps, speaks the user's language, and never reads a name as markup."""

    def __init__(self, text: str = "") -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self.setText(text)

    def setText(self, text: str) -> None:
        super().setText(tr(text))
        self._hold_text()

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._hold_text()

    def _hold_text(self) -> None:
        """A task panel that runs out of room would cut off the last lines, rather than scroll."""
        if self.isVisible():
            # Qt never answers with less than the present minimum.
            self.setMinimumHeight(0)
            self.setMinimumHeight(max(self.heightForWidth(self.width()), 0))

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._hold_text()


@contextmanager
def transaction(document: Any, title: str) -> Iterator[None]:
    """One undo step, which a failure takes back."""
    document.openTransaction(tr(title))
    try:
        yield
    except BaseException:
        document.abortTransaction()
        raise
    document.commitTransaction()


class Detail(NamedTuple):
    """A row below a verdict: what, its value and its limits, or else one sentence."""

    cells: Sequence[str]
    tip: str
    verdict: Verdict = Verdict.NONE


class _DetailTable(TextTable):
    def fit_rows(self) -> None:
        """The message grows with it at once, or the last row would be cut off until the panel has caught up."""
        super().fit_rows()
        if self.parentWidget() is not None:
            self.parentWidget().layout().activate()


class MessageLine(QtWidgets.QWidget):
    """Plain text on a tinted ground, readable in light and dark themes; or a verdict with a table below it."""

    def __init__(self) -> None:
        super().__init__()
        self.headline, self.words = PlainLabel(), PlainLabel()
        self.headline.setObjectName("verdict")
        self.details = _DetailTable((msg("What"), msg("Value"), msg("Limits")), most_rows=_DETAIL_ROWS)
        self.details.setObjectName("details")
        self.details.setFocusPolicy(QtCore.Qt.FocusPolicy.NoFocus)
        self.details.setSelectionMode(QtWidgets.QAbstractItemView.SelectionMode.NoSelection)
        self._text = ""
        rows = QtWidgets.QVBoxLayout(self)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setSpacing(0)
        # A panel that runs out of room would cut off the table.
        rows.setSizeConstraint(QtWidgets.QLayout.SizeConstraint.SetMinimumSize)
        for label in (self.headline, self.words):
            label.setTextInteractionFlags(QtCore.Qt.TextInteractionFlag.TextSelectableByMouse)
            rows.addWidget(label)
        rows.addWidget(self.details)
        rows.addStretch()
        self.hide()

    def text(self) -> str:
        """All that it says."""
        return self._text

    def say(self, text: str, error: bool = False) -> None:
        ground, edge = ("#fde7e4", "#b3261e") if error else ("#eaf1fa", "#3f6ea5")
        self.words.setStyleSheet(
            f"QLabel {{ color: #1a1a1a; background: {ground}; border-left: 3px solid {edge}; padding: 6px; }}"
        )
        self.words.setText(text)
        self._text = self.words.text()
        self.headline.hide()
        self.details.hide()
        self.words.setVisible(bool(text))
        self.setVisible(bool(text))

    def judge(self, verdict: Verdict, headline: str, caveat: str, advice: str, details: Sequence[Detail]) -> None:
        """The `caveat` names what the verdict says nothing about."""
        self.say(joined("\n\n", filter(None, (caveat, advice))))
        ground = VERDICT_COLOURS[Verdict.NOT_EVALUATED if verdict is Verdict.NONE else verdict]
        self.headline.setStyleSheet(
            f"QLabel {{ color: white; background: {ground}; font-weight: bold; padding: 6px; }}"
        )
        self.headline.setText(headline)
        self.details.clearSpans()
        self.details.setRowCount(len(details))
        for row, own in enumerate(details):
            if len(own.cells) == 1:
                self.details.setSpan(row, 0, 1, self.details.columnCount())
        cells = [[*own.cells, "", ""][:3] for own in details]
        self.details.fill(cells, [own.tip for own in details], [own.verdict for own in details])
        self.details.horizontalHeader().setVisible(any(len(own.cells) > 1 for own in details))
        self.headline.show()
        self.details.setVisible(bool(details))
        self.show()
        lines = [joined(". ", filter(None, (headline, caveat))), advice, *(joined(" ", own.cells) for own in details)]
        self._text = tr(joined("\n", filter(None, lines)))


class _MessageBox(QtWidgets.QScrollArea):
    """Room for a message above buttons or fields. It keeps its height, so that they stay under the pointer."""

    def __init__(self, message: MessageLine | PlainLabel) -> None:
        super().__init__()
        self.message = message
        self.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(QtCore.Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidgetResizable(True)
        self.setWidget(message)
        message.setVisible(bool(message.text()))
        for ground in (self.viewport(), message):
            ground.setAutoFillBackground(False)
        self.setFixedHeight(self._room(_FEWEST_LINES))

    def _room(self, lines: int) -> int:
        return int((lines + 1) * self.fontMetrics().lineSpacing())

    def fit(self) -> None:
        """To the message with which the panel opens."""
        needed = self.message.heightForWidth(self.width()) if self.message.text() else 0
        self.setFixedHeight(min(max(needed, self._room(_FEWEST_LINES)), self._room(_MOST_LINES)))


class Panel:
    """OK commits whatever `apply` did as one undo step; Cancel takes it all back."""

    buttons: tuple[str, ...] = ("Ok", "Cancel")

    def __init__(self, document: Any, title: str, icon_name: str) -> None:
        self.document, self.title = document, title
        self.form = QtWidgets.QWidget()
        self.form.setWindowTitle(tr(title))
        self.form.setWindowIcon(QtGui.QIcon(icon(icon_name)))
        self.form.panel = self
        self.layout = QtWidgets.QVBoxLayout(self.form)
        self.message = MessageLine()
        self.layout.addWidget(self.message)
        self.message_box: _MessageBox | None = None
        self.bindings: Bindings | None = None

    def show(self) -> None:
        if "Ok" in self.buttons:
            self.document.openTransaction(tr(self.title))
        if 0 <= (place := self.layout.indexOf(self.message)) < self.layout.count() - 1:
            self.message_box = _MessageBox(self.message)
            self.layout.insertWidget(place, self.message_box)
        # The text about a table's selected row changes as often.
        if (detail := getattr(self, "detail", None)) is not None and (place := self.layout.indexOf(detail)) >= 0:
            detail.setAlignment(QtCore.Qt.AlignmentFlag.AlignTop)
            self.layout.insertWidget(place, _MessageBox(detail))
            detail.show()
        # Only a panel with an object has something to keep an expression in.
        if "Ok" in self.buttons and hasattr(self, "obj"):
            self.bindings = Bindings(self.document, self.form, self.obj)
        if language() != "en":
            caution = PlainLabel(msg("This panel is machine-translated."))
            caution.setStyleSheet("font-style: italic")
            self.layout.addWidget(caution)
        FreeCADGui.Control.showDialog(self)
        self.watch = _Watch(self)
        FreeCAD.addDocumentObserver(self.watch)
        self.fit_message()

    def fit_message(self) -> None:
        if self.message_box is not None:
            # The panel has its width only once it is laid out.
            timer = QtCore.QTimer(self.message_box, singleShot=True, interval=0)
            timer.timeout.connect(lambda box=self.message_box: box.fit())
            timer.start()

    def apply(self) -> None:
        """Bring the document in line with the panel, or raise FlankMapError."""

    def attempt(self, action: Callable[[], object]) -> bool:
        try:
            with busy():
                self._bind()
                new = getattr(self, "obj", None) is None
                action()
                if new:
                    self._bind()
        except FlankMapError as error:
            self.message.say(str(error), error=not isinstance(error, Cancelled))
            return False
        return True

    def _bind(self) -> None:
        if self.bindings is not None:
            self.bindings.update(getattr(self, "obj", None))

    def getStandardButtons(self) -> Any:
        return button_flags(*self.buttons)

    def accept(self) -> bool:
        for table in self.form.findChildren(EditableTable):
            table.finish_typing()
        if not self.attempt(self.apply):
            return False
        if self.bindings is not None and self.bindings.bound:
            self.document.recompute()
        self.document.commitTransaction()
        self.close()
        return True

    def reject(self) -> bool:
        self.close()
        if "Ok" in self.buttons:
            self.document.abortTransaction()
            self.document.recompute()
        return True

    def close(self) -> None:
        self.watch.panel = None
        # FreeCAD may be going through its observers just now.
        QtCore.QTimer.singleShot(0, partial(FreeCAD.removeDocumentObserver, self.watch))
        FreeCADGui.Control.closeDialog()


class _Watch:
    """Closes a panel with its document."""

    def __init__(self, panel: Panel) -> None:
        self.panel: Panel | None = panel

    def slotDeletedDocument(self, document: Any) -> None:
        if self.panel is not None and document is self.panel.document:
            self.panel.close()


class LivePanel(Panel):
    """It calls `preview` once the user has stopped typing; fields start its `timer`."""

    def __init__(self, document: Any, title: str, icon_name: str) -> None:
        super().__init__(document, title, icon_name)
        self.timer = QtCore.QTimer(self.form, singleShot=True, interval=_TYPING_PAUSE)
        self.timer.timeout.connect(lambda: self._catch_up())

    def _catch_up(self) -> None:
        if background.working():
            self.timer.start()
            return
        # A progress dialog would swallow what the user goes on to type.
        with background.patience(1.5):
            self.attempt(self.preview)

    def preview(self) -> None:
        self.apply()

    def close(self) -> None:
        self.timer.stop()
        super().close()


class ComputingPanel(LivePanel):
    """Its `apply` makes `obj` as soon as the panel opens, so that there is something to see."""

    obj: Any

    def show(self) -> None:
        super().show()
        bring_forward(self.document)
        self.attempt(self.preview)
        self.fit_message()

    def attempt(self, action: Callable[[], object]) -> bool:
        new = self.obj is None
        done = super().attempt(action)
        if new and self.obj is not None:
            self._draw_at_selected_link()
            fit_view(self.document)
        return done

    def _draw_at_selected_link(self) -> None:
        if is_a(self.obj, ResultObject) and (links := links_to(getattr(self.obj, self.obj.Proxy.anchor))):
            draw_at(self.obj, links)
            self.document.recompute()
