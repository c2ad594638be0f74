"""How a pair runs with its real flanks."""

from dataclasses import dataclass, field

from flankmap.core.base.arrays import UM
from flankmap.core.mating.surfaces import RealPart
from flankmap.core.pairs.geometry import GearPair
from flankmap.core.results.characteristic import Characteristic, row
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.result import Curve
from flankmap.core.results.running import Running


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    rows: list[Characteristic]
    """Without limits. The backlash is that at the pair's own centre distance, with unmeasured sizes at their nominal."""
    running: Running
    curves: tuple[Curve, ...] = ()
    deviations: Deviations = field(default_factory=Deviations.empty)
    notes: tuple[str, ...] = ()


def run_pair(pair: GearPair, gear: RealPart, mate: RealPart) -> Run:
    """The gear's job has the [mesh] table."""
    return Run(rows=[row(id, pair.backlash / UM, "") for id in ("backlash_min", "backlash_max")], running=Running())
