"""Centre distance and profile shifts, each from the other. The thickness allowances are left out: they make the backlash."""

import math

from flankmap.core.base.arrays import UM
from flankmap.core.pairs.geometry import GearPair
from flankmap.core.parts.pins import inverse_involute


def backlash_of_shifts(pair: GearPair) -> float:
    """Normal, in mm, if neither gear had a thickness allowance."""
    return pair.backlash + sum(
        own.gear.values["thickness_allowance"] * UM * math.cos(own.teeth.pressure_angle) for own in (pair, pair.swapped)
    )


def suiting_distance(pair: GearPair) -> float | None:
    """The centre distance without backlash. None if the base circles would have to cross for it."""
    gap = backlash_of_shifts(pair.at_distance(pair.base_distance)) / math.cos(pair.teeth.base_helix_angle)
    angle = -pair.sense * gap / (2 * pair.base_distance)
    return pair.base_distance / math.cos(inverse_involute(angle)) if angle > 0 else None


def suiting_shift(pair: GearPair) -> float:
    """The gear's profile shift that leaves no backlash at this centre distance, if the mate keeps its own."""
    per_shift = 2 * pair.teeth.module * math.sin(pair.teeth.pressure_angle)
    return pair.gear.values["profile_shift"] + pair.gear.sense * backlash_of_shifts(pair) / per_shift
