"""Typed keys of a job's tables.

A table is a frozen dataclass whose fields are declared with the functions here. The one declaration
checks job files and Python arguments, and lays out FreeCAD's properties and task panels.
"""

import dataclasses
import math
import numbers
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, ClassVar, Literal, Self, TypeVar, dataclass_transform

from flankmap.core.base.bundles import bundle, dataclass
from flankmap.core.base.errors import JobError
from flankmap.core.base.quantities import in_unit
from flankmap.core.base.records import Json
from flankmap.core.languages.message import Message, Template, msg

Kind = Literal["number", "integer", "flag", "choice", "text", "other"]
Declared = TypeVar("Declared")
Field = Any
"""A declaration stands in for its key's value, whatever the type, as `dataclasses.field` does."""

LEAST_MICROMETRES = 0.5
"""Nobody specifies nanometres on a gear: a smaller value in µm was typed in mm."""
_ZERO = 1e-9
"""A smaller number is taken as 0."""
_LIKENESS = 0.5
"""A known name is offered in place of an unknown one from this share of matching letters on."""
_LONGEST_TEXT = 1000
"""Characters. Designations are matched by patterns, whose work grows faster than the text."""
_LONGEST_LIST = 10_000
"""Entries: more than the faces of any part that is inspected."""
_SHOWN = 80
"""Characters of a wrong value that an error repeats."""
_QUOTED_NUMBER = re.compile(r"(?![-+]?[1-9]\d{0,2},\d{3}$)[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
"""With a decimal point or comma, but not like 1,250, whose comma may mark thousands."""

_UNITS: dict[str, str] = {
    unit: unit
    for unit in (
        *(msg("mm"), msg("µm"), msg("1/in"), msg("min"), msg("m/min")),
        *(msg("N"), msg("N·m"), msg("N/mm²"), msg("N/µm"), msg("N·m/mrad"), msg("µrad/(N·m)")),
    )
}


@bundle
class Key:
    """What one key holds. A default of None means that the value follows from other keys."""

    kind: Kind
    label: str
    help: str
    default: Json = None
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    convert: Callable[[Json], object] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "unit", _UNITS.get(self.unit, self.unit))

    def checked(self, value: Json) -> Json:
        """The value in its plain form. A ValueError says what was expected, in words that follow the key's name."""
        if isinstance(value, str) and self.kind != "other" and len(value) > _LONGEST_TEXT:
            raise ValueError(msg("must have at most {most} characters", most=_LONGEST_TEXT))
        if self.convert is not None:
            check_entries(value, _LONGEST_LIST)
            return self.convert(value)
        if self.kind == "flag":
            if isinstance(value, str):
                value = {"true": True, "false": False}.get(value.strip().lower())
            if not isinstance(value, bool):
                raise ValueError(msg("must be true or false"))
            return value
        if self.kind in ("text", "choice"):
            if not isinstance(value, str):
                raise ValueError(msg("must be text in quotes"))
            return self._choice(value) if self.kind == "choice" else value.strip()
        return self._number(value)

    def _choice(self, value: str) -> str:
        for option in self.choices:
            if _spelling(option) == _spelling(value):
                return option
        raise ValueError(msg("must be one of {choices}", choices=quoted(self.choices)))

    def _number(self, value: Json) -> float:
        value = in_unit(unquoted(value), self.unit)
        if isinstance(value, int) and abs(value) > sys.float_info.max:
            raise ValueError(self._range())
        if not is_number(value) and self.unit in ("mm", "µm"):
            raise ValueError(msg('must be a number with a decimal point, or a length such as "0.75 in" or "12 µm"'))
        if not is_number(value):
            raise ValueError(msg("must be a number with a decimal point"))
        number = float(value)
        if self.kind == "integer" and number != int(number):
            raise ValueError(msg("must be a whole number"))
        if not self.low <= number <= self.high:
            raise ValueError(self._range())
        if self.unit == "µm" and 0 < abs(number) < LEAST_MICROMETRES:
            raise ValueError(
                msg("is in µm, so write {meant} for {typed} mm", meant=f"{number * 1000:g}", typed=f"{number:g}")
            )
        if self.kind == "integer":
            return int(number)
        return 0.0 if abs(number) < _ZERO else number

    def _range(self) -> Message:
        if self.unit:
            return msg("must be from {low:g} to {high:g} {unit}", low=self.low, high=self.high, unit=self.unit)
        return msg("must be from {low:g} to {high:g}", low=self.low, high=self.high)


def is_number(value: object) -> bool:
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        return False
    try:
        return math.isfinite(value)
    except OverflowError:
        return False


def unquoted(value: Json, depth: int = 2) -> Json:
    """The value with numbers in place of texts that spell one, also inside its lists and tables."""
    if isinstance(value, str):
        word = value.strip().replace("\N{MINUS SIGN}", "-")
        if len(word) > _SHOWN or not _QUOTED_NUMBER.fullmatch(word):
            return value
        return int(word) if word.lstrip("+-").isdigit() else float(word.replace(",", "."))
    if depth and isinstance(value, list | tuple):
        return [unquoted(entry, depth - 1) for entry in value]
    if depth and isinstance(value, Mapping):
        return {name: unquoted(entry, depth - 1) for name, entry in value.items()}
    return value


def check_entries(value: Json, most: int) -> None:
    if isinstance(value, list | tuple | Mapping) and len(value) > most:
        raise ValueError(msg("must have at most {most} entries", most=most))


def shown(value: object) -> str:
    """A wrong value, short enough for its error."""
    try:
        spelled = repr(value)
    except (ValueError, RecursionError):
        return "…"
    return spelled if len(spelled) <= _SHOWN else f"{spelled[:_SHOWN]}…"


def quoted(names: Iterable[str]) -> str:
    """Words that the user must type, for a message. They are never translated."""
    return ", ".join(f'"{name}"' for name in names)


def _spelling(text: str) -> str:
    return "".join(letter for letter in text.casefold() if letter not in " _")


def _field(key: Key) -> Field:
    # The catalogues take each key's label and help from its declaration.
    for name, text in (("label", key.label), ("help", key.help)):
        if not isinstance(text, Message):
            object.__setattr__(key, name, Message(Template(text, None, {})))
    return dataclasses.field(default=key.default, metadata={"key": key})


def number(label: str, help: str, unit: str, low: float, high: float, default: float | None = None) -> Field:
    return _field(Key("number", label, help, default, unit, low, high))


def length(label: str, help: str, default: float | None = None, low: float = 1e-3) -> Field:
    return number(label, help, "mm", low, 1e5, default)


def integer(label: str, help: str, low: int, high: int, default: int | None = None) -> Field:
    return _field(Key("integer", label, help, default, "", low, high))


def flag(label: str, help: str, default: bool | None = None) -> Field:
    return _field(Key("flag", label, help, default))


def choice(label: str, help: str, choices: Iterable[str], default: str | None = None) -> Field:
    return _field(Key("choice", label, help, default, choices=tuple(choices)))


def text(label: str, help: str) -> Field:
    return _field(Key("text", label, help, ""))


def other(label: str, help: str, convert: Callable[[Json], object], default: Json = None) -> Field:
    return _field(Key("other", label, help, default, convert=convert))


def unknown(name: str, known: Iterable[str], what: str) -> JobError:
    """The error for a name that is not among the known ones, with the nearest of them. `what` is a message."""
    import difflib

    names, name = list(known), name[:_SHOWN]
    if near := difflib.get_close_matches(name, names, n=1, cutoff=_LIKENESS):
        return JobError(msg('Unknown {what} "{name}". Did you mean "{near}"?', what=what, name=name, near=near[0]))
    return JobError(msg('Unknown {what} "{name}". Known are: {known}.', what=what, name=name, known=quoted(names)))


@dataclass_transform(kw_only_default=True, frozen_default=True)
def declared(kind: type[Declared]) -> type[Declared]:
    """Makes a table's keys its fields."""
    return dataclass(frozen=True, kw_only=True)(kind)


@declared
class Table:
    """One table of a job, checked on construction."""

    table: ClassVar[str]

    def __post_init__(self) -> None:
        for name, key in self.schema().items():
            value = getattr(self, name)
            if value is key.default:
                # Most keys are, and a drawn lot makes thousands of tables.
                continue
            try:
                object.__setattr__(self, name, key.default if value is None else key.checked(value))
            except ValueError as error:
                raise JobError(
                    msg(
                        "[{table}] {key} {rule}; it is {value}.",
                        table=self.table,
                        key=name.rstrip("_"),
                        rule=error,
                        value=shown(value),
                    )
                ) from None

    @classmethod
    @cache
    def schema(cls) -> Mapping[str, Key]:
        """The keys by field name. A field ends in _ where its key is a Python keyword."""
        return {field.name: field.metadata["key"] for field in dataclasses.fields(cls)}

    @classmethod
    def from_mapping(cls, values: Mapping[str, Json]) -> Self:
        fields = {name.rstrip("_"): name for name in cls.schema()}
        for name in values:
            if name not in fields:
                raise unknown(name, fields, msg("key in [{table}]:", table=cls.table))
        return cls(**{fields[name]: value for name, value in values.items()})

    def to_mapping(self) -> dict[str, Json]:
        """The keys that differ from their defaults, as a job file spells them."""
        return {
            name.rstrip("_"): getattr(self, name)
            for name, key in self.schema().items()
            if getattr(self, name) != key.default
        }
