"""The places at which two flanks are tried against each other: nodes along the line of action, on slices across the face.

A *position* on a flank is its roll length, negated on a ring gear, so that it always grows towards the tip. The positions
of two points that meet on the line of action then have a constant sum.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.pairs.geometry import GearPair

APART = 1e7
"""µm: the gap where there are no flanks to meet."""
STEPS = 128, 64, 32
"""In each pitch. The more pairings of teeth there are, the fewer are taken."""
_AFFORDABLE, _BEARABLE = 1_500_000, 6_000_000
"""Pairings, times steps, times slices. Beyond the first there are fewer steps, and beyond the second fewer slices."""
_FEWEST_SLICES, _MOST_SLICES = 25, 257
_BEYOND = 2
"""Pitches beyond each end of the path of contact, in which a tip's edge may touch."""


@dataclass(frozen=True, eq=False)
class Nodes:
    """At even steps along the line of action, both on the path of contact and beyond its ends."""

    gaps: Array
    """µm between perfect flanks: 0 on the path, and beyond it from the edge of one flank to the other flank."""
    positions: Array
    """(2, nodes): where the gear and the mate touch."""
    across: Array
    """From -1 at the path's start to 1 at its end, and on beyond them."""

    def __getitem__(self, rows: slice) -> "Nodes":
        return Nodes(self.gaps[rows], self.positions[:, rows], self.across[rows])

    @property
    def on_path(self) -> Array:
        return np.asarray(np.abs(self.across) <= 1)


@dataclass(frozen=True, eq=False)
class Lattice:
    pair: GearPair
    steps: int
    short_tips: tuple[float, float] = (0.0, 0.0)
    """mm of radius that the real teeth of the gear and of the mate lack."""
    stagger: int = 1
    """The most steps by which one helical slice follows the next."""

    @classmethod
    def for_pairings(cls, pair: GearPair, pairings: int, short_tips: tuple[float, float] = (0.0, 0.0)) -> "Lattice":
        for steps in STEPS:
            lattice = cls(pair, steps, short_tips)
            if (work := pairings * steps * len(lattice.heights)) <= _AFFORDABLE:
                break
        return lattice if work <= _BEARABLE else replace(lattice, stagger=2)

    @property
    def step(self) -> float:
        return self.pair.base_pitch / self.steps

    @property
    def total(self) -> float:
        """The sum of two positions that meet."""
        return self.pair.mate.sense * self.pair.mate_roll(0.0)

    @cached_property
    def _flanks(self) -> list[tuple[float, float]]:
        """The positions between which the gear and the mate have an involute."""
        spans = []
        for teeth, short in zip((self.pair.teeth, self.pair.swapped.teeth), self.short_tips, strict=True):
            tip = teeth.tip_radius - teeth.sense * max(teeth.chamfer, short)
            spans.append((teeth.sense * teeth.root.form_roll, teeth.sense * teeth.roll(tip)))
        return spans

    @cached_property
    def path(self) -> tuple[float, float]:
        """The ends of the path of contact, as the gear's positions."""
        (root, tip), (mate_root, mate_tip) = self._flanks
        return max(root, self.total - mate_tip), min(tip, self.total - mate_root)

    @property
    def contact_ratio(self) -> float:
        return (self.path[1] - self.path[0]) / self.pair.base_pitch

    @cached_property
    def heights(self) -> Array:
        """The slices, on the gear's z."""
        count = math.ceil(self.pair.overlap_ratio * self.steps / self.stagger) + 1
        return np.linspace(*self.pair.heights, min(max(count | 1, _FEWEST_SLICES), _MOST_SLICES))

    @cached_property
    def widths(self) -> Array:
        """Of the slices. Those on the faces are half as wide."""
        widths = np.full(len(self.heights), self.heights[1] - self.heights[0])
        widths[[0, -1]] /= 2
        return widths

    def own_heights(self, of_mate: bool) -> Array:
        return self.heights - of_mate * self.pair.mate_origin[2]

    def positions(self, of_mate: bool) -> Array:
        """Where a flank is read, in ascending order: at the nodes of the path, and at its end."""
        positions = np.append(np.arange(self.path[0], self.path[1] - 1e-6, self.step), self.path[1])
        return self.total - positions[::-1] if of_mate else positions

    @cached_property
    def _nodes(self) -> Nodes:
        (start, end), beyond = self.path, _BEYOND * self.steps
        line = start + self.step * np.arange(-beyond, math.ceil((end - start) / self.step) + beyond)
        crossings, (root, tip), (mate_root, mate_tip) = np.array([line, self.total - line]), *self._flanks
        gaps, positions = np.where((line < start) | (line > end), APART, 0.0), crossings.copy()
        # Beyond each end of the path lie one flank's tip and the other's lower end, which an undercut makes an edge too.
        for outside, edges in ((line < start, (root, mate_tip)), (line > end, (tip, mate_root))):
            for edged, edge in enumerate(edges):
                gap, met = self._from_edge(edged, edge, crossings[edged])
                nearer = outside & (gap < gaps)
                gaps[nearer], positions[edged, nearer], positions[1 - edged, nearer] = gap[nearer], edge, met[nearer]
        return Nodes(gaps, positions, (2 * (line - start) - (end - start)) / (end - start))

    def _from_edge(self, edged: int, edge: float, crossings: Array) -> tuple[Array, Array]:
        """The gaps from a flank's edge to the other gear's flank, and that flank's positions which face it.

        `crossings` are where the first flank, if it went on, would cross the line of action.
        """
        both = self.pair.teeth, self.pair.swapped.teeth
        own, other = both[edged], both[1 - edged]
        # Each gear is seen from its own axis, with the line of action along x at the height of its base radius.
        corner = (edge + 1j * own.base_radius) * np.exp(-1j * (crossings - edge) / own.base_radius)
        seen = self.total - corner.real + 1j * (other.base_radius + self.pair.sense * (own.base_radius - corner.imag))
        met = other.sense * np.sqrt(np.maximum(np.abs(seen) ** 2 - other.base_radius**2, 0))
        turn = np.angle((met + 1j * other.base_radius) / seen)
        gaps = (met + other.base_radius * turn - (self.total - crossings)) / UM
        root, tip = self._flanks[1 - edged]
        there = (met >= root) & (met <= tip) & (met != 0)
        return np.where(there, np.maximum(gaps, 0), APART), met

    def nodes(self, reach: float) -> Nodes:
        """Those at which flanks may touch that depart from perfect ones by `reach` µm."""
        every = self._nodes
        # Where the path is shorter than a pitch, the edges bridge the rest of it.
        near = every.gaps <= min(np.sort(every.gaps)[self.steps] + reach, APART / 2)
        first, last = np.flatnonzero(near)[[0, -1]]
        return every[first : last + 1]
