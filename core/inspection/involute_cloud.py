"""Gears and involute splines, evaluated from points."""

import math
from collections.abc import Callable, Mapping
from functools import cache

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.fitting.robust import densest, median
from flankmap.core.inspection import involute
from flankmap.core.inspection.design_fit import topography_rows
from flankmap.core.inspection.draws import COVERAGE_FACTOR, normal, possible
from flankmap.core.inspection.findings import Findings, Flank
from flankmap.core.inspection.flank_traces import FlankPoints, Study, section_height, side_spots, study_flanks
from flankmap.core.inspection.involute import Traces
from flankmap.core.inspection.pitch import gear_pitch_rows, missing_teeth
from flankmap.core.inspection.ranges import Ranges
from flankmap.core.inspection.real_surface import RealSurface
from flankmap.core.inspection.sheets import Unrolling, flank_name
from flankmap.core.inspection.traced import Traced
from flankmap.core.languages.message import msg, plural
from flankmap.core.parts.geometry import Geometry
from flankmap.core.results.characteristic import FLANK_NAMES, FLANKS, row

_BEGUN_POINTS, _BEGUN_SHARE = 20, 0.15
"""So many points over so much of its range are a trace that was begun, and not another one's crossing."""
_LEAST_STRAY = 0.003
"""Of the tooth depth: nearer the others than a third of this, no point is left out of a flank's smooth model."""
_LINE, _STRAIGHTER = 0.003, 1.2
"""Of the profile's range: the width of a probed line. And how many times the points it must gain."""
_SAME_PLACE = 0.0025
"""Of the profile's range: a filtered trace hardly changes over so short a way."""
_KINDS = ("profile", "helix")

Spots = dict[str, Array]
"""For the left and the right flanks: a value for each tooth, or draws of them."""


def evaluate_involute(findings: Findings, unrolling: Unrolling, real: RealSurface | None) -> None:
    """A predicted gear has no `real` surface, as its points need no sorting out."""
    geometry, where = unrolling.geometry, unrolling.where
    assert where is not None
    studies = study_flanks(
        _flank_points(unrolling, real, where),
        where,
        _LEAST_STRAY * geometry.depth / UM,
        unrolling.measured and real is not None and real.flanks.scanned,
    )
    traces = _traces(studies, where)
    shift, tilt = (spread / UM for spread in unrolling.alignment.datum_uncertainty)
    findings.settings |= where.settings()
    _note_shortened(findings, traces, where)
    _describe(findings, [(axis, own) for s in studies.values() for axis, own in enumerate(s.traced) if own], where)
    involute.add_traces(findings, traces, geometry, where, tilt)
    reason: str
    for flank in ((tooth, name) for name in FLANKS for tooth in range(1, geometry.teeth + 1)):
        twist, error = studies[flank].topography.twist if flank in studies else (math.nan, math.nan)
        reason = msg("this flank was not traced towards its corners")
        findings.rows.append(row("twist", twist, reason, *flank, COVERAGE_FACTOR * error))
        if math.isnan(twist):
            findings.untraced.add(("twist", *flank))

    if unrolling.measured:
        findings.rows += topography_rows(geometry, where, unrolling.found)
    height = section_height(studies, where)

    def spots_at(positions: Spots) -> Spots:
        """For each side, at a position of each tooth's own."""
        sides = {
            name: possible(*side_spots(studies, name, positions[name], height, where), n)
            for n, name in enumerate(FLANKS)
        }
        count = min(map(len, sides.values()))
        return {
            name: own[:count] + shift * _datum_shifts(geometry, name, positions[name], count)
            for name, own in sides.items()
        }

    @cache
    def spots(position: float) -> Spots:
        return spots_at(dict.fromkeys(FLANKS, np.full(geometry.teeth, position)))

    on_circle = spots(where.helix.across)
    for name, values in on_circle.items():
        position = involute.pitch_positions(values, name, geometry, where)
        there = geometry.gaps.side(involute.side_of(name, geometry))
        reason = missing_teeth(
            values[0], msg("near the measurement circle on the {side} flank", side=FLANK_NAMES[name]), there
        )
        findings.rows += gear_pitch_rows(
            position - np.roll(position, 1, 1), position, name, reason, where.sector, where.old_edition, there
        )

    def spots_or_circle(position: float) -> Spots:
        """Points probed on the measurement circle alone serve every gauge, as they do on a gear checker."""
        there = spots(position) if where.profile.start <= position <= where.profile.end else on_circle
        return max(there, on_circle, key=lambda values: sum(np.isfinite(side[0]).sum() for side in values.values()))

    at_pins = spots_or_circle(geometry.sense * where.pins.contact_roll)
    if unrolling.measured and at_pins is not on_circle:
        at_pins = _where_pins_touch(at_pins, spots_at, geometry, where)
    involute.add_pins(findings, at_pins, geometry, where)
    involute.add_thickness(findings, spots_or_circle(where.position(where.teeth.reference_radius)), geometry, where)
    involute.add_span(findings, spots_or_circle(where.span.contact_roll), geometry, where)
    involute.add_waviness(findings, traces, geometry, where)


def _where_pins_touch(nominal: Spots, spots_at: Callable[[Spots], Spots], geometry: Geometry, where: Ranges) -> Spots:
    """Between thin teeth a pin sinks, and touches the profiles in another place. They are read there, if all can be."""
    positions, planned = involute.pin_contacts(nominal, geometry, where), geometry.sense * where.pins.contact_roll
    if all(np.abs(own - planned).max() <= _SAME_PLACE * where.profile.length for own in positions.values()):
        return nominal
    moved = spots_at(positions)
    alike = all(np.array_equal(np.isnan(moved[name]), np.isnan(nominal[name])) for name in FLANKS)
    return moved if alike else nominal


def _flank_points(unrolling: Unrolling, real: RealSurface | None, where: Ranges) -> dict[Flank, FlankPoints]:
    cosine, points = math.cos(where.teeth.base_helix_angle), {}
    faces = real.flanks if real is not None and unrolling.measured else None
    each = unrolling.flank_points() if real is None or faces is None else map(real.trace_points, range(len(faces.each)))
    gain, shares = 1.0, None
    if faces and (patchy := faces.patchy):
        profile, helix = (own / patchy.of_faces for own in patchy.of_traces)
        gain, shares = patchy.of_faces / patchy.effective, (profile, helix)
    for number, own in enumerate(each):
        if own is not None and (near := np.abs(own.deviation) <= unrolling.target.limit / UM).any():
            s, z, deviation = own.take(near)
            flank, face = (number // 2 + 1, flank_name(number, unrolling.geometry)), faces and faces.each[number]
            scatter = gain * face.scatter / cosine if faces and face and faces.scatter_known else None
            position = unrolling.flank_sheet.position(s)
            if faces and not faces.scanned:
                position = _straighter(position, (deviation - median(deviation)) * (cosine * UM), where.profile.length)
            points[flank] = FlankPoints(position, z, deviation / cosine, scatter, bool(face and face.calm), shares)
    return points


def _straighter(position: Array, lift: Array, length: float) -> Array:
    """A helix that is probed at one radius has feet that move along the profile as its points rise and fall.

    It would pass for a band of a scan. So the points count at their own radii, if that puts more of them on one line.
    """
    of_feet, of_radii = (densest(own, _LINE * length)[1] for own in (position, position + lift))
    return position + lift if of_radii > _STRAIGHTER * of_feet + 2 else position


def _datum_shifts(geometry: Geometry, name: str, position: Array, count: int) -> Array:
    """Draws of what a datum that is off by one standard error in each direction does to the flanks of one side."""
    assert geometry.involute is not None
    side = involute.side_of(name, geometry)
    turn = -side * position / geometry.involute.base_radius - geometry.pitch * np.arange(geometry.teeth)
    offsets = normal(count, 2, len(FLANKS)) * (np.arange(count) > 0)[:, None]
    return np.asarray(side * offsets @ np.array([-np.sin(turn), np.cos(turn)]))


def _traces(studies: Mapping[Flank, Study], where: Ranges) -> Traces:
    traces = Traces()
    for flank, study in studies.items():
        for axis, (kind, span) in enumerate(zip(_KINDS, (where.profile, where.helix), strict=True)):
            if (own := study.traced[axis]) is not None:
                (traces.helix if axis else traces.profile)[flank] = own.trace
                if own.scatter is not None:
                    traces.noise[kind, flank] = own.ripple, own.scatter / math.sqrt(max(own.points, 1))
                if study.topography.ranges[axis] is not span:
                    traces.shortened[kind, flank] = study.topography.ranges[axis]
                continue
            along = study.topography.coordinates[axis]
            reason = _uncovered(kind, len(along))
            if len(along) >= _BEGUN_POINTS and np.ptp(np.quantile(along, [0.1, 0.9])) > _BEGUN_SHARE * span.length:
                traces.begun.add((kind, flank))
            else:
                reason = msg("this flank was not traced: {reason}", reason=reason)
            traces.reasons[kind, flank] = reason
            if (rate := study.topography.rate(axis)) is not None:
                traces.rates[kind, flank] = rate
    return traces


def _uncovered(kind: str, count: int) -> str:
    if kind == "profile":
        return plural(
            "its {count} point does not cover the profile range",
            "its {count} points do not cover the profile range",
            count,
        )
    return plural(
        "its {count} point does not cover the helix range", "its {count} points do not cover the helix range", count
    )


def _note_shortened(findings: Findings, traces: Traces, where: Ranges) -> None:
    """Say what to set where most profiles stop short at the same end."""
    spans = [traces.shortened.get(("profile", flank), where.profile) for flank in traces.profile]
    if not spans:
        return
    start, end = (median(values) for values in zip(*((span.start, span.end) for span in spans), strict=True))
    if start > where.profile.start:
        findings.notes.append(
            msg(
                "The points stop at ⌀ {reached:.3f} mm, short of the profile control diameter, {wanted:.3f} mm. "
                "The profiles have values for the part that was seen. "
                "If the drawing asks for no more, set profile_control_diameter.",
                reached=where.diameter(start),
                wanted=where.diameter(where.profile.start),
            )
        )
    if end < where.profile.end:
        findings.notes.append(
            msg(
                "The flanks end at ⌀ {reached:.3f} mm, short of the profile range, which ends at {wanted:.3f} mm. If the "
                "drawing allows such tips, set tip_form_diameter, or type the limits of the tip diameter.",
                reached=where.diameter(end),
                wanted=where.diameter(where.profile.end),
            )
        )


def _describe(findings: Findings, traced: list[tuple[int, Traced]], where: Ranges) -> None:
    for axis, kind in enumerate((msg("Profile"), msg("Helix"))):
        results = [result for number, result in traced if number == axis]
        if not results:
            continue
        points, width = (median(values) for values in zip(*((r.points, r.width) for r in results), strict=True))
        span = (where.profile, where.helix)[axis]
        findings.settings[kind] += msg("; about {points:.0f} points a trace", points=points)
        if width > 0.01:
            findings.settings[kind] += msg(", in a band {width:.2g} mm wide", width=width)
        wanted = 150 if axis == 0 or not span.cutoff else math.ceil(5 * span.slope_length / span.cutoff)
        if points < 0.9 * wanted:
            findings.notes.append(
                msg(
                    "{kind} traces have about {points:.0f} points where ISO 1328-1 asks for {wanted}, so they may"
                    " miss short waves.",
                    kind=kind,
                    points=points,
                    wanted=wanted,
                )
            )
