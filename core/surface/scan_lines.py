"""The lines along which the points of some faces err alike.

A scanner's lines lie in planes. These stand still, or the part turns past them on a table. Either way a point's place
across the lines is a sum of three coordinates, whose shares are sought.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.surface.sheet import SheetPoints

_BIN = 0.5
"""Times the points' spacing: points that are so close across the lines are compared."""
_PIECE, _TILE = 300, 6.0
"""All directions are tried on so many points of each face, within squares of so many spacings."""
_DIRECTIONS, _HALVINGS = 400, 6
_STEP = math.sqrt(math.tau / _DIRECTIONS)
_BETTER = 1.2
"""Lines must fit this many times better than simpler ones to be preferred."""
_SIGNIFICANT = 7.0
"""Standard errors. The best of all directions reaches about 4 by chance."""


class Lines(NamedTuple):
    places: list[Array]
    """Of each face's points, in mm across the lines."""
    standing: bool
    """Planes that stand still fit plainly best, so the lines run differently on each tooth."""


class _Pairs:
    """Of the points that lie in one square of one face."""

    def __init__(self, faces: Sequence[SheetPoints], spacing: float, tile: float = math.inf) -> None:
        s, z, self.values = map(np.concatenate, zip(*faces, strict=True))
        face = np.repeat(np.arange(len(faces)), [len(own.s) for own in faces])
        row, column = (((at - at.min()) / (tile * spacing)).astype(np.intp) for at in (s, z))
        square = (face * (row.max() + 1) + row) * (column.max() + 1) + column
        _, first, self.square = np.unique(square, return_index=True, return_inverse=True)
        self.first, self.bin = first[self.square], _BIN * spacing

    def shared(self, places: Array) -> float:
        """By how many standard errors those in one bin are alike."""
        away = (places - places[self.first]) * (1 / self.bin)
        bins = (away + (0.5 - math.floor(away.min()))).astype(np.intp)
        bins += self.square * (bins.max() + 1)
        sums, counts = np.bincount(bins, self.values), np.bincount(bins)
        products = float(sums @ sums - self.values @ self.values)
        return products / math.sqrt(2 * (counts @ counts - len(bins)) + 1)

    def best(self, directions: Array, coordinates: Array) -> Array:
        return np.asarray(max(directions, key=lambda own: self.shared(own @ coordinates)))


def likely_lines(faces: Sequence[SheetPoints], flat: Sequence[Array], spacing: float) -> list[Lines]:
    """The likeliest first. The faces' deviations have a scatter of 1, and `flat` has their points as x + iy."""
    radius = float(np.abs(flat[0]).mean())
    standing, turning = [], []
    for own, at in zip(faces, flat, strict=True):
        standing.append(np.array([at.real, at.imag, own.z]))
        angle, nearness = np.angle(at / at.mean()) + np.angle(at.mean()), radius / np.abs(at)
        turning.append(np.array([radius * angle, radius * nearness, (own.z - own.z.mean()) * nearness]))
    kinds = [[own.z for own in faces], [own.s for own in faces]]
    kinds += [_searched(faces, frame, spacing) for frame in (turning, standing)]
    whole = _Pairs(faces, spacing)
    scores = np.array([whole.shared(np.concatenate(own)) for own in kinds])
    order = np.argsort(-scores / _BETTER ** np.array([0, 0, 1, 2])).tolist()
    return [Lines(kinds[kind], kind == order[0] == len(kinds) - 1) for kind in order if scores[kind] > _SIGNIFICANT]


def _searched(faces: Sequence[SheetPoints], frame: Sequence[Array], spacing: float) -> list[Array]:
    """Short stretches of the lines tell their direction roughly, and ever longer ones more closely."""
    middles = [
        np.argsort(np.maximum(np.abs(own.s - own.s.mean()), np.abs(own.z - own.z.mean())))[:_PIECE] for own in faces
    ]
    pieces = _Pairs([own.take(rows) for own, rows in zip(faces, middles, strict=True)], spacing, _TILE)
    direction = pieces.best(_half_sphere(), np.hstack([own[:, rows] for own, rows in zip(frame, middles, strict=True)]))
    coordinates, steps = np.hstack(frame), np.array(list(np.ndindex(3, 3))) - 1
    for level in range(_HALVINGS):
        near = direction + steps @ np.linalg.svd(direction[None])[2][1:] * (_STEP / 2**level)
        near /= np.linalg.norm(near, axis=1, keepdims=True)
        direction = _Pairs(faces, spacing, _TILE * 2**level).best(near, coordinates)
    return [direction @ own for own in frame]


def _half_sphere() -> Array:
    """Even directions, on a sunflower's spiral."""
    count = np.arange(_DIRECTIONS)
    height = (count + 0.5) / _DIRECTIONS
    around = np.sqrt(1 - height**2) * np.exp(1j * math.pi * (3 - math.sqrt(5)) * count)
    return np.column_stack([around.real, around.imag, height])
