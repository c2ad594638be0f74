"""The job's [faces] table."""

import re
from collections.abc import Mapping

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.base.records import Json
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.meaning import Scope
from flankmap.core.job.tolerances import TypedLimit, typed_limit
from flankmap.core.languages.message import msg

IDS = [id for id, meaning in MEANINGS.items() if meaning.scope is Scope.FACE]
TEETH = "teeth"


def _numbers(value: Json) -> tuple[int, ...]:
    entries = value if isinstance(value, list | tuple) else re.split(r"[\s,;]+", str(value).strip())
    found = [re.fullmatch(r"(?:face)?([1-9]\d{0,6})", str(entry), re.IGNORECASE) for entry in entries if entry != ""]
    if not all(found):
        raise ValueError(msg("must list the numbers of faces, such as [3, 9]"))
    return tuple(dict.fromkeys(int(match[1]) for match in found if match))


def _datum(value: Json) -> tuple[int, ...] | str:
    return TEETH if isinstance(value, str) and value.strip().lower() == TEETH else _numbers(value)


def _limits(value: Json) -> dict[str, dict[str, TypedLimit]] | None:
    if not isinstance(value, Mapping) or not all(isinstance(own, Mapping) for own in value.values()):
        raise ValueError(msg("must be a table for each face, such as {example}", example="{ 3 = { form = 5 } }"))
    limits: dict[str, dict[str, TypedLimit]] = {}
    for faces, own in value.items():
        for id in own.keys() - set(IDS):
            raise keys.unknown(id, IDS, msg("limit of a face"))
        for number in _numbers(faces) if own else ():
            limits.setdefault(str(number), {}).update({id: typed_limit(id, limit) for id, limit in own.items()})
    return limits or None


@keys.declared
class Faces(keys.Table):
    """Which faces of a solid are judged, and from which datum."""

    table = "faces"

    select: tuple[int, ...] = keys.other(
        "Faces", "Their numbers; by default all that have points, but for the teeth", _numbers, ()
    )
    datum: tuple[int, ...] | str = keys.other(
        "Datum", 'One face, or several as a common datum, such as two journals; or "teeth"', _datum, ()
    )
    second_datum: tuple[int, ...] = keys.other("Second datum", "It fixes what the first leaves free", _numbers, ())
    limits: dict[str, dict[str, TypedLimit]] | None = keys.other(
        "Limits", "By face, and then by characteristic id", _limits
    )
    edge_margin: float = keys.number("Edge margin", "Points this near an edge are left out", "mm", 0.005, 100, 0.2)
    max_deviation: float = keys.number(
        "Reject beyond", "Points farther from their face are rejected", "µm", 1, 1e5, 300.0
    )
    aligned: bool = keys.flag("Already aligned", "The points lie on the model as they are, so search no pose", False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.second_datum and not self.datum:
            raise JobError(msg("A second datum needs a first. Choose the datum's faces."))
