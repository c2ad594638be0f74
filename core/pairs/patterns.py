"""What the nodes and slices have met, on an even grid over each gear's active flank."""

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.pairs.engagement import Engagement
from flankmap.core.results.running import Marking, Pattern
from flankmap.core.surface.sheet import highest_near

_GRID = 21, 25
"""Nodes along the profile, and across the face."""


def pattern_of(engagement: Engagement, quantity: Marking, of_mate: bool, values: Array) -> Pattern:
    """`values` are (teeth, nodes, slices)."""
    positions, heights = engagement.lattice.positions(of_mate), engagement.lattice.own_heights(of_mate)
    touched = engagement.nodes.positions[int(of_mate)].clip(positions[0], positions[-1])
    for axis, places, ends in ((1, touched, positions), (2, heights, heights)):
        nodes = np.linspace(ends[0], ends[-1], _GRID[axis - 1])
        values = highest_near(values.swapaxes(0, axis), places, nodes).swapaxes(0, axis)
    return Pattern(
        quantity=quantity,
        flank=engagement.flank,
        of_mate=of_mate,
        roll_range=(abs(float(positions[0])), abs(float(positions[-1]))),
        height_range=(float(heights[0]), float(heights[-1])),
        shape=_GRID,
        peak=float(values.max()),
        levels=Pattern.packed(values),
    )
