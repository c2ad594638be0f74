"""Root forms of involute teeth: the one a rack tool generates, and a circular fillet."""

import cmath
import math
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array, bisect
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg
from flankmap.core.parts.curves import Arc, Curve, Formula, Line
from flankmap.core.parts.involute_form import InvoluteForm


def _overlap(teeth: InvoluteForm) -> JobError:
    return JobError(
        msg(
            "The teeth overlap: neighbouring flanks meet before the root diameter {root:.6g} mm. "
            "Make the teeth shallower with root_diameter, or check pressure_angle and profile_shift.",
            root=2 * teeth.root_radius,
        )
    )


def rack_cut(teeth: InvoluteForm, height: Array, across: Array, normal: Array | float) -> Array:
    """The point that a spot of a rack tool cuts, whose normal makes this angle with the rolling line.

    The tool is described in its normal section: `height` outwards from the line that rolls on the
    reference circle, `across` from the middle of the tooth being cut.
    """
    # It cuts when its transverse normal passes through the pitch point.
    offset = height * math.cos(teeth.helix_angle) / np.tan(normal)
    turn = (across / math.cos(teeth.helix_angle) - offset) / teeth.reference_radius
    point: Array = (teeth.reference_radius + height + 1j * offset) * np.exp(1j * turn)
    return point


class RackRoot:
    """The envelope of a rack tool's rounded tip, with the undercut where it occurs."""

    def __init__(self, teeth: InvoluteForm) -> None:
        self._teeth = teeth
        self._tip_height = teeth.root_radius - teeth.reference_radius
        self._corner = teeth.thickness / 2 - self._tip_height * math.tan(teeth.pressure_angle)
        self._run_per_radius = math.tan(math.pi / 4 - teeth.pressure_angle / 2)

    def largest_radius(self) -> float:
        half_tip = math.pi * self._teeth.module / 2 - self._corner
        if half_tip < 0:
            raise _overlap(self._teeth)
        return half_tip / self._run_per_radius

    def _cut(self, normal: Array) -> Array:
        """The point cut by the spot on the tool's tip whose normal makes this angle with the rolling line."""
        teeth, radius = self._teeth, self._teeth.fillet_radius
        height = self._tip_height + radius * (1 - np.sin(normal))
        across = self._corner + radius * (self._run_per_radius - np.cos(normal))
        return rack_cut(teeth, height, across, normal)

    @cached_property
    def _junction(self) -> tuple[float, float]:
        """The tool's normal angle and the roll length where fillet and involute meet."""
        teeth = self._teeth
        sine = math.sin(teeth.transverse_pressure_angle)
        height = self._tip_height + teeth.fillet_radius * (1 - math.sin(teeth.pressure_angle))
        roll = teeth.reference_radius * sine + height / sine
        if roll >= 0:
            return teeth.pressure_angle, roll

        def cut(normal: float) -> complex:
            return complex(self._cut(np.array(normal)))

        def clear_of_flank(normal: float) -> float:
            point = cut(normal)
            return cmath.phase(point) - float(teeth.flank.angle(teeth.roll(abs(point))))

        on_base = bisect(lambda normal: abs(cut(normal)) - teeth.base_radius, math.pi / 2, teeth.pressure_angle)
        normal = bisect(clear_of_flank, on_base, teeth.pressure_angle)
        return normal, teeth.roll(abs(cut(normal)))

    @property
    def form_roll(self) -> float:
        return self._junction[1]

    @property
    def undercut(self) -> bool:
        return self._junction[0] != self._teeth.pressure_angle

    def fillet(self) -> Curve:
        start = self._junction[0]
        return Formula(lambda t: self._cut(start + t * (math.pi / 2 - start)))


class CircularRoot:
    """A transverse arc that touches an internal tooth's flank and the root circle."""

    undercut = False

    def __init__(self, teeth: InvoluteForm) -> None:
        self._teeth = teeth

    def _centre(self, radius: float) -> complex:
        # The centre lies on the involute that runs parallel to the flank at this distance.
        teeth = self._teeth
        distance = teeth.root_radius - radius
        return cmath.rect(distance, float(teeth.flank.angle(teeth.roll(distance))) + radius / teeth.base_radius)

    def largest_radius(self) -> float:
        teeth = self._teeth

        def beyond_middle(radius: float) -> float:
            return cmath.phase(self._centre(radius)) - math.pi / teeth.teeth

        if beyond_middle(0) > 0:
            raise _overlap(teeth)
        return bisect(beyond_middle, 0, min(teeth.root_radius - teeth.base_radius, 2 * teeth.module))

    @property
    def form_roll(self) -> float:
        return self._teeth.roll(self._teeth.root_radius - self._teeth.fillet_radius) + self._teeth.fillet_radius

    def fillet(self) -> Curve:
        start = complex(self._teeth.flank.at_roll(np.array(self.form_roll)))
        if not self._teeth.fillet_radius:
            return Line(start, start)
        centre = self._centre(self._teeth.fillet_radius)
        return Arc.between(centre, start, centre / abs(centre) * self._teeth.root_radius)
