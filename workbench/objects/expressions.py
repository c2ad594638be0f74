"""Properties that FreeCAD's expressions set."""

from collections.abc import Callable
from typing import Any

from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg
from flankmap.workbench.objects.base import Obj

_LONGEST_CHAIN = 5
"""Of expressions that each use a size which is worked out from the one before."""


def expressions_of(obj: Obj) -> dict[str, str]:
    """By property."""
    return {path.lstrip("."): text for path, text in obj.ExpressionEngine}


def bare(value: Any) -> Any:
    """A quantity in mm or degrees; anything else as it is."""
    return getattr(value, "Value", value)


def settle(obj: Obj, work_out: Callable[[], None]) -> None:
    """Call `work_out` until the object's lengths, angles and other real numbers agree with their expressions.

    FreeCAD evaluates those before a recompute, when the sizes that are worked out still have their old values.
    """
    bound = {
        name: text for name, text in expressions_of(obj).items() if isinstance(bare(getattr(obj, name, None)), float)
    }
    values = {name: bare(obj.evalExpression(text)) for name, text in bound.items()}
    for _ in range(_LONGEST_CHAIN):
        work_out()
        earlier, values = values, {name: bare(obj.evalExpression(text)) for name, text in bound.items()}
        behind = [name for name in bound if values[name] != earlier[name]]
        if not behind:
            return
        for name in behind:
            setattr(obj, name, values[name])
    raise JobError(
        msg("The expression of {name} in {label} depends on its own value. Change it.", name=behind[0], label=obj.Label)
    )
