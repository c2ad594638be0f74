"""FreeCAD's expressions in a panel's fields. As in a spreadsheet, one starts with "="."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import FreeCAD

from flankmap.core.base.errors import JobError
from flankmap.core.base.keys import Key, is_number
from flankmap.core.languages.message import msg
from flankmap.workbench.host.language import tr
from flankmap.workbench.objects.expressions import bare, expressions_of
from flankmap.workbench.objects.tables import property_of
from flankmap.workbench.panels.choices import Choice
from flankmap.workbench.panels.form import KeyForm, TypedField

_UNITS = {"mm": FreeCAD.Units.Length, "°": FreeCAD.Units.Angle}
_REFUSALS = (RuntimeError, ValueError, TypeError, ArithmeticError, AttributeError, NameError, LookupError)
"""What FreeCAD's parser and evaluator raise."""


@dataclass(frozen=True)
class _Field:
    widget: Any
    key: Key

    @property
    def expression(self) -> str | None:
        text = "" if isinstance(self.widget, Choice) else self.widget.text().strip()
        return text[1:].strip() if text.startswith("=") else None

    @property
    def numeric(self) -> bool:
        return self.key.kind in ("number", "integer")

    def property_in(self, obj: Any) -> str | None:
        if not obj:
            return None
        if (entry := getattr(self.widget, "entry", None)) is not None:
            return str(entry.name) if hasattr(obj, entry.holder) else None
        return property_of(obj, self.widget.objectName(), self.key)


class Bindings:
    """Keeps an object's expressions in line with the fields of its panel."""

    def __init__(self, document: Any, widget: Any, obj: Any) -> None:
        self.document, self.widget = document, widget
        self.bound: dict[str, str] = {}
        """By property, as typed. FreeCAD keeps its own spelling."""
        stored = expressions_of(obj) if obj else {}
        for field in self._fields() if stored else ():
            if (name := field.property_in(obj)) is None or name not in stored:
                continue
            if isinstance(field.widget, Choice):
                field.widget.setEnabled(False)
                tip = msg("It follows {expression}. Change that in the property editor", expression=stored[name])
                field.widget.setToolTip(tr(tip))
            else:
                self.bound[name] = stored[name]
                field.widget.setText(f"={stored[name]}")
                field.widget.setCursorPosition(0)
                field.widget.show_value(bare(getattr(obj, name)))

    def _fields(self) -> Iterator[_Field]:
        for form in self.widget.findChildren(KeyForm):
            yield from (_Field(own, form.schema[name]) for name, own in form.fields.items() if isinstance(own, Choice))
        yield from (_Field(own, own.key) for own in self.widget.findChildren(TypedField))

    def update(self, obj: Any) -> None:
        """Work out what is typed, and bind it if there is an object yet. A field without "=" loses its expression."""
        fields = list(self._fields())
        typed = [field for field in fields if field.expression is not None]
        words = set(re.findall(r"\w+", " ".join(field.expression or "" for field in typed)))
        for field in fields if typed or self.bound else ():
            if field in typed or (name := field.property_in(obj)) is None:
                continue
            self._unbind(obj, name)
            # An expression that names another field means what is typed there.
            if name in words and field.numeric:
                value = field.widget.chosen() if isinstance(field.widget, Choice) else field.widget.number()
                if value is not None:
                    _set(obj, name, field, value)
        # Each round settles one more link of a chain of expressions.
        for _ in typed:
            for field in typed:
                self._bind(field, obj)

    def _unbind(self, obj: Any, name: str | None) -> None:
        if name is not None and self.bound.pop(name, None) is not None:
            obj.setExpression(name, None)

    def _bind(self, field: _Field, obj: Any) -> None:
        name, text = field.property_in(obj), field.expression or ""
        field.widget.show_value(None)
        try:
            value = _evaluated(field, obj or next(iter(self.document.Objects), None))
        except JobError:
            if field.numeric or self.bound.get(name or "") == text:
                raise
            # A name may well start with "=".
            self._unbind(obj, name)
            return
        if obj and name is None:
            raise JobError(msg("{label} cannot keep an expression. Type its value.", label=field.key.label))
        if name is not None:
            if field.widget.entry is not None:
                field.widget.entry.declare(obj)
            if self.bound.get(name) != text or name not in expressions_of(obj):
                try:
                    obj.setExpression(name, text)
                except _REFUSALS as error:
                    raise _refused(field, error) from None
                self.bound[name] = text
            _set(obj, name, field, value)
        field.widget.show_value(value)


def _set(obj: Any, name: str, field: _Field, value: Any) -> None:
    try:
        checked = field.key.checked(value) if field.numeric else value
    except ValueError:
        # The table refuses it, in its own words.
        return
    if bare(getattr(obj, name)) != checked:
        setattr(obj, name, checked)


def _refused(field: _Field, reason: object) -> JobError:
    detail = next(iter(getattr(reason, "args", ())), reason)
    detail = detail.get("sErrMsg", "") if isinstance(detail, dict) else detail
    return JobError(
        msg(
            '{label}: FreeCAD cannot work out "={expression}". {reason}',
            label=field.key.label,
            expression=field.expression,
            reason=str(detail).partition("\n")[0],
        )
    )


def _evaluated(field: _Field, owner: Any) -> Any:
    """The value as its property would take it."""
    if owner is None:
        raise _refused(field, "")
    try:
        value = owner.evalExpression(field.expression)
    except _REFUSALS as error:
        raise _refused(field, error) from None
    if not field.numeric and isinstance(value, str):
        return value
    plain = FreeCAD.Units.Unit()
    suits = getattr(value, "Unit", plain) in (plain, _UNITS.get(field.key.unit, plain))
    if field.numeric and is_number(bare(value)) and suits:
        return float(bare(value))
    raise JobError(
        msg(
            "{label}: the expression gives {value}, which has the wrong unit or kind for this field.",
            label=field.key.label,
            value=getattr(value, "UserString", str(value)),
        )
    )
