"""The part panel's fields for modified flanks: for both sides, and for each alone."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from flankmap.core.languages.message import msg
from flankmap.core.parts.modifications import Modifications
from flankmap.workbench.compat import QtWidgets
from flankmap.workbench.panels.base import PlainLabel
from flankmap.workbench.panels.form import KeyForm, section
from flankmap.workbench.panels.number_grids import TopographyGrid

SIDE_TITLES = {"left": msg("Left flanks alone"), "right": msg("Right flanks alone")}
_TABLE = "topography"


class _Fields(QtWidgets.QWidget):
    """On one side an empty field follows both sides, so a typed 0 differs from it."""

    def __init__(self, side: str, values: Mapping[str, Any], changed: Callable[[], None]) -> None:
        super().__init__()
        schema, prefix = Modifications.schema(), side and f"{side}_"
        if side:
            schema = {name: replace(key, default=None) for name, key in schema.items()}
        self.keys = KeyForm(schema, [name for name in schema if name != _TABLE], changed, holder=side.title())
        self.keys.load(values)
        for name, field in self.keys.fields.items():
            field.setObjectName(prefix + name)
        self.grid = TopographyGrid(prefix + _TABLE, schema[_TABLE], changed)
        self.grid.load(values.get(_TABLE))
        self.typed = any(values.get(name) not in (None, key.default) for name, key in schema.items())
        table, layout = QtWidgets.QWidget(), QtWidgets.QVBoxLayout(self)
        inner = QtWidgets.QVBoxLayout(table)
        for own in (layout, inner):
            own.setContentsMargins(0, 0, 0, 0)
        inner.addWidget(PlainLabel(self.grid.legend))
        inner.addWidget(self.grid)
        layout.addWidget(self.keys)
        layout.addWidget(section(schema[_TABLE].label, table, bool(values.get(_TABLE))))

    def values(self) -> dict[str, Any]:
        return self.keys.values() | {_TABLE: self.grid.value()}


class ModificationForms(QtWidgets.QWidget):
    def __init__(self, values: Mapping[str, Any], changed: Callable[[], None]) -> None:
        super().__init__()
        self.both = _Fields("", values, changed)
        own: dict[str, Any] = {
            side: values[side] if isinstance(values.get(side), Mapping) else {} for side in SIDE_TITLES
        }
        self.sides = {side: _Fields(side, own[side], changed) for side in SIDE_TITLES}
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(section(msg("Relief and crowning"), self.both, self.both.typed))
        for side, fields in self.sides.items():
            layout.addWidget(section(SIDE_TITLES[side], fields, fields.typed))

    def values(self) -> dict[str, Any]:
        return self.both.values() | {side: fields.values() for side, fields in self.sides.items()}

    def show_automatic(self, worked_out: Mapping[str, Any]) -> None:
        for fields in (self.both, *self.sides.values()):
            fields.keys.show_automatic(worked_out)
