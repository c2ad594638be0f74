"""What is judged on the whole surface: gauge, local sizes, defects, damage, and what the points leave unseen."""

import cmath
import math
from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.inspection import local_sizes
from flankmap.core.inspection.acceptance import Acceptance
from flankmap.core.inspection.bore import bore_centre
from flankmap.core.inspection.coverage import add_seen
from flankmap.core.inspection.defect_verdicts import add_defects
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.peaks import Doubt, at_its_worst
from flankmap.core.inspection.real_surface import RealSurface, width_per_excess
from flankmap.core.inspection.sheets import Unrolling
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.results.characteristic import FLANKS, Characteristic, row

MATE_UNCHECKED = msg("whether it enters its mate")

_CYLINDERS = ("minor", "major")


def _sized(acceptance: Acceptance) -> list[str]:
    return [
        name for name in _CYLINDERS if acceptance.of(f"{name}_diameter_min") or acceptance.of(f"{name}_diameter_max")
    ]


def real_surface(job: Job, acceptance: Acceptance, unrolling: Unrolling) -> RealSurface | None:
    """With the lands that the limits need. None for a predicted gear, where nothing would read it."""
    sized = _sized(acceptance)
    if unrolling.is_gear and not unrolling.measured and not sized:
        return None
    centring = [] if unrolling.is_gear or acceptance.centring == "flanks" else [acceptance.centring.value]
    return RealSurface.of(unrolling, dict.fromkeys(sized + centring), job.measurement)


def judge_whole_surface(findings: Findings, job: Job, acceptance: Acceptance, real: RealSurface) -> None:
    """A predicted surface has no defects, and nothing unseen."""
    unrolling, first = real.unrolling, len(findings.rows)
    widths = _add_sizes(findings, job, acceptance, real)
    if unrolling.measured:
        if findings.rows[first:] and (worst := at_its_worst(real)) is not None:
            _add_sizes(at_worst := Findings(), job, acceptance, worst)
            pairs = zip(findings.rows[first:], at_worst.rows, strict=True)
            findings.rows[first:] = [_as_sure_as_its_patches(*pair, job, acceptance) for pair in pairs]
        add_defects(findings, job, acceptance, real, widths)
        add_seen(findings, real, acceptance)
        if unrolling.alignment.datum == "teeth":
            _add_bore(findings, acceptance, unrolling)


def _add_sizes(findings: Findings, job: Job, acceptance: Acceptance, real: RealSurface) -> list[Array | None]:
    """Returns a spline's local widths."""
    for name in _sized(acceptance):
        sizes, reason = local_sizes.local_diameters(real, name), msg("no opposite lands have points")
        findings.rows += local_sizes.extremes(f"{name}_diameter", sizes, reason, real.uncertainty(real.lands.get(name)))
    return [] if real.unrolling.is_gear else _add_spline(findings, job, acceptance, real)


def _as_sure_as_its_patches(
    entry: Characteristic, at_worst: Characteristic, job: Job, acceptance: Acceptance
) -> Characteristic:
    """A size that a nick or a pit may set rests on that patch's few points, not on the whole face's."""
    if entry.value is None or entry.uncertainty is None or at_worst.value is None:
        return entry
    doubt = Doubt(entry.uncertainty, math.hypot(entry.uncertainty, at_worst.value - entry.value))
    return replace(entry, uncertainty=doubt.stated(entry.value, acceptance.of(entry.id), job.tolerances.uncertainty))


def _add_spline(findings: Findings, job: Job, acceptance: Acceptance, real: RealSurface) -> list[Array | None]:
    from flankmap.core.inspection.gauge import try_gauge

    widths, centring, internal = local_sizes.local_widths(real), acceptance.centring.value, real.geometry.internal
    if (spread := real.uncertainty(real.flanks)) is not None:
        spread *= width_per_excess(real.geometry) / 2
    findings.rows += local_sizes.extremes(
        "local_width", widths, msg("no tooth or space has points on both flanks"), spread
    )
    if real.geometry.involute is None:
        findings.rows += local_sizes.about_the_centring(real, centring)
    width, diameter = (
        None if limit is None else limit.lower if internal else limit.upper
        for limit in (acceptance.of("effective_width"), acceptance.of("effective_diameter"))
    )
    # No gauge holds teeth that go less than half round.
    if width is None or not real.geometry.gaps.holds_a_mate:
        findings.unchecked.append(MATE_UNCHECKED)
        return widths
    tried = try_gauge(real, centring, width, None if centring == "flanks" else diameter, job.tolerances.gauge_length)
    findings.gauge, effective_diameter = tried or (None, None)
    gauge, reason = findings.gauge, msg("it needs points on every flank")
    actual, effective = (None, None) if gauge is None else (gauge.actual, gauge.effective)
    of_the_mean = None if spread is None else spread / math.sqrt(real.geometry.gaps.flanks.sum())
    findings.rows.append(row("actual_width", actual, reason, uncertainty=of_the_mean))
    entry = row("effective_width", effective, reason, uncertainty=spread)
    if gauge is not None and gauge.clearance < 0:
        entry = replace(entry, worst_tooth=_tightest_tooth(real, findings))
    findings.rows.append(entry)
    unseen = np.array([face is None for face in real.flanks.each]) & real.geometry.gaps.flanks
    if unseen.any() and "coverage" not in acceptance.typed:
        findings.unproven["effective_width"] = reason
    if diameter is not None:
        findings.rows.append(
            row(
                "effective_diameter",
                effective_diameter,
                msg("the centring cylinder has no points"),
                uncertainty=real.uncertainty(real.lands.get(centring)),
            )
        )
    if not all(acceptance.of(f"{name}_diameter") for name in _CYLINDERS):
        findings.unchecked.append(msg("diameters without a limit"))
    return widths


def _tightest_tooth(real: RealSurface, findings: Findings) -> int | None:
    """Of the teeth that the gauge touches, the one that stands out most."""
    assert findings.gauge is not None
    teeth = {touch.tooth for touch in findings.gauge.touches if touch.surface in FLANKS}

    def highest(tooth: int) -> float:
        faces = real.flanks.each[2 * tooth - 2 : 2 * tooth]
        return max(float(np.nanmax(face.values)) for face in faces if face is not None and face.known.any())

    return max(sorted(teeth), key=highest, default=None)


def _add_bore(findings: Findings, acceptance: Acceptance, unrolling: Unrolling) -> None:
    """The bore may not be the drawing's datum, so it cannot fail the part. But the part cannot pass in spite of it."""
    if (bore := bore_centre(unrolling.target, unrolling.found)) is None:
        return
    (diameter, centre), geometry = bore, unrolling.geometry
    runout = 2 * abs(centre)
    balls = {
        entry.tooth: entry.value
        for entry in findings.rows
        if entry.id == "ri" and entry.tooth and entry.value is not None
    }
    if balls and len(balls) == geometry.gaps.whole_spaces.sum():
        middle = geometry.twist * geometry.length / 2
        turns = (middle - geometry.pitch * (tooth - 0.5) for tooth in balls)
        runout = float(
            np.ptp(
                [own - (centre * cmath.rect(1, -turn)).real for own, turn in zip(balls.values(), turns, strict=True)]
            )
        )
    findings.rows.append(
        row("bore_runout", runout, "", uncertainty=next((e.uncertainty for e in findings.rows if e.id == "Fr"), None))
    )
    limit = acceptance.of("Fr") or acceptance.of("Fp")
    if limit is not None and limit.upper is not None and "bore_runout" not in acceptance.typed:
        findings.guards["bore_runout"] = limit
        findings.inconclusive["bore_runout"] = msg(
            'the teeth run out {runout:.0f} µm to the ⌀ {diameter:.1f} mm bore in the scan. Choose the datum "bore", '
            "or lift this limit if the bore is no datum",
            runout=runout,
            diameter=diameter,
        )
