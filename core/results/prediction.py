"""A predicted hobbed part, as a result. Heights z are in mm of the part frame."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from flankmap.core.base.records import Json, from_json, to_json
from flankmap.core.job.job import Job
from flankmap.core.results.causes import RankedCauses
from flankmap.core.results.diagnosis import Diagnosis
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.lot_yield import LotYield
from flankmap.core.results.ranking import worst_of_each
from flankmap.core.results.setup import HobbedForm, PassFigures, Room
from flankmap.core.results.verdict import Verdict

Correction = tuple[tuple[float, float], ...]
"""Pairs of z and of further infeed in µm."""


@dataclass(frozen=True)
class Deflection:
    """Of the work under the hob in the last pass, positive along the force."""

    z: tuple[float, ...]
    radial_um: tuple[float, ...]
    tangential_um: tuple[float, ...]
    twist_urad: tuple[float, ...]


@dataclass(frozen=True)
class Forces:
    """In N, on the work in the last pass."""

    z: tuple[float, ...]
    radial: tuple[float, ...]
    tangential: tuple[float, ...]
    axial: tuple[float, ...]


@dataclass(frozen=True)
class ProcessFigures:
    """Time, chip and life are None unless the job gives the hob's diameter and gashes, the speed and the feed."""

    forces: Forces
    rolling_diameter: float
    minutes: float | None = None
    chip: float | None = None
    """Its greatest thickness, in mm."""
    hob_life: float | None = None
    """In minutes."""
    passes: tuple[PassFigures, ...] | None = None
    room: Room | None = None
    """None if the job says nothing of the shaft and its supports."""
    form: HobbedForm | None = None
    """None for a hob that generates the part's own outline."""


@dataclass(frozen=True)
class RegimeMap:
    """`use` and `allowed` are indexed by passes less one, speed and feed."""

    speeds: tuple[float, ...]
    feeds: tuple[float, ...]
    use: tuple[tuple[tuple[float, ...], ...], ...]
    """Of the worst tolerance: 1 at its limit."""
    allowed: tuple[tuple[tuple[bool, ...], ...], ...]
    """Within the hob's life and the chip thickness."""


@dataclass(frozen=True)
class FastestRegime:
    """If none is `found` that holds the tolerances, this is the nearest, and `obstacle` says what stands in the way."""

    found: bool
    speed: float
    feed: float
    passes: int
    infeed: float
    minutes: float
    regimes: int
    """How many were compared."""
    map: RegimeMap
    obstacle: str | None = None
    roughing: tuple[float, float] | None = None
    """The speed and the feed of the passes before the last."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Prediction(Inspection):
    """The part that a hobbing process would make. `causes`, `search`, `diagnosis` and `lot` are None unless asked for."""

    kind = "prediction"

    deflection: Deflection
    process: ProcessFigures
    correction: Correction
    """It cancels whatever changes the centre distance along the teeth."""
    search: FastestRegime | None = None
    diagnosis: Diagnosis | None = None
    causes: tuple[RankedCauses, ...] | None = None
    lot: LotYield | None = None
    measured: Inspection | None = None
    """A real part to set beside it. A document stores that apart, and result.json has its verdict and values."""

    @property
    def corrected_infeed(self) -> int:
        """The extra infeed in µm that keeps the sizes when `correction` takes the place of the job's own."""
        cutting = self.job.cutting
        return round(cutting.infeed + _mean_depth(cutting.correction) - _mean_depth(self.correction))

    @property
    def corrected_job(self) -> Job:
        """The job with `correction` and `corrected_infeed`: it cuts the same sizes without the barrel."""
        cutting = replace(self.job.cutting, correction=self.correction, infeed=self.corrected_infeed)
        return replace(self.job, cutting=cutting)

    @property
    def lot_verdict(self) -> Verdict | None:
        """Whether the lot has the yield that the job asks for; None without either."""
        required = self.job.search.min_yield
        return None if self.lot is None or required is None else self.lot.verdict(required)

    def to_dict(self) -> dict[str, Json]:
        return super().to_dict() | ({} if self.measured is None else {"measured": _measured_as_json(self.measured)})

    def records_as_json(self) -> dict[str, Json]:
        records = {
            "deflection": to_json(self.deflection),
            "process": to_json(self.process),
            "correction": to_json(self.correction),
            "search": to_json(self.search),
            "diagnosis": None if self.diagnosis is None else self.diagnosis.as_json(),
            "causes": to_json(self.causes),
            "lot": to_json(self.lot),
        }
        return {name: content for name, content in records.items() if content is not None}

    @classmethod
    def records_from_json(cls, details: Mapping[str, Json]) -> dict[str, Json]:
        search, diagnosis, causes = (details.get(name) for name in ("search", "diagnosis", "causes"))
        return {
            "deflection": from_json(Deflection, details["deflection"]),
            "process": from_json(ProcessFigures, details["process"]),
            "correction": tuple((z, depth) for z, depth in details["correction"]),
            "search": None if search is None else from_json(FastestRegime, search),
            "diagnosis": None if diagnosis is None else Diagnosis.from_json(diagnosis),
            "causes": None if causes is None else tuple(from_json(RankedCauses, entry) for entry in causes),
            "lot": LotYield.from_json(details["lot"]) if "lot" in details else None,
        }


def _measured_as_json(measured: Inspection) -> dict[str, Json]:
    return {
        "verdict": measured.verdict.value,
        "inputs": to_json(measured.sources),
        "characteristics": [entry.to_dict() for entry in worst_of_each(measured.characteristics)],
    }


def _mean_depth(correction: Correction) -> float:
    return sum(depth for _, depth in correction) / len(correction) if correction else 0.0
