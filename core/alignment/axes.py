"""Guesses at the part's axis, from the cheap and likely to the exhaustive."""

import math
from collections.abc import Iterator

import numpy as np

from flankmap.core.alignment.field import ROUGH_RING_MARGIN, DistanceField
from flankmap.core.base.arrays import Array, sample, unit
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.pose import frames, rotation
from flankmap.core.fitting.robust import biweight, principal_axes, without_far_strays


@bundle
class Guesses:
    """Many frames at once: `axes` (h, 3, 3) and `origins` (h, 3), as in a Pose."""

    axes: Array
    origins: Array

    def __len__(self) -> int:
        return len(self.origins)

    def __getitem__(self, rows: Array | slice) -> "Guesses":
        return Guesses(self.axes[rows], self.origins[rows])

    def __add__(self, other: "Guesses") -> "Guesses":
        return Guesses(np.concatenate([self.axes, other.axes]), np.concatenate([self.origins, other.origins]))

    def local(self, points: Array) -> Array:
        """Coordinates (3, h, n) of shared points (n, 3), or of each guess's own (h, n, 3)."""
        by_guess: Array = self.axes @ (points - self.origins[:, None]).transpose(0, 2, 1)
        return by_guess.transpose(1, 0, 2)

    def moved(self, shift: Array, turn: Array, about: Array) -> "Guesses":
        axes = rotation(turn) @ self.axes
        pivot = self.origins + (about[:, None] @ self.axes)[:, 0]
        return Guesses(axes, pivot - ((about + shift)[:, None] @ axes)[:, 0])


BODY_SAMPLE = 20_000
"""Points that stand for the cloud's overall shape."""
_PLAIN_SAMPLE, _RING_SAMPLE, _SWEEP_SAMPLE = 600, 1500, 200
"""Points for each stage: the second must find the ring among other surfaces, and a sweep has too many guesses for
more."""
_RING_PAIRS, _SWEEP_PAIRS = 200, 40
"""Pairs of points that propose centres, for each direction."""
_FAN_DIRECTIONS, _HEMISPHERE_DIRECTIONS = 36, 400
"""About 5° and 7° apart. The fit to the ring and to the teeth tilts a guess the rest of the way."""
_SMALL_PATCH = 0.4
"""In mean radii. A cloud whose middle spread is smaller is a few teeth, too little of the ring to show its centre."""


def obvious(points: Array) -> Guesses:
    """Teeth that were scanned evenly all round lie about a principal axis."""
    centroid, _, principal = principal_axes(points)
    return Guesses(frames(principal), np.tile(centroid, (3, 1)))


def stages(field: DistanceField, points: Array) -> Iterator[Guesses]:
    """Batches of guesses; the caller stops at the first that holds the answer."""
    body = without_far_strays(sample(points, BODY_SAMPLE))
    centroid, spread, principal = principal_axes(body)
    few = body[:_PLAIN_SAMPLE]
    plain = Guesses(frames(principal), np.tile(centroid, (3, 1))) + circle_centres(principal, few)
    file_axis = Guesses(np.eye(3)[None], np.array([[0, 0, centroid[2]]]))
    yield (file_axis + plain + _onto_ring(field, plain, few, tilt=False) + _onto_ring(field, plain, few, tilt=True))

    few = body[:_RING_SAMPLE]
    directions = np.concatenate([principal, np.eye(3), normal_directions(points)])
    centres = _ring_centres(field, directions, few, _RING_PAIRS) + circle_centres(directions, few)
    centred = _onto_ring(field, centres, few, tilt=False)
    yield (centres + centred + _onto_ring(field, centres, few, tilt=True) + _levelled(field, centred, body))

    # Some teeth, or a stubby part: the axis may lie anywhere between two principal directions.
    turns = np.linspace(0, math.pi, _FAN_DIRECTIONS, endpoint=False)[:, None]
    fans = np.concatenate([np.cos(turns) * principal[i - 1] + np.sin(turns) * principal[i - 2] for i in range(3)])
    few = body[:_SWEEP_SAMPLE]
    for batch in (fans, hemisphere(_HEMISPHERE_DIRECTIONS)):
        centres = _ring_centres(field, batch, few, _SWEEP_PAIRS)
        guesses = _onto_ring(field, centres, few, tilt=False) + _onto_ring(field, centres, few, tilt=True)
        if batch is fans and spread[1] < _SMALL_PATCH * field.mean_radius:
            guesses += _all_around(field, fans, centroid)
        yield guesses


def hemisphere(count: int) -> Array:
    """Evenly spread directions, one of each opposite pair."""
    height = (np.arange(count) + 0.5) / count
    around = np.sqrt(1 - height**2) * np.exp(1j * np.arange(count) * math.pi * (3 - math.sqrt(5)))
    return np.column_stack([around.real, around.imag, height])


_LEAST_FOR_NORMALS, _MOST_FOR_NORMALS = 1000, 200_000
"""In a sparser cloud, neighbours do not lie on one face. A denser one is thinned, to bound the time."""
_PATCHES, _NEIGHBOURS, _FLATTEST_PATCHES = 1500, 12, 900
"""Each patch of neighbours gives a normal. Only the flattest are kept, since the others may straddle an edge."""
_CROSSED_PAIRS, _LONE_NORMALS = 300, 100
"""The directions on trial: square to two normals, as the axis is on a wall, or along one, as it is on an end face."""
_LEAST_SINE = 0.3
"""Normals that are more nearly parallel give no sure direction across them."""
_SQUARE, _PARALLEL = 0.08, 0.003
"""A normal votes for a direction if its cosine is so near to 0 or to 1: within about 4.5° in either case."""
_DIRECTIONS, _SAME_DIRECTION = 5, 0.97
"""So many winners are kept. One with a greater cosine to an earlier one is that one again."""
_SHARPENING = (0.1, 0.05, 0.03)
"""In radians: ever narrower weights, with which a winner is fitted to its voters."""


def normal_directions(points: Array) -> Array:
    """Directions to which many surface normals are square or parallel, as on cylinders, spur flanks and faces."""
    if len(points) < _LEAST_FOR_NORMALS:
        return np.empty((0, 3))
    from scipy.spatial import cKDTree

    dense = sample(points, _MOST_FOR_NORMALS)
    patches = dense[cKDTree(dense, balanced_tree=False).query(dense[:_PATCHES], _NEIGHBOURS)[1]]
    patches = patches - patches.mean(axis=1, keepdims=True)
    variances, vectors = np.linalg.eigh(patches.transpose(0, 2, 1) @ patches)
    normals = vectors[np.argsort((variances[:, 0] + 1e-12) / (variances[:, 1] + 1e-12))[:_FLATTEST_PATCHES], :, 0]
    normals = sample(normals, len(normals))
    crossed = np.cross(normals[:_CROSSED_PAIRS], normals[_CROSSED_PAIRS : 2 * _CROSSED_PAIRS])
    lone = normals[2 * _CROSSED_PAIRS :][:_LONE_NORMALS]
    tried = np.concatenate([unit(crossed[np.linalg.norm(crossed, axis=1) > _LEAST_SINE]), lone])
    cosines = np.abs(tried @ normals.T)
    votes = biweight(cosines, _SQUARE).sum(axis=1) + biweight(1 - cosines, _PARALLEL).sum(axis=1)
    found = []
    for _ in range(_DIRECTIONS):
        direction = tried[votes.argmax()]
        votes[np.abs(tried @ direction) > _SAME_DIRECTION] = -1
        for scale in _SHARPENING:
            cosine = normals @ direction
            weights = biweight(cosine, scale) - biweight(np.sqrt(np.abs(1 - cosine**2)), scale)
            direction = np.linalg.eigh((normals.T * weights) @ normals)[1][:, 0]
        found.append(direction)
    return np.array(found)


def _projected(directions: Array, points: Array) -> tuple[Array, Array, Array]:
    axes, centroid = frames(directions), points.mean(axis=0)
    flat = axes[:, :2] @ (points - centroid).T
    return axes, centroid, flat[:, 0] + 1j * flat[:, 1]


def _guesses(axes: Array, centroid: Array, centres: Array) -> Guesses:
    return Guesses(axes, centroid + centres.real[:, None] * axes[:, 0] + centres.imag[:, None] * axes[:, 1])


_TRIPLES, _VOTERS = 100, 300
"""Circles through three points each are tried, and so many points vote on them."""
_ON_CIRCLE = 0.03
"""In sizes of the cloud. A point nearer to a circle votes for it."""
_FARTHEST_CENTRE = 10
"""In sizes of the cloud. A circle about a farther centre is all but a line, which any flat face supports."""


def circle_centres(directions: Array, points: Array) -> Guesses:
    """For each direction, the centre of the least-squares circle and of the best-supported one, of any radius."""
    axes, centroid, flat = _projected(directions, points)
    design = np.stack([2 * flat.real, 2 * flat.imag, np.ones(flat.shape)], axis=-1)
    solution = (np.linalg.pinv(design) @ (np.abs(flat) ** 2)[..., None])[..., 0]
    fitted = solution[:, 0] + 1j * solution[:, 1]

    first, second, third = flat[:, np.random.default_rng(0).integers(len(points), size=(3, _TRIPLES))].transpose(
        1, 0, 2
    )
    b, c = second - first, third - first
    area = (b.conj() * c).imag
    centres = first + 0.5j * (np.abs(c) ** 2 * b - np.abs(b) ** 2 * c) / np.where(np.abs(area) > 1e-12, area, 1e-12)
    gaps = np.abs(flat[:, None, :_VOTERS] - centres[..., None]) - np.abs(first - centres)[..., None]
    size = np.abs(flat).mean(axis=1)[:, None] + 1e-9
    votes = biweight(gaps, _ON_CIRCLE * size[..., None]).sum(axis=2) * (np.abs(centres) < _FARTHEST_CENTRE * size)
    supported = centres[np.arange(len(axes)), votes.argmax(axis=1)]
    return _guesses(axes, centroid, fitted) + _guesses(axes, centroid, supported)


_ON_RING = 1.2
"""In widths of the ring. A point nearer to its middle votes for a centre."""
_APART = 0.7
"""In mean radii. An arc fits a centre on either side of it, and the rival must be the other one."""


def _ring_centres(field: DistanceField, directions: Array, points: Array, pairs: int) -> Guesses:
    """For each direction, two well-separated centres whose ring holds the most points."""
    axes, centroid, flat = _projected(directions, points)
    first, second = flat[:, np.random.default_rng(0).integers(len(points), size=(2, pairs))].transpose(1, 0, 2)
    half = (second - first) / 2
    rise = 1j * half / (np.abs(half) + 1e-12) * np.sqrt(np.maximum(field.mean_radius**2 - np.abs(half) ** 2, 0))
    centres = np.concatenate([first + half + rise, first + half - rise], axis=1)
    scale = _ON_RING * (field.ring[1] - field.ring[0])
    votes = np.array(
        [
            biweight(np.abs(row - tried[:, None]) - field.mean_radius, scale).sum(axis=1)
            for row, tried in zip(flat, centres, strict=True)
        ]
    )
    rows = np.arange(len(axes))
    best = centres[rows, votes.argmax(axis=1)]
    rival = centres[rows, (votes * (np.abs(centres - best[:, None]) > _APART * field.mean_radius)).argmax(axis=1)]
    return _guesses(axes, centroid, best) + _guesses(axes, centroid, rival)


_SIDES = 12
"""Centres that are tried around the points, for each direction."""


def _all_around(field: DistanceField, directions: Array, centroid: Array) -> Guesses:
    """A tooth or two show no curvature, so the centre may lie on any side of them."""
    around = field.mean_radius * np.exp(2j * math.pi * np.arange(_SIDES) / _SIDES)
    return _guesses(np.repeat(frames(directions), _SIDES, axis=0), centroid, np.tile(around, len(directions)))


_FEW_IN_RING = 20
"""So few points in a ring show no plane, and the guess keeps its direction."""
_LEVELLING_ROUNDS, _OFF_DISC = 4, 3
"""Each round drops the points that lie more than so many median heights from the disc."""


def _levelled(field: DistanceField, guesses: Guesses, points: Array) -> Guesses:
    """The guesses with the nearest principal direction of the points in their ring: a disc among strays."""
    directions, origins = [], []
    for axes, origin in zip(guesses.axes, guesses.origins, strict=True):
        local = (points - origin) @ axes.T
        inside = points[field.in_ring(np.hypot(local[:, 0], local[:, 1]), ROUGH_RING_MARGIN)]
        direction = axes[2]
        for _ in range(_LEVELLING_ROUNDS if len(inside) > _FEW_IN_RING else 0):
            centroid, _, principal = principal_axes(inside)
            direction = principal[np.abs(principal @ axes[2]).argmax()]
            origin = origin + axes[2] * ((centroid - origin) @ axes[2])
            height = np.abs((inside - centroid) @ direction)
            inside = inside[height <= _OFF_DISC * np.median(height)]
        directions.append(direction)
        origins.append(origin)
    levelled = Guesses(frames(np.array(directions)), np.array(origins))
    return _onto_ring(field, levelled, points[:_RING_SAMPLE], tilt=False)


_NARROWING = (3.0, 2.0, 2.0, 1.5, 1.5, 1.5, 1.2, 1.2)
"""In widths of the ring, for each step: a wide weight draws a poor guess in, a narrow one leaves other surfaces out."""


def _onto_ring(field: DistanceField, guesses: Guesses, points: Array, tilt: bool) -> Guesses:
    """Each guess moved until the points near its ring straddle the ring's middle."""
    width = field.ring[1] - field.ring[0]
    for scale in _NARROWING:
        x, y, z = guesses.local(points)
        radius = np.sqrt(x * x + y * y) + 1e-12
        residual = radius - field.mean_radius
        weights = biweight(residual, scale * width) + 1e-9
        normal = np.array([x / radius, y / radius, np.zeros(x.shape)])
        guesses = descend(guesses, np.array([x, y, z]), normal, residual, weights, tilt)[0]
    return guesses


_MOTION_DAMPING, _OFFSET_DAMPING = 1e-4, 0.05
"""The first holds still what the points leave open. The second makes the pose take up a misfit before the thickness
does."""
_MOST_TURN = 0.3
"""Radians in one step, which treats a turn as linear."""


def descend(
    guesses: Guesses,
    local: Array,
    normal: Array,
    residual: Array,
    weights: Array,
    tilt: bool,
    flank: Array | None = None,
) -> tuple[Guesses, Array]:
    """One damped Gauss-Newton step of every guess, and of the offset of the `flank` points if they are given."""
    total = weights.sum(axis=1)
    about = (local * weights).sum(axis=2) / total
    arm = local - about[..., None]
    size = np.sqrt(((arm * arm).sum(axis=0) * weights).sum(axis=1) / total)[:, None] + 1e-9
    (x, y, z), (nx, ny, nz) = arm / size, normal
    offset = np.zeros(x.shape) if flank is None else -flank
    tilts = (y * nz - z * ny, z * nx - x * nz) if tilt else np.zeros((2, *x.shape))
    jacobian = np.stack([nx, ny, nz, *tilts, x * ny - y * nx, offset], axis=1)
    weighted = jacobian * weights[:, None]
    damping = np.diag([_MOTION_DAMPING] * 6 + [_OFFSET_DAMPING]) * total[:, None, None]
    step = -np.linalg.solve(weighted @ jacobian.transpose(0, 2, 1) + damping, weighted @ residual[..., None])[..., 0]
    turn = step[:, 3:6] / size
    turn /= np.maximum(np.linalg.norm(turn, axis=1, keepdims=True) / _MOST_TURN, 1)
    return guesses.moved(step[:, :3], turn, about.T), step[:, 6]
