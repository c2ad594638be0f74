"""Scatter that is alike over small patches, as a scanner's smoothing makes it, or a cast or sintered skin.

It is told from the form of the teeth by being on all faces, and by fading within a few points in every direction.
Feed marks and other waves run on in some direction. Its height and width are the likeliest ones for what is left of a
piece of each face without any profile, helix and twist. That allows for how much of the patches those take with them.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.robust import centre_and_scatter, median, scatter_about_zero
from flankmap.core.surface.local import find_waves
from flankmap.core.surface.sheet import Grid, SheetPoints

_FEWEST_POINTS, _FEWEST_CELLS, _FEWEST_FACES = 50, 30, 3
_PIECE, _ENOUGH = 140, 2000
"""Samples in the piece of one face, and in all pieces together."""
_CELLS = (1.0, 2.5)
"""Times the points' spacing. The samples are the points, or their means in cells that bring out faint, wide patches."""
_WIDTHS = np.geomspace(0.4, 3.6, 6)
"""In cells: how far patches are tried to reach, each as a bell curve's standard deviation."""
_CONES = np.geomspace(0.5, 2, 6)
"""The same for the pointed patches of a plain mean. Wider ones show in the larger cells."""
_WIDEST = 5.0
"""Times the points' spacing. What is wider than this, or as wide as the last of `_WIDTHS`, is form."""
_RATIOS = np.geomspace(0.01, 100, 61)
"""Of the patches' variance to that of each point's own scatter."""
_TERMS_PER_CELL = 0.6
"""Of a piece's profile, and of its helix."""
_SOUND = 4.0
"""Times the scatter. A point farther out is a defect's or a flyer, and is left out."""
_LIKE_A_WAVE = 2.5
"""A few patches can look like a wave, so a real one must stand out of this many times the scatter."""
_LEAST_SHARE, _LEAST_HEIGHT = 0.05, 0.3
"""Of the points' variance, and µm: fainter patches change no value."""
_NEAR, _DIRECTIONS = 1.5, 4
"""Samples within so many cells are neighbours, and are compared in so many directions."""
_SIGNIFICANT, _EVERY_WAY = 5.0, 0.3
"""Neighbours must be alike by so many standard errors, and in each direction by this share of the mean."""
_FAR, _FADED, _CHANCE = 4.0, 0.5, 4.0
"""Beyond so many cells, this share of that likeness may be left, and so many standard errors."""
_TELLING = 0.15
"""The mean of fewer pairs, with a larger standard error than this, is far from normal."""


class Residuals(NamedTuple):
    """One face's points, their cells, and what its smooth form leaves of them."""

    points: SheetPoints
    cells: Array
    residual: Array


@bundle
class Stripes:
    """What is more to know of patches that are a scanner's lines. Standard deviations in µm."""

    of_faces: float
    of_traces: tuple[float, float]
    """The effective scatter for the mean of a whole face, and for its profile and its helix."""
    edge: float
    """The standard error of a face's smooth form towards its edges."""
    all_round: float
    """Of the part that all teeth share."""
    proven: bool
    """They run as no marks of a tool do."""


@bundle
class PatchyScatter:
    """Standard deviations in µm."""

    total: float
    """Of one point."""
    height: float
    """Of the part that neighbours share."""
    effective: float
    """Independent points would need this scatter to give means that are as uncertain."""
    width: float
    """Of a patch, in mm."""
    stripes: Stripes | None = None

    @property
    def of_faces(self) -> float:
        return self.effective if self.stripes is None else self.stripes.of_faces

    @property
    def of_traces(self) -> tuple[float, float]:
        return (self.effective, self.effective) if self.stripes is None else self.stripes.of_traces

    def perhaps_real(self, whose: str) -> bool:
        """`whose` is the job's `patchy_scatter`."""
        return whose == "unknown" and not (self.stripes and self.stripes.proven)


class _Piece(NamedTuple):
    apart: Array
    """Complex (n, n): from each sample to each other, in cells."""
    free: Array
    """Orthonormal columns that span what no form can explain."""
    left: Array
    """The weighted samples' part in each of those."""
    weights: Array


class _Fit(NamedTuple):
    unlikely: float
    """Twice the negative logarithm of the likelihood."""
    own: float
    shared: float
    """Variances: of a point's own scatter, and of the patches."""
    width: float


def patchy_scatter(grid: Grid, faces: Sequence[Residuals]) -> PatchyScatter | None:
    """None if neighbours are independent."""
    # Chosen by their number of points, which does not depend on where the numbering starts.
    rich = sorted((face for face in faces if len(face[1]) >= _FEWEST_POINTS), key=lambda face: -len(face[1]))
    if len(rich) < _FEWEST_FACES:
        return None
    rich = rich[: math.ceil(_ENOUGH / min(len(rich[len(rich) // 2][1]), _PIECE))]
    if not _neighbours_alike(grid, rich[: max(_ENOUGH // len(rich[0][1]), 2)]):
        return None
    plain = [_without_waves(grid, points, residual) for points, _, residual in rich]
    spacing = math.sqrt(float(np.median([np.ptp(own.s) * np.ptp(own.z) / len(own.s) for own in plain])))
    found = [own for cell in _CELLS if spacing and (own := _likeliest(plain, spacing, cell))]
    return max(found, key=lambda own: own.effective, default=None)


def _neighbours_alike(grid: Grid, faces: Sequence[Residuals]) -> bool:
    """A quick look that spares most scans the search."""
    shared = by_chance = 0.0
    for _, cells, residual in faces:
        if (scatter := scatter_about_zero(residual)) > _LEAST_HEIGHT:
            residual = (residual / scatter).clip(-_SOUND, _SOUND)
            sums, counts = grid.block_sums(cells, 2, residual)
            shared += (sums**2).sum() - residual @ residual
            by_chance += (counts * (counts - 1)).sum() * float(np.mean(residual**2))
    return bool(shared > _LEAST_SHARE * by_chance)


def is_sound(residual: Array) -> Array:
    centre, scatter = centre_and_scatter(residual)
    return np.abs(residual - centre) <= _SOUND * scatter


def _without_waves(grid: Grid, points: SheetPoints, residual: Array) -> SheetPoints:
    left = find_waves(grid, points.s, points.z, residual, _LIKE_A_WAVE * centre_and_scatter(residual)[1])[1]
    # The smooth form has taken a part of the patches, which is given back.
    return points._replace(deviation=points.deviation - residual + left).take(is_sound(left))


def _piece(points: SheetPoints, height: float, size: float, pooled: bool) -> _Piece:
    """About this share of the way along a face, in cells of this size."""
    place, values = (points.s + 1j * points.z) / size, points.deviation
    counts: Array = np.ones(len(place))
    place -= complex(median(place.real), place.imag.min() + height * np.ptp(place.imag))
    if pooled:
        _, cell, counts = np.unique(np.rint(place), return_inverse=True, return_counts=True)
        s, z, values = (np.bincount(cell, own) / counts for own in (place.real, place.imag, values))
        place = s + 1j * z
    rows = np.argsort(np.maximum(np.abs(place.real), np.abs(place.imag)), kind="stable")[:_PIECE]
    place, weights = place[rows], np.sqrt(counts[rows])
    units = [(at - at.min()) / max(np.ptp(at), 1) for at in (place.real, place.imag)]
    form = [np.ones(len(rows)), *units, units[0] * units[1]]
    for unit, at in zip(units, (place.real, place.imag), strict=True):
        count = min(round(_TERMS_PER_CELL * np.ptp(at)), len(rows) // 8)
        form += [np.cos(math.pi * order * unit) for order in range(2, count)]
    free = np.linalg.qr((np.array(form) * weights).T, "complete")[0][:, len(form) :]
    return _Piece(place[:, None] - place, free, (values[rows] * weights) @ free, weights)


def _look_patchy(pieces: Sequence[_Piece]) -> bool:
    """Whether neighbours are alike in every direction, and far samples in none."""
    each = []
    for piece in pieces:
        left, pairs = piece.free @ piece.left / math.sqrt(np.mean(piece.left**2) + 1e-12), np.abs(piece.apart) > 0
        # Taking the form out has made even independent samples a little unlike.
        each.append((piece.apart[pairs], (np.outer(left, left) - piece.free @ piece.free.T)[pairs]))
    apart, products = map(np.concatenate, zip(*each, strict=True))

    def means(kinds: Array, chosen: Array, count: int) -> tuple[Array, Array]:
        """With their standard errors. Each pair is there twice."""
        pairs = np.maximum(np.bincount(kinds[chosen], None, count), 1)
        return np.bincount(kinds[chosen], products[chosen], count) / pairs, np.sqrt(2 / pairs)

    directions = np.rint(np.angle(apart) * (_DIRECTIONS / math.pi)).astype(int) % _DIRECTIONS
    near, errors = means(directions, np.abs(apart) < _NEAR, _DIRECTIONS)
    if near.sum() < _SIGNIFICANT * np.linalg.norm(errors) or near.min() < _EVERY_WAY * near.mean():
        return False
    across, along = (np.rint(np.abs(own)).astype(int) for own in (apart.real, apart.imag))
    far, errors = means(across * (along.max() + 1) + along, np.abs(apart) > _FAR, 1)
    # Taking wide patches' form out makes far samples unlike, so only likeness shows a wave.
    # Where neighbours are alike, their products are too, and so average out less.
    faded = far < _FADED * near.mean() + _CHANCE * (1 + 2 * near.mean()) * errors
    # A wave comes back in many places.
    return bool(np.count_nonzero(~faded[errors < _TELLING]) <= 1)


def _likeliest(faces: Sequence[SheetPoints], spacing: float, cell: float) -> PatchyScatter | None:
    faces = [own for own in faces if len(own.s) >= max(_FEWEST_POINTS, _FEWEST_CELLS * cell**2)]
    # Each piece lies elsewhere, so that a fault in one place of all teeth is on few of them. The roughest are left out.
    heights = np.linspace(0.15, 0.85, len(faces)).tolist()
    pieces = [_piece(*own, cell * spacing, cell > 1) for own in zip(faces, heights, strict=True)]
    pieces = sorted(pieces, key=lambda own: np.mean(own.left**2))[: len(pieces) - len(pieces) // 5]
    if len(pieces) < _FEWEST_FACES or not _look_patchy(pieces):
        return None
    _, own, shared, width = min(_at_best(pieces, _bell, _WIDTHS), _at_best(pieces, _cone, _CONES))
    if width >= _WIDTHS[-1]:
        return None
    if shared < max(_LEAST_SHARE * (own + shared), _LEAST_HEIGHT**2) or width * cell > _WIDEST:
        return None
    together = 2 * math.pi * (width * cell) ** 2 * shared
    total, height, effective = (math.sqrt(value) for value in (own + shared, shared, own + shared + together))
    return PatchyScatter(total, height, effective, 4 * width * cell * spacing)


def _at_best(pieces: Sequence[_Piece], shape: Callable[[Array], Array], widths: Array) -> _Fit:
    fits = [_fitted(pieces, shape, width) for width in widths]
    unlikely, *others = np.transpose(fits)
    if (best := int(unlikely.argmin())) in (0, len(fits) - 1):
        return fits[best]
    before, least, after = unlikely[best - 1 : best + 2]
    place = best + (before - after) / (2 * (before + after - 2 * least))
    return _Fit(least, *(math.exp(np.interp(place, range(len(fits)), np.log(own))) for own in others))


def _bell(apart: Array) -> Array:
    """How alike points are that are so many widths apart, after a weighted mean: Matérn's curve of order 5/2."""
    away = apart * math.sqrt(5)
    return np.asarray((1 + away + away**2 / 3) * np.exp(-away))


def _cone(apart: Array) -> Array:
    """The same after a plain mean: the overlap of two balls. It has the bell's volume, but is pointed."""
    away = np.minimum(apart / math.sqrt(10), 1)
    return np.asarray(1 - 1.5 * away + 0.5 * away**3)


def _fitted(pieces: Sequence[_Piece], shape: Callable[[Array], Array], width: float) -> _Fit:
    strengths, squares = [], []
    for piece in pieces:
        free = piece.free * piece.weights[:, None]
        values, vectors = np.linalg.eigh(free.T @ shape(np.abs(piece.apart) / width) @ free)
        strengths.append(values)
        squares.append((piece.left @ vectors) ** 2)
    gains = 1 + _RATIOS[:, None] * np.concatenate(strengths)
    own = (np.concatenate(squares) / gains).mean(axis=1)
    unlikely = np.log(gains).sum(axis=1) + gains.shape[1] * np.log(own)
    best = unlikely.argmin()
    return _Fit(float(unlikely[best]), float(own[best]), float(own[best] * _RATIOS[best]), width)
