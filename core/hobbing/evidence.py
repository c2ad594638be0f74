"""What a measurement says about the hobbed flanks, in one form for points and for a gear checker's records.

Each reading is the mean excess material over some spots: one point, both flanks of a space, or all the roots.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import UM, Array, sample
from flankmap.core.base.errors import JobError
from flankmap.core.fitting.robust import centre_and_scatter
from flankmap.core.hobbing.comparison import DATUMS_FROM_THE_CUT, Measured, generated
from flankmap.core.hobbing.rack import Rack
from flankmap.core.inspection.checker import points_on_flank
from flankmap.core.inspection.involute import side_of, thickness_per_deviation
from flankmap.core.inspection.ranges import Ranges, ranges
from flankmap.core.languages.message import plural
from flankmap.core.parts.geometry import Region
from flankmap.core.results.characteristic import FLANKS
from flankmap.core.results.inspection import CheckerInspection, Inspection

_MOST_ON_ROOTS = 400
"""So many give their mean depth well enough."""
_FEWEST_POINTS = 60
"""With fewer on the generated flanks, a diagnosis is refused."""
_FEWEST_ON_ROOTS = 6
_SHARE_OF_ROOTS = 0.1
"""The most that the roots weigh against the flanks."""
_POINTS_A_TRACE = 50
"""So few lie farther apart than a checker's filter reaches, and each has a scatter of its own."""
_STRAY, _NEIGHBOURS = 6.0, 5
"""A point is stray this many standard deviations from the median of so many nearest, itself among them."""
_APART = 1e6
"""mm between series, so that a reading finds its neighbour in its own."""


@dataclass(frozen=True, eq=False)
class _Series:
    points: Array
    """(readings, spots of each, 3)."""
    region: Array
    """Of those spots; anything that broadcasts to them."""
    values: Array
    weight: float = 1.0
    """Of each reading."""
    own_zero: bool = False


@dataclass(frozen=True, eq=False)
class Evidence:
    """Readings are weighted so that a sum of squares over them is a mean square over the flanks, in µm²."""

    inspection: Inspection
    places: Measured
    series: tuple[_Series, ...]

    @classmethod
    def of(cls, rack: Rack, inspection: Inspection, most: int) -> "Evidence":
        """A cloud is thinned to the `most` points."""
        recorded = isinstance(inspection, CheckerInspection)
        series = _records(inspection) if recorded else _points(rack, inspection, most)
        series = [own for own in series if len(own.values)]
        if (count := sum(len(own.values) for own in series if Region.ROOT not in own.region)) < _FEWEST_POINTS:
            raise JobError(
                plural(
                    "Only {count} point lies on the generated flanks, too few for a diagnosis. Measure more.",
                    "Only {count} points lie on the generated flanks, too few for a diagnosis. Measure more.",
                    count,
                )
            )
        points = np.concatenate([own.points.reshape(-1, 3) for own in series])
        region = np.concatenate([np.broadcast_to(own.region, own.points.shape[:2]).ravel() for own in series])
        return cls(inspection, Measured.of(rack, points, region), tuple(series))

    def _each(self, values: list[float]) -> Array:
        return np.repeat(values, [len(own.values) for own in self.series])

    @cached_property
    def _spots(self) -> Array:
        """How many each reading has."""
        return self._each([own.points.shape[1] for own in self.series])

    @cached_property
    def _first(self) -> Array:
        return np.asarray(np.cumsum(self._spots) - self._spots)

    @cached_property
    def on_flanks(self) -> Array:
        return np.asarray(self.places.spots.region[self._first] != Region.ROOT)

    @cached_property
    def scale(self) -> Array:
        weights = self._each([own.weight for own in self.series])
        return np.asarray(np.sqrt(weights / weights[self.on_flanks].sum()))

    @cached_property
    def values(self) -> Array:
        return self._weighted(np.concatenate([own.values for own in self.series])[:, None])[:, 0]

    @cached_property
    def positions(self) -> Array:
        """(readings, 3): the first spot of each."""
        return np.asarray(self.places.feet[self._first])

    @cached_property
    def neighbours(self) -> Array:
        """For each reading, the nearest other one of its series and side; itself if there is none."""
        number = self._each(list(range(len(self.series))))
        kind = 2 * number + (self.places.spots.side[self._first] > 0)
        nearest, own = _nearest(self.positions, kind, 2), np.arange(len(kind))
        other = np.where(nearest[:, 0] == own, nearest[:, 1], nearest[:, 0])
        return np.where(kind[other] == kind, other, own)

    @cached_property
    def patches(self) -> Array:
        """For each reading, the number of its flank and of its quarter of the face."""
        spots, geometry = self.places.spots[self._first], self.inspection.job.part.geometry
        tooth = np.rint(spots.middle / geometry.pitch).astype(int) % geometry.teeth
        return np.asarray(8 * tooth + 2 * np.clip(4 * spots.z / geometry.length, 0, 3).astype(int) + (spots.side > 0))

    @property
    def hides_axis(self) -> bool:
        return self.inspection.alignment.datum in DATUMS_FROM_THE_CUT

    def read(self, at_spots: Array) -> Array:
        """The readings that these deviations would give, for one column of them or for several."""
        columns = np.add.reduceat(at_spots.reshape(len(at_spots), -1), self._first) / self._spots[:, None]
        return self._weighted(columns).reshape(-1, *at_spots.shape[1:])

    def _weighted(self, columns: Array) -> Array:
        parts = np.split(columns, np.cumsum([len(own.values) for own in self.series])[:-1])
        level = [part - part.mean(axis=0) * own.own_zero for part, own in zip(parts, self.series, strict=True)]
        return np.asarray(np.concatenate(level) * self.scale[:, None])

    def mean_square(self, readings: Array) -> float:
        return float(np.sum(readings[self.on_flanks] ** 2))

    def shared_square(self, readings: Array) -> float:
        """The part of that which neighbours have in common. Scatter adds nothing to it."""
        paired = self.on_flanks & (self.neighbours != np.arange(len(readings)))
        return float(np.clip(np.sum((readings * readings[self.neighbours])[paired]), 0, self.mean_square(readings)))


def _nearest(points: Array, kind: Array, count: int) -> Array:
    from scipy.spatial import cKDTree

    places = np.column_stack([points, _APART * kind])
    return np.asarray(cKDTree(places).query(places, count)[1])


def _points(rack: Rack, inspection: Inspection, most: int) -> list[_Series]:
    found = inspection.deviations
    rows = sample(np.flatnonzero(generated(rack, inspection)), most)
    if len(rows) > _NEIGHBOURS:
        values = found.deviation[rows]
        away = values - np.median(values[_nearest(found.points[rows], found.region[rows], _NEIGHBOURS)], axis=1)
        # On a form without scatter most points are their own median, so the plain deviation is the measure.
        rows = rows[np.abs(away) <= _STRAY * max(centre_and_scatter(away[away != 0])[1], 1)] if away.any() else rows
    series = [_Series(found.points[rows, None], found.region[rows, None], found.deviation[rows])]
    # A real root is too unlike the drawing's for its form to tell anything, but its depth does.
    roots = sample(np.flatnonzero(found.on(Region.ROOT)), _MOST_ON_ROOTS)
    if len(roots) >= _FEWEST_ON_ROOTS:
        # Near the flanks, the hob's corner leaves more.
        pitches = np.angle(found.points[roots, :2] @ [1, 1j]) - rack.geometry.twist * found.points[roots, 2]
        off_middle = np.abs(pitches / rack.geometry.pitch % 1 - 0.5)
        roots = roots[off_middle <= np.median(off_middle)]
        middle, scatter = centre_and_scatter(found.deviation[roots])
        roots = roots[np.abs(found.deviation[roots] - middle) <= _STRAY * scatter]
        weight = min(len(roots), _SHARE_OF_ROOTS * len(rows))
        series.append(
            _Series(found.points[None, roots], found.region[roots], found.deviation[roots].mean()[None], weight)
        )
    return series


def _records(inspection: Inspection) -> list[_Series]:
    where = ranges(inspection.job)
    traces = list(_traces(inspection, where))
    # A runout beside both pitch tables adds nothing, or was worked out from them.
    tables = list(_pitches(inspection, where))
    tables += list(_runout(inspection, where)) if len(tables) < len(FLANKS) else []
    # The tables tell as much of the gear as all the traces do, though with fewer numbers.
    traced, tabled = (sum(len(own.values) for own in series) for series in (traces, tables))
    weight = max(traced / max(tabled, 1), 1)
    return [*traces, *(_Series(own.points, own.region, own.values, weight, True) for own in tables)]


def _traces(inspection: Inspection, where: Ranges) -> Iterator[_Series]:
    geometry, spans = inspection.job.part.geometry, {"profile": where.profile, "helix": where.helix}
    for curve in inspection.curves:
        if curve.kind in spans and curve.tooth is not None and curve.flank is not None:
            span = spans[curve.kind]
            inside = np.flatnonzero((curve.x >= span.start) & (curve.x <= span.end))
            rows = inside[np.unique(np.linspace(0, len(inside) - 1, _POINTS_A_TRACE).round().astype(int))]
            along, across = curve.x[rows], np.full(len(rows), span.across)
            roll, z = (along, across) if span is where.profile else (across, along)
            points = points_on_flank(geometry, curve.tooth, curve.flank, roll, z)
            normal = curve.y[rows] * math.cos(where.teeth.base_helix_angle)
            yield _Series(points[:, None], np.array(Region[curve.flank.upper()]), normal, own_zero=True)


def _by_tooth(inspection: Inspection, id: str, flank: str | None) -> tuple[Array, Array]:
    rows = [e for e in inspection.characteristics if (e.id, e.flank) == (id, flank) and e.value is not None]
    return np.array([entry.tooth for entry in rows], int), np.array([entry.value for entry in rows], float)


def _probed(inspection: Inspection, where: Ranges, teeth: Array, flank: str, roll: float) -> Array:
    along = np.full(len(teeth), roll), np.full(len(teeth), where.profile.across)
    return points_on_flank(inspection.job.part.geometry, teeth, flank, *along)


def _pitches(inspection: Inspection, where: Ranges) -> Iterator[_Series]:
    along_normal = where.teeth.base_radius / where.measurement_radius * math.cos(where.teeth.base_helix_angle)
    for flank in FLANKS:
        teeth, positions = _by_tooth(inspection, "Fpi", flank)
        if len(teeth) > 1:
            points = _probed(inspection, where, teeth, flank, where.helix.across)
            values = -side_of(flank, inspection.job.part.geometry) * along_normal * positions
            yield _Series(points[:, None], np.array(Region[flank.upper()]), values)


def _runout(inspection: Inspection, where: Ranges) -> Iterator[_Series]:
    """A ball lies in the space after each tooth."""
    teeth, radial = _by_tooth(inspection, "ri", None)
    if len(teeth) > 1:
        thickness, roll = where.teeth.thickness, where.pins.contact_roll
        rise = np.diff(where.pins.centre_radius(thickness + np.array([0, UM])))[0] / UM
        both = radial / (rise * thickness_per_deviation(where)) * math.cos(where.teeth.base_helix_angle)
        flanks = _probed(inspection, where, teeth, "right", roll), _probed(inspection, where, teeth + 1, "left", roll)
        yield _Series(np.stack(flanks, axis=1), np.array([Region.RIGHT, Region.LEFT]), both / 2)
