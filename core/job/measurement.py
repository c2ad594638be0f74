"""The job's [measurement] table: what the points are, and which datum they are judged from."""

import numbers
import os
import re
from contextlib import suppress

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.base.quantities import in_unit
from flankmap.core.base.records import Json
from flankmap.core.languages.message import msg
from flankmap.core.points.cloud import UNITS, Cloud, TextOptions
from flankmap.core.points.columns import UNIT_OF, checked_option

DATUMS = ("teeth", "file", "major", "minor", "journals", "bore", "none")
SEAT_DATUMS = ("journals", "bore")
UP_DIRECTIONS = ("auto", "reversed", "+x", "-x", "+y", "-y", "+z", "-z")
_MOST_DATUMS = 100
"""Files or diameters: each is fitted on its own."""

Vector = tuple[float, float, float]


def _vector(value: Json) -> Vector | None:
    if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != 3:
        return None
    value = keys.unquoted(list(value))
    if not all(map(keys.is_number, value)):
        return None
    return float(value[0]), float(value[1]), float(value[2])


def _up(value: Json) -> str | Vector:
    if isinstance(value, str):
        word = value.strip().lower()
        word = f"+{word}" if word in ("x", "y", "z") else word
        if word in UP_DIRECTIONS:
            return word
    elif (vector := _vector(value)) and any(vector):
        return vector
    raise ValueError(msg("must be a direction [x, y, z] or one of {choices}", choices=keys.quoted(UP_DIRECTIONS)))


def _first_tooth(value: Json) -> int | Vector:
    value = keys.unquoted(value)
    if isinstance(value, numbers.Integral) and keys.is_number(value) and int(value) >= 1:
        return int(value)
    if vector := _vector(value):
        return vector
    raise ValueError(msg("must be a tooth's number, or a point [x, y, z] on that tooth"))


def _units(value: Json) -> str:
    unit = UNIT_OF.get(value.strip().casefold()) if isinstance(value, str) else None
    if unit not in UNITS:
        raise ValueError(msg("must be one of {choices}", choices=keys.quoted(UNITS)))
    return str(unit)


def _files(value: Json) -> tuple[str, ...]:
    keys.check_entries(value, _MOST_DATUMS)
    names = [value] if isinstance(value, str | os.PathLike) else value
    if not isinstance(names, list | tuple) or not all(isinstance(name, str | os.PathLike) for name in names):
        raise ValueError(msg('must list file names, such as ["front.xyz", "rear.xyz"]'))
    return tuple(map(os.fspath, names))


def _diameters(value: Json) -> tuple[float, ...]:
    entries = keys.unquoted(value) if isinstance(value, list | tuple) else [value]
    if isinstance(value, str):
        entries = re.split(r",\s+|;", value)
        with suppress(ValueError):
            entries = [float(word.replace(",", ".")) for word in re.split(r"[,;]?\s+|;", value.strip())]
    keys.check_entries(entries, _MOST_DATUMS)
    entries = [in_unit(entry, "mm") for entry in entries]
    if not all(keys.is_number(entry) and entry > 0 for entry in entries):
        raise ValueError(msg("must list diameters in mm, such as [25, 30]"))
    return tuple(map(float, entries))


@keys.declared
class Measurement(keys.Table):
    """How to read the points and how to align them."""

    table = "measurement"

    units: str | None = keys.other("Units", "Unit of the coordinates; by default the file's own, or else mm", _units)
    probe_radius: float | None = keys.number(
        "Probe radius", "Above 0, the points are centres of a ball of this radius", "mm", 0, 100
    )
    columns: str = keys.other("Columns", 'The text columns in turn, such as "- x y z"', checked_option, "")
    skip_bad_lines: bool = keys.flag("Skip bad lines", "Leave out damaged lines, and list them", False)
    datum: str = keys.choice("Datum", "What the part's axis is taken from", DATUMS, "teeth")
    datum_files: tuple[str, ...] = keys.other("Datum files", "Points on the journals or the bore", _files, ())
    datum_diameters: tuple[float, ...] = keys.other(
        "Datum diameters",
        "Which of the cylinders in the points are the datum, in mm; by default the likely ones",
        _diameters,
        (),
    )
    up: str | Vector = keys.other("Up", "The direction in the file that the part's +z points to", _up, "auto")
    first_tooth: int | Vector = keys.other(
        "Tooth 1",
        "The automatic number of the tooth that is to be number 1, or a point on it",
        _first_tooth,
        1,
    )
    patchy_scatter: str = keys.choice(
        "Patchy scatter",
        "Whose the scatter is, where it is alike over patches or stripes: the scanner's noise, or the part's rough surface",
        ("unknown", "scanner", "part"),
        "unknown",
    )
    max_deviation: float | None = keys.number(
        "Reject beyond",
        "Points farther from the surface are rejected; by default a fifth of the tooth depth",
        "µm",
        1,
        1e5,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.datum_files and self.datum not in SEAT_DATUMS:
            raise JobError(msg('datum_files would not be used. Set datum to "journals" or "bore", or remove them.'))
        if self.datum_diameters and self.datum not in SEAT_DATUMS:
            raise JobError(msg('datum_diameters would not be used. Set datum to "journals" or "bore", or remove them.'))
        if self.datum == "none" and (self.up != "auto" or self.first_tooth != 1):
            raise JobError(msg('With datum "none" the points stay as they are. Remove up and first_tooth.'))

    @property
    def up_vector(self) -> Vector:
        """Where `up` names a direction."""
        up = self.up
        if not isinstance(up, str):
            return up
        x, y, z = (float(f"{up[0]}1") if axis == up[1] else 0.0 for axis in "xyz")
        return x, y, z

    @property
    def text_options(self) -> TextOptions:
        return TextOptions(self.columns, self.skip_bad_lines, self.units)

    def probe_radius_of(self, cloud: Cloud) -> float:
        """In mm."""
        if self.probe_radius is not None:
            return self.probe_radius
        if cloud.ball_centres:
            raise JobError(
                msg(
                    "The points of {name} are ball centres, and it does not give the ball's radius. Set "
                    "[measurement] probe_radius.",
                    name=cloud.name,
                )
            )
        return (cloud.probe_radius or 0.0) * UNITS[self.units_of(cloud)]

    def units_of(self, cloud: Cloud) -> str:
        if self.units and cloud.units and self.units != cloud.units:
            raise JobError(
                msg(
                    "{name} says that it is in {file_units}, and the job says {job_units}. Remove [measurement] units, or"
                    " correct the file.",
                    name=cloud.name,
                    file_units=cloud.units,
                    job_units=self.units,
                )
            )
        return self.units or cloud.units or "mm"
