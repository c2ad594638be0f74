"""The gaps between all the flanks of one side, at every step of the whole mesh."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array, chunks
from flankmap.core.base.progress import checkpoint
from flankmap.core.languages.message import msg
from flankmap.core.pairs.lattice import APART, Lattice
from flankmap.core.parts.geometry import Geometry
from flankmap.core.results.running import Touch

_CELLS_AT_ONCE = 1 << 15
"""So that they stay in the processor's cache."""
_STEP = msg("Running the pair")


class Engagement:
    """The gaps are µm along the transverse line of action, with the mate where plain involutes would touch.

    A *cell* is a slice of one pair of teeth at one step. In each pitch they form an array (steps, cells). What a gear
    adds to them depends only on which of its own teeth is in mesh, so any pairing is the sum of two tables' rows.
    """

    def __init__(self, lattice: Lattice, flank: str, excess: tuple[Array, Array], nearer: Array, depth: float) -> None:
        """`excess` is each gear's (teeth, positions, slices) beyond the plain involute; fewer teeth repeat round it.

        The mounting brings each slice `nearer`. Gaps that stay `depth` wider than the least do not matter.
        """
        pair = lattice.pair
        self.lattice, self.flank, self.side = lattice, flank, pair.gear.sense * (1 if flank == "left" else -1)
        self.counts = len(excess[0]), len(excess[1])
        self.mean_gaps = -nearer - excess[0].mean(axis=(0, 1)) - excess[1].mean(axis=(0, 1))
        self.nodes = lattice.nodes(depth + sum(float(np.ptp(own)) for own in (*excess, nearer)))
        self._pairs = math.ceil(len(self.nodes.gaps) / lattice.steps)
        node, self._later = self._cells()
        self._real = node < len(self.nodes.gaps)
        self.node = np.where(self._real, node, 0)
        self.slice = np.broadcast_to(np.tile(np.arange(len(nearer)), self._pairs), node.shape)
        own, other = (self._table(bool(index), values) for index, values in enumerate(excess))
        self._tables = own + np.where(self._real, self.nodes.gaps[self.node] - nearer[self.slice], APART), other

    def _cells(self) -> tuple[Array, Array]:
        """Each cell's node, and how many teeth its own comes after the one whose pitch it is."""
        lattice, pair, steps = self.lattice, self.lattice.pair, self.lattice.steps
        turn = pair.gear.sense * pair.pressure_angle + pair.teeth.flank.base_angle
        crossing = pair.teeth.base_radius * (turn + self.side * pair.gear.twist * lattice.heights)
        # Rounded to a node, a slice is only early or late by half a step. Its gaps stay exact.
        first = np.rint((crossing - lattice.path[0]) / lattice.step).astype(np.intp) + self.nodes.on_path.argmax()
        reached = np.tile(first + self.side * np.arange(steps)[:, None], self._pairs)
        node = reached % steps + steps * np.repeat(np.arange(self._pairs), len(first))
        return node, self.side * (reached - node) // steps

    def _teeth(self, of_mate: bool, pitches: Array) -> Array:
        """(pitches, steps, cells): the teeth in mesh, counted from 0 and on through the turns."""
        pair, own = self.lattice.pair, pitches[:, None, None] + self._later
        return pair.position - 1 + (1 + pair.sense * self.side) // 2 - pair.sense * own if of_mate else own

    def _table(self, of_mate: bool, excess: Array) -> Array:
        lattice, touched = self.lattice, self.nodes.positions[int(of_mate)]
        place = np.interp(touched, lattice.positions(of_mate), np.arange(excess.shape[1]))
        below = np.minimum(place.astype(np.intp), excess.shape[1] - 2)
        gaps = -excess[:, below] - (place - below)[:, None] * (excess[:, below + 1] - excess[:, below])
        geometry = lattice.pair.mate if of_mate else lattice.pair.gear
        gaps[:, _chamfered(geometry, touched, lattice.own_heights(of_mate))] = APART
        return np.asarray(gaps[self._teeth(of_mate, np.arange(len(excess))) % len(excess), self.node, self.slice])

    @property
    def pitches(self) -> int:
        """Until all has repeated."""
        return math.lcm(*self.counts)

    def _gaps(self, pitches: Array) -> Array:
        gaps = self._tables[0].take(pitches, axis=0, mode="wrap")
        gaps += self._tables[1].take(pitches, axis=0, mode="wrap")
        return gaps

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        """A few pitches at a time, with their gaps (pitches, steps, cells)."""
        for part in chunks(self.pitches, max(_CELLS_AT_ONCE // self.node.size, 1)):
            checkpoint(_STEP, part.start / self.pitches)
            pitches = np.arange(part.start, part.stop)
            yield pitches, self._gaps(pitches)

    def touch(self, step: int) -> Touch:
        """The teeth that touch first at a step of the whole mesh."""
        pitch, within = np.array([step // self.lattice.steps]), step % self.lattice.steps
        cell, pair = self._gaps(pitch)[0, within].argmin(), self.lattice.pair
        tooth, mate_tooth = (int(self._teeth(of_mate, pitch)[0, within, cell]) for of_mate in (False, True))
        return Touch(flank=self.flank, tooth=tooth % pair.gear.teeth + 1, mate_tooth=mate_tooth % pair.mate.teeth + 1)

    def by_pair(self, cells: Array) -> Array:
        """The last axis split into pairs of teeth and slices."""
        return cells.reshape(*cells.shape[:-1], self._pairs, -1)

    def on_flanks(self, of_mate: bool, cells: Array) -> Array:
        """(teeth, nodes, slices) from the cells of as many pitches as that gear has different teeth."""
        values = np.empty((len(cells), len(self.nodes.gaps), len(self.lattice.heights)))
        teeth = self._teeth(of_mate, np.arange(len(cells))) % len(cells)
        values[teeth[:, self._real], self.node[self._real], self.slice[self._real]] = cells[:, self._real]
        return values


class Greatest:
    """The greatest value that each place of both gears' flanks meets, as the pitches go by."""

    def __init__(self, engagement: Engagement) -> None:
        self._engagement = engagement
        self._cells = [np.full((count, *engagement.node.shape), -np.inf) for count in engagement.counts]

    def add(self, pitches: Array, values: Array) -> None:
        for pitch, own in zip(pitches.tolist(), values, strict=True):
            for cells in self._cells:
                np.maximum(cells[pitch % len(cells)], own, out=cells[pitch % len(cells)])

    @cached_property
    def on_flanks(self) -> list[Array]:
        """(teeth, nodes, slices) of the gear, and of the mate."""
        return [self._engagement.on_flanks(bool(index), cells) for index, cells in enumerate(self._cells)]


def _chamfered(geometry: Geometry, positions: Array, heights: Array) -> Array:
    """(positions, heights): the places that a chamfer at the ends of the teeth has taken away."""
    assert geometry.involute is not None
    if geometry.end_chamfer is None:
        return np.zeros((len(positions), len(heights)), bool)
    low, high = geometry.end_chamfer.extent(np.hypot(positions, geometry.involute.base_radius)[:, None])
    return np.asarray((heights < low - 1e-9) | (heights > high + 1e-9))
