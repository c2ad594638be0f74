"""A face's smooth form: a profile, a helix and a twist, fitted so that defects and strays do not bend it."""

import math
from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.robust import MAD_TO_SIGMA, centre_and_scatter, weighted_quantile
from flankmap.core.surface.sheet import Span

_MIXED = (1, 2), (2, 1), (1, 3), (2, 2), (3, 1)
"""Runout gives helical flanks these terms. Only a scan can fix them."""
_TERMS = np.array([(0, 0), (0, 1), (1, 0), (0, 2), (1, 1), (2, 0), (0, 3), (3, 0), (0, 4), (4, 0), *_MIXED])
"""Powers of the position across and along, the likeliest first. Whatever else a face has is local."""
_TWIST, LOW_TERMS, _PLAIN_TERMS = 4, 6, 10
_SERIES = [np.flatnonzero((_TERMS[:, 1 - axis] == 0) & (_TERMS[:, axis] > 0)) for axis in (0, 1)]
_POINTS_FOR_MIXED = 100
_POINTS_PER_TERM = 2
MOST_POINTS = 3000
"""About so many of a face's points are drawn to fit its form."""
_LEVELS = 40
"""Points less than this part of the face apart count as one level, and a power needs a level more than itself."""
_INDEPENDENT = 0.01
"""A term must have this share of its own. On a cross of two traces, the twist has none."""
_SEEN = 0.03
"""Nor is a term fixed if 1 µm of it gives the points a smaller sum of squares. Marks bend a trace a little to and fro,
and a term that rested on those bends would reach millimetres."""
_SIGNIFICANT = np.where(np.arange(len(_TERMS)) < _PLAIN_TERMS, 3.0, 4.0)
"""Standard errors. A smaller term is scatter, which would make the face's corners stand out, most of all a mixed one."""
KEPT, LEAST_KEPT = 4.0, 1.0
"""A point within so many times the scatter, or so many µm, shapes the form."""
_UNMOVED = 0.2
"""Of the scatter. A form that moves by less keeps its points."""
_SETTLED = 0.002
"""A fit is not repeated if it changes the choice of no more than this share of the points."""
_ACROSS = 0.1
"""Marks change along the face, so a profile says little of its level. This much weight still fixes the form across."""
_SPARE_LEVELS = 3
"""On probed lines a cube or a fourth power needs so many levels more than itself, and so does a bow to be continued."""
FEW = 30
"""Fewer points on a face cannot tell its scatter well, and only a gross one among them is a stray."""
CONTINUED = 0.15
"""Slopes are continued this share of the measured extent, and the form is level beyond. So is the bow of many points.
All other curves end with the points."""


@bundle
class Smooth:
    extents: tuple[Span, Span]
    terms: Array
    """µm, for each of `_TERMS`."""
    misfit: float = 0.0
    spare: int = 0
    """Of few points: their sum of squares about all the terms that they can fix, and how many points that leaves over."""
    held: tuple[bool, bool] = (False, False)
    """Whether the bow across, and that along, ends with the points."""

    def _unit(self, axis: int, at: Array) -> Array:
        low, high = self.extents[axis]
        unit = np.asarray((at - (low + high) / 2) * (2 / max(high - low, 1e-6)))
        return np.asarray(unit.clip(-1 - 2 * CONTINUED, 1 + 2 * CONTINUED, out=unit))

    def _series(self, axis: int, unit: Array) -> Array:
        linear, square, cube, fourth = self.terms[_SERIES[axis]]
        if not (square or cube or fourth):
            return np.asarray(linear * unit)
        held = np.clip(unit, -1, 1)
        slope, bow = self._trend(axis)
        beyond = (unit - held) * (slope if self.held[axis] else slope + bow * (unit + held))
        return np.asarray(held * (linear + held * (square + held * (cube + held * fourth))) + beyond)

    def _trend(self, axis: int) -> tuple[float, float]:
        """The best line's slope and the best parabola's bow. The plain terms may be offset by higher ones."""
        linear, square, cube, fourth = self.terms[_SERIES[axis]].tolist()
        return linear + 3 / 5 * cube, square + 6 / 7 * fourth

    def __call__(self, u: Array, z: Array) -> Array:
        if self.flat:
            return np.full(np.broadcast_shapes(np.shape(u), np.shape(z)), self.terms[0])
        a, b = self._unit(0, u), self._unit(1, z)
        twist: Array | float = self.terms[_TWIST]
        if self.terms[_PLAIN_TERMS:].any():
            along, across, along_twice, both, across_twice = self.terms[_PLAIN_TERMS:]
            twist = twist + b * (along + along_twice * b) + a * (across + both * b + across_twice * a)
        return np.asarray(self.terms[0] + self._series(0, a) + self._series(1, b) + twist * a * b)

    def guessed(self, along: Span) -> float:
        """µm that continuing the form to these ends adds, as far as a bow shows that it is no straight line."""
        beyond = float(np.abs(self._unit(1, np.array(along))).max()) - 1
        (slope, bow), higher = np.abs(self._trend(1)).tolist(), float(np.abs(self.terms[_SERIES[1][2:]]).sum())
        return max(beyond * min(slope, bow + higher) + (0 if self.held[1] else beyond * (2 + beyond) * bow), 0)

    @property
    def flat(self) -> bool:
        return not self.terms[1:].any()

    @property
    def bound(self) -> float:
        """µm that it exceeds nowhere, to either side."""
        return float(np.abs(self.terms) @ (1 + 2 * CONTINUED) ** _TERMS.sum(axis=1))

    @property
    def wavy(self) -> bool:
        """Along the face it has more than a slope and a bow, and so follows its last points closely."""
        return bool(self.terms[_SERIES[1][2:]].any())

    def columns(self, u: Array, z: Array, chosen: Array | slice = slice(None)) -> Array:
        """(terms, points): what 1 µm of each term gives within the extents."""
        a, b, terms = _powers(self._unit(0, u)), _powers(self._unit(1, z)), _TERMS[chosen].tolist()
        design = np.empty((len(terms), len(u)))
        for own, (across, along) in zip(design, terms, strict=True):
            np.multiply(a[across], b[along], out=own)
        return design

    def twist_about(self, u: Array, z: Array, centre: tuple[float, float]) -> Array:
        """What the twist adds away from the two traces that cross at `centre`."""
        u0, z0 = (np.array(at) for at in centre)
        return np.asarray(self(u, z) - self(u, z0) - self(u0, z) + self(u0, z0))


def fit_smooth(
    u: Array,
    z: Array,
    values: Array,
    core: Array,
    sizes: tuple[float, float],
    gross: float,
    scanned: bool,
    level: tuple[float, float] | None = None,
) -> Smooth:
    """`sizes` are the whole face's in `u` and `z`. A point more than `gross` µm off the others is never form.

    The `core` points lie clear of the edges. The others join in as far as they agree, so that no chamfer is taken for form.
    `level` is their centre and scatter, where the caller knows them.
    """
    levels = _level_counts(u, z, sizes)
    offered = _TERMS if scanned and len(values) >= _POINTS_FOR_MIXED else _TERMS[:_PLAIN_TERMS]
    needed = offered + (1 if scanned else np.where(offered > 2, _SPARE_LEVELS, 1))
    chosen = np.flatnonzero((needed <= levels).all(axis=1))[: max(len(values) // _POINTS_PER_TERM, min(len(values), 2))]
    across, along = (len(values) < FEW) | ((levels < 2 + _SPARE_LEVELS) & (not scanned))
    form = Smooth(_extents(u, z), np.zeros(len(_TERMS)), held=(bool(across), bool(along)))
    design = form.columns(u, z, chosen)
    if len(values) < FEW:
        centre, scatter = centre_and_scatter(values)
        kept = np.abs(values - centre) <= gross + 6 * scatter
        own, taken = design[:, kept], values[kept]
        form.terms[chosen] = _significant_terms(design, values, kept)
        terms, _, rank, _ = np.linalg.lstsq(own.T, taken, rcond=1e-3)
        left = taken - terms @ own
        return replace(form, misfit=float(left @ left), spare=len(left) - int(rank))
    core = core if np.count_nonzero(core) > FEW / 2 else np.ones(len(values), bool)
    centre, scatter = level or centre_and_scatter(values[core])
    first_centre, about = centre, values - centre
    kept = core & (np.abs(about) <= max(6 * scatter, 5 * LEAST_KEPT))
    terms, low = np.zeros(len(chosen)), int(np.count_nonzero(chosen < LOW_TERMS))
    rounds = [low, low, len(chosen), len(chosen), len(chosen)]
    while rounds:
        count, earlier = rounds.pop(0), terms.copy()
        terms[:count] = _significant_terms(design[:count], about, kept)
        if len(rounds) < 4 and np.abs(terms - earlier).sum() < _UNMOVED * scatter:
            rounds = [later for later in rounds if later > count]
            continue
        residual = about - terms[:count] @ design[:count]
        level_so_far = len(rounds) == 4 and not terms[1:].any()
        centre, scatter = (-terms[0], scatter) if level_so_far else centre_and_scatter(residual[core])
        before, kept = kept, np.abs(residual - centre) <= max(KEPT * scatter, LEAST_KEPT)
        # The edges' points join in only now, so the first round is settled by those of the core alone.
        changed = (kept != before) & core if len(rounds) == 4 else kept != before
        if np.count_nonzero(changed) <= _SETTLED * len(values):
            rounds = [later for later in rounds if later > count]
    terms[0] += first_centre
    form.terms[chosen] = terms
    return form


def fit_plain(u: Array, z: Array, values: Array, sizes: tuple[float, float]) -> Smooth:
    """Slopes, bows and a twist through the middle of marks. A dense line counts no more than a sparse one."""
    levels = _level_counts(u, z, sizes)
    chosen = np.flatnonzero(((_TERMS[:LOW_TERMS] + 1 < levels) | (_TERMS[:LOW_TERMS] == 0)).all(axis=1))
    form = Smooth(_extents(u, z), np.zeros(len(_TERMS)), held=(True, True))
    across, along = level_shares(u, z, sizes)
    away = np.abs(values - weighted_quantile(values, along))
    scatter = MAD_TO_SIGMA * max(weighted_quantile(away, own) for own in (across, along))
    weights = (_ACROSS * across + along) * (away <= max(6 * scatter, 5 * LEAST_KEPT))
    # The points at one height meet a mark alike, and so count as about one.
    count = int(levels[1]) + len(chosen)
    form.terms[chosen] = _significant_terms(
        form.columns(u, z, chosen), values, weights * (count / weights.sum()), count
    )
    return form


def level_shares(u: Array, z: Array, sizes: tuple[float, float]) -> list[Array]:
    """Across and along: each point's share, if all levels that have points count alike."""
    levels = (own // 2 for own in _half_levels(u, z, sizes))
    shares = (1 / np.bincount(own).take(own) for own in levels)
    return [own / own.sum() for own in shares]


def _level_counts(u: Array, z: Array, sizes: tuple[float, float]) -> Array:
    """Across and along. Any two neighbouring half levels make one, so that a line on a border counts once."""
    runs = ((np.bincount(own) > 0).tobytes().split(b"\0") for own in _half_levels(u, z, sizes))
    return np.array([sum((len(run) + 1) // 2 for run in own) for own in runs])


def _half_levels(u: Array, z: Array, sizes: tuple[float, float]) -> list[Array]:
    return [((at - at.min()) * (2 * _LEVELS / size)).astype(np.intp) for at, size in zip((u, z), sizes, strict=True)]


def _extents(u: Array, z: Array) -> tuple[Span, Span]:
    return (float(u.min()), float(u.max())), (float(z.min()), float(z.max()))


def _powers(x: Array) -> list[Array]:
    square = x * x
    return [np.ones(len(x)), x, square, square * x, square * square]


def _significant_terms(design: Array, values: Array, weights: Array, count: int = 0) -> Array:
    """The weights add up to `count`, the number of independent points; by default those that have any."""
    count = count or int(np.count_nonzero(weights))
    weights = weights.astype(float)
    weighted, right = design * weights, values * weights
    gram, right, squares = weighted @ design.T, design @ right, right @ values
    gram.flat[:: len(gram) + 1] += 1e-10 * count
    lower = np.linalg.cholesky(gram)
    own = np.flatnonzero(lower.diagonal() ** 2 > _INDEPENDENT * gram.diagonal() + _SEEN)
    if len(own) < len(gram):
        lower = np.linalg.cholesky(gram[np.ix_(own, own)])
    inverse = np.linalg.inv(lower)
    parts, spare = inverse @ right[own], count - len(own)
    scatter = math.sqrt(max(squares - parts @ parts, 0) / spare) if spare > 2 else 0.0
    parts[1:][np.abs(parts[1:]) < _SIGNIFICANT[own[1:]] * scatter] = 0
    terms = np.zeros(len(gram))
    terms[own] = parts @ inverse
    return terms
