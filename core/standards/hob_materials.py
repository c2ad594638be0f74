"""What hobs are made of, and can cut. Every figure is assumed from common practice; none is a standard's or a maker's."""

from typing import NamedTuple

SMALLEST_HOB = 8
"""Its diameter in tooth depths. Deeper teeth would leave it no body."""
DEEPEST_RUN_OUT = 2
"""In tooth depths: how far a hob may cut into what stands beside the teeth."""


class HobMaterial(NamedTuple):
    """In m/min."""

    speeds: tuple[float, float]
    """The usual range."""
    life_speed: float
    """At this speed and a feed of 1 mm, the hob lasts its `life`."""


HOB_MATERIALS = {
    "HSS": HobMaterial((10.0, 60.0), 25.0),
    "coated HSS": HobMaterial((40.0, 110.0), 90.0),
    "coated PM-HSS": HobMaterial((80.0, 180.0), 160.0),
    "carbide": HobMaterial((200.0, 400.0), 350.0),
}
