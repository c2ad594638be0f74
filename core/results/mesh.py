"""A gear with its mate, as a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from flankmap.core.base.records import Json, from_json, to_json
from flankmap.core.job.job import Job
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.prediction import Prediction
from flankmap.core.results.running import Running


class Origin(StrEnum):
    """Where a gear's flanks come from."""

    NOMINAL = "nominal"
    MEASURED = "measured"
    PREDICTED = "predicted"

    @classmethod
    def of(cls, surface: Inspection | None) -> "Origin":
        return cls.NOMINAL if surface is None else cls.PREDICTED if isinstance(surface, Prediction) else cls.MEASURED


@dataclass(frozen=True, kw_only=True)
class Member:
    """One of the two gears, in mm."""

    pitch_diameter: float
    """The working one, dw."""
    active_diameters: tuple[float, float]
    """Where contact ends towards the root and towards the tip: dNf and dNa."""
    control_diameter: float
    """dNf at the deepest mesh that the tolerance of the centre distance allows."""
    form_diameter: float
    """Where its involute meets the fillet, dFf."""
    tip_clearance: float
    """Between its tips and the other's roots."""
    suiting_shift: float
    """Its profile shift for no backlash at this centre distance, if the other keeps its own."""


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The nominal pair, in mm and degrees."""

    centre_distance: float
    suiting_distance: float | None
    """The one without backlash for the nominal profile shifts, if there is one."""
    pressure_angle: float
    """The working one, αwt."""
    path_of_contact: float
    face_width: float
    """That both gears share."""
    enters_radially: bool
    """False for a pinion that must be slid into its ring gear along the axis."""
    gear: Member
    mate: Member


@dataclass(frozen=True, kw_only=True)
class Backlash:
    """The least and the greatest, over the turn and the tolerances. Normal and in µm, unless it says otherwise."""

    worst_case: tuple[float, float]
    statistical: tuple[float, float]
    circumferential: tuple[float, float]
    """The worst case, as an arc of the working pitch circle."""
    angle: tuple[float, float]
    """The worst case, as the degrees that the gear turns while the mate is held."""


@dataclass(frozen=True, kw_only=True)
class Allowances:
    """Of the normal tooth thickness of each gear, in µm from that of its nominal shift. They give the wanted backlash."""

    upper: int
    lower: int | None
    """None if no greatest backlash is wanted."""
    fit: str | None
    """The coarsest series of DIN 3967 that gives it too, if any does."""


@dataclass(frozen=True, kw_only=True, eq=False)
class MeshResult(Inspection):
    """Its deviations are those of the gear's flanks where the mate touches them."""

    kind = "mesh"

    mate: Job
    origins: tuple[Origin, Origin]
    """Of the gear and of the mate."""
    layout: Layout
    backlash: Backlash | None
    """None without sound points on every flank."""
    allowances: Allowances | None
    running: Running

    def records_as_json(self) -> dict[str, Json]:
        records = {name: to_json(getattr(self, name)) for name in ("origins", *_RECORDS)}
        return {"mate": self.mate.to_mapping(), **records}

    @classmethod
    def records_from_json(cls, details: Mapping[str, Json]) -> dict[str, Json]:
        records = {
            name: None if details[name] is None else from_json(kind, details[name]) for name, kind in _RECORDS.items()
        }
        return {"mate": Job.from_mapping(details["mate"]), "origins": tuple(map(Origin, details["origins"])), **records}


_RECORDS: dict[str, type] = {"layout": Layout, "backlash": Backlash, "allowances": Allowances, "running": Running}
