"""The double-flank roll test, of a surface or of a tester's own trace."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.errors import PointsError
from flankmap.core.fitting.robust import centre_and_scatter
from flankmap.core.inspection.verdicts import judged
from flankmap.core.job.job import Job
from flankmap.core.job.mating import Rule
from flankmap.core.languages.message import capitalised, joined, msg
from flankmap.core.mating.mesh import STEPS, Mesh, Rolled, mesh_of, roll
from flankmap.core.mating.reservations import held_back, roll_doubts, roll_unchecked
from flankmap.core.mating.roll_limits import angles, drawing_limits, rules
from flankmap.core.mating.surfaces import RealPart, as_deviations
from flankmap.core.mating.traces import HARMONICS, amplitudes, ranges_within
from flankmap.core.points.cloud import UNITS, Cloud
from flankmap.core.results.characteristic import Characteristic, row
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.inspection import Inspection, Source
from flankmap.core.results.prediction import Prediction
from flankmap.core.results.result import Curve
from flankmap.core.results.roll import RULE_NAMES, SPECTRUM, TRACE, Rolling, RollTest, Ruling

_IDS = ("Fi_radial", "fi_radial", "Fr_radial", "Ea_upper", "Ea_lower")
_LEAST_NICK, _NICK_SCATTERS = 3.0, 6
"""A peak is a nick once it reaches both this many µm and that many standard deviations of the trace's ripple."""
_READINGS_A_PITCH = 4
"""A sparser trace is refused."""
_MOST_SWING = 0.5
"""Of the module; distances that vary by more are in another unit than the one stated."""


def is_trace(cloud: Cloud) -> bool:
    """A tester's record, or two bare columns whose first only rises."""
    if cloud.readings is not None:
        return bool(cloud.readings.roll)
    return not cloud.points[:, 2].any() and bool((np.diff(cloud.points[:, 0]) > 0).all())


def roll_surface(job: Job, measured: Inspection | None) -> RollTest:
    part = RealPart(job, measured)
    mesh = mesh_of(part, job.master)
    rolled, notes = roll(part, mesh, job.master), part.damage()
    damaged = bool(notes)
    if measured is None:
        notes.append(msg("This is the nominal gear, with its design's relief and crowning."))
    elif isinstance(measured, Prediction):
        notes.append(msg("This gear is a prediction, not a measurement."))
    if measured is not None and measured.alignment.datum == "teeth":
        notes.append(msg("The gear turns about the best-fit axis of its teeth, so its runout to the bore is left out."))
    limits = drawing_limits(job, mesh).by_id
    runout_limit = next((limits[id].upper for id in ("Fr_radial", "Fi_radial") if id in limits), None)
    sources, doubts = measured.sources if measured else (), roll_doubts(measured, runout_limit)
    if rolled is None or damaged:
        rows = [row(id, None, joined("; ", doubts or [msg("it needs sound points on every flank")])) for id in _IDS]
        trace, deviations = None, Deviations.empty()
    else:
        trace = 360 * np.arange(len(rolled.trace)) / len(rolled.trace), rolled.trace
        rows = _with_uncertainties(_rows(*trace, part.geometry.teeth, True, rolled), part, mesh)
        deviations = as_deviations(part.geometry, rolled.radii, rolled.heights, rolled.grids)
    if doubts and not limits:
        notes.append(capitalised(joined("; ", doubts)) + ".")
    result = _result(job, mesh, trace, rows, notes, sources, deviations, doubts)
    return replace(result, unchecked=roll_unchecked(measured))


def roll_trace(job: Job, cloud: Cloud) -> RollTest:
    """Angles in degrees, from tooth 1 facing the master; distances whole, or from any zero."""
    mesh, teeth = mesh_of(RealPart(job), job.master), job.part.geometry.teeth
    degrees, distance = np.array(cloud.readings.roll).T if cloud.readings else cloud.points[:, :2].T
    units = job.measurement.units_of(cloud)
    if len(degrees) > 2:
        degrees = degrees[0] + np.unwrap((degrees - degrees[0]) * np.sign(np.median(np.diff(degrees))), period=360)
    distance = distance * UNITS[units]
    steps = np.diff(degrees, append=max(degrees[0] + 360, degrees[-1]))
    longest = 360 / teeth / _READINGS_A_PITCH
    if len(degrees) < 3 or steps.min() < 0 or steps.max() > longest:
        raise PointsError(
            msg(
                "{name} is no whole turn with at least four readings a pitch. Its angles, in degrees, must "
                "run one way in steps of at most {step:.3g}°; they span {span:.4g}°.",
                name=cloud.name,
                step=longest,
                span=np.ptp(degrees),
            )
        )
    if np.ptp(distance) > _MOST_SWING * mesh.gear.module:
        raise PointsError(
            msg(
                'The distances in {name} vary by {swing:.3g} mm. If they are in µm, set units = "um".',
                name=cloud.name,
                swing=np.ptp(distance),
            )
        )
    whole = abs(distance.mean() - float(mesh.distance())) < mesh.gear.module
    if not whole and abs(distance.mean()) > mesh.gear.module:
        raise PointsError(
            msg(
                "The distance in {name} is {distance:.4g} mm, and gear and master mesh at {nominal:.4g} mm. "
                "Check [master].",
                name=cloud.name,
                distance=distance.mean(),
                nominal=float(mesh.distance()),
            )
        )
    turn = degrees < degrees[0] + 360 - 1e-9
    degrees, trace = degrees[turn], (distance[turn] - (mesh.distance() if whole else 0)) / UM
    notes = list(cloud.notes)
    # One reading at 360° only closes the turn.
    if (~turn).sum() > 1:
        notes.append(msg("Only the first turn is evaluated."))
    source = Source(cloud.name, cloud.checksum, len(trace), units)
    rows = _rows(degrees, trace, teeth, whole, None)
    return _result(job, mesh, (degrees, trace), rows, notes, (source,), Deviations.empty())


def _even(degrees: Array, trace: Array, teeth: int) -> Array:
    return np.interp(360 * np.arange(STEPS * teeth) / (STEPS * teeth), degrees, trace, period=360)


def _rows(degrees: Array, trace: Array, teeth: int, whole: bool, rolled: Rolled | None) -> list[Characteristic]:
    within, even = ranges_within(degrees, trace, 360, 360 / teeth), _even(degrees, trace, teeth)
    relative = msg("the trace is not the whole centre distance")
    return [
        row("Fi_radial", np.ptp(trace), ""),
        replace(
            row("fi_radial", within.max(), ""),
            worst_tooth=round(degrees[within.argmax()] * teeth / 360 + 0.5) % teeth + 1,
        ),
        row("Fr_radial", 2 * amplitudes(even)[0], ""),
        row("Ea_upper", trace.max() if whole else None, relative),
        row("Ea_lower", trace.min() if whole else None, relative),
        _nick(even, teeth, rolled),
    ]


def _with_uncertainties(rows: list[Characteristic], part: RealPart, mesh: Mesh) -> list[Characteristic]:
    """The master rests on two flanks at a time, and an uncertain datum adds a wave once a turn."""
    if (of_a_flank := part.uncertainty()) is None:
        return rows
    gear = mesh.gear
    of_a_place = of_a_flank / math.cos(gear.base_helix_angle) / (math.sqrt(2) * math.sin(mesh.angle()))
    of_a_range = math.sqrt(2) * of_a_place
    datum = part.datum_uncertainty
    spreads = {
        "Fi_radial": math.hypot(of_a_range, 2 * datum),
        "Fr_radial": 2 * math.hypot(of_a_place * math.sqrt(2 / gear.teeth), datum),
        "Ea_upper": math.hypot(of_a_place, datum),
        "Ea_lower": math.hypot(of_a_place, datum),
    }
    return [replace(entry, uncertainty=spreads.get(entry.id, of_a_range)) if entry.value else entry for entry in rows]


def _nick(even: Array, teeth: int, rolled: Rolled | None) -> Characteristic:
    """A peak that the neighbouring pitches do not have."""

    def standing_out(values: Array) -> Array:
        # A cubic through the same place of four neighbours follows runout and ovality.
        near, far = (np.roll(values, n * STEPS, axis=-1) + np.roll(values, -n * STEPS, axis=-1) for n in (1, 2))
        expected: Array = (4 * near - far) / 6
        return values - expected

    # The master moves inwards for excess material on a ring gear.
    peaks = np.abs(standing_out(even))
    step = int(peaks.argmax())
    if peaks[step] < max(_LEAST_NICK, _NICK_SCATTERS * centre_and_scatter(standing_out(even))[1]):
        return row("nick", 0.0, "")
    tooth = (
        round(step / STEPS) % teeth
        if rolled is None
        else rolled.teeth[standing_out(rolled.lifts)[:, step].argmax(), step]
    )
    return replace(row("nick", peaks[step], ""), worst_tooth=int(tooth) + 1)


def _result(
    job: Job,
    mesh: Mesh,
    trace: tuple[Array, Array] | None,
    rows: list[Characteristic],
    notes: list[str],
    sources: tuple[Source, ...],
    deviations: Deviations,
    doubts: Sequence[str] = (),
) -> RollTest:
    found = angles(job, mesh)
    by_rule = rules(job, drawing_limits(job, mesh), found)
    verdicts = {
        rule: held_back(judged(rows, limits, job.tolerances.uncertainty), doubts) for rule, limits in by_rule.items()
    }
    rolling = Rolling(
        centre_distance=float(mesh.distance()),
        master_tip_diameter=2 * mesh.mate_tip(job.master.tip_diameter),
        angles=found,
        rules={
            rule: {e.id: Ruling(e.lower, e.upper, e.verdict) for e in verdicts[rule] if e.id in limits.by_id}
            for rule, limits in by_rule.items()
        },
    )
    curves = []
    if trace is not None:
        spectrum = amplitudes(_even(*trace, mesh.gear.teeth))[: HARMONICS * mesh.gear.teeth]
        curves = [
            Curve(TRACE, None, None, *trace),
            Curve(SPECTRUM, None, None, np.arange(1, len(spectrum) + 1), spectrum),
        ]
        rolling = replace(
            rolling,
            angle=tuple(trace[0].round(5).tolist()),
            distance_um=tuple(trace[1].round(4).tolist()),
            spectrum_um=tuple(spectrum.round(4).tolist()),
        )
    rule = Rule(job.master.rule)
    master = msg(
        "z {teeth}, x {shift:g}; centre distance {centre_distance:.4f} mm; judged by: {rule}",
        teeth=mesh.teeth,
        shift=mesh.shift,
        centre_distance=rolling.centre_distance,
        rule=RULE_NAMES[rule],
    )
    return RollTest(
        job=job,
        rolling=rolling,
        characteristics=tuple(verdicts[rule]),
        notes=tuple(notes),
        settings={msg("Master"): master},
        curves=tuple(curves),
        deviations=deviations,
        sources=sources,
    )
