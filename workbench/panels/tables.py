"""Tables and rows of buttons for panels."""

from collections.abc import Callable, Sequence
from functools import cache
from html import escape
from typing import Any, NamedTuple

from flankmap.core.languages.units import in_inches
from flankmap.core.results.verdict import Verdict
from flankmap.workbench.compat import QtCore, QtGui, QtWidgets
from flankmap.workbench.host.language import tr

_TINTS: dict[str, tuple[int, int, int, int]] = {
    Verdict.FAIL: (235, 60, 40, 70),
    Verdict.UNDECIDED: (240, 195, 20, 70),
    Verdict.PASS: (60, 160, 225, 50),
}
"""See-through, since a theme's style sheet may overrule the colour of the text."""
_WRAPPED_ROWS = 200
"""From this many rows on, measuring each for its wrapped text would be slow."""
_RULE = (128, 128, 128, 90)
_MARGIN = 6
"""Pixels of a cell that its text does not get, in each direction."""
_WRAPPING = int(getattr(QtCore.Qt.TextFlag.TextWordWrap, "value", QtCore.Qt.TextFlag.TextWordWrap))


class _Cells(QtWidgets.QStyledItemDelegate):
    """Draws a row's name across all columns, above the other cells, where the table has made room for that."""

    def paint(self, painter: Any, option: Any, index: Any) -> None:
        table, cell = self.parent(), QtCore.QRect(option.rect)
        if (height := table.names_above.get(index.row())) is None:
            super().paint(painter, option, index)
        else:
            self._part(painter, option, index, QtCore.QRect(cell.left(), cell.top(), cell.width(), height), False)
            self._part(painter, option, index, cell.adjusted(0, height, 0, 0), index.column() > 0)
        painter.save()
        painter.setClipRect(cell)
        if height is not None:
            roles, selected = QtGui.QPalette.ColorRole, option.state & QtWidgets.QStyle.StateFlag.State_Selected
            painter.setPen(option.palette.color(roles.HighlightedText if selected else roles.Text))
            room = QtCore.QRect(_MARGIN // 2, cell.top() + _MARGIN // 2, table.viewport().width() - _MARGIN, height)
            painter.drawText(room, _WRAPPING, table.item(index.row(), 0).text())
        painter.setPen(QtGui.QColor(*_RULE))
        painter.drawLine(cell.bottomLeft(), cell.bottomRight())
        painter.restore()

    def _part(self, painter: Any, option: Any, index: Any, rect: Any, with_text: bool) -> None:
        part, table = QtWidgets.QStyleOptionViewItem(option), self.parent()
        self.initStyleOption(part, index)
        part.rect, part.text = rect, index.data() if with_text else ""
        table.style().drawControl(QtWidgets.QStyle.ControlElement.CE_ItemViewItem, part, painter, table)


class TextTable(QtWidgets.QTableWidget):
    """Read-only text, selected by rows. A name that its column has no room for stands above the rest of its row."""

    def __init__(self, headings: Sequence[str], height: int = 280, most_rows: int | None = None) -> None:
        """With `most_rows`, it is only as high as its rows, and scrolls beyond so many."""
        super().__init__(0, len(headings))
        self.most_rows = most_rows
        self.names_above: dict[int, int] = {}
        """The heights of those names, by row."""
        self.setItemDelegate(_Cells(self))
        self.setShowGrid(False)
        self.setVerticalScrollMode(QtWidgets.QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setHorizontalHeaderLabels(list(map(tr, headings)))
        self.setEditTriggers(QtWidgets.QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QtWidgets.QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QtWidgets.QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header, modes = self.horizontalHeader(), QtWidgets.QHeaderView.ResizeMode
        header.setSectionResizeMode(0, modes.Stretch)
        header.setMinimumSectionSize(2 * self.fontMetrics().height())
        # A stretched column has its new width only after this signal.
        self.refit = QtCore.QTimer(self, singleShot=True, interval=0)
        self.refit.timeout.connect(lambda: self.fit_rows())
        header.sectionResized.connect(lambda *_: self.refit.start())
        font = self.font()
        font.setPointSizeF(0.9 * font.pointSizeF() if font.pointSizeF() > 0 else 9)
        self.setFont(font)
        self.setMinimumHeight(height)

    def fill(self, rows: Sequence[Sequence[str]], tips: Sequence[str], verdicts: Sequence[str] = ()) -> None:
        self.clearSelection()
        self.setRowCount(len(rows))
        for number, cells in enumerate(rows):
            tip = tips[number] and f"<p style='white-space: pre-wrap'>{escape(tr(tips[number]))}</p>"
            tint = _TINTS.get(verdicts[number]) if verdicts else None
            for column, text in enumerate(cells):
                item = QtWidgets.QTableWidgetItem(tr(text))
                item.setToolTip(tip)
                if tint:
                    item.setBackground(QtGui.QColor(*tint))
                self.setItem(number, column, item)
        for column in range(1, self.columnCount()):
            self.resizeColumnToContents(column)
            if self.columnCount() > 3:
                # Limits in mm are long, and would squeeze the names out.
                self.setColumnWidth(
                    column,
                    min(
                        self.columnWidth(column),
                        self.fontMetrics().horizontalAdvance("0" * (16 if in_inches() else 14)),
                    ),
                )
        self.fit_rows()

    def selected_row(self) -> int | None:
        return next((index.row() for index in self.selectionModel().selectedRows()), None)

    def _wrapped(self, text: str, width: int) -> Any:
        """The room that a cell needs for a text."""
        metrics = self.fontMetrics()
        # A theme may take more of a cell, which must not cut off a last line.
        margin = _MARGIN if metrics.horizontalAdvance(text) + _MARGIN <= width else 2 * _MARGIN
        return metrics.boundingRect(QtCore.QRect(0, 0, width - margin, 0), _WRAPPING, text).adjusted(0, 0, 0, _MARGIN)

    def fit_rows(self) -> None:
        self.names_above.clear()
        narrow, whole, line = self.columnWidth(0), self.viewport().width(), self.fontMetrics().lineSpacing()
        wrapped, few = cache(self._wrapped), self.rowCount() < _WRAPPED_ROWS
        for row in range(self.rowCount()):
            name, *others = (item.text() if (item := self.item(row, n)) else "" for n in range(self.columnCount()))
            widths = map(self.columnWidth, range(1, self.columnCount()))
            cells = (wrapped(text, width).height() for text, width in zip(others, widths, strict=True) if few and width)
            rest, beside = max(cells, default=wrapped("0", whole).height()), wrapped(name, narrow)
            if self.columnSpan(row, 0) > 1:
                height = wrapped(name, whole).height()
            elif beside.width() + _MARGIN > narrow or beside.height() >= 3 * line:
                self.names_above[row] = wrapped(name, whole).height() - _MARGIN // 2
                height = self.names_above[row] + rest
            else:
                height = max(beside.height(), rest)
            self.setRowHeight(row, height)
        self.viewport().update()
        if self.most_rows is not None:
            rows = sum(map(self.rowHeight, range(min(self.rowCount(), self.most_rows))))
            self.setFixedHeight(rows + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth() + 2)


class EditableTable(QtWidgets.QTableWidget):
    """Typing in a cell edits it, as in a spreadsheet."""

    def event(self, event: Any) -> bool:
        # Or FreeCAD would take digits for its standard views, and letters, Paste and Delete for its commands.
        if event.type() == QtCore.QEvent.Type.ShortcutOverride and _edits(event):
            event.accept()
            return True
        return bool(super().event(event))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == QtCore.Qt.Key.Key_Delete:
            for item in self.selectedItems():
                item.setText("")
        elif event.key() in (QtCore.Qt.Key.Key_Return, QtCore.Qt.Key.Key_Enter):
            # It ends the cell, and not the panel.
            self.finish_typing()
            self.setCurrentCell(min(self.currentRow() + 1, self.rowCount() - 1), self.currentColumn())
        elif event.matches(QtGui.QKeySequence.StandardKey.Paste):
            lines = QtWidgets.QApplication.clipboard().text().splitlines()
            rows = [line.split("\t") if "\t" in line else line.split() for line in lines]
            self.paste(rows, max(self.currentRow(), 0), max(self.currentColumn(), 0))
        else:
            super().keyPressEvent(event)

    def paste(self, rows: Sequence[Sequence[str]], top: int = 0, left: int = 0) -> None:
        for row, texts in enumerate(rows, top):
            for column, text in enumerate(texts[: self.columnCount() - left], left):
                self.setRowCount(max(self.rowCount(), row + 1))
                self.setItem(row, column, QtWidgets.QTableWidgetItem(text.strip()))

    def finish_typing(self) -> None:
        """Take what is typed in a cell that is still open."""
        if (editor := self.indexWidget(self.currentIndex())) is not None:
            self.commitData(editor)


def _edits(event: Any) -> bool:
    if event.matches(QtGui.QKeySequence.StandardKey.Paste) or event.key() == QtCore.Qt.Key.Key_Delete:
        return True
    command = QtCore.Qt.KeyboardModifier.ControlModifier | QtCore.Qt.KeyboardModifier.AltModifier
    return bool(event.text()) and event.text().isprintable() and not event.modifiers() & command


class Button(NamedTuple):
    text: str
    tip: str
    action: Callable[[], Any]


def buttons(*entries: Button) -> Any:
    row = QtWidgets.QHBoxLayout()
    for text, tip, action in entries:
        button = QtWidgets.QPushButton(tr(text))
        button.setObjectName(text.rstrip("…"))
        button.setToolTip(tr(tip))
        button.clicked.connect(lambda *_, action=action: action())
        row.addWidget(button)
    return row
