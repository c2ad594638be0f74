"""The figures that sum up a deviation map."""

import math

import numpy as np

from flankmap.core.alignment.align import Alignment
from flankmap.core.base.arrays import UM, Array
from flankmap.core.fitting.robust import centre_and_scatter
from flankmap.core.inspection.draws import COVERAGE_FACTOR
from flankmap.core.inspection.rims import LOW, steep, within_chamfer, within_ends
from flankmap.core.inspection.scatter import about_faces
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.results.characteristic import Characteristic, row
from flankmap.core.results.deviations import Deviations

_FEW = 200
"""Points on a flank, up to which they may be a probe's, which meets the same form in every run."""
_LEAST_LOW = 0.005
"""Of the depth: how far inside the material a chamfer's points show, however little the others scatter."""


def overview(
    found: Deviations, alignment: Alignment, geometry: Geometry, usable: Array, measured: bool = True
) -> list[Characteristic]:
    """The rows of a surface that is not `measured` get no uncertainty."""
    on = np.flatnonzero(found.mid_flank & usable if measured else found.mid_flank)
    values = found.deviation.take(on)
    if measured and (kept := _clear_of_chamfers(found, geometry, on, values)) is not None:
        on, values = on[kept], values[kept]
    left, count, total = found.region.take(on) == int(Region.LEFT), len(values), values.sum()
    on_left, sum_left = np.count_nonzero(left), np.einsum("i,i", values, left)
    lowest, highest = (values.min(), values.max()) if count else (None, None)
    none = msg("no points lie on the flanks")
    # With one side only, a turn of the part and a change of thickness are the same thing.
    offset = (sum_left / on_left + (total - sum_left) / (count - on_left)) / 2 if 0 < on_left < count else math.nan
    values -= total / max(count, 1)
    spread, uncertainty = math.sqrt(np.einsum("i,i", values, values) / count) if count > 1 else math.nan, None
    if measured and 0 < on_left < count:
        uncertainty = (
            _expanded_scatter(found, geometry, on, spread) * math.sqrt(1 / on_left + 1 / (count - on_left)) / 2
        )
    one_side = msg("only one side of the teeth was measured")
    rows = [
        row("flank_offset", offset, one_side if count else none, uncertainty=uncertainty),
        row("flank_rms", spread, none),
        row("flank_min", lowest, none),
        row("flank_max", highest, none),
    ]
    if alignment.datum not in ("teeth", "none"):
        eccentricity = None if alignment.eccentricity is None else alignment.eccentricity / UM
        rows.append(row("eccentricity", eccentricity, msg("the points do not give the teeth an axis of their own")))
    return rows


def _clear_of_chamfers(found: Deviations, geometry: Geometry, rows: Array, values: Array) -> Array | None:
    """Which of these flank points are not those of the teeth's ends or of real chamfers at their tips; None for all."""
    if not len(values) or not steep(values.min() - values.max(), 0, geometry):
        return None
    centre, scatter = centre_and_scatter(values)
    excess, bound = values - centre, max(LOW * scatter, _LEAST_LOW * geometry.depth / UM)
    if not steep(excess, bound, geometry).any():
        return None
    x, y, z = found.points.T.take(rows, axis=1)
    height = geometry.sense * np.sqrt(x * x + y * y)
    kept = ~within_chamfer(height.max() - height, excess, bound, 0.35 * float(np.ptp(height)), geometry)
    kept[kept] = ~within_ends(z[kept], excess[kept], bound, geometry)
    return kept


def _expanded_scatter(found: Deviations, geometry: Geometry, rows: Array, spread: float) -> float:
    """What one point leaves open, at 95 %. A scan meets the flanks' errors at random, so for it they count too."""
    if len(rows) > 2 * geometry.teeth * _FEW:
        return COVERAGE_FACTOR * spread
    flank = 2 * found.tooth[rows].astype(np.intp) + (found.region[rows] == Region.LEFT)
    counts = np.bincount(flank)
    counts = counts[counts > 0]
    if counts.max() > _FEW or np.ptp(counts) > math.sqrt(counts.mean()):
        return COVERAGE_FACTOR * spread
    x, y, z = found.points[rows].T
    across = (np.hypot(x, y) - geometry.mean_radius) / geometry.depth
    scatter = about_faces(flank, across, z / geometry.length - 0.5, found.deviation[rows])
    return scatter.coverage_factor * scatter.sigma if scatter.spare else COVERAGE_FACTOR * spread
