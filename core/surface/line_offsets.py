"""How far scan lines lie off, from the values of a face's points in their order across the lines.

Offsets jump from one line to the next, where form changes smoothly. So the two show differently in the kinks between the
means of few points and of many.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.fitting.robust import median, scatter_about_zero
from flankmap.core.surface.lined_up import kinks
from flankmap.core.surface.patchy import is_sound

_FEWEST_LINES = 4
"""Fewer lines on a face are form."""
_FORM = (2.0, 3.0, 4.5)
"""Waves on a face that stand for its form."""
_MISFIT = 0.005
"""The variance, as a share, by which the kinks of real stripes may differ from those of even ones."""
_NEEDED = 6.0
"""Of the sum of squared standard errors: lines, or form, are there if they explain so much."""
_EVERYWHERE = 1.4
"""The lines' variance is at most this many times that which their median stands for."""


class Offsets(NamedTuple):
    own: float
    shared: float
    """Variances: of a point's own scatter, and of the lines."""
    points: float
    """On a line."""


def line_offsets(series: Sequence[Array]) -> Offsets | None:
    """Of some faces together. None if their values are independent, or smooth."""
    from scipy.optimize import nnls

    series = [own[is_sound(own)] for own in series]
    usual, total = median(np.array([len(own) for own in series])), sum(map(len, series))
    counts = np.unique(np.geomspace(1, max(usual / _FEWEST_LINES, 1), 14).astype(int))

    def pooled(count: int) -> Array:
        return np.concatenate([kinks(own, count) for own in series])

    seen = np.array([np.mean(pooled(count) ** 2) for count in counts]) + 1e-12
    errors = np.sqrt(3 * counts / total + _MISFIT)

    def fitted(*shapes: Array) -> tuple[float, ...]:
        """What is left unexplained, the points' own variance, and how much there is of each shape."""
        amounts, left = nnls((np.array([np.ones(len(counts)), *shapes]) / (seen * errors)).T, 1 / errors)
        return left**2, *amounts

    form = [np.sin(math.pi * waves * counts / usual) ** 6 * (usual / counts) for waves in _FORM]
    tried = np.geomspace(2, max(2 * usual / _FEWEST_LINES, 2), 30)
    alone, with_form = (
        min((*fitted(_of_lines(counts, count), *others)[:3], count) for count in tried) for others in ((), form)
    )
    left, own, shared, count = with_form if alone[0] > with_form[0] + _NEEDED else alone
    if fitted(*form)[0] < left + _NEEDED or count > usual / _FEWEST_LINES:
        return None
    # A groove or a step is on few of the lines, and leaves the median alone.
    most = _EVERYWHERE * scatter_about_zero(pooled(round(count))) ** 2 - own
    shared = min(shared, most / _of_lines(np.array([round(count)]), count)[0])
    return Offsets(own, shared, count) if shared * count > own / 2 else None


def _of_lines(counts: Array, on_a_line: float) -> Array:
    """The variance that lines of unit variance give the kinks."""
    length = np.multiply.outer((1, 2, 3), counts)
    within = np.minimum(length, on_a_line)
    of_sums = length * within - (within**3 - within) / (3 * on_a_line)
    return np.asarray(np.array([15, -6, 1]) @ of_sums / (6 * counts))
