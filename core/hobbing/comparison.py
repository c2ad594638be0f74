"""A measured part set against the predicted one."""

from dataclasses import dataclass

import numpy as np

from flankmap.core.base.arrays import Array, sample
from flankmap.core.base.errors import JobError
from flankmap.core.hobbing.envelope import excess
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.rack import Rack
from flankmap.core.hobbing.spots import Spots
from flankmap.core.languages.message import msg
from flankmap.core.parts.distance import nearest
from flankmap.core.parts.geometry import Region
from flankmap.core.results.causes import Cause
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.inspection import CheckerInspection, Inspection

SMOOTH = set(Cause) - {Cause.MARKS, Cause.FLATS}
DATUMS_FROM_THE_CUT = ("teeth", "minor")
"""These take their axis from what the hob has cut, so they hide its eccentricity."""
_ABOVE_FORM_CIRCLE = 0.02
"""Of the tooth depth: a point nearer to the form circle may lie on the transition curve."""


@dataclass(frozen=True, eq=False)
class Measured:
    spots: Spots
    feet: Array
    normals: Array

    @classmethod
    def of(cls, rack: Rack, points: Array, region: Array) -> "Measured":
        near = nearest(rack.geometry, points)
        feet = near.foot(points)
        return cls(Spots.of(rack, feet, near.normal, region), feet, near.normal)

    @property
    def on_flanks(self) -> Array:
        return np.isin(self.spots.region, (Region.LEFT, Region.RIGHT))

    def _moments(self) -> Array:
        return np.cross(self.feet - self.feet.mean(axis=0) * [0, 0, 1], self.normals)

    def axis_columns(self) -> Array:
        """The deviations for two offsets and two tilts of the axis, in mm and radians."""
        return np.column_stack([self.normals[:, :2], self._moments()[:, :2]])

    def pose_columns(self, datum: str) -> Array:
        """What the measurement's alignment has taken out: a turn, and with the teeth as datum their whole axis."""
        return np.column_stack(
            [self._moments()[:, 2], *([self.axis_columns()] if datum in DATUMS_FROM_THE_CUT else [])]
        )


def generated(rack: Rack, inspection: Inspection) -> Array:
    """The points that the hob's flanks and tip made."""
    if isinstance(inspection, CheckerInspection):
        raise JobError(msg("A gear checker's traces have no common zero. Compare with measured points instead."))
    found = inspection.deviations
    radius = np.hypot(found.points[:, 0], found.points[:, 1])
    return found.mid_flank & (radius > rack.form_radius + _ABOVE_FORM_CIRCLE * rack.geometry.depth)


def spots_over(measured: Inspection, most: int) -> tuple[Array, Array, Array]:
    """Rows of some measured points on the teeth, with their feet and normals, to be drawn over the predicted surface."""
    found = measured.deviations
    rows = sample(np.flatnonzero(~found.on(Region.OFF, Region.END)), most)
    near = nearest(measured.job.part.geometry, found.points[rows])
    return rows, near.foot(found.points[rows]), near.normal


def difference(process: Process, inspection: Inspection) -> Deviations:
    """Measured minus predicted. Feed marks and flats are not subtracted, since their phase on the part is unknown."""
    found, flanks = inspection.deviations, generated(process.rack, inspection)
    rows = np.flatnonzero(flanks | found.on(Region.TIP, Region.ROOT))
    measured = Measured.of(process.rack, found.points[rows], found.region[rows])
    predicted, pose = excess(process.only(SMOOTH), measured.spots), measured.pose_columns(inspection.alignment.datum)
    on = flanks[rows]
    left = found.deviation[rows] - predicted
    left -= pose @ np.linalg.lstsq(np.column_stack([pose, np.ones(len(pose))])[on], left[on], rcond=None)[0][:-1]
    return Deviations(found.points[rows], left, found.region[rows], found.tooth[rows], on)
