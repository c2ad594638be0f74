"""What a face's smooth form leaves: its scatter, and the regular waves that stand out of it."""

import math
from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import dataclass
from flankmap.core.fitting.robust import MAD_TO_SIGMA, median
from flankmap.core.surface.sheet import Grid

_FEWEST_SHARING, _ENOUGH_SHARING = 40, 6000
_MOST_WAVES, _LEAST_CYCLES = 3, 2.0
_WAVE_SHARE = 0.15
"""A wave accounts for at least this share of what is left to explain. A lone bump has no such harmonic."""
_WAVE_SIGNIFICANT = 7.0


@dataclass(frozen=True)
class Wave:
    rates: tuple[float, float]
    """Radians a mm, across and along."""
    cosine: float
    sine: float
    in_arc: bool = False
    """It is even in the arc across an involute, and not in the roll length."""

    @property
    def amplitude(self) -> float:
        return math.hypot(self.cosine, self.sine)

    def __call__(self, u: Array, z: Array) -> Array:
        phase = self.rates[0] * u + self.rates[1] * z
        return np.asarray(self.amplitude * np.cos(phase - math.atan2(self.sine, self.cosine)))


def scatter_of(grid: Grid, cells: Array, residual: Array, counts: Array) -> float:
    """From the points that share a cell, so that form and defects do not count; from all, if too few do."""
    counts, size = counts.ravel(), np.abs(residual)
    if len(cells) - np.count_nonzero(counts == 1) < _FEWEST_SHARING:
        return MAD_TO_SIGMA * median(size)
    # Of very many points, those in every few cells tell it as well.
    step = 1 + 2 * (len(cells) // (2 * _ENOUGH_SHARING))
    chosen = np.zeros(len(counts), bool)
    chosen[::step] = counts[::step] > 1
    if counts[::step] @ chosen[::step] < _FEWEST_SHARING:
        chosen = counts > 1
    rows = chosen.take(cells).nonzero()[0]
    cells, residual = cells.take(rows), residual.take(rows)
    count = counts.take(cells).astype(float)
    residual = count * residual - np.bincount(cells, residual).take(cells)
    # The middle square needs one root, and the middle size one for each point.
    within = math.sqrt(median(residual * residual / (count * (count - 1))))
    # Counting is quicker than a second median.
    return MAD_TO_SIGMA * (within if 2 * np.count_nonzero(size < within) < len(size) else min(within, median(size)))


def find_waves(grid: Grid, s: Array, z: Array, residual: Array, scatter: float) -> tuple[list[Wave], Array]:
    """The plane waves that run over the whole face, and the residual without them."""
    waves, left = _waves(grid, grid.sheet.position(s), z, residual, scatter)
    if grid.sheet.base_radius and median(np.abs(left)) > 1.2 * scatter / MAD_TO_SIGMA:
        others, other = _waves(grid, s, z, residual, scatter)
        if others and median(np.abs(other)) < median(np.abs(left)):
            return [replace(wave, in_arc=True) for wave in others], other
    return waves, left


def _waves(grid: Grid, u: Array, z: Array, residual: Array, scatter: float) -> tuple[list[Wave], Array]:
    waves: list[Wave] = []
    spans = max(float(np.ptp(u)), 1e-6), max(float(np.ptp(z)), 1e-6)
    row, column = (
        ((at - at.min()) * ((count - 1) / span) + 0.5).astype(np.intp)
        for at, count, span in zip((u, z), grid.shape, spans, strict=True)
    )
    size = [1 << (2 * count - 1).bit_length() for count in grid.shape]
    across = np.fft.fftfreq(size[0])[:, None] * (grid.shape[0] - 1)
    along = np.fft.rfftfreq(size[1]) * (grid.shape[1] - 1)
    slow = int(np.count_nonzero(along < _LEAST_CYCLES))
    too_long = np.hypot(across, along[:slow]) < _LEAST_CYCLES
    for _ in range(_MOST_WAVES):
        bound = 4 * MAD_TO_SIGMA * median(np.abs(residual))
        calm = np.clip(residual, -bound, bound)
        power = np.abs(np.fft.rfft2(grid.sums(row * grid.shape[1] + column, calm), size))
        power[:, :slow][too_long] = 0
        i, j = np.unravel_index(power.argmax(), power.shape)
        explained = 2 * power[i, j] ** 2 / len(calm)
        if explained <= max(_WAVE_SHARE * float(calm @ calm), (_WAVE_SIGNIFICANT * scatter) ** 2):
            break
        rates = 2 * math.pi * np.array([across[i, 0] / spans[0], along[j] / spans[1]])
        wave = _refined(rates, u, z, calm)
        if not _everywhere(wave, u, z, calm):
            break
        waves.append(wave)
        residual = residual - wave(u, z)
        if median(np.abs(residual)) < 1.05 * scatter / MAD_TO_SIGMA:
            break
    return waves, residual


def _refined(rates: Array, u: Array, z: Array, values: Array) -> Wave:
    offsets = np.array([u - u.mean(), z - z.mean()])
    for step in range(4):
        phase = rates[0] * u + rates[1] * z
        design = np.array([np.cos(phase), np.sin(phase)])
        cosine, sine = np.linalg.lstsq(design @ design.T, design @ values, rcond=1e-6)[0]
        if step < 3:
            design = np.concatenate([design, offsets * (sine * design[0] - cosine * design[1])])
            rates = rates + np.linalg.lstsq(design @ design.T, design @ values, rcond=1e-9)[0][2:]
    return Wave((float(rates[0]), float(rates[1])), float(cosine), float(sine))


def _everywhere(wave: Wave, u: Array, z: Array, values: Array) -> bool:
    """Whether each sixth of the face shows at least half of it. Otherwise it is local, and must not be spread."""
    shape = wave(u, z)
    part = 3 * (u > np.median(u)) + np.searchsorted(np.quantile(z, [1 / 3, 2 / 3]), z)
    return bool((np.bincount(part, shape * values, 6) >= 0.5 * np.bincount(part, shape * shape, 6)).all())
