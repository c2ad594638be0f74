"""The pair that two jobs describe. One that cannot mesh is refused, with the cause."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from flankmap.core.base.arrays import UM
from flankmap.core.base.errors import JobError, PointsError
from flankmap.core.inspection.limits import limits_of
from flankmap.core.job.job import Job
from flankmap.core.languages.message import joined, msg
from flankmap.core.pairs.backlash import thickness_play
from flankmap.core.pairs.geometry import GearPair
from flankmap.core.pairs.shifts import suiting_distance, suiting_shift

_SAME_PITCH = 1e-4
"""The share by which two base pitches may differ, as a rounded module does from its diametral pitch."""
_SAME_HELIX = math.radians(0.001)
"""Base helix angles that differ by less are one angle, rounded in two ways."""
_JAMMED = 0.01
"""In modules. Teeth that overlap by less may come from shifts rounded to two decimals; they fail, with their figures."""


@contextmanager
def naming_the_mate() -> Iterator[None]:
    """An error in the mate's job or points says whose it is."""
    try:
        yield
    except (JobError, PointsError) as error:
        raise type(error)(msg("Mate: {text}", text=str(error))) from error


def pair_of(job: Job, mate: Job) -> GearPair:
    pair = mounted(job, mate)
    # Wrong limits are refused here; further on they would count as none.
    limits_of(job)
    with naming_the_mate():
        limits_of(mate)
    _check_mesh(pair, thickness_play(job)[1] + thickness_play(mate)[1])
    return pair


def mounted(job: Job, mate: Job) -> GearPair:
    """Two gears that belong together, at a distance at which they may still jam or lose contact."""
    options = job.mesh
    for own in (job, mate):
        if own.part.kind != "gear":
            raise JobError(msg("A pair needs two gears, and this is none: {title}.", title=own.part.title))
    pair = GearPair(job.part.geometry, mate.part.geometry, math.nan, options.axial_offset, options.position)
    _check_teeth(pair)
    _check_places(pair)
    if (distance := options.centre_distance or suiting_distance(pair)) is None:
        raise JobError(msg("No centre distance suits these profile shifts. Check their signs and sizes."))
    pair = pair.at_distance(distance)
    if distance - options.centre_distance_tolerance * UM <= pair.base_distance:
        cause = msg(
            "The centre distance, less its tolerance, must be above {least:.4f} mm, where the base circles touch.",
            least=pair.base_distance,
        )
        raise JobError(joined(" ", (cause, *_remedy(pair, False))))
    return pair


def _check_teeth(pair: GearPair) -> None:
    own, other = pair.teeth, pair.swapped.teeth
    if own.internal and other.internal:
        raise JobError(msg("Two ring gears cannot mesh. One of the gears must be external."))
    pitches = [math.pi * teeth.module * math.cos(teeth.pressure_angle) for teeth in (own, other)]
    if not math.isclose(*pitches, rel_tol=_SAME_PITCH):
        raise JobError(
            msg(
                "The base pitches differ: {own:.4f} and {other:.4f} mm. Give both gears the same module and pressure "
                "angle.",
                own=pitches[0],
                other=pitches[1],
            )
        )
    if abs(other.base_helix_angle + pair.sense * own.base_helix_angle) > _SAME_HELIX:
        rule = (
            msg("Two external gears need the same helix angle, and opposite hands.")
            if pair.sense > 0
            else msg("A ring gear and its pinion need the same helix angle, and the same hand.")
        )
        sine = -pair.sense * math.sin(own.base_helix_angle) / math.cos(other.pressure_angle)
        needed = msg(
            "The mate has helix_angle = {given:g}, and would need {needed:g}.",
            given=math.degrees(other.helix_angle),
            needed=math.degrees(math.asin(max(min(sine, 1), -1))) + 0.0,
        )
        raise JobError(joined(" ", (rule, needed)))
    if pair.sense < 0 and own.sense * (other.teeth - own.teeth) <= 0:
        raise JobError(msg("A ring gear needs more teeth than the gear that runs in it. Check the teeth of both."))


def _check_places(pair: GearPair) -> None:
    if pair.face_width <= 0:
        raise JobError(
            msg(
                "The gears miss each other along the axis. [mesh] axial_offset must be within ±{most:g} mm.",
                most=(pair.gear.length + pair.mate.length) / 2,
            )
        )
    if pair.position > pair.mate.teeth:
        raise JobError(msg("[mesh] position must be from 1 to {teeth}, the mate's teeth.", teeth=pair.mate.teeth))


def _check_mesh(pair: GearPair, play: float) -> None:
    """`play` is the most backlash that the limits of thickness add, in µm."""
    if (overlap := -pair.backlash - play * UM) > _JAMMED * pair.teeth.module:
        cause = msg(
            "The teeth jam at a centre distance of {distance:.4f} mm: they overlap by {overlap:.0f} µm.",
            distance=pair.centre_distance,
            overlap=overlap / UM,
        )
        raise JobError(joined(" ", (cause, *_remedy(pair, True))))
    if pair.path_of_contact <= 0:
        cause = msg(
            "The flanks do not reach each other at a centre distance of {distance:.4f} mm.",
            distance=pair.centre_distance,
        )
        raise JobError(joined(" ", (cause, *_remedy(pair, False))))
    if pair.total_contact_ratio < 1:
        cause = msg(
            "The contact ratio is {ratio:.2f}, so one tooth lets go before the next takes over. Make the teeth longer, "
            "or mesh them deeper.",
            ratio=math.floor(100 * pair.total_contact_ratio) / 100,
        )
        raise JobError(joined(" ", (cause, *_remedy(pair, False))))
    _check_tips(pair)


def _check_tips(pair: GearPair) -> None:
    for own in (pair, pair.swapped):
        if own.tip_clearance < 0:
            raise JobError(
                msg(
                    "The tips of the gear with {teeth} teeth reach {depth:.3f} mm beyond the other's root circle. They "
                    "just clear it with a tip_diameter of {diameter:.3f} mm; shorten them further.",
                    teeth=own.gear.teeth,
                    depth=-own.tip_clearance,
                    diameter=2 * (own.teeth.tip_radius + own.gear.sense * own.tip_clearance),
                )
            )


def _remedy(pair: GearPair, with_shift: bool) -> list[str]:
    distance = suiting_distance(pair)
    if distance is None or distance == pair.centre_distance:
        return []
    remedy: list[str] = [msg("The profile shifts suit a centre distance of {distance:.4f} mm.", distance=distance)]
    if with_shift:
        remedy.append(msg("At this one, the mate needs a shift of {shift:.4f}.", shift=suiting_shift(pair.swapped)))
    return remedy
