"""Which patches are listed as defects, and what the values through them and the damaged teeth do to the verdict."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.inspection.acceptance import THROUGH_A_DEFECT, Acceptance
from flankmap.core.inspection.damage import damaged_teeth
from flankmap.core.inspection.defects import (
    LEAST_HEIGHT,
    MOST_LISTED,
    Patch,
    as_defect,
    find_patches,
    highest_patches,
    traces_through,
)
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.gaps import judge_gaps
from flankmap.core.inspection.limits import OWN_RULE, Limit
from flankmap.core.inspection.peaks import doubts_of, rough_shortfall
from flankmap.core.inspection.real_surface import RealSurface
from flankmap.core.inspection.sheets import flank_name
from flankmap.core.inspection.verdicts import verdict
from flankmap.core.job.job import Job
from flankmap.core.languages.message import joined, msg, plural
from flankmap.core.results.characteristic import FLANKS, Characteristic, row
from flankmap.core.results.defects import DEFECT_NAMES, Defect, DefectKind
from flankmap.core.results.verdict import Verdict

_LISTED_SHARE, _POSSIBLE_SHARE = 1 / 3, 0.8
"""A patch is a defect if it reads the first share of the tightest tolerance that it could break, or may be the second."""
_LOCAL_WIDTHS = ("local_width_min", "local_width_max")
_LISTED_WITHOUT_LIMITS = 0.002
"""Of the tooth depth."""


def _least_listed(acceptance: Acceptance, depth: float) -> float:
    limits = acceptance.on_flanks(*THROUGH_A_DEFECT, "defect_height", "local_width_min")
    rooms = [own.upper - (own.lower or 0) for own in limits if own.upper is not None]
    return max(_LISTED_SHARE * min(rooms) if rooms else _LISTED_WITHOUT_LIMITS * depth / UM, LEAST_HEIGHT)


def _high_patches(real: RealSurface, least: float) -> list[Patch]:
    """In much scatter, a patch that reads lower than `least` may be nearly three times as high."""
    possible = least * _POSSIBLE_SHARE / _LISTED_SHARE
    return [
        patch
        for patch in find_patches(real, max(_POSSIBLE_SHARE * least, LEAST_HEIGHT))
        if abs(patch.height) >= least or abs(patch.height) + rough_shortfall(patch) >= possible
    ]


def _in_the_way(
    findings: Findings, acceptance: Acceptance, real: RealSurface, widths: list[Array | None]
) -> Iterator[Patch]:
    """However low they are, the patches where a local width misses its pass."""
    for entry in findings.rows:
        if entry.id not in _LOCAL_WIDTHS or entry.value is None or entry.worst_tooth is None:
            continue
        limit, width = acceptance.of(entry.id), widths[entry.worst_tooth - 1]
        if limit and width is not None and verdict(entry.value, limit, entry.uncertainty or 0) is not Verdict.PASS:
            for number in real.pairs[entry.worst_tooth - 1]:
                yield from (own for own in highest_patches(real.flanks, number) if entry.value in width[own.cells])


def _values_through(
    findings: Findings, real: RealSurface, patch: Patch, widths: list[Array | None]
) -> dict[str, float]:
    values = traces_through(real, patch) | {"defect_height": abs(patch.height)}
    pair = next(index for index, own in enumerate(real.pairs) if patch.number in own)
    if widths and (width := widths[pair]) is not None and not np.isnan(width[patch.cells]).all():
        wider = real.geometry.sense * patch.height > 0
        if wider or patch.waves:
            values["local_width_max"] = np.nanmax(width[patch.cells])
        if not wider or patch.waves:
            values["local_width_min"] = np.nanmin(width[patch.cells])
    if findings.gauge is not None and patch.height > 0:
        rows, columns = np.nonzero(patch.cells)
        flat, z = real.flank_places[0][patch.number, rows], real.flanks.grid.z[columns]
        for x, y, height in (touch.point for touch in findings.gauge.touches):
            if (np.abs(flat - complex(x, y)) + np.abs(z - height)).min() < 1e-3:
                values["effective_width"] = findings.gauge.effective
    return values


def add_defects(
    findings: Findings, job: Job, acceptance: Acceptance, real: RealSurface, widths: list[Array | None]
) -> None:
    damage = damaged_teeth(real, findings.suspect_teeth) + judge_gaps(findings, acceptance, real)
    gone = {defect.tooth for defect in damage if defect.kind is not DefectKind.BREAK}
    high = _high_patches(real, _least_listed(acceptance, real.geometry.depth))
    found = {
        (patch.number, patch.peak, patch.waves): patch
        for patch in (*high, *_in_the_way(findings, acceptance, real, widths))
    }
    patches = [patch for patch in found.values() if patch.number // 2 + 1 not in gone]
    listed: list[tuple[Defect, dict[str, tuple[float, float]]]] = []
    for patch, doubt in zip(patches, doubts_of(patches[:MOST_LISTED]), strict=False):
        side = flank_name(patch.number, real.geometry)
        values = {
            id: (value, doubt.stated(value, acceptance.of(id, side), job.tolerances.uncertainty))
            for id, value in _values_through(findings, real, patch, widths).items()
        }
        state = Verdict.worst(
            verdict(value, limit, math.hypot(job.tolerances.uncertainty, spread))
            for id, (value, spread) in values.items()
            if (limit := acceptance.of(id, side))
        )
        defect = replace(as_defect(real, patch), verdict=state)
        if abs(patch.height) * UM > real.unrolling.target.limit:
            defect = replace(defect, verdict=Verdict.FAIL)
            damage.append(defect)
        listed.append((defect, values))
    for id in ("defect_height", *(THROUGH_A_DEFECT if real.geometry.involute else ())):
        for name in FLANKS:
            own = [(*values[id], d.tooth) for d, values in listed if d.flank == name and id in values]
            findings.rows.append(_worst_defect(id, name, own, acceptance.of(id, name), job))
    every = dict.fromkeys([*damage, *(defect for defect, _ in listed)])
    findings.defects = sorted(every, key=lambda defect: defect.verdict.rank)
    _add_damage(findings, acceptance, damage)
    if len(patches) > MOST_LISTED:
        findings.notes.append(
            plural(
                "The flanks have {count} defect. Only the {listed} highest are listed and judged.",
                "The flanks have {count} defects. Only the {listed} highest are listed and judged.",
                len(patches),
                listed=MOST_LISTED,
            )
        )
    if any(defect.verdict is Verdict.NONE for defect in findings.defects):
        findings.unchecked.append(msg("the listed defects, for which no limit holds"))


def _worst_defect(
    id: str, flank: str, found: list[tuple[float, float, int]], limit: Limit | None, job: Job
) -> Characteristic:
    """Of values with their uncertainties and teeth. A lower one that is less sure may be the one that withholds a pass."""

    def rank(own: tuple[float, float, int]) -> tuple[int, float]:
        spread = math.hypot(job.tolerances.uncertainty, own[1])
        return 0 if limit is None else verdict(own[0], limit, spread).rank, -own[0]

    value, spread, tooth = min(found, key=rank) if found else (0.0, None, None)
    return replace(row(id, value, "", flank=flank, uncertainty=spread), worst_tooth=tooth)


def _add_damage(findings: Findings, acceptance: Acceptance, damage: list[Defect]) -> None:
    teeth = sorted({defect.tooth for defect in damage})
    entry = row("damaged_teeth", len(teeth), "")
    if damage:
        named = [
            msg("{defect} at tooth {tooth}", defect=DEFECT_NAMES[kind], tooth=tooth)
            for tooth, kind in dict.fromkeys((defect.tooth, defect.kind) for defect in damage)
        ]
        entry = replace(entry, worst_tooth=teeth[0], reason=joined(", ", named[:4]) + (" …" if named[4:] else ""))
    findings.rows.append(entry)
    if "damaged_teeth" not in acceptance.typed:
        findings.guards["damaged_teeth"] = Limit(None, 0.0, OWN_RULE)
    if findings.suspect_teeth:
        findings.unproven["damaged_teeth"] = msg("rejected points crowd on a tooth")
