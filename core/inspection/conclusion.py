"""From values to verdicts, with what the points left unseen held against a pass."""

from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.inspection.acceptance import Acceptance
from flankmap.core.inspection.design_fit import unjudged_design
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.limits import DRAWING, Limit, Limits
from flankmap.core.inspection.patchy import with_room_for_patches
from flankmap.core.inspection.ranges import ranges
from flankmap.core.inspection.verdicts import judged, verdict, with_classes, without_passes
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.results.characteristic import Characteristic, changed
from flankmap.core.results.verdict import Verdict

_ROUNDING = 0.5
"""%; less is not named as unseen."""


def conclude(findings: Findings, job: Job, acceptance: Acceptance) -> None:
    """Give the rows their limits and verdicts, and put them in the order of the catalogue."""
    rows = with_classes(job, findings.rows, findings.untraced) if job.part.kind == "gear" else findings.rows
    limits = _limits(findings, acceptance)
    rows = without_passes(judged(rows, limits, job.tolerances.uncertainty, findings.untraced), findings.suspect_teeth)
    rows = [_qualified(findings, entry) for entry in rows]
    if any(findings.perhaps_real):
        rows = [with_room_for_patches(entry, *findings.perhaps_real) for entry in rows]
    rows = _without_unasked_doubt(findings, rows)
    if (least := limits.by_id.get("coverage")) is not None:
        rows = _as_far_as_seen(findings, rows, least)
    if findings.coverage and (share := min(findings.coverage.values())) < 100 - _ROUNDING:
        findings.unchecked.append(
            msg("up to {share:.0f} % of a flank, which the points do not cover", share=100 - share)
        )
    order = {id: number for number, id in enumerate(MEANINGS)}
    findings.rows = sorted(rows, key=lambda entry: order[entry.id])
    findings.notes += acceptance.limits.notes
    findings.unchecked += acceptance.limits.unchecked
    if job.part.geometry.modified:
        findings.unchecked += unjudged_design(job.part.geometry, ranges(job), rows)
    if uncertainty := job.tolerances.uncertainty:
        findings.settings[msg("Decision rule")] = msg(
            "ISO 14253-1: a value within its uncertainty of a limit is undecided. That includes {uncertainty:g} µm for "
            "the instrument.",
            uncertainty=uncertainty,
        )


def _limits(findings: Findings, acceptance: Acceptance) -> Limits:
    present = {entry.id for entry in findings.rows}

    def holds(id: str) -> bool:
        # A limit that only follows from another is not missed where this kind of surface has no such value.
        return id not in findings.exempt and (id in present or not MEANINGS[id].measured_only)

    limits = {id: limit for id, limit in acceptance.limits.by_id.items() if holds(id)}
    by_side = {place: limit for place, limit in acceptance.limits.by_side.items() if holds(place[0])}
    if limits.keys() - {"coverage"} or any(by_side.values()):
        return Limits(findings.guards | limits, by_side=by_side)
    # Without any limit there is no verdict, unless the part is plainly no good.
    values = {entry.id: entry.value for entry in findings.rows}
    broken = {
        id: limit
        for id, limit in findings.guards.items()
        if id != "coverage" and (value := values[id]) is not None and verdict(value, limit, 0) is Verdict.FAIL
    }
    return Limits(broken)


def _qualified(findings: Findings, entry: Characteristic) -> Characteristic:
    if entry.verdict is Verdict.PASS and entry.id in findings.unproven:
        return changed(entry, verdict=Verdict.NOT_EVALUATED, reason=findings.unproven[entry.id])
    if entry.verdict.alarming and entry.id in findings.inconclusive:
        return changed(entry, verdict=Verdict.NOT_EVALUATED, reason=findings.inconclusive[entry.id])
    return entry


def _without_unasked_doubt(findings: Findings, rows: list[Characteristic]) -> list[Characteristic]:
    """A class does not ask for fu, and fp keeps it within √2 of the limit that the class suggests.

    So where it reads inside that limit, it need not be proven there. Read outside, or typed, it is judged like any value.
    """

    def unasked(entry: Characteristic) -> bool:
        doubted = entry.id == "fu" and entry.verdict is Verdict.UNDECIDED
        return doubted and entry.source != DRAWING and (entry.value or 0) <= (entry.upper or 0)

    if not any(map(unasked, rows)) or any(e.id == "fp" and e.verdict is not Verdict.PASS for e in rows):
        return rows
    findings.unchecked.append(
        msg("fu, which the class does not ask for: it is inside its limit by less than its uncertainty")
    )
    return [changed(entry, verdict=Verdict.NONE, advice=None) if unasked(entry) else entry for entry in rows]


def _as_far_as_seen(findings: Findings, rows: list[Characteristic], least: Limit) -> list[Characteristic]:
    """What was seen of a flank may fail it, but cannot pass it. Too little coverage is no fault of the part."""
    lacking = {flank for flank, share in findings.coverage.items() if round(share, 1) < (least.lower or 0)}
    if not lacking:
        return rows
    partly = msg("the points cover too little of this flank")

    def seen(entry: Characteristic) -> Characteristic:
        if entry.id == "coverage" and entry.verdict is Verdict.FAIL:
            reason = msg(
                "the points cover {share:.0f} % of it, and {least:g} % are asked for. Measure the rest, or lower the "
                "limit of coverage",
                share=int(entry.value or 0),
                least=least.lower,
            )
            return changed(entry, verdict=Verdict.NOT_EVALUATED, reason=reason)
        if entry.id == "class_achieved" and entry.value is not None:
            return changed(
                entry,
                value=None,
                verdict=Verdict.NOT_EVALUATED,
                reason=msg("the points cover too little of the flanks"),
            )
        if entry.verdict is Verdict.PASS and (entry.tooth, entry.flank) in lacking:
            return changed(entry, verdict=Verdict.NOT_EVALUATED, reason=partly, achieved=None)
        return entry

    return list(map(seen, rows))
