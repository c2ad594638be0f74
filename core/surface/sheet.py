"""A face of a tooth, unrolled into a rectangle, and a grid on it.

`s` runs across the face and `z` along the axis, both in mm. Arrays on a grid have the shape (s, z).
"""

import math
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array, drawn_by_place, nodes_of
from flankmap.core.base.bundles import dataclass

Span = tuple[float, float]

_POINTS_PER_CELL = 0.5
"""So that a ridge as narrow as the points' spacing fills a row of cells."""
_MOST_CELLS = 12_000
_FEWEST_NODES = 7, 25
"""However few the points, a smooth form is followed this finely."""
_REACH = 13
"""Cells from the middle of the largest window to its edge."""


class SheetPoints(NamedTuple):
    s: Array
    z: Array
    deviation: Array
    """µm along the normal."""

    def take(self, rows: Array) -> "SheetPoints":
        if rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        return SheetPoints(self.s.take(rows), self.z.take(rows), self.deviation.take(rows))


class Edge(NamedTuple):
    """An edge that may be chamfered or rounded, at most `depth` mm into the face."""

    axis: int
    upper: bool
    depth: float


@dataclass(frozen=True)
class Sheet:
    across: Span
    along: Span
    depth: float
    """Of the teeth, in mm: the measure of what is gross."""
    edges: tuple[Edge, ...] = ()
    base_radius: float = 0.0
    """Of an involute flank, whose `s` is the arc length from the base circle, negated on a hub."""

    @property
    def spans(self) -> tuple[Span, Span]:
        return self.across, self.along

    @cached_property
    def sizes(self) -> tuple[float, float]:
        return self.across[1] - self.across[0], self.along[1] - self.along[0]

    @cached_property
    def form_sizes(self) -> tuple[float, float]:
        """The same in `position` and z."""
        return float(np.ptp(self.position(np.array(self.across)))), self.sizes[1]

    @property
    def area(self) -> float:
        return math.prod(self.sizes)

    def position(self, s: Array) -> Array:
        """An involute's errors are smooth in the roll length; in the arc they are steep near the base circle."""
        if not self.base_radius:
            return s
        roll: Array = np.sqrt(np.abs(2 * self.base_radius * s))
        return -roll if self.across[1] <= 0 else roll

    def drawn_rows(self, points: SheetPoints, most: int) -> Array:
        """Of about so many of the points, whatever their order."""
        if len(points.s) > most:
            rows = drawn_by_place(points.s, points.z, most, (self.sizes[0], self.sizes[1] / 2))
            if len(rows) > most / 2:
                return rows
        return np.arange(len(points.s))

    def inward(self, edge: Edge, s: Array, z: Array) -> Array:
        """How far places lie from an edge."""
        at, (low, high) = (z if edge.axis else s), self.spans[edge.axis]
        return high - at if edge.upper else at - low

    def clear_of(self, depths: Mapping[Edge, float], points: SheetPoints) -> Array:
        """Whether the points lie farther than these depths from their edges."""
        clear = np.ones(len(points.s), bool)
        for edge, depth in depths.items():
            at, (low, high) = points[edge.axis], self.spans[edge.axis]
            clear &= at < high - depth if edge.upper else at > low + depth
        return clear


def arc_of(position: float, base_radius: float) -> float:
    """An involute's `s` at a signed roll length."""
    return position * abs(position) / (2 * base_radius)


@dataclass(frozen=True)
class Grid:
    """Even nodes from edge to edge. A point belongs to the cell of its nearest node."""

    sheet: Sheet
    shape: tuple[int, int]

    @classmethod
    def for_count(cls, sheet: Sheet, count: int) -> "Grid":
        cell = math.sqrt(sheet.area / min(max(count, 1) / _POINTS_PER_CELL, _MOST_CELLS))
        rows, columns = (max(round(size / cell) + 1, few) for size, few in zip(sheet.sizes, _FEWEST_NODES, strict=True))
        return cls(sheet, (rows, columns))

    @cached_property
    def s(self) -> Array:
        return np.linspace(*self.sheet.across, self.shape[0])

    @cached_property
    def z(self) -> Array:
        return np.linspace(*self.sheet.along, self.shape[1])

    @cached_property
    def steps(self) -> tuple[float, float]:
        return self.sheet.sizes[0] / (self.shape[0] - 1), self.sheet.sizes[1] / (self.shape[1] - 1)

    def cells(self, s: Array, z: Array) -> Array:
        """Flat indices."""
        row, column = (
            nodes_of(at, span[0], step, count)
            for at, span, step, count in zip((s, z), self.sheet.spans, self.steps, self.shape, strict=True)
        )
        row *= self.shape[1]
        row += column
        return row

    def sums(self, cells: Array, values: Array | None = None) -> Array:
        """Each cell's sum of values, or its number of points."""
        return np.bincount(cells, values, math.prod(self.shape)).reshape(self.shape)

    def block_sums(self, cells: Array, size: int, values: Array) -> tuple[Array, Array]:
        """The sum of values and the number of points in blocks of so many cells a side. The last may be smaller."""
        blocks, shape = self.blocks(size)
        own = blocks.take(cells)
        sums, counts = (np.bincount(own, weights, math.prod(shape)).reshape(shape) for weights in (values, None))
        return sums, counts

    def blocks(self, size: int) -> tuple[Array, tuple[int, int]]:
        """The flat index of each cell's block, and the blocks' shape."""
        return _block_indices(self.shape, size)


@lru_cache(maxsize=16)
def _block_indices(shape: tuple[int, int], size: int) -> tuple[Array, tuple[int, int]]:
    row, column = np.indices(shape) // size
    rows, columns = (-(-count // size) for count in shape)
    return (row * columns + column).ravel(), (rows, columns)


class Windows:
    """Sums over a window about each cell. At an edge the window is cut short."""

    def __init__(self, values: Array, reach: int = _REACH) -> None:
        self.shape, self.reach = values.shape, reach
        padded = np.zeros((self.shape[0] + 2 * reach + 1, self.shape[1] + 2 * reach + 1))
        padded[reach + 1 : reach + 1 + self.shape[0], reach + 1 : reach + 1 + self.shape[1]] = values
        self.table = padded.cumsum(axis=0, out=padded).cumsum(axis=1, out=padded)

    def __call__(self, rows: int, columns: int) -> Array:
        """The window reaches this many cells to either side."""
        (height, width), at = self.shape, self.reach
        strip = self.table[at + rows + 1 : at + rows + 1 + height] - self.table[at - rows : at - rows + height]
        return np.asarray(
            strip[:, at + columns + 1 : at + columns + 1 + width] - strip[:, at - columns : at - columns + width]
        )

    def counts(self, cells: Array, rows: int, columns: int) -> Array:
        """The same for whole numbers, at a few cells."""
        row, column = np.divmod(cells, self.shape[1])
        top, bottom = row + (self.reach - rows), row + (self.reach + rows + 1)
        left, right = column + (self.reach - columns), column + (self.reach + columns + 1)
        total = self.table[bottom, right] - self.table[top, right] - self.table[bottom, left] + self.table[top, left]
        return np.asarray(total.astype(np.intp))


def pooled(values: Array, rows: int, columns: int) -> Array:
    """The sums over blocks of so many cells. The last blocks may be smaller."""
    return np.asarray(_blocks(values.shape[0], rows) @ values @ _blocks(values.shape[1], columns).T)


@lru_cache(maxsize=32)
def _blocks(count: int, size: int) -> Array:
    return np.array(np.arange(count) // size == np.arange(-(-count // size))[:, None], float)


def grown(mask: Array, rows: int, columns: int) -> Array:
    """The cells within this many of a marked one."""
    return Windows(mask, max(rows, columns))(rows, columns) > 0.5


def joined_to(mask: Array, row: int, column: int) -> Array:
    """The marked cells that hang together with one, side by side. Loading scipy for it takes longer than an inspection."""
    # Each unbroken run of a row, and of a column, has a number, and is taken or left as a whole.
    runs = [np.cumsum(~np.pad(own, ((0, 0), (1, 0)))).reshape(len(own), -1)[:, 1:] for own in (mask, mask.T)]
    found, count = np.zeros(mask.shape, bool), 0
    found[row, column] = mask[row, column]
    while count < (count := int(np.count_nonzero(found))):
        for numbers in (runs[0], runs[1].T):
            taken = np.zeros(numbers.max() + 1, bool)
            taken[numbers[found]] = True
            found = mask & taken[numbers]
    return found


def highest_near(values: Array, places: Array, nodes: Array) -> Array:
    """The rows of `values` lie at `places`. For each of the ordered nodes, the highest of the rows that are nearest it."""
    distance = np.abs(places - nodes[:, None])
    within = (places >= nodes.min()) & (places <= nodes.max())
    own = within & (distance.argmin(axis=0) == np.arange(len(nodes))[:, None])
    own[np.arange(len(nodes)), distance.argmin(axis=1)] = True
    return np.array([values[rows].max(axis=0) for rows in own])
