"""A coarse table of the distance over half a pitch, for trying many poses at once."""

import math
from functools import lru_cache

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.parts.distance import nearest
from flankmap.core.parts.geometry import FLANK, Geometry

_ROWS, _COLUMNS = 96, 40
"""Radii, and angles over half a pitch."""
_BEYOND = 0.6
"""In tooth depths: how far the table reaches past tip and root, so that points of a poor guess are still drawn in."""
_TOUCHING = 1.5
"""In cells. A node nearer to the surface than this marks a radius at which points may lie."""
_RING_MARGIN = 0.1
"""In tooth depths: room for a part's own errors of tip and root."""
ROUGH_RING_MARGIN = 0.5
"""The same about an axis that is still a guess."""


class DistanceField:
    """Deviations of points, or of ball centres, to about a thousandth of the tooth depth."""

    def __init__(self, geometry: Geometry, probe_radius: float) -> None:
        self.geometry = geometry
        self.depth = geometry.depth
        lift = geometry.sense * probe_radius
        self._low = max(geometry.radii[0] + min(lift, 0) - _BEYOND * self.depth, 1e-3)
        high = geometry.radii[1] + max(lift, 0) + _BEYOND * self.depth
        self._steps = (high - self._low) / (_ROWS - 1), geometry.pitch / 2 / _COLUMNS
        self.worst_error = 2 * math.hypot(self._steps[0], self._steps[1] * high / 2)
        """mm, where a point and its node are nearest to different faces."""
        radius = np.repeat(self._low + self._steps[0] * np.arange(_ROWS), _COLUMNS)
        angle = np.tile(self._steps[1] * (np.arange(_COLUMNS) + 0.5), _ROWS)
        middle = geometry.length / 2
        direction = np.exp(1j * (angle + geometry.twist * middle))
        points = np.column_stack([radius * direction.real, radius * direction.imag, np.full(len(radius), middle)])
        found = nearest(geometry, points, reach=np.inf)
        normal = (found.normal[:, 0] + 1j * found.normal[:, 1]) / direction
        deviation = found.distance - probe_radius
        on_flank = np.array([segment.region == FLANK for segment in geometry.outline])[found.segment]
        self._table = np.array([deviation, normal.real, normal.imag, on_flank])
        touching = radius[np.abs(deviation) < _TOUCHING * max(self._steps[0], self._steps[1] * geometry.radii[0] / 2)]
        self.ring = float(touching.min()), float(touching.max())
        """The radii between which the points of the teeth lie."""

    @property
    def mean_radius(self) -> float:
        return (self.ring[0] + self.ring[1]) / 2

    def in_ring(self, radius: Array, margin: float = _RING_MARGIN) -> Array:
        """Whether radii lie in the ring, widened by `margin` tooth depths."""
        return np.abs(radius - self.mean_radius) < (self.ring[1] - self.ring[0]) / 2 + margin * self.depth

    def at(self, radius: Array, angle: Array) -> tuple[Array, Array, Array, Array]:
        """Deviation, radial and tangential normal, and 1 on flanks; `angle` is free of the twist."""
        pitch = self.geometry.pitch
        angle = angle - np.rint(angle / pitch) * pitch
        row = (radius - self._low) / self._steps[0]
        column = np.abs(angle) / self._steps[1]
        near_row = np.clip(np.rint(row), 0, _ROWS - 1)
        near_column = np.minimum(np.floor(column), _COLUMNS - 1)
        deviation, radial, tangential, flank = self._table.take(
            (near_row * _COLUMNS + near_column).astype(np.intp), axis=1
        )
        deviation += radial * (row - near_row) * self._steps[0]
        deviation += tangential * (column - near_column - 0.5) * self._steps[1] * radius
        deviation[np.abs(row - near_row) > 1] = self.depth
        return deviation, radial, np.copysign(1, angle) * tangential, flank


@lru_cache(maxsize=4)
def distance_field(geometry: Geometry, probe_radius: float) -> DistanceField:
    return DistanceField(geometry.full_ring, probe_radius)
