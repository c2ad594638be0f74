"""Input fields for the keys of a job's table."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

from flankmap.core.base.errors import JobError
from flankmap.core.base.keys import Key
from flankmap.core.base.quantities import in_unit, number_and_unit, read_length, tidy
from flankmap.core.characteristics.formatting import unit_name
from flankmap.core.languages.message import joined, msg
from flankmap.core.languages.units import shown_size
from flankmap.workbench.compat import QtCore, QtWidgets
from flankmap.workbench.host.language import tr
from flankmap.workbench.objects.entries import Entry
from flankmap.workbench.objects.tables import as_text, from_text
from flankmap.workbench.panels.choices import Choice
from flankmap.workbench.panels.words import shown_word

Options = Mapping[Any, str]
_LEAST_TENTHS = 0.2
"""A smaller number of ten-thousandths was meant as inches."""
_DIGITS = 7
"""Of a value that was worked out or converted."""


def parse_number(text: str, label: str) -> float | None:
    """A typed number, with a decimal point or comma; None for an empty field."""
    if not text.strip():
        return None
    with suppress(ValueError):
        if math.isfinite(number := float(text.strip().replace(",", ".").replace("−", "-"))):
            return number
    if text.strip().startswith("="):
        raise JobError(msg("{label} cannot keep an expression. Type its value.", label=label))
    raise JobError(msg('{label}: "{text}" is not a number.', label=label, text=text))


class FieldUnit:
    """A field shows its value in the user's unit, and takes it in that unit or with any other."""

    def __init__(self, unit: str, metric: bool = False) -> None:
        """`unit` is that of the stored value. A `metric` field never shows inches."""
        self.unit = "um" if unit == "µm" else unit
        self.size = 1.0 if metric else shown_size(self.unit)
        self.name = shown_word(unit) if self.size == 1 and unit != "um" else unit_name(self.unit)
        self.exact: dict[str, float] = {}
        """By their rounded texts, so that a field which is left alone keeps its value."""

    def label(self, name: str) -> str:
        return joined(", ", [name, self.name]) if self.name else name

    def text(self, value: float) -> str:
        text = f"{value / self.size:.{12 if self.size == 1 else _DIGITS}g}"
        self.exact[text] = value
        return text

    def read(self, text: str, label: str) -> float | None:
        if text in self.exact:
            return self.exact[text]
        if not isinstance(converted := in_unit(text, self.unit), str):
            return float(converted)
        fraction = number_and_unit(text) if self.unit == "mm" and "/" in text else None
        number = fraction[0] if fraction and not fraction[1] else parse_number(text, label)
        return number if number is None or self.size == 1 else tidy(number * self.size)

    def amount(self, text: str, label: str) -> float | None:
        """As `read`, for a limit or a key, which is never a small share of a ten-thousandth."""
        value = self.read(text, label)
        bare = text not in self.exact and not read_length(text)
        if value and bare and self.unit == "um" and self.size != 1 and abs(value / self.size) < _LEAST_TENTHS:
            raise JobError(
                msg(
                    '{label} is in ten-thousandths of an inch. For inches, add the unit: "{text} in".',
                    label=label,
                    text=text.strip(),
                )
            )
        return value


class FormRows(QtWidgets.QFormLayout):
    """Its rows' labels speak the user's language."""

    def addRow(self, *cells: Any) -> None:
        self.insertRow(self.rowCount(), *cells)

    def insertRow(self, row: int, *cells: Any) -> None:
        super().insertRow(row, *(tr(cell) if isinstance(cell, str) else cell for cell in cells))


class TypedField(QtWidgets.QLineEdit):
    """A field that takes an expression too, and shows its value at the right edge."""

    def __init__(self, key: Key, unit: FieldUnit, entry: Entry | None = None) -> None:
        """With an `entry`, it is one number of a table, and has no property of its own."""
        super().__init__()
        self.key, self.unit, self.entry = key, unit, entry
        self.evaluated: Any = None
        """None unless its text is an expression that has been worked out."""
        self.note = QtWidgets.QLabel()
        self.note.setStyleSheet("color: #3f7fd0; font-style: italic; background: transparent")
        layout = QtWidgets.QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 4, 0)
        layout.addWidget(self.note, 0, QtCore.Qt.AlignmentFlag.AlignRight)
        self.textChanged.connect(lambda _: self.show_value(None))

    def show_value(self, value: Any) -> None:
        number = f"{value / self.unit.size:.{_DIGITS}g}" if isinstance(value, int | float) else ""
        self.evaluated = value
        self.note.setText("" if value is None else f"ƒ {number}".strip())
        self.setTextMargins(0, 0, 0 if value is None else self.note.sizeHint().width() + 6, 0)

    def number(self) -> Any:
        return self.unit.amount(self.text(), self.key.label) if self.evaluated is None else self.evaluated


class KeyForm(QtWidgets.QWidget):
    """One row for each key. An empty field is left to FlankMap, and shows in grey what it came to."""

    def __init__(
        self,
        schema: Mapping[str, Key],
        names: Iterable[str],
        changed: Callable[[], None],
        options: Mapping[str, Options] | None = None,
        holder: str = "",
    ) -> None:
        """`options` gives keys a list to choose from, as texts by value. The property `holder` keeps all the keys."""
        super().__init__()
        self.schema = {name: schema[name] for name in names if name in schema}
        self.fields: dict[str, Any] = {}
        self.labels: dict[str, Any] = {}
        """Made here, since PySide can take a label that Qt made for a dead object at the same address."""
        # An inch drawing has a diametral pitch, and never a module in inches.
        self.units = {name: FieldUnit(key.unit, name == "module") for name, key in self.schema.items()}
        self.rows = FormRows(self)
        self.rows.setContentsMargins(0, 0, 0, 0)
        self.rows.setRowWrapPolicy(QtWidgets.QFormLayout.RowWrapPolicy.WrapLongRows)
        for name, key in self.schema.items():
            listed = (options or {}).get(name) or _options(key)
            entry = Entry(holder, name.rstrip("_")) if holder else None
            field = _choice(name, key, listed) if listed else TypedField(key, self.units[name], entry)
            (field.activated if listed else field.textEdited).connect(lambda *_: changed())
            field.setObjectName(name)
            field.setToolTip(tr(key.help))
            self.fields[name] = field
            if key.kind == "text":
                field.setMinimumWidth(field.fontMetrics().horizontalAdvance("0" * 24))
            self.labels[name] = QtWidgets.QLabel(tr(self.units[name].label(key.label)))
            self.rows.addRow(self.labels[name], field)
        self.load({})

    def load(self, values: Mapping[str, Any]) -> None:
        for name, field in self.fields.items():
            key, value = self.schema[name], values.get(name)
            if isinstance(field, Choice):
                value = key.default if value is None else value
                if value not in field.values:
                    field.values.append(value)
                    field.addItem(as_text(value))
                field.choose(value)
            elif value is None or field.evaluated != value:
                text = self.units[name].text if isinstance(value, float) else as_text
                field.setText("" if value in (None, key.default, []) else text(value))
        self.show_automatic({})

    def show_automatic(self, worked_out: Mapping[str, Any]) -> None:
        for name, field in self.fields.items():
            value = worked_out.get(name, self.schema[name].default)
            if not isinstance(field, Choice):
                text = f"{value / self.units[name].size:.{_DIGITS}g}" if isinstance(value, float) else as_text(value)
                field.setPlaceholderText("" if value in (None, ()) else text)
            elif field.values[0] is None:
                known = value is not None and value in field.values and field.currentIndex() == 0
                shown = f": {field.itemText(field.values.index(value))}" if known else ""
                field.setItemText(0, tr(msg("automatic")) + shown)

    def say_blank(self, name: str, words: str) -> None:
        """What it means to leave a key blank that has no default."""
        if isinstance(field := self.fields[name], Choice):
            field.setItemText(0, tr(words))
        else:
            field.setPlaceholderText(tr(words))

    def show_row(self, name: str, shown: bool) -> None:
        # Qt 5 keeps the spacing of a hidden row.
        self.rows.setVerticalSpacing(1)
        for widget in (self.fields[name], self.labels[name]):
            widget.setVisible(shown)

    def values(self) -> dict[str, Any]:
        return {name: self.value(name) for name in self.fields}

    def value(self, name: str) -> Any:
        field, key = self.fields[name], self.schema[name]
        if isinstance(field, Choice):
            return field.chosen()
        if key.kind in ("number", "integer"):
            return field.number()
        text = field.text() if field.evaluated is None else field.evaluated
        return from_text(text) if key.kind == "other" else text


def _options(key: Key) -> Options:
    if key.kind == "flag":
        return {False: msg("no"), True: msg("yes")}
    return {choice: shown_word(choice) for choice in key.choices}


def _choice(name: str, key: Key, options: Options) -> Choice:
    listed = {None: msg("automatic"), **options} if key.default is None else options
    return Choice(name, listed, key.help, list(listed.values()))


def section(title: str, content: Any, expanded: bool = False) -> Any:
    """A heading that folds its content away."""
    box, heading = QtWidgets.QWidget(), QtWidgets.QToolButton()
    heading.setText(tr(title))
    heading.setCheckable(True)
    heading.setAutoRaise(True)
    heading.setToolButtonStyle(QtCore.Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def fold(shown: bool) -> None:
        heading.setArrowType(QtCore.Qt.ArrowType.DownArrow if shown else QtCore.Qt.ArrowType.RightArrow)
        content.setVisible(shown)

    layout = QtWidgets.QVBoxLayout(box)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.addWidget(heading)
    layout.addWidget(content)
    heading.setChecked(expanded)
    heading.toggled.connect(fold)
    fold(expanded)
    return box


def unfold(content: Any) -> None:
    """Open the section that holds this."""
    content.parent().findChild(QtWidgets.QToolButton).setChecked(True)
