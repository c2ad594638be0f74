"""A dome that is fitted to a patch's points, to tell how high its peak can be. Its top may be pointed, round or flat."""

import math
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.surface.sheet import SheetPoints

_ROUGH = 0.05
"""Of its height. No real patch is more like a dome than this."""
_MISFITTING = 1.5
"""A patch is no dome if the points' variance about it is so many times what their scatter explains."""
_USUAL_POWER = 2.5
"""Of the distance from its middle: 2 makes a round top, and 10 a flat one."""
_LEEWAY = np.array([3.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.8])
"""How far the parameters of `_shape` may be expected to lie from their start. This holds a dome of a few points together."""
_UNEVEN_ODDS = 1.3
"""The fit's own error is this much too small: points that look like a flat top still allow a rounder and higher one."""
_MOST_STEPS = 40
_NEAR = 3.0
"""Times the first guess of its radii: farther points are not looked at."""


class Peak(NamedTuple):
    height: float
    error: float
    """Its standard error."""


def _shape(parameters: Array, across: Array, along: Array) -> Array:
    """A height of 1 and the unit circle, if all parameters are 0."""
    height, s, z, width, length, skew, power = parameters
    across, along = (across - s) * math.exp(-width), (along - z) * math.exp(-length)
    reach = np.minimum(np.hypot(across, along - skew * across), 1)
    return np.asarray((1 + height) * (1 - reach ** (_USUAL_POWER * math.exp(power))))


def fit_dome(
    points: SheetPoints, scatter: float, height: float, centre: tuple[float, float], radii: tuple[float, float]
) -> Peak | None:
    """From a first guess, and points that are measured from the form. None if the patch has another shape."""
    from scipy.optimize import least_squares

    across, along = ((at - middle) / radius for at, middle, radius in zip(points[:2], centre, radii, strict=True))
    near = np.hypot(across, along) < _NEAR
    across, along, values = across[near], along[near], points.deviation[near] / height
    noise = math.hypot(scatter / height, _ROUGH)

    def misfits(parameters: Array) -> Array:
        return np.concatenate([(_shape(parameters, across, along) - values) / noise, parameters / _LEEWAY])

    fit = least_squares(misfits, np.zeros(len(_LEEWAY)), max_nfev=_MOST_STEPS)
    on = np.flatnonzero(_shape(fit.x, across, along) > 0)
    if not len(on) or np.mean(fit.fun[on] ** 2) > _MISFITTING + 3 / math.sqrt(len(on)):
        return None
    # A peak that lies beyond the points, as that of a chip at an edge does, is not the patch's.
    if not (across[on].min() <= fit.x[1] <= across[on].max() and along[on].min() <= fit.x[2] <= along[on].max()):
        return None
    error = _UNEVEN_ODDS * math.sqrt(np.linalg.inv(fit.jac.T @ fit.jac)[0, 0])
    return Peak(abs(height) * float(1 + fit.x[0]), abs(height) * error)
