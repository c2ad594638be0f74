"""What the hob leaves for the grinding wheel, and how much of the flank is whole in the end."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.hobbing.hob_tooth import HobTooth, above_part
from flankmap.core.hobbing.spots import Spots
from flankmap.core.inspection.ranges import ranges
from flankmap.core.job.job import Job
from flankmap.core.parts.geometry import Region
from flankmap.core.results.setup import HobbedForm

_ON_FLANK = 2e-4
"""In modules. An outline this near to the involute is on it; that is twice the outline's own error."""
_DRAWN = 6
"""Every so many of the outline's points are kept for a chart."""


def form_excess(job: Job, spots: Spots) -> Array | float:
    """mm that the shape of the hob's teeth leaves, beyond the stock that it aims at."""
    tooth = HobTooth.of(job)
    if tooth is None:
        return 0.0
    above = np.interp(np.abs(spots.point), *above_part(tooth)) * spots.cosine
    # Grinding takes off what stands above the flank.
    flank = np.minimum(above, 0) if job.cutting.ground and tooth.stock else above - tooth.stock
    return np.select(
        [np.isin(spots.region, (Region.LEFT, Region.RIGHT)), spots.region == Region.FILLET], [flank, above]
    )


@lru_cache(maxsize=256)
def _relief(tooth: HobTooth) -> tuple[Array, Array]:
    """The parts of a lot share a few depths, to the µm."""
    return tooth.relief


@dataclass(frozen=True, eq=False)
class Finishing:
    """The hobbed and hardened part, in mm."""

    job: Job
    flanks: tuple[float, float]
    """The least and the greatest error of any flank."""
    lifts: tuple[float, float]
    """The least and the greatest by which the hob's tips stand too far out."""

    @property
    def stock(self) -> tuple[float, float]:
        """The least and the greatest."""
        given, distortion = self.job.cutting.grinding_stock * UM, self.job.cutting.heat_distortion * UM
        return given + self.flanks[0] - distortion, given + self.flanks[1] + distortion

    @cached_property
    def tooth(self) -> HobTooth | None:
        return HobTooth.of(self.job)

    @cached_property
    def _reliefs(self) -> list[tuple[Array, Array]]:
        """With the hob deepest, when it chamfers most, and farthest out, when its undercut reaches highest."""
        assert self.tooth is not None
        return [_relief(replace(self.tooth, lift=round(lift, 3))) for lift in self.lifts]

    @cached_property
    def active_diameters(self) -> tuple[float, float]:
        where = ranges(self.job)
        return where.diameter(where.profile.start), where.diameter(where.profile.outer[1])

    def _whole(self, radii: Array, relief: Array) -> tuple[float, float]:
        """The diameters of the longest stretch that is the involute, or becomes it in grinding."""
        assert self.tooth is not None
        ground_off = max(self.stock[0], 0) if self.tooth.stock else 0
        margin = np.minimum(ground_off - relief, relief) + _ON_FLANK * self.tooth.teeth.module
        edges = np.flatnonzero(np.diff(margin > 0, prepend=False, append=False)).reshape(-1, 2)
        if not len(edges):
            return 2 * float(radii[-1]), 2 * float(radii[0])
        first, last = edges[np.diff(edges).argmax()] - (0, 1)

        def crossing(inside: int, outside: int) -> float:
            ends = [min(max(outside, 0), len(radii) - 1), inside]
            return 2 * float(np.interp(0, margin[ends], radii[ends]))

        return crossing(first, first - 1), crossing(last, last + 1)

    @cached_property
    def form_diameters(self) -> tuple[float, float]:
        deepest, farthest = self._reliefs
        return self._whole(*farthest)[0], self._whole(*deepest)[1]

    @property
    def undercut(self) -> float:
        """How far the hobbed surface dips under the ground flank below the active profile. If negative, it is a step."""
        radii, relief = self._reliefs[1]
        return float(relief[: max(np.searchsorted(radii, self.active_diameters[0] / 2), 1)].max()) - self.stock[1]

    def values(self) -> dict[str, float]:
        """By id, each in the unit of its characteristic."""
        values, tooth = {}, self.tooth
        if self.job.cutting.grinding_stock:
            values = {"stock_min": self.stock[0] / UM, "stock_max": self.stock[1] / UM}
        if tooth is None:
            return values
        if tooth.stock:
            values["root_undercut"] = self.undercut / UM
        # A diameter is whole µm, so that a flank which is whole to its very end does not fail by rounding.
        reserves = np.round(np.subtract(self.active_diameters, self.form_diameters) * (1, -1), 3) + 0.0
        if tooth.stock or tooth.protuberance or tooth.tip_radius > tooth.teeth.fillet_radius:
            values["root_form_reserve"] = float(reserves[0])
        if tooth.ramp_height is not None:
            values["tip_form_reserve"] = float(reserves[1])
        return values

    def record(self) -> HobbedForm | None:
        if (tooth := self.tooth) is None:
            return None
        outline, (radii, relief) = tooth.outline, tooth.relief
        points = [*outline[:-1:_DRAWN], outline[-1]]
        stock = zip(2 * radii[::-_DRAWN][::-1], (tooth.stock - relief[::-_DRAWN][::-1]) / UM, strict=True)
        return HobbedForm(
            tuple((round(float(point.real), 4), round(float(point.imag), 4)) for point in points),
            tuple((round(float(diameter), 4), round(float(own), 1)) for diameter, own in stock),
            self.form_diameters,
            self.active_diameters,
        )
