"""Rigid motions."""

import numpy as np

from flankmap.core.base.arrays import Array, chunks, unit
from flankmap.core.base.bundles import dataclass


def rotation(vectors: Array) -> Array:
    """Matrices (..., 3, 3) of rotation vectors (..., 3)."""
    angle = np.linalg.norm(vectors, axis=-1)[..., None, None]
    cross = np.cross(np.eye(3), vectors[..., None, :])
    matrices: Array = np.eye(3) + np.sinc(angle / np.pi) * cross
    matrices += 0.5 * np.sinc(angle / (2 * np.pi)) ** 2 * (cross @ cross)
    return matrices


_ALONG_X = 0.9
"""The cosine from which an axis is too near x for x to give a direction across it."""


def frames(axes: Array) -> Array:
    """Matrices (..., 3, 3) whose rows are x, y and z, with z along `axes` and x as near +x (or else +y) as can be."""
    z = unit(axes)
    reference = np.where(np.abs(z[..., :1]) < _ALONG_X, [1.0, 0, 0], [0, 1.0, 0])
    x = unit(reference - z * (reference * z).sum(axis=-1, keepdims=True))
    return np.stack([x, np.cross(z, x), z], axis=-2)


@dataclass(frozen=True, eq=False)
class Pose:
    """A frame in file coordinates: `axes` holds its x, y and z directions as rows."""

    axes: Array
    origin: Array

    @classmethod
    def identity(cls) -> "Pose":
        return cls(np.eye(3), np.zeros(3))

    def local(self, points: Array) -> Array:
        # Subtracting first keeps the digits of points far from the origin.
        local: Array = (points - self.origin) @ self.axes.T
        return local

    def columns(self, points: Array, out: Array | None = None) -> Array:
        """The local coordinates of many points as three rows. It is faster, and true to 1e-9 mm a kilometre out."""
        local = np.empty((3, len(points))) if out is None else out
        # Larger products would wake the linear algebra's own threads, which then get in the way of ours.
        for part in chunks(len(points)):
            np.matmul(self.axes, points[part].T, out=local[:, part])
        for row, origin in zip(local, self.axes @ self.origin, strict=True):
            row -= origin
        return local

    def world(self, points: Array) -> Array:
        world: Array = points @ self.axes + self.origin
        return world

    def after(self, outer: "Pose") -> "Pose":
        """This frame, which is given in `outer`, in the file's coordinates."""
        return Pose(self.axes @ outer.axes, outer.world(self.origin))

    def moved(self, shift: Array, turn: Array, about: Array) -> "Pose":
        """The frame in which the points appear turned about `about` and then shifted."""
        axes = rotation(turn) @ self.axes
        return Pose(axes, self.world(about) - (about + shift) @ axes)

    def screwed(self, rise: float, angle: float) -> "Pose":
        """The frame in which the points appear turned about z and raised."""
        return self.moved(np.array([0, 0, rise]), np.array([0, 0, angle]), np.zeros(3))

    def with_axis(self, point: Array, direction: Array) -> "Pose":
        """The nearest frame whose z axis is the given line, in whichever sense is nearer."""
        z = unit(direction) * (1 if direction @ self.axes[2] >= 0 else -1)
        x = unit(self.axes[0] - z * (self.axes[0] @ z))
        return Pose(np.array([x, np.cross(z, x), z]), point + z * ((self.origin - point) @ z))
