"""A part's real flanks and lands, which gauge, local sizes, defects and coverage all read."""

import math
from collections.abc import Iterable
from functools import cached_property, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle
from flankmap.core.inspection.cylinders import cylinder_regions
from flankmap.core.inspection.draws import COVERAGE_FACTOR
from flankmap.core.inspection.patchy import of_flanks, of_lands
from flankmap.core.inspection.sheets import Unrolling
from flankmap.core.job.measurement import Measurement
from flankmap.core.parts.geometry import Geometry
from flankmap.core.surface.model import Faces, model_faces
from flankmap.core.surface.patchy import PatchyScatter
from flankmap.core.surface.sheet import SheetPoints

_APRON, _LEAST_APRON = 5.0, 5.0
"""Times the scatter, and µm, from its neighbours: farther off, a point below the sheet is a flyer."""
_NEIGHBOURS = 3


def width_per_excess(geometry: Geometry) -> float:
    """What 1 µm more material on both flanks adds to a tooth's width; involute widths are arcs on the reference circle."""
    return 2 if geometry.involute is None else 2 / math.cos(geometry.involute.pressure_angle)


def closing(geometry: Geometry, points: Array, normals: Array, z: Array) -> Array:
    """(n, 5): how shift, turn and tilt move complex points along their normals. See `Gauge.motion_um`."""
    lever, moment = 2 * z / geometry.length - 1, (points.conj() * normals).imag / geometry.mean_radius
    return np.column_stack([normals.real, normals.imag, moment, normals.real * lever, normals.imag * lever])


def known_mean(values: Array, axis: int | None = None) -> Array:
    """The mean without the NaNs; NaN where there is nothing else."""
    count = np.count_nonzero(~np.isnan(values), axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(count, count, np.nan))


@bundle
class RealSurface:
    unrolling: Unrolling
    flanks: Faces
    lands: dict[str, Faces]
    """Of the "minor" and the "major" cylinder, as far as they were asked for and have points."""
    aprons: list[SheetPoints]
    """Each flank's points just below its sheet."""

    @classmethod
    def of(cls, unrolling: Unrolling, cylinders: Iterable[str], options: Measurement) -> "RealSurface":
        sheet, points = unrolling.flank_sheet, unrolling.flank_points()
        aprons = []
        for number, own in enumerate(points):
            below = own.s < sheet.across[0]
            aprons.append(own.take(below))
            points[number] = own.take(~below)
        exact = not unrolling.measured
        sought = unrolling.measured and options.patchy_scatter != "part"
        flanks, lands = model_faces(sheet, points, partial(of_flanks, unrolling) if sought else None, exact), {}
        for name in cylinders:
            region = cylinder_regions(unrolling.geometry)[name]
            land = unrolling.land(region)
            if land is not None and any(len(points.s) for points in land[1]):
                patches_of = partial(of_lands, unrolling, region, flanks.patchy) if sought else None
                lands[name] = model_faces(*land, patches_of, exact)
        return cls(unrolling, flanks, lands, aprons)

    @property
    def geometry(self) -> Geometry:
        return self.unrolling.geometry

    @property
    def patchy(self) -> PatchyScatter | None:
        """The highest that the flanks or any lands have."""
        each = [own.patchy for own in (self.flanks, *self.lands.values()) if own.patchy]
        return max(each, key=lambda own: own.height, default=None)

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """The flanks that make each width, the anticlockwise one first: a shaft's tooth, or a hub's space after a tooth."""
        count, shift = 2 * self.geometry.teeth, int(self.geometry.internal)
        pairs = [(first + shift, (first + shift + 1) % count) for first in range(0, count, 2)]
        there = self.geometry.gaps.flanks
        for index, (one, other) in enumerate(pairs):
            if there[one] and not there[other] and there[(other + 2) % count]:
                # A single gap leaves one wide tooth or space, whose far flank is the next pair's.
                following = (index + 1) % len(pairs)
                pairs[index], pairs[following] = (one, pairs[following][1]), (pairs[following][0], other)
        return pairs

    @cached_property
    def flank_places(self) -> tuple[Array, Array]:
        return self.unrolling.flank_places(self.flanks.grid.s)

    def trace_points(self, number: int) -> SheetPoints | None:
        """A flank's sound points, with those of its apron that continue it."""
        face, apron = self.flanks.each[number], self.aprons[number]
        if face is None or not len(apron.s):
            return None if face is None else face.points
        apron = apron.take(np.argsort(apron.s, kind="stable"))
        residual = apron.deviation - face.smooth(face.grid.sheet.position(apron.s), apron.z)
        # A fillet that begins too high lifts a point's neighbours with it. A flyer does not.
        around = np.median(sliding_window_view(np.pad(residual, _NEIGHBOURS), 2 * _NEIGHBOURS + 1), axis=1)
        own = apron.take(np.abs(residual - around) < max(_APRON * face.scatter, _LEAST_APRON))
        return SheetPoints(*map(np.concatenate, zip(own, face.points, strict=True)))

    def uncertainty(self, faces: Faces | None) -> float | None:
        """Expanded, of a size between two of these faces where they stand out most; None for a prediction."""
        if faces is None or not self.unrolling.measured or not faces.scatter_known:
            return None
        if not (each := [face for face in faces.each if face is not None]):
            return None
        # The face whose form reaches farthest beyond its points is the likeliest to have the extreme.
        error = max(float(np.median([face.error for face in each])), *(face.least_error for face in each))
        # A narrow flank may have too few of a scanner's lines to show them, where the lands do.
        if (patchy := faces.patchy or self.patchy) and patchy.stripes:
            error = max(error, patchy.stripes.edge)
        return COVERAGE_FACTOR * math.sqrt(2) * error

    def land_places(self, name: str) -> tuple[Array, Array]:
        points = self.unrolling.land_places(cylinder_regions(self.geometry)[name], self.lands[name].grid.s)
        return points, self.geometry.sense * points / np.abs(points)
