"""The cones that are turned on the tips at the ends of the teeth."""

import math

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle

ENDS = ("both", "lower", "upper")


@bundle
class EndChamfer:
    size: float
    """mm along the axis."""
    angle: float
    """Radians from the axis."""
    lower: bool
    upper: bool
    tip_radius: float
    sense: int
    length: float
    """Of the teeth."""

    @property
    def edge_radius(self) -> float:
        """Where a cone meets the end face."""
        return self.tip_radius - self.sense * self.size * math.tan(self.angle)

    def cut(self, radius: Array) -> Array:
        """By how much a cone shortens the teeth at these radii."""
        return np.asarray(np.maximum(self.sense * (radius - self.edge_radius), 0) / math.tan(self.angle))

    def extent(self, radius: Array) -> tuple[Array, Array]:
        """The heights between which the teeth stand at these radii."""
        cut = self.cut(radius)
        return cut * self.lower, self.length - cut * self.upper

    def distance(self, radius: Array, z: Array) -> Array:
        """From the nearer cone, positive in the air."""
        inward = np.minimum(z if self.lower else math.inf, self.length - z if self.upper else math.inf)
        return np.asarray(
            self.sense * (radius - self.edge_radius) * math.cos(self.angle) - inward * math.sin(self.angle)
        )

    def offcuts(self) -> list[Array]:
        """For each chamfered end, the corners (x, 0, z) of a triangle that takes the chamfer off when it is revolved."""
        # It overshoots, so that none of its faces lies in a face of the part.
        beyond = min(0.1 * self.size, 0.1 * min(self.tip_radius, self.edge_radius) / math.tan(self.angle))
        run = self.sense * beyond * math.tan(self.angle)
        corners = np.array(
            [
                [self.edge_radius - run, 0, -beyond],
                [self.tip_radius + run, 0, -beyond],
                [self.tip_radius + run, 0, self.size + beyond],
            ]
        )
        return [corners] * self.lower + [corners * [1, 1, -1] + [0, 0, self.length]] * self.upper
