"""The edges and vertices of a TechDraw view, and which of them stand for those of an earlier state."""

from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any

import numpy as np

from flankmap.core.base.arrays import Array

_SAME = 0.01
"""mm. A view's hidden lines are found no more closely."""


def _numbered(element_at: Callable[[int], Any]) -> list[Any]:
    """A view does not tell how many it has."""
    found = []
    with suppress(ValueError):
        for index in count():
            found.append(element_at(index))
    return found


def _extent(points: list[Any]) -> Array:
    flat = np.array([complex(point.x, point.y) for point in points])
    return np.array([complex(flat.real.min(), flat.imag.min()), complex(flat.real.max(), flat.imag.max())])


class Drawn:
    def __init__(self, view: Any) -> None:
        edges = _numbered(view.getEdgeByIndex)
        self.kinds = {f"Edge{n}": "point" if edge.Degenerated else edge.Curve.TypeId for n, edge in enumerate(edges)}
        self.extents = {f"Edge{n}": _extent(edge.discretize(5)) for n, edge in enumerate(edges)}
        for n, vertex in enumerate(_numbered(view.getVertexByIndex)):
            self.kinds[f"Vertex{n}"], self.extents[f"Vertex{n}"] = "", _extent([vertex.Point])

    def __bool__(self) -> bool:
        return bool(self.kinds)

    def is_like(self, other: "Drawn") -> bool:
        return self.kinds == other.kinds and np.allclose(list(self.extents.values()), list(other.extents.values()))

    def _edges_by_size(self) -> dict[complex, list[complex]]:
        corners = defaultdict(list)
        for name, (low, high) in self.extents.items():
            if self.kinds[name]:
                corners[np.round((high - low) / _SAME)].append(low)
        return corners

    def _shift_to(self, later: "Drawn") -> complex:
        """A view is centred on what it shows. So other teeth move all the edges that they leave alone, and alike."""
        others = later._edges_by_size()
        shifts = [new - old for size, own in self._edges_by_size().items() for old in own for new in others[size]]
        votes = Counter(np.round(shift / _SAME) for shift in shifts)
        return complex(max(shifts, key=lambda shift: (votes[np.round(shift / _SAME)], -abs(shift)), default=0))

    def counterpart(self, name: str, later: "Drawn") -> tuple[str, bool]:
        """The nearest element of its kind, and whether that lies just where it did."""
        if name not in self.kinds:
            return name, False
        extent = self.extents[name] + self._shift_to(later)
        alike = (own for own, kind in later.kinds.items() if kind == self.kinds[name])
        gaps = {own: float(np.abs(later.extents[own] - extent).max()) for own in alike}
        nearest = min(gaps, key=gaps.__getitem__, default=name)
        return nearest, gaps.get(nearest, np.inf) < 2 * _SAME
