"""A gear's tips and roots as its mate passes them: as they were found, or else as the drawing allows."""

from dataclasses import dataclass

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.inspection.cylinders import cylinder_regions
from flankmap.core.inspection.zones import tolerance_zones
from flankmap.core.mating.surfaces import RealPart
from flankmap.core.parts.distance import nearest
from flankmap.core.parts.geometry import Region

_FEWEST = 5
"""Points for a median that no flyer moves."""
_MOST_POINTS = 20_000
_BANDS = 12
"""From the root circle to the active profile."""
_START = 0.25
"""In modules: so much of the active profile tells where the flank stands as contact begins."""
_SLIGHT = 0.005
"""In modules. Less stock than this is the flank's own form, which the transmission error shows."""


def cylinder_excess(part: RealPart, region: Region) -> tuple[float, float]:
    """The least and the most mm of material on any tip, or in any root."""
    id = next(f"{name}_diameter" for name, own in cylinder_regions(part.geometry).items() if own == region)
    rows = part.inspection.characteristics if part.inspection else ()
    size = next((entry.value for entry in rows if entry.id == id and entry.value is not None), None)
    if part.inspection is None or size is None:
        least, most = tolerance_zones(part.job).get(region, (0.0, 0.0))
        return least * UM, most * UM
    found = part.inspection.deviations
    on = found.on(region)
    each = _medians(found.tooth[on], found.deviation[on], part.geometry.teeth + 1)
    each = np.append(each[~np.isnan(each)], part.geometry.sense * size / 2)
    return float(each.min()) * UM, float(each.max()) * UM


def shows_fillets(part: RealPart) -> bool:
    return part.inspection is not None and int(part.inspection.deviations.on(Region.FILLET).sum()) >= _FEWEST


@dataclass(frozen=True, eq=False)
class RootStock:
    """mm of material beyond the nominal surface below the active profile, on a usual tooth."""

    levels: Array
    """Ascending radii, negated on a ring gear. The last is where the active profile starts."""
    excess: Array
    slight: float

    @classmethod
    def of(cls, part: RealPart, active_radius: float) -> "RootStock | None":
        """None unless points lie on the fillets."""
        geometry = part.geometry
        assert geometry.involute is not None
        if part.inspection is None or not shows_fillets(part):
            return None
        found, module = part.inspection.deviations, geometry.involute.module
        rows = np.flatnonzero(found.on(Region.ROOT, Region.FILLET, Region.LEFT, Region.RIGHT))
        rows = rows[:: len(rows) // _MOST_POINTS + 1]
        levels = geometry.sense * np.hypot(*nearest(geometry, found.points[rows]).foot(found.points[rows]).T[:2])
        edges = geometry.sense * np.linspace(geometry.root_radius, active_radius, _BANDS + 1)
        bands = np.searchsorted([*edges[1:], edges[-1] + _START * module], levels)
        excess = _medians(bands, found.deviation[rows], _BANDS + 1) * UM
        known = ~np.isnan(excess)
        if not known[-1]:
            return None
        return cls(np.append((edges[1:] + edges[:-1]) / 2, edges[-1])[known], excess[known], _SLIGHT * module)

    def nearer(self, levels: Array, following: Array) -> Array:
        """How much nearer a tip comes to the real surface than to the nominal one.

        The tip moves with the flank that it touches, along the surface's normal by the share `following`.
        """
        nearer = np.interp(levels, self.levels, self.excess) - following * self.excess[-1]
        return np.where((levels < self.levels[-1]) & (np.abs(nearer) > self.slight), nearer, 0)


def _medians(groups: Array, values: Array, count: int) -> Array:
    """Of the groups numbered from 0; NaN for one with too few values."""
    order = np.argsort(groups, kind="stable")
    each = np.split(values[order], np.searchsorted(groups[order], np.arange(1, count + 1)))[:count]
    return np.array([np.median(own) if len(own) >= _FEWEST else np.nan for own in each])
