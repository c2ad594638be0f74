"""How well a process holds one characteristic, over parts that were measured or drawn."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.records import Json
from flankmap.core.characteristics.wording import Wording
from flankmap.core.results.characteristic import Characteristic

FEWEST = 5
"""Parts that the statistics need."""
_D2 = 1.128
"""The mean range of two normal values, in standard deviations."""
_TREND_QUANTILE = 0.995
"""Of Student's t: a slope either way is a trend at 99 %."""
_ROUNDING = 1e-6
"""A slope or a spread below this, in the value's unit, counts as none."""


@dataclass(frozen=True)
class Capability:
    id: str
    unit: str
    lower: float | None
    upper: float | None
    means: list[float | None]
    """For each part, over its teeth and flanks."""
    mean: float | None = None
    deviation: float | None = None
    """The standard deviation of all single values."""
    cp: float | None = None
    cpk: float | None = None
    ppk: float | None = None
    trend: float | None = None
    """Change from one part to the next; None unless it stands out of the scatter at 99 %."""
    uncertainty: float | None = None
    """The median of the single values' own."""
    wording: Wording = Wording.SPLINE

    def to_dict(self) -> dict[str, Json]:
        return {name: value for name, value in asdict(self).items() if name != "wording"}


def trend_of(order: Array, values: Array) -> float | None:
    """The change from one part to the next, if it stands out of the scatter. `order` has the parts' places."""
    if len(order) < FEWEST:
        return None
    from scipy.special import stdtrit

    slope, level = np.polyfit(order, values, 1)
    error = np.sqrt(((values - slope * order - level) ** 2).sum() / (len(order) - 2) / (len(order) * order.var()))
    return float(slope) if abs(slope) > max(stdtrit(len(order) - 2, _TREND_QUANTILE) * error, _ROUNDING) else None


def capability_of(first: Characteristic, values: Array, indices: bool = True) -> Capability:
    """`values` are (parts, teeth and flanks), NaN where there is none. `first` has the limits."""
    order = np.flatnonzero(~np.isnan(values).all(axis=1))
    own = values[order]
    means = np.nanmean(own, axis=1)
    by_part = dict(zip(order.tolist(), means.tolist(), strict=True))
    listed = [by_part.get(number) for number in range(len(values))]
    found = Capability(first.id, first.unit, first.lower, first.upper, listed, wording=first.wording)
    if len(order) < FEWEST:
        return found
    mean, overall = float(np.nanmean(own)), float(np.nanstd(own, ddof=1))
    # The limits hold for each tooth, so the spread among a part's teeth counts too.
    within = float(np.sqrt((np.abs(np.diff(means)).mean() / _D2) ** 2 + np.nanvar(own, axis=1).mean()))
    found = replace(found, mean=mean, deviation=overall, trend=trend_of(order, means))
    margins = [sign * (limit - mean) for limit, sign in ((first.lower, -1), (first.upper, 1)) if limit is not None]
    if not margins or within < _ROUNDING or not indices:
        return found
    cp = sum(margins) / (6 * within) if len(margins) == 2 else None
    return replace(found, cp=cp, cpk=min(margins) / (3 * within), ppk=min(margins) / (3 * overall))
