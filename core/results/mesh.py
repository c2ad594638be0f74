"""A gear with its mate, as a result."""

from collections.abc import Mapping
from dataclasses import dataclass

from flankmap.core.base.records import Json, from_json, to_json
from flankmap.core.job.job import Job
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.running import Running


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The nominal pair, in mm and degrees."""

    centre_distance: float
    pressure_angle: float
    """The working one, αwt."""


@dataclass(frozen=True, kw_only=True, eq=False)
class MeshResult(Inspection):
    """Its deviations are those of the gear's flanks where the mate touches them."""

    kind = "mesh"

    mate: Job
    layout: Layout
    running: Running

    def records_as_json(self) -> dict[str, Json]:
        return {"mate": self.mate.to_mapping(), "mesh": to_json(self.layout), "running": to_json(self.running)}

    @classmethod
    def records_from_json(cls, details: Mapping[str, Json]) -> dict[str, Json]:
        return {
            "mate": Job.from_mapping(details["mate"]),
            "layout": from_json(Layout, details["mesh"]),
            "running": from_json(Running, details["running"]),
        }
