"""Which columns of a table hold the coordinates."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import dataclass
from flankmap.core.base.errors import PointsError
from flankmap.core.base.records import Json
from flankmap.core.languages.message import msg, plural
from flankmap.core.points.cloud import UNITS

_UNIT_WORDS = {
    "mm": "mm мм millimeter millimeters millimetre millimetres",
    "m": "m м meter meters metre metres",
    "cm": "cm см",
    "um": "um μm мкм micron microns micrometer mikrometer",
    "inch": 'in inch inches zoll дюйм дюймы "',
    "deg": "deg degree degrees grad град градусы °",
    "rad": "rad radian radians рад",
}
UNIT_OF = {word: name for name, words in _UNIT_WORDS.items() for word in words.split()}
_ROLE_WORDS = {
    "x": "x х",
    "y": "y у",
    "z": "z з height höhe hoehe высота",
    "r": "r rho ρ radius радиус",
    "angle": "angle a phi φ theta θ winkel polarwinkel угол фи",
}
_ROLE_OF = {word: role for role, words in _ROLE_WORDS.items() for word in words.split()}
_MEASURED = r"act(ual)?|meas(ured)?|ist(wert)?|mess(wert)?|gemessen|изм\w*|факт\w*"
_NEUTRAL = r"coord\w*|koord\w*|коорд\w*|pos\w*|points?|punkt|точк\w|values?|wert|axis|achse|ось|polar|полярный|в|\d"
_ENOUGH_ROWS = 10
"""In fewer rows, a column may be whole or ascending by chance."""
_UNIT_LENGTH = 0.02
"""How far the length of a rounded normal may lie from 1."""
_FULL_TURN = 2 * np.pi + 1e-3
"""In radians, rounded up. Larger angles can only be degrees."""
_SETTLE = msg('Name the columns with [measurement] columns, such as "- x y z".')


@dataclass(frozen=True)
class Column:
    index: int
    unit: str | None = None


Columns = dict[str, Column]
"""By role: x and y, or r and angle, and z unless the points are a plane section."""


def _words(heading: str) -> list[str]:
    heading = re.sub(r"(?<=[a-zа-я])(?=[XYZ]\b)|(?<=\b[XYZ])(?=[A-Za-z]{2})", " ", heading)
    return re.findall(r'[^\W\d_]+|\d|°|"', unicodedata.normalize("NFKC", heading).casefold())


def unit_in(heading: str) -> str | None:
    """The unit that a heading such as "X in mm" ends with."""
    words = _words(heading)
    return UNIT_OF.get(words[-1]) if words else None


def _role(heading: str) -> tuple[str, bool] | None:
    """A heading's role, and whether it says that the values are measured."""
    words = [word for word in _words(heading) if word not in UNIT_OF and not re.fullmatch(_NEUTRAL, word)]
    plain = [word for word in words if not re.fullmatch(_MEASURED, word)]
    return (_ROLE_OF[plain[0]], plain != words) if len(plain) == 1 and plain[0] in _ROLE_OF else None


def from_headings(headings: Sequence[str]) -> Columns | None:
    """The coordinate columns that a header line names, or None if it is no such line."""
    roles = {index: role for index, heading in enumerate(headings) if (role := _role(heading))}
    names = {name for name, _ in roles.values()}
    wanted = next((pair for pair in (("x", "y"), ("r", "angle")) if names >= set(pair)), None)
    if wanted is None:
        return None
    columns = {}
    for name in [*wanted, *({"z"} & names)]:
        found = [index for index, role in roles.items() if role == (name, True)]
        found = found or [index for index, role in roles.items() if role[0] == name]
        if len(found) > 1:
            raise PointsError(
                msg(
                    "columns {first} and {second} are both headed {name}. {settle}",
                    first=found[0] + 1,
                    second=found[1] + 1,
                    name=name,
                    settle=_SETTLE,
                )
            )
        columns[name] = Column(found[0], unit_in(headings[found[0]]))
    return columns


def checked_option(value: Json) -> str:
    """The `columns` key: a word for each column in turn."""
    if isinstance(value, list | tuple):
        value = " ".join(map(str, value))
    if not isinstance(value, str) or (value.strip() and from_option(value) is None):
        raise ValueError(msg('must name the columns in turn, with - for one to skip: "- x y z" or "r angle z"'))
    return value.strip()


def from_option(option: str) -> Columns | None:
    try:
        return from_headings(re.split(r"[\s,;]+", option.strip()))
    except PointsError:
        return None


def is_whole(values: Array) -> bool:
    return all(bool((np.rint(part) == part).all()) for part in (values[:100], values))


def from_values(table: Array, numeric: Sequence[int]) -> Columns:
    """The coordinate columns of a table without a header; an error where the values leave it open."""
    columns = list(numeric)
    whole = {index: is_whole(table[:, index]) for index in columns}

    def counts(index: int) -> bool:
        return whole[index] and len(table) > 2 and bool((np.diff(table[:, index]) == 1).all())

    if len(columns) == 3 and counts(columns[0]) and len(table) >= _ENOUGH_ROWS:
        raise PointsError(msg("its first column counts up, so it may be a point number or x. {settle}", settle=_SETTLE))
    while len(columns) > 3 and whole[columns[0]] and (counts(columns[0]) or _is_label(table, columns, whole)):
        columns.pop(0)
    rest = columns[3:]
    while rest:
        if len(rest) >= 3 and _are_normals(table[:, rest[:3]]):
            rest = rest[3:]
        elif whole[rest[0]] or np.ptp(table[:, rest[0]]) == 0 or np.abs(table[:, rest[0]] - 0.5).max() <= 0.5:
            rest = rest[1:]
        else:
            raise PointsError(
                plural(
                    "it has {count} column of numbers and no header to tell x, y and z. {settle}",
                    "it has {count} columns of numbers and no header to tell x, y and z. {settle}",
                    len(numeric),
                    settle=_SETTLE,
                )
            )
    if len(columns) > 3 and (_are_normals(table[:, columns[:3]]) and not _are_normals(table[:, columns[3:6]])):
        raise PointsError(
            msg("its first three columns look like normals, not like coordinates. {settle}", settle=_SETTLE)
        )
    if len(columns) > 3 and whole[columns[0]] and not whole[columns[1]] and len(table) >= _ENOUGH_ROWS:
        raise PointsError(
            msg("its first column holds whole numbers, so it may be a label or x. {settle}", settle=_SETTLE)
        )
    return {role: Column(index) for role, index in zip("xyz", columns, strict=False)}


def _is_label(table: Array, columns: list[int], whole: dict[int, bool]) -> bool:
    """Whole numbers in front, where the three columns after them cannot be y, z and an attribute."""
    following = columns[1:4]
    if len(columns) >= 6 and _are_normals(table[:, columns[3:6]]):
        return False
    if all(whole[index] for index in columns[:2]):
        return len(columns) > 4 and not whole[columns[4]] and not whole[columns[2]]
    ascending = len(table) >= _ENOUGH_ROWS and bool((np.diff(table[:, columns[0]]) > 0).all())
    return ascending or not any(whole[index] for index in following)


def _are_normals(values: Array) -> bool:
    size = np.linalg.norm(values, axis=1)
    return values.shape[1] == 3 and bool(((np.abs(size - 1) < _UNIT_LENGTH) | (size == 0)).all())


def coordinates(table: Array, columns: Columns) -> tuple[Array, str | None]:
    """(n, 3) points, and their unit if the header gave one."""
    lengths = {role: column for role, column in columns.items() if role != "angle"}
    units = sorted({column.unit for column in lengths.values() if column.unit in UNITS}, key=str)
    values = {role: table[:, column.index] for role, column in columns.items()}
    in_order = [columns[axis].index for axis in "xyz" if axis in columns] == [0, 1, 2]
    if in_order and table.shape[1] == 3 and len(units) < 2:
        return table, units[0] if units else None
    if len(units) > 1:
        if any(column.unit not in UNITS for column in lengths.values()):
            raise PointsError(msg("its columns have different units, and one has none. Put the unit in each heading."))
        values |= {role: values[role] * UNITS[str(column.unit)] for role, column in lengths.items()}
        units = ["mm"]
    if "angle" in columns:
        unit, angle = columns["angle"].unit, values["angle"]
        if unit is None and np.abs(angle).max() <= _FULL_TURN:
            raise PointsError(
                msg(
                    'its angles may be degrees or radians. Say which with [measurement] columns: "r angle_deg z" '
                    'or "r angle_rad z".'
                )
            )
        angle = angle if unit == "rad" else np.radians(angle)
        values |= {"x": values["r"] * np.cos(angle), "y": values["r"] * np.sin(angle)}
    points = np.column_stack([values["x"], values["y"], values["z"] if "z" in values else np.zeros(len(table))])
    return points, units[0] if units else None
