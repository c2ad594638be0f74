"""The stiffness of gear teeth by ISO 6336-1, method B, in N/(mm·µm), for solid gear bodies."""

import math
from typing import NamedTuple

STEEL = 206000.0
"""Young's modulus in N/mm² for which the formulas are stated."""
SHIFT_SUMS = -0.5, 2.0
"""The series holds between these sums of the profile shifts, and where the pinion has the greater shift."""
FACE_SHARE = 0.85
"""cγβ over cγα."""
_MEASURED = 0.8
"""CM: measured teeth are softer than the theory's."""
_FULL_LOAD = 100.0
"""N/mm. Under less, the teeth are softer."""


class Teeth(NamedTuple):
    """A ring gear has infinitely many virtual teeth, and its shift is positive towards its tips."""

    virtual: float
    shift: float
    dedendum: float
    """Of the basic rack as cut, in modules."""


def virtual_teeth(teeth: int, helix_angle: float, base_helix_angle: float) -> float:
    """zn; angles are in radians here and below."""
    return teeth / (math.cos(base_helix_angle) ** 2 * math.cos(helix_angle))


def within_series(pinion: Teeth, wheel: Teeth) -> bool:
    return pinion.shift >= wheel.shift and SHIFT_SUMS[0] <= pinion.shift + wheel.shift <= SHIFT_SUMS[1]


def theoretical_stiffness(pinion: Teeth, wheel: Teeth) -> float:
    """c′th."""
    (z1, x1, _), (z2, x2, _) = pinion, wheel
    of_pinion = 0.15551 / z1 - 0.00635 * x1 - 0.11654 * x1 / z1 + 0.00529 * x1**2
    of_wheel = 0.25791 / z2 - 0.00193 * x2 - 0.24188 * x2 / z2 + 0.00182 * x2**2
    return 1 / (0.04723 + of_pinion + of_wheel)


def single_stiffness(
    pinion: Teeth, wheel: Teeth, pressure_angle: float, helix_angle: float, modulus: float, line_load: float
) -> float:
    """c′, the greatest of one pair of teeth. `line_load` is the tangential force on a mm of face width."""
    dedendum = (pinion.dedendum + wheel.dedendum) / 2
    rack = (1 + 0.5 * (1.2 - dedendum)) * (1 - 0.02 * (20 - math.degrees(pressure_angle)))
    light = math.pow(min(line_load / _FULL_LOAD, 1), 0.25)
    return _MEASURED * theoretical_stiffness(pinion, wheel) * rack * math.cos(helix_angle) * modulus / STEEL * light


def mesh_stiffness(single: float, contact_ratio: float) -> float:
    """cγα, the mean of all pairs in mesh."""
    return single * (0.75 * contact_ratio + 0.25)
