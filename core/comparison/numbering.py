"""Which tooth of the second inspection is which of the first, and which end was up."""

import math

import numpy as np

from flankmap.core.alignment.numbering import fitting_gaps
from flankmap.core.base.arrays import Array, sample
from flankmap.core.comparison.pattern import mark_evidence, pattern_evidence, turned_over
from flankmap.core.fitting.pose import Pose
from flankmap.core.inspection.real_surface import RealSurface
from flankmap.core.languages.message import msg
from flankmap.core.results.comparison import MatchedBy, Numbering
from flankmap.core.results.inspection import Inspection

_OVER_CHANCE, _OVER_RIVALS = math.log(1000), math.log(300)
"""The evidence by which a numbering must beat two scans with nothing in common, and every other numbering. A wrong one
would give changes that never happened."""
_GAP_POINTS = 30_000
_CONTRADICTED = msg(
    "The teeth's own errors contradict the numbering that was given. Check the marks and which end was up, before you "
    "rely on any change."
)
AS_NUMBERED = Numbering(MatchedBy.USER, 1, False)
UNMATCHED = Numbering(MatchedBy.NOTHING)


def _shows_gaps(inspection: Inspection) -> bool:
    points = sample(inspection.deviations.points, _GAP_POINTS)
    return not fitting_gaps(inspection.target, points, Pose.identity())[1]


def _allowed_by_gaps(before: Inspection, after: Inspection) -> Array:
    geometry = before.job.part.geometry
    gaps = geometry.gaps
    if not gaps or not (_shows_gaps(before) and _shows_gaps(after)):
        return np.ones((2, geometry.teeth), bool)
    ring = np.column_stack([gaps.flanks, gaps.on_root, gaps.on_tip])
    return np.array(
        [
            [np.array_equal(np.roll(view, -2 * step, axis=0), ring) for step in range(geometry.teeth)]
            for view in (ring, turned_over(ring))
        ]
    )


def _allowed_by_user(before: Inspection, after: Inspection) -> Array:
    """A point on tooth 1 is a mark if each inspection has its own. So is an upper end that both name beside it."""
    allowed = np.ones((2, before.job.part.geometry.teeth), bool)
    options = before.job.measurement, after.job.measurement
    if not any(isinstance(own.first_tooth, int) for own in options):
        allowed[:, 1:] = False
        allowed[1] &= any(own.up == "auto" for own in options)
    return allowed


def _winner(evidence: Array, allowed: Array) -> tuple[int, int] | None:
    """The end and the step; None if the evidence is too weak to choose among those that are allowed."""
    ranked = np.sort(evidence[allowed])
    if len(ranked) > 1 and ranked[-1] < max(ranked[-2] + _OVER_RIVALS, _OVER_CHANCE):
        return None
    end, step = np.unravel_index(np.where(allowed, evidence, -math.inf).argmax(), evidence.shape)
    return int(end), int(step)


def match(
    before: Inspection, after: Inspection, first: RealSurface, second: RealSurface, as_numbered: bool
) -> tuple[Numbering, list[str]]:
    """The numbering, and notes on it."""
    unrolling, teeth = first.unrolling, first.geometry.teeth
    places = [(unrolling.s_at(d.diameter / 2), d.z, d.width, d.length) for d in before.defects if d.kind.is_local]
    marks = mark_evidence(first.flanks, second.flanks, places)
    normal = None if first.geometry.twist else complex(first.flank_places[1][0].mean())
    pattern = pattern_evidence(first.flanks, second.flanks, normal)
    gaps, user = _allowed_by_gaps(before, after), _allowed_by_user(before, after)
    if as_numbered:
        user[1], user[0, 1:] = False, False
    allowed = gaps & user
    if (found := _winner(marks + pattern, allowed)) is None:
        return UNMATCHED, []
    if not user.all():
        by = MatchedBy.USER
    elif np.count_nonzero(gaps) <= 2:
        by = MatchedBy.GAPS
    else:
        by = MatchedBy.PATTERN if _winner(pattern, allowed) == found or not marks[found] else MatchedBy.MARKS
    end, step = found
    notes = [] if _winner(marks + pattern, gaps) in (None, found) else [_CONTRADICTED]
    return Numbering(by, (-step if end else step) % teeth + 1, bool(end)), list(notes)
