"""Points on one diameter: a ball seated in each space, and probed points that fit teeth and spaces alike."""

import math
from dataclasses import replace

import numpy as np

from flankmap.core.alignment.contact import Target
from flankmap.core.alignment.teeth_fit import TeethFit, Window, fit_teeth
from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.pose import Pose
from flankmap.core.parts.geometry import FLANK, Region

_ONE_DIAMETER = 0.03
"""In tooth depths. Points whose radii scatter less hardly show which way the flanks slope."""
_UNUSUAL_OFFSET = 0.04
"""In tooth depths. A reading whose flanks lie so much farther from nominal than the other's is ruled out."""
_ROUGHER, _ROUGHNESS = 3, 0.001
"""So is one that scatters so many times as much, and by this share of the depth more."""
_ON_THE_MIDDLE = 0.15
"""In pitches. A mark farther from a tooth's middle may be on a flank, which a space has too."""


def likelier_reading(fit: TeethFit, points: Array, window: Window, mark: Array | None) -> tuple[TeethFit, bool]:
    """The fit, or the one with teeth and spaces swapped; and whether the points leave that choice open.

    Teeth are made thin for backlash, so the thinner reading is the likelier. `mark` is a point on a tooth, in mm.
    """
    contact, target = fit.contact, fit.contact.target
    geometry, depth = target.geometry, target.geometry.depth
    if contact.foot_radius[fit.used].std() > _ONE_DIAMETER * depth or fit.offset is None:
        return fit, False
    other = fit_teeth(target, points, fit.pose.screwed(0, geometry.pitch / 2), window, keep_axis=True)
    if other is None or other.offset is None:
        return fit, False
    other = replace(
        fit, pose=other.pose, offset=other.offset, bands=other.bands, contact=other.contact, used=other.used
    )
    for one, rival in ((fit, other), (other, fit)):
        if _ruled_out(rival, one) or (mark is not None and _marked(one, mark)):
            return one, False
    return min(fit, other, key=lambda one: one.offset or 0), True


def _ruled_out(reading: TeethFit, by: TeethFit) -> bool:
    depth = by.contact.target.geometry.depth
    lands, other_lands = ((one.contact.on(Region.TIP) | one.contact.on(Region.ROOT)).sum() for one in (reading, by))
    if lands != other_lands:
        return bool(lands < other_lands)
    return (
        abs(reading.offset or 0) > abs(by.offset or 0) + _UNUSUAL_OFFSET * depth
        or reading.scatter > _ROUGHER * by.scatter + _ROUGHNESS * depth
    )


def _marked(fit: TeethFit, mark: Array) -> bool:
    geometry, (x, y, z) = fit.contact.target.geometry, fit.pose.local(mark)
    pitches = (math.atan2(y, x) - geometry.twist * min(max(z, 0), geometry.length)) / geometry.pitch
    return bool(abs(pitches - round(pitches)) < _ON_THE_MIDDLE)


@bundle
class Touches:
    """Where a ball touched the part, in the file's coordinates: a row for each centre, and then the second flanks."""

    points: Array
    normals: Array


_MOST_SEATS = 20_000
"""More points are a scan, and no ball's seats."""
_OFF_MIDDLE, _ONE_PLACE = 0.03, 0.003
"""In tooth depths. A seated ball lies within the first of its space's middle, and the centres of one section within
the second of each other. A ball that probed each flank in turn has two places there."""
_SECTION = 0.25
"""In tooth depths: the thickness of a section."""
_NEARLY_ALL, _THICKEST = 0.9, 0.02
"""So many of the flanks' centres must be seats. With more excess material than this share of the depth, the ball more
likely touched one flank only."""


def seated_touches(target: Target, centres: Array, pose: Pose) -> Touches | None:
    """None unless these are the centres of a self-centring probe, each of which touches two flanks."""
    geometry, depth = target.geometry, target.geometry.depth
    if not target.probe_radius or len(centres) > _MOST_SEATS or geometry.involute is None:
        return None
    contact = target.contact(centres, pose)
    rows = np.flatnonzero(contact.on(FLANK))
    if len(rows) < 3:
        return None
    (x, y, z), radius = contact.local[rows].T, contact.radius[rows]
    pitches = (np.arctan2(y, x) - geometry.twist * z) / geometry.pitch
    space, aside = np.floor(pitches).astype(int) % geometry.teeth, (pitches % 1 - 0.5) * geometry.pitch
    if np.mean(np.abs(aside * radius) < 2 * _OFF_MIDDLE * depth) < _NEARLY_ALL:
        return None
    if not _one_place_a_space(space, z, aside * radius, depth):
        return None
    # Each centre is turned a little past the middle of its space, so that first one flank and then the other is nearest.
    normals, gaps = [], []
    for side in (-1, 1):
        turn = np.exp(1j * (side * 1e-7 - aside))
        flat = (x + 1j * y) * turn
        beside = target.contact(np.column_stack([flat.real, flat.imag, z]), Pose.identity())
        across = (beside.found.normal[:, 0] + 1j * beside.found.normal[:, 1]) / turn
        normals.append(np.column_stack([across.real, across.imag, beside.found.normal[:, 2]]))
        gaps.append(beside.deviation)
    if np.median(gaps) > _THICKEST * depth:
        return None
    first = contact.found.normal.copy()
    first[rows] = normals[0]
    every = np.concatenate([first, normals[1]]) @ pose.axes
    return Touches(np.concatenate([centres, centres[rows]]) - target.probe_radius * every, every)


def _one_place_a_space(space: Array, z: Array, aside: Array, depth: float) -> bool:
    def spreads(group: Array) -> Array:
        order = np.argsort(group, kind="stable")
        starts = np.unique(group[order], return_index=True)[1]
        ranges: Array = np.maximum.reduceat(aside[order], starts) - np.minimum.reduceat(aside[order], starts)
        return ranges

    section = np.rint((z - z.min()) / (_SECTION * depth)).astype(int)
    within = spreads(section * (space.max() + 1) + space)
    return bool(np.median(spreads(space)) < _OFF_MIDDLE * depth and np.median(within) < _ONE_PLACE * depth)
