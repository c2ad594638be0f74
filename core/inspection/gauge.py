"""A virtual composite GO gauge: a perfect mate, free to move, against all flanks and the centring cylinder at once."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.bundles import dataclass
from flankmap.core.fitting.envelope import Spots, envelope
from flankmap.core.inspection.cylinders import cylinder_regions
from flankmap.core.inspection.real_surface import RealSurface, closing, known_mean, width_per_excess
from flankmap.core.inspection.sheets import flank_name
from flankmap.core.parts.distance import nearest
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.gauge import Gauge, GaugeError, Touch
from flankmap.core.results.inspection import Inspection
from flankmap.core.surface.model import Face, Faces
from flankmap.core.surface.sheet import Span

_LATTICE = 5, 21
"""Nodes across and along that follow a smooth form."""
_MOST_PEAKS = 200
"""Of a face's raised cells, the highest; and as many again over the whole of them."""
_OVERLAP = 4
"""A gauge that is shorter than the teeth is tried this many times in its own length."""


@dataclass(frozen=True, eq=False)
class _Places:
    """The nodes of some faces that the gauge may touch."""

    face: Array
    row: Array
    column: Array
    flat: Array
    """Complex, on the nominal surface."""
    z: Array
    closing: Array

    def of(self, faces: Faces, values: Callable[[int, Face], Array]) -> Spots:
        excess = np.empty(len(self.face))
        for number, rows in _runs(self.face):
            face = faces.each[number]
            assert face is not None
            excess[rows] = np.broadcast_to(values(number, face), face.grid.shape)[self.row[rows], self.column[rows]]
        return Spots(excess, self.closing)

    def point(self, index: int) -> tuple[float, float, float]:
        return (
            round(float(self.flat[index].real), 4),
            round(float(self.flat[index].imag), 4),
            round(float(self.z[index]), 4),
        )


def _runs(numbers: Array) -> list[tuple[int, slice]]:
    starts = np.flatnonzero(np.diff(numbers, prepend=-1))
    return [(int(numbers[a]), slice(a, b)) for a, b in zip(starts, [*starts[1:], len(numbers)], strict=True)]


def _nodes(face: Face, heights: Span) -> Array:
    known = face.known & (face.grid.z >= heights[0] - 1e-9) & (face.grid.z <= heights[1] + 1e-9)
    chosen = np.zeros(known.shape, bool)
    if known.any():
        lines = (np.flatnonzero(known.any(axis=1 - axis)) for axis in (0, 1))
        chosen[
            np.ix_(
                *(
                    own[np.linspace(0, len(own) - 1, n).round().astype(int)]
                    for own, n in zip(lines, _LATTICE, strict=True)
                )
            )
        ] = True
    if not face.calm:
        raised = np.flatnonzero(known & (face.values > face.form))
        chosen.flat[raised[np.argsort(-(face.values - face.form).flat[raised])[:_MOST_PEAKS]]] = True
        chosen.flat[raised[:: len(raised) // _MOST_PEAKS + 1]] = True
    return np.flatnonzero(chosen & known)


def _places(real: RealSurface, faces: Faces, points: Array, normals: Array, heights: Span) -> _Places | None:
    nodes = {number: _nodes(face, heights) for number, face in enumerate(faces.each) if face is not None}
    if not any(map(len, nodes.values())):
        return None
    face = np.repeat(list(nodes), list(map(len, nodes.values())))
    row, column = np.divmod(np.concatenate(list(nodes.values())), faces.grid.shape[1])
    flat, z = points[face, row], faces.grid.z[column]
    return _Places(face, row, column, flat, z, closing(real.geometry, flat, normals[face, row], z))


@dataclass(frozen=True, eq=False)
class _Trial:
    """The gauge at one place along the teeth."""

    heights: Span
    flanks: _Places
    lands: _Places | None
    held: Spots | None
    land_excess: float | None
    excess: float
    motion: Array
    touching: Array


def _trial(real: RealSurface, centring: str, land_room: float | None, heights: Span) -> _Trial | None:
    flanks = _places(real, real.flanks, *real.flank_places, heights)
    if flanks is None:
        return None
    lands = held = land_excess = None
    if land_room is not None and centring in real.lands:
        lands = _places(real, real.lands[centring], *real.land_places(centring), heights)
    if lands is not None and land_room is not None:
        spots = lands.of(real.lands[centring], lambda _, face: face.values)
        land_excess = envelope(spots).excess
        # A cylinder that is too large fails by itself, and the flanks are then tried where it sits best.
        held = Spots(spots.excess - max(land_room, land_excess + 1e-3), spots.closing)
    spots = flanks.of(real.flanks, lambda _, face: face.values)
    if real.geometry.modified:
        relief = gauge_relief(real.geometry, 1 - 2 * (flanks.face % 2), np.abs(flanks.flat), flanks.z)
        spots = Spots(spots.excess + relief, spots.closing)
    return _Trial(heights, flanks, lands, held, land_excess, *envelope(spots, held))


def gauge_relief(geometry: Geometry, side: Array, radius: Array, z: Array) -> Array:
    """µm, never above 0. The gauge has plain flanks, opened only where the design itself stands out from them."""
    assert geometry.involute is not None
    roll = np.sqrt(np.maximum(radius * radius - geometry.involute.base_radius**2, 0))
    return np.minimum(geometry.designed(side, roll, z), 0) / UM


def try_gauge(
    real: RealSurface, centring: str, size: float, diameter: float | None, length: float | None
) -> tuple[Gauge, float | None] | None:
    """The gauge's findings, and the centring cylinder's effective diameter. `size` and `diameter` are in µm from nominal."""
    geometry, whole = real.geometry, real.geometry.length
    length = min(length or whole, whole)
    starts = np.linspace(0, whole - length, math.ceil(_OVERLAP * (whole - length) / length) + 1)
    land_room = None if diameter is None else geometry.sense * diameter / 2
    tried = (_trial(real, centring, land_room, (float(start), float(start) + length)) for start in starts)
    trials = [trial for trial in tried if trial is not None]
    if not trials:
        return None
    worst, scale = max(trials, key=lambda trial: trial.excess), width_per_excess(geometry)
    means = np.array([np.nan if face is None else known_mean(face.form) for face in real.flanks.each])
    if np.isnan(means[::2]).all() or np.isnan(means[1::2]).all():
        return None
    actual = float(np.nanmean(means[::2]) + np.nanmean(means[1::2])) / 2
    land_excess = max((trial.land_excess for trial in trials if trial.land_excess is not None), default=None)
    gauge = Gauge(
        actual=geometry.sense * scale * actual,
        effective=geometry.sense * scale * worst.excess,
        size=size,
        clearance=geometry.sense * size - scale * worst.excess,
        centring=centring,
        diameter=diameter,
        diameter_clearance=None if land_excess is None or land_room is None else 2 * (land_room - land_excess),
        uses={error: round(scale * more, 2) for error, more in _uses(real, worst, means, actual).items()},
        touches=_touches(real, worst, centring),
        heights=worst.heights,
        motion_um=tuple(worst.motion.round(4).tolist()),
    )
    return gauge, None if land_excess is None else 2 * geometry.sense * land_excess


def _uses(real: RealSurface, trial: _Trial, means: Array, actual: float) -> dict[GaugeError, float]:
    """The errors do not add up, so each is counted on top of those before it."""
    widths = means.copy()
    for pair in real.pairs:
        widths[list(pair)] = np.nan_to_num(means[list(pair)].mean(), nan=actual)
    stages: dict[GaugeError, Callable[[int, Face], Array]] = {
        GaugeError.WIDTHS: lambda number, _: widths[number],
        GaugeError.PITCH: lambda number, _: means[number],
        GaugeError.LEAD: lambda _, face: known_mean(face.form, 0),
        GaugeError.PROFILE: lambda _, face: face.form,
        GaugeError.DEFECTS: lambda _, face: face.values,
    }
    levels = [envelope(trial.flanks.of(real.flanks, stage)).excess for stage in stages.values()]
    rising = np.maximum.accumulate(np.minimum([actual, *levels, trial.excess], trial.excess))
    return dict(zip(GaugeError, np.diff(rising).tolist(), strict=True))


def _touches(real: RealSurface, trial: _Trial, centring: str) -> tuple[Touch, ...]:
    touches, count = [], len(trial.flanks.face)
    for index in sorted(trial.touching):
        if index < count:
            number = int(trial.flanks.face[index])
            touches.append(Touch(number // 2 + 1, flank_name(number, real.geometry), trial.flanks.point(index)))
        elif trial.lands is not None:
            touches.append(Touch(int(trial.lands.face[index - count]) + 1, centring, trial.lands.point(index - count)))
    return tuple(touches)


def gauge_map(result: Inspection) -> Deviations:
    """The points that the gauge faces, each with its interference in µm in the place of its deviation."""
    gauge, found, geometry = result.gauge, result.deviations, result.job.part.geometry
    if gauge is None:
        return Deviations.empty()
    room, rows = np.zeros(len(Region)), found.mid_flank.copy()
    room[[Region.LEFT, Region.RIGHT]] = geometry.sense * gauge.size / width_per_excess(geometry)
    if gauge.diameter is not None:
        land = cylinder_regions(geometry)[gauge.centring]
        room[land], rows = geometry.sense * gauge.diameter / 2, rows | found.on(land)
    rows &= (found.points[:, 2] >= gauge.heights[0]) & (found.points[:, 2] <= gauge.heights[1])
    own = Deviations(*(values[rows] for values in vars(found).values()))
    near = nearest(geometry, own.points)
    normal = near.normal
    if geometry.modified:
        x, y, z = near.foot(own.points).T
        own = replace(
            own, deviation=own.deviation + own.mid_flank * gauge_relief(geometry, near.side, np.hypot(x, y), z)
        )
    moved = closing(
        geometry, own.points[:, 0] + 1j * own.points[:, 1], normal[:, 0] + 1j * normal[:, 1], own.points[:, 2]
    )
    return replace(own, deviation=own.deviation + moved @ np.array(gauge.motion_um) - room[own.region])
