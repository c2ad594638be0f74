"""What an evaluation collects on its way."""

from dataclasses import field

from flankmap.core.base.bundles import dataclass
from flankmap.core.inspection.limits import Limit
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.defects import Defect
from flankmap.core.results.gauge import Gauge
from flankmap.core.results.result import Curve

Place = tuple[str, int | None, str | None]
"""A row's id, tooth and flank."""
Flank = tuple[int, str]
"""A tooth's number and "left" or "right"."""


@dataclass()
class Findings:
    rows: list[Characteristic] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    defects: list[Defect] = field(default_factory=list)
    gauge: Gauge | None = None
    unchecked: list[str] = field(default_factory=list)
    suspect_teeth: dict[int, int] = field(default_factory=dict)
    spikes: int = 0
    """Isolated points that were left out."""
    perhaps_real: tuple[float, float] = (0.0, 0.0)
    """µm that patchy scatter would add to a range, were it the part's own: on the flanks, and on any face."""
    untraced: set[Place] = field(default_factory=set)
    """The rows that nobody set out to measure."""
    traced_shares: dict[Flank, float] = field(default_factory=dict)
    """In %: how much of its range the shorter of a flank's traces covers."""
    coverage: dict[Flank, float] = field(default_factory=dict)
    guards: dict[str, Limit] = field(default_factory=dict)
    """Limits of FlankMap's own. They can stop a pass, but never make one."""
    exempt: set[str] = field(default_factory=set)
    """Ids whose limit does not hold for this kind of measurement."""
    unproven: dict[str, str] = field(default_factory=dict)
    """Ids that may fail but cannot pass, each with the reason."""
    inconclusive: dict[str, str] = field(default_factory=dict)
    """Ids that may pass but cannot fail: outside its limits such a row gives no verdict, for this reason."""
