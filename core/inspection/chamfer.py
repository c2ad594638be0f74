"""The size of the tip chamfers, where the points show them."""

import math

import numpy as np

from flankmap.core.alignment.contact import Target
from flankmap.core.base.arrays import UM, Array
from flankmap.core.fitting.robust import centre_and_scatter
from flankmap.core.inspection.scatter import Scatter
from flankmap.core.inspection.sheets import fold
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.results.characteristic import Characteristic, row
from flankmap.core.results.deviations import Deviations

_CLIPPED = 4.0
"""Times the scatter: a point farther from the median is another face's."""
_ALIKE = 0.025
"""mm. A point so near the median counts, however little the others scatter: it is a displaced tooth's."""
_MOST = 50_000
"""Points that are looked at, of each kind."""
_SLICES = 37.3
_MANY = 30
"""With so many points on the chamfers, those near their edges can be spared."""
_END = 0.1
"""Of the length, where the chamfers of the teeth's ends may lie."""


def chamfer_row(target: Target, found: Deviations, usable: Array) -> Characteristic:
    """The mean chamfer, counted from the corner of the measured flanks and tips."""
    geometry, ball = target.geometry, target.probe_radius
    faces = found.on(Region.TIP), found.mid_flank
    if min(map(np.count_nonzero, faces)) < 3 or (ball and geometry.involute):
        return row("chamfer", None, msg("the points do not show the tips' edges"))
    z = found.points[:, 2]
    away = (z > _END * geometry.length) & (z < (1 - _END) * geometry.length)
    # A point's lot is its place within a slice, which is the same in every order and pose.
    lots = np.abs(z - (z.min() + z.max()) / 2, dtype=np.float32)
    lots *= _SLICES / geometry.length
    lots -= np.floor(lots)
    (tip, tip_scatter, tip_error), (flank, flank_scatter, flank_error) = (
        _mean(found.deviation[_some(lots, on & away if np.count_nonzero(on & away) >= _MANY else on)] * UM)
        for on in faces
    )
    rows = _some(lots, usable & ~found.on(Region.END, Region.ROOT))
    points, away = found.points.T.take(rows, axis=1).T, away[rows]
    radius, _, aside = fold(geometry, points)
    angle = np.abs(aside)
    if geometry.design is not None:
        angle -= geometry.design_turn(np.copysign(1, aside), radius, points[:, 2])
    inside, below, under_tip = _from_corner(
        geometry, radius, angle, geometry.tip_radius + geometry.sense * tip, flank, ball
    )
    clear = max(0.01 * geometry.depth, 4 * tip_scatter, 4 * flank_scatter)
    sizes, on = inside + below, (inside > clear) & (under_tip > clear) & (below < 0.4 * geometry.depth)
    many = np.count_nonzero(on & away) >= _MANY
    on &= away if many else on
    size, scatter = centre_and_scatter(sizes[on]) if np.count_nonzero(on) >= 5 else (0.0, 0.0)
    if scatter >= 0.25 * size:
        return row("chamfer", None, msg("the points show no chamfer"))
    if many:
        # Near its edges only the points that scatter inwards were taken, so they are chosen again by their place.
        place = inside - below
        low, high = np.quantile(place[on], [0.1, 0.9])
        on = away & (place >= low) & (place <= high) & (np.abs(sizes - size) <= max(5 * scatter, _ALIKE))
    size, scatter, error = _mean(sizes[on])
    factor = Scatter(scatter, int(on.sum()) - 1).coverage_factor
    return row("chamfer", size, "", uncertainty=factor * math.hypot(error, tip_error, flank_error))


def _mean(values: Array) -> tuple[float, float, float]:
    """The mean without strays, the scatter, and the mean's standard error. Noise would move a median of unlike teeth."""
    centre, scatter = centre_and_scatter(values)
    kept = values[np.abs(values - centre) <= max(_CLIPPED * scatter, _ALIKE)]
    return float(kept.mean()), scatter, float(kept.std() / math.sqrt(max(len(kept) - 1, 1)))


def _some(lots: Array, on: Array) -> Array:
    """Of many points, the rows of those in thin slices."""
    if (count := np.count_nonzero(on)) > _MOST:
        chosen = np.flatnonzero(on & (lots < _MOST / count))
        if len(chosen) > _MOST / 2:
            return chosen
    return np.flatnonzero(on)


def _from_corner(
    geometry: Geometry, radius: Array, angle: Array, tip: float, excess: float, ball: float
) -> tuple[Array, Array, Array]:
    """How far points lie inside the flank, below the corner, and below the tip cylinder."""
    sense, teeth = geometry.sense, geometry.involute
    if teeth is not None:
        roll = np.sqrt(np.maximum(radius**2 - teeth.base_radius**2, 0))
        edge = (
            teeth.flank.angle(roll)
            + (excess / math.cos(teeth.base_helix_angle) - teeth.relief_at(roll)) / teeth.base_radius
        )
        return radius * (edge - angle), sense * (tip - radius), sense * (tip - radius)
    half_width = geometry.values["width"] / 2 + sense * excess
    # Where a ball would touch a 45° face.
    spot = radius * np.exp(1j * (geometry.pitch / 2 - angle if geometry.internal else angle)) - sense * ball * (
        1 + 1j
    ) / math.sqrt(2)
    corner = math.sqrt(max(tip**2 - half_width**2, 0))
    return sense * (half_width - spot.imag), sense * (corner - spot.real), sense * (tip - np.abs(spot))
