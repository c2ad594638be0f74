"""An inspection: from points to deviations and characteristics."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from flankmap.core.alignment.align import Alignment
from flankmap.core.base.arrays import Array
from flankmap.core.base.errors import JobError
from flankmap.core.fitting.pose import Pose
from flankmap.core.inspection.acceptance import acceptance_of
from flankmap.core.inspection.conclusion import conclude
from flankmap.core.inspection.coverage import add_traced
from flankmap.core.inspection.deviations import deviations
from flankmap.core.inspection.evaluate import evaluate_points
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.meshes import Samples, add_doubt
from flankmap.core.inspection.probing import seated_balls, withhold_sizes
from flankmap.core.inspection.shrinkage import add_shrinkage, placed
from flankmap.core.job.job import Job
from flankmap.core.job.measurement import Measurement
from flankmap.core.languages.message import msg
from flankmap.core.points.cloud import UNITS, Cloud
from flankmap.core.results.inspection import CheckerInspection, Inspection, Source, target_of


def in_millimetres(cloud: Cloud, options: Measurement) -> Array:
    scale = UNITS[options.units_of(cloud)]
    return cloud.points if scale == 1 else cloud.points * scale


def probe_radius_of(clouds: Sequence[Cloud], options: Measurement) -> float:
    radii = {round(options.probe_radius_of(cloud), 12) for cloud in clouds}
    if len(radii) > 1:
        raise JobError(
            msg(
                "The points were measured with different probe radii ({radii} mm). Inspect them separately.",
                radii=", ".join(f"{r:g}" for r in sorted(radii)),
            )
        )
    return radii.pop()


def surface_points(job: Job, clouds: Sequence[Cloud]) -> tuple[Array, Samples | None]:
    """In mm: the files' own points in their order, and after them those on coarse facets."""
    parts = [in_millimetres(cloud, job.measurement) for cloud in clouds]
    samples = Samples.of(job.part.geometry, [(own, cloud.facets) for own, cloud in zip(parts, clouds, strict=True)])
    if samples is not None:
        parts.append(samples.points())
    return parts[0] if len(parts) == 1 else np.concatenate(parts), samples


AxisUncertainty = Callable[[Array], tuple[float, float]]
"""Of the file's z axis as a datum, standard: in mm beside a point, and in radians."""


def inspect_clouds(
    job: Job, clouds: Sequence[Cloud], datum_clouds: Sequence[Cloud] = (), file_axis: AxisUncertainty | None = None
) -> Inspection:
    options = job.measurement
    if not clouds:
        raise JobError(msg("There are no points to inspect. Name at least one point file."))
    every = [*clouds, *datum_clouds]
    readings = [cloud.readings for cloud in every if cloud.readings is not None]
    if 0 < len(readings) < len(every):
        raise JobError(msg("Points and a gear checker's readings cannot be mixed. Inspect them separately."))
    if readings:
        from flankmap.core.inspection.checker import evaluate_readings, with_header
        from flankmap.core.inspection.fixture import fixture_points

        job = with_header(job, readings)
    on_a_fixture = job.part.geometry.involute is None and all(entry.spots for entry in readings)
    acceptance, findings = acceptance_of(job, on_a_fixture or not readings), Findings()
    target = target_of(job, 0 if readings else probe_radius_of(clouds, options))
    kind, doubt = Inspection, None
    if readings and on_a_fixture:
        alignment = Alignment(
            Pose.identity(),
            "none",
            notes=(msg("The readings count from the nominal flanks, about the fixture's axis."),),
        )
        found = deviations(target, fixture_points(job.part.geometry, readings), alignment)
        evaluate_points(findings, job, acceptance, target, found, alignment)
    elif readings:
        kind = CheckerInspection
        alignment, found = Alignment(Pose.identity(), "none"), evaluate_readings(findings, job, readings)
        add_traced(findings, acceptance)
    else:
        points, samples = surface_points(job, clouds)
        datum_points = [in_millimetres(cloud, options) for cloud in datum_clouds]
        units = options.units_of(clouds[0])
        place = placed(job, target, points, datum_points, units)
        if seated := seated_balls(job, place, points, datum_points, units):
            job, place, points = seated
            acceptance = acceptance_of(job)
        target, alignment, found = place.target, place.alignment, place.deviations(points)
        if file_axis is not None:
            middle = alignment.pose.world(np.array([0, 0, target.geometry.length / 2]))
            alignment = replace(alignment, datum_uncertainty=file_axis(middle))
        evaluate_points(findings, job, acceptance, target, found, alignment)
        add_shrinkage(findings, place, acceptance)
        if alignment.swappable:
            withhold_sizes(findings)
        if samples is not None:
            doubt = add_doubt(findings, samples, target, alignment.pose)
    conclude(findings, job, acceptance)
    if doubt is not None:
        doubt.qualify(findings)
    read_notes = [note for cloud in every for note in cloud.notes]
    read_notes += [f"{cloud.name}: " + note + "." for cloud in every if cloud.readings for note in cloud.readings.notes]
    return kind(
        job=job,
        characteristics=tuple(findings.rows),
        notes=(*job.part.geometry.notes, *read_notes, *alignment.notes, *findings.notes),
        unchecked=tuple(findings.unchecked),
        defects=tuple(findings.defects),
        gauge=findings.gauge,
        settings=findings.settings,
        curves=tuple(findings.curves),
        deviations=found,
        alignment=alignment,
        sources=tuple(
            Source(cloud.name, cloud.checksum, len(cloud.points), options.units_of(cloud)) for cloud in every
        ),
        probe_radius=target.probe_radius,
    )
