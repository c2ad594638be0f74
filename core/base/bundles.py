"""Dataclasses that cost little at start.

Python compiles each method of each dataclass at every start. For the hundred that an inspection loads, that took a
twentieth of the time for a million points. These share their methods, and are dataclasses in every other way.
"""

import dataclasses
import inspect
from collections.abc import Callable
from dataclasses import MISSING, field, fields
from typing import Any, TypeVar, dataclass_transform

Held = TypeVar("Held")


@dataclass_transform(field_specifiers=(field,))
def dataclass(*, frozen: bool = False, kw_only: bool = False, eq: bool = True) -> Callable[[type[Held]], type[Held]]:
    """As Python's own."""

    def make(kind: Any) -> Any:
        # Without a docstring, Python would spell one out of the signature.
        kind.__doc__ = kind.__doc__ or kind.__name__
        dataclasses.dataclass(kind, init=False, repr=False, eq=False, frozen=frozen, kw_only=kw_only)
        methods = {"__init__": _initialiser(kind), "__repr__": _spelled, "__signature__": _Signature()}
        for name, method in (methods | (_comparison(kind, frozen) if eq else {})).items():
            if name not in vars(kind):
                setattr(kind, name, method)
        return kind

    return make


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def bundle(kind: type[Held]) -> type[Held]:
    """A class that only carries values through the core. It is compared by identity, and mypy alone keeps it frozen."""
    return dataclass(eq=False)(kind)


class _Signature:
    """For `help` and for the errors of a wrong call, so it is worked out only then."""

    def __get__(self, instance: object, kind: Any) -> inspect.Signature:
        def parameter(own: dataclasses.Field[Any]) -> inspect.Parameter:
            way = inspect.Parameter.KEYWORD_ONLY if own.kw_only else inspect.Parameter.POSITIONAL_OR_KEYWORD
            default = own.default if own.default_factory is MISSING else own.default_factory()
            default = inspect.Parameter.empty if default is MISSING else default
            return inspect.Parameter(own.name, way, default=default, annotation=own.type)

        return inspect.Signature(sorted((parameter(own) for own in fields(kind) if own.init), key=lambda own: own.kind))


def _initialiser(kind: Any) -> Callable[..., None]:
    taken = [own for own in fields(kind) if own.init]
    defaults = {own.name: own.default for own in taken}
    positional = [own.name for own in taken if not own.kw_only]
    factories = [(own.name, own.default_factory) for own in taken if own.default_factory is not MISSING]
    required = {own.name for own in taken if own.default is MISSING and own.default_factory is MISSING}
    checked = hasattr(kind, "__post_init__")

    def initialise(self: Any, /, *values: object, **named: object) -> None:
        given = dict(zip(positional, values, strict=False), **named) if values else named
        own = defaults | given
        if len(given) != len(values) + len(named) or len(own) != len(defaults) or not given.keys() >= required:
            try:
                kind.__signature__.bind(*values, **named)
            except TypeError as error:
                raise TypeError(f"{kind.__name__}(): {error}") from None
        for name, factory in factories:
            if name not in given:
                own[name] = factory()
        self.__dict__.update(own)
        if checked:
            self.__post_init__()

    return initialise


def _comparison(kind: Any, frozen: bool) -> dict[str, object]:
    names = [own.name for own in fields(kind) if own.compare]

    def values(self: object) -> tuple[object, ...]:
        return tuple(map(self.__dict__.__getitem__, names))

    def equal(self: object, other: object) -> Any:
        return values(self) == values(other) if type(other) is type(self) else NotImplemented

    return {"__eq__": equal, "__hash__": (lambda self: hash(values(self))) if frozen else None}


def _spelled(self: Any) -> str:
    shown = (f"{own.name}={getattr(self, own.name, MISSING)!r}" for own in fields(self) if own.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"
