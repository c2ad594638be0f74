"""Gears and involute splines, evaluated from a gear checker's traces and pitch tables."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.errors import JobError, MismatchError, PointsError
from flankmap.core.fitting.filter import gaussian
from flankmap.core.inspection import involute
from flankmap.core.inspection.checker_header import add_limit_notes, relief_note, with_header_limits, with_header_ranges
from flankmap.core.inspection.design_lines import design_line
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.gaps import drop_absent
from flankmap.core.inspection.pitch import gear_pitch_rows, runout_rows
from flankmap.core.inspection.ranges import Ranges, ranges
from flankmap.core.inspection.traces import Trace, covers
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.points.readings import Readings, RecordedTrace
from flankmap.core.results.characteristic import FLANK_NAMES, FLANKS, row
from flankmap.core.results.deviations import Deviations

_KINDS = {"profile": msg("profile"), "helix": msg("helix")}
_UNCOVERED = {
    "profile": msg("the trace does not cover the profile range"),
    "helix": msg("the trace does not cover the helix range"),
}
_CLOSURE, _CLOSURE_PER_TOOTH = 0.5, 0.05
"""µm by which a table's single pitch deviations may miss a sum of 0, for being rounded to 0.1 µm."""


def with_header(job: Job, readings: Sequence[Readings]) -> Job:
    """The machine's own ranges and limits, where the job names none."""
    return with_header_limits(with_header_ranges(job, readings), readings)


def evaluate_readings(findings: Findings, job: Job, readings: Sequence[Readings]) -> Deviations:
    """Adds the characteristics, and returns the traces as points on the part, each about its own mean."""
    geometry, options = job.part.geometry, job.evaluation
    if geometry.involute is None:
        raise JobError(
            msg("On a straight-sided spline, each reading needs its tooth, flank, diameter and z. Add the columns.")
        )
    if any(entry.roll for entry in readings):
        raise JobError(msg("This is a roll tester's trace. Give it to the roll test."))
    where = ranges(job)
    # The checker has filtered its traces already.
    where = replace(
        where,
        profile=replace(where.profile, cutoff=options.profile_cutoff or 0),
        helix=replace(where.helix, cutoff=options.helix_cutoff or 0),
    )
    findings.settings |= where.settings()
    traces = involute.Traces()
    for recorded in (trace for entry in readings for trace in entry.traces):
        kind, flank = "helix" if recorded.along == "z" else "profile", (recorded.tooth, recorded.flank)
        _check_tooth(recorded.tooth, geometry, recorded.flank)
        found, span = (traces.helix, where.helix) if kind == "helix" else (traces.profile, where.profile)
        if flank in found:
            raise PointsError(
                msg(
                    "There are two {kind} traces of tooth {tooth}, {flank} flank. Keep one of them.",
                    kind=_KINDS[kind],
                    tooth=flank[0],
                    flank=FLANK_NAMES[flank[1]],
                )
            )
        x, y = _positions(recorded, where)
        if covers(x, span):
            y = y - design_line(geometry, where, kind, recorded.flank, x)
            found[flank] = Trace(*gaussian(x, y, span.cutoff), recorded=True)
        else:
            traces.reasons[kind, flank] = _UNCOVERED[kind]
            traces.begun.add((kind, flank))
    involute.add_traces(findings, traces, geometry, where)
    _add_tables(findings, readings, geometry, where)
    add_limit_notes(findings, job, readings, where)
    for entry in (entry for entry in readings if entry.tip_relief):
        profiles = (_positions(trace, where) for trace in entry.traces if trace.along != "z")
        findings.notes.append(relief_note(entry.tip_relief, profiles, where))
    drop_absent(findings, geometry)
    if geometry.gaps:
        findings.unchecked.append(msg("the gaps in the teeth"))
    if all(entry.value is None for entry in findings.rows):
        raise MismatchError(
            msg("No trace covers this part's evaluation range. Check the part, the positions and [evaluation].")
        )
    findings.rows += [
        row(id, None, msg("traces and pitch tables give no size")) for id in ("thickness", "over_pins", "span")
    ]
    return _as_points(traces, geometry, where)


def _check_tooth(tooth: int, geometry: Geometry, flank: str | None = None) -> None:
    if not 1 <= tooth <= geometry.teeth:
        raise MismatchError(
            msg(
                "The readings name tooth {tooth}, and the part has teeth 1 to {teeth}. Check the part.",
                tooth=tooth,
                teeth=geometry.teeth,
            )
        )
    if flank is not None and not geometry.gaps.side(involute.side_of(flank, geometry))[tooth - 1]:
        raise MismatchError(
            msg(
                "The readings name the {flank} flank of tooth {tooth}, where the part has a gap. Number the teeth as "
                "missing_teeth and blocked_spaces do.",
                flank=FLANK_NAMES[flank],
                tooth=tooth,
            )
        )


def _positions(recorded: RecordedTrace, where: Ranges) -> tuple[Array, Array]:
    x, y = np.array(recorded.positions), np.array(recorded.values, float)
    if recorded.along in ("diameter", "even roll"):
        x = np.sqrt(np.maximum(x * x / 4 - where.teeth.base_radius**2, 0))
    if len(x) != len(y):
        x = np.linspace(x[0], x[-1], len(y))
    known = ~np.isnan(y)
    return x[known] * (1 if recorded.along == "z" else where.teeth.sense), y[known]


def _add_tables(findings: Findings, readings: Sequence[Readings], geometry: Geometry, where: Ranges) -> None:
    columns = {name: np.full(geometry.teeth, np.nan) for name in ("fp_left", "fp_right", "runout")}
    for name, table in (item for entry in readings for item in entry.tables.items()):
        _check_tooth(max(table), geometry)
        _check_tooth(min(table), geometry)
        for tooth in table if name != "runout" else ():
            _check_tooth(tooth, geometry, name.removeprefix("fp_"))
        columns[name][np.array(list(table)) - 1] = list(table.values())
    positions = {}
    for flank in FLANKS:
        single = columns[f"fp_{flank}"]
        count = int(np.isfinite(single).sum())
        reason = (
            msg("the pitch table has {count} of the {teeth} teeth", count=count, teeth=geometry.teeth)
            if count
            else msg("there is no pitch table")
        )
        if abs(single.sum()) > _CLOSURE + _CLOSURE_PER_TOOTH * geometry.teeth:
            raise PointsError(
                msg(
                    "The single pitch deviations of the {flank} flanks add up to {total:.1f} µm, not to 0. The "
                    "table must hold single deviations, not cumulative ones or raw readings.",
                    flank=FLANK_NAMES[flank],
                    total=single.sum(),
                )
            )
        there = geometry.gaps.side(involute.side_of(flank, geometry))
        positions[flank] = _summed(single, there)
        findings.rows += gear_pitch_rows(
            single, positions[flank], flank, reason, where.sector, where.old_edition, there
        )
    radial = columns["runout"]
    if np.isnan(radial).all():
        scale = where.teeth.base_radius / where.measurement_radius
        spots = {flank: -involute.side_of(flank, geometry) * positions[flank] * scale for flank in FLANKS}
        excess = involute.space_sums(spots, geometry) * UM * involute.thickness_per_deviation(where)
        radial = where.pins.centre_radius(where.teeth.thickness + excess) / UM
    findings.rows += runout_rows(
        radial, msg("it needs a runout or both pitch values for every tooth"), geometry.gaps.whole_spaces
    )


def _summed(single: Array, there: Array) -> Array:
    """Positions from single pitches. After a gap they start anew, unless the table has the pitch across it."""
    starts = np.flatnonzero(there & ~np.roll(there, 1))
    if not len(starts):
        return np.cumsum(single)
    first = int(starts[np.isnan(single[starts]).argmax()])
    steps = np.roll(np.where(there, single, 0), -first)
    steps[0] = 0
    return np.where(there, np.roll(np.cumsum(steps), first), np.nan)


def points_on_flank(geometry: Geometry, tooth: int | Array, flank: str, roll: Array, z: Array) -> Array:
    spot = geometry.involute_point(roll, z)
    spot = spot if involute.side_of(flank, geometry) > 0 else spot.conj()
    spot = spot * np.exp(1j * (geometry.twist * z - (tooth - 1) * geometry.pitch))
    return np.column_stack([spot.real, spot.imag, z])


def _as_points(traces: involute.Traces, geometry: Geometry, where: Ranges) -> Deviations:
    columns: list[tuple[Array, ...]] = [(np.empty((0, 3)), np.empty(0), np.empty(0, np.uint8), np.empty(0, np.uint16))]
    for found, span in ((traces.profile, where.profile), (traces.helix, where.helix)):
        for (tooth, flank), trace in found.items():
            shown = trace.over(span)
            across = np.full(len(shown.x), span.across)
            u, z = (shown.x, across) if span is where.profile else (across, shown.x)
            places = points_on_flank(geometry, tooth, flank, np.abs(u), z)
            normal = (shown.y - shown.y.mean()) * math.cos(where.teeth.base_helix_angle)
            region = np.full(len(z), Region[flank.upper()], np.uint8)
            columns.append((places, normal, region, np.full(len(z), tooth, np.uint16)))
    points, deviation, region, teeth = (np.concatenate(column) for column in zip(*columns, strict=True))
    return Deviations(points, deviation, region, teeth, np.ones(len(points), bool))
