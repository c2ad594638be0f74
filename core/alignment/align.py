"""The part's frame in the file's coordinates."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flankmap.core.alignment.axial import Ends, axial_rise, find_end_faces
from flankmap.core.alignment.cautions import ambiguities, weaknesses
from flankmap.core.alignment.contact import Target
from flankmap.core.alignment.datum import DatumAxis, axis_offsets, cylinder_axis, seat_axis
from flankmap.core.alignment.focus import focused
from flankmap.core.alignment.form import check_form
from flankmap.core.alignment.locate import MATCH_SAMPLE, Match, locate, locate_about_file_axis, match_at
from flankmap.core.alignment.mismatch import SPREAD_SAMPLE, confirmed
from flankmap.core.alignment.numbering import fitting_gaps
from flankmap.core.alignment.one_circle import likelier_reading
from flankmap.core.alignment.orientation import file_turn_kept, numbered, upright
from flankmap.core.alignment.polish import polish
from flankmap.core.alignment.teeth_fit import TeethFit, Window, fit_teeth
from flankmap.core.base.arrays import Array, sample
from flankmap.core.base.bundles import dataclass
from flankmap.core.base.errors import MismatchError, PointsError
from flankmap.core.base.progress import checkpoint
from flankmap.core.fitting.pose import Pose
from flankmap.core.fitting.robust import median, principal_axes
from flankmap.core.job.measurement import Measurement
from flankmap.core.languages.message import msg, plural
from flankmap.core.parts.geometry import Geometry
from flankmap.core.points.cloud import UNITS


@dataclass(frozen=True)
class Alignment:
    """Where the part lies, and how that was found."""

    pose: Pose
    datum: str
    ends: Ends = Ends()
    eccentricity: float | None = None
    """mm from the datum's axis to the teeth's own, at mid length; None where that is not known."""
    axis_uncertainty: float = 0.0
    notes: tuple[str, ...] = ()
    datum_uncertainty: tuple[float, float] = (0.0, 0.0)
    """The standard uncertainty that scatter leaves in the axis of a datum other than the teeth or the file's, in its
    worst direction: mm at the teeth's mid length, and radians."""
    swappable: bool = False
    """The points fit as well with teeth and spaces swapped."""


_SAMPLE = 30_000
"""Points that are fitted step by step. All the others join in one last step."""
_LARGE_SCAN, _ROUGH_SAMPLE = 60_000, 10_000
"""In a larger scan that last step outweighs the sample, which may then be smaller and be fitted roughly."""


def align(
    target: Target,
    points: Array,
    options: Measurement,
    datum_points: Sequence[Array] = (),
    units: str = "mm",
    bore: float = 0.0,
) -> Alignment:
    """Align points in mm. `units` are the file's: those of a point that marks tooth 1. `bore` is the nominal diameter."""
    if options.datum == "none":
        return _as_placed(target, focused(target, points, Pose.identity()), units)
    checkpoint(msg("Finding the teeth"))
    scan = points
    points, match, own_axis = _found(target, scan, options.datum == "file", units)
    # The fit to the teeth ends on all the points; another datum, or a crowning's crest, rests on the sample.
    rough = options.datum == "teeth" and len(points) > _LARGE_SCAN
    few = sample(points, _ROUGH_SAMPLE if rough and not target.geometry.curved_along else _SAMPLE)
    pose = fitting_gaps(target, few, upright(match.fit.pose, options), options.up in ("auto", "reversed"))[0]
    fit, ends, window, notes = _placed_along_axis(target, few, pose, not own_axis, rough)
    mark = None if isinstance(options.first_tooth, int) else np.array(options.first_tooth) * UNITS[units]
    fit, swappable = likelier_reading(fit, few, window, mark)
    teeth_pose, datum = fit.pose, options.datum
    axis = DatumAxis(Pose.identity())
    if datum == "teeth":
        notes += weaknesses(fit)
    else:
        if datum in ("major", "minor"):
            axis = cylinder_axis(fit, datum, window)
        elif datum != "file":
            axis = seat_axis(fit, options, scan, datum_points, bore)
        notes += axis.notes
        fit = _about_datum(target, few, fit, axis.pose, datum, window)
    notes += ambiguities(fit, swappable)
    if len(points) > len(few):
        fit = polish(points, fit, window, keep_axis=datum != "teeth")
    pose = numbered(target.geometry, fit.pose, options.first_tooth, UNITS[units])
    chosen, (pose, unsure) = pose, fitting_gaps(target, few, pose)
    notes += unsure
    if options.first_tooth != 1 and not np.allclose(pose.axes, chosen.axes):
        notes.append(msg("The gap in the teeth fixes their numbers, so first_tooth is not followed."))
    if datum == "file":
        pose = file_turn_kept(pose, fit.turn_uncertainty)
    known = own_axis and datum != "teeth"
    eccentricity = axis_offsets(teeth_pose, pose, target.geometry.length)[0] if known else None
    return Alignment(pose, datum, ends, eccentricity, fit.axis_uncertainty, tuple(notes), axis.uncertainty, swappable)


_MOSTLY_TEETH = 0.5
"""Points too few for an axis of their own are taken about the file's if more than this share of them fits there."""
_POSE_POINTS, _ON_A_LINE = 4, 1e-9
"""No pose is sought for fewer points, or for points that spread less across their line, in mm."""


def _found(target: Target, points: Array, on_file_axis: bool, units: str) -> tuple[Array, Match, bool]:
    """The points to align, the teeth in them, and whether they suffice to give the teeth an axis of their own."""
    if on_file_axis and (match := locate_about_file_axis(target, points)) is not None:
        free = match_at(target, sample(points, MATCH_SAMPLE), match.fit.pose)
        if free is not None and free.plausible and free.enough and not free.fit.undetermined:
            return *_confirmed(target, points, free, units), True
        if match.plausible and match.explained > _MOSTLY_TEETH:
            check_form(match)
            return points, match, False
    if len(points) < _POSE_POINTS or principal_axes(sample(points, SPREAD_SAMPLE))[1][1] < _ON_A_LINE:
        raise PointsError(
            plural(
                "{count} point is too few to fix a position. Measure more of the teeth.",
                "The {count} points are too few, or lie on one line, so they fix no position. Measure more of"
                " the teeth.",
                len(points),
            )
        )
    return *_confirmed(target, points, locate(target, points), units), True


def _confirmed(target: Target, points: Array, match: Match | None, units: str) -> tuple[Array, Match]:
    """Teeth that other surfaces swamp are judged once most of those are left out."""
    if match is not None and match.plausible and match.enough:
        near = focused(target, points, match.fit.pose)
        again = None if near is points else match_at(target, sample(near, MATCH_SAMPLE), match.fit.pose)
        if again is not None and again.plausible and again.enough:
            # What was left out may be other teeth, so it still counts against the match.
            return near, confirmed(target, points, replace(again, explained=match.explained), units)
    return points, confirmed(target, points, match, units)


def _refitted(
    target: Target, points: Array, pose: Pose, window: Window | None, keep_axis: bool, rough: bool = False
) -> TeethFit:
    fit = fit_teeth(target, points, pose, window, keep_axis, rough)
    if fit is None:
        raise MismatchError(
            msg("No points lie on the flanks within the part's length. Check [part] length and the datum.")
        )
    return fit


_HEIGHT_SAMPLE, _ROUGH_HEIGHT_SAMPLE = 5000, 1000
"""Points whose median height gives the first place along the axis."""


def _placed_along_axis(
    target: Target, points: Array, pose: Pose, keep_axis: bool, rough: bool
) -> tuple[TeethFit, Ends, Window, list[str]]:
    geometry = target.geometry
    # Crowning is a parabola, so it must be about in place before the flanks can be fitted finely.
    contact = target.contact(
        points[: _ROUGH_HEIGHT_SAMPLE if rough and not geometry.curved_along else _HEIGHT_SAMPLE], pose
    )
    heights = contact.local[contact.on_mid_flank, 2]
    rise = geometry.length / 2 - (median(heights) if len(heights) else 0)
    fit = _refitted(target, points, pose.screwed(rise, geometry.twist * rise), None, keep_axis, rough)
    for _ in range(2 if geometry.curved_along else 1):
        ends = find_end_faces(fit)
        rise, notes = axial_rise(fit, ends, _file_rise(fit.pose, geometry))
        ends = ends.raised(rise)
        window = ends.window(target, fit)
        pose = fit.pose.screwed(rise, geometry.twist * rise)
        first = None if geometry.curved_along or geometry.design is not None else fit.contact.screwed(rise)
        fit = fit_teeth(target, points, pose, window, keep_axis, rough, first) or _refitted(
            target, points, pose, None, keep_axis
        )
    return fit, ends, window, notes


_STANDING = math.radians(2)
"""A part stands on the file's z axis if it leans less than this, and lies within a tooth depth of it."""


def _file_rise(pose: Pose, geometry: Geometry) -> float | None:
    """The rise that puts z = 0 on the file's, if the part stands on the file's z axis."""
    middle = pose.world(np.array([0, 0, geometry.length / 2]))
    if pose.axes[2, 2] < math.cos(_STANDING) or math.hypot(middle[0], middle[1]) > geometry.depth:
        return None
    return float(pose.origin[2] / pose.axes[2, 2])


_AXIS_UNCERTAINTIES = 3
"""A datum may miss the teeth's axis by the limit for points, and by so many of that axis's standard uncertainties."""
_MOST_DATUM_ANGLE = 0.05
"""In radians, about 3°. It refuses a slanted datum where the teeth are too short for the slant to show as a
distance."""
_AT_FILE_ZERO = 1e-3
"""In tooth depths. Teeth that start so near to the file's z = 0, beyond what their tilt explains, start on it."""


def _about_datum(target: Target, points: Array, fit: TeethFit, axis: Pose, datum: str, window: Window) -> TeethFit:
    geometry = target.geometry
    distance, angle = axis_offsets(fit.pose, axis, geometry.length)
    allowed = target.limit + _AXIS_UNCERTAINTIES * fit.axis_uncertainty
    if distance + angle * geometry.length / 2 > allowed or angle > _MOST_DATUM_ANGLE:
        raise MismatchError(_other_axis(datum, distance, math.degrees(angle)))
    # Turn about the middle of the teeth, so that they keep their height.
    pose = (
        fit.pose.screwed(-geometry.length / 2, 0).with_axis(axis.origin, axis.axes[2]).screwed(geometry.length / 2, 0)
    )
    if datum == "file" and abs(pose.origin[2]) < _AT_FILE_ZERO * geometry.depth + angle * geometry.radii[1]:
        pose = pose.screwed(float(pose.origin[2] * pose.axes[2, 2]), 0)
    return replace(_refitted(target, points, pose, window, keep_axis=True), planar=fit.planar)


def _other_axis(datum: str, distance: float, angle: float) -> str:
    if datum == "file":
        return msg(
            "The file's z axis is not the axis of the teeth: it lies {distance:.3g} mm from it, at {angle:.3g}°. "
            'Set [measurement] datum = "teeth", or check the datum.',
            distance=distance,
            angle=angle,
        )
    return msg(
        'The axis of the datum "{datum}" is not the axis of the teeth: it lies {distance:.3g} mm from it, at '
        '{angle:.3g}°. Set [measurement] datum = "teeth", or check the datum.',
        datum=datum,
        distance=distance,
        angle=angle,
    )


_IN_PLACE = 0.4
"""Points lie on the part as they are if more than this share of those in the teeth's ring is near the surface."""
_TURNED = 0.5
"""Of the limit for points. Teeth that must turn farther to fit are not in place."""


def _as_placed(target: Target, points: Array, units: str) -> Alignment:
    few = sample(points, _SAMPLE)
    contact = target.contact(few, Pose.identity())
    geometry = target.geometry
    within = np.abs(contact.foot[:, 2] - geometry.length / 2) <= geometry.length / 2 + target.end_margin
    in_ring = np.abs(contact.radius - geometry.mean_radius) < geometry.depth + target.probe_radius
    match = match_at(target, few[:MATCH_SAMPLE], Pose.identity(), keep_axis=True)
    moved = match is not None and abs(match.fit.pose.axes[0, 1]) * geometry.mean_radius > _TURNED * target.limit
    in_place = (contact.near & within).sum() > _IN_PLACE * (in_ring & within).sum()
    if not in_place or moved or (match and not match.plausible):
        _confirmed(target, points, locate(target, points), units)
        raise MismatchError(
            msg('The points are the part\'s, but do not lie on it as they are. Choose a datum other than "none".')
        )
    if match is None:
        return Alignment(Pose.identity(), "none")
    check_form(match)
    return Alignment(Pose.identity(), "none", find_end_faces(match.fit))
