"""The hob as a rack that rolls on the work's transverse section.

Its coordinates are `height` outwards from the rolling line, and `across` from the middle of the tooth being cut.
"""

import math
from dataclasses import dataclass

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry

_ROUNDING = 1e-3
"""mm; the least rolling circle is accepted when it is typed with the three decimals that the error shows."""


@dataclass(frozen=True, eq=False)
class Rack:
    geometry: Geometry
    radius: float
    """Of the rolling circle."""

    @classmethod
    def of(cls, geometry: Geometry, rolling_diameter: float | None) -> "Rack":
        if geometry.internal:
            raise JobError(msg("Internal teeth are not hobbed: they are broached or shaped. Choose an external part."))
        if geometry.involute is not None:
            if rolling_diameter is not None:
                raise JobError(msg("Involute teeth roll on their reference circle. Remove [hob] rolling_diameter."))
            return cls(geometry, geometry.involute.reference_radius)
        # On a smaller circle the conjugate profile would turn back on itself before it reaches the tip.
        least = math.sqrt(geometry.tip_radius**2 - 0.75 * (geometry.values["width"] / 2) ** 2)
        if (
            rolling_diameter is not None
            and not least - _ROUNDING <= rolling_diameter / 2 <= geometry.tip_radius + geometry.depth
        ):
            raise JobError(
                msg(
                    "[hob] rolling_diameter must be from {least:.3f} to {most:.3f} mm.",
                    least=2 * least,
                    most=2 * (geometry.tip_radius + geometry.depth),
                )
            )
        return cls(geometry, max(least, (rolling_diameter or 0) / 2))

    @property
    def module(self) -> float:
        return 2 * self.radius / self.geometry.teeth / math.hypot(1, self.geometry.twist * self.radius)

    @property
    def overtravel(self) -> float:
        """How far beyond the ends of helical teeth the hob's centre still finishes their flanks."""
        teeth = self.geometry.involute
        if teeth is None:
            return 0.0
        farthest = max(abs(teeth.roll(radius) - teeth.roll(self.radius)) for radius in self.geometry.flank_radii)
        return farthest * abs(math.tan(teeth.base_helix_angle))

    def flank(self, height: Array) -> tuple[Array, Array | float]:
        """Where the hob's flank lies at these heights, and the tangent of its pressure angle."""
        teeth = self.geometry.involute
        if teeth is not None:
            slope = math.tan(teeth.transverse_pressure_angle)
            return teeth.thickness / 2 / math.cos(teeth.helix_angle) - height * slope, slope
        # A straight flank at the distance h from the tooth's middle is cut when the work has turned by the
        # pressure angle a, at the height -(r sin a - h) sin a.
        half, radius = self.geometry.values["width"] / 2, self.radius
        held = np.minimum(height, half**2 / (4 * radius))
        sine = np.minimum((half + np.sqrt(np.maximum(half**2 - 4 * radius * held, 0))) / (2 * radius), 0.999)
        cosine = np.sqrt(1 - sine * sine)
        return radius * np.arcsin(sine) - (radius * sine - half) * cosine - (
            height - held
        ) * sine / cosine, sine / cosine

    @property
    def form_radius(self) -> float:
        """The flank is generated from here up. Below, the corner of the hob's tip leaves a transition curve."""
        geometry = self.geometry
        if geometry.involute is not None:
            return geometry.flank_radii[0]
        _, slope = self.flank(np.array(geometry.radii[0] - self.radius))
        return max(
            math.hypot(self.radius / math.hypot(1, float(slope)), geometry.values["width"] / 2), geometry.flank_radii[0]
        )

    def transition(self, count: int) -> Array:
        """Points of that curve on a straight-sided shaft, from the flank to the root."""
        height = self.geometry.radii[0] - self.radius
        across, slope = self.flank(np.array(height))
        offset = np.linspace(height / float(slope), 0, count)
        return (self.radius + height + 1j * offset) * np.exp(1j * (float(across) - offset) / self.radius)

    def contact(self, point: Array, normal: Array) -> Array:
        """The direction of the pitch point when the rack cuts a point with this normal, all complex."""
        along = (point.conj() * normal).real
        pitch = point + normal * (np.sqrt(np.maximum(along**2 - np.abs(point) ** 2 + self.radius**2, 0)) - along)
        direction: Array = pitch / np.abs(pitch)
        return direction

    def outline(self, stock: float) -> Array:
        """Half a pitch of the section after a pass that leaves this radial stock."""
        geometry = self.geometry
        counts = [
            max(int((400 if stock else 6000) * segment.curve.length / geometry.depth), 20)
            for segment in geometry.outline
        ]
        parts = [
            segment.curve.derivatives(np.linspace(1e-12, 1 - 1e-12, count))
            for segment, count in zip(geometry.outline, counts, strict=True)
        ]
        point, tangent = (np.concatenate(values) for values in list(zip(*parts, strict=True))[:2])
        normal = -1j * tangent / np.abs(tangent)
        moved = point + stock * normal * (normal / self.contact(point, normal)).real if stock else point
        radius, angle = np.minimum(np.abs(moved), geometry.tip_radius), np.clip(np.angle(moved), 0, geometry.pitch / 2)
        half: Array = radius * np.exp(1j * angle)
        return half

    def space_area(self, stock: float) -> float:
        """Of one tooth space, in the transverse section."""
        half = self.outline(stock)
        return self.geometry.tip_radius**2 * self.geometry.pitch / 2 - float((half[:-1].conj() * half[1:]).imag.sum())
