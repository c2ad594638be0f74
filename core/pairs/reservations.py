"""What qualifies the verdict on a pair: notes, what is left unchecked, and what forbids a pass."""

from collections.abc import Callable, Iterable

from flankmap.core.inspection.whole_surface import MATE_UNCHECKED
from flankmap.core.languages.message import msg
from flankmap.core.mating.reservations import roll_doubts
from flankmap.core.mating.surfaces import RealPart
from flankmap.core.pairs.backlash import is_sized, thickness_zone
from flankmap.core.pairs.geometry import GearPair
from flankmap.core.results.mesh import Origin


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
        return roll_doubts(part.inspection, None) or [msg("a tooth may be damaged") for _ in part.damage()]

    return _of_each(gear, mate, doubts)


def pair_unchecked(gear: RealPart, mate: RealPart) -> tuple[str, ...]:
    return msg("strength"), *_of_each(gear, mate, _unchecked)


def _unchecked(part: RealPart) -> Iterable[str]:
    if part.inspection is not None and Origin.of(part.inspection) is Origin.MEASURED:
        yield from (thing for thing in part.inspection.unchecked if thing != MATE_UNCHECKED)
    else:
        yield msg("the real teeth, which are not measured")
    if not is_sized(part) and thickness_zone(part.job) is None:
        yield msg("the tooth thickness, which has no limits")
    if part.geometry.gaps:
        yield msg("the missing teeth and blocked spaces")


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
