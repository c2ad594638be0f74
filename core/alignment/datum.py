"""The axis of a datum other than the teeth."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from flankmap.core.alignment.seats import Seat, beside_teeth, described, find_seats, likely, of_diameter
from flankmap.core.alignment.teeth_fit import TeethFit, Window
from flankmap.core.base.arrays import UM, Array, sample
from flankmap.core.base.bundles import bundle
from flankmap.core.base.errors import MismatchError, PointsError
from flankmap.core.fitting.axis import AxisFit, fit_axis
from flankmap.core.fitting.pose import Pose
from flankmap.core.job.measurement import Measurement
from flankmap.core.languages.message import joined, msg, plural
from flankmap.core.parts.geometry import Region


@bundle
class DatumAxis:
    pose: Pose
    uncertainty: tuple[float, float] = (0.0, 0.0)
    """Standard: mm at the teeth's mid length, and radians."""
    notes: tuple[str, ...] = ()


_ONE_CIRCLE = msg("The datum's points are one circle, so its centre is used, with the direction of the teeth.")
_MID_LAND = 0.9
"""The share of a tip's or root's width that is used. A point nearer to the edge may be a flank's."""
_CYLINDER_POINTS = 5
"""A cylinder has as many unknowns."""


def cylinder_axis(fit: TeethFit, datum: str, window: Window) -> DatumAxis:
    """The axis of the part's own major or minor cylinder."""
    contact, geometry = fit.contact, fit.contact.target.geometry
    region = Region.TIP if (datum == "major") != geometry.internal else Region.ROOT
    land = next((segment for segment in geometry.outline if segment.region == region), None)
    chosen = np.zeros(len(contact.local), bool)
    if land is not None:
        angle = np.arctan2(contact.foot[:, 1], contact.foot[:, 0]) - geometry.twist * contact.foot[:, 2]
        middle = 0 if region == Region.TIP else geometry.pitch / 2
        aside = np.abs((angle - middle + geometry.pitch / 2) % geometry.pitch - geometry.pitch / 2)
        chosen = contact.on(region) & (aside < _MID_LAND * (land.angles[1] - land.angles[0]))
        chosen &= (contact.foot[:, 2] >= window[0]) & (contact.foot[:, 2] <= window[1])
    if chosen.sum() < _CYLINDER_POINTS:
        raise PointsError(
            plural(
                "Only {count} point lies on the {datum} cylinder, too few for a datum. Measure it all round,"
                " or choose another datum.",
                "Only {count} points lie on the {datum} cylinder, too few for a datum. Measure it all round,"
                " or choose another datum.",
                int(chosen.sum()),
                datum=datum,
            )
        )
    points = fit.pose.world(contact.local[chosen])
    found = fit_axis(points, np.zeros(len(points), int), fit.pose)
    if not found.determined:
        raise PointsError(
            msg(
                "The points on the {datum} cylinder do not fix its axis. Measure it all round, or choose another datum.",
                datum=datum,
            )
        )
    return _datum_axis(fit, found)


_JOURNAL_SAMPLE = 50_000
"""Points of each file, to bound the time."""
_DIAMETER_STEP = 0.03
"""A gap in the radii of more than this share of the radius parts two diameters."""
_DIAMETER_POINTS, _ON_DIAMETERS = 3, 0.7
"""A diameter with fewer points is strays. With a smaller share of the points left, the files hold no cylinders."""
_OUT_OF_ROUND = 0.01
"""More scatter than this share of the least radius is another shape, not a cylinder's form error."""
_CLEAN = 0.95
"""Files with a larger share of their points on cylinders, and off the teeth, hold the datum alone."""


def seat_axis(fit: TeethFit, options: Measurement, scan: Array, clouds: Sequence[Array], bore: float) -> DatumAxis:
    """The axis of the bore or the journals: in the datum's own `clouds`, or else in the scan.

    `bore` is the part's nominal bore diameter, or 0.
    """
    target, datum = fit.contact.target, options.datum
    points, on_teeth = beside_teeth(target, clouds or [scan], fit.pose)
    cropped = bool(clouds) and on_teeth < 1 - _CLEAN
    if cropped and not options.datum_diameters:
        with suppress(MismatchError, PointsError):
            if (whole := _whole_files(fit, datum, clouds)).share > _CLEAN:
                return _datum_axis(fit, whole)
    seats = find_seats(target, points)
    if options.datum_diameters:
        chosen = _named(seats, datum, options.datum_diameters)
    elif cropped:
        chosen = likely(seats, datum) or seats
    else:
        chosen = likely(seats, datum, bore)
    if not chosen:
        if clouds and not seats:
            return _datum_axis(fit, _whole_files(fit, datum, clouds))
        raise PointsError(_none_found(datum, seats, bore))
    groups = np.repeat(np.arange(len(chosen)), [len(seat.points) for seat in chosen])
    found = fit_axis(fit.pose.world(np.concatenate([seat.points for seat in chosen])), groups, fit.pose)
    axis = _datum_axis(fit, _determined(found, datum))
    taken = plural(
        "The datum is the axis of {count} cylinder found in the points: {cylinders}.",
        "The datum is the common axis of {count} cylinders found in the points: {cylinders}.",
        len(chosen),
        cylinders=described(chosen),
    )
    axis = replace(axis, notes=(taken, *axis.notes))
    return axis if options.datum_diameters or datum == "bore" else _with_doubt(axis, chosen, fit)


def _named(seats: Sequence[Seat], datum: str, diameters: Sequence[float]) -> list[Seat]:
    chosen = []
    for diameter in diameters:
        own = of_diameter([seat for seat in seats if seat.datum == datum], diameter) or of_diameter(seats, diameter)
        if not own:
            missing = msg(
                "The points show no cylinder of ⌀ {diameter:g} mm about the teeth's axis. Check [measurement] "
                "datum_diameters.",
                diameter=diameter,
            )
            raise PointsError(joined(" ", [missing, *_shown(seats)]))
        chosen += own
    return [seat for seat in seats if seat in chosen]


def _shown(seats: Sequence[Seat]) -> list[str]:
    return [msg("They show these cylinders: {cylinders}.", cylinders=described(seats))] if seats else []


def _none_found(datum: str, seats: Sequence[Seat], bore: float) -> str:
    if datum != "bore":
        what = msg("The points show no journal or outer seat about the teeth's axis.")
    elif bore:
        what = msg("The points show no bore of ⌀ {diameter:g} mm about the teeth's axis.", diameter=bore)
    else:
        what = msg("The points show no bore about the teeth's axis.")
    if seats:
        remedy = msg("To take some of them, set [measurement] datum_diameters. Or choose another datum.")
    else:
        remedy = msg(
            "Measure at least two thirds of the way round the datum, name its points in [measurement] datum_files, "
            "or choose another datum."
        )
    return joined(" ", [what, *_shown(seats), remedy])


_COAXIAL, _COAXIAL_UNCERTAINTIES = 0.002, 4
"""Journals share an axis if none misses it by more than so many mm, plus so many of its standard uncertainties."""
_BEARING_SPAN = 1 / 3
"""Two journals may be the drawing's datum if they lie this share of the outermost ones' distance apart."""


def _with_doubt(axis: DatumAxis, seats: Sequence[Seat], fit: TeethFit) -> DatumAxis:
    """Where the journals do not share an axis, it matters which the drawing means, and the points cannot tell."""
    cylinders = [seat.cylinder for seat in seats]
    centres = axis.pose.local(fit.pose.world(np.array([[c.centre.real, c.centre.imag, c.middle] for c in cylinders])))
    misses, heights = centres[:, 0] + 1j * centres[:, 1], np.array([c.middle for c in cylinders])
    noise = np.array([c.scatter * math.sqrt(2 / len(c.rows)) for c in cylinders])
    if (np.abs(misses) <= _COAXIAL + _COAXIAL_UNCERTAINTIES * noise).all():
        return axis
    first, second = np.nonzero(heights[:, None] - heights > _BEARING_SPAN * np.ptp(heights))
    slopes = (misses[first] - misses[second]) / (heights[first] - heights[second])
    shifts = misses[first] + slopes * (fit.contact.target.geometry.length / 2 - heights[first])
    note = msg(
        "These cylinders miss their common axis by up to {miss:.0f} µm, which adds to the uncertainty. Name the "
        "drawing's datum in [measurement] datum_diameters.",
        miss=np.abs(misses).max() / UM,
    )
    # The farthest of the axes that a pair would give is taken as two standard uncertainties.
    place, slope = (float(np.abs(values).max(initial=0)) / 2 for values in (shifts, slopes))
    uncertainty = math.hypot(axis.uncertainty[0], place), math.hypot(axis.uncertainty[1], slope)
    return replace(axis, uncertainty=uncertainty, notes=(*axis.notes, note))


def _whole_files(fit: TeethFit, datum: str, clouds: Sequence[Array]) -> AxisFit:
    """The common axis of separately measured cylinders. A file may hold several diameters."""
    clouds = [sample(cloud, _JOURNAL_SAMPLE) for cloud in clouds]
    points = np.concatenate(clouds)
    groups = np.concatenate([np.full(len(cloud), number) for number, cloud in enumerate(clouds)])
    local = fit.pose.local(points)
    radius = np.hypot(local[:, 0], local[:, 1])
    order = np.lexsort((radius, groups))
    steps = (np.diff(groups[order]) > 0) | (np.diff(radius[order]) > _DIAMETER_STEP * radius[order][1:])
    groups[order] = np.concatenate([[0], np.cumsum(steps)])
    kept = np.bincount(groups)[groups] >= _DIAMETER_POINTS
    if kept.mean() < _ON_DIAMETERS:
        raise _not_round(datum)
    found = fit_axis(points[kept], np.unique(groups[kept], return_inverse=True)[1], fit.pose)
    if found.scatter > _OUT_OF_ROUND * found.radii.min():
        raise _not_round(datum)
    return _determined(replace(found, share=found.share * float(kept.mean())), datum)


def _determined(found: AxisFit, datum: str) -> AxisFit:
    if not found.determined:
        raise PointsError(
            msg(
                "The points on the {datum} do not fix its axis. Measure it all round, or choose another datum.",
                datum=datum,
            )
        )
    return found


def _not_round(datum: str) -> MismatchError:
    return MismatchError(
        msg(
            "The points of the {datum} are no cylinders about the teeth's axis. Each file must hold only "
            "points on them, in the same coordinates and units as the teeth.",
            datum=datum,
        )
    )


def _datum_axis(fit: TeethFit, found: AxisFit) -> DatumAxis:
    middle = fit.pose.world(np.array([0, 0, fit.contact.target.geometry.length / 2]))
    return DatumAxis(found.pose, found.uncertainty(middle), (_ONE_CIRCLE,) if found.tilt_held else ())


def axis_offsets(teeth: Pose, datum: Pose, length: float) -> tuple[float, float]:
    """The teeth's axis against the datum's: the distance at mid length in mm, and the angle in radians."""
    middle = datum.local(teeth.world(np.array([0, 0, length / 2])))
    return math.hypot(middle[0], middle[1]), math.asin(
        min(float(np.linalg.norm(np.cross(teeth.axes[2], datum.axes[2]))), 1)
    )
