"""How the teeth share a torque and a radial force, as the gaps close one by one."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.fitting.seating import Gaps
from flankmap.core.job.mating import Assembly
from flankmap.core.mating.joint import Joint
from flankmap.core.mating.springs import pushes, settle

_CYLINDER_STIFFNESS = 100
"""Of the centring surface, in teeth: it is pressed, not sheared."""
LOADED_SHARE = 1e-6
"""A force under this share of the others is rounding, and its tooth does not carry."""
_HALF_TURN = math.pi - 1e-6
"""Forces that leave an angle this wide between them do not hold the shaft from that side."""


@dataclass(frozen=True, eq=False)
class Load:
    forces: Array
    """(teeth, 2), N along each flank's normal."""
    motion: Array
    """x, y, and the turn as an arc, in µm."""
    on_centring: float
    """N that the centring cylinder takes."""
    surrounded: bool
    """The loaded flanks push from all sides."""


def tooth_stiffness(joint: Joint, shear_modulus: float) -> float:
    """GA/L in N/µm: the tooth's longitudinal section, sheared over the height of contact."""
    geometry = joint.shaft.geometry
    width = geometry.values["width"] if geometry.involute is None else geometry.involute.thickness
    return float(shear_modulus * width * np.ptp(joint.heights) / np.ptp(joint.radii) * UM)


def share_load(joint: Joint, flanks: Gaps, centring: Gaps | None, options: Assembly) -> Load:
    """Each tooth is a spring at the mean radius, spread along its length. Friction and tilt are left out."""
    gap = flanks.gap.min(axis=2)
    closing = flanks.closing[:, :, flanks.gap.shape[2] // 2, :, :3].copy()
    if joint.shaft.geometry.involute is None:
        closing[..., 2] = np.sign(closing[..., 2])
    weights = np.ones(gap.shape[2])
    weights[[0, -1]] = 0.5
    each = tooth_stiffness(joint, options.shear_modulus)
    stiffness = np.broadcast_to(each * weights / weights.sum(), gap.shape)
    force = cmath.rect(options.radial_force, math.radians(options.force_angle))
    load = np.array([force.real, force.imag, 1000 * options.torque / joint.radius])
    springs = [gap.ravel(), closing.reshape(-1, 3), stiffness.ravel()]
    if centring is not None:
        lands = [
            np.maximum(centring.gap.ravel(), 0),
            centring.rows()[1][:, :3],
            np.full(centring.gap.size, _CYLINDER_STIFFNESS * each * len(gap) / centring.gap.size),
        ]
        springs = [np.concatenate(pair) for pair in zip(springs, lands, strict=True)]
    motion = settle(springs[0], springs[1], springs[2], load)
    each_push = pushes(springs[2], springs[1] @ motion - springs[0])
    forces = each_push[: gap.size].reshape(gap.shape).sum(axis=2)
    loaded = closing[:, :, 0][forces > LOADED_SHARE * forces.max(initial=0)]
    angles = np.sort(np.arctan2(loaded[:, 1], loaded[:, 0]))
    surrounded = len(angles) >= 3 and np.diff(angles, append=angles[0] + 2 * math.pi).max() < _HALF_TURN
    return Load(
        forces, motion, float(np.linalg.norm(each_push[gap.size :] @ springs[1][gap.size :, :2])), bool(surrounded)
    )
