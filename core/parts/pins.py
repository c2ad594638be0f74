"""Sizes over and between pins or balls, and the span over several teeth."""

import math
from enum import Enum, auto

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import Message, msg, plural
from flankmap.core.parts.involute import InvoluteTeeth
from flankmap.core.parts.involute_form import inv

_FARTHEST_READING = 2
"""In modules. A reading farther from the nominal size belongs to other pins or other teeth."""
_R40 = (
    *(1.0, 1.06, 1.12, 1.18, 1.25, 1.32, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2.0, 2.12, 2.24, 2.36, 2.5, 2.65, 2.8, 3.0),
    *(3.15, 3.35, 3.55, 3.75, 4.0, 4.25, 4.5, 4.75, 5.0, 5.3, 5.6, 6.0, 6.3, 6.7, 7.1, 7.5, 8.0, 8.5, 9.0, 9.5, 10.0),
)


class PinProblem(Enum):
    OFF_INVOLUTE = auto()
    TOUCHING_ROOT = auto()
    NOT_PROUD = auto()

    def sentence(self, diameter: float) -> Message:
        if self is PinProblem.OFF_INVOLUTE:
            return msg("Pins of {diameter:g} mm do not touch the involute.", diameter=diameter)
        if self is PinProblem.TOUCHING_ROOT:
            return msg("Pins of {diameter:g} mm touch the root, unless they have a flat.", diameter=diameter)
        return msg("Pins of {diameter:g} mm do not stand proud of the tips.", diameter=diameter)


def inverse_involute(value: Array | float) -> Array:
    angle: Array = np.arctan(np.cbrt(3 * np.asarray(value)) + value)
    for _ in range(12):
        angle = angle - (np.tan(angle) - angle - value) / np.tan(angle) ** 2
    return angle


def ideal_pin_diameter(teeth: InvoluteTeeth, radius: float) -> float:
    """The ball that touches both flanks of a space at this radius."""
    half_space = math.pi / teeth.teeth - float(teeth.flank.angle(teeth.roll(radius)))
    contact, cosine = teeth.roll(radius) / teeth.base_radius, math.cos(teeth.base_helix_angle)
    reach = 2 * half_space
    # Along the normal the ball's centre gains roll length, and reaches the middle of the space.
    for _ in range(200):
        centre = contact + teeth.sense * reach * cosine**2
        gain = teeth.sense * (centre - math.atan(centre) - contact + math.atan(contact))
        reach = 0.5 * reach + 0.5 * (half_space + gain)
    return 2 * reach * teeth.base_radius * cosine


def preferred_pin_diameter(teeth: InvoluteTeeth, radius: float) -> float:
    """The ideal ball, rounded up to the R40 series."""
    ideal = ideal_pin_diameter(teeth, radius)
    decade = 10.0 ** math.floor(math.log10(ideal))
    return round(next(step * decade for step in _R40 if step * decade >= ideal - 1e-9), 6)


@bundle
class Pins:
    """Two pins or balls in opposite spaces. Thickness is the normal arc thickness of the tooth, in mm, on hubs too."""

    teeth: InvoluteTeeth
    diameter: float
    rollers: bool = False
    """Rollers on helical teeth find opposite spaces even where their number is odd."""
    free: bool = False
    """Between flat anvils they do not stay there, but slide along their spaces to where the size is least."""
    designed: float = 0.0
    """The thickness that the flanks' modifications add where the pins touch."""

    @property
    def rollers_on_odd_helix(self) -> bool:
        return bool(self.rollers and self.teeth.teeth % 2 and self.teeth.helix_angle)

    def _slide(self, radius: Array | float) -> tuple[Array, Array]:
        """For free rollers: half the angle u by which they miss being opposite, and the slope t of their helix.

        The distance of their skew axes is least where u = π / 2z + t² sin u cos u.
        """
        slope = np.asarray(abs(math.tan(self.teeth.helix_angle)) * radius / self.teeth.reference_radius)
        start = math.pi / (2 * self.teeth.teeth)
        low, high = np.full_like(slope, start), np.full_like(slope, math.pi / 2)
        # The distance is stationary there, so a rough angle gives it exactly.
        for _ in range(24):
            angle = (low + high) / 2
            beyond = angle - start > slope**2 * np.sin(2 * angle) / 2
            low, high = np.where(beyond, low, angle), np.where(beyond, angle, high)
        return angle, slope

    @property
    def stagger(self) -> float:
        """How far apart along the axis two free rollers settle."""
        radius = float(self.centre_radius(self.teeth.thickness))
        angle, slope = self._slide(radius)
        return float(2 * (angle - math.pi / (2 * self.teeth.teeth)) * radius / slope)

    def _chord(self, radius: Array | float) -> Array | float:
        """The distance of the two centres, as a share of their circle's diameter."""
        start = math.pi / (2 * self.teeth.teeth)
        if not self.rollers_on_odd_helix:
            return math.cos(start) if self.teeth.teeth % 2 else 1.0
        if not self.free:
            return 1.0
        angle, slope = self._slide(radius)
        return np.asarray((np.cos(angle) + (angle - start) * np.sin(angle)) / np.hypot(1, slope * np.sin(angle)))

    def _involute(self, thickness: Array | float) -> Array:
        teeth = self.teeth
        gap = (thickness + self.designed + self.diameter / math.cos(teeth.pressure_angle)) / (
            teeth.teeth * teeth.module
        ) - math.pi / teeth.teeth
        return np.asarray(inv(teeth.transverse_pressure_angle) + teeth.sense * gap)

    def centre_radius(self, thickness: Array | float) -> Array:
        """Where a pin's centre rests between teeth of this thickness; NaN where it finds no rest."""
        value = self._involute(thickness)
        return np.where(value > 0, self.teeth.base_radius / np.cos(inverse_involute(np.fmax(value, 1e-12))), np.nan)

    def size_from_radii(self, first: Array, second: Array) -> Array:
        chord = self._chord((first + second) / 2)
        size: Array = np.sqrt((first - second) ** 2 + 4 * first * second * chord**2) + self.teeth.sense * self.diameter
        return size

    def size(self, thickness: float | None = None) -> float:
        """M over the pins, or between them; by default for the nominal thickness."""
        radius = self.centre_radius(self.teeth.thickness if thickness is None else thickness)
        if np.isnan(radius):
            raise JobError(
                msg(
                    "A pin of {diameter:g} mm does not rest on these flanks. Choose another pin_diameter.",
                    diameter=self.diameter,
                )
            )
        return float(self.size_from_radii(radius, radius))

    def thickness(self, size: float) -> float:
        """The tooth thickness that a micrometer's reading stands for."""
        teeth = self.teeth
        radius = teeth.reference_radius
        # Only the chord of free rollers depends on the radius, and little.
        for _ in range(12 if self.free else 1):
            radius = (size - teeth.sense * self.diameter) / (2 * float(self._chord(radius)))
        if not teeth.base_radius < radius or abs(size - self.size()) > _FARTHEST_READING * teeth.module:
            raise JobError(
                msg(
                    "{size:g} mm is no size for these pins: the nominal is {nominal:.4f} mm. Check both.",
                    size=size,
                    nominal=self.size(),
                )
            )
        change = inv(math.acos(teeth.base_radius / radius)) - float(self._involute(teeth.thickness))
        return teeth.thickness + teeth.sense * change * teeth.teeth * teeth.module

    @property
    def _centre_roll(self) -> float:
        self.size()
        return self.teeth.roll(float(self.centre_radius(self.teeth.thickness)))

    @property
    def factor(self) -> float:
        """k: the change of the size for a change of a shaft's tooth thickness, or of a hub's space width."""
        teeth = self.teeth
        radius = math.hypot(self._centre_roll, teeth.base_radius)
        sine, step = self._centre_roll / radius, 1e-3 * teeth.module
        chord = float(
            self._chord(radius) + radius * (self._chord(radius + step) - self._chord(radius - step)) / (2 * step)
        )
        return chord * 2 * teeth.base_radius / (teeth.teeth * teeth.module * sine)

    @property
    def contact_roll(self) -> float:
        return self._centre_roll - self.teeth.sense * self.diameter / 2 * math.cos(self.teeth.base_helix_angle)

    def problems(self) -> list[PinProblem]:
        teeth, centre = self.teeth, float(self.centre_radius(self.teeth.thickness))
        low, high = sorted((teeth.root.form_roll, teeth.roll(teeth.tip_form_radius)))
        found = {
            PinProblem.OFF_INVOLUTE: not low < self.contact_roll < high,
            PinProblem.TOUCHING_ROOT: teeth.sense * (centre - teeth.root_radius) < self.diameter / 2,
            PinProblem.NOT_PROUD: teeth.sense * (teeth.tip_radius - centre) > self.diameter / 2,
        }
        return [problem for problem, present in found.items() if present]


@bundle
class Span:
    """The distance between parallel anvils over `count` external teeth."""

    teeth: InvoluteTeeth
    count: int
    designed: float = 0.0
    """The thickness that the flanks' modifications add where the anvils touch."""

    @classmethod
    def touching(cls, teeth: InvoluteTeeth, radius: float) -> "Span":
        spans = (cls(teeth, count) for count in range(1, teeth.teeth // 2 + 2))
        return min(spans, key=lambda span: abs(span.contact_roll - teeth.roll(radius)))

    def size(self, thickness: float | None = None) -> float:
        teeth = self.teeth
        rolled = (self.count - 1) * math.pi + teeth.teeth * inv(teeth.transverse_pressure_angle)
        return math.cos(teeth.pressure_angle) * (
            rolled * teeth.module + self.designed + (teeth.thickness if thickness is None else thickness)
        )

    def thickness(self, size: float) -> float:
        return self.teeth.thickness + (size - self.size()) / math.cos(self.teeth.pressure_angle)

    @property
    def contact_roll(self) -> float:
        return self.size() / 2 * math.cos(self.teeth.base_helix_angle)

    def problem(self, face_width: float) -> str | None:
        teeth = self.teeth
        if teeth.internal:
            return msg("internal teeth have no span")
        if not teeth.root.form_roll < self.contact_roll < teeth.roll(teeth.tip_form_radius):
            return plural(
                "anvils over {count} tooth do not touch the involute",
                "anvils over {count} teeth do not touch the involute",
                self.count,
            )
        if self.size() * abs(math.sin(teeth.base_helix_angle)) > face_width:
            return plural(
                "the face is too narrow for a span over {count} tooth",
                "the face is too narrow for a span over {count} teeth",
                self.count,
            )
        return None
