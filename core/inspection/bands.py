"""The tolerance bands of a job, along the positions of its traces."""

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle
from flankmap.core.base.errors import JobError
from flankmap.core.job.bands import BAND_IDS, BandPoints
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry
from flankmap.core.results.characteristic import FLANKS

_PAST_THE_FLANK = 0.25
"""In modules. A band may be drawn so far beyond the teeth."""


@bundle
class Band:
    """Two lines of excess material over the plain involute, in µm, straight between ascending positions."""

    x: Array
    lower: Array
    upper: Array

    @property
    def narrowest(self) -> float:
        return float((self.upper - self.lower).min())

    def over(self, start: float, end: float, more: Array) -> "Band":
        """The part between two positions, with `more` points. At a step, both of its points stay."""
        start, end = max(start, self.x[0]), min(end, self.x[-1])
        more = np.concatenate([more, [start, end]])
        more, own = more[(more >= start) & (more <= end)], (self.x >= start) & (self.x <= end)
        order = np.argsort(np.concatenate([self.x[own], more]), kind="stable")
        lines = (self.x, self.lower, self.upper)
        return Band(*(np.concatenate([line[own], np.interp(more, self.x, line)])[order] for line in lines))

    def overshoot(self, y: Array, both: Array) -> tuple[Array, Array]:
        """How far values at the band's own positions reach above it, and below it where `both` lines hold."""
        return (y - self.upper).max(axis=-1), (self.lower - y)[..., both].max(axis=-1)


def bands_of(job: Job) -> dict[tuple[str, str], Band]:
    """By "profile" or "helix", and the flank."""
    typed = {(kind, flank): job.tolerances.band(kind, flank) for kind in BAND_IDS for flank in FLANKS}
    return {place: _band(job.part.geometry, place[0], points) for place, points in typed.items() if points}


def _band(geometry: Geometry, kind: str, points: BandPoints) -> Band:
    teeth = geometry.involute
    if teeth is None:
        raise JobError(msg("Tolerance bands are for involute teeth, and this part is straight-sided. Remove them."))
    x, lower, upper = np.array(points).T
    low, high = 0.0, geometry.length
    if kind == "profile":
        low, high = 2 * max(geometry.radii[0], teeth.base_radius), 2 * geometry.radii[1]
    if x[0] < low - _PAST_THE_FLANK * teeth.module or x[-1] > high + _PAST_THE_FLANK * teeth.module:
        if kind == "profile":
            problem = msg(
                "The places of profile_band are diameters, from {low:.3f} to {high:.3f} mm.", low=low, high=high
            )
        else:
            problem = msg("The places of helix_band are heights z, from 0 to {high:g} mm.", high=high)
        raise JobError(problem)
    if kind == "helix":
        return Band(x, lower, upper)
    rolls = np.array([teeth.sense * teeth.roll(diameter / 2) for diameter in x])
    return Band(*(values[:: teeth.sense] for values in (rolls, lower, upper)))
