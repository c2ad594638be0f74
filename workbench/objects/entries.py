"""Expressions for single numbers of a table that one property holds as text, such as the limits.

FreeCAD binds only whole properties. So each such number gets a hidden property, which the text then follows.
"""

import math
from dataclasses import dataclass
from typing import Any

from flankmap.core.base.keys import is_number
from flankmap.workbench.objects.base import HIDDEN, Obj, add
from flankmap.workbench.objects.expressions import expressions_of

ENDS = ("lower", "upper")
_JOINT = "__"


@dataclass(frozen=True)
class Entry:
    holder: str
    """The property with the table."""
    key: str
    end: str = ENDS[1]
    """Which of a limit's two numbers it is. Where the table has a single one, it is that."""

    @property
    def name(self) -> str:
        """Of its own property."""
        return _JOINT.join((self.holder, self.key, self.end))

    def declare(self, obj: Obj) -> None:
        add(obj, "Float", self.name, "Base", "One number of a table, which an expression sets", flags=HIDDEN)

    def _place(self, table: Any) -> tuple[Any, Any] | None:
        """The container of its number, and the index in that."""
        value = table.get(self.key) if isinstance(table, dict) else None
        if isinstance(value, list) and len(value) == len(ENDS):
            return value, ENDS.index(self.end)
        return (table, self.key) if is_number(value) else None

    def agrees(self, obj: Obj, table: Any) -> bool:
        place = self._place(table)
        value: Any = None if place is None else place[0][place[1]]
        return is_number(value) and math.isclose(value, getattr(obj, self.name), abs_tol=1e-9)

    def put(self, obj: Obj, table: Any) -> None:
        if (place := self._place(table)) is not None:
            value = getattr(obj, self.name)
            place[0][place[1]] = int(value) if value.is_integer() else value


def bound_entries(obj: Obj, holder: str) -> list[Entry]:
    return [Entry(*name.split(_JOINT)) for name in expressions_of(obj) if name.startswith(holder + _JOINT)]
