"""The job's [mesh] table."""

from flankmap.core.base import keys
from flankmap.core.base.quantities import in_unit
from flankmap.core.base.records import Json
from flankmap.core.languages.message import msg
from flankmap.core.standards.iso6336 import STEEL

_NEAREST_BEARINGS = 1.0
"""mm."""


def _bearings(value: Json) -> tuple[float, float] | None:
    value = keys.unquoted(value)
    if isinstance(value, list | tuple) and not value:
        return None
    places = [in_unit(place, "mm") for place in value] if isinstance(value, list | tuple) and len(value) == 2 else []
    if not places or not all(keys.is_number(own) and own >= 0 for own in places):
        raise ValueError(msg("must list two places on the shaft, such as {example}", example="[15, 185]"))
    if max(places) - min(places) < _NEAREST_BEARINGS:
        raise ValueError(msg("must be at least {least:g} mm apart", least=_NEAREST_BEARINGS))
    return float(min(places)), float(max(places))


@keys.declared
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
    misalignment: float = keys.number(
        "Misalignment",
        "Across the face width, along the line of action; positive makes the left flanks bear at the upper end",
        "µm",
        -5e3,
        5e3,
        0.0,
    )
    bearings: tuple[float, float] | None = keys.other(
        "Bearings at", "Two places on the [shaft], in mm from its driven end; it then bends and winds up", _bearings
    )
    mate_bearings: tuple[float, float] | None = keys.other(
        "Mate's bearings at", "The same on the [shaft] of the mate's job", _bearings
    )
    youngs_modulus: float = keys.number("Young's modulus", "E of the teeth", "N/mm²", 1e2, 1e7, STEEL)
    mate_youngs_modulus: float | None = keys.number("…of the mate", "By default the same", "N/mm²", 1e2, 1e7)
    poisson_ratio: float = keys.number("Poisson's ratio", "ν", "", 0, 0.5, 0.3)
    paste_thickness: float = keys.number(
        "Marking paste", "Flanks that come as near as this thickness are marked; assumed", "µm", 1, 200, 6.0
    )
