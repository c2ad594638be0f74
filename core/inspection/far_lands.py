"""Tips and roots that lie far from nominal: a root that does not centre may be a millimetre deeper than the model's."""

import numpy as np

from flankmap.core.alignment.contact import Target
from flankmap.core.base.arrays import UM, Array
from flankmap.core.fitting.robust import densest
from flankmap.core.inspection.sheets import fold
from flankmap.core.parts.geometry import Region
from flankmap.core.results.deviations import Deviations

_MIDDLE = 0.7
"""Of a land; nearer its edges the points may be a flank's or a fillet's."""
_FAR = 0.7
"""Of the rejection limit: from here on a land's points begin to be rejected."""
_BAND = 0.25
"""Of that limit: the width of the band that holds a land's points."""
_UNDER_TEETH = 0.1
"""The share of a cylinder's points under the middle quarter of the pitch, where a whole one has a quarter."""
_SAMPLE, _FEWEST = 30_000, 6


def relabel_far_lands(target: Target, found: Deviations) -> None:
    """Give such a land its own points, in place of the edge of the flanks that happened to lie near the nominal one."""
    geometry, sample = target.geometry, np.arange(0, len(found), -(-len(found) // _SAMPLE) or 1)
    for region, deepest in ((Region.ROOT, -geometry.depth), (Region.TIP, -0.5 * geometry.depth)):
        excess, _, within = _against(target, found, _candidates(found, sample, region), region)
        excess = excess[within & (excess > deepest) & (excess < 0.5 * geometry.depth)]
        # A bore may lie just below the roots, so a land that is where it belongs is left alone.
        if len(excess) < _FEWEST or np.mean(np.abs(excess) < _FAR * target.limit) > 0.3:
            continue
        band = _BAND * target.limit
        start, count = densest(excess[excess >= np.median(excess) - band], band)
        if count < 0.3 * len(excess) or (region == Region.ROOT and _is_bore(target, found, sample, start, band)):
            continue
        rows = np.flatnonzero(found.on(Region.OFF, region))
        excess, tooth, within = _against(target, found, rows, region)
        own = within & (np.abs(excess - start - band / 2) < 2 * band)
        found.region[rows] = np.where(own, region, Region.OFF)
        found.deviation[rows] = np.where(own, excess / UM, np.nan)
        found.tooth[rows] = np.where(own, tooth + 1, 0)


def _is_bore(target: Target, found: Deviations, rows: Array, start: float, band: float) -> bool:
    """A deep root lies in the spaces alone. A bore or a rim goes on under the teeth."""
    geometry = target.geometry
    radius, _, angle = fold(geometry, found.points[rows])
    excess = geometry.sense * (radius - geometry.root_radius) - target.probe_radius
    level = (np.abs(excess - start - band / 2) < band) & (np.abs(found.points[rows, 2] / geometry.length - 0.5) < 0.47)
    return bool(np.mean(np.abs(angle[level]) < geometry.pitch / 8) > _UNDER_TEETH)


def _candidates(found: Deviations, rows: Array, region: Region) -> Array:
    labels = found.region.take(rows)
    return np.asarray(rows[(labels == int(Region.OFF)) | (labels == int(region))])


def _against(target: Target, found: Deviations, rows: Array, region: Region) -> tuple[Array, Array, Array]:
    """Excess material on the land's cylinder in mm, the tooth's index, and whether a point is over the land's middle."""
    geometry, points = target.geometry, found.points[rows]
    radius, tooth, angle = fold(geometry, points)
    segment = next((entry for entry in geometry.outline if entry.region == region), None)
    half = 0.0 if segment is None else _MIDDLE * (segment.angles[1] - segment.angles[0])
    nominal, middle = (geometry.tip_radius, 0.0) if region == Region.TIP else (geometry.root_radius, geometry.pitch / 2)
    within = (np.abs(np.abs(angle) - middle) < half) & (np.abs(points[:, 2] / geometry.length - 0.5) < 0.47)
    return geometry.sense * (radius - nominal) - target.probe_radius, tooth, within
