"""From deviations to judged characteristics: the path that measured and predicted surfaces share."""

from functools import partial

from flankmap.core.alignment.align import Alignment
from flankmap.core.alignment.contact import Target
from flankmap.core.base.arrays import Array
from flankmap.core.base.parallel import WORTH_A_THREAD, beside
from flankmap.core.inspection.acceptance import Acceptance, ranges_of
from flankmap.core.inspection.chamfer import chamfer_row
from flankmap.core.inspection.cylinders import evaluate_cylinders
from flankmap.core.inspection.damage import suspect_teeth
from flankmap.core.inspection.far_lands import relabel_far_lands
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.gaps import drop_absent
from flankmap.core.inspection.involute_cloud import evaluate_involute
from flankmap.core.inspection.overview import overview
from flankmap.core.inspection.patchy import add_patchy, as_uncertain_as
from flankmap.core.inspection.sheets import Unrolling, on_bare_root
from flankmap.core.inspection.turned_over import add_upper_end
from flankmap.core.inspection.whole_surface import judge_whole_surface, real_surface
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg, plural
from flankmap.core.parts.geometry import Region
from flankmap.core.points.cloud import number_ranges
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.deviations import Deviations

RUNOUT_UNCHECKED = msg("runout to the bore or the journals")
TEETH_AS_AXIS = msg(
    "The axis is the best fit to the teeth, so pitch, runout and slopes leave out any eccentricity or wobble to the "
    "bore or the journals. Choose the drawing's datum to include them."
)


def evaluate_points(
    findings: Findings,
    job: Job,
    acceptance: Acceptance,
    target: Target,
    found: Deviations,
    alignment: Alignment,
    measured: bool = True,
) -> None:
    """A surface that is not `measured` is a prediction."""
    if measured:
        relabel_far_lands(target, found)
    usable, where = _clear_of_end_faces(target, found, alignment), ranges_of(job, acceptance)
    unrolling = Unrolling(target, found, alignment, where, job.part.kind == "gear", measured)
    if measured:
        usable &= (found.points[:, 2] >= unrolling.heights[0]) & (found.points[:, 2] <= unrolling.heights[1])
    if target.geometry.missing:
        usable &= ~(found.on(Region.ROOT) & on_bare_root(target.geometry, found.points))
    real = real_surface(job, acceptance, unrolling)
    patchy = None if real is None else real.patchy
    # These take long steps over many points, and the flanks many short ones, so the two get on well side by side.
    of_the_map = partial(_of_the_map, job, target, found, usable, alignment, measured)
    with beside(of_the_map, len(found) > WORTH_A_THREAD) as answer:
        if where is None:
            from flankmap.core.inspection.straight import evaluate_straight

            evaluate_straight(findings, target, found, usable, real if measured else None)
            findings.rows = as_uncertain_as(real.flanks.patchy if real else None, findings.rows)
        else:
            evaluate_involute(findings, unrolling, real)
            findings.spikes += sum(face.strays for face in real.flanks.each if face) if real else 0
        others, chamfer = answer()
    findings.rows += as_uncertain_as(patchy, others.rows)
    findings.settings |= others.settings
    findings.suspect_teeth = others.suspect_teeth
    if real is not None:
        judge_whole_surface(findings, job, acceptance, real)
    drop_absent(findings, target.geometry)
    if measured:
        findings.rows += chamfer
        if target.geometry.end_chamfer is not None:
            findings.unchecked.append(msg("the size of the end chamfers"))
        _add_notes(findings, alignment)
        if real is not None:
            add_patchy(findings, real.flanks.patchy, [own.patchy for own in real.lands.values()], job.measurement)
        if alignment.datum != "none":
            add_upper_end(findings, target.geometry, job.measurement, found)
    else:
        # These are about the scatter and the gaps of a measurement.
        findings.notes.clear()


def _of_the_map(
    job: Job, target: Target, found: Deviations, usable: Array, alignment: Alignment, measured: bool
) -> tuple[Findings, list[Characteristic]]:
    """What needs no model of the flanks; and apart from that the chamfer's row, which a prediction lacks."""
    own = Findings(suspect_teeth=suspect_teeth(target, found))
    evaluate_cylinders(own, target, found, usable, alignment, measured, job.part.wording)
    own.rows += overview(found, alignment, target.geometry, usable, measured)
    return own, [chamfer_row(target, found, usable)] if measured else []


def _add_notes(findings: Findings, alignment: Alignment) -> None:
    if findings.suspect_teeth:
        findings.notes.append(
            msg(
                "{points:,} rejected points crowd on tooth {teeth}. Look for a break, stock "
                "or dirt there; raise max_deviation to have them evaluated.",
                points=sum(findings.suspect_teeth.values()),
                teeth=number_ranges(sorted(findings.suspect_teeth)),
            )
        )
    if findings.spikes:
        findings.notes.append(
            plural(
                "{count} isolated point stands far out from its neighbours. It is on the map, but was "
                "left out of the characteristics as a stray: check that it is no nick.",
                "{count} isolated points stand far out from their neighbours. They are on the map, but were "
                "left out of the characteristics as strays: check that they are no nicks.",
                findings.spikes,
            )
        )
    if alignment.datum == "teeth":
        findings.unchecked.insert(0, RUNOUT_UNCHECKED)
        findings.notes.append(TEETH_AS_AXIS)


def _clear_of_end_faces(target: Target, found: Deviations, alignment: Alignment) -> Array:
    """Next to a measured end face, the edge's points pass for those of the teeth."""
    usable, z = ~found.on(Region.OFF), found.points[:, 2]
    margin = min(target.end_margin, 0.04 * target.geometry.length)
    for face in alignment.ends.faces:
        if face is not None:
            usable &= (z < face - margin) | (z > face + margin)
    return usable
