"""An unknown over the parts of a lot: what they have in common, what varies, and what drifts."""

import math
from collections.abc import Sequence

import numpy as np

from flankmap.core.results.capability import trend_of
from flankmap.core.results.diagnosis import Course

_CLEAR = 3.0
"""Standard errors by which the mean must be off, and standard deviations of the measurement that a spread must exceed."""


def course_of(values: Sequence[float | None], aim: float, uncertainty: float, notable: float) -> Course:
    """`uncertainty` is the standard one of a single value. A change below `notable` does nothing to the part."""
    places = np.flatnonzero([value is not None for value in values])
    known = np.array([value for value in values if value is not None])
    slope, mean = trend_of(places, known) or 0.0, float(known.mean())
    drift = slope * float(np.ptp(places))
    free = len(known) - 1 - bool(slope)
    spread = math.sqrt(np.sum((known - mean - slope * (places - places.mean())) ** 2) / free) if free else 0.0
    varies = spread > max(_CLEAR * uncertainty, notable / 2)
    return Course(
        tuple(values),
        mean,
        abs(mean - aim) > max(_CLEAR * spread / math.sqrt(len(known)), notable),
        math.sqrt(spread**2 - uncertainty**2) if varies else None,
        drift if abs(drift) > notable else None,
    )
