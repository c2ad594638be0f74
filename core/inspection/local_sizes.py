"""Sizes anywhere on the teeth, and where straight-sided teeth lie about their centring cylinder."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.inspection.real_surface import RealSurface, closing, known_mean, width_per_excess
from flankmap.core.languages.message import msg
from flankmap.core.results.characteristic import Characteristic, row
from flankmap.core.surface.model import Faces

PARALLEL_OVER = 100.0
"""mm; GOST 1139 gives the flanks' parallelism to the centring axis over this length."""
_SPREAD = 0.25
"""Of the length: a lean is taken only from points that span this much."""


def local_widths(real: RealSurface) -> list[Array | None]:
    """For each tooth of a shaft or space of a hub, on the flanks' grid, in µm from nominal."""
    scale, faces = real.geometry.sense * width_per_excess(real.geometry) / 2, real.flanks.each
    pairs = ((faces[one], faces[other]) for one, other in real.pairs)
    return [None if one is None or other is None else scale * (one.values + other.values) for one, other in pairs]


def extremes(stem: str, sizes: Sequence[Array | None], reason: str, spread: float | None) -> Iterator[Characteristic]:
    known = {tooth: own for tooth, own in enumerate(sizes, 1) if own is not None and not np.isnan(own).all()}
    for end, sign in (("min", -1), ("max", 1)):
        peaks = {tooth: float(np.nanmax(sign * own)) for tooth, own in known.items()}
        worst = max(peaks, key=peaks.__getitem__, default=None)
        yield replace(
            row(f"{stem}_{end}", None if worst is None else sign * peaks[worst], reason, uncertainty=spread),
            worst_tooth=worst,
        )


def _moved(real: RealSurface, faces: Faces, places: tuple[Array, Array], number: int) -> Array:
    """(cells, 5): how each motion of the part shows on one face."""
    z = np.tile(faces.grid.z, faces.grid.shape[0])
    points, normals = (np.repeat(own[number], faces.grid.shape[1]) for own in places)
    turn = np.exp(1j * real.geometry.twist * z)
    return closing(real.geometry, points * turn, normals * turn, z)


def _axis(real: RealSurface, faces: Faces, places: tuple[Array, Array]) -> Array | None:
    """The least-squares motion of these faces from nominal; None unless they go round the part."""
    gram, right = np.zeros((6, 6)), np.zeros(6)
    seen = [number for number, face in enumerate(faces.each) if face is not None and face.known.any()]
    angles = np.sort(np.angle(places[0][seen, 0]))
    if len(seen) < min(3, len(faces.each)) or np.diff(angles, append=angles[0] + 2 * np.pi).max() > 1.05 * np.pi:
        return None
    for number in seen:
        face = faces.each[number]
        assert face is not None
        known = np.flatnonzero(face.known)
        design = np.column_stack([_moved(real, faces, places, number)[known], np.ones(len(known))]) / np.sqrt(
            len(known)
        )
        gram, right = gram + design.T @ design, right + design.T @ face.form.flat[known] / np.sqrt(len(known))
    return np.asarray(np.linalg.lstsq(gram, right, rcond=1e-3)[0][:5])


def local_diameters(real: RealSurface, name: str) -> list[Array | None]:
    """Across each land and the one opposite; with an odd number of teeth, the mean of the two opposite."""
    if name not in real.lands:
        return []
    faces, teeth = real.lands[name], real.geometry.teeth
    radial = [None if face is None else face.values for face in faces.each]
    gaps = real.geometry.gaps
    if gaps.is_sector:
        return [None if own is None else 2 * real.geometry.sense * own for own in radial]
    if teeth % 2 or gaps:
        # An offset of the axis cancels only between lands that are truly opposite.
        places = real.land_places(name)
        if (axis := _axis(real, faces, places)) is None:
            return []
        radial = [
            None if own is None else own - (_moved(real, faces, places, number) @ axis).reshape(own.shape)
            for number, own in enumerate(radial)
        ]
    on_tips = (name == "minor") == real.geometry.internal
    there = ~gaps.on_root[::2] if on_tips else gaps.side(-1) | np.roll(gaps.side(1), -1)

    def opposite(land: int, step: int) -> Array | None:
        """Across from a gap, a land stands in for its own opposite."""
        return radial[(land + step) % teeth if there[(land + step) % teeth] else land]

    trios = ((radial[n], opposite(n, teeth // 2), opposite(n, (teeth + 1) // 2)) for n in range(teeth))
    sense = real.geometry.sense
    return [None if a is None or b is None or c is None else sense * (a + (b + c) / 2) for a, b, c in trios]


def about_the_centring(real: RealSurface, centring: str) -> list[Characteristic]:
    """Symmetry and parallelism of straight-sided teeth. A spline that its flanks centre is taken about their own axis."""
    geometry, flanks = real.geometry, real.flanks
    if centring == "flanks":
        axis = _axis(real, flanks, real.flank_places)
    else:
        axis = _axis(real, real.lands[centring], real.land_places(centring)) if centring in real.lands else None
    lines = np.full((len(flanks.each), flanks.grid.shape[1]), np.nan)
    if axis is not None:
        # The turn of the teeth about the axis is free, and tilt must not hide their twist.
        axis[2] = 0
        for number, face in enumerate(flanks.each):
            if face is not None and face.known.any():
                rows = np.flatnonzero(face.known.any(axis=1))
                middle = rows[np.abs(real.unrolling.radius_at(flanks.grid.s[rows]) - geometry.mean_radius).argmin()]
                moved = (_moved(real, flanks, real.flank_places, number) @ axis).reshape(flanks.grid.shape)
                lines[number] = (face.form - moved)[middle]
    reason = msg("it needs points all round the centring surface, and on both flanks of every tooth")
    aside = np.array([known_mean(lines[one] - lines[other]) / 2 for one, other in real.pairs])
    members = np.flatnonzero([geometry.gaps.flanks[list(pair)].all() for pair in real.pairs])
    aside = aside[members] if len(members) else np.full(1, np.nan)
    # A mean along the flank is surer than its corners are, and a lean over its length about as sure.
    spread = real.uncertainty(flanks)
    symmetry = row("symmetry_to_centring", float(np.ptp(aside)), reason, uncertainty=spread and spread / 2)
    if symmetry.value is not None:
        symmetry = replace(symmetry, worst_tooth=int(members[np.abs(aside - np.median(aside)).argmax()]) + 1)
    leans = {}
    for number, line in enumerate(lines):
        z = flanks.grid.z[~np.isnan(line)]
        if len(z) and np.ptp(z) >= _SPREAD * geometry.length:
            leans[number] = np.polyfit(z, line[~np.isnan(line)], 1)[0] * min(geometry.length, PARALLEL_OVER)
    if not leans:
        reason = msg("it needs points round the centring surface, and sections over a quarter of the length")
        return [symmetry, row("axial_parallelism", None, reason)]
    worst = max(leans, key=lambda number: abs(leans[number]))
    # Signed as the spirality is: a right hand adds material to a tooth's anticlockwise flank as z rises.
    lean = -leans[worst] if worst % 2 else leans[worst]
    return [symmetry, replace(row("axial_parallelism", lean, "", uncertainty=spread), worst_tooth=worst // 2 + 1)]
