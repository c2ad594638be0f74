"""The places of a predicted part that the values of many are read from."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.meaning import Scope
from flankmap.core.hobbing.finishing import form_excess
from flankmap.core.hobbing.prediction import places
from flankmap.core.hobbing.process import Aim, Process
from flankmap.core.hobbing.sampling import Layout, whole_flanks
from flankmap.core.hobbing.spots import Spots
from flankmap.core.inspection.acceptance import Acceptance, acceptance_of, ranges_of
from flankmap.core.inspection.ranges import Ranges
from flankmap.core.inspection.sheets import Unrolling
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.results.inspection import Inspection, target_of
from flankmap.core.surface.model import model_faces

Reading = tuple[str, str | None, Array]
"""An id and a flank, with a value for each part, or for each part and tooth."""

_LINES_ACROSS = 6
"""Of the lines along a straight-sided flank, so many follow its form. The first and the last are among them."""


@dataclass(frozen=True, eq=False)
class Sample:
    """Arrays are (teeth, 2, places): each tooth's anticlockwise half, which has its left flank, and the mirror image."""

    GRID = Region.OFF
    """The region of the places of `grid`."""

    own: Inspection
    """A prediction of such a part, which has the limits."""
    aim: Aim
    feet: Array
    normals: Array
    region: Array
    standing: Array
    """µm that the shape of the hob leaves on every part."""
    spots: Spots
    grid: Layout | None
    """Out to the corners of the flanks, if what is left for grinding has a limit."""

    @classmethod
    def of(cls, process: Process, own: Inspection, coarse: bool = False) -> "Sample":
        job, geometry, layout = process.job, process.rack.geometry, places(process, coarse)
        standing = (layout.standing + form_excess(job, layout.spots)) / UM
        layouts = [(layout, layout.region, standing, _needed(layout, geometry))]
        grid = None
        if any(entry.limited and MEANINGS[entry.id].scope is Scope.HOBBING for entry in own.characteristics):
            grid = whole_flanks(geometry, process.rack.radius, job.cutting.feed)
            layouts.append(
                (grid, np.full_like(grid.region, cls.GRID), np.zeros(len(grid.region)), _by_tooth(grid, geometry))
            )
        columns = [
            [values[rows] for values in (one.feet, one.normals, region, standing, *vars(one.spots).values())]
            for one, region, standing, rows in layouts
        ]
        feet, normals, region, standing, *spots = (
            np.concatenate(column, axis=2) for column in zip(*columns, strict=True)
        )
        return cls(own, process.aim, feet, normals, region, standing, Spots(*map(np.ravel, spots)), grid)

    def on(self, region: Region) -> Array:
        """The places of a land, or with `Region.LEFT` those of the flanks."""
        return np.flatnonzero(self.region[0, 0] == region)

    def unbroken(self, region: Region) -> Array:
        """Those without the ends of the teeth, as far as they fall away so steeply that they count as broken edges."""
        rows, (first, last) = self.on(region), _unbroken_heights(self.own, region)
        return np.asarray(rows[(self.z[0, rows] >= first) & (self.z[0, rows] <= last)])

    @property
    def geometry(self) -> Geometry:
        return self.own.job.part.geometry

    @cached_property
    def acceptance(self) -> Acceptance:
        return acceptance_of(self.own.job)

    @cached_property
    def where(self) -> Ranges | None:
        return ranges_of(self.own.job, self.acceptance)

    @cached_property
    def radius(self) -> Array:
        """Like `z`, (2, places): it is the same on every tooth."""
        return np.hypot(self.feet[0, ..., 0], self.feet[0, ..., 1])

    @property
    def z(self) -> Array:
        return self.feet[0, ..., 2]


def _by_tooth(layout: Layout, geometry: Geometry) -> Array:
    return np.arange(len(layout.region)).reshape(geometry.teeth, 2, -1)


def _needed(layout: Layout, geometry: Geometry) -> Array:
    rows = _by_tooth(layout, geometry)
    region = layout.region[rows[0, 0]]
    kept = np.isin(region, (Region.LEFT, Region.TIP, Region.ROOT))
    if geometry.involute is None:
        flank = region == Region.LEFT
        line = np.unique(layout.feet[rows[0, 0, flank], 0].round(6), return_inverse=True)[1]
        kept[flank] = np.isin(line, np.linspace(0, line.max(), _LINES_ACROSS).round())
    return np.asarray(rows[..., kept])


@lru_cache(maxsize=3)
def _unbroken_heights(own: Inspection, region: Region) -> tuple[float, float]:
    """As the model of one of the prediction's faces has them."""
    job = own.job
    where = ranges_of(job, acceptance_of(job))
    part = Unrolling(target_of(job, 0), own.deviations, own.alignment, where, job.part.kind == "gear", False)
    faces = (part.flank_sheet, part.flank_points()) if region == Region.LEFT else part.land(region)
    face = model_faces(faces[0], faces[1][:1], exact=True).each[0] if faces and len(faces[1][0].z) else None
    if face is None:
        return 0.0, job.part.geometry.length
    known = face.grid.z[2 * face.known.sum(axis=0) >= face.known.sum(axis=0).max()]
    return float(known[0]), float(known[-1])
