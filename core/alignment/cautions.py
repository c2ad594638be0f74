"""What the user should know of a fit: where it is weak, and what may have misled it."""

import math

import numpy as np

from flankmap.core.alignment.form import LAND_POINTS
from flankmap.core.alignment.teeth_fit import TeethFit
from flankmap.core.base.arrays import UM
from flankmap.core.base.errors import PointsError
from flankmap.core.fitting.robust import median
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Region

_COVERAGE = 2
"""The uncertainty is quoted as so many standard ones, for about 95 %."""


def weaknesses(fit: TeethFit) -> list[str]:
    """Notes on the teeth as a datum. Points that leave the pose open are refused."""
    if fit.undetermined:
        raise PointsError(
            msg(
                "The points do not fix the part's position: it could move without changing how they fit. "
                "Measure more teeth, or set datum = \"file\" if the file's z axis is the part's."
            )
        )
    notes: list[str] = []
    if fit.planar:
        notes.append(msg("The points are one section, so the axis is taken square to its plane."))
    if fit.helped:
        notes.append(msg("The flanks alone do not fix the axis, so tips and roots helped, at their nominal diameters."))
    local = fit.contact.local[fit.used]
    angles = np.sort(np.arctan2(local[:, 1], local[:, 0]))
    if np.diff(angles, append=angles[0] + 2 * math.pi).max() > math.pi:
        notes.append(
            msg(
                "The points cover less than half of the teeth's circle, so the fit takes up part of their "
                "pitch and thickness errors. Scatter alone leaves the axis uncertain by {uncertainty:.2g} µm.",
                uncertainty=_COVERAGE * fit.axis_uncertainty / UM,
            )
        )
    return notes


_UNUSUAL_OFFSET = 0.04
"""In tooth depths: it separates a usual thickness allowance from a wrong probe radius or profile shift."""
_SHALLOW_ROOTS = 0.08
"""In tooth depths. Roots with so much more material than the flanks have lost most of a usual tip clearance."""


def ambiguities(fit: TeethFit, swappable: bool) -> list[str]:
    """Notes on what the points leave open, or suggest is wrong with the job."""
    contact, depth = fit.contact, fit.contact.target.geometry.depth
    notes: list[str] = []
    if fit.offset is None:
        notes.append(msg("Only one side of the teeth was measured, so their thickness is taken as nominal."))
    elif abs(fit.offset) > _UNUSUAL_OFFSET * depth:
        notes.append(
            msg(
                "Every flank is {offset:+.0f} µm off, which is unusually much. Check the probe radius, and "
                "the part's tooth thickness or profile shift.",
                offset=fit.offset / UM,
            )
        )
    roots = contact.deviation[contact.on(Region.ROOT) | contact.on(Region.FILLET)]
    if len(roots) >= LAND_POINTS and median(roots) - fit.bands.centre > _SHALLOW_ROOTS * depth:
        notes.append(
            msg(
                "The roots are much shallower than nominal, as the tips of the mating part would be. Check "
                "the root diameter, and whether the part is internal."
            )
        )
    if swappable:
        notes.append(
            msg(
                "All points lie on one diameter, where teeth and spaces look alike. The thinner of the two is taken as "
                "the teeth, and the sizes get no verdict. Add a point on a tip, or give one as [measurement] first_tooth."
            )
        )
    return notes
