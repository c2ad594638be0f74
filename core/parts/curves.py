"""Curves of a transverse outline. Points are complex numbers; the parameter runs from 0 to 1."""

import cmath
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle

LEAST_HALF_TIP = 5e-4
"""mm from the middle of a tip to its edge. With less, the tooth is pointed."""

_INTERVALS = 512


class Curve(ABC):
    @abstractmethod
    def at(self, t: Array) -> Array:
        """The exact points. The formula also holds a little beyond both ends."""

    def point(self, t: float) -> complex:
        return complex(self.at(np.array([t]))[0])

    @cached_property
    def polyline(self) -> Array:
        return self.at(np.linspace(0, 1, _INTERVALS + 1))

    @cached_property
    def length(self) -> float:
        return float(np.abs(np.diff(self.polyline)).sum())

    def derivatives(self, t: Array) -> tuple[Array, Array, Array]:
        """Point, first and second derivative, from cubic pieces that are true to about 1e-9 of the size."""
        scaled = t * _INTERVALS
        piece = np.clip(scaled.astype(np.intp), 0, _INTERVALS - 1)
        u = scaled - piece
        a, b, c, d = (row[piece] for row in self._cubics)
        return (
            a + u * (b + u * (c + u * d)),
            (b + u * (2 * c + 3 * u * d)) * _INTERVALS,
            (2 * c + 6 * u * d) * _INTERVALS**2,
        )

    @cached_property
    def _cubics(self) -> tuple[Array, Array, Array, Array]:
        p = self.at(np.arange(-2, _INTERVALS + 3) / _INTERVALS)
        slope = (8 * (p[3:-1] - p[1:-3]) - (p[4:] - p[:-4])) / 12
        rise = np.diff(p[2:-2])
        return p[2:-3], slope[:-1], 3 * rise - 2 * slope[:-1] - slope[1:], slope[:-1] + slope[1:] - 2 * rise


@bundle
class Line(Curve):
    start: complex
    end: complex

    def at(self, t: Array) -> Array:
        return self.start + t * (self.end - self.start)


@bundle
class Arc(Curve):
    centre: complex
    radius: float
    start_angle: float
    sweep: float

    @classmethod
    def between(cls, centre: complex, start: complex, end: complex) -> "Arc":
        """The shorter arc about `centre`."""
        radial = start - centre
        return cls(centre, abs(radial), cmath.phase(radial), cmath.phase((end - centre) / radial))

    def at(self, t: Array) -> Array:
        points: Array = self.centre + self.radius * np.exp(1j * (self.start_angle + t * self.sweep))
        return points


@bundle
class Involute(Curve):
    """An involute between two roll lengths. `sense` is +1 where its polar angle falls outwards."""

    base_radius: float
    base_angle: float
    sense: int
    start_roll: float
    end_roll: float

    def at(self, t: Array) -> Array:
        return self.at_roll(self.start_roll + t * (self.end_roll - self.start_roll))

    def at_roll(self, roll: Array) -> Array:
        turn = self.base_angle - self.sense * roll / self.base_radius
        points: Array = (self.base_radius + 1j * self.sense * roll) * np.exp(1j * turn)
        return points

    def angle(self, roll: Array | float) -> Array:
        """Polar angle at a roll length."""
        ratio = np.asarray(roll) / self.base_radius
        angle: Array = self.base_angle - self.sense * (ratio - np.arctan(ratio))
        return angle


@bundle
class Formula(Curve):
    """Any other smooth curve."""

    function: Callable[[Array], Array]

    def at(self, t: Array) -> Array:
        return self.function(t)
