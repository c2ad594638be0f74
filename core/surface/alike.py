"""The smooth forms of like faces, each told better by all the others.

A face's own points fix its corners poorly, and the highest corner of a hundred faces is then mostly scatter. But teeth are
cut alike. So each term of the form is split into what all teeth share, a wave once round the part, and each tooth's own,
and each of these counts only as far as it stands out of the scatter.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.surface.model import Face
from flankmap.core.surface.smooth import KEPT, LEAST_KEPT, LOW_TERMS, MOST_POINTS, Smooth

_FEWEST_FACES, _FEWEST_POINTS = 8, 60
_MOST_INFLATION = 4.0
"""A face whose points leave a term so many times less certain than even ones would has holes, and keeps its own form."""
_LIKELY, _UNLIKELY = 1.0, 3.0
"""Standard deviations by which a spread must exceed the scatter's: of place, slopes, bows and twist, and of higher terms."""
_SINGULAR = 4.5
"""Standard errors. One tooth that is so far off the others keeps that, however alike they are."""
_HIDDEN = 0.3
"""Of a low term's variance: what the teeth may differ by without showing it."""
_POWER = 0.75
"""Of the share of a spread that is real. At 1 the forms would be nearest the truth, and at 0.5 differ as much as it does."""
_OF_CORNERS = 0.7
"""A mate touches beside a corner as often as in it. This and `_POWER` were set with benchmarks/running.py."""
_TOP = 0.7
"""Of a nick's height: what stands higher is its top."""
_FEWEST_ON_TOP = 3


class Alike(NamedTuple):
    faces: list[Face]
    error: float
    """The standard error of the least certain form, towards the face's edges."""


class _Fit(NamedTuple):
    gram: Array
    right: Array
    points: int
    variance: float


def alike(faces: Sequence[Face]) -> Alike:
    """`faces` are scanned, and lie evenly round the part. One with a local defect keeps its own form."""
    plain = [n for n, face in enumerate(faces) if face.relief is None and len(face.points.s) >= _FEWEST_POINTS]
    unchanged = Alike(list(faces), float(np.median([face.error for face in faces])))
    if len(plain) < _FEWEST_FACES:
        return unchanged
    (low, high), (bottom, top) = np.median([faces[n].smooth.extents for n in plain], axis=0).tolist()
    form = Smooth(((low, high), (bottom, top)), np.zeros_like(faces[0].smooth.terms))
    gram, right, count, variance = map(np.array, zip(*(_fit(faces[n], form) for n in plain), strict=True))
    slight = 1e-9 * np.eye(len(form.terms))
    # In these terms, the errors of a usual face's fit are independent and equal.
    basis = np.linalg.inv(np.linalg.cholesky(gram.sum(axis=0) / count.sum() + slight))
    inverse = np.linalg.inv(basis @ gram @ basis.T + slight)
    shares = inverse.diagonal(axis1=1, axis2=2)
    even = shares.max(axis=1) * count < _MOST_INFLATION
    if np.count_nonzero(even) < _FEWEST_FACES:
        return unchanged
    numbers, terms = np.array(plain)[even], np.einsum("fij,fj->fi", inverse, right @ basis.T)[even]
    terms, variances = _credible(terms, (shares * variance[:, None])[even], math.tau * numbers / len(faces))
    found = list(faces)
    for number, own in zip(numbers, terms @ basis, strict=True):
        found[number] = replace(faces[number], smooth=replace(form, terms=own))
    corners = basis @ form.columns(np.array([low, low, high, high]), np.array([bottom, top, bottom, top]))
    errors = [_OF_CORNERS * math.sqrt(np.mean(variances @ corners**2))]
    for number in set(range(len(faces))).difference(numbers):
        found[number], error = _alone(faces[number])
        errors.append(error)
    return Alike(found, max(errors))


def _alone(face: Face) -> tuple[Face, float]:
    """With its standard error. The model has only as much of a nick as is proven, but a mate meets all of it."""
    if face.relief is None or (peak := float((face.relief * face.known).max())) <= 0:
        return face, face.error
    s, z, values = face.points
    cells = face.grid.cells(s, z)
    top = face.relief.take(cells) >= _TOP * peak
    if (count := np.count_nonzero(top)) < _FEWEST_ON_TOP:
        return face, max(face.error, face.scatter)
    height = np.mean(
        values[top] - face.smooth(face.grid.sheet.position(s[top]), z[top]) - face.waviness.take(cells[top])
    )
    # The points of the top were chosen for being high, so no more than their scatter is added.
    gain = float(np.clip(height / face.relief.take(cells[top]).mean(), 1, 1 + face.scatter / peak))
    relief = np.where(face.relief > 0, gain * face.relief, face.relief)
    return replace(face, relief=relief), math.hypot(face.error, face.scatter / math.sqrt(count), (gain - 1) * peak / 2)


def _fit(face: Face, form: Smooth) -> _Fit:
    sheet = face.grid.sheet
    s, z, values = face.points.take(sheet.drawn_rows(face.points, MOST_POINTS))
    u = sheet.position(s)
    values = values - sum(wave(s if wave.in_arc else u, z) for wave in face.waves)
    residual = values - face.smooth(u, z)
    kept = np.abs(residual) <= max(KEPT * face.scatter, LEAST_KEPT)
    columns, count = form.columns(u[kept], z[kept]), int(np.count_nonzero(kept))
    variance = max(float(residual[kept] @ residual[kept]) / max(count, 1), face.scatter**2)
    return _Fit(columns @ columns.T, columns @ values[kept], count, variance)


def _credible(terms: Array, variances: Array, angles: Array) -> tuple[Array, Array]:
    """The terms (faces, terms) without their scatter, and the variance that each is left with."""
    low, usual = np.arange(terms.shape[1]) < LOW_TERMS, variances.mean(axis=0)
    patterns = np.linalg.qr(np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)]))[0]
    shared, wave = (own @ (own.T @ terms) for own in (patterns[:, :1], patterns[:, 1:]))
    own = terms - shared - wave
    credible, left = np.zeros_like(terms), _HIDDEN * low
    for part, freedom in ((shared, 1), (wave, 2), (own, len(terms) - 3)):
        spread = (part**2).sum(axis=0) / freedom / usual
        share = np.where(spread > _by_chance(freedom, np.where(low, _LIKELY, _UNLIKELY)), 1 - 1 / spread.clip(1), 0)
        credible += part * share**_POWER
        left = left + share * freedom / len(terms) * (1 - _HIDDEN * low)
    return np.where((terms - credible) ** 2 > _SINGULAR**2 * variances, terms, credible), left * usual


def _by_chance(freedom: int, deviations: Array) -> Array:
    """The mean square of standard normal values that lies so many deviations out, by Wilson and Hilferty."""
    width = 2 / (9 * freedom)
    return np.asarray((1 - width + deviations * math.sqrt(width)) ** 3)
