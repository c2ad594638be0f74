"""The result of an inspection."""

from dataclasses import asdict, field

from flankmap.core.alignment.align import Alignment
from flankmap.core.alignment.contact import Target
from flankmap.core.base.arrays import UM
from flankmap.core.base.bundles import dataclass
from flankmap.core.base.records import Json, to_json
from flankmap.core.fitting.pose import Pose
from flankmap.core.job.job import Job
from flankmap.core.results.defects import Defect
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.gauge import Gauge
from flankmap.core.results.result import Result


@dataclass(frozen=True)
class Source:
    """One input, as the report records it."""

    name: str
    sha256: str
    points: int
    units: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Inspection(Result):
    """A result with the deviation of every point."""

    deviations: Deviations
    alignment: Alignment = field(default_factory=lambda: Alignment(Pose.identity(), "none"))
    sources: tuple[Source, ...] = ()
    probe_radius: float = 0.0
    defects: tuple[Defect, ...] = ()
    """Those that fail first, and then the highest."""
    gauge: Gauge | None = None

    @property
    def target(self) -> Target:
        return target_of(self.job, self.probe_radius)

    def to_dict(self) -> dict[str, Json]:
        alignment = self.alignment
        return super().to_dict() | {
            "defects": to_json(self.defects),
            "gauge": to_json(self.gauge),
            "inputs": [asdict(source) for source in self.sources],
            "probe_radius": self.probe_radius,
            "points": self.deviations.counts(),
            "alignment": {
                "datum": self.kind or alignment.datum,
                "axes": alignment.pose.axes.tolist(),
                "origin": alignment.pose.origin.tolist(),
            },
        }


@dataclass(frozen=True, kw_only=True, eq=False)
class CheckerInspection(Inspection):
    """From a gear checker's traces, which have no common zero and no size."""

    kind = "checker"


def target_of(job: Job, probe_radius: float) -> Target:
    geometry, limit = job.part.geometry, job.measurement.max_deviation
    return Target(geometry, probe_radius, 0.2 * geometry.depth if limit is None else limit * UM)
