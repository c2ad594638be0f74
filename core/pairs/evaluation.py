"""A gear with its mate, judged."""

import math
from collections.abc import Sequence
from dataclasses import replace

from flankmap.core.base.arrays import UM
from flankmap.core.base.errors import JobError
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.meaning import Group, Scope
from flankmap.core.inspection.limits import DRAWING, OWN_RULE, Limit, Limits, typed_limits
from flankmap.core.inspection.verdicts import judged
from flankmap.core.job.job import Job
from flankmap.core.job.toml_text import literal
from flankmap.core.languages.message import capitalised, msg
from flankmap.core.mating.reservations import held_back
from flankmap.core.mating.surfaces import RealPart
from flankmap.core.pairs.backlash import allowances_for, backlash_ranges, distance_play, is_sized, thickness_play
from flankmap.core.pairs.geometry import GearPair
from flankmap.core.pairs.layout import geometry_rows, layout_of
from flankmap.core.pairs.mounting import pair_of
from flankmap.core.pairs.reservations import held_by_runout, pair_doubts, pair_notes, pair_unchecked
from flankmap.core.pairs.running import Run, run_pair
from flankmap.core.results.characteristic import Characteristic, row
from flankmap.core.results.mesh import Backlash, MeshResult, Origin
from flankmap.core.results.verdict import Verdict

_BACKLASH = "backlash_min", "backlash_max"
_ROUNDED_SHIFTS = 1e-4
"""In modules: the overlap that profile shifts with four decimals leave in a mesh that is meant to have no backlash."""


def evaluate_pair(gear: RealPart, mate: RealPart) -> MeshResult:
    job, pair = gear.job, pair_of(gear.job, mate.job)
    limits, tolerance = pair_limits(job), job.mesh.centre_distance_tolerance
    run = run_pair(pair, gear, mate)
    rows, backlash = _with_tolerances(pair, gear, mate, run.rows)
    instrument = math.hypot(*(own.job.tolerances.uncertainty for own in (gear, mate) if _is_measured(own)))
    nominal, cause = geometry_rows(pair, gear, mate)
    own = Limits({entry.id: limit for entry in nominal if (limit := limits.by_id.pop(entry.id, None))})
    geometry = [
        replace(entry, reason=cause) if (entry.id, entry.verdict) == ("interference", Verdict.FAIL) else entry
        for entry in judged(nominal, own, 0)
    ]
    if not job.mesh.torque:
        of_load = (id for id in limits.by_id if MEANINGS[id].group is Group.LOAD)
        rows += [row(id, None, msg("it needs a torque in [mesh]")) for id in of_load]
    running = held_by_runout(pair, gear, mate, judged(rows, limits, instrument))
    wanted = _wanted(limits)
    allowances = wanted and allowances_for(pair, _as_designed(pair, gear, mate, run), tolerance, *wanted)
    notes, doubts = [*pair_notes(pair, gear, mate), *run.notes], [*pair_doubts(gear, mate), *run.doubts]
    notes += [capitalised(doubt) + "." for doubt in run.doubts]
    if wanted and not allowances:
        notes.append(
            msg("No allowances hold the wanted backlash. Widen it, or narrow the centre distance's tolerance.")
        )
    typed = ", ".join(f"{key} = {literal(own)}" for key, own in job.mesh.to_mapping().items())
    return MeshResult(
        job=job,
        mate=mate.job,
        origins=(Origin.of(gear.inspection), Origin.of(mate.inspection)),
        layout=layout_of(pair, tolerance * UM),
        backlash=backlash,
        allowances=allowances,
        running=run.running,
        characteristics=(*geometry, *held_back(running, doubts)),
        notes=tuple(notes),
        unchecked=(*pair_unchecked(gear, mate), *run.unchecked),
        settings={"[mesh]": typed} if typed else {},
        deviations=run.deviations,
        sources=tuple(source for own in (gear, mate) if own.inspection for source in own.inspection.sources),
    )


def pair_limits(job: Job) -> Limits:
    """Without any that are typed, a pair must turn freely and without a break."""
    options = job.mesh
    limits = Limits(
        {
            "total_contact_ratio": Limit(1.0, None, OWN_RULE),
            "tip_clearance": Limit(0.0, None, OWN_RULE),
            "interference": Limit(None, 0.0, OWN_RULE),
            "backlash_min": Limit(0.0, None, OWN_RULE),
        }
    )
    for id, wanted in zip(_BACKLASH, (options.least_backlash, options.greatest_backlash), strict=True):
        if wanted is not None:
            limits.set(id, wanted, DRAWING)
    for id, limit in typed_limits(job, Scope.MESH).items():
        limits.set(id, limit, DRAWING)
    least, greatest = _wanted(limits) or (0.0, None)
    if greatest is not None and greatest <= least:
        raise JobError(
            msg(
                "The backlash is to be at least {least:g} µm and at most {greatest:g} µm. Correct one of the two.",
                least=least,
                greatest=greatest,
            )
        )
    return limits


def _wanted(limits: Limits) -> tuple[float, float | None] | None:
    """The least and the greatest backlash, if the drawing gives either."""
    least, greatest = (limits.by_id.get(id) for id in _BACKLASH)
    if greatest is None and (least is None or least.source is OWN_RULE):
        return None
    return (least and least.lower) or 0.0, greatest.upper if greatest else None


def _as_designed(pair: GearPair, gear: RealPart, mate: RealPart, run: Run) -> tuple[float, float]:
    """The backlash of the two drawings. Allowances are for those, however the real gears came out."""
    if gear.inspection or mate.inspection:
        unloaded = replace(gear.job, mesh=replace(gear.job.mesh, torque=0))
        run = run_pair(pair, RealPart(unloaded), RealPart(mate.job))
    return min(run.running.backlash_um), max(run.running.backlash_um)


def _is_measured(part: RealPart) -> bool:
    return Origin.of(part.inspection) is Origin.MEASURED


def _with_tolerances(
    pair: GearPair, gear: RealPart, mate: RealPart, rows: Sequence[Characteristic]
) -> tuple[list[Characteristic], Backlash | None]:
    """The backlash at the worst of the centre distance, and of the thickness of a gear that has only its drawing."""
    least, most = (next(entry.value for entry in rows if entry.id == id) for id in _BACKLASH)
    if least is None or most is None:
        return list(rows), None
    plays = [thickness_play(own.job) for own in (gear, mate) if not is_sized(own)]
    plays.append(distance_play(pair, gear.job.mesh.centre_distance_tolerance))
    rounding = _ROUNDED_SHIFTS * pair.teeth.module / UM
    least, most = (0.0 if -rounding < end < 0 else end for end in (least, most))
    backlash = backlash_ranges(pair, (least, most), plays)
    values = dict(zip(_BACKLASH, backlash.worst_case, strict=True))
    return [replace(entry, value=values[entry.id]) if entry.id in values else entry for entry in rows], backlash
