"""The evidence that the teeth's own errors give for each way of numbering them.

Evidence is the logarithm of odds, as an array (2, teeth): with the same or the other end up, and by how many teeth the
numbers are then moved on. Arrays of flanks are in the order of `core/inspection/sheets.py`.
"""

import math

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.fitting.robust import MAD_TO_SIGMA
from flankmap.core.surface.model import Face, Faces

_POWERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2)])
"""Across and along a flank: its level, two slopes, twist and two bows."""
_LEAST_ERROR = 0.05
"""µm. Two sets of points never show a form more alike than this, however clean they are."""
_UNSEEN = 10.0
"""A term that the points fix so many times worse than evenly spread ones would is not known."""
_CLIPPED = 3.0
"""Standard deviations. One flank that stands out farther might be a new fault, and must not decide alone."""
_NEVER_CLOSER = 0.05
"""Of a wave's size: the best agreement that counts."""
_DISTORTION_ORDERS, _DISTORTION_WORTH = 4, 1.5
"""Hardening and clamping make waves up to this order. Such a wave shows in all terms at once, so together they count as
no more than so many witnesses."""
_MOST_FROM_AN_ORDER, _MOST_FROM_DISTORTION = math.log(20), math.log(400)
"""A new ovality may be the old one turned by whole teeth, so such waves never decide alone."""
_LOPSIDED = 0.15
"""A wave that differs more between the two sides is the teeth's own, and no distortion."""
_OVER_NOISE = 4.0
"""Times the variance from the scatter: a smaller difference between the sides may be chance."""
_ALONE, _PLAIN = 2.5, 6.0
"""A mark is so many times as high as that place on any other flank, and so many standard errors."""
_LIKE_DEFECT, _LIKE_LEVEL = 2.0, 1.33
"""The ratio of heights up to which a mark is the same one. A defect's peak rests on few points."""
MARK = math.log(3000)
"""The evidence of a mark that is found again at the same place of a flank."""
_MOST_MARKS = 20


def turned_over(flanks: Array) -> Array:
    """With the other end up, flank n becomes flank 1 - n."""
    return np.roll(flanks[::-1], 2, axis=0)


def _terms(face: Face | None) -> Array:
    """(2, terms): each term of a flank's form, and its standard error. NaN where the points do not fix it."""
    found = np.full((2, len(_POWERS)), np.nan)
    if face is None or not len(face.points.s):
        return found
    sheet, (s, z, deviation) = face.grid.sheet, face.points
    if face.relief is not None:
        deviation = deviation - face.relief.take(face.grid.cells(s, z))
    low, high = sheet.position(np.array(sheet.across))
    across, along = 2 * (sheet.position(s) - low) / (high - low) - 1, 2 * z / sheet.along[1] - 1
    a, b = (np.array([np.ones(len(x)), math.sqrt(3) * x, math.sqrt(1.25) * (3 * x * x - 1)]) for x in (across, along))
    design, kept = a[_POWERS[:, 0]] * b[_POWERS[:, 1]], [0]
    gram = design @ design.T + 1e-9 * np.eye(len(design))
    for term in range(1, min(len(_POWERS), len(s))):
        trial = [*kept, term]
        if np.linalg.inv(gram[np.ix_(trial, trial)]).diagonal().max() * len(s) < _UNSEEN**2:
            kept = trial
    inverse = np.linalg.inv(gram[np.ix_(kept, kept)])
    found[0, kept] = inverse @ design[kept] @ deviation
    found[1, kept] = np.hypot(face.scatter * np.sqrt(inverse.diagonal()), _LEAST_ERROR)
    return found


def _own_part(values: Array, orders: int) -> Array:
    """Of one side's teeth: without what they share, and without the lowest waves, which a datum or a distortion changes."""
    known, angles = ~np.isnan(values), 2 * np.pi * np.arange(len(values)) / len(values)
    waves = np.exp(1j * np.outer(angles[known], np.arange(orders + 1)))
    design, left = np.column_stack([waves.real, waves.imag[:, 1:]]), np.full(len(values), np.nan)
    if len(design) > design.shape[1]:
        left[known] = values[known] - design @ np.linalg.lstsq(design, values[known], rcond=None)[0]
    return left


def _spectrum(values: Array, errors: Array) -> tuple[Array, float, float]:
    """The waves of one term round one side, the variance of each, and the share of the teeth that show them."""
    known = ~np.isnan(values)
    # Across a gap in the data, a large wave would spill into all the others.
    own = _own_part(values, 1 if known.all() else _DISTORTION_ORDERS - 1)
    if np.isnan(own).all():
        return np.zeros(len(values) // 2 + 1, complex), 1.0, 0.0
    reach = _CLIPPED * max(MAD_TO_SIGMA * float(np.median(np.abs(own[known]))), float(np.median(errors[known])))
    waves = np.fft.rfft(np.nan_to_num(own).clip(-reach, reach))
    waves[1] = np.fft.rfft(values)[1] if known.all() else 0
    return waves, float(np.sum(errors[known] ** 2)), float(known.mean())


def _lopsided(waves: Array, noise: Array) -> Array:
    """Which of (2, terms, orders) waves no one distortion explains, as (terms, orders). It would mirror the two sides."""
    power, mirrored = (np.abs(waves) ** 2).sum(axis=0), waves.prod(axis=0)
    rest = power - 2 * (mirrored * np.exp(-1j * np.angle(mirrored.sum(axis=0)))).real
    chance = _OVER_NOISE * noise.sum(axis=0)
    together = rest.sum(axis=0) > np.maximum(_LOPSIDED * power.sum(axis=0), chance.sum(axis=0) / 2)
    return np.asarray(together | (rest > np.maximum(_LOPSIDED * power, chance)))


def _waves(terms: Array, normal: complex | None) -> tuple[Array, Array, Array]:
    """`_spectrum` of the terms (flanks, 2, terms), as three arrays (2, terms, orders or 1).

    An eccentricity or a tilt belongs to the datum. So the first order keeps only what neither changes: the teeth's width.
    """
    spectra = [_spectrum(*terms[side::2, :, term].T) for side, term in np.ndindex(2, len(_POWERS))]
    waves, noise, share = (np.reshape(own, (2, len(_POWERS), -1)) for own in zip(*spectra, strict=True))
    sides, waves[..., 1] = waves[..., 1].copy(), 0
    if normal is not None:
        known = (_POWERS[:, 0] == 0) & (share == 1).all(axis=(0, 2))
        waves[0, :, 1] = known * (sides[0] * normal - sides[1] * normal.conjugate()) / math.sqrt(2)
    return waves, noise, share


def _wave_evidence(before: Array, after: Array, normal: complex | None) -> Array:
    """Of the terms (flanks, 2, terms). A wave is likelier the less it has to have changed, whatever the scale of that."""
    teeth = len(before) // 2
    orders = np.arange(teeth // 2 + 1)
    phases, alternating = np.exp(2j * np.pi * np.outer(np.arange(teeth), orders) / teeth), 2 * orders == teeth
    (a, noise_a, share_a), (b, noise_b, share_b) = _waves(before, normal), _waves(after, normal)
    floor = 2 * (noise_a + noise_b) + _NEVER_CLOSER**2 * np.abs(a * b)
    likelihood = 1 / (np.abs(b * phases[:, None, None] - a) ** 2 + floor)
    power, product = np.abs(a) ** 2 + np.abs(b) ** 2 + floor, 2 * np.abs(a * b)
    # The mean over all phases. A wave that alternates from tooth to tooth has only two.
    by_chance = np.where(alternating, likelihood.mean(axis=0), 1 / np.sqrt(power**2 - product**2))
    evidence = (share_a * share_b * np.log(likelihood / by_chance)).sum(axis=1)
    # These two orders cannot look lopsided. They are the teeth's own in a term whose other orders are.
    untold = alternating | (orders == 1)
    lopsided = _lopsided(a, noise_a) & _lopsided(b, noise_b) & ~untold & (orders > 0) & (normal is not None)
    own = (orders > _DISTORTION_ORDERS) | lopsided | (untold & lopsided.any(axis=1, keepdims=True))
    witnesses = (~own * (product / power) ** 2).sum(axis=(0, 1))
    worth = np.where(own | (orders == 0), 0, _DISTORTION_WORTH / np.maximum(witnesses, _DISTORTION_WORTH))
    of_distortions = np.minimum((evidence * worth).sum(axis=1), _MOST_FROM_AN_ORDER).sum(axis=1)
    return np.asarray(np.tensordot(evidence, own) + np.minimum(of_distortions, _MOST_FROM_DISTORTION))


def _alone(heights: Array, error: float) -> int | None:
    """The one entry that stands out of all the others."""
    sizes = np.abs(np.nan_to_num(heights))
    second, first = np.argsort(sizes)[-2:]
    return int(first) if sizes[first] > max(_ALONE * sizes[second], _PLAIN * error) else None


def _alike(first: float, second: float, ratio: float) -> bool:
    return bool(1 / ratio < first / second < ratio)


def _level_evidence(before: Array, after: Array) -> Array:
    """A flank that lies out of place, and as far in both inspections."""
    evidence = np.zeros(len(before) // 2)
    for side in (0, 1):
        found = []
        for terms in (before, after):
            levels, errors = terms[side::2, :, 0].T
            if np.count_nonzero(~np.isnan(levels)) > len(levels) / 2:
                views = levels - np.nanmedian(levels), _own_part(levels, 1)
                found.append([(_alone(view, float(np.nanmedian(errors))), view) for view in views])
        for (first, a), (second, b) in zip(*found, strict=True) if len(found) == 2 else ():
            if first is not None and second is not None and _alike(a[first], b[second], _LIKE_LEVEL):
                evidence[(second - first) % len(evidence)] += MARK
                break
    return evidence


def pattern_evidence(before: Faces, after: Faces, normal: complex | None) -> Array:
    """`normal` is the mean one of the first flank. It is None on helical teeth, whose sides no distortion mirrors."""
    first, second = (np.array([_terms(face) for face in faces.each]) for faces in (before, after))
    over = turned_over(second)
    over[:, 0] *= (-1.0) ** _POWERS[:, 1]
    return np.array([_wave_evidence(first, own, normal) + _level_evidence(first, own) for own in (second, over)])


def _relief_at(faces: Faces, s: float, z: float, reach: tuple[float, float]) -> Array:
    """Each flank's highest or deepest local relief near one place."""
    grid, heights = faces.grid, np.zeros(len(faces.each))
    near = [
        np.abs(nodes - at) <= own + step
        for nodes, at, own, step in zip((grid.s, grid.z), (s, z), reach, grid.steps, strict=True)
    ]
    for number, face in enumerate(faces.each):
        if face is not None and face.relief is not None:
            window = (face.relief * face.known)[np.ix_(*near)]
            heights[number] = window.flat[np.abs(window).argmax()] if window.size else 0
    return heights


def mark_evidence(before: Faces, after: Faces, places: list[tuple[float, float, float, float]]) -> Array:
    """Of the first inspection's local defects, each given by s, z and its size in both."""
    evidence, length = np.zeros((2, len(before.each) // 2)), before.grid.sheet.along[1]
    for s, z, width, extent in places[:_MOST_MARKS]:
        reach = width / 4, extent / 4
        a = _relief_at(before, s, z, reach)
        views = _relief_at(after, s, z, reach), turned_over(_relief_at(after, s, length - z, reach))
        for end, b in enumerate(views):
            first, second = _alone(a, 0), _alone(b, 0)
            if first is None or second is None or (second - first) % 2:
                continue
            if _alike(a[first], b[second], _LIKE_DEFECT):
                evidence[end, (second - first) // 2 % evidence.shape[1]] += MARK
    return evidence
