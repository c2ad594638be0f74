"""A finite-element beam: bending with or without shear, and torsion. In N and mm.

An element's flexibility is integrated, so it is exact across steps and tapers, and nodes are needed only at supports,
loads, and where the result is wanted. The unknowns are the supports' forces: in a matrix of stiffnesses, a stiff shaft
would swamp its soft supports.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.hobbing.section import Section

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


@dataclass(frozen=True)
class Piece:
    start: float
    end: float
    section: Callable[[Array], Section]
    """At shares of the piece's length."""


@dataclass(frozen=True)
class Support:
    position: float
    stiffness: float = math.inf
    tilt_stiffness: float = 0.0


@dataclass(frozen=True)
class Beam:
    pieces: Sequence[Piece]
    supports: Sequence[Support]
    youngs_modulus: float
    shear_modulus: float
    with_shear: bool = True

    def _integrals(self, start: float, end: float) -> Array:
        """Of 1, s and s² over EI, with s counted back from `end`; of 1 over κGA; and of 1 over GJ."""
        total = np.zeros(5)
        for piece in self.pieces:
            low, high = max(start, piece.start), min(end, piece.end)
            if high > low:
                z, weights = (low + high) / 2 + _NODES * (high - low) / 2, _WEIGHTS * (high - low) / 2
                section = piece.section((z - piece.start) / (piece.end - piece.start))
                bending = weights / (self.youngs_modulus * section.inertia)
                shear, torsion = (
                    (weights / (self.shear_modulus * size)).sum()
                    for size in (section.shear_area, section.torsion_constant)
                )
                total += [bending.sum(), bending @ (end - z), bending @ (end - z) ** 2, shear, torsion]
        if not self.with_shear:
            total[3] = 0
        return total

    def _element(self, start: float, end: float) -> Array:
        """Deflection and rotation of its end against its start, by a unit force and a unit moment at the end."""
        plain, first, second, shear, _ = self._integrals(start, end)
        return np.array([[second + shear, first], [first, plain]])

    def _flexibility(self, nodes: Array) -> Array:
        """For deflection and rotation at each node in turn, with the first node clamped."""
        matrix = np.zeros((2 * len(nodes), 2 * len(nodes)))
        for number, (start, end) in enumerate(pairwise(nodes), 1):
            levers = _levers(nodes[number:] - end)
            matrix[2 * number :, 2 * number :] += levers @ self._element(start, end) @ levers.T
        return matrix

    def twist(self, position: float) -> float:
        """Radians per N·mm of torque there, against the driver at the beam's start."""
        return float(self._integrals(0, position)[4])

    def influence(self, load: float, at: Sequence[float] | Array) -> Array:
        """Deflections (len(at), 2 + supports): by a unit force at `load`, a unit moment, and each support's unit offset.

        The sections have no preferred direction, so both planes of bending share these.
        """
        return self.response(load, at)[:, 0]

    def response(self, load: float, at: Sequence[float] | Array) -> Array:
        """The same as (len(at), 2, 2 + supports), with the sections' slopes after the deflections."""
        nodes, index = np.unique([*(support.position for support in self.supports), load, *at], return_inverse=True)
        rows, count = 2 * index, len(self.supports)
        flexibility, motion = self._flexibility(nodes), _levers(nodes - nodes[0])
        loaded, wanted = [rows[count], rows[count] + 1], [row + n for row in rows[count + 1 :] for n in (0, 1)]
        springs = [(row, support.stiffness) for row, support in zip(rows, self.supports, strict=False)]
        springs += [
            (row + 1, s.tilt_stiffness) for row, s in zip(rows, self.supports, strict=False) if s.tilt_stiffness
        ]
        held = [row for row, _ in springs]
        # Each support gives way by its force, and all forces balance. The first node's motion is the last two unknowns.
        own = flexibility[np.ix_(held, held)] + np.diag([1 / stiffness for _, stiffness in springs])
        matrix = np.block([[own, motion[held]], [motion[held].T, np.zeros((2, 2))]])
        by_loads = -np.vstack([flexibility[np.ix_(held, loaded)], motion[loaded].T])
        solution = np.linalg.solve(matrix, np.hstack([by_loads, np.eye(len(matrix), count)]))
        deflections: Array = np.hstack([flexibility[np.ix_(wanted, held)], motion[wanted]]) @ solution
        deflections[:, :2] += flexibility[np.ix_(wanted, loaded)]
        return deflections.reshape(len(at), 2, -1)


def _levers(distances: Array) -> Array:
    """(2 n, 2): how rigid stretches of these lengths pass on a deflection and a rotation."""
    levers = np.tile(np.eye(2), (len(distances), 1))
    levers[::2, 1] = distances
    return levers
