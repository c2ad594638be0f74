"""What hobs are made of. Every figure is assumed from common practice in steel; none is a standard's or a maker's."""

from typing import NamedTuple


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
