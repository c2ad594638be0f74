"""Finding the teeth in a cloud, with no starting guess."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from flankmap.core.alignment.axes import Guesses, obvious, stages
from flankmap.core.alignment.axial import SAME_HEIGHT, find_end_faces
from flankmap.core.alignment.contact import Target
from flankmap.core.alignment.field import distance_field
from flankmap.core.alignment.numbering import fitting_gaps
from flankmap.core.alignment.search import best_poses, clear_pose
from flankmap.core.alignment.sieve import sieved
from flankmap.core.alignment.teeth_fit import FLANK_POINTS, TeethFit, fit_teeth
from flankmap.core.base.arrays import Array, distinct, sample
from flankmap.core.base.bundles import bundle
from flankmap.core.base.progress import checkpoint
from flankmap.core.fitting.pose import Pose
from flankmap.core.fitting.robust import centre_and_scatter, group_medians, principal_axes, quantiles
from flankmap.core.languages.message import msg

MIN_POINTS = 16
"""Flank points needed in an unknown pose: fewer could match some pose by chance."""
MATCH_SAMPLE = 3000
"""Points on which a pose is fitted and judged."""
_MEASURED_STRETCH = (0.02, 0.98)
"""The quantiles of height between which purity is judged, clear of the ends and of strays beyond them."""
_CLOSE_SCATTERS, _CLOSE_DEPTHS = 3, 0.02
"""A point at mid flank is on the surface if it lies within either of the common offset."""
_CHANCE_ROUGHNESS, LEAST_ROUGHNESS = 0.1, 1e-3
"""In tooth depths: how points scatter that meet a flank by chance, and the scatter below which they prove no more."""
_UNKNOWNS = 6
"""Five motions and the thickness. Each explains one point for free."""
_IMPLAUSIBLE_RANK = 0.1
"""The share of its rank that an implausible match keeps, so that it seldom displaces a plausible one."""
_PLAUSIBLE_ROUGHNESS, _PLAUSIBLE_PURITY = 0.025, 0.6
"""They separate this part's teeth, even badly made ones, from another shape that crosses them."""
_LEAST_EVIDENCE, _EVIDENCE_FOR_LEFTOVERS = 25, 120
"""A match needs the first, and the second times the share of points that it leaves over: the more there are, the
easier it was to pick a few that fit."""
FEW_FLANKS, _SNUG_ROUGHNESS = 4, 0.006
"""Any round thing roughly fits a tooth space, so a match on no more flanks than this counts only if it is snug."""
_CERTAIN_ROUGHNESS, _CERTAIN_PURITY = 0.01, 0.85
"""A match that is rougher or less pure may be a near miss, so the search goes on."""
_WIDESPREAD_FLANKS, _WIDESPREAD_SHARE, _WIDESPREAD_POINTS = 6, 0.7, 100
"""A match on so many flanks is no local accident if it explains this share of the points, or rests on so many."""
_PLANE, _ALONG_AXIS = 0.05, 0.5
"""Points that scatter less about a plane, in tooth depths, are no section if its normal has a smaller cosine to the axis."""
_PLANE_SAMPLE, _IN_PLANE = 300, 0.85
"""The rest of them may be points of the real teeth, which meet the misplaced ones by chance."""
_SMALL_SHARE = 0.25
"""A match that explains less, on fewer flanks than there are teeth, may be a fixture's: the search goes on."""
_NEARLY_ALL = 0.95
"""A match that explains a greater share leaves nothing for a better one, on however few flanks."""


@bundle
class Match:
    """A fit, and how well it accounts for the points."""

    fit: TeethFit
    roughness: float
    """Scatter of the flank points, in tooth depths."""
    purity: float
    """Of the points in the teeth's ring, the share that lies on their surface."""
    explained: float
    """Of all points, the share on the teeth and their end faces."""
    flanks: int

    @classmethod
    def of(cls, fit: TeethFit) -> "Match":
        contact, target = fit.contact, fit.contact.target
        geometry, z = target.geometry, contact.local[:, 2]
        low, high = quantiles(z[fit.used], *_MEASURED_STRETCH)
        margin = target.end_margin + target.probe_radius
        on_end = np.zeros(len(z), bool)
        for face in find_end_faces(fit).faces:
            if face is not None:
                on_end |= (np.abs(z - face) <= margin) & ~fit.used
        reach = max(_CLOSE_SCATTERS * fit.scatter, _CLOSE_DEPTHS * geometry.depth)
        close = np.abs(contact.deviation - fit.bands.centre) < reach
        on_surface = np.where(contact.on_mid_flank, close | fit.used, contact.near)
        ring = distance_field(geometry, target.probe_radius).in_ring(contact.radius)
        ring &= ((z >= low - SAME_HEIGHT) & (z <= high + SAME_HEIGHT) & ~on_end) | fit.used
        roughness, flanks = fit.scatter / geometry.depth, len(distinct(contact.flank_number[fit.used]))
        if (own := _roughness_as_scrap(fit, flanks, ring)) is not None:
            roughness, on_surface = min(roughness, own), contact.near
        return cls(
            fit,
            roughness,
            float(on_surface[ring].mean()) if ring.any() else 0.0,
            float((on_surface | on_end).mean()),
            flanks,
        )

    @property
    def points(self) -> int:
        """How many flank points it rests on."""
        return int(self.fit.used.sum())

    @property
    def evidence(self) -> float:
        """Roughly the logarithm of the odds against chance."""
        thickness_cost = abs(self.fit.offset or 0) / self.fit.contact.target.geometry.depth
        per_point = math.log(_CHANCE_ROUGHNESS / math.hypot(self.roughness, LEAST_ROUGHNESS))
        return (self.points - _UNKNOWNS) * per_point * self.purity * (1 - thickness_cost)

    @property
    def rank(self) -> float:
        return self.evidence * math.sqrt(self.flanks) * (1 if self.plausible else _IMPLAUSIBLE_RANK)

    @property
    def plausible(self) -> bool:
        return self.roughness < _PLAUSIBLE_ROUGHNESS and self.purity > _PLAUSIBLE_PURITY

    @property
    def enough(self) -> bool:
        convincing = self.evidence > _LEAST_EVIDENCE + _EVIDENCE_FOR_LEFTOVERS * (1 - self.explained)
        distinct = self.flanks > FEW_FLANKS or (self.flanks > 1 and self.roughness < _SNUG_ROUGHNESS)
        return self.points >= MIN_POINTS and distinct and convincing and not self._is_a_plane

    @property
    def _is_a_plane(self) -> bool:
        """A table or a shoulder crosses many flanks of a part that lies on its side."""
        if self.flanks <= FEW_FLANKS:
            return False
        own = kept = self.fit.contact.local[self.fit.used][:_PLANE_SAMPLE]
        for _ in range(3):
            centroid, spread, directions = principal_axes(kept)
            gaps = np.abs((own - centroid) @ directions[0])
            kept = own[np.argsort(gaps)[: math.ceil(_IN_PLANE * len(own))]]
        return bool(spread[0] < _PLANE * self.fit.contact.target.geometry.depth and abs(directions[0, 2]) < _ALONG_AXIS)

    @property
    def certain(self) -> bool:
        """Good enough to stop searching."""
        if self.explained < _SMALL_SHARE and self.flanks < self.fit.contact.target.geometry.teeth:
            return False
        many = self.explained > _WIDESPREAD_SHARE or self.points > _WIDESPREAD_POINTS
        widespread = (self.flanks >= _WIDESPREAD_FLANKS and many) or self.explained > _NEARLY_ALL
        return self.enough and self.roughness < _CERTAIN_ROUGHNESS and self.purity > _CERTAIN_PURITY and widespread


_FLANKS_A_TOOTH, _RING_NEAR = 1.5, 0.9
"""The teeth are all there if three flanks in four are matched, and this share of the ring's points is near the
surface."""
_RIGHT_SHAPE = 0.012
"""In tooth depths. With more scatter within the flanks, they are of another form and not just out of place."""


def _roughness_as_scrap(fit: TeethFit, flanks: int, ring: Array) -> float | None:
    """A scrap part's teeth may be far out of place, yet all are there and each has the right shape. None if not so."""
    geometry = fit.contact.target.geometry
    measured = 2 * flanks >= _FLANKS_A_TOOTH * geometry.gaps.flanks.sum() and fit.used.sum() >= FLANK_POINTS * flanks
    if measured and fit.contact.near[ring].mean() > _RING_NEAR:
        own = _scatter_within_flanks(fit) / geometry.depth
        if own < _RIGHT_SHAPE:
            return own
    return None


def _scatter_within_flanks(fit: TeethFit) -> float:
    """What is left once each flank has its own position, and all share a skew."""
    contact, z = fit.contact, fit.contact.foot[:, 2]
    rows = contact.on_mid_flank & (z >= z[fit.used].min()) & (z <= z[fit.used].max())
    flanks, count = contact.flank_number[rows], 2 * contact.target.geometry.teeth
    deviation, skew = (
        values - group_medians(values, flanks, count)[flanks]
        for values in (contact.deviation[rows], contact.found.side[rows] * contact.foot[rows, 2])
    )
    return centre_and_scatter(deviation - skew * (skew @ deviation) / (skew @ skew + 1e-12))[1]


def match_at(target: Target, points: Array, pose: Pose, keep_axis: bool = False) -> Match | None:
    fit = fit_teeth(replace(target, geometry=target.geometry.full_ring), points, pose, keep_axis=keep_axis)
    if fit is None:
        return None
    fits = [fit]
    if target.geometry.gaps:
        # The full ring stays in the running: a part that lacks its gaps is to be found, and failed.
        pose = fitting_gaps(target, points, fit.pose, either_end=not keep_axis)[0]
        fits += filter(None, [fit_teeth(target, points, pose, keep_axis=keep_axis)])
    return max(map(Match.of, reversed(fits)), key=lambda match: match.rank)


_SEARCH_SAMPLE = 6000
"""Points among which each guess seeks those near its ring."""
_QUICK_STAGES = 2
"""A quick search leaves out the sweeps over many directions."""


def locate(target: Target, points: Array, quick: bool = False) -> Match | None:
    """The best match that the search finds, however poor; None if no point ever met a flank."""
    best = _at_a_glance(target, points)
    if best is not None:
        return best
    for match in _matches(target, points, _QUICK_STAGES if quick else None):
        if best is None or match.rank > best.rank:
            best = match
        if best.certain:
            break
    return best


def _at_a_glance(target: Target, points: Array) -> Match | None:
    """The usual scan of all the teeth needs no search."""
    if len(points) < _SEARCH_SAMPLE:
        return None
    few = sample(points, _SEARCH_SAMPLE)
    pose = clear_pose(distance_field(target.geometry, target.probe_radius), obvious(few), few)
    fit = None if pose is None else fit_teeth(target, few[:MATCH_SAMPLE], pose, rough=True)
    match = None if fit is None else Match.of(fit)
    return match if match and match.certain and match.flanks >= _FLANKS_A_TOOTH * target.geometry.teeth else None


def _matches(target: Target, points: Array, most_stages: int | None) -> Iterator[Match]:
    """The quick stages are also tried on what is left without the faces, shafts and fixtures."""
    plain = _by_stage(target, points, most_stages)
    yield from next(plain)
    left = sieved(points, target.geometry.depth)
    for stage in () if left is None else _by_stage(target, left, _QUICK_STAGES):
        yield from stage
        yield from next(plain, ())
    for stage in plain:
        yield from stage


def _by_stage(target: Target, points: Array, most_stages: int | None) -> Iterator[Iterator[Match]]:
    field, few = distance_field(target.geometry, target.probe_radius), sample(points, _SEARCH_SAMPLE)

    def matches(guesses: Guesses) -> Iterator[Match]:
        for pose in best_poses(field, guesses, few):
            checkpoint(msg("Finding the teeth"))
            if (match := match_at(target, few[:MATCH_SAMPLE], pose)) is not None:
                yield match

    return map(matches, islice(stages(field, points), most_stages))


_TURNS = 48
"""Turns that are tried within a pitch. The fit does the rest."""


def locate_about_file_axis(target: Target, points: Array) -> Match | None:
    """The best turn about the file's z axis, which needs only a few points."""
    geometry, few = target.geometry, sample(points, MATCH_SAMPLE)
    field = distance_field(geometry, target.probe_radius)
    radius = np.hypot(few[:, 0], few[:, 1])
    angle = np.arctan2(few[:, 1], few[:, 0]) - geometry.twist * few[:, 2]
    turns = geometry.pitch * np.arange(-_TURNS // 2, _TURNS // 2) / _TURNS
    misfit = [np.minimum(np.abs(field.at(radius, angle + turn)[0]), target.limit).sum() for turn in turns]
    return match_at(target, few, Pose.identity().screwed(0, turns[np.argmin(misfit)]), keep_axis=True)
