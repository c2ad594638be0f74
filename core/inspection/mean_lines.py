"""The mean lines of a straight-sided spline's flanks, section by section.

A *key* is a shaft's tooth or a hub's slot: the thing whose width is b. A hub's slot n follows tooth n, clockwise.
"""

from dataclasses import replace

import numpy as np

from flankmap.core.alignment.contact import Target
from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.robust import centre_and_scatter, group_medians
from flankmap.core.inspection.rims import LOW, within_ends, within_rim
from flankmap.core.inspection.scatter import UNKNOWN, Scatter, about_faces, about_fits, blindest
from flankmap.core.inspection.sections import Sections, mean_of_known
from flankmap.core.inspection.unbiased import normal_draws
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.results.deviations import Deviations

_EXACT, _BLUR = 0.5, 6.0
"""From a scatter of so many µm, a scan's flanks cannot be told from their neighbours within so many times that."""
_MOST_BLURRED = 0.2
"""A larger share of the points cannot be spared."""
_MANY = 100
"""Degrees of freedom from which a wall tells its own scatter."""


def key_angles(geometry: Geometry) -> Array:
    return -geometry.pitch * (np.arange(geometry.teeth) + 0.5 * geometry.internal)


@bundle
class FlankPoints:
    """Points of the flanks proper."""

    wall: Array
    """Twice the key's index, plus 1 on its clockwise side."""
    along: Array
    """mm from the axis, along the key."""
    z: Array
    deviation: Array
    spikes: int = 0
    chamfered: bool = False
    """Whether real tip chamfers cut into the nominal flanks."""

    def take(self, rows: Array) -> "FlankPoints":
        return FlankPoints(self.wall[rows], self.along[rows], self.z[rows], self.deviation[rows])

    def of_wall(self, number: int) -> "FlankPoints":
        return self.take(np.flatnonzero(self.wall == number))


def flank_points(target: Target, found: Deviations, usable: Array) -> FlankPoints:
    geometry = target.geometry
    rows = np.flatnonzero(usable & found.on(Region.LEFT, Region.RIGHT))
    # On shafts and hubs alike, a left flank is the anticlockwise wall of its key.
    right = found.region[rows] == Region.RIGHT
    key = (found.tooth[rows].astype(np.intp) - 1 - (right & geometry.internal)) % geometry.teeth
    angle, (x, y, z) = key_angles(geometry)[key], found.points[rows].T
    wall, along, across = 2 * key + right, x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    # From the flank's plane, also where the nominal flank has ended and the real one has not.
    deviation = (geometry.sense * (np.abs(across) - geometry.values["width"] / 2) - target.probe_radius) / UM
    points = FlankPoints(wall, along, z, deviation)
    return _on_the_planes(geometry, points) if len(rows) else points


def _on_the_planes(geometry: Geometry, points: FlankPoints) -> FlankPoints:
    """Real chamfers and fillets reach farther than nominal ones; their points, and strays, are left out."""
    wall, along, z, deviation, count = points.wall, points.along, points.z, points.deviation, 2 * geometry.teeth
    residual = deviation - group_medians(deviation, wall, count)[wall]
    low, high = float(along.min()), float(along.max())
    core = np.abs(along - (low + high) / 2) <= 0.3 * (high - low)
    design = np.column_stack([np.ones(len(z)), along - along.mean(), z - z.mean(), (z - z.mean()) ** 2])
    calm = np.abs(residual) <= 6 * centre_and_scatter(residual)[1] + 0.01 * geometry.depth / UM
    for number in range(count):
        rows = np.flatnonzero(wall == number)
        if (fitted := rows[core[rows] & calm[rows]]).size >= 12:
            residual[rows] -= design[rows] @ np.linalg.lstsq(design[fitted], residual[fitted], rcond=1e-4)[0]
    scatter = centre_and_scatter(residual)[1]
    bound = max(6 * scatter, 0.005 * geometry.depth / UM)
    outlying = np.abs(residual) > bound
    # Next to a misplaced flank's edges, the points of the lands lie nearer the nominal flank than the nominal land.
    first, last = np.sqrt(np.square(geometry.flank_radii) - geometry.values["width"] ** 2 / 4)
    misplaced = group_medians(np.abs(deviation), wall, count)
    margin = 0.015 * geometry.depth + 1.5 * UM * (misplaced[wall] + np.nanmax(misplaced))
    clear = (along > first + margin) & (along < last - margin)
    kept = clear | (np.abs(residual) <= 4 * scatter + 0.05) | (clear.mean() < 0.5)
    in_a_rim = outlying
    if scatter > _EXACT and len(z) >= _MANY * count:
        # A shallow chamfer has no outliers in much scatter, but its points crowd below the plane.
        in_a_rim = outlying | (residual < -max(LOW * scatter, 0.005 * geometry.depth / UM))
        blurred = (along < first + _BLUR * UM * scatter) | (along > last - _BLUR * UM * scatter)
        kept &= ~blurred if blurred.mean() < _MOST_BLURRED else True
    outer, inner = (
        within_rim(inward, in_a_rim, 0.35 * (high - low), geometry) for inward in (high - along, along - low)
    )
    kept &= ~(outer | inner)
    kept[kept] = ~within_ends(z[kept], residual[kept], bound, geometry)
    # A fault of the part takes in several points of a wall; a stray is alone, or far out.
    few = np.bincount(wall, outlying & kept, count) <= np.maximum(0.02 * np.bincount(wall, minlength=count), 1)
    stray = kept & outlying & few[wall] & (np.abs(residual) > 0.01 * geometry.depth / UM)
    chamfered = bool((inner if geometry.internal else outer).any())
    return replace(points.take(np.flatnonzero(kept & ~stray)), spikes=int(stray.sum()), chamfered=chamfered)


@bundle
class MeanLines:
    """Arrays are (sections, keys, 2), and NaN where a line is unknown."""

    level: Array
    """The deviation at the mean radius, in µm."""
    slope: Array
    """µm/mm outwards."""
    covariance: Array
    """Of level and slope, in two more axes."""
    scatter: Scatter

    @classmethod
    def unknown(cls, teeth: int) -> "MeanLines":
        nothing = np.full((1, teeth, 2), np.nan)
        return cls(nothing, nothing, np.full((1, teeth, 2, 2, 2), np.nan), UNKNOWN)

    def variance_at(self, along: float) -> Array:
        """Of the lines so many mm from the mean radius."""
        at = np.array([1, along])
        return np.asarray(self.covariance @ at @ at + 0 * self.slope)

    def numbering(self) -> tuple[int, int]:
        """The widest key, and ±1 towards its wider neighbour: a start that is the same in every pose."""
        widths = np.nan_to_num(mean_of_known(self.level.sum(axis=2)), nan=-np.inf)
        first = int(widths.argmax())
        return first, 1 if widths[(first + 1) % len(widths)] >= widths[first - 1] else -1

    def drawn(self) -> tuple[Array, Array]:
        """Levels and slopes as other measurements might give them, in a new first axis."""
        first, way = self.numbering()
        draws = np.moveaxis(normal_draws(*self.level.shape, 2), -1, 0)
        keys = way * (np.arange(self.level.shape[1]) - first) % self.level.shape[1]
        one, other = draws[:, :, ::way, :, ::way][:, :, :, keys]
        level = np.sqrt(self.covariance[..., 0, 0])
        shared = self.covariance[..., 0, 1] / np.maximum(level, 1e-12)
        own = np.sqrt(np.maximum(self.covariance[..., 1, 1] - shared**2, 0))
        return self.level + level * one, self.slope + shared * one + own * other


def mean_lines(
    points: FlankPoints, sections: Sections, geometry: Geometry, radius: float, predicted: bool = False
) -> MeanLines:
    kept, count = sections.index >= 0, len(sections) * 2 * geometry.teeth
    group = (sections.index * 2 * geometry.teeth + points.wall)[kept]
    height = (points.z - sections.heights[sections.index])[kept] * (not sections.probed)
    columns = [np.ones(len(group)), points.along[kept] - radius, height]
    matrix = np.array([[np.bincount(group, a * b, count) for a in columns] for b in columns]).T
    right = np.array([np.bincount(group, a * points.deviation[kept], count) for a in columns]).T
    number = np.maximum(matrix[:, 0, 0], 1)
    spread = np.sqrt(np.maximum(matrix[:, 1, 1] / number - (matrix[:, 0, 1] / number) ** 2, 0))
    sloped = spread > 0.08 * np.ptp(geometry.flank_radii)
    thickness = np.ptp(points.z) / len(sections)
    matrix[:, 1, 1] += np.where(sloped, 0, 1e9)
    matrix[:, 2, 2] += 1e-5 * thickness**2 + 1e-9
    measured = matrix[:, 0, 0] >= (1 if sections.probed else 4)
    matrix[~measured] = np.eye(3)
    inverse = np.linalg.inv(matrix)
    terms = (inverse @ right[..., None])[..., 0]
    shape, scatter, variance = (len(sections), geometry.teeth, 2), UNKNOWN, np.full(2 * geometry.teeth, np.nan)
    if not predicted:
        squares = np.bincount(group, points.deviation[kept] ** 2, count) - (terms * right).sum(axis=1)
        spare = number - 1 - sloped - (not sections.probed)
        squares, spare = ((measured * values).reshape(len(sections), -1).sum(axis=0) for values in (squares, spare))
        scatter = Scatter.of(squares.sum(), spare.sum())
        if sections.probed:
            scatter = blindest([scatter, *_blind_to_form(points, sections, geometry)])
        many = (spare >= _MANY) & (not sections.probed)
        variance = np.where(many, np.maximum(squares, 0) / np.maximum(spare, 1), scatter.sigma**2)
    return MeanLines(
        np.where(measured, terms[:, 0], np.nan).reshape(shape),
        np.where(measured & sloped, terms[:, 1], np.nan).reshape(shape),
        inverse[:, :2, :2].reshape(*shape, 2, 2) * variance.reshape(-1, 2, 1, 1),
        scatter,
    )


def _blind_to_form(points: FlankPoints, sections: Sections, geometry: Geometry) -> list[Scatter]:
    """A probe meets the same form in every run, so a flank's curvature is no scatter."""
    across, on = (points.along - points.along.mean()) / np.ptp(geometry.flank_radii), sections.index >= 0
    lines = (sections.index * 2 * geometry.teeth + points.wall)[on]
    return [
        about_faces(points.wall, across, points.z / geometry.length - 0.5, points.deviation),
        about_fits(lines, [across[on] ** power for power in range(3)], points.deviation[on]),
    ]
