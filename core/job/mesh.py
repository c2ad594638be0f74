"""The job's [mesh] table."""

from dataclasses import dataclass

from flankmap.core.base import keys


@dataclass(frozen=True, kw_only=True)
class Mesh(keys.Table):
    """How a gear and its mate are mounted, and what they carry.

    >>> import flankmap
    >>> flankmap.Mesh(centre_distance=104.9).to_mapping()
    {'centre_distance': 104.9}
    """

    table = "mesh"

    centre_distance: float | None = keys.length(
        "Centre distance", "By default the one without backlash for the nominal profile shifts"
    )
    centre_distance_tolerance: float = keys.number(
        "…tolerance ±", "How far the housing may be off that distance, either way", "µm", 0, 1e4, 0.0
    )
    least_backlash: float | None = keys.number(
        "Backlash at least", "The normal backlash that is wanted: a limit, and the aim of the allowances", "µm", 0, 1e5
    )
    greatest_backlash: float | None = keys.number("…at most", "Its upper end, likewise", "µm", 1, 1e5)
    axial_offset: float = keys.number(
        "Axial offset", "Of the middle of the mate's face width from the gear's, along z", "mm", -1e5, 1e5, 0.0
    )
    position: int = keys.integer("Position", "The mate's space that takes tooth 1", 1, 2000, 1)
    torque: float = keys.number("Torque", "On this gear, anticlockwise positive", "N·m", -1e7, 1e7, 0.0)
