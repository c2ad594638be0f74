"""The common axis of coaxial cylinders."""

import math

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.pose import Pose
from flankmap.core.fitting.robust import centre_and_scatter, group_medians, principal_axes


@bundle
class AxisFit:
    pose: Pose
    radii: Array
    scatter: float
    tilt_held: bool
    """The points are one circle, which has a centre but gives no direction."""
    determined: bool
    share: float
    """Of the points that are no strays."""
    covariance: Array
    """Of the axis's x and y at the pose's z = 0, in mm, and of their slopes along z."""

    def uncertainty(self, point: Array) -> tuple[float, float]:
        """The standard uncertainties in the worst direction: mm at the height of a point, and radians."""
        there = np.hstack([np.eye(2), self.pose.local(point)[2] * np.eye(2)])
        place, slope = there @ self.covariance @ there.T, self.covariance[2:, 2:]
        return _worst(place), _worst(slope)


def _worst(covariance: Array) -> float:
    return math.sqrt(max(float(np.linalg.eigvalsh(covariance)[-1]), 0))


_FLAT, _LEVEL = 0.005, 0.05
"""In radii. Points are one circle if they scatter less than this about their own plane, and along the axis."""
_MOST_STEPS, _CHOOSING_STEPS = 50, 20
"""The choice of points is frozen in the end, or one point could flip in and out for ever."""
_SETTLED = 1e-9
"""mm. A smaller step ends the fit."""
_STRAY, _FEW = 5, 20
"""Standard deviations beyond which a point is left out, unless the points are too few to give a scatter."""
_WEAK = 0.02
"""The axis is open if the points hold one unknown less than this share as firmly as the firmest."""


def fit_axis(points: Array, groups: Array, start: Pose) -> AxisFit:
    """Least squares from a nearby axis, with one radius for each group, and without stray points."""
    pose, count = start, int(groups.max()) + 1
    local = pose.local(points)
    radius = float(np.median(np.hypot(local[:, 0], local[:, 1])))
    tilt_held = principal_axes(points)[1][0] < _FLAT * radius and float(local[:, 2].std()) < _LEVEL * radius
    kept = np.ones(len(points), bool)
    for iteration in range(_MOST_STEPS):
        local = pose.local(points)
        distance = np.hypot(local[:, 0], local[:, 1])
        residual = distance - group_medians(distance, groups, count)[groups]
        scatter = centre_and_scatter(residual)[1]
        if iteration < _CHOOSING_STEPS:
            kept = np.abs(residual) <= (_STRAY if len(points) > _FEW else np.inf) * scatter
        about = np.array([0, 0, local[kept, 2].mean()])
        cos, sin = local[:, 0] / distance, local[:, 1] / distance
        height = local[:, 2] - about[2]
        lever = max(float(height[kept].std()), 1e-9)
        columns = [cos, sin] if tilt_held else [cos, sin, -sin * height / lever, cos * height / lever]
        jacobian = np.column_stack([*columns, -np.eye(count)[groups]])[kept]
        step, _, _, strengths = np.linalg.lstsq(jacobian, -distance[kept], rcond=None)
        tilt = np.zeros(2) if tilt_held else step[2:4] / lever
        pose = pose.moved(np.array([*step[:2], 0]), np.array([*tilt, 0]), about)
        if np.abs(step[: len(columns)]).max() < _SETTLED:
            break
    determined = len(jacobian) >= jacobian.shape[1] and strengths[-1] > _WEAK * strengths[0]
    variance = np.sum((jacobian @ step + distance[kept]) ** 2) / max(len(jacobian) - jacobian.shape[1], 1)
    own = variance * np.linalg.pinv(jacobian.T @ jacobian)[: len(columns), : len(columns)]
    slopes = np.array([[0, 0, 0, 1], [0, 0, -1, 0]]) / lever
    carried = np.vstack([np.eye(2, 4) - about[2] * slopes, slopes])[:, : len(columns)]
    return AxisFit(
        pose, step[-count:], scatter, bool(tilt_held), bool(determined), float(kept.mean()), carried @ own @ carried.T
    )
