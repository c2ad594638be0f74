"""What qualifies the verdict on a pair: notes, what is left unchecked, and what forbids a pass."""

import math
from collections.abc import Callable, Iterable

from flankmap.core.characteristics.meaning import Scope
from flankmap.core.inspection.bore import bore_centre
from flankmap.core.inspection.limits import Limit, typed_limits
from flankmap.core.inspection.verdicts import verdict
from flankmap.core.inspection.whole_surface import MATE_UNCHECKED
from flankmap.core.languages.message import msg
from flankmap.core.mating.reservations import held_back, roll_doubts
from flankmap.core.mating.surfaces import RealPart
from flankmap.core.pairs.backlash import is_sized, thickness_zone
from flankmap.core.pairs.geometry import GearPair
from flankmap.core.pairs.tips_and_roots import shows_fillets
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.mesh import Origin
from flankmap.core.results.verdict import Verdict


def of_member(thing: str, of_mate: bool) -> str:
    return msg("{thing} (mate)", thing=thing) if of_mate else msg("{thing} (gear)", thing=thing)


def _on_member(sentence: str, of_mate: bool) -> str:
    return msg("Mate: {text}", text=sentence) if of_mate else msg("Gear: {text}", text=sentence)


def _of_each(
    gear: RealPart,
    mate: RealPart,
    things: Callable[[RealPart], Iterable[str]],
    named: Callable[[str, bool], str] = of_member,
) -> list[str]:
    """What holds for only one of the two says for which."""
    own, other = list(things(gear)), list(things(mate))
    return [
        *(thing if thing in other else named(thing, False) for thing in own),
        *(named(thing, True) for thing in other if thing not in own),
    ]


def pair_doubts(gear: RealPart, mate: RealPart) -> list[str]:
    def doubts(part: RealPart) -> list[str]:
        found = roll_doubts(part.inspection, None) or [msg("a tooth may be damaged") for _ in part.damage()]
        if part.geometry.gaps:
            found.append(msg("the values are those of a full ring, but teeth are missing or spaces are blocked"))
        return found

    return _of_each(gear, mate, doubts)


def held_by_runout(
    pair: GearPair, gear: RealPart, mate: RealPart, rows: Iterable[Characteristic]
) -> list[Characteristic]:
    """A value cannot pass if it might fail with the gears turning about the bores that their scans show."""
    runout = _off_bore(gear) + _off_bore(mate)
    doubt = msg('the teeth run out {runout:.0f} µm to the bore in the scan, so choose the datum "bore"', runout=runout)
    on_arc, on_backlash = 1 / math.cos(pair.teeth.transverse_pressure_angle), math.sin(pair.pressure_angle)
    shares = {"transmission_error": 1, "loaded_transmission_error": 1, "Fis": on_arc}
    shares |= {"backlash_min": on_backlash, "backlash_max": on_backlash}

    def at_risk(entry: Characteristic) -> bool:
        if not runout or entry.id not in shares or entry.verdict is not Verdict.PASS or entry.value is None:
            return False
        return verdict(entry.value, Limit(entry.lower, entry.upper, ""), shares[entry.id] * runout) is not Verdict.PASS

    return [held for entry in rows for held in held_back([entry], [doubt] if at_risk(entry) else [])]


def _off_bore(part: RealPart) -> float:
    """Twice the µm between the axis that it turns about and its bore, unless the drawing lifts that limit."""
    found = part.inspection
    if found is None or (part.job.tolerances.limits or {}).get("bore_runout") is False:
        return 0.0
    seen = any(entry.id == "bore_runout" for entry in found.characteristics)
    return 2 * abs(bore[1]) if seen and (bore := bore_centre(found.target, found.deviations)) else 0.0


def pair_unchecked(gear: RealPart, mate: RealPart) -> tuple[str, ...]:
    unread = [msg("the limits for the pair that stand only in the mate's job")] * bool(_limited(mate) - _limited(gear))
    return msg("strength"), *unread, *_of_each(gear, mate, _unchecked)


def _limited(part: RealPart) -> set[str]:
    """The pair's values for which its job has a limit."""
    typed: dict[str, object] = {
        "backlash_min": part.job.mesh.least_backlash,
        "backlash_max": part.job.mesh.greatest_backlash,
    }
    typed |= typed_limits(part.job, Scope.MESH)
    return {id for id, limit in typed.items() if limit is not None and limit is not False}


def _unchecked(part: RealPart) -> Iterable[str]:
    if part.inspection is not None and Origin.of(part.inspection) is Origin.MEASURED:
        yield from (thing for thing in part.inspection.unchecked if thing != MATE_UNCHECKED)
        if not shows_fillets(part):
            yield msg("the real root fillets")
    else:
        yield msg("the real teeth, which are not measured")
    if not is_sized(part) and thickness_zone(part.job) is None:
        yield msg("the tooth thickness, which has no limits")


def pair_notes(pair: GearPair, gear: RealPart, mate: RealPart) -> list[str]:
    notes = _of_each(gear, mate, _notes, _on_member)
    if mate.job.mesh.to_mapping() and not gear.job.mesh.to_mapping():
        notes.append(msg("Only the mate's job has a [mesh] table, and that is not read. Swap the two jobs to use it."))
    if pair.contact_ratio < 1:
        notes.append(msg("The transverse contact ratio is below 1, so the pair runs on its overlap."))
    for own in (pair, pair.swapped):
        if own.teeth.root.undercut and own.deepest_roll < own.teeth.root.form_roll:
            notes.append(msg("The undercut of the gear with {teeth} teeth shortens the contact.", teeth=own.gear.teeth))
    return notes


def _notes(part: RealPart) -> Iterable[str]:
    yield from part.damage()
    if Origin.of(part.inspection) is Origin.PREDICTED:
        yield msg("This gear is a prediction, not a measurement.")
    elif part.inspection is not None and part.inspection.alignment.datum == "teeth":
        yield msg("The gear turns about the best-fit axis of its teeth, so its runout to the bore is left out.")
