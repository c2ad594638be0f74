"""The keys of [part] that modify involute flanks."""

from collections.abc import Mapping

from flankmap.core.base import keys
from flankmap.core.base.quantities import in_unit
from flankmap.core.base.records import Json
from flankmap.core.languages.message import msg

_LARGEST = 5e3
"""µm."""
_LEAST_TABLE = 0.3
"""µm. A table without any larger value is taken to have been typed in mm."""
_MOST_LINES = 200
"""Of a table, in each direction: as fine as a gear checker's trace."""
_TABLE_EXAMPLE = "{ diameters = [58, 64], z = [0, 10, 20], values = [[-4, 0, -4], [-9, -5, -12]] }"


class Subtable(dict[str, Json]):
    """A table as the value of a key. It can be hashed, as the part that holds it must be."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def _numbers(value: Json, unit: str = "µm") -> tuple[float, ...]:
    value = keys.unquoted(value.tolist() if hasattr(value, "tolist") else value)
    value = [in_unit(entry, unit) for entry in value] if isinstance(value, list) else value
    if not isinstance(value, list) or not value or not all(map(keys.is_number, value)):
        raise ValueError(msg("must be a table, such as {example}", example=_TABLE_EXAMPLE))
    keys.check_entries(value, _MOST_LINES)
    return tuple(map(float, value))


def _topography(value: Json) -> Subtable | None:
    if isinstance(value, Mapping) and not value:
        return None
    if not isinstance(value, Mapping) or value.keys() != {"diameters", "z", "values"}:
        raise ValueError(msg("must be a table, such as {example}", example=_TABLE_EXAMPLE))
    diameters, heights, rows = _numbers(value["diameters"], "mm"), _numbers(value["z"], "mm"), value["values"]
    listed = isinstance(rows, list | tuple) or hasattr(rows, "ndim")
    if not listed or len(rows) != len(diameters) or any(len(_numbers(row)) != len(heights) for row in rows):
        raise ValueError(msg("needs a row of values for each diameter, with a value for each z"))
    if len(set(diameters)) < len(diameters) or len(set(heights)) < len(heights):
        raise ValueError(msg("must not name a diameter or a z twice"))
    values = tuple(map(_numbers, rows))
    largest = max(abs(entry) for row in values for entry in row)
    if largest > _LARGEST:
        raise ValueError(msg("must be from {low:g} to {high:g} {unit}", low=-_LARGEST, high=_LARGEST, unit=msg("µm")))
    if 0 < largest < _LEAST_TABLE:
        raise ValueError(
            msg("is in µm, so write {meant} for {typed} mm", meant=f"{largest * 1000:g}", typed=f"{largest:g}")
        )
    return Subtable(diameters=diameters, z=heights, values=values)


@keys.declared
class Modifications(keys.Table):
    """Amounts are in µm along the transverse line of action."""

    tip_relief: float = keys.number(
        "Tip relief", "Material removed at the tip, along the transverse line of action", "µm", 0, _LARGEST, 0.0
    )
    tip_relief_diameter: float | None = keys.length("Relief starts at", "Diameter where the tip relief starts")
    tip_relief_shape: str = keys.choice(
        "Relief shape", "How the relief grows with roll length", ("linear", "parabolic"), "linear"
    )
    root_relief: float = keys.number(
        "Root relief", "Material removed at the root end of the profile, falling linearly", "µm", 0, _LARGEST, 0.0
    )
    root_relief_diameter: float | None = keys.length(
        "Root relief ends at ⌀", "Diameter where the root relief reaches 0"
    )
    profile_crowning: float = keys.number(
        "Profile crowning", "Material removed at both ends of the profile, as a parabola", "µm", 0, _LARGEST, 0.0
    )
    profile_slope: float = keys.number(
        "Profile slope", "Over the profile; positive for more material at the tip", "µm", -_LARGEST, _LARGEST, 0.0
    )
    crowning: float = keys.number(
        "Crowning", "Material removed at both ends of the face width, as a parabola", "µm", 0, _LARGEST, 0.0
    )
    end_relief: float = keys.number(
        "End relief", "Material removed at both ends of the face width, falling linearly", "µm", 0, _LARGEST, 0.0
    )
    end_relief_length: float | None = keys.length("End relief length", "How far from each end the end relief reaches")
    helix_slope: float = keys.number(
        "Helix slope",
        "Over the face width; positive for a larger helix angle, and on spur teeth for a right hand",
        "µm",
        -_LARGEST,
        _LARGEST,
        0.0,
    )
    twist: float = keys.number(
        "Flank twist", "The profile slope at the upper end, minus that at z = 0", "µm", -_LARGEST, _LARGEST, 0.0
    )
    topography: Mapping[str, Json] | None = keys.other(
        "Topography", "A table of excess material in µm, by diameter and z, on top of the other keys", _topography
    )


class _Left(Modifications):
    table = "part.left"


class _Right(Modifications):
    table = "part.right"


def _one_side(table: type[Modifications], value: Json) -> Subtable | None:
    """It keeps every key that was given, since a 0 takes the place of the value for both sides."""
    if not isinstance(value, Mapping):
        raise ValueError(msg("must be a table, such as {example}", example="{ crowning = 8, profile_slope = -5 }"))
    checked = table.from_mapping(value)
    given = ((name, getattr(checked, name)) for name in table.schema() if value.get(name) is not None)
    return Subtable({name: own for name, own in given if own is not None}) or None


@keys.declared
class SidedModifications(Modifications):
    left: Mapping[str, Json] | None = keys.other(
        "Left flanks",
        "A table of these keys for the left flanks alone; each replaces the one for both sides",
        lambda value: _one_side(_Left, value),
    )
    right: Mapping[str, Json] | None = keys.other(
        "Right flanks", "The same for the right flanks", lambda value: _one_side(_Right, value)
    )
