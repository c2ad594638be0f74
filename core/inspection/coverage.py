"""How much of the teeth the points show, and how long the teeth are."""

from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.inspection.acceptance import Acceptance
from flankmap.core.inspection.findings import Findings, Flank
from flankmap.core.inspection.hidden import add_hidden
from flankmap.core.inspection.limits import OWN_RULE, Limit
from flankmap.core.inspection.real_surface import RealSurface
from flankmap.core.inspection.sheets import flank_name
from flankmap.core.job.bands import BAND_IDS
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Region
from flankmap.core.results.characteristic import row
from flankmap.core.results.defects import DefectKind
from flankmap.core.surface.sheet import Span, arc_of

LEAST_COVERAGE = 98.0
"""% of each flank. Gaps that the points' own spacing explains are no holes, so a whole scan has 100."""
_SPLINE_MARGIN = 0.05
"""Of a spline's length at each end, and of its flank at the tip, need not be seen: scanners lose edges."""
_SHORT_SHARE, _SHORT_LEAST = 0.01, 0.2
"""Without a typed limit, teeth may be short by this share of their length, or by so many mm."""
_UNSEEN_LENGTH = 0.05
"""Of the length may be missing from a scan without end faces, which is less than the helix range leaves out."""


def _range_to_see(real: RealSurface) -> tuple[Span, Span]:
    unrolling, sheet = real.unrolling, real.flanks.grid.sheet
    where, length = unrolling.where, real.geometry.length
    if unrolling.is_gear and where is not None:
        return (sheet.across[0], arc_of(where.profile.end, sheet.base_radius)), (where.helix.start, where.helix.end)
    # Where a tip is short, there is no flank to see.
    top = sheet.across[1] - _SPLINE_MARGIN * sheet.sizes[0] - 1.25 * unrolling.tip_shortfall
    margin = real.geometry.values["end_chamfer"] + min(_SPLINE_MARGIN * length, real.geometry.depth)
    along = (margin, length - margin) if where is None else (where.helix.start, where.helix.end)
    return (sheet.across[0], max(top, sheet.across[0] + sheet.sizes[0] / 2)), along


def flank_coverage(real: RealSurface) -> Array:
    """In % for each flank of a scan."""
    grid, (across, along) = real.flanks.grid, _range_to_see(real)
    weights = [
        np.clip(np.minimum(nodes + step / 2, span[1]) - np.maximum(nodes - step / 2, span[0]), 0, None)
        for nodes, step, span in zip((grid.s, grid.z), grid.steps, (across, along), strict=True)
    ]
    whole = weights[0].sum() * weights[1].sum()
    return np.array(
        [0 if f is None else 100 - 100 * weights[0] @ f.unseen @ weights[1] / whole for f in real.flanks.each]
    ).clip(0)


def _add_coverage(findings: Findings, acceptance: Acceptance, seen: dict[Flank, float]) -> None:
    """`seen` is in % for each flank that the measurement set out to cover."""
    findings.coverage = seen
    if not seen:
        findings.rows.append(row("coverage", None, msg("a probing plan is judged on what it probes")))
        findings.exempt.add("coverage")
        return
    for name in sorted({name for _, name in seen}):
        least, tooth = min((share, tooth) for (tooth, own), share in seen.items() if own == name)
        entry = row("coverage", round(least, 1), "", flank=name)
        findings.rows.append(replace(entry, worst_tooth=tooth if least < 100 else None))
    if "coverage" not in acceptance.typed:
        findings.guards["coverage"] = Limit(LEAST_COVERAGE, None, OWN_RULE)


def add_traced(findings: Findings, acceptance: Acceptance) -> None:
    """For a probing plan or a gear checker. A trace that stops short matters only where a limit holds for it."""
    limited = acceptance.on_flanks("Fa", "fHa", "ffa", "Fb", "fHb", "ffb", *BAND_IDS.values())
    _add_coverage(findings, acceptance, findings.traced_shares if limited else {})
    findings.unchecked.append(msg("the flanks between the probed points"))


def add_seen(findings: Findings, real: RealSurface, acceptance: Acceptance) -> None:
    flanks = real.flanks
    if flanks.scanned:
        shares = flank_coverage(real)
        there = np.flatnonzero(real.geometry.gaps.flanks).tolist()
        seen = {(n // 2 + 1, flank_name(n, real.geometry)): float(shares[n]) for n in there}
        # Where a tooth is missing, there is nothing left to see.
        gone = {defect.tooth for defect in findings.defects if defect.kind is DefectKind.MISSING_TOOTH}
        _add_coverage(findings, acceptance, {flank: share for flank, share in seen.items() if flank[0] not in gone})
        add_hidden(findings, real, acceptance)
    else:
        add_traced(findings, acceptance)
    _add_length(findings, real, acceptance)


def _add_length(findings: Findings, real: RealSurface, acceptance: Acceptance) -> None:
    nominal, (first, last) = real.geometry.length, real.unrolling.alignment.ends.faces
    least = nominal - min(max(_SHORT_SHARE * nominal, _SHORT_LEAST), _UNSEEN_LENGTH * nominal)
    typed = "tooth_length" in acceptance.typed
    if first is not None and last is not None:
        findings.rows.append(row("tooth_length", last - first, ""))
        if not typed:
            findings.guards["tooth_length"] = Limit(least, None, OWN_RULE)
        return
    found = real.unrolling.found
    z = found.points[:, 2]
    z = z if (on := found.on(Region.LEFT, Region.RIGHT)).all() else z.compress(on)
    reach = float(np.ptp(z)) * (1 + 2 / len(z)) if len(z) else 0.0
    if (cone := real.geometry.end_chamfer) is not None:
        reach += float(cone.cut(np.array(real.geometry.flank_radii)).min()) * (cone.lower + cone.upper)
    reason = msg("the points do not show both end faces, and span {reach:.1f} mm of the teeth", reach=reach)
    findings.rows.append(row("tooth_length", None, reason))
    if typed:
        return
    if real.flanks.scanned and reach < (1 - _UNSEEN_LENGTH) * nominal and "coverage" not in acceptance.typed:
        findings.guards["tooth_length"] = Limit(least, None, OWN_RULE)
    elif reach < least:
        findings.unchecked.append(msg("the length of the teeth"))
