"""Springs that push once their gap has closed, and never pull: a spline's teeth, or the slices of a gear pair's."""

import numpy as np

from flankmap.core.base.arrays import Array

_BALANCED = 1e-11
"""The share of the load that may stay unbalanced."""
_SLACK_STIFFNESS = 1e-9
"""Of all springs together; it gives Newton's step a direction while too few of them are pressed."""


def pushes(stiffness: Array, overlap: Array) -> Array:
    return np.asarray(stiffness * np.maximum(overlap, 0))


def settle(gap: Array, closing: Array, stiffness: Array, load: Array) -> Array:
    """The motion at which one-sided springs balance a load: the least of a convex energy, by Newton's method."""

    def unbalanced(motion: Array) -> Array:
        carried: Array = closing.T @ pushes(stiffness, closing @ motion - gap)
        return load - carried

    motion, total = np.zeros(len(load)), float(stiffness.sum())
    for _ in range(300):
        left = unbalanced(motion)
        if np.abs(left).max() <= _BALANCED * (np.abs(load).max() + total):
            break
        pressed = closing @ motion > gap
        step = np.linalg.solve(
            (closing[pressed].T * stiffness[pressed]) @ closing[pressed] + _SLACK_STIFFNESS * total * np.eye(len(load)),
            left,
        )
        low, high = 0.0, 1.0
        if unbalanced(motion + step) @ step < 0:
            # The step presses further springs and overshoots, so the least energy lies along it.
            for _ in range(60):
                middle = (low + high) / 2
                low, high = (middle, high) if unbalanced(motion + middle * step) @ step > 0 else (low, middle)
        motion = motion + high * step
    return motion


def settle_along(gap: Array, stiffness: Array, load: float, start: Array) -> Array:
    """The same for many cases at once, where one motion closes all gaps alike. The springs lie along the last axis.

    Newton's steps then need no search along them. `start` is any motion that presses a spring.
    """
    motion, counts = start, []
    for _ in range(gap.shape[-1] + 2):
        closed = gap < motion[..., None]
        counts.append(np.count_nonzero(closed))
        # Only the first step may press more springs, so from then on an equal count means the same springs.
        if len(counts) > 2 and counts[-1] >= counts[-2]:
            break
        springs = stiffness * closed
        motion = (load + np.einsum("...i,...i", springs, gap)) / springs.sum(axis=-1)
    return np.asarray(motion)
