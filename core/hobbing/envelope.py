"""The surface that the hob's edges leave under the disturbed motion."""

import math
from collections.abc import Callable
from itertools import count

import numpy as np

from flankmap.core.base.arrays import LONG_CHUNK, UM, Array, chunks, sample
from flankmap.core.hobbing.kinematics import Contact
from flankmap.core.hobbing.process import TEXTURE, Process
from flankmap.core.hobbing.spots import Spots
from flankmap.core.parts.geometry import Region
from flankmap.core.results.causes import Cause

_CHUNK = 1 << 11
"""Spots; each is tried in up to eleven positions of the rack at once."""
_TRIALS_PER_PITCH = 12
"""Under a wave, the rack is tried in this many positions a pitch. Where the gashes are no closer, only theirs count."""
_TRIALS, _NEIGHBOURS = np.arange(-5, 6)[:, None], np.arange(-1, 2)[:, None]
_EITHER_SIDE = np.array([[-0.5], [0.5]])
_FARTHEST_ROLL = 0.3
"""Radians from the nominal moment. Beyond, no wave brings the rack near a spot, and a curved rack's formula fails."""
_PROBES = 400
"""Spots that show how much deeper another passage of the hob can cut, before it is tried on the others."""
_PROBE_MARGIN = 1.5
"""The other spots may gain this much more than the probes do."""
_LEAST_GAIN = 5e-5
"""mm; a passage that cuts no probe deeper by more is not worth its time."""
_SHALLOWEST_MARK = 3e-4
"""mm along X. Of passages that lie so close together that they leave no deeper marks, only some are tried."""
_FLATTEST = 0.03
"""Of its radius: the least curvature radius taken for a spot, which is 0 on the base circle."""

_Cut = Callable[[Process, Spots, bool], Array]


def excess(process: Process, spots: Spots) -> Array:
    """The predicted deviations in µm."""
    return _deviations(process, spots, _cut)


def first_order(process: Process, spots: Spots) -> Array:
    """The same, linear in each error and several times faster: every spot is cut at its nominal moment.

    It has no feed marks and no flats. With `process.only([cause])` it is that cause's effect, on top of the aim.
    """
    return _deviations(process, spots, _nominal_cut)


def _deviations(process: Process, spots: Spots, cut: _Cut) -> Array:
    job, aim = process.job, process.aim
    flank, tip = np.isin(spots.region, (Region.LEFT, Region.RIGHT)), spots.region == Region.TIP
    uncut = tip & (not job.hob.topping)

    def errors_of(own: Process) -> Array:
        errors = np.empty(len(flank))
        for rows, on_flank in ((np.flatnonzero(flank), True), (np.flatnonzero(~flank & ~uncut), False)):
            for part in chunks(len(rows), LONG_CHUNK):
                errors[rows[part]] = cut(own, spots[rows[part]], on_flank)
        tips = spots[uncut]
        errors[uncut] = own.blank_excess(tips.z, tips.angle + own.rack.geometry.twist * tips.z)
        return errors

    errors, factor = errors_of(process), job.cutting.heat_treatment_factor
    if factor != 1:
        # Heat distorts the part, and leaves the marks of the tool as they are.
        errors = factor * errors + (1 - factor) * errors_of(process.only(process.active & TEXTURE))
    aimed = np.where(flank, aim.flank, np.where(tip, aim.tip, aim.root))
    return (aimed + errors * job.cutting.grinding_factor) / UM


def _nominal_cut(process: Process, spots: Spots, _: bool) -> Array:
    passage = Contact(process.motion, spots, spots.roll).passage
    at = Contact(process.motion, spots, spots.roll, np.rint(passage))
    return spots.effect(process.slow(at) + process.quick(at)) + process.worn(at.height)


def _cut(process: Process, spots: Spots, on_flank: bool) -> Array:
    """The hob passes a spot once a turn, a feed farther each time. The passage that cuts deepest counts."""
    nominal = Contact(process.motion, spots, spots.roll)
    if Cause.MARKS in process.active or process.job.cutting.feed is None:
        left = _deepest_passage(process, nominal, on_flank)
    else:
        left = _deepest(process, spots, np.rint(nominal.passage), False, on_flank)
    cut: Array = left * spots.cosine + process.worn(nominal.best_height)
    return cut


def _deepest_passage(process: Process, nominal: Contact, on_flank: bool) -> Array:
    """The nearest passage leaves the least mark, but errors of the motion or a gash can let a farther one cut deeper."""
    motion, spots, passage = process.motion, nominal.spots, nominal.passage
    nearest, starts, feed = np.rint(passage), motion.hob.starts, motion.feed
    towards = np.where(passage < nearest, -1, 1)
    # Of a fine feed, whole rounds of the threads are skipped.
    skipped = starts * int(math.sqrt(8 * motion.outside_radius * _SHALLOWEST_MARK) / (feed * starts))
    _, curvature = _marks(Contact(motion, spots, spots.roll, nearest, True))
    per_square = curvature / 2 * (feed * math.cos(motion.swivel)) ** 2

    def left_at(rows: Array, turns: Array) -> Array:
        return _deepest(process, spots[rows], turns[rows], True, on_flank)

    left = _deepest(process, spots, nearest, True, on_flank)
    first, probes, idle = left.copy(), sample(np.arange(len(left)), _PROBES), 0
    for rank in count(1):
        offset = (rank + 1) // 2 if rank % 2 else -rank // 2
        offset += skipped * round(offset / starts)
        turns = nearest + towards * offset
        further_mark = per_square * ((passage - turns) ** 2 - (passage - nearest) ** 2)
        probed = left_at(probes, turns)
        gain = max(float((first[probes] + further_mark[probes] - probed).max()), 0)
        hopeful = first + further_mark - _PROBE_MARGIN * gain < left
        # A fine feed has so many hopeful passages that each must first win on a probe.
        hopeful &= not skipped or (left[probes] - probed).max() > _LEAST_GAIN
        idle = 0 if hopeful.any() else idle + 1
        left[probes], hopeful[probes] = np.minimum(left[probes], probed), False
        if len(rows := np.flatnonzero(hopeful)):
            left[rows] = np.minimum(left[rows], left_at(rows, turns))
        # Each thread has been tried on both sides, or the passages have left the teeth behind.
        if idle >= 2 * starts or 2 * abs(offset) * feed > motion.outside_radius:
            break
    return left


def _curvature_radius(spots: Spots) -> Array:
    """Of the section, as far as it is like an involute or a circle about the axis."""
    radius: Array = np.maximum((spots.point * spots.normal.conj()).real, _FLATTEST * np.abs(spots.point))
    return radius


def _marks(at: Contact) -> tuple[Array, Array]:
    """The further roll at which a passage cuts deepest, and the curvature of the mark that it then leaves.

    On helical teeth the hob moves along the flank as the work rolls, and so takes away a part of the mark.
    """
    rim, own = at.sine / at.radius, _curvature_radius(at.spots)
    rate = at.spots.side * (at.best_rise - at.rise) * math.cos(at.motion.swivel)
    share = rim / (own + rim * rate**2)
    return -share * rate * at.miss, share * own


def _deepest(process: Process, spots: Spots, turn: Array, fed: bool, on_flank: bool) -> Array:
    parts = chunks(len(turn), _CHUNK)
    return np.concatenate([_deepest_roll(process, spots[part], turn[part], fed, on_flank) for part in parts])


def _deepest_roll(process: Process, spots: Spots, turn: Array, fed: bool, on_flank: bool) -> Array:
    """The least material that any position of the rack leaves at each spot in one turn, in the transverse section."""
    motion, geometry = process.motion, process.rack.geometry
    at = Contact(motion, spots, spots.roll, turn, fed)
    slow, roll = process.slow(at), spots.roll + (_marks(at)[0] if fed else 0)
    gashes = motion.hob.gashes if Cause.FLATS in process.active else None

    def left_by(roll: Array) -> Array:
        trial = Contact(motion, spots, roll, turn, fed)
        displacement = slow + process.quick(trial) + (trial.fall if fed else 0)
        return _gap(trial, displacement) if on_flank else _gap_at_tip(trial, displacement)

    def gashes_near(roll: Array, offsets: Array) -> Array:
        """The rolls of the gashes that are nearest to these offsets from a roll, which count in gashes."""
        per_angle = (gashes or 0) / (2 * math.pi)
        number, rate = at.direction * per_angle - process.gash_phase, spots.side * at.direction_rate * per_angle
        rolls: Array = spots.roll + (np.floor(number + rate * (roll - spots.roll) + offsets + 0.5) - number) / rate
        return rolls

    per_pitch = (gashes or math.inf) / motion.hob.starts
    step, few_gashes = geometry.pitch / min(per_pitch, _TRIALS_PER_PITCH), per_pitch <= _TRIALS_PER_PITCH
    if process.has_waves:
        # A short wave can make a position far from the nominal one cut deepest.
        offsets = _TRIALS[np.abs(_TRIALS[:, 0]) * step <= _FARTHEST_ROLL]
        trials = gashes_near(roll, offsets) if few_gashes else roll + step * offsets
        left = left_by(trials)
        if few_gashes:
            deepest: Array = left.min(axis=0)
            return deepest
        roll = np.take_along_axis(trials, left.argmin(axis=0)[None], axis=0)[0]
    if not few_gashes and (process.has_quick or (on_flank and geometry.involute is None)):
        for width in (geometry.pitch / 30, geometry.pitch / 90):
            before, here, after = left_by(roll + width * _NEIGHBOURS)
            roll = roll + width * np.clip((before - after) / np.maximum(2 * (before + after - 2 * here), 1e-12), -3, 3)
    if gashes is None:
        return left_by(roll)
    # A displacement hardly changes the best roll for an involute. For a straight flank it may, by up to a gash.
    settled = geometry.involute is not None or not on_flank
    least: Array = left_by(gashes_near(roll, _EITHER_SIDE if settled else _NEIGHBOURS)).min(axis=0)
    return least


def _gap(at: Contact, displacement: Array) -> Array:
    """The distance from each spot to the displaced rack's flank, along the spot's normal."""
    rack, normal = at.motion.rack, at.spots.normal * at.rolled_back
    height, across = at.folded.real - rack.radius, at.folded.imag + rack.radius * at.roll
    out, aside = displacement.real, at.spots.side * displacement.imag
    if rack.geometry.involute is not None:
        edge, slope = rack.flank(height)
        # Near the base circle an endless flank would undercut, where the hob's own has ended.
        straight: Array = (np.abs(edge - across) + slope * out + aside) / (normal.imag + slope * normal.real)
        return straight
    gap, height, across = np.zeros(height.shape), height - out, across - aside
    for _ in range(2):
        edge, slope = rack.flank(height + gap * normal.real)
        gap += (edge - across - gap * normal.imag) / (normal.imag + slope * normal.real)
    return gap


def _gap_at_tip(at: Contact, displacement: Array) -> Array:
    """The same for roots and fillets, which follow the displacement linearly."""
    spots = at.spots
    gap: Array = spots.effect(displacement) / spots.cosine + _curvature_radius(spots) / 2 * (at.roll - spots.roll) ** 2
    return gap
