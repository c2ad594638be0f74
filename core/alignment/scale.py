"""A part that is smaller or larger all over, as one is that shrank otherwise than its mould allowed for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from flankmap.core.alignment.contact import Contact, Target
from flankmap.core.alignment.focus import focused
from flankmap.core.alignment.form import LAND_POINTS
from flankmap.core.alignment.locate import MATCH_SAMPLE, locate, match_at
from flankmap.core.alignment.sieve import sieved
from flankmap.core.alignment.survey import sure_survey
from flankmap.core.base.arrays import Array, sample
from flankmap.core.fitting.pose import Pose
from flankmap.core.fitting.robust import median
from flankmap.core.parts.geometry import Region

_LEAST, _MOST = 0.002, 0.03
"""A smaller change of size is lost among the usual errors, and a greater one is taken for another module."""
_AGREEING = 0.35
"""The share of the change by which tips, roots and flanks may each differ from it."""
_SAMPLE, _FLANK_POINTS = 6000, 30
_SWAMPED_SAMPLE = 100_000
_ROUNDS, _SETTLED = 6, 1e-4
"""Points change faces as the scale changes, so it is read again until it moves by less."""
_INNER_LENGTH = 0.4
"""Of the length, to each side of the middle: clear of the end faces."""
_PROFILE_SPREAD = 0.1
"""In tooth depths. Points whose roll lengths scatter less give no base circle."""


def scaled(target: Target, scale: float) -> Target:
    """What points meet once they are divided by the scale: the ball shrinks with them."""
    return replace(target, probe_radius=target.probe_radius / scale)


def scale_in(target: Target, points: Array, pose: Pose, scale: float = 1.0) -> float | None:
    """The part's size over the nominal one, if all its faces show the same. `pose` holds for the points over `scale`."""
    few = sample(points, _SAMPLE)
    if focused(scaled(target, scale), glance := few / scale, pose) is not glance:
        few = sample(focused(scaled(target, scale), sample(points, _SWAMPED_SAMPLE) / scale, pose), _SAMPLE) * scale
    for _ in range(_ROUNDS):
        own, wide = scaled(target, scale), max(target.limit, _MOST * target.geometry.radii[1])
        changes = _changes(own.contact(few / scale, pose), wide)
        if len(changes) < 2:
            return None
        scales = scale * (1 + np.array(changes))
        # The flanks come first, and their base circle is the least sure.
        found = float(scales[1:].mean())
        if not _LEAST <= abs(found - 1) <= 2 * _MOST:
            return None
        settled = abs(found - scale) < _SETTLED
        pose, scale = Pose(pose.axes, pose.origin * scale / found), found
        if settled:
            break
        if match := match_at(scaled(target, scale), few[:MATCH_SAMPLE] / scale, pose):
            middle = median(match.fit.contact.local[match.fit.used, 2])
            rise = target.geometry.length / 2 - float(middle)
            pose = match.fit.pose.screwed(rise, target.geometry.twist * rise)
    agreeing = np.abs(scales - scale).max() < _AGREEING * abs(scale - 1)
    return scale if agreeing and abs(scale - 1) <= _MOST else None


def _changes(contact: Contact, reach: float) -> list[float]:
    """The share by which each is too large: the flanks, and then tips and roots, or else the teeth's thickness."""
    geometry, rows = contact.target.geometry, contact.on_mid_flank
    if rows.sum() < _FLANK_POINTS:
        return []
    foot, deviation = contact.foot, contact.deviation
    # A surface that grows by a share moves along its normal by that share of this lever.
    lever = (contact.found.normal[:, :2] * foot[:, :2]).sum(axis=1)
    inner = np.abs(foot[:, 2] - median(foot[rows, 2])) <= _INNER_LENGTH * geometry.length
    regions = geometry.regions(contact.found.segment, contact.found.side)
    lands = []
    for kinds in (Region.TIP, (Region.ROOT, Region.FILLET)):
        own = (
            np.isin(regions, kinds) & inner & (np.abs(deviation) < reach) & (np.abs(lever) > 0.7 * contact.foot_radius)
        )
        if own.sum() >= LAND_POINTS:
            lands.append(median(deviation[own] / lever[own]))
    rows = rows & inner
    side = contact.found.side[rows]
    if rows.sum() < _FLANK_POINTS or np.ptp(side) == 0:
        return []
    thickness = float(np.mean([median((deviation[rows] / lever[rows])[side == one]) for one in (-1, 1)]))
    if geometry.involute is None:
        return [thickness, *lands] if len(lands) == 2 else []
    if lever[rows].std() < _PROFILE_SPREAD * geometry.depth:
        return []
    design = np.column_stack([lever[rows], np.ones(len(side)), side, side * foot[rows, 2]])
    return [float(np.linalg.lstsq(design, deviation[rows], rcond=None)[0][0]), *(lands or [thickness])]


_STEP, _TRIALS = 0.2, 4
"""The search finds teeth that lie this share of their depth off their circle. So many other scales are tried."""


def search_scale(target: Target, points: Array) -> float | None:
    """The scale at which points that were refused are the part's."""
    for trial in _trials(target, points):
        match = locate(scaled(target, trial), sample(points, _SWAMPED_SAMPLE) / trial, quick=True)
        if match is not None and (scale := scale_in(target, points, match.fit.pose, trial)):
            return scale
    return None


def _trials(target: Target, points: Array) -> Iterator[float]:
    yield 1.0
    geometry, seen = target.geometry, sure_survey(points)
    if seen is None and (left := sieved(points, geometry.depth)) is not None:
        seen = sure_survey(left)
    if seen is None or seen.teeth != geometry.teeth:
        return
    rough = (sum(seen.radii) / 2 - geometry.sense * target.probe_radius) / geometry.mean_radius
    step = min(_STEP * geometry.depth / geometry.mean_radius, _MOST / 2)
    trials = [1 + step * k for k in range(-int(_MOST / step), int(_MOST / step) + 1) if k]
    if abs(rough - 1) < 2 * _MOST:
        yield from sorted(trials, key=lambda trial: abs(trial - rough))[:_TRIALS]
