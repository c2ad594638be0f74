"""The predicted part, evaluated as a measured one is."""

import math
from dataclasses import replace

import numpy as np

from flankmap.core.alignment.align import Alignment
from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.progress import checkpoint
from flankmap.core.fitting.pose import Pose
from flankmap.core.hobbing.bodies import arbor_diameter
from flankmap.core.hobbing.envelope import excess
from flankmap.core.hobbing.finishing import form_excess
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.sampling import Layout, Lines, layout
from flankmap.core.hobbing.settings import settings_of
from flankmap.core.hobbing.setup import Setup
from flankmap.core.inspection.acceptance import acceptance_of
from flankmap.core.inspection.conclusion import conclude
from flankmap.core.inspection.evaluate import evaluate_points
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.ranges import ranges
from flankmap.core.languages.message import msg
from flankmap.core.results.causes import Cause
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.inspection import Inspection, target_of
from flankmap.core.results.prediction import Correction, Deflection, Forces, Prediction, ProcessFigures
from flankmap.core.results.verdict import Verdict

_CORRECTION_ROWS = 21
_NOTABLE_TRANSITION = 1e-3
"""mm of a flank's height; a transition curve that takes more gets a note."""


def places(process: Process, coarse: bool = False) -> Layout:
    job, rack, geometry = process.job, process.rack, process.rack.geometry
    where = ranges(job) if geometry.involute else None
    top = geometry.flank_radii[1] + min(process.aim.tip, 0)
    lines = Lines(where.helix.across, where.profile.across, (where.helix.start, where.helix.end)) if where else None
    return layout(
        geometry, rack.radius, top, lines, job.cutting.feed if Cause.MARKS in process.active else None, coarse
    )


def surface(process: Process, coarse: bool = False) -> Deviations:
    return _surfaces(process, coarse)[0]


def _surfaces(process: Process, coarse: bool) -> tuple[Deviations, Deviations]:
    """The part, and what of it is judged. Undercut and chamfer reach into the stock on purpose, and are no error there."""
    where, cutting = places(process, coarse), process.job.cutting

    def moved(deviation: Array) -> Deviations:
        points = where.feet + where.normals * (deviation * UM)[:, None]
        return Deviations(points, deviation, where.region, where.tooth, where.on_flank)

    plain = where.without_turn(excess(process, where.spots) + where.standing / UM)
    part = moved(plain + form_excess(process.job, where.spots) / UM)
    return part, moved(plain) if cutting.grinding_stock and not cutting.ground else part


def evaluated(process: Process, coarse: bool = False) -> Inspection:
    """The characteristics alone. `coarse` takes fewer points, for the many trials of a search."""
    return _evaluated(Setup(process), coarse)


def _evaluated(setup: Setup, coarse: bool = False) -> Inspection:
    checkpoint(msg("Predicting the surface"))
    process, job, findings = setup.process, setup.process.job, Findings()
    (found, judged), alignment = _surfaces(process, coarse), Alignment(Pose.identity(), "none")
    acceptance = acceptance_of(job)
    evaluate_points(findings, job, acceptance, target_of(job, 0), judged, alignment, measured=False)
    setup.add_to(findings)
    conclude(findings, job, acceptance)
    return Inspection(
        job=job,
        characteristics=tuple(findings.rows),
        notes=tuple(findings.notes),
        unchecked=tuple(findings.unchecked),
        gauge=findings.gauge,
        settings=findings.settings,
        curves=tuple(findings.curves),
        deviations=found,
        alignment=alignment,
    )


def predict(process: Process) -> Prediction:
    result = _evaluated(setup := Setup(process))
    return Prediction(
        job=result.job,
        characteristics=result.characteristics,
        notes=(*process.rack.geometry.notes, *_notes(process, result), *result.notes),
        settings={**settings_of(process), **result.settings},
        unchecked=result.unchecked,
        gauge=result.gauge,
        curves=result.curves,
        deviations=result.deviations,
        alignment=result.alignment,
        deflection=_deflection(process),
        process=setup.described(_figures(process)),
        correction=_correction(process),
    )


def _deflection(process: Process) -> Deflection:
    def along_force(values: Array, force: Array) -> tuple[float, ...]:
        # Adding zero takes the sign off -0.0.
        return tuple((np.where(force < 0, -values, values) + 0.0).tolist())

    along, (radial, tangential, _) = process.along, process.forces
    work = along[Cause.BENDING] + along[Cause.SUPPORTS]
    twist = -1e6 * (along[Cause.WIND_UP] + along[Cause.TRAIN]).imag / process.rack.radius
    return Deflection(
        z=tuple(process.lines.z.tolist()),
        radial_um=along_force(work.real / UM, radial),
        tangential_um=along_force(process.lines.force * tangential / UM, tangential),
        twist_urad=along_force(twist, tangential),
    )


def _figures(process: Process) -> ProcessFigures:
    regime, cut = process.regime, process.cuts[-1]
    z, forces = process.lines.z, process.forces
    if not process.job.force.measured:
        entry: Array = np.linspace(-regime.reach(cut), 0, 9)
        rising = regime.engagement(cut, process.work, entry)
        z, forces = np.append(entry[:-1], z), np.hstack([np.outer(forces[:, 0], rising[:-1] / rising[-1]), forces])
    figures = ProcessFigures(Forces(tuple(z.tolist()), *map(tuple, forces.tolist())), 2 * process.rack.radius)
    if not regime.complete:
        return figures
    return replace(
        figures,
        minutes=sum(map(regime.minutes, process.cuts)),
        chip=max(map(regime.chip, process.cuts)),
        hob_life=regime.life_over(process.cuts),
    )


def _correction(process: Process) -> Correction:
    beyond = math.ceil(process.rack.overtravel)
    z = np.linspace(-beyond, process.lines.z[-1] + beyond, _CORRECTION_ROWS)
    standing = process.steady(z, set(Cause) - {Cause.INFEED}).real / UM
    return tuple(zip(z.tolist(), (standing - standing.min()).round(2).tolist(), strict=True))


def _notes(process: Process, result: Inspection) -> list[str]:
    job, rack, geometry = process.job, process.rack, process.rack.geometry
    notes: list[str] = [
        msg("This is a prediction, not a measurement.")
        if job.force.measured
        else msg("This is a prediction, not a measurement. Its force model is not validated against real cuts.")
    ]
    if geometry.involute is None and rack.form_radius > geometry.flank_radii[0] + _NOTABLE_TRANSITION:
        notes.append(
            msg(
                "The hob generates the flanks from ⌀ {diameter:.3f} mm up, and leaves a transition curve below.",
                diameter=2 * rack.form_radius,
            )
        )
    if arbor_diameter(job, process.work) is not None:
        notes.append(
            msg("The shaft is thinner than the roots, so it is taken as a mandrel that the gear does not stiffen.")
        )
    yielding = any(math.isfinite(support.stiffness) for support in process.work.supports)
    if yielding and not job.shaft.segments and job.shaft.support == "centres":
        notes.append(
            msg(
                "Without segments, the centres stand at the two ends of the teeth, so the part tilts as they give way. "
                'Give the segments of its shaft, or set support = "chuck" for a disc gear on an arbor.'
            )
        )
    if process.wear[-1] > 1:
        notes.append(msg("The hob is worn out before this part is finished. Lower the speed, or check [hob] life."))
    notes += _hob_notes(process)
    sizes = ("width", "thickness", "minor_diameter", "major_diameter")
    if job.cutting.aim == "nominal" and any(
        e.verdict is Verdict.FAIL and e.id in sizes and not (e.lower or 0) < 0 < (e.upper or 0)
        for e in result.characteristics
    ):
        notes.append(
            msg(
                "Hob, depth and blank aim at the nominal sizes, which lie outside the fits. Set [cutting] aim"
                ' = "mid-tolerance".'
            )
        )
    return notes


def _hob_notes(process: Process) -> list[str]:
    hob, actual = process.job.hob, process.actual
    notes: list[str] = []
    if (factor := math.gcd(hob.starts, process.rack.geometry.teeth)) > 1:
        notes.append(
            msg(
                "The hob's starts and the teeth have the common factor {factor}. No space meets every thread, so an"
                " error of thread spacing goes into the pitch. Prefer a number of starts without a common factor.",
                factor=factor,
            )
        )
    if hob.accuracy_class is not None:
        notes.append(
            msg(
                "With DIN 3968 class {name} at its limits, the hob has an eccentricity of {runout:.1f} µm, a wobble of"
                " {wobble:.1f} µm, a gash spacing error of {gashes:.1f} µm and a pressure angle error of {angle:g}°."
                " The limits rest on one source, and hold for single-start hobs only.",
                name=hob.accuracy_class,
                runout=actual.machine.hob_runout,
                wobble=actual.machine.hob_wobble,
                gashes=actual.hob.gash_spacing_error,
                angle=actual.hob.pressure_angle_error,
            )
        )
    return notes
