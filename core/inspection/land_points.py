"""The points that belong to a tip or root cylinder, without those of its edges, chamfers and fillets."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.fitting.robust import centre_and_scatter, group_medians, quantiles
from flankmap.core.inspection.rims import within_ends, within_rim
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.results.deviations import Deviations

_LAND_POINTS, _LAND_SHARE = 8, 0.7
"""A land is displaced, and no heap of strays, if it has so many points and this share of them agrees."""


class LandPoints(NamedTuple):
    angle: Array
    around: Array
    """The same as a unit complex number."""
    z: Array
    radial: Array
    land: Array
    aside: Array
    """From the middle of the land, in pitches."""

    def take(self, rows: Array) -> "LandPoints":
        return LandPoints(*(values[rows] for values in self))


def edge_margin(geometry: Geometry, found: Deviations) -> float:
    """In mm. Where a real flank stands off the nominal one, its last points lie nearer a cylinder, and pass for that."""
    flanks = found.deviation.compress(found.mid_flank)
    return 1.5 * UM * quantiles(np.abs(flanks[:: -(-len(flanks) // 100_000)]), 0.99)[0] + 0.003 * geometry.depth


def clear_of_edges(
    geometry: Geometry, found: Deviations, rows: Array, region: Region, margin: Callable[[], float]
) -> Array:
    if not len(rows) or not found.mid_flank.any():
        return rows
    x, y, z = found.points.T.take(rows, axis=1)
    turn = (np.arctan2(y, x) - geometry.twist * z) / geometry.pitch
    angle = np.abs(turn - np.rint(turn)) * geometry.pitch + geometry.crown(z)
    if region == Region.TIP:
        inside = (geometry.outline[0].angles[1] - angle) * geometry.tip_radius
    else:
        inside = (angle - geometry.outline[-1].angles[0]) * geometry.root_radius
    # A narrow land, or one that was probed along its edge, has no better points.
    clear = inside > margin()
    return rows[clear] if np.mean(clear) > 0.5 else rows


def land_points(geometry: Geometry, found: Deviations, rows: Array, region: Region) -> LandPoints:
    (x, y, z), radial = found.points.T.take(rows, axis=1), geometry.sense * found.deviation[rows]
    angle, around = np.arctan2(y, x), (x + 1j * y) * (1 / np.sqrt(x * x + y * y))
    turn = (angle - geometry.twist * z) * (1 / geometry.pitch) + (0.5 if region == Region.ROOT else 0)
    land = np.rint(turn)
    points = LandPoints(angle, around, z, radial, land.astype(np.intp) % geometry.teeth, turn - land)
    kept = _on_the_cylinder(geometry, points)
    return points if kept.all() else points.take(np.flatnonzero(kept))


def _on_the_cylinder(geometry: Geometry, points: LandPoints) -> Array:
    """Points of chamfers and fillets pass for the cylinder's near its edges."""
    z, radial, around = points.z, points.radial, points.around
    centre, scatter = centre_and_scatter(radial)
    kept = np.abs(radial - centre) <= 6 * scatter + 0.01 * geometry.depth / UM
    if len(z) < 30:
        return kept
    height = (z - z.mean()) / geometry.length
    design = np.array(
        [wave * power for wave in (1, around.real, around.imag) for power in (height**0, height, height**2)]
    )
    for _ in range(3):
        residual = radial - _fitted(design if kept.all() else design * kept, radial) @ design
        bound = max(6 * centre_and_scatter(residual[kept])[1], 0.005 * geometry.depth / UM)
        before, kept = kept, np.abs(residual) <= bound
        if np.array_equal(kept, before):
            break
    if kept.all():
        return kept
    residual = _about_displaced_lands(points.land, residual, bound)
    kept = np.abs(residual) <= bound
    # The rest of a chamfer hides in the scatter, and would pull the circles inwards.
    aside = np.abs(points.aside) * (geometry.pitch * geometry.mean_radius)
    rim = within_rim(aside.max() - aside, ~kept, aside.max() / 2, geometry)
    rim[~rim] = within_ends(z[~rim], geometry.sense * residual[~rim], bound, geometry)
    return kept & ~rim if np.mean(rim) < 0.5 else kept


def _about_displaced_lands(land: Array, residual: Array, bound: float) -> Array:
    """A land that stands off as a whole is a fault of the cylinder, so its points are judged among themselves."""
    counts = np.bincount(land)
    doubtful = (np.bincount(land, np.abs(residual) > bound) > (1 - _LAND_SHARE) * counts) & (counts >= _LAND_POINTS)
    if not doubtful.any():
        return residual
    rows = np.flatnonzero(doubtful[land])
    levels = group_medians(residual[rows], land[rows], len(counts))
    agreeing = np.bincount(land[rows], np.abs(residual[rows] - levels[land[rows]]) <= bound, len(counts))
    return np.asarray(residual - np.where(doubtful & (agreeing >= _LAND_SHARE * counts), levels, 0)[land])


def _fitted(design: Array, values: Array) -> Array:
    """Least squares by the normal equations, which is quick for (terms, many) designs."""
    return np.asarray(np.linalg.lstsq(design @ design.T, design @ values, rcond=1e-12)[0])
