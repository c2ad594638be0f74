"""Teeth that are too far off to be measured: broken, or with stock or dirt on them."""

import numpy as np

from flankmap.core.alignment.contact import Target
from flankmap.core.base.arrays import UM, Array
from flankmap.core.fitting.robust import median
from flankmap.core.inspection.real_surface import RealSurface, known_mean
from flankmap.core.inspection.sheets import flank_name, fold
from flankmap.core.parts.geometry import Region
from flankmap.core.results.defects import Defect, DefectKind
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.verdict import Verdict

_BARE = 0.2
"""A flank with less than this share of the usual number of points is not there, if something else is seen in its place."""
_MOSTLY_UNSEEN = 0.6
_SOUND = 0.02
"""Of the tooth depth: a flank whose points scatter more is a heap of strays."""
_CORE = 0.6
"""Of a tooth's or a space's width at the tip: this middle part lies clear of both flanks all the way down."""


def suspect_teeth(target: Target, found: Deviations) -> dict[int, int]:
    """The teeth where rejected points crowd, with their number. Strays are spread over all teeth."""
    geometry = target.geometry
    x, y, z = found.points[np.flatnonzero(found.on(Region.OFF))].T
    radius = np.hypot(x, y) - geometry.sense * target.probe_radius
    inside = (radius > geometry.radii[0] - 0.1 * geometry.depth) & (radius < geometry.radii[1] + target.limit)
    inside &= np.abs(z - geometry.length / 2) < 0.47 * geometry.length - target.limit * (
        geometry.length > 10 * target.limit
    )
    pitches = (geometry.twist * z - np.arctan2(y, x))[inside] / geometry.pitch
    half = np.floor(2 * pitches + 1).astype(int) % (2 * geometry.teeth)
    # What lies in a gap of the design is judged by itself.
    rejected = np.bincount(half[geometry.gaps.flanks[half]] // 2, minlength=geometry.teeth)
    usual = median(rejected[geometry.gaps.side(1) | geometry.gaps.side(-1)])
    crowded = rejected > 4 + 2 * usual + 4 * np.sqrt(usual)
    if crowded.any():
        crowded &= rejected > 0.01 * np.bincount(found.tooth, minlength=geometry.teeth + 1)[1:]
    return {int(index) + 1: int(rejected[index]) for index in np.flatnonzero(crowded)}


def damaged_teeth(real: RealSurface, suspect: dict[int, int]) -> list[Defect]:
    """Damage that points prove: they lie where a tooth should be or where a space should be, and its flanks are not seen."""
    geometry, faces = real.geometry, real.flanks.each
    counts = np.array([0 if face is None else len(face.points.z) for face in faces])
    there = geometry.gaps.flanks
    bare = counts < _BARE * max(median(counts[there]), 1)
    # Points along one edge, where an uncut space meets the tips, are no flank either.
    bare |= np.array([face is not None and face.unseen.mean() > _MOSTLY_UNSEEN for face in faces])
    found = _misplaced(real, bare)
    if not (bare[there].any() or suspect):
        return found
    points = real.unrolling.found.points
    points = points[np.abs(points[:, 2] / geometry.length - 0.5) < 0.45]
    radius, tooth, angle = fold(geometry, points)
    below_tip = (geometry.sense * (geometry.tip_radius - radius) + real.unrolling.target.probe_radius) / geometry.depth
    core = _CORE * geometry.outline[0].angles[1]
    within = (
        (np.abs(angle) < core) & (below_tip > 0.2 + real.unrolling.tip_shortfall / geometry.depth) & (below_tip < 1.3)
    )
    within &= geometry.sense * (radius - geometry.body_radius) > 0.1 * geometry.depth
    within &= there[2 * tooth + (angle < 0)]
    for index in _crowds(tooth[within], geometry.teeth):
        own = within & (tooth == index)
        if bare[2 * index] and bare[2 * index + 1]:
            found.append(
                whole_tooth_defect(real, DefectKind.MISSING_TOOTH, index, points[own], -median(below_tip[own]))
            )
        elif _hidden(real, index, points[own]):
            found.append(whole_tooth_defect(real, DefectKind.BREAK, index, points[own], -median(below_tip[own])))
    across = (geometry.pitch / 2 - np.abs(angle) < core) & (np.abs(below_tip) < 0.3)
    across &= there[2 * tooth + (angle < 0)]
    space = (tooth - (angle > 0)) % geometry.teeth
    for index in _crowds(space[across], geometry.teeth):
        if bare[2 * index + 1] and bare[(2 * index + 2) % len(bare)]:
            found.append(whole_tooth_defect(real, DefectKind.UNCUT_SPACE, index, points[across & (space == index)], 1))
    return found


def _crowds(index: Array, teeth: int) -> list[int]:
    counts = np.bincount(index, minlength=teeth)
    usual = median(counts)
    return np.flatnonzero(counts > 2 + 2 * usual + 4 * np.sqrt(usual)).tolist()


def _hidden(real: RealSurface, tooth: int, points: Array) -> bool:
    """Whether both flanks are unseen above these points, as they are above a fracture. A ghost image leaves them seen."""
    grid, (low, high) = real.flanks.grid, np.quantile(points[:, 2], [0.2, 0.8])
    above = real.unrolling.s_at(median(np.hypot(points[:, 0], points[:, 1])))
    cells = np.ix_(grid.s > above, (grid.z >= low) & (grid.z <= high))
    unseen = [
        np.ones(1) if face is None else face.unseen[cells] for face in real.flanks.each[2 * tooth : 2 * tooth + 2]
    ]
    return all(own.size and own.mean() > 0.5 for own in unseen)


def whole_tooth_defect(real: RealSurface, kind: DefectKind, tooth: int, points: Array, depths: float) -> Defect:
    middle, height = np.median(points, axis=0), float(depths) * real.geometry.depth
    x, y, z = middle.round(4).tolist()
    return Defect(
        kind=kind,
        tooth=tooth + 1,
        flank=None,
        diameter=round(2 * median(np.hypot(points[:, 0], points[:, 1])), 3),
        z=z,
        width=round(abs(height), 2),
        length=round(float(np.ptp(points[:, 2])), 2),
        height=round(height / UM, 1),
        point=(x, y, z),
        verdict=Verdict.FAIL,
    )


def _misplaced(real: RealSurface, bare: Array) -> list[Defect]:
    """Whole flanks that lie beyond the rejection limit, and so have no other values."""
    geometry, sheet, found = real.geometry, real.flanks.grid.sheet, []
    for number, face in enumerate(real.flanks.each):
        if face is None or bare[number] or len(face.points.z) < 3 or face.scatter * UM > _SOUND * geometry.depth:
            continue
        limit = real.unrolling.target.limit / UM
        if face.smooth.bound > limit and abs(offset := float(known_mean(face.form))) > limit:
            s, z = sum(sheet.across) / 2, geometry.length / 2
            found.append(
                Defect(
                    kind=DefectKind.MISPLACED_FLANK,
                    tooth=number // 2 + 1,
                    flank=flank_name(number, geometry),
                    diameter=round(2 * float(real.unrolling.radius_at(np.array(s))), 3),
                    z=z,
                    width=round(sheet.sizes[0], 2),
                    length=geometry.length,
                    height=round(offset, 1),
                    point=real.unrolling.point_at(number, s, z),
                    verdict=Verdict.FAIL,
                )
            )
    return found
