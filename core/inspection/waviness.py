"""The waviness of the flanks by order: waves per turn of the gear."""

import math
from collections.abc import Sequence

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.fitting.robust import median
from flankmap.core.inspection.ranges import Ranges
from flankmap.core.inspection.traces import Trace

_STRONGEST = 8
LOWEST_WAVE = 3
"""Orders 1 and 2 are eccentricity and ovality, which pitch and runout already show."""


def spectrum(profiles: Sequence[Trace], side: int, where: Ranges) -> Array:
    """Amplitudes in µm by order, from the profiles of one side of all teeth.

    The profiles are laid out by the angle at which they come into mesh. They overlap or leave gaps, so a plain
    transform would show false orders: the strongest waves are fitted one by one and taken out first.
    """
    teeth, profile = where.teeth, where.profile
    unit = np.linspace(-1, 1, 128)
    grid = profile.start + (unit + 1) * profile.length / 2
    values = np.array([np.interp(grid, trace.x, trace.y) for trace in profiles])
    of_teeth, along = -2 * math.pi * np.arange(teeth.teeth) / teeth.teeth, -side * grid / teeth.base_radius
    shortest = max(
        profile.cutoff, profile.length / 32, 2.5 * median(np.array([median(np.diff(t.x)) for t in profiles]))
    )
    highest = min(max(int(2 * math.pi * teeth.base_radius / shortest), _STRONGEST), 12 * teeth.teeth)
    # Slope and crowning that all teeth share are no waves.
    shared = np.tile(np.linalg.qr(np.vander(unit, 3))[0] / math.sqrt(teeth.teeth), (teeth.teeth, 1))
    angle, values = np.add.outer(of_teeth, along).ravel(), values.ravel()
    values = values - shared @ (shared.T @ values)
    size = 1 << math.ceil(math.log2(32 * highest))
    cells = np.rint(angle / (2 * math.pi) * size).astype(int) % size

    def transform(residual: Array) -> Array:
        return np.asarray(2 * np.abs(np.fft.rfft(np.bincount(cells, residual, size))[: highest + 1]) / len(residual))

    orders: list[int] = []
    residual, terms, waves = values, np.empty(0), np.empty((2 * _STRONGEST, len(values)))
    for count in range(2, 2 * _STRONGEST + 1, 2):
        amplitudes = transform(residual)
        amplitudes[[0, *orders]] = -1
        orders.append(int(amplitudes.argmax()))
        wave = np.outer(np.exp(1j * orders[-1] * of_teeth), np.exp(1j * orders[-1] * along)).ravel()
        design = waves[:count]
        design[-2], design[-1] = wave.real, wave.imag
        design[-2:] -= design[-2:] @ shared @ shared.T
        terms = np.linalg.solve(design @ design.T + 2e-3 * len(values) * np.eye(count), design @ values)
        residual = values - terms @ design
    amplitudes = transform(residual)
    amplitudes[orders] = np.hypot(terms[::2], terms[1::2])
    return amplitudes
