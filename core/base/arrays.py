"""Array types and small numerical helpers."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Points and vectors are float64 of shape (n, 3); points in a transverse plane are complex, x + iy."""

UM = 1e-3
"""One micrometre in mm."""

CHUNK = 1 << 14
LONG_CHUNK = 1 << 17
"""For light work on several threads, which would otherwise wait for the interpreter."""


# glibc hands freed memory back and must fetch it again for every chunk, until it has seen a block this large.
np.empty(30 << 20, np.uint8)


def chunks(count: int, size: int = CHUNK) -> Iterator[slice]:
    """Slices small enough for their temporaries to stay in the processor's cache."""
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))


def sample(points: Array, count: int) -> Array:
    """At most `count` of the points, in a repeatable random order."""
    return points[_sampled_rows(len(points), min(count, len(points)))]


@lru_cache(maxsize=8)
def _sampled_rows(of: int, count: int) -> Array:
    return np.random.default_rng(0).choice(of, count, replace=False)


def drawn_by_place(a: Array, b: Array, count: int, sizes: tuple[float, float] = (1, 1)) -> Array:
    """The rows of about `count` points, by a lot from their coordinates, which span about these `sizes`.

    It needs no sort and does not depend on the points' order. The product keeps it out of step with any grid.
    `b` counts from one of the points, because the place along the axis comes from a sample, and so varies with the order.
    """
    lot = a + 3.1 * sizes[0]
    lot *= b + (2.3 * sizes[1] - b[a.argmin()])
    lot *= 977.7 / (sizes[0] * sizes[1])
    lot -= np.floor(lot)
    return (lot < count / len(lot)).nonzero()[0]


def nodes_of(at: Array, first: float, step: float, count: int) -> Array:
    """The index of the nearest of `count` even nodes."""
    place = at * (1 / step)
    place += 0.5 - first / step
    return np.asarray(place.clip(0, count - 1, out=place).astype(np.intp))


def ordering(values: Array) -> Array:
    """A stable sort's order. The unstable sort is several times faster, and is the same without ties."""
    order = np.argsort(values)
    return order if np.diff(values[order]).all() else np.argsort(values, kind="stable")


def distinct(values: Array) -> Array:
    """In ascending order. See `robust.median` for why not numpy's."""
    ordered = np.sort(values)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def unit(vectors: Array) -> Array:
    scaled: Array = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)
    return scaled


def bisect(function: Callable[[float], float], negative: float, positive: float) -> float:
    """The root between an argument with a negative value and one with a positive value.

    scipy.optimize would do, but importing it takes longer than a whole inspection.
    """
    for _ in range(60):
        middle = (negative + positive) / 2
        if function(middle) < 0:
            negative = middle
        else:
            positive = middle
    return (negative + positive) / 2
