"""Every point's deviation from the nominal surface."""

import operator
from functools import reduce

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import dataclass
from flankmap.core.parts.geometry import Region


@dataclass(frozen=True, eq=False)
class Deviations:
    """One entry for each point, in input order."""

    points: Array
    """(n, 3) in the part frame, in mm; ball centres if a probe was used."""
    deviation: Array
    """µm along the surface normal, positive for excess material; NaN for a rejected point."""
    region: Array
    """`Region` codes."""
    tooth: Array
    """From 1; 0 for a rejected point."""
    mid_flank: Array
    """True for flank points that are clear of the tip and the root."""

    @classmethod
    def empty(cls) -> "Deviations":
        return cls(np.empty((0, 3)), np.empty(0), np.empty(0, np.uint8), np.empty(0, np.uint16), np.empty(0, bool))

    def __len__(self) -> int:
        return len(self.deviation)

    def on(self, *regions: Region) -> Array:
        return np.asarray(reduce(operator.or_, (self.region == int(region) for region in regions)))

    def counts(self) -> dict[str, int]:
        """How many points each region holds."""
        return {region.name.lower(): int(np.count_nonzero(self.on(region))) for region in Region}
