"""Points set against the part in one pose."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.pose import Pose, rotation
from flankmap.core.parts.distance import Nearest, nearest
from flankmap.core.parts.geometry import FLANK, Geometry, Region

_EDGE_ZONE = 0.08
"""The share of a flank's height, at tip and root, where a point may belong to the neighbouring face."""
_END_MARGIN = 0.03
"""In tooth depths: the ends' place is known less well than the flanks', so a point may lie a little beyond."""


@bundle
class Target:
    """What the points are aligned to: the part, as the probe's centre sees it."""

    geometry: Geometry
    probe_radius: float
    limit: float
    """mm; a point farther from the surface is not on it."""

    @property
    def end_margin(self) -> float:
        """How far a point of the teeth may lie beyond their nominal ends."""
        return _END_MARGIN * self.geometry.depth

    @cached_property
    def mid_flank(self) -> tuple[float, float]:
        """The middle, and half the width, of the radii that are clear of the tip and the root."""
        low, high = self.geometry.flank_radii
        return (low + high) / 2, (0.5 - _EDGE_ZONE) * (high - low)

    def contact(self, points: Array, pose: Pose, depths: float = 1) -> "Contact":
        """Distances are exact up to so many tooth `depths` beyond the limit."""
        local, reach = pose.local(points), self.limit + self.probe_radius + depths * self.geometry.depth
        return Contact(self, local, nearest(self.geometry, local, reach))


@bundle
class Contact:
    target: Target
    local: Array
    found: Nearest

    @cached_property
    def deviation(self) -> Array:
        return self.found.distance - self.target.probe_radius

    @cached_property
    def foot(self) -> Array:
        return self.found.foot(self.local)

    @cached_property
    def radius(self) -> Array:
        return _radius(self.local)

    @cached_property
    def foot_radius(self) -> Array:
        return _radius(self.foot)

    @cached_property
    def near(self) -> Array:
        return np.abs(self.deviation) <= self.target.limit

    def screwed(self, rise: float) -> "Contact":
        """With the points raised along the lead, which changes no distance to teeth that are alike at all heights."""
        turn = rotation(np.array([0, 0, self.target.geometry.twist * rise])).T
        return Contact(
            self.target,
            self.local @ turn + np.array([0, 0, rise]),
            replace(self.found, normal=self.found.normal @ turn),
        )

    def on(self, region: Region) -> Array:
        """Points near a region of the outline; FLANK stands for both flanks."""
        wanted = np.array([segment.region == region for segment in self.target.geometry.outline])
        rows: Array = self.near & wanted[self.found.segment]
        return rows

    @cached_property
    def on_mid_flank(self) -> Array:
        middle, half = self.target.mid_flank
        return self.on(FLANK) & (np.abs(self.foot_radius - middle) < half)

    @cached_property
    def flank_number(self) -> Array:
        number: Array = 2 * self.found.tooth + (self.found.side > 0)
        return number


def _radius(points: Array) -> Array:
    radius: Array = np.sqrt(points[:, 0] ** 2 + points[:, 1] ** 2)
    return radius
