"""The distance from a travelling, swivelled cylinder to bodies that turn about the work's axis.

Turned about that axis, the cylinder covers a convex region of the plane of radius and height, and each body is convex
there too. The distance of two convex regions is their widest separation along any direction, and it is negative by the
least shift that parts them. A direction is an angle from "towards the axis" (0) to "along +z" (90°).
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.results.setup import RoundBody, Sweep

_HALF_TURN = np.linspace(-math.pi / 2, math.pi / 2, 241)
"""As directions and as places on the cylinder's rim, these give a distance within 2 µm for each 100 mm of hob."""


def farthest(sweep: Sweep, directions: Array) -> Array:
    """The point (x, y, z) of the cylinder that reaches farthest in each direction, anywhere on its way."""
    inwards, upwards = np.cos(directions)[:, None], np.sin(directions)[:, None]
    cosine, sine = math.cos(sweep.swivel), math.sin(sweep.swivel)
    x, across = sweep.distance - sweep.radius * np.cos(_HALF_TURN), sweep.radius * np.sin(_HALF_TURN)
    # Along each line of the cylinder, the best point is where y / radius has this value.
    ratio = np.clip(-upwards / inwards * sine / cosine, -1 + 1e-12, 1 - 1e-12)
    along = np.clip((x * ratio / np.sqrt(1 - ratio**2) - across * sine) / cosine, *sweep.span)
    y, z = along * cosine + across * sine, across * cosine - along * sine
    best = np.arange(len(directions)), (upwards * z - inwards * np.hypot(x, y)).argmax(axis=1)
    return np.column_stack([x[best[1]], y[best], z[best] + np.where(directions > 0, sweep.z[1], sweep.z[0])])


def outline(sweep: Sweep) -> tuple[Array, Array]:
    """Heights and radii of the edge of all that the cylinder would cut out of a turning solid."""
    x, y, z = farthest(sweep, np.sort([*_HALF_TURN, -1e-9, 1e-9])).T
    return z, np.hypot(x, y)


@dataclass(frozen=True, eq=False)
class Separations:
    """Of a body from a sweep, along each direction."""

    body: RoundBody
    sweep: Sweep
    directions: Array
    widths: Array

    @property
    def distance(self) -> float:
        return float(self.widths.max())

    def shift(self, wanted: float) -> float:
        """How far the body must move along the axis, away from the middle of the path, to lie at this distance."""
        away = np.sin(self.directions) * math.copysign(1, sum(self.body.z) - sum(self.sweep.z))
        helps = away > 1e-6
        return float(((wanted - self.widths[helps]) / away[helps]).min())

    def nearest(self) -> tuple[float, Array]:
        """The height of the cylinder's centre when it is nearest to the body, and its nearest point then."""
        direction = float(self.directions[self.widths.argmax()])
        point, taken = farthest(self.sweep, np.array([direction]))[0], self.sweep.z[direction > 0]
        centre = taken if abs(direction) > 1e-6 else float(np.clip(sum(self.body.z) / 2, *self.sweep.z))
        return centre, point + np.array([0, 0, centre - taken])


@lru_cache(maxsize=16)
def separations(sweep: Sweep, bodies: tuple[RoundBody, ...]) -> tuple[Separations, ...]:
    cones = [math.atan2(body.radii[1] - body.radii[0], body.z[1] - body.z[0]) for body in bodies]
    directions = np.unique([*_HALF_TURN, *cones])
    inwards, upwards = np.cos(directions), np.sin(directions)
    x, y, z = farthest(sweep, directions).T
    reach = upwards * z - inwards * np.hypot(x, y)
    return tuple(
        Separations(
            body, sweep, directions, (np.outer(body.z, upwards) - np.outer(body.radii, inwards)).min(axis=0) - reach
        )
        for body in bodies
    )
