"""The rows in which inputs are given their spreads."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from flankmap.core.base.errors import JobError
from flankmap.core.job.hobbing.spread import INPUTS, KINDS, Spread, input_words, share_of
from flankmap.core.languages.message import msg
from flankmap.workbench.compat import QtWidgets
from flankmap.workbench.host.language import tr
from flankmap.workbench.panels.base import PlainLabel
from flankmap.workbench.panels.choices import Choice
from flankmap.workbench.panels.form import FieldUnit
from flankmap.workbench.panels.limit_search import mark_headings

_KINDS = {
    "normal": (msg("scatters"), [msg("σ, or like 5 %")]),
    "even": (msg("lies between"), [msg("least"), msg("greatest")]),
    "drift": (msg("drifts"), [msg("first part"), msg("last part")]),
}
"""How each is called, and what its fields take."""
_ROWS_SHOWN = 22


class _Row(QtWidgets.QWidget):
    def __init__(self, name: str, changed: Callable[[], None], remove: Callable[[], None]) -> None:
        super().__init__()
        self.unit, self.words = FieldUnit(INPUTS[name].unit), input_words(name)
        tip = msg(
            "Scatter about the field's value with a standard deviation σ, lie anywhere in a range, or drift over the lot"
        )
        self.kind = Choice(f"{name}.kind", KINDS, tip, [_KINDS[kind][0] for kind in KINDS])
        self.kind.activated.connect(lambda _: self.show_kind())
        self.kind.activated.connect(lambda _: changed())
        self.fields = [QtWidgets.QLineEdit(), QtWidgets.QLineEdit()]
        cross = QtWidgets.QPushButton(text="×", flat=True, toolTip=tr(msg("Remove this spread")))
        cross.setFixedWidth(2 * cross.fontMetrics().height())
        cross.setObjectName(f"{name}.remove")
        cross.clicked.connect(lambda *_: remove())
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        grid.addWidget(PlainLabel(self.unit.label(self.words)), 0, 0, 1, 4)
        for column, widget in enumerate((self.kind, *self.fields, cross)):
            grid.addWidget(widget, 1, column)
        for number, field in enumerate(self.fields, 1):
            field.setObjectName(f"{name}.{number}")
            field.textEdited.connect(lambda _: changed())

    def show_kind(self) -> None:
        hints = _KINDS[self.kind.chosen()][1]
        self.fields[1].setVisible(len(hints) > 1)
        for field, hint in zip(self.fields, hints, strict=False):
            field.setPlaceholderText(tr(hint))

    def load(self, kind: str, values: Sequence[float | str]) -> None:
        self.kind.choose(kind)
        self.show_kind()
        for field, value in zip(self.fields, values, strict=False):
            field.setText(value if isinstance(value, str) else self.unit.text(value))

    def value(self) -> Any:
        """None while it is blank."""
        first, second = (field.text() for field in self.fields)
        if self.kind.chosen() == "normal":
            return first if share_of(first) is not None else self.unit.amount(first, self.words)
        ends = [self.unit.amount(text, self.words) for text in (first, second)]
        if ends.count(None) == 1:
            raise JobError(msg("{label}: type both values of its spread.", label=self.words))
        return None if None in ends else ends


class SpreadRows(QtWidgets.QWidget):
    def __init__(self, inputs: Mapping[str, Sequence[str]], changed: Callable[[], None]) -> None:
        """`inputs` are offered under the titles of their sections."""
        super().__init__()
        self.changed = changed
        self.rows: dict[str, _Row] = {}
        entries: dict[str | None, str] = {None: msg("Give an input a spread…")}
        for title, names in inputs.items():
            entries |= {title: title} if title and names else {}
            entries |= {name: input_words(name) for name in names}
        self.adder = Choice("add_spread", entries, msg("It then varies from part to part"), list(entries.values()))
        self.adder.setMaxVisibleItems(_ROWS_SHOWN)
        mark_headings(self.adder, inputs)
        self.adder.activated.connect(lambda _: self._take())
        self.column = QtWidgets.QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 6)
        self.column.addWidget(self.adder)

    def _take(self) -> None:
        name = self.adder.chosen()
        self.adder.choose(None)
        if name in INPUTS:
            # A size that is left at 0 has nothing to scatter about.
            row = self.rows.get(name) or self._add(
                name, "even" if INPUTS[name].low == INPUTS[name].default else "normal", ()
            )
            row.fields[0].setFocus()

    def _add(self, name: str, kind: str, values: Sequence[float | str]) -> _Row:
        def remove() -> None:
            self.remove(name)
            self.changed()

        row = self.rows[name] = _Row(name, self.changed, remove)
        self.column.insertWidget(self.column.count() - 1, row)
        row.load(kind, values)
        return row

    def remove(self, *names: str) -> None:
        for row in (self.rows.pop(name) for name in names if name in self.rows):
            row.hide()
            row.deleteLater()

    def load(self, spread: Spread) -> None:
        self.remove(*(self.rows.keys() - spread.inputs.keys()))
        for name, (kind, own) in spread.inputs.items():
            values = own if isinstance(own, tuple) else (own,)
            if name in self.rows:
                self.rows[name].load(kind, values)
            else:
                self._add(name, kind, values)

    def values(self) -> dict[str, dict[str, Any]]:
        """By the keys of [spread]."""
        found: dict[str, dict[str, Any]] = {kind: {} for kind in KINDS}
        for name, row in self.rows.items():
            if (value := row.value()) is not None:
                found[row.kind.chosen()][name] = value
        return found
