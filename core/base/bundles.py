"""Classes that only hold values on their way through the core."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

Held = TypeVar("Held")


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def bundle(kind: type[Held]) -> type[Held]:
    """A dataclass that is compared by identity, and that mypy alone keeps frozen.

    Python compiles each method of a dataclass at every start, and a frozen one has six. Together they took a twelfth of
    a large inspection's time. What users may hold, and what is compared by value, stays a frozen dataclass.
    """
    return dataclass(kind, repr=False, eq=False)
