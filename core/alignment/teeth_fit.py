"""The least-squares fit of pose and one tooth thickness to the flanks."""

import math

import numpy as np

from flankmap.core.alignment.contact import Contact, Target
from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.pose import Pose
from flankmap.core.fitting.robust import (
    MAD_TO_SIGMA,
    ROUNDING,
    centre_and_scatter,
    densest,
    group_medians,
    median,
    principal_axes,
)
from flankmap.core.parts.geometry import FLANK, Geometry

Window = tuple[float, float]

STRAY = 5.0
"""Standard deviations beyond which a point takes no part in the fit."""
_TRIMMINGS = 3
"""How often the common band is taken anew from the points that it holds, since strays widen the first."""
FLANK_POINTS = 5
"""A flank with fewer points has no place and scatter of its own."""
_AGREEING_SCATTERS, _AGREEING_DEPTHS = 3, 0.015
"""A flank's points agree if they scatter less than either: a multiple of the common scatter, or a share of the
depth."""


@bundle
class Bands:
    """The deviations that take part in the fit: the common band, or the band of the point's own flank.

    So a tooth that is out of place counts in full, as least squares demands, and a stray point does not.
    """

    centre: float
    scatter: float
    flank_centres: Array
    flank_scatters: Array

    @classmethod
    def of(cls, contact: Contact, usable: Array) -> "Bands":
        deviation, flanks = contact.deviation[usable], contact.flank_number[usable]
        count = 2 * contact.target.geometry.teeth
        centre, scatter = centre_and_scatter(deviation)
        held = np.ones(len(deviation), bool)
        for _ in range(_TRIMMINGS):
            before, held = held, np.abs(deviation - centre) <= STRAY * scatter
            if (held == before).all():
                break
            centre, scatter = centre_and_scatter(deviation[held])
        centres = group_medians(deviation, flanks, count)
        scatters = MAD_TO_SIGMA * group_medians(np.abs(deviation - centres[flanks]), flanks, count)
        # A flank of its own needs enough points, and they must agree: strays alone do not.
        sizes = np.bincount(flanks, minlength=count)
        agreeing = scatters < max(_AGREEING_SCATTERS * scatter, _AGREEING_DEPTHS * contact.target.geometry.depth)
        trusted = (sizes >= FLANK_POINTS) & agreeing
        return cls(centre, scatter, np.where(trusted, centres, centre), np.where(trusted, scatters, 0))

    @property
    def widest(self) -> float:
        """No band holds a larger deviation."""
        own = np.abs(self.flank_centres) + STRAY * self.flank_scatters + ROUNDING
        return max(abs(self.centre) + STRAY * self.scatter, float(own.max()))

    def hold(self, deviation: Array, flank_number: Array) -> Array:
        off_centre = np.abs(deviation - self.centre)
        held, rows = off_centre <= STRAY * self.scatter, np.flatnonzero(off_centre > STRAY * self.scatter)
        flanks = flank_number[rows]
        reach = STRAY * self.flank_scatters[flanks] + ROUNDING
        held[rows] = np.abs(deviation[rows] - self.flank_centres[flanks]) <= reach
        return held


@bundle
class TeethFit:
    pose: Pose
    offset: float | None
    """mm of excess material on every flank; None where only one side of the teeth was measured."""
    bands: Bands
    contact: Contact
    used: Array
    """Which points took part."""
    planar: bool
    """The points are one section, whose plane gave the axis's direction."""
    helped: bool
    """Tips and roots had to settle a motion that the flanks leave open."""
    undetermined: bool
    turn_uncertainty: float
    """Standard uncertainty of the rotation about the axis, in radians."""
    axis_uncertainty: float
    """Standard uncertainty of the axis's position in its worst direction, in mm."""

    @property
    def scatter(self) -> float:
        return self.bands.scatter

    @property
    def matching(self) -> Array:
        """The points that lie on the fitted flanks, at any height."""
        contact = self.contact
        return contact.on_mid_flank & self.bands.hold(contact.deviation, contact.flank_number) | self.used


_LEAST_LEVER = 1e-3
"""In mean radii. One section of spur teeth has no lever for a tilt, whose scale must stay finite."""


@bundle
class Motions:
    """The free motions, each scaled to move the teeth by about 1 mm, and the offset as the last unknown."""

    about: Array
    shifts: Array
    turns: Array

    @classmethod
    def of(cls, contact: Contact, used: Array, shift: bool, tilt: bool) -> "Motions":
        geometry, z = contact.target.geometry, contact.local[used, 2]
        lever = math.hypot(
            float(z.std()), geometry.twist * geometry.mean_radius**2, _LEAST_LEVER * geometry.mean_radius
        )
        scales = np.diag([1, 1, 0, 1 / lever, 1 / lever, 1 / geometry.mean_radius])
        scales = scales[[shift, shift, False, tilt, tilt, True]]
        return cls(np.array([0, 0, z.mean()]), scales[:, :3], scales[:, 3:])

    def jacobian(self, contact: Contact, rows: Array, offset: bool) -> Array:
        normal = contact.found.normal[rows]
        moment = np.cross(contact.local[rows] - self.about, normal)
        by_offset = np.full(len(normal), -1.0 if offset else 0.0)
        return np.column_stack([normal @ self.shifts.T + moment @ self.turns.T, by_offset])

    def apply(self, pose: Pose, step: Array) -> Pose:
        return pose.moved(step[:-1] @ self.shifts, step[:-1] @ self.turns, self.about)


def usable_points(contact: Contact, window: Window) -> tuple[Array, Array]:
    """Points inside the axial window, and those of them that the fit may use."""
    inside = (contact.foot[:, 2] >= window[0]) & (contact.foot[:, 2] <= window[1])
    return inside, inside & contact.on_mid_flank


_WINDOW_LENGTHS = 1.1
"""Until the ends are known, the window is a little longer than the teeth, so that it cuts none of them off."""


def _fullest_window(contact: Contact) -> Window:
    heights = contact.foot[contact.on_mid_flank, 2]
    length = _WINDOW_LENGTHS * contact.target.geometry.length + 2 * contact.target.end_margin
    start = densest(heights, length)[0] if len(heights) else 0.0
    return start, start + length


_WEAK = 3e-3
"""A motion is undetermined if it moves the surface along its normals by less than this share of itself."""


def solve(matrix: Array, gradient: Array, count: int) -> tuple[Array, Array, Array]:
    """The step within the determined motions, its covariance per unit variance, and the motions left open."""
    strengths, vectors = np.linalg.eigh(matrix)
    firm = strengths > count * _WEAK**2
    inverse = (vectors[:, firm] / strengths[firm]) @ vectors[:, firm].T
    return -inverse @ gradient, inverse, vectors[:, ~firm]


_MOST_STEPS, _CHOOSING_STEPS = 30, 20
"""The choice of points is frozen in the end, or one point could flip in and out for ever."""
_SIDE_POINTS, _SIDE_SHARE = 3, 0.01
"""The rarer side of the teeth needs so many points, and this share of the other's. Fewer may be strays, and give no
thickness."""
_HELPING_POINTS = 3
"""Fewer points on tips and roots are not trusted to settle what the flanks leave open."""
_SETTLED, _ROUGHLY_SETTLED, _LEAST_STEP = 1e-4, 0.1, 1e-8
"""A step smaller than this share of the scatter ends the fit. Exact points have none, and stop at the least step, in
mm."""
_LONGEST_STEP = 0.3
"""In tooth depths. After a longer step the points would face other surfaces than those it was worked out for."""


def fit_teeth(
    target: Target,
    points: Array,
    pose: Pose,
    window: Window | None = None,
    keep_axis: bool = False,
    rough: bool = False,
    first: Contact | None = None,
) -> TeethFit | None:
    """Refine a pose that is already close. None if no points lie on flanks.

    Without a `window` of heights, it takes the stretch of the part's length that holds the most flank points.
    A `rough` fit stops within the points' scatter, for a caller that goes on to more of them.
    `first` is their contact in that pose, where the caller has it.
    """
    geometry = target.geometry
    planar, bands, used = False, None, np.empty(0, bool)
    for iteration in range(_MOST_STEPS):
        contact = first if first and not iteration else target.contact(points, pose)
        inside, usable = usable_points(contact, window or _fullest_window(contact))
        if not usable.any():
            return None
        if bands is None or iteration < _CHOOSING_STEPS:
            bands = Bands.of(contact, usable)
            used = usable & bands.hold(contact.deviation, contact.flank_number)
        if not keep_axis and not planar and (level := _section_pose(contact, used, pose)) is not None:
            pose, planar = level, True
            continue
        sides = np.bincount(contact.found.side[used] > 0, minlength=2)
        two_sided = bool(sides.min() >= max(min(_SIDE_POINTS, sides.max()), _SIDE_SHARE * sides.max()))
        motions = Motions.of(contact, used, not keep_axis, not keep_axis and not planar)
        jacobian, count = motions.jacobian(contact, used, two_sided), int(used.sum())
        matrix = jacobian.T @ jacobian
        matrix[-1, -1] = count
        step, covariance, open_motions = solve(matrix, jacobian.T @ contact.deviation[used], count)
        helped, left_open = False, open_motions.shape[1]
        others = inside & contact.near & ~contact.on(FLANK)
        if left_open and others.sum() >= _HELPING_POINTS:
            extra = motions.jacobian(contact, others, False)
            residual, extra = contact.deviation[others] + extra @ step, extra @ open_motions
            more, _, still_open = solve(extra.T @ extra, extra.T @ residual, len(extra))
            step = step + open_motions @ more
            helped, left_open = still_open.shape[1] < left_open, still_open.shape[1]
        size = float(np.abs(step[:-1]).max())
        settled = size < max(_LEAST_STEP, (_ROUGHLY_SETTLED if rough else _SETTLED) * bands.scatter)
        if settled or iteration == _MOST_STEPS - 1:
            break
        pose = motions.apply(pose, step * min(1, _LONGEST_STEP * geometry.depth / size))
    assert bands is not None
    spread = math.sqrt(float(np.mean((contact.deviation[used] - step[-1]) ** 2)))
    return TeethFit(
        pose=pose,
        offset=float(step[-1]) if two_sided else None,
        bands=bands,
        contact=contact,
        used=used,
        planar=planar,
        helped=helped,
        undetermined=left_open > 0,
        turn_uncertainty=spread * math.sqrt(covariance[-2, -2]) / geometry.mean_radius,
        axis_uncertainty=0.0 if keep_axis else spread * math.sqrt(max(np.linalg.eigvalsh(covariance[:2, :2])[-1], 0)),
    )


_SECTION_POINTS = 4
"""Any three points lie in a plane."""
_GLANCE = 800
"""So many points show quickly that a scan is no section."""
_PLANE_ROUNDS, _OFF_PLANE_MEDIANS, _OFF_PLANE_DEPTHS = 4, 6, 0.03
"""Each round leaves out the points farther from the plane than so many median heights plus this share of the depth."""
_THIN_LENGTHS, _THIN_RADII, _THIN_WIDTHS = 0.02, 0.01, 0.05
"""A section is thinner than each of these shares: of the teeth's length, of their radius, and of its own width."""
_ACROSS_AXIS = 0.9
"""The least cosine between a section's normal and the axis. One flat flank is a plane too, but lies along it."""
_IN_PLANE = 0.9
"""With a smaller share of the points in the plane, the others are not strays, and can fix the tilt."""
_NO_LIFT = 1e-7
"""Spur flanks lift no point. Below this share of the largest singular value, the fit of the plane drops that term."""


def _section(geometry: Geometry, local: Array) -> tuple[Array, Array] | None:
    """If the points lie in one plane across the axis: their centroid, and which of them are no strays."""
    height, level = np.abs(local[:, 2] - median(local[:, 2])), np.empty(0, bool)
    for _ in range(_PLANE_ROUNDS):
        before, level = level, height <= _OFF_PLANE_MEDIANS * median(height) + _OFF_PLANE_DEPTHS * geometry.depth
        if np.array_equal(level, before):
            break
        centroid, spread, directions = principal_axes(local[level])
        height = np.abs((local - centroid) @ directions[0])
    thin = spread[0] < min(
        _THIN_LENGTHS * geometry.length, _THIN_RADII * geometry.mean_radius, _THIN_WIDTHS * spread[1]
    )
    if not thin or abs(directions[0, 2]) < _ACROSS_AXIS or level.mean() < _IN_PLANE:
        return None
    return centroid, level


def _section_pose(contact: Contact, used: Array, pose: Pose) -> Pose | None:
    """If the points are one cross-section, the pose square to its plane: a tilt hardly changes a section."""
    geometry, local = contact.target.geometry, contact.local[used]
    if len(local) < _SECTION_POINTS or (len(local) > _GLANCE and _section(geometry, local[:_GLANCE]) is None):
        return None
    if (section := _section(geometry, local)) is None:
        return None
    centroid, level = section
    # On helical flanks a deviation may lift a point out of the plane, which must not tilt it.
    lift = (contact.found.distance * contact.found.normal[:, 2])[used]
    design = np.column_stack([local[:, :2] - centroid[:2], np.ones(len(local)), lift])[level]
    slope = np.linalg.lstsq(design, local[level, 2], rcond=_NO_LIFT)[0]
    return pose.with_axis(pose.world(np.array([0, 0, centroid[2]])), np.array([-slope[0], -slope[1], 1]) @ pose.axes)
