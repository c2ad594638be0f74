"""A job's table as properties of an object.

A key that the user left open still shows the value it was worked out to. The property `Automatic` records
those shown values: a property counts as the user's once it differs from its record, or has an expression.
"""

import json
import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flankmap.core.base.errors import JobError
from flankmap.core.base.keys import Key, Table
from flankmap.core.base.quantities import with_quotes
from flankmap.core.job.toml_limits import check_nesting
from flankmap.core.job.toml_text import literal
from flankmap.workbench.objects.base import HIDDEN, OUTPUT, Obj, add
from flankmap.workbench.objects.entries import bound_entries
from flankmap.workbench.objects.expressions import bare, expressions_of

AUTOMATIC = "automatic"
_KINDS = {
    "integer": "Integer",
    "flag": "Bool",
    "choice": "Enumeration",
    "text": "String",
    "other": "String",
}
_BLANKS = {"number": 0.0, "integer": 0, "flag": False, "choice": AUTOMATIC, "text": "", "other": ""}


def as_text(value: Any) -> str:
    """A value as a job file writes it, but text without quotes."""
    return value if isinstance(value, str) else literal(value)


def from_text(text: str) -> Any:
    try:
        check_nesting(text, "")
        return tomllib.loads(f"value = {with_quotes(text)}")["value"]
    except (tomllib.TOMLDecodeError, JobError):
        return text.strip() or None


def _property_kind(key: Key) -> str:
    if key.kind != "number":
        return _KINDS[key.kind]
    if key.unit == "mm":
        return "Length" if key.low >= 0 else "Distance"
    return "Angle" if key.unit == "°" else "Float"


def _offer(obj: Obj, name: str, choices: list[str]) -> None:
    """An older document has stored the choices of its time."""
    stored = obj.getEnumerationsOfProperty(name)
    if added := [choice for choice in choices if choice not in stored]:
        chosen = getattr(obj, name)
        setattr(obj, name, [*stored, *added])
        setattr(obj, name, chosen)


@dataclass(frozen=True)
class TableProperties:
    table: type[Table]
    group: str
    without: tuple[str, ...] = ()
    prefix: str = ""

    @property
    def schema(self) -> dict[str, Key]:
        return {name: key for name, key in self.table.schema().items() if name not in self.without}

    def name(self, key_name: str) -> str:
        return self.prefix + key_name.title().replace("_", "")

    def declare(self, obj: Obj) -> None:
        _DECLARED.add(self)
        add(
            obj,
            "String",
            "Automatic",
            "Base",
            "The values that were worked out, not typed",
            "{}",
            HIDDEN | OUTPUT,
        )
        for name, key in self.schema.items():
            kind = _property_kind(key)
            tip = f"{key.help} [{key.unit}]" if kind == "Float" and key.unit else key.help
            choices = list(key.choices) if key.kind == "choice" else None
            if choices is not None and key.default is None:
                choices.insert(0, AUTOMATIC)
            if add(obj, kind, self.name(name), self.group, tip, choices):
                self.write(obj, {name: None})
            elif choices is not None:
                _offer(obj, self.name(name), choices)

    def read(self, obj: Obj) -> dict[str, Any]:
        """The values that the user set, by field name; None for the others."""
        record, bound, values = json.loads(obj.Automatic), expressions_of(obj), {}
        for name, key in self.schema.items():
            value = bare(getattr(obj, self.name(name)))
            shown = None if self.name(name) in bound else record.get(self.name(name))
            untouched = value == shown or (isinstance(shown, float) and math.isclose(value, shown, rel_tol=1e-12))
            # Zero is the property editor's way of saying "work it out".
            blank = value == _BLANKS[key.kind] and (isinstance(value, str) or key.low > 0)
            values[name] = None if untouched or blank else from_text(value) if key.kind == "other" else value
        return values

    def build(self, obj: Obj, **more: Any) -> Any:
        return self.table(**self.read(obj), **more)

    def write(self, obj: Obj, values: Mapping[str, Any], worked_out: Mapping[str, Any] | None = None) -> None:
        """Set keys; one that is None is left to FlankMap, and shows its value from `worked_out`.

        Another value takes the place of an expression, which would otherwise overwrite it. A recompute never does that.
        """
        record, bound = json.loads(obj.Automatic), expressions_of(obj)
        for name, value in values.items():
            key, prop = self.schema[name], self.name(name)
            shown = value if value is not None else (worked_out or {}).get(name, key.default)
            shown = _BLANKS[key.kind] if shown is None else as_text(shown) if key.kind == "other" else shown
            record.pop(prop, None)
            differs = bare(getattr(obj, prop)) != shown
            if prop in bound:
                if not differs or "Recompute" in obj.State:
                    continue
                obj.setExpression(prop, None)
            if differs:
                setattr(obj, prop, shown)
            for entry in bound_entries(obj, prop) if key.kind == "other" and "Recompute" not in obj.State else ():
                if not entry.agrees(obj, from_text(getattr(obj, prop))):
                    obj.setExpression(entry.name, None)
            if value is None and key.default is None:
                record[prop] = shown
        if record != json.loads(obj.Automatic):
            obj.Automatic = json.dumps(record)

    def follow_entries(self, obj: Obj) -> None:
        """Take the numbers that expressions set into the tables that hold them."""
        for prop in (self.name(name) for name, key in self.schema.items() if key.kind == "other"):
            for entry in bound_entries(obj, prop):
                if isinstance(table := from_text(getattr(obj, prop)), dict) and not entry.agrees(obj, table):
                    entry.put(obj, table)
                    setattr(obj, prop, as_text(table))

    def assign(self, obj: Obj, table: Table, worked_out: Mapping[str, Any] | None = None) -> None:
        self.write(obj, {name: getattr(table, name) for name in self.schema}, worked_out)


_DECLARED: set[TableProperties] = set()


def property_of(obj: Obj, name: str, key: Key) -> str | None:
    """The property in which an object holds a key, if it does."""
    names = (table.name(name) for table in _DECLARED if table.schema.get(name) is key)
    return next((own for own in names if hasattr(obj, own)), None)
