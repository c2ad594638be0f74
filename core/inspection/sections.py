"""Cross-sections of a cloud: those that were probed, or equal slices of a scan."""

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle

_MOST_SECTIONS, _MOST_SLICES = 120, 15
_APART = 0.003
"""Of the length: the least gap between probed sections."""
_SLICED = 0.15
"""Of the length: a scan that spans less is one section."""
_GLANCE = 5000


@bundle
class Sections:
    heights: Array
    index: Array
    """Each point's section."""
    probed: bool

    def __len__(self) -> int:
        return len(self.heights)

    def thirds(self) -> Array:
        """(3, n) weights of the sections in the three thirds; each section stands for the length around it."""
        heights = self.heights
        middles = (heights[1:] + heights[:-1]) / 2
        edges = np.concatenate([[2 * heights[0] - middles[0]], middles, [2 * heights[-1] - middles[-1]]])
        bounds = np.linspace(edges[0], edges[-1], 4)[:, None]
        overlap = np.minimum(edges[1:], bounds[1:]) - np.maximum(edges[:-1], bounds[:-1])
        return np.eye(3) if len(heights) == 3 else np.where(overlap > 1e-4 * np.ptp(edges), overlap, 0)


def find_sections(z: Array, length: float, least: int, wanted: int) -> Sections:
    """A probed section has at least `least` points; a slice should have about `wanted`."""
    if probed := _probed(z, length, least):
        return probed
    count = min(3 * (len(z) // (3 * wanted)), _MOST_SLICES) or (3 if len(z) >= 1.5 * wanted else 1)
    low, span = float(z.min()), float(np.ptp(z)) + 1e-12
    count = count if span > _SLICED * length else 1
    return Sections(
        low + span * (np.arange(count) + 0.5) / count,
        np.minimum(((z - low) / span * count).astype(np.intp), count - 1),
        False,
    )


def _probed(z: Array, length: float, least: int) -> Sections | None:
    # A glance shows most scans: their points leave no gap between sections.
    glance = np.sort(z[:: len(z) // _GLANCE | 1])
    if len(z) > _GLANCE and np.diff(glance).max() <= _APART * length and np.ptp(glance) > _SLICED * length:
        return None
    ordered = np.sort(z)
    group = np.searchsorted(ordered[:-1][np.diff(ordered) > _APART * length], z)
    counts = np.bincount(group)
    means = np.bincount(group, z) / counts
    spread = np.sqrt(np.bincount(group, (z - means[group]) ** 2) / counts)
    real = (counts >= least) & (spread < 0.002 * length)
    if counts[real].sum() < 0.9 * len(z) or real.sum() > _MOST_SECTIONS:
        return None
    return Sections(means[real], np.where(real[group], np.cumsum(real)[group] - 1, -1), True)


def line_fit(heights: Array, values: Array, at: float) -> tuple[Array, Array]:
    """For each column of (..., sections, n) values with gaps: its line's value at a height, and its slope, or NaN."""
    known = ~np.isnan(values)
    count = known.sum(axis=-2)
    x, y = np.where(known, heights[:, None] - at, 0), np.where(known, values, 0)
    mean_x, mean_y = (total.sum(axis=-2) / np.where(count, count, np.nan) for total in (x, y))
    dx = np.where(known, x - mean_x[..., None, :], 0)
    slope = (dx * y).sum(axis=-2) / np.where(count > 1, (dx * dx).sum(axis=-2), np.nan)
    return mean_y - np.nan_to_num(slope) * mean_x, slope


def mean_of_known(values: Array, weights: Array | None = None) -> Array:
    """Weighted means over the sections of (..., sections, n) values with gaps."""
    weights = np.ones(values.shape[-2]) if weights is None else weights
    total = weights @ ~np.isnan(values)
    return np.asarray((weights @ np.nan_to_num(values)) / np.where(total > 0, total, np.nan))
