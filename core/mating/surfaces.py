"""A part's real surface as its mate meets it: the inspection's model of it, or else its fits."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.errors import JobError
from flankmap.core.inspection.cylinders import cylinder_regions
from flankmap.core.inspection.damage import suspect_teeth
from flankmap.core.inspection.draws import COVERAGE_FACTOR
from flankmap.core.inspection.limits import limits_of
from flankmap.core.inspection.patchy import RANGE
from flankmap.core.inspection.real_surface import RealSurface, known_mean
from flankmap.core.inspection.rebuilt import rebuilt_surface
from flankmap.core.inspection.sheets import on_bare_root
from flankmap.core.inspection.zones import size_zone
from flankmap.core.job.job import Job
from flankmap.core.job.mating import CYLINDERS, JointSurface, Unmeasured
from flankmap.core.languages.message import msg
from flankmap.core.mating.cylinders import cylinder_grid
from flankmap.core.parts.distance import nearest
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.points.cloud import number_ranges
from flankmap.core.results.characteristic import FLANKS
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.inspection import CheckerInspection, Inspection
from flankmap.core.surface.model import Face
from flankmap.core.surface.smooth import CONTINUED

_STRAY = 0.005
"""Of the teeth's depth; a point farther off a smooth cylinder may be a stray."""


def flank_regions(geometry: Geometry) -> tuple[Region, Region]:
    """The anticlockwise side of a tooth, and then the clockwise one."""
    return (Region.RIGHT, Region.LEFT) if geometry.internal else (Region.LEFT, Region.RIGHT)


def on_line_of_action(geometry: Geometry, rolls: Array, heights: Array, grids: Array) -> Array:
    """`RealPart.flanks` with the design's modifications: µm beyond the involute, along the transverse line of action."""
    assert geometry.involute is not None
    design = np.array([geometry.designed(side, rolls[:, None], heights) for side in (1, -1)])
    return np.asarray(grids / math.cos(geometry.involute.base_helix_angle) + design / UM)


def as_deviations(geometry: Geometry, radii: Array, heights: Array, grids: Array) -> Deviations:
    """`RealPart.flanks` of involute teeth, as points."""
    assert geometry.involute is not None
    tooth, side, radius, height = np.indices(grids.shape).reshape(4, -1)
    z = heights[height]
    point = geometry.involute_point(np.sqrt(radii**2 - geometry.involute.base_radius**2)[radius], z)
    point = np.where(side, point.conj(), point) * np.exp(1j * (geometry.twist * z - geometry.pitch * tooth))
    region = np.array(flank_regions(geometry), np.uint8)[side]
    return Deviations(
        np.column_stack([point.real, point.imag, z]),
        grids.ravel(),
        region,
        (tooth + 1).astype(np.uint16),
        np.ones(len(z), bool),
    )


@dataclass(frozen=True, eq=False)
class RealPart:
    """Deviations in µm. Without an inspection they are those of its sizes, at the place `unmeasured` in their fits."""

    job: Job
    inspection: Inspection | None = None
    unmeasured: Unmeasured = Unmeasured.NOMINAL

    @property
    def geometry(self) -> Geometry:
        return self.job.part.geometry

    def size_excess(self, id: str) -> float | None:
        """The excess material on a surface whose size has limits."""
        zone = size_zone(limits_of(self.job), self.geometry, id)
        if zone is None or self.unmeasured is Unmeasured.NOMINAL:
            return None
        return zone[1] if self.unmeasured is Unmeasured.MAXIMUM_MATERIAL else sum(zone) / 2

    @cached_property
    def real(self) -> RealSurface | None:
        if self.inspection is None:
            return None
        if isinstance(self.inspection, CheckerInspection):
            raise JobError(msg("A gear checker's traces have no common zero and no size. Use measured points instead."))
        return rebuilt_surface(self.inspection, () if self.job.part.kind == "gear" else map(str, CYLINDERS))

    def flanks(self, radii: Array, heights: Array, faces: Sequence[Face] = ()) -> Array:
        """(teeth, 2, radii, heights), the anticlockwise side of each tooth first; NaN for a flank without points.

        `faces` take the place of the model's own.
        """
        geometry = self.geometry
        shape = geometry.teeth, 2, len(radii), len(heights)
        if self.real is None:
            return np.full(shape, self.size_excess("width" if geometry.involute is None else "thickness") or 0.0)
        s, unknown = np.array([self.real.unrolling.s_at(radius) for radius in radii]), np.full(shape[2:], np.nan)
        each = faces or self.real.flanks.each
        return np.reshape([unknown if face is None else face.met_at(s, heights) for face in each], shape)

    def mean_excess(self, heights: Array) -> float:
        """Of all flanks between these heights. Crests and nicks count only by their area."""
        assert self.real is not None
        z = self.real.flanks.grid.z
        first, last = np.abs(z[:, None] - heights[[0, -1]]).argmin(axis=0)
        faces = [face.values[:, first : last + 1] for face in self.real.flanks.each if face is not None]
        return float(known_mean(np.array([known_mean(values) for values in faces])))

    def uncertainty(self, surface: JointSurface = JointSurface.FLANKS) -> float | None:
        """Expanded, of how far a flank or a land stands out where a mate touches it; None unless it is measured."""
        if self.real is None or self.inspection is None:
            return None
        flanks = surface is JointSurface.FLANKS
        of_a_size = self.real.uncertainty(self.real.flanks if flanks else self.real.lands.get(surface))
        if of_a_size is None:
            return None
        return max(of_a_size / math.sqrt(2), self.peak_uncertainty(FLANKS if flanks else ()))

    def peak_uncertainty(self, sides: Collection[str]) -> float:
        """Expanded, of the nicks on the flanks of these sides, which rest on few points, and of patches of scatter."""
        assert self.real is not None and self.inspection is not None
        raised = {defect.flank for defect in self.inspection.defects if defect.flank in sides and defect.height > 0}
        peaks = [
            e.uncertainty or 0 for e in self.inspection.characteristics if e.id == "defect_height" and e.flank in raised
        ]
        if (patchy := self.real.flanks.patchy) and patchy.perhaps_real(self.inspection.job.measurement.patchy_scatter):
            peaks.append(RANGE / 2 * patchy.height)
        return max(peaks, default=0.0)

    @property
    def datum_uncertainty(self) -> float:
        """Expanded, of where the axis lies that it turns about."""
        return COVERAGE_FACTOR * self.inspection.alignment.datum_uncertainty[0] / UM if self.inspection else 0.0

    def lacks(self, cylinder: JointSurface) -> bool:
        """The part is measured, but not on this cylinder."""
        return self.inspection is not None and not any(
            entry.id == f"{cylinder}_diameter" and entry.value is not None for entry in self.inspection.characteristics
        )

    def cylinder(self, surface: JointSurface, angles: Array, heights: Array) -> Array | None:
        """(angles, heights) of the minor or major cylinder; None if it has neither points nor limits."""
        geometry = self.geometry
        if self.inspection is None or self.lacks(surface):
            excess = self.size_excess(f"{surface}_diameter")
            return None if excess is None else np.full((len(angles), len(heights)), excess)
        found, region = self.inspection.deviations, cylinder_regions(geometry)[surface]
        on = found.on(region)
        if geometry.missing:
            on &= ~on_bare_root(geometry, found.points)
        feet = nearest(geometry, found.points[on]).foot(found.points[on])
        grid = cylinder_grid(
            np.arctan2(feet[:, 1], feet[:, 0]),
            feet[:, 2],
            found.deviation[on],
            angles,
            heights,
            length=geometry.length,
            teeth=geometry.teeth,
            stray=_STRAY * geometry.depth / UM,
        )
        lands = self.real.lands.get(surface) if self.real else None
        if lands is not None and lands.scanned:
            radius, turn = (geometry.tip_radius, 0.0) if region == Region.TIP else (geometry.root_radius, 0.5)
            turns = np.rint(angles / geometry.pitch + turn)
            s = (angles - (turns - turn) * geometry.pitch) * radius
            for number, face in enumerate(lands.each):
                if face is not None and (own := -turns % geometry.teeth == number).any():
                    grid[own] = face.met_at(np.clip(s[own], *lands.grid.sheet.across), heights)
        return grid

    def damage(self) -> list[str]:
        """A note if some teeth are too far off to have been measured; nothing can then be said of the whole."""
        suspect = suspect_teeth(self.inspection.target, self.inspection.deviations) if self.inspection else {}
        if not suspect:
            return []
        teeth = number_ranges(sorted(suspect))
        return [msg("Rejected points crowd on tooth {teeth}: look for a break, stock or dirt.", teeth=teeth)]

    def spans(self, heights: Array) -> bool:
        """The flanks' points reach all these heights."""
        if self.inspection is None:
            return True
        z = self.inspection.deviations.points[self.inspection.deviations.mid_flank, 2]
        if not len(z):
            return False
        return bool(np.all(np.abs(heights - (z.min() + z.max()) / 2) <= (0.5 + CONTINUED) * np.ptp(z) + 1e-6))
