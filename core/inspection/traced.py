"""One trace of a scanned or probed flank, with its points and the scatter that they leave in it."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array, ordering
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.filter import gaussian
from flankmap.core.fitting.robust import median, scatter_about_zero
from flankmap.core.inspection.ranges import Range
from flankmap.core.inspection.traces import Trace
from flankmap.core.surface.restoration import Band

_ROUGH_POINTS = 500
_ROUGH = 0.605
"""Turns the median second difference of normal scatter into its standard deviation."""
_ONE_PLACE = 0.6
"""Scatter in one place of a trace widens its range by this share of what it would along the whole."""


@bundle
class Traced:
    points: int
    noise: float
    """µm of scatter that is left in the trace."""
    width: float
    line: float
    """Where across the flank it lies."""
    probed: bool
    take_points: Callable[[], tuple[Array, Array]]
    pooled: Band | None
    """None without noise to speak of."""
    scatter: float | None
    """µm, of one point."""
    where: Range
    restored: Trace | None = None

    @cached_property
    def band(self) -> tuple[Array, Array]:
        """Its points, moved onto its line, in no order."""
        return self.take_points()

    @cached_property
    def trace(self) -> Trace:
        return self.restored or Trace(*gaussian(*self.band, self.where.cutoff))

    @property
    def ripple(self) -> float:
        """The noise, or more where a scan's points fall at random on short waves, or on a nick beside the trace."""
        if self.restored or self.probed or not self.scatter:
            return self.noise
        inside = (self.band[0] >= self.where.start) & (self.band[0] <= self.where.end)
        if np.count_nonzero(inside) < 2:
            return self.noise
        along, values = (own[inside] for own in self.band)
        left = scatter_about_zero(values - np.interp(along, self.trace.x, self.trace.y))
        steps, window = np.diff(values[ordering(along)]) ** 2 / 2, max(round((self.scatter / self.noise) ** 2), 1)
        roughest = math.sqrt(np.convolve(steps, np.ones(window) / window).max())
        return self.noise * max(left, _ONE_PLACE * roughest, self.scatter) / self.scatter


def roughness(along: Array, values: Array, where: Range) -> float:
    """The scatter from each point to the next. Of many points, short stretches all along the trace tell it."""
    if len(along) > 2 * _ROUGH_POINTS:
        stretches = along - where.start
        stretches *= 17.3 / where.length
        stretches -= np.floor(stretches)
        drawn = np.flatnonzero(stretches < _ROUGH_POINTS / len(along))
        if len(drawn) > _ROUGH_POINTS / 2:
            along, values = along[drawn], values[drawn]
    return _ROUGH * median(np.abs(np.diff(values[ordering(along)], 2)))
