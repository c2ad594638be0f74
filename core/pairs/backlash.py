"""The backlash that a pair's tolerances allow, and the allowances that give a wanted one. All in µm, and normal."""

import math
from collections.abc import Sequence

from flankmap.core.base.arrays import UM
from flankmap.core.base.errors import JobError
from flankmap.core.inspection.zones import Zone, tolerance_zones
from flankmap.core.job.job import Job
from flankmap.core.mating.surfaces import RealPart
from flankmap.core.pairs.geometry import GearPair
from flankmap.core.pairs.shifts import backlash_of_shifts
from flankmap.core.parts.geometry import Region
from flankmap.core.results.inspection import CheckerInspection
from flankmap.core.results.mesh import Allowances, Backlash
from flankmap.core.standards import din3967

Span = tuple[float, float]
"""The least and the greatest."""


def thickness_zone(job: Job) -> Zone | None:
    return tolerance_zones(job).get(Region.LEFT)


def is_sized(part: RealPart) -> bool:
    """Its own tooth thickness is known. A gear checker's traces hold none."""
    return part.inspection is not None and not isinstance(part.inspection, CheckerInspection)


def thickness_play(job: Job) -> Span:
    """What the limits of a gear's tooth thickness add to the backlash; nothing if it has none."""
    low, high = thickness_zone(job) or (0.0, 0.0)
    return -2 * high, -2 * low


def distance_play(pair: GearPair, tolerance: float) -> Span:
    """What the tolerance of the centre distance adds."""
    low, high = sorted((end.backlash - pair.backlash) / UM for end in pair.within(tolerance * UM))
    return low, high


def backlash_ranges(pair: GearPair, round_the_turn: Span, plays: Sequence[Span]) -> Backlash:
    """The statistical range takes each tolerance for six standard deviations of a centred normal spread."""
    least, most = (own + sum(play[end] for play in plays) for end, own in enumerate(round_the_turn))
    widths = [high - low for low, high in plays]
    unlikely = (sum(widths) - math.hypot(*widths)) / 2
    to_arc = 1 / (math.cos(pair.teeth.base_helix_angle) * math.cos(pair.pressure_angle))
    return Backlash(
        worst_case=(least, most),
        statistical=(least + unlikely, most - unlikely),
        circumferential=(least * to_arc, most * to_arc),
        angle=(
            math.degrees(least * to_arc * UM / pair.pitch_radius),
            math.degrees(most * to_arc * UM / pair.pitch_radius),
        ),
    )


def allowances_for(
    pair: GearPair, designed: Span, tolerance: float, least: float, greatest: float | None
) -> Allowances | None:
    """The same on both gears, in whole µm, for the worst case. None if no room is left for a tolerance.

    `designed` is the backlash of the nominal gears, with their modifications and their misalignment.
    """
    present = (pair.backlash - backlash_of_shifts(pair)) / UM
    closer, wider = (own - present + play for own, play in zip(designed, distance_play(pair, tolerance), strict=True))
    both = sum(math.cos(own.teeth.pressure_angle) for own in (pair, pair.swapped))
    upper = round((closer - least) / both, 3)
    lower = None if greatest is None else round((wider - greatest) / both, 3)
    if lower is not None and math.ceil(lower) >= math.floor(upper):
        return None
    return Allowances(
        upper=math.floor(upper), lower=None if lower is None else math.ceil(lower), fit=_series(pair, upper, lower)
    )


def _series(pair: GearPair, upper: float, lower: float | None) -> str | None:
    """The coarsest tolerance of DIN 3967 that keeps the mean of both gears' allowances within these."""

    def means(letters: str, number: int) -> list[float]:
        both = (din3967.allowances(2 * own.teeth.reference_radius, letters, number) for own in (pair, pair.swapped))
        return [sum(ends) / 2 for ends in zip(*both, strict=True)]

    if lower is None:
        return None
    try:
        fitting = (
            f"{number}{letters}"
            for number in reversed(din3967.NUMBERS)
            for letters in din3967.LETTERS
            for low, high in [means(letters, number)]
            if lower <= low and high <= upper
        )
        return next(fitting, None)
    except JobError:
        return None
