"""The dimensions and the flank of involute teeth, from which their root follows."""

import math
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import dataclass
from flankmap.core.parts.curves import Involute


def inv(angle: float) -> float:
    return math.tan(angle) - angle


@dataclass(frozen=True, kw_only=True)
class InvoluteForm:
    """Resolved dimensions in mm and radians. Module, pressure angle and thickness are normal values."""

    teeth: int
    module: float
    pressure_angle: float
    helix_angle: float = 0.0
    internal: bool
    thickness: float
    """Arc thickness of the tooth on the reference circle, for internal teeth too."""
    tip_radius: float
    root_radius: float
    fillet_radius: float = 0.0
    """The rack tool's tip radius on external teeth, the fillet's own radius on internal ones."""
    chamfer: float = 0.0
    relief: float = 0.0
    relief_radius: float = 0.0
    relief_power: int = 1

    @property
    def sense(self) -> int:
        return -1 if self.internal else 1

    @property
    def reference_radius(self) -> float:
        return self.teeth * self.module / (2 * math.cos(self.helix_angle))

    @property
    def transverse_pressure_angle(self) -> float:
        return math.atan(math.tan(self.pressure_angle) / math.cos(self.helix_angle))

    @property
    def base_radius(self) -> float:
        return self.reference_radius * math.cos(self.transverse_pressure_angle)

    @property
    def twist(self) -> float:
        return math.tan(self.helix_angle) / self.reference_radius

    @property
    def base_helix_angle(self) -> float:
        return math.atan(self.twist * self.base_radius)

    def roll(self, radius: float) -> float:
        """Roll length from the base circle."""
        return math.sqrt(max(radius**2 - self.base_radius**2, 0.0))

    @property
    def tip_form_radius(self) -> float:
        return self.tip_radius - self.sense * self.chamfer

    @cached_property
    def flank(self) -> Involute:
        """The unmodified involute from the tip circle to the root circle, or to the base circle."""
        half_angle = self.thickness / (self.teeth * self.module)
        base_angle = half_angle + self.sense * inv(self.transverse_pressure_angle)
        return Involute(
            self.base_radius, base_angle, self.sense, self.roll(self.tip_radius), self.roll(self.root_radius)
        )

    def relief_at(self, roll: Array) -> Array:
        """Material that the tip relief takes off, along the transverse line of action."""
        if not self.relief:
            return np.zeros_like(roll)
        relief: Array = self.relief * np.maximum(self.relieved_share(roll), 0) ** self.relief_power
        return relief

    def relieved_share(self, roll: Array) -> Array:
        start = self.roll(self.relief_radius)
        return (roll - start) / (self.roll(self.tip_form_radius) - start)
