"""Whether the flanks have the modifications that no profile or helix trace shows, and which of them nothing judges."""

import math
from collections.abc import Sequence

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle
from flankmap.core.inspection.design_lines import design_sizes, off_the_lines
from flankmap.core.inspection.draws import COVERAGE_FACTOR
from flankmap.core.inspection.ranges import Ranges
from flankmap.core.languages.message import msg
from flankmap.core.parts.distance import nearest
from flankmap.core.parts.geometry import Geometry
from flankmap.core.results.characteristic import FLANKS, Characteristic, row
from flankmap.core.results.deviations import Deviations

_MOST_POINTS, _FEWEST_POINTS = 20_000, 30
_DEGREE = 4
"""Of the profile and of the helix that are fitted beside the topography, so that their errors do not pass for it."""
_SEEN = 0.2
"""Of its size. If the points show less of a topography, it is not judged. A whole twist shows half of its own."""
_JUDGES = {
    "profile": ("Fa", "fHa", "ffa", "profile_crowning", "profile_in_band"),
    "helix": ("Fb", "fHb", "ffb", "helix_crowning", "helix_in_band"),
    "topography": ("topography", "twist"),
}
_UNJUDGED = {
    "profile": msg("the modifications of the profile"),
    "helix": msg("the modifications of the helix"),
    "topography": msg("the designed twist or topography"),
}


@bundle
class FlankSample:
    """Some of the points on involute flanks, at their feet."""

    tooth: Array
    side: Array
    roll: Array
    z: Array
    deviation: Array
    """µm along the transverse line of action."""

    @classmethod
    def of(cls, geometry: Geometry, found: Deviations, on: Array) -> "FlankSample":
        teeth, rows = geometry.involute, np.flatnonzero(on)
        assert teeth is not None
        rows = rows[:: len(rows) // _MOST_POINTS + 1]
        near = nearest(geometry, found.points[rows])
        x, y, z = near.foot(found.points[rows]).T
        roll = np.sqrt(np.maximum(x * x + y * y - teeth.base_radius**2, 0))
        return cls(near.tooth, near.side, roll, z, found.deviation[rows] / math.cos(teeth.base_helix_angle))

    def take(self, rows: Array) -> "FlankSample":
        return FlankSample(*(values[rows] for values in vars(self).values()))

    def levelled(self, values: Array) -> Array:
        """Without each flank's own mean, which is pitch and thickness."""
        flank = 2 * self.tooth + (self.side > 0)
        return np.asarray(values - (np.bincount(flank, values) / np.maximum(np.bincount(flank), 1))[flank])


def topography_rows(geometry: Geometry, where: Ranges, found: Deviations) -> list[Characteristic]:
    """For each side that has such a design, and points that show it: by how much its teeth have too little or too much."""
    sizes = {flank: design_sizes(geometry, where, flank).get("topography") for flank in FLANKS}
    if not any(sizes.values()):
        return []
    sample, rows = FlankSample.of(geometry, found, found.mid_flank), []
    u, z = geometry.sense * sample.roll, sample.z
    inside = (u >= where.profile.start) & (u <= where.profile.end) & (z >= where.helix.start) & (z <= where.helix.end)
    for flank, side in zip(FLANKS, (geometry.sense, -geometry.sense), strict=True):
        own, size = sample.take(inside & (sample.side == side)), sizes[flank]
        if size and len(own.z) >= _FEWEST_POINTS and (share := _share(geometry, where, side, own, size)):
            spread = COVERAGE_FACTOR * share[1] * size
            rows.append(row("topography", abs(share[0]) * size, "", flank=flank, uncertainty=spread))
    return rows


def _share(geometry: Geometry, where: Ranges, side: int, own: FlankSample, size: float) -> tuple[float, float] | None:
    """How many times the deviations hold the designed shape, with the standard error. It is -1 if that was not made."""
    units = (
        2 * (x - span.start) / span.length - 1
        for x, span in ((geometry.sense * own.roll, where.profile), (own.z, where.helix))
    )
    lines = np.column_stack(
        [own.levelled(term) for unit in units for term in np.polynomial.legendre.legvander(unit, _DEGREE).T[1:]]
    )
    both = np.column_stack([*map(own.levelled, (off_the_lines(geometry, where, side, own.roll, own.z), own.deviation))])
    shape, deviation = (both - lines @ np.linalg.lstsq(lines, both, rcond=None)[0]).T
    if np.ptp(shape) < _SEEN * size:
        return None
    weight = float(shape @ shape)
    share = float(shape @ deviation) / weight
    return share, float(np.std(deviation - share * shape)) / math.sqrt(weight)


def unjudged_design(geometry: Geometry, where: Ranges, rows: Sequence[Characteristic]) -> list[str]:
    """The modifications that no limit holds the part to."""
    judged = {(entry.id, entry.flank) for entry in rows if entry.limited}
    lacking = {
        kind
        for flank in FLANKS
        for kind in design_sizes(geometry, where, flank)
        if not any((id, flank) in judged for id in _JUDGES[kind])
    }
    return [text for kind, text in _UNJUDGED.items() if kind in lacking]
