"""Flanks that follow the part's, but as no manufacturing error would."""

import math

import numpy as np

from flankmap.core.alignment.axial import find_end_faces
from flankmap.core.alignment.locate import Match
from flankmap.core.base.arrays import UM
from flankmap.core.base.errors import MismatchError
from flankmap.core.fitting.robust import median
from flankmap.core.languages.message import joined, msg
from flankmap.core.parts.geometry import Geometry, Region


def check_form(match: Match) -> None:
    if fault := form_fault(match, match.fit.contact.target.limit):
        raise MismatchError(fault)


def with_advice(*differences: str) -> str:
    return joined(" ", [*differences, msg("Check that the file is this part's, and the part's data.")])


_FORM_POINTS = 30
"""Fewer flank points do not give a slope that is sure enough to refuse them on."""
_UNEXPLAINED = 0.015
"""In tooth depths. If slope and thickness leave more of an implausible match's scatter, they are not what is wrong."""
_OTHER_HELIX, _OTHER_HELIX_DEPTHS = math.radians(1), 0.012
"""They separate another helix from a lead error: by its angle, and by the rms deviation that it causes, in tooth
depths."""
_OTHER_PROFILE, _OTHER_PROFILE_DEPTHS = math.radians(2), 0.006
"""The same for another pressure angle and a profile slope error."""
_NEAR_LIMIT = 0.75
"""Of the distance beyond which points are rejected. With a greater offset, that limit would cut into the flanks' own
points."""


def form_fault(match: Match, limit: float) -> str | None:
    """How the matched flanks differ from the part's, if they are another part's."""
    fit = match.fit
    contact, geometry = fit.contact, fit.contact.target.geometry
    if _is_mate(match):
        if geometry.internal:
            return msg("The points show an external part, and the part is internal. Check [part] internal.")
        return msg("The points show an internal part, and the part is external. Check [part] internal.")
    used, depth = fit.used, geometry.depth
    if used.sum() < _FORM_POINTS:
        return None
    height, z = (values[used] - values[used].mean() for values in (contact.foot_radius, contact.foot[:, 2]))
    side = contact.found.side[used]
    design = np.column_stack([np.ones(len(z)), side, geometry.sense * height, side * z])
    terms = np.linalg.lstsq(design, contact.deviation[used], rcond=None)[0]
    _, _, lean, skew = terms
    if not match.plausible and (contact.deviation[used] - design @ terms).std() > _UNEXPLAINED * depth:
        return None
    if abs(skew) > _OTHER_HELIX and abs(skew) * z.std() > _OTHER_HELIX_DEPTHS * depth:
        nominal = mean_helix_angle(geometry)
        return with_advice(other_helix(nominal + math.degrees(skew), nominal))
    if abs(lean) > _OTHER_PROFILE and abs(lean) * height.std() > _OTHER_PROFILE_DEPTHS * depth:
        return with_advice(_other_profile(geometry, lean))
    if fit.offset is not None and abs(fit.offset) > _NEAR_LIMIT * limit:
        return _other_thickness(fit.offset)
    return None


def mean_helix_angle(geometry: Geometry) -> float:
    """In degrees, at mid depth."""
    return math.degrees(math.atan(geometry.twist * geometry.mean_radius))


def other_helix(seen: float, nominal: float) -> str:
    return msg(
        "The helix in the points is about {seen}, the part's {nominal}.", seen=_hand(seen), nominal=_hand(nominal)
    )


_NO_HAND = 0.5
"""A smaller angle is shown as 0°, which has no hand."""


def _hand(angle: float) -> str:
    if angle >= _NO_HAND:
        return msg("{angle:.0f}° right hand", angle=angle)
    if angle <= -_NO_HAND:
        return msg("{angle:.0f}° left hand", angle=-angle)
    return "0°"


_LEAST_PRESSURE_ANGLE = 8
"""In degrees. Flanks that seem to have less are more likely parallel than involute."""


def _other_profile(geometry: Geometry, lean: float) -> str:
    if geometry.involute is None:
        return msg("The flanks in the points are not parallel: they may be involute.")
    angle = geometry.involute.pressure_angle
    seen = math.degrees(math.atan(math.tan(angle) - lean / math.cos(angle)))
    if seen < _LEAST_PRESSURE_ANGLE:
        return msg("The flanks in the points are nearly parallel: they may be straight-sided.")
    return msg(
        "The points show a pressure angle of about {seen:.0f}°, the part has {nominal:g}°; another "
        "module would look the same.",
        seen=seen,
        nominal=math.degrees(angle),
    )


def _other_thickness(offset: float) -> str:
    if offset > 0:
        return msg(
            "Every flank has {offset:.0f} µm too much material. Check [measurement] probe_radius and the part's "
            "tooth thickness. If the part really is so, raise max_deviation.",
            offset=offset / UM,
        )
    return msg(
        "Every flank has {offset:.0f} µm too little material. Check [measurement] probe_radius and the part's "
        "tooth thickness. If the part really is so, raise max_deviation.",
        offset=-offset / UM,
    )


_LAND_REACH = 0.7
"""In tooth depths. A point farther from tip or root is on another surface, such as a bore or a rim."""
LAND_POINTS = 10
"""Fewer points on the tips or on the roots say nothing sure of their diameter."""
_LEAST_CLEARANCE, _FLANKS_IN_PLACE = 0.06, 0.15
"""The mate's lands stand off both tips and roots by this share of the depth, and its flanks by less than this share
of that. A wrong probe radius moves them all alike."""


def _is_mate(match: Match) -> bool:
    """A shaft and its hub share their flanks; only their faces, tips and roots tell them apart."""
    fit = match.fit
    contact, geometry = fit.contact, fit.contact.target.geometry
    regions, z = geometry.regions(contact.found.segment, contact.found.side), contact.local[:, 2]
    beside = (z >= z[fit.used].min()) & (z <= z[fit.used].max())
    beside &= np.abs(contact.deviation) < _LAND_REACH * geometry.depth
    excess = [
        contact.deviation[beside & np.isin(regions, kinds)] for kinds in (Region.TIP, (Region.ROOT, Region.FILLET))
    ]
    clearance = min(median(values) if len(values) >= LAND_POINTS else 0.0 for values in excess)
    both_in_excess = (
        clearance > _LEAST_CLEARANCE * geometry.depth and abs(fit.bands.centre) < _FLANKS_IN_PLACE * clearance
    )
    return match.plausible and (both_in_excess or None not in find_end_faces(fit, of_mate=True).faces)
