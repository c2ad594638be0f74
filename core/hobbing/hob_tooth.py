"""The outline that a hob with grinding stock, protuberance or semi-topping generates on involute teeth."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.errors import JobError
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.parts.involute import InvoluteTeeth
from flankmap.core.parts.roots import rack_cut

_PER_PIECE, _RADII = 500, 900
"""Points. They give the outline within 0.1 µm for each mm of module."""


@dataclass(frozen=True)
class HobTooth:
    """Its normal section, in mm and radians. Heights and `across` are those of `rack_cut`."""

    teeth: InvoluteTeeth
    stock: float
    tip_radius: float
    protuberance: float
    protuberance_angle: float
    ramp_height: float | None
    ramp_angle: float
    lift: float = 0.0
    """By which the whole hob stands too far out."""

    @classmethod
    def of(cls, job: Job) -> "HobTooth | None":
        """None for the hob that generates the part's own outline."""
        hob, teeth, stock = job.hob, job.part.geometry.involute, job.cutting.grinding_stock * UM
        shaped = hob.protuberance or hob.semi_topping_height or hob.tip_radius
        if teeth is None and shaped:
            raise JobError(
                msg("Protuberance, semi-topping and a tip radius are for involute teeth. Remove them from [hob].")
            )
        if teeth is None or not (shaped or stock):
            return None
        angle = teeth.pressure_angle / 2 if hob.protuberance_angle is None else math.radians(hob.protuberance_angle)
        ramp = math.radians(hob.semi_topping_angle)
        if angle >= teeth.pressure_angle or (hob.semi_topping_height and ramp <= teeth.pressure_angle):
            raise JobError(
                msg(
                    "[hob] protuberance_angle must be below the part's pressure angle, {angle:g}°, and "
                    "semi_topping_angle above it.",
                    angle=math.degrees(teeth.pressure_angle),
                )
            )
        sharp = cls(teeth, stock, 0.0, hob.protuberance * UM, angle, hob.semi_topping_height, ramp)
        largest = (math.pi * teeth.module / 2 - sharp._centre[1]) / math.tan(math.pi / 4 - teeth.pressure_angle / 2)
        if largest <= 0:
            raise JobError(msg("The hob's teeth are pointed. Take less grinding stock, or more protuberance."))
        if (hob.tip_radius or 0) > largest:
            raise JobError(
                msg(
                    "[hob] tip_radius does not fit on the hob's teeth. Use at most {largest:g} mm.",
                    largest=math.floor(1000 * largest) / 1000,
                )
            )
        return replace(sharp, tip_radius=hob.tip_radius or min(teeth.fillet_radius, largest))

    @property
    def _tip(self) -> float:
        return self.teeth.root_radius - self.teeth.reference_radius

    def _flank(self, height: float) -> float:
        angle = self.teeth.pressure_angle
        return self.teeth.thickness / 2 + self.stock / math.cos(angle) - height * math.tan(angle)

    @property
    def _centre(self) -> tuple[float, float]:
        """Of the tip's rounding, which stands out of the flank by the protuberance."""
        height = self._tip + self.tip_radius
        return height, self._flank(height) + (self.tip_radius - self.protuberance) / math.cos(self.teeth.pressure_angle)

    def _curves(self) -> list[Array]:
        """What the rounding and each straight piece generate. A piece may go on inside the hob's tooth."""
        teeth, (height, across), radius = self.teeth, self._centre, self.tip_radius
        top = teeth.tip_radius - teeth.reference_radius + abs(self.lift) + teeth.module / 10
        last = self.protuberance_angle if self.protuberance else teeth.pressure_angle
        normals = np.linspace(math.pi / 2, last, _PER_PIECE)
        heights, sideways = height - radius * np.sin(normals), across - radius * np.cos(normals)
        tangent = height - radius * math.sin(teeth.pressure_angle)
        lines = [(heights[-1], sideways[-1], last), (tangent, self._flank(tangent), teeth.pressure_angle)]
        if self.ramp_height is not None and (start := self._tip + self.ramp_height) < top:
            lines.append((start, self._flank(start), self.ramp_angle))
        curves = [rack_cut(teeth, heights + self.lift, sideways, normals)]
        for start, beside, angle in lines:
            heights = np.linspace(start, top, _PER_PIECE)
            curves.append(rack_cut(teeth, heights + self.lift, beside - (heights - start) * math.tan(angle), angle))
        return curves

    @cached_property
    def radii(self) -> Array:
        """From the root to the tip; close together where the outline leaves the root circle."""
        root = self.teeth.root_radius + self.lift
        radii: Array = root + (self.teeth.tip_radius - root) * np.linspace(1e-4, 1, _RADII) ** 2
        return radii

    @cached_property
    def angles(self) -> Array:
        """Of the outline from the tooth's middle, at those radii: the least that any piece leaves."""
        least: Array = np.full(_RADII, math.pi / self.teeth.teeth)
        for curve in self._curves():
            radius, angle = np.abs(curve), np.unwrap(np.angle(curve))
            angle -= 2 * math.pi * round(angle[radius.argmin()] / (2 * math.pi))
            lowest = int(radius.argmin())
            for branch in (slice(lowest, None), slice(lowest, None, -1)):
                least = np.minimum(least, np.interp(self.radii, radius[branch], angle[branch], math.inf, math.inf))
        return least.clip(min=0)

    @property
    def outline(self) -> Array:
        """Half a pitch, from the middle of the root to the middle of the tip."""
        root, tip = np.linspace(math.pi / self.teeth.teeth, self.angles[0], 9), np.linspace(self.angles[-1], 0, 9)
        radii = np.concatenate([np.full(8, self.radii[0]), self.radii, np.full(8, self.radii[-1])])
        points: Array = radii * np.exp(1j * np.concatenate([root[:-1], self.angles, tip[1:]]))
        return points

    @cached_property
    def relief(self) -> tuple[Array, Array]:
        """Radii from the base circle up, and how far the outline lies below the involute of the hob's straight flank."""
        teeth, above = self.teeth, self.radii > self.teeth.base_radius
        lever, radii = teeth.base_radius * math.cos(teeth.base_helix_angle), self.radii[above]
        plain = teeth.flank.angle(np.sqrt(radii**2 - teeth.base_radius**2))
        return radii, (plain - self.angles[above]) * lever + self.stock + self.lift * math.sin(teeth.pressure_angle)


@lru_cache(maxsize=8)
def above_part(tooth: HobTooth) -> tuple[Array, Array]:
    """Radii of the part's fillet and plain involute, and how far the outline stands above them along their normals."""
    teeth, share = tooth.teeth, np.linspace(1 - 1e-6, 1e-6, _PER_PIECE // 2)
    curves = teeth.root.fillet(), replace(teeth.flank, end_roll=teeth.root.form_roll)
    point, tangent = (np.concatenate([curve.derivatives(share)[order] for curve in curves]) for order in (0, 1))
    # A normal near the tip passes over the blank before it meets the stock.
    longer = replace(tooth, teeth=replace(teeth, tip_radius=teeth.tip_radius + 2 * tooth.stock + teeth.module / 100))
    seen = (longer.outline - point[:, None]) / (-1j * tangent / np.abs(tangent))[:, None]
    before, after = seen[:, :-1], seen[:, 1:]
    crosses = (before.imag > 0) != (after.imag > 0)
    share = before.imag / np.where(crosses, before.imag - after.imag, 1)
    heights = np.where(crosses, (before + share * (after - before)).real, math.inf)
    nearest = heights[np.arange(len(point)), np.abs(heights).argmin(axis=1)]
    return np.abs(point)[np.isfinite(nearest)], nearest[np.isfinite(nearest)]
