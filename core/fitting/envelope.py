"""The tightest perfect counterpart that goes over a real part: a small linear programme.

The dual simplex method solves it in a few milliseconds, which is less than importing scipy's solver takes.
"""

from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array

_MOST_MOTION = 5e3
"""µm; it keeps the programme bounded where the spots do not enclose the part."""
_SLACK = 1e-6
_ROUNDS = 500


class Spots(NamedTuple):
    """Places on the part. After a motion, each stands out by `excess + closing @ motion`."""

    excess: Array
    closing: Array
    """(spots, motions)."""


class Envelope(NamedTuple):
    excess: float
    """Of the highest spot, after the best motion."""
    motion: Array
    touching: Array
    """The spots that decide it, counted through those to be enveloped and then through the held ones."""


def envelope(spots: Spots, held: Spots | None = None) -> Envelope:
    """The motion that lowers the highest spot most, while no spot of `held` stands out. That must be possible."""
    (motion,), (touching,) = _solved(spots, held)
    return Envelope(float((spots.excess + spots.closing @ motion).max()), motion, touching[touching >= 0])


def envelope_excesses(spots: Spots, held: Spots | None = None) -> Array:
    """The same for many parts with the same spots, whose excesses are (parts, spots)."""
    return np.asarray((spots.excess + _solved(spots, held)[0] @ spots.closing.T).max(axis=1))


def _solved(spots: Spots, held: Spots | None) -> tuple[Array, Array]:
    """For each part its motion, and the spots that decide it, filled up with -1."""
    count = spots.closing.shape[1]
    rows, bounds = [np.column_stack([spots.closing, np.ones(len(spots.closing))])], [-np.atleast_2d(spots.excess)]
    if held is not None:
        rows.append(np.column_stack([held.closing, np.zeros(len(held.closing))]))
        bounds.append(-np.atleast_2d(held.excess))
    parts, real = np.arange(len(bounds[0])), sum(map(len, rows))
    matrix = np.concatenate([*rows, np.eye(count + 1), -np.eye(count + 1)[:count]])
    bound = np.hstack([*bounds, np.full((len(parts), 2 * count + 1), _MOST_MOTION)])
    # Unlike trifles on the motions keep the method from circling among equally good answers.
    gain = np.append(1e-8 * np.sqrt(np.arange(2, count + 2)), 1)
    basis = np.tile(real + np.arange(count + 1), (len(parts), 1))
    solution, weights = np.empty((2, *basis.shape))
    for _ in range(_ROUNDS):
        inverse = np.linalg.inv(matrix[basis[parts]])
        solution[parts] = (inverse @ bound[parts[:, None], basis[parts], None])[..., 0]
        weights[parts] = gain @ inverse
        violation = solution[parts] @ matrix.T - bound[parts]
        worst = violation.argmax(axis=1)
        change = (matrix[worst, None] @ inverse)[:, 0]
        usable = change > 1e-7
        leaving = np.where(usable, np.maximum(weights[parts], 0) / np.where(usable, change, 1), np.inf).argmin(axis=1)
        unsettled = (violation.max(axis=1) > _SLACK) & usable.any(axis=1)
        if not len(parts := parts[unsettled]):
            break
        basis[parts, leaving[unsettled]] = worst[unsettled]
    return solution[:, :count], np.where((weights > 1e-4) & (basis < real), basis, -1)
