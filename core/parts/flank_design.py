"""The design topography of one side of the teeth."""

from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import dataclass


class Ramp(NamedTuple):
    """A relief that grows from nothing at one roll length to its amount at another, and on beyond it."""

    amount: float
    start: float
    end: float
    power: int = 1

    def at(self, roll: Array) -> Array:
        relief: Array = self.amount * np.maximum((roll - self.start) / (self.end - self.start), 0) ** self.power
        return relief


class Grid(NamedTuple):
    """Values (rolls, heights) at ascending places, joined by straight lines, and held level beyond the outermost."""

    rolls: Array
    heights: Array
    values: Array

    def at(self, roll: Array, z: Array) -> Array:
        (below, above, up), (before, after, along) = _between(self.rolls, roll), _between(self.heights, z)
        low, high = (self.values[row, before] * (1 - along) + self.values[row, after] * along for row in (below, above))
        value: Array = low + up * (high - low)
        return value


def _between(knots: Array, x: Array) -> tuple[Array, Array, Array]:
    place = np.nan_to_num(np.interp(x, knots, np.arange(len(knots))))
    below = place.astype(np.intp)
    return below, np.minimum(below + 1, len(knots) - 1), place - below


@dataclass(frozen=True, kw_only=True, eq=False)
class FlankDesign:
    """Excess material over the plain involute, in mm along the transverse line of action.

    It turns each point of the flank about the axis, so it is a function of that point's own roll length and height.
    """

    profile: tuple[float, float]
    """The roll lengths of the default control diameter and of the tip."""
    involute: tuple[float, float]
    """The least and the greatest roll length of the flank. The fillet and the chamfer turn with its ends."""
    length: float
    profile_crowning: float = 0.0
    profile_slope: float = 0.0
    crowning: float = 0.0
    lean: float = 0.0
    """So much more material at the upper end than at the lower."""
    twist: float = 0.0
    reliefs: tuple[Ramp, ...] = ()
    end_relief: float = 0.0
    end_length: float = 0.0
    table: Grid | None = None

    @property
    def curved_along(self) -> bool:
        """Its helix is no straight line, so it tells where along the axis a point lies."""
        return bool(self.crowning or self.end_relief or (self.table is not None and len(self.table.heights) > 2))

    def at(self, roll: Array, z: Array) -> Array:
        roll, z = np.clip(roll, *self.involute), np.clip(z, 0, self.length)
        up, along = (roll - self.profile[0]) / (self.profile[1] - self.profile[0]) - 0.5, z / self.length - 0.5
        excess: Array = up * (self.profile_slope - 4 * self.profile_crowning * up) + along * (
            self.lean - 4 * self.crowning * along + self.twist * up
        )
        for relief in self.reliefs:
            excess -= relief.at(roll)
        if self.end_relief:
            excess -= self.end_relief * np.maximum(1 - np.minimum(z, self.length - z) / self.end_length, 0)
        return excess if self.table is None else excess + self.table.at(roll, z)


class Design(NamedTuple):
    """What the two sides of a tooth have beyond the outline and its crowning."""

    anticlockwise: FlankDesign
    clockwise: FlankDesign

    def at(self, side: Array | int, roll: Array, z: Array) -> Array:
        """`side` is +1 for the anticlockwise one. The arguments broadcast."""
        if isinstance(side, int):
            return self[side < 0].at(roll, z)
        return np.where(side > 0, self.anticlockwise.at(roll, z), self.clockwise.at(roll, z))
