"""What every kind of part has in common."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, reduce
from typing import ClassVar

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.base.records import Json
from flankmap.core.characteristics.wording import Wording
from flankmap.core.languages.message import Message, msg
from flankmap.core.parts.end_chamfer import ENDS, EndChamfer
from flankmap.core.parts.gaps import MOST_TEETH, tooth_numbers
from flankmap.core.parts.geometry import Geometry
from flankmap.core.standards.dimensions import Dimensions, stated
from flankmap.core.standards.involute_splines import ANSI

_PITCH_AGREES = 1e-4
"""The share by which a rounded module may differ from the diametral pitch that it stands beside."""


@keys.declared
class Part(keys.Table):
    """A nominal part as the user described it. A part that cannot exist is refused on construction."""

    table = "part"
    kind: ClassVar[str]

    teeth: int | None = keys.integer("Teeth", "Number of teeth z", 3, MOST_TEETH)
    length: float | None = keys.length("Length", "Length of the teeth along the axis (face width)")
    internal: bool | None = keys.flag("Internal", "The teeth point inwards: a hub or a ring gear")
    bore_diameter: float | None = keys.length("Bore", "Bore of an external part; 0 for none", low=0)
    rim_diameter: float | None = keys.length("Rim diameter", "Outside diameter of an internal part")
    missing_teeth: tuple[int, ...] | None = keys.other(
        "Missing teeth", "Numbers of the teeth that are left out down to the root, such as 1, 7 or 9-30", tooth_numbers
    )
    blocked_spaces: tuple[int, ...] | None = keys.other(
        "Blocked spaces", "Numbers of the teeth after which the space is not cut", tooth_numbers
    )
    end_chamfer: float = keys.length(
        "End chamfer", "Length along the axis of the chamfer that is turned on the teeth's ends", 0.0, low=0
    )
    end_chamfer_angle: float = keys.number("End chamfer angle", "Between that chamfer and the axis", "°", 5, 85, 45.0)
    chamfered_ends: str = keys.choice("Chamfered ends", "The ends that have it; z = 0 is the lower", ENDS, "both")

    def __post_init__(self) -> None:
        super().__post_init__()
        _ = self.geometry

    def __getstate__(self) -> dict[str, object]:
        """The geometry holds functions, which cannot be sent to a lot's worker, so that builds its own."""
        return {name: value for name, value in vars(self).items() if name != "geometry"}

    @property
    def wording(self) -> Wording:
        return Wording.of(self.kind, self.internal)

    @cached_property
    def geometry(self) -> Geometry:
        ring = self._build(stated({name: getattr(self, name) for name in self.schema()}))
        if self.end_chamfer:
            ends = self.chamfered_ends != "upper", self.chamfered_ends != "lower"
            angle = math.radians(self.end_chamfer_angle)
            cones = EndChamfer(self.end_chamfer, angle, *ends, ring.tip_radius, ring.sense, ring.length)
            ring = replace(ring, end_chamfer=cones)
        else:
            del ring.values["end_chamfer_angle"], ring.values["chamfered_ends"]
        if self.missing_teeth or self.blocked_spaces:
            ring = replace(ring, missing=self.missing_teeth or (), blocked=self.blocked_spaces or ())
            ring = replace(ring, notes=(*ring.notes, *ring.gaps.notes()))
        return ring

    @property
    def dimensions(self) -> Dimensions:
        """Every key that applies, with the designation and the defaults worked out."""
        in_order: dict[str, object] = dict.fromkeys(self.schema())
        return stated({**in_order, **self.geometry.values})

    @property
    def title(self) -> Message:
        """A line that names the part."""
        raise NotImplementedError

    @property
    def in_inches(self) -> bool:
        """Its sizes come from an inch drawing."""
        values = self.geometry.values
        return bool(getattr(self, "diametral_pitch", None)) or values.get("standard") == ANSI

    def _build(self, values: Dimensions) -> Geometry:
        raise NotImplementedError

    def _check_derived(self, values: Mapping[str, Json]) -> None:
        """What follows from a designation or from other keys has the bounds of what is typed."""
        for name, key in self.schema().items():
            if key.kind in ("number", "integer") and name in values and getattr(self, name) is None:
                try:
                    key.checked(values[name])
                except ValueError as error:
                    raise JobError(
                        msg(
                            "[part] {key} {rule}; the designation or the other sizes give {value}. Correct them.",
                            key=name,
                            rule=error,
                            value=keys.shown(values[name]),
                        )
                    ) from None

    def to_mapping(self) -> dict[str, Json]:
        return {"kind": self.kind, **super().to_mapping()}


def adopt(values: Dimensions, designated: Dimensions) -> None:
    """Take over a designation's values; a key that contradicts it is an error."""
    for name, value in designated.items():
        given = values.get(name)
        same = math.isclose(given, value) if isinstance(given, float) and isinstance(value, float) else given == value
        if given is not None and not same:
            raise JobError(
                msg(
                    'The designation "{designation}" gives {name} = {value}, but {name} is set to {given}. Remove'
                    " that key, or correct the designation.",
                    designation=values["designation"],
                    name=name,
                    value=_spelled(value),
                    given=_spelled(given),
                )
            )
    values.update(designated)


def _spelled(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def require(values: Dimensions, *names: str) -> None:
    missing = [name for name in names if name not in values]
    if not missing:
        return
    listed = reduce(lambda first, second: msg("{first} and {second}", first=first, second=second), missing)
    if values.get("designation") == "" and missing != ["length"]:
        raise JobError(msg("[part] needs {keys}, or a designation.", keys=listed))
    raise JobError(msg("[part] needs {keys}.", keys=listed))


def fill_module(values: Dimensions) -> None:
    """Settle the module, which may be given as a diametral pitch."""
    pitch = values.get("diametral_pitch")
    if pitch is not None:
        if "module" in values and not math.isclose(values["module"], 25.4 / pitch, rel_tol=_PITCH_AGREES):
            raise JobError(msg("module and diametral_pitch disagree. Give only one of them."))
        values["module"] = 25.4 / pitch
    if "module" not in values:
        raise JobError(msg("[part] needs module or diametral_pitch."))
    values["diametral_pitch"] = pitch or 25.4 / values["module"]


def body_radius(values: Dimensions, tip_diameter: float, root_diameter: float) -> float:
    """Settle the bore or the rim."""
    if values["internal"]:
        if values.get("bore_diameter"):
            raise JobError(msg("An internal part has no bore_diameter. Give its outside as rim_diameter."))
        wall = max(2 * (root_diameter - tip_diameter), root_diameter / 6)
        return values.setdefault("rim_diameter", round(root_diameter + wall, 1)) / 2
    if "rim_diameter" in values:
        raise JobError(
            msg("An external part has no rim_diameter. Give its hole as bore_diameter, or set internal = true.")
        )
    return values.setdefault("bore_diameter", 0.0) / 2
