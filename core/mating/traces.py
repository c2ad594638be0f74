"""What a rolling tester reads from a trace that repeats, whether it holds one flank in contact or both."""

import numpy as np

from flankmap.core.base.arrays import Array

HARMONICS = 5
"""A spectrum runs up to this multiple of the number of teeth."""


def ranges_within(places: Array, values: Array, period: float, width: float) -> Array:
    """For each of the ascending places, the range of the values from there to `width` further on."""
    ends = np.searchsorted(np.concatenate([places, places + period]), places + width + 1e-9)
    bounds, twice = np.column_stack([np.arange(len(values)), ends]).ravel(), np.append(np.tile(values, 2), 0)
    return np.asarray((np.maximum.reduceat(twice, bounds) - np.minimum.reduceat(twice, bounds))[::2])


def amplitudes(even: Array) -> Array:
    """Of values at even steps, from one wave in the whole trace upwards."""
    return np.asarray(2 * np.abs(np.fft.rfft(even)[1:]) / len(even))
