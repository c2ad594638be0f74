"""The job's [tolerances] table."""

import re
from collections.abc import Mapping
from typing import Self

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.base.quantities import in_unit, read_length
from flankmap.core.base.records import Json
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.meaning import Bound, Group, Scope
from flankmap.core.job.bands import BAND_IDS, BandPoints, band_points
from flankmap.core.languages.message import msg
from flankmap.core.languages.units import METRIC_NAMES
from flankmap.core.standards import din3967
from flankmap.core.standards.gear_classes import UNTABLED, parse_class
from flankmap.core.standards.involute_splines import ANSI, DIN, ISO
from flankmap.core.standards.iso1328 import EDITION_1995, EDITION_2013, RADIAL_1997

TypedLimit = float | list[float] | bool
"""A maximum, a [lower, upper] pair, or false to lift a standard's limit."""
WrittenLimit = TypedLimit | list[str]
"""The limits of a size keep their unit, since only the part tells whether they are sizes or deviations."""

SIZES = frozenset(
    id
    for id, meaning in MEANINGS.items()
    if (meaning.group, meaning.bound, meaning.unit) == (Group.SIZE, Bound.INTERVAL, "um")
)
"""The characteristics that are a size's deviation from its nominal."""

OF_STRAIGHT_SIDES = ("flatness", "defect_height")
SIDED = (
    *("Fa", "fHa", "ffa", "profile_crowning", "Fb", "fHb", "ffb", "helix_crowning", "twist", "topography", "waviness"),
    *("fp", "fu", "Fp", "Fpk", "defect_Fa", "defect_ffa", "defect_Fb", "defect_ffb", *OF_STRAIGHT_SIDES),
)
"""The characteristics that have a value for each side of the teeth, which may have a limit of its own."""
_BANDS = ("profile_band", "helix_band")

_LEAST_LIMIT = 0.3
"""µm. A smaller limit is taken to have been typed in mm."""
_LONGEST_CLASS = 80
"""Characters."""

_BARE_UNITS = {"": msg("whole numbers"), "1": msg("plain numbers")}
_SPELLINGS = {"ISO1328": EDITION_2013, "ISO1328-1": EDITION_2013}


def typed_limit(name: str, value: Json) -> TypedLimit:
    meaning = MEANINGS.get(name)
    if meaning is None or meaning.bound is Bound.NONE:
        raise keys.unknown(name, [id for id, known in MEANINGS.items() if known.bound is not Bound.NONE], msg("limit"))
    unit = (METRIC_NAMES | _BARE_UNITS).get(meaning.unit, meaning.unit)
    if value is False:
        return False
    value = _in_own_unit(name, keys.unquoted(value), meaning.unit)
    if isinstance(value, list | tuple) and len(value) == 2 and all(map(keys.is_number, value)):
        limit: TypedLimit = sorted(map(float, value))
    elif keys.is_number(value) and value > 0 and meaning.bound is not Bound.INTERVAL:
        limit = float(value)
    elif meaning.bound is Bound.INTERVAL:
        raise JobError(
            msg(
                "The limit of {name} must be [lower, upper], in {unit}; it is {value}.",
                name=name,
                unit=unit,
                value=keys.shown(value),
            )
        )
    else:
        raise JobError(
            msg(
                "The limit of {name} must be one number above 0, or [lower, upper], in {unit}; it is {value}.",
                name=name,
                unit=unit,
                value=keys.shown(value),
            )
        )
    largest = max(map(abs, limit)) if isinstance(limit, list) else limit
    if meaning.unit == "%" and not 1 < largest <= 100:
        raise JobError(
            msg("The limit of {name} is in %, above 1 and up to 100; it is {value:g}.", name=name, value=largest)
        )
    if meaning.unit == "um" and largest < _LEAST_LIMIT:
        raise JobError(
            msg(
                'The limit of {name} is in µm, so write {meant} for {typed} mm, or add its unit, as in "{typed} in".',
                name=name,
                meant=f"{1000 * largest:g}",
                typed=f"{largest:g}",
            )
        )
    return limit


def _in_own_unit(name: str, value: Json, unit: str) -> Json:
    if not isinstance(value, list | tuple):
        return in_unit(value, unit)
    if any(map(read_length, value)) and any(keys.is_number(end) and end for end in value):
        raise JobError(msg("Only one limit of {name} has a unit. Give both theirs.", name=name))
    return [in_unit(end, unit) for end in value]


def written_limit(name: str, value: Json) -> WrittenLimit:
    limit = typed_limit(name, value)
    lengths = [length for end in value if (length := read_length(end))] if isinstance(limit, list) else []
    if name not in SIZES or not isinstance(limit, list) or not lengths:
        return limit
    if all(length.deviation for length in lengths):
        return [f"{end:.12g} µm" for end in limit]
    return [f"{end / 1000:.12g} mm" for end in limit]


def _limits(value: Json) -> dict[str, WrittenLimit] | None:
    if not isinstance(value, Mapping):
        raise ValueError(msg("must be a table, such as {example}", example="{ Fp = 25, thickness = [-90, -50] }"))
    for name in value.keys() & {id for id, meaning in MEANINGS.items() if meaning.scope is Scope.FACE}:
        raise JobError(
            msg("{name} is a limit of a face, and belongs in [faces] limits. The teeth's runout is Fr.", name=name)
        )
    for kind, id in BAND_IDS.items():
        if id in value:
            raise JobError(
                msg("The limit of {id} follows from its band. Give that as {key}.", id=id, key=f"{kind}_band")
            )
    return {name: written_limit(name, limit) for name, limit in value.items()} or None


def _one_side(value: Json) -> dict[str, Json] | None:
    if not isinstance(value, Mapping):
        raise ValueError(msg("must be a table, such as {example}", example="{ class = 6, Fa = 8 }"))
    side: dict[str, Json] = {}
    for name, given in value.items():
        if name in SIDED:
            side[name] = typed_limit(name, given)
        elif name in _BANDS and given is False:
            side[name] = False
        elif name in ("class", *_BANDS):
            side |= Tolerances(**{"class_" if name == "class" else name: given}).to_mapping()
        elif name in MEANINGS:
            raise JobError(msg("{name} has no limit for one side alone. Put it into [tolerances] itself.", name=name))
        else:
            raise keys.unknown(name, ("class", *_BANDS, *SIDED), msg("limit"))
    return side or None


@keys.declared
class Tolerances(keys.Table):
    """The limits beyond those in the part's designation."""

    table = "tolerances"

    standard: str | None = keys.choice(
        "Standard",
        "By default ISO 1328-1:2013 for a gear, and a spline's own",
        (EDITION_2013, EDITION_1995, RADIAL_1997, ISO, DIN, ANSI, *UNTABLED),
    )
    class_: int | None = keys.integer("Class", "The standard's tolerance class", 0, 15)
    radial_class: int | None = keys.integer(
        "Roll test class", "The class of ISO 1328-2:1997, beside one of ISO 1328-1", 4, 12
    )
    fit: str = keys.text(
        "Fit",
        'An involute spline\'s class and fit, such as "5f" or "9H", if the designation has none; or a gear\'s '
        'allowances to DIN 3967, such as "27cd"',
    )
    uncertainty: float = keys.number(
        "Uncertainty",
        "The instrument's own expanded uncertainty, which is combined with that of the points",
        "µm",
        0,
        1e3,
        0.0,
    )
    gauge_length: float | None = keys.length(
        "Gauge length", "Of a spline's GO gauge; by default as long as the teeth", low=0.5
    )
    limits: dict[str, WrittenLimit] | None = keys.other(
        "Typed limits", "The drawing's limits by characteristic id; they replace a standard's", _limits
    )
    profile_band: BandPoints | None = keys.other(
        "Profile band",
        "A K-chart, as points [diameter, lower, upper] in mm and µm from the plain involute",
        band_points,
    )
    helix_band: BandPoints | None = keys.other(
        "Helix band", "The same along the helix, as [z, lower, upper]", band_points
    )
    left: dict[str, Json] | None = keys.other(
        "Left flanks", "A table with a class, bands and limits for the left flanks alone", _one_side
    )
    right: dict[str, Json] | None = keys.other("Right flanks", "The same for the right flanks", _one_side)

    def side(self, flank: str) -> dict[str, Json]:
        """What holds for the "left" or the "right" flanks alone."""
        return (self.left if flank == "left" else self.right) or {}

    def band(self, kind: str, flank: str) -> BandPoints:
        """That of the "profile" or the "helix" of one side; empty if it has none."""
        both = self.profile_band if kind == "profile" else self.helix_band
        return self.side(flank).get(f"{kind}_band", both) or ()

    @classmethod
    def from_mapping(cls, values: Mapping[str, Json]) -> Self:
        """Limits may also stand directly in the table."""
        values = _with_classes_read(values)
        direct = {name: value for name, value in values.items() if name in MEANINGS}
        rest = {name: value for name, value in values.items() if name not in direct}
        if direct and isinstance(rest.get("limits", {}), Mapping):
            rest["limits"] = {**rest.get("limits", {}), **direct}
        if isinstance(rest.get("standard"), str):
            rest["standard"] = _SPELLINGS.get(rest["standard"].replace(" ", "").upper(), rest["standard"])
        return super().from_mapping(rest)


def _with_classes_read(values: Mapping[str, Json]) -> dict[str, Json]:
    """A drawing names standard, class and allowances in one breath, such as "DIN 3962 8 cd 27"."""
    read, said = dict(values), dict[str, Json]()
    named = [values[name] for name in ("standard", "class") if name in values]
    text = " ".join(word if isinstance(word, str) else keys.shown(word) for word in named)
    # The class may be said twice: "AGMA Q10", and 10.
    text = re.sub(r"(?<!\d)(\d+) \1$", r"\1", text[: _LONGEST_CLASS + 1])
    if len(text) <= _LONGEST_CLASS and (found := parse_class(text)):
        read |= {"standard": found.standard, "class": found.grade}
        said = {"class": found.fit} if found.fit else {}
    elif din3967.series(text):
        read, said = {name: value for name, value in read.items() if name not in ("standard", "class")}, {"class": text}
    elif "AGMA" in text.upper():
        raise JobError(
            msg(
                'Cannot read the class "{text}". Write it like "AGMA Q10" or "AGMA A7": the two systems count in '
                "opposite directions.",
                text=text[:_LONGEST_CLASS],
            )
        )
    if isinstance(thickness := values.get("thickness"), str) and din3967.series(thickness):
        said["thickness"] = read.pop("thickness")
    for name, fit in said.items():
        if din3967.series(str(read.setdefault("fit", fit))) != din3967.series(fit):
            raise JobError(msg("[tolerances] {name} and fit name different allowances. Remove one.", name=name))
    return read
