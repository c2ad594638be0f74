"""What an assembly or a roll test leaves unchecked, and what in the parts' own inspections forbids a pass."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flankmap.core.characteristics.meaning import Group
from flankmap.core.inspection.acceptance import acceptance_of
from flankmap.core.inspection.coverage import LEAST_COVERAGE
from flankmap.core.inspection.whole_surface import MATE_UNCHECKED
from flankmap.core.job.mating import CYLINDERS, JointSurface
from flankmap.core.languages.message import joined, msg
from flankmap.core.mating.joint import Joint
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.prediction import Prediction
from flankmap.core.results.verdict import Verdict

_CLEARANCE_NAMES = {
    JointSurface.MINOR: msg("the clearance of the minor cylinders"),
    JointSurface.MAJOR: msg("the clearance of the major cylinders"),
}


def _measured(part: Inspection | None) -> Inspection | None:
    return None if isinstance(part, Prediction) else part


def _of(thing: str, hub: bool) -> str:
    return msg("{thing} (hub)", thing=thing) if hub else msg("{thing} (shaft)", thing=thing)


def doubts(part: Inspection | None) -> list[str]:
    """Damaged teeth, flanks that the points cover too little of, and a set-up that fails: smooth surfaces hide all."""
    if part is None:
        return []
    found = [e.reason for e in part.characteristics if e.id == "damaged_teeth" and e.value and e.reason]
    of_setup = (e for e in part.characteristics if e.meaning.group is Group.SETUP and e.verdict is Verdict.FAIL)
    found += [e.reason for e in of_setup if e.reason]
    shares = [e.value for e in part.characteristics if e.id == "coverage" and e.value is not None]
    typed = acceptance_of(part.job).of("coverage")
    if shares and min(shares) < (least := LEAST_COVERAGE if typed is None else typed.lower or 0):
        found.append(
            msg(
                "the points cover only {share} of a flank, and {least} % are asked for",
                share=f"{min(shares):g} %",
                least=f"{least:g}",
            )
        )
    return found


def joint_doubts(joint: Joint) -> list[str]:
    return [
        _of(doubt, part.geometry.internal) for part in (joint.shaft, joint.hub) for doubt in doubts(part.inspection)
    ]


def roll_doubts(gear: Inspection | None, runout_limit: float | None) -> list[str]:
    """A gear that turns about its teeth's own axis cannot pass if the scan shows that they run out to its bore."""
    found = doubts(gear)
    for entry in gear.characteristics if gear else ():
        limit = entry.upper if runout_limit is None else runout_limit
        if entry.id == "bore_runout" and entry.value is not None and limit is not None and entry.value > limit:
            found.append(msg("the teeth run out {runout:.0f} µm to the bore in the scan", runout=entry.value))
    return found


def held_back(rows: Iterable[Characteristic], reasons: Sequence[str]) -> list[Characteristic]:
    """With any reason for doubt, a value may still fail, but cannot pass."""
    return [
        replace(entry, verdict=Verdict.NOT_EVALUATED, reason=joined("; ", reasons))
        if reasons and entry.verdict is Verdict.PASS
        else entry
        for entry in rows
    ]


def joint_unchecked(joint: Joint, rows: Sequence[Characteristic]) -> tuple[str, ...]:
    things: list[str] = [msg("strength")]
    shaft, hub = (_measured(part.inspection) for part in (joint.shaft, joint.hub))
    if shaft is None and hub is None:
        things.append(msg("the real parts, which are not measured"))
    elif shaft is None:
        things.append(msg("the real shaft, which is not measured"))
    elif hub is None:
        things.append(msg("the real hub, which is not measured"))
    present = {entry.id for entry in rows}
    for cylinder in CYLINDERS:
        if f"{cylinder}_clearance" not in present or joint.shaft.lacks(cylinder) or joint.hub.lacks(cylinder):
            things.append(_CLEARANCE_NAMES[cylinder])
    of_shaft, of_hub = ([t for t in part.unchecked if t != MATE_UNCHECKED] if part else [] for part in (shaft, hub))
    things += [thing if thing in of_hub else _of(thing, False) for thing in of_shaft]
    return (*things, *(_of(thing, True) for thing in of_hub if thing not in of_shaft))


def roll_unchecked(gear: Inspection | None) -> tuple[str, ...]:
    measured = _measured(gear)
    return (msg("the real gear, which is not measured"),) if measured is None else measured.unchecked
