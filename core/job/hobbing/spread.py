"""The table of what varies from part to part."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.base.records import Json
from flankmap.core.job.hobbing.cutting import Cutting, Force
from flankmap.core.job.hobbing.hob import Hob
from flankmap.core.job.hobbing.machine import Machine
from flankmap.core.job.hobbing.workpiece import Blank, Shaft
from flankmap.core.languages.message import joined, msg

_KEYS = {
    f"{table.table}.{name}": key
    for table in (Blank, Hob, Cutting, Machine, Shaft, Force)
    for name, key in table.schema().items()
}
INPUTS = {name: key for name, key in _KEYS.items() if key.kind == "number"}
"""The keys that can have a spread, by names such as "blank.head_offset"."""


def _leaders() -> Iterator[tuple[str, str]]:
    leader = ""
    for name, key in _KEYS.items():
        if key.label.startswith("…"):
            yield name, leader
        else:
            leader = name


LEADERS = dict(_leaders())
"""For each key with a label such as "…phase", the one that it says more about."""
PHASES = {name: size for name, size in LEADERS.items() if _KEYS[name].unit == "°" and _KEYS[name].high == 360}
"""Those of them that are the phase of an error."""
WEAR, PLACE, RANDOM_PHASES = "hob.wear", "cutting.place_in_lot", "spread.random_phases"
"""The spreads that are not typed as a range."""
KINDS = ("normal", "even", "drift")
_PERCENT = re.compile(r"\s*(\d{1,3}(?:[.,]\d{1,6})?)\s*%\s*", re.ASCII)

Entry = TypeVar("Entry")


def input_words(name: str) -> str:
    """A label such as "…phase" is preceded by the one that it continues."""
    return joined(" ", [_KEYS[own].label for own in (LEADERS.get(name), name) if own])


def share_of(deviation: float | str) -> float | None:
    """Of a standard deviation that is given like "5 %"."""
    match = _PERCENT.fullmatch(deviation) if isinstance(deviation, str) else None
    return None if match is None else float(match[1].replace(",", ".")) / 100


def _deviation(key: keys.Key, value: Json) -> float | str:
    if (share := share_of(value)) is not None:
        return f"{100 * share:g} %"
    return float(replace(key, low=0, high=key.high - key.low).checked(value))


def _ends(key: keys.Key, value: Json) -> tuple[float, float]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(msg("must be two values, such as {example}", example="[0, 10]"))
    return key.checked(value[0]), key.checked(value[1])


def _entries(kind: str, convert: Callable[[keys.Key, Json], Entry], value: Json) -> dict[str, Entry] | None:
    if not isinstance(value, Mapping):
        example = "{ cutting.infeed = 3 }" if kind == "normal" else "{ blank.head_offset = [0, 10] }"
        raise ValueError(msg("must name inputs with their values, such as {example}", example=example))
    flat: dict[str, Json] = {}
    for name, own in value.items():
        # TOML reads a dotted name as a table within a table.
        flat |= {f"{name}.{key}": entry for key, entry in own.items()} if isinstance(own, Mapping) else {name: own}
    entries = {}
    for name, own in flat.items():
        if name not in INPUTS:
            raise keys.unknown(str(name), INPUTS, msg("input for a spread:"))
        try:
            entries[name] = convert(INPUTS[name], own)
        except ValueError as error:
            rule = msg(
                "[{table}] {key} {rule}; it is {value}.",
                table="spread",
                key=f"{kind}.{name}",
                rule=error,
                value=keys.shown(own),
            )
            raise JobError(rule) from None
    return entries or None


@keys.declared
class Spread(keys.Table):
    """How the inputs of the hobbing vary over a lot."""

    table = "spread"

    parts: int = keys.integer("Parts", "How many are drawn", 50, 10_000, 500)
    seed: int = keys.integer("Seed", "The same seed draws the same parts", 0, 10**9, 1)
    normal: dict[str, float | str] | None = keys.other(
        "Normal spreads",
        'Inputs that scatter about their values, each with its standard deviation or a share such as "5 %"',
        partial(_entries, "normal", _deviation),
    )
    even: dict[str, tuple[float, float]] | None = keys.other(
        "Even spreads", "Inputs that lie anywhere between two values", partial(_entries, "even", _ends)
    )
    drift: dict[str, tuple[float, float]] | None = keys.other(
        "Drift",
        "Inputs that go from one value at the first part to another at the last",
        partial(_entries, "drift", _ends),
    )
    random_phases: str = keys.choice(
        "Random phases", "Whose errors point anywhere from part to part", ("blank", "all", "none"), "blank"
    )
    change_hob_at: float | None = keys.number(
        "Change hob at",
        "The share of its life at which the hob is changed; no wear over the lot if left out",
        "",
        0.01,
        1,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        names = [name for kind in KINDS for name in getattr(self, kind) or ()]
        names += [WEAR] if self.change_hob_at else []
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise JobError(msg("[spread] varies {name} in two ways. Remove one.", name=twice))

    @property
    def inputs(self) -> dict[str, tuple[str, Json]]:
        """Each input that has a spread, with the kind and the figures of that."""
        return {name: (kind, own) for kind in KINDS for name, own in (getattr(self, kind) or {}).items()}
