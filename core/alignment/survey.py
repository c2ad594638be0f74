"""What a cloud shows of itself, with no part to compare it to."""

import math
from dataclasses import replace

import numpy as np

from flankmap.core.alignment.axes import BODY_SAMPLE, Guesses, circle_centres, normal_directions
from flankmap.core.base.arrays import Array, sample
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.pose import Pose, frames
from flankmap.core.fitting.robust import principal_axes, without_far_strays


@bundle
class Survey:
    """Teeth that go all round an axis."""

    pose: Pose
    teeth: int
    twist: float
    """Radians per mm; positive is a right hand."""
    radii: tuple[float, float]
    strength: float

    @property
    def helix_angle(self) -> float:
        """In degrees, at mid depth."""
        return math.degrees(math.atan(self.twist * sum(self.radii) / 2))


_SURVEY_POINTS = 60
"""Fewer points show no pattern that chance would not."""
_NORMAL_DIRECTIONS, _CENTRE_SAMPLE = 2, 2000
"""Each guess costs several spectra, so only the best directions from the normals are tried. So many points give the
centres."""


def survey(points: Array) -> Survey | None:
    """The strongest periodic pattern of radius about any likely axis; None without a clear one."""
    body = without_far_strays(sample(points, BODY_SAMPLE))
    if len(body) < _SURVEY_POINTS:
        return None
    centroid, _, principal = principal_axes(body)
    directions = np.concatenate([principal, normal_directions(points)[:_NORMAL_DIRECTIONS]])
    guesses = Guesses(frames(directions), np.tile(centroid, (len(directions), 1)))
    guesses += circle_centres(directions, body[:_CENTRE_SAMPLE])
    found = [_pattern(body, Pose(axes, origin)) for axes, origin in zip(guesses.axes, guesses.origins, strict=True)]
    best = max((pattern for pattern in found if pattern), key=lambda pattern: pattern.strength, default=None)
    if best is None:
        return None
    # Once the ring of the teeth is known, its own points give a better centre.
    local = best.pose.local(body)
    radius = np.hypot(local[:, 0], local[:, 1])
    ring = body[(radius >= best.radii[0]) & (radius <= best.radii[1])]
    again = circle_centres(best.pose.axes[2:], ring)
    better = _pattern(body, Pose(again.axes[0], again.origins[0]))
    return better if better and better.strength > best.strength else best


_BINS, _LEAST_INFORMATION = 12, 0.45
"""On teeth the radius tells so much of the phase, in nats. A plain cylinder seen from the side is wavy too, but
tells less."""
_EXTENT = (0.02, 0.98)
"""The quantiles that stand for the least and the greatest of the points' heights or radii, clear of strays."""
_APART, _BETWEEN, _HARDLY_ANY = 0.2, 0.9, 0.02
"""The points are two sections if their ends are this share of the tooth depth apart, and the middle nine tenths
between them hold hardly any."""


def sure_survey(points: Array) -> Survey | None:
    """A survey that is fit to be quoted. Its twist is NaN where the points are just the two ends."""
    few, seen = sample(points, BODY_SAMPLE), survey(points)
    if seen is None:
        return None
    x, y, z = seen.pose.local(few).T
    radius = np.hypot(x, y)
    ring = (radius >= seen.radii[0]) & (radius <= seen.radii[1])
    phase = seen.teeth * (np.arctan2(y, x) - seen.twist * z) / (2 * math.pi) % 1
    shares = np.histogram2d(phase[ring], radius[ring], _BINS)[0] / max(ring.sum(), 1) + 1e-12
    if (shares * np.log(_BINS * shares / shares.sum(axis=0))).sum() < _LEAST_INFORMATION:
        return None
    low, high = np.quantile(z[ring], _EXTENT)
    between = np.abs(2 * z[ring] - low - high) < _BETWEEN * (high - low)
    if high - low > _APART * np.ptp(seen.radii) and np.mean(between) < _HARDLY_ANY:
        # Two sections that are out of step look like twice the teeth.
        one = survey(few[z < (low + high) / 2])
        return one and replace(seen, teeth=one.teeth, twist=math.nan)
    return seen


_OUTER_RINGS, _INNER_RINGS = (0.6, 0.88, 0.97), (1.15, 1.04)
"""Where a ring that starts at the greatest or the least radius ends, as a share of it: for coarse teeth to fine
ones."""
_RING_POINTS, _WIDEST_GAP = 50, 0.8
"""A ring with fewer points, or with a wider gap in radians, does not show teeth all round."""


def _pattern(points: Array, pose: Pose) -> Survey | None:
    x, y, z = pose.local(points).T
    radius, angle = np.hypot(x, y), np.arctan2(y, x) % (2 * math.pi)
    best = None
    # Teeth are the outermost or the innermost surface, or all there is.
    inner, outer = np.quantile(radius, _EXTENT)
    rings = [(share * outer, outer) for share in _OUTER_RINGS] + [(inner, share * inner) for share in _INNER_RINGS]
    for low, high in ((inner, outer), *rings):
        chosen = (radius >= low) & (radius <= high)
        if (
            chosen.sum() < _RING_POINTS
            or np.diff(np.sort(np.append(angle[chosen], angle[chosen].min() + 2 * math.pi))).max() > _WIDEST_GAP
        ):
            continue
        found = _strongest_wave(radius[chosen], angle[chosen], z[chosen])
        if found is not None and (best is None or found[0] > best.strength):
            strength, teeth, twist = found
            radii = _wavy_radii(radius, teeth * (angle - twist * z), low, high)
            best = Survey(pose, teeth, twist, radii, strength)
    return best


_ANGLES, _HEIGHTS, _PADDING = 2048, 64, 8
"""The grid whose spectrum is taken. Padding along the axis gives finer steps of twist."""
_SMOOTH, _ROUGH = 1e-3, 0.3
"""In radii. A ring that varies less is a plain cylinder; one that varies more is no ring."""
_LEAST_SPAN = 1e-3
"""In radii: the height that the grid has even for one section."""
_LOWEST_ORDER, _ORDERS = 5, 600
"""The waves a turn that are searched. Tables and fixtures have the lower orders too."""
_STEEPEST_HELIX = 1.8
"""The tangent of about 61°. A steeper wave is not taken for teeth."""
_HELIX_COST = 0.03
"""Sections at a few heights fit many twists equally. This cost for each unit of the helix's tangent prefers the
least."""
_SHARP = 0.35
"""Teeth all round give one order, whose neighbours are below this share of it. A table or a patch gives a broad
hump."""
_LEAST_POWER, _LEAST_POWER_A_POINT = 25, 0.08
"""Noise has a power of 1 in each wave, and a pure sine has half the number of points. Teeth stand well above the
first, and reach a fair part of the second."""
FEWEST_TEETH, _DIVISOR_POWER, _DIVISOR_SHARE = 3, 15, 0.15
"""Steep flanks put the peak on a multiple of the number of teeth. A divisor of it is the number if it has this
power, and this share of the peak's amplitude."""


def _strongest_wave(radius: Array, angle: Array, z: Array) -> tuple[float, int, float] | None:
    # What is out of centre or out of round is no tooth.
    slow = np.column_stack([np.ones(len(z)), *(wave(n * angle) for n in (1, 2) for wave in (np.cos, np.sin))])
    height = radius - slow @ np.linalg.lstsq(slow, radius, rcond=None)[0]
    if height.std() < _SMOOTH * radius.mean():
        return None
    span = max(float(np.ptp(z)), _LEAST_SPAN * float(radius.mean()))
    cell = (angle / (2 * math.pi) * _ANGLES).astype(int) % _ANGLES * _HEIGHTS
    cell += np.minimum(((z - z.min()) / span * _HEIGHTS).astype(int), _HEIGHTS - 1)
    grid = np.bincount(cell, height, _ANGLES * _HEIGHTS).reshape(_ANGLES, _HEIGHTS)
    spectrum = np.abs(np.fft.fft(np.fft.rfft(grid, axis=0)[:_ORDERS], _PADDING * _HEIGHTS, axis=1))
    frequencies = np.fft.fftfreq(_PADDING * _HEIGHTS, span / _HEIGHTS)
    twists = -2 * math.pi * frequencies / np.maximum(np.arange(_ORDERS), 1)[:, None]
    spectrum[:_LOWEST_ORDER] = 0
    spectrum[np.abs(twists) * radius.mean() > _STEEPEST_HELIX] = 0
    spectrum *= 1 - _HELIX_COST * np.abs(twists) * radius.mean()
    teeth, column = divmod(int(spectrum.argmax()), spectrum.shape[1])
    power, twist = float(spectrum[teeth, column] ** 2 / (height @ height)), float(twists[teeth, column])

    def amplitude(order: int) -> float:
        return float(np.abs(height @ np.exp(1j * order * (angle - twist * z))))

    sharp = max(amplitude(teeth - 1), amplitude(teeth + 1)) < _SHARP * spectrum[teeth, column]
    strong = power > _LEAST_POWER and power / len(z) > _LEAST_POWER_A_POINT
    if not (sharp and strong and height.std() < _ROUGH * radius.mean()):
        return None
    least = max(math.sqrt(_DIVISOR_POWER * (height @ height)), _DIVISOR_SHARE * spectrum[teeth, column])
    orders = (order for order in range(FEWEST_TEETH, teeth) if teeth % order == 0 and amplitude(order) > least)
    return power, next(orders, teeth), twist


_RINGS, _INWARDS, _OUTWARDS = 48, 0.8, 1.2
"""Thin rings are tested one by one. They reach past the ring that showed the wave, which may hold only part of the
teeth."""
_ABOVE_CHANCE, _IN_STEP = 6, 0.05
"""A thin ring keeps step if its power exceeds the first for each point, where chance gives 2, and the second for
each pair."""
_WAVY_POINTS, _WAVY_EXTENT = 20, (0.002, 0.998)
"""More points than this must keep step to give radii of their own; these quantiles of them do."""


def _wavy_radii(radius: Array, phase: Array, low: float, high: float) -> tuple[float, float]:
    """The radii between which the points keep step with the teeth."""
    edges = np.linspace(_INWARDS * low, _OUTWARDS * high, _RINGS + 1)
    ring = np.clip(np.searchsorted(edges, radius) - 1, -1, _RINGS) % (_RINGS + 1)
    count = np.bincount(ring, minlength=_RINGS + 1)
    power = sum(np.bincount(ring, wave(n * phase), _RINGS + 1) ** 2 for n in (1, 2) for wave in (np.cos, np.sin))
    wavy = (power > _ABOVE_CHANCE * count) & (power > _IN_STEP * count**2) & (np.arange(_RINGS + 1) < _RINGS)
    held = radius[wavy[ring]]
    if len(held) <= _WAVY_POINTS:
        return low, high
    return float(np.quantile(held, _WAVY_EXTENT[0])), float(np.quantile(held, _WAVY_EXTENT[1]))
