"""Simulated splines with feed marks, probed along lines as a measuring machine does. Made without FlankMap."""

from dataclasses import dataclass
from math import cos

import numpy as np
from gauge_truth import Truth, judge
from random_splines import INVOLUTE, STRAIGHT, involute_spline, straight_spline
from shop_parts import FLANK, ROOT, TIP, Part, Straight
from truth import random_pose


@dataclass
class Probed:
    description: str
    job: dict
    spots: np.ndarray
    truth: Truth
    resolved: bool
    """A helix trace follows the marks, so that their crests and hollows are among the points."""

    def points(self):
        return self.spots


def plan(part, reach, sections, across, along):
    """Profiles at the heights of the `sections`, a helix of so many points `along` on every flank, and the lands."""
    outline = part.outline
    lowest = (outline.top - reach) / (outline.top - outline.foot)
    profile = [*(FLANK + lowest * np.linspace(0.06, 0.97, across)), TIP + 0.2, ROOT + 0.8]
    heights = outline.length * np.linspace(0.05, 0.95, along)
    s = np.concatenate([np.tile(profile, len(sections)), np.full(along, FLANK + lowest / 2)])
    h = np.concatenate([np.repeat(sections, len(profile)), heights])
    tooth, side, row = (own.ravel() for own in np.meshgrid(np.arange(outline.z) + 1, [-1, 1], np.arange(len(s))))
    r, aside = part.surface(tooth, side, s[row], h[row])
    return part._points(tooth, side, r, h[row], aside)


def spline(seed):
    """The marks of every third one take 1.3 to 2 times the width's tolerance, and the others' 0.3 to 0.8 times."""
    rng = np.random.default_rng([seed, 2])
    length = round(rng.uniform(15, 50), 1)
    if rng.random() < 0.4:
        outline, drawing, job = straight_spline(STRAIGHT[rng.integers(len(STRAIGHT))], length, rng)
    else:
        outline, drawing, job = involute_spline(INVOLUTE[rng.integers(len(INVOLUTE))], length)
    per_flank = 0.5 if isinstance(outline, Straight) else cos(outline.alpha_t) / 2
    lower, upper = drawing.width
    share = rng.uniform(0.3, 0.8) if seed % 3 else rng.uniform(1.3, 2)
    feed, slant, lag, phase = rng.uniform(1.5, 4), rng.uniform(-0.3, 0.3), rng.choice([0, rng.random()]), rng.random()

    def flanks(q):
        place = (q.h + slant * q.side * (q.r - outline.top)) / feed + q.tooth / outline.z + lag * (q.side > 0) + phase
        return per_flank * (
            outline.sense * (lower + upper) / 2 + share * (upper - lower) * ((2 * (place % 1) - 1) ** 2 - 0.5)
        )

    part = Part(outline, flanks)
    count, across, along = rng.choice([1, 3, 3, 5]), rng.choice([3, 8, 30, 100]), rng.choice([0, 12, 200, 400])
    sections = length * (np.linspace(0.15, 0.85, count) if count > 1 else np.array([0.5]))
    points, noise = plan(part, drawing.reach, sections, across, along), rng.uniform(0.2, 1)
    points = random_pose(points + rng.normal(0, noise / 1000, points.shape), seed)
    description = (
        f"{job['designation']}, {length:g} long, marks {per_flank * share * (upper - lower):.1f} µm deep and {feed:.1f} mm"
        f" apart; {count} profiles of {across} points and a helix of {along}, noise {noise:.1f} µm"
    )
    return Probed(description, {"part": job}, points, judge(part, drawing, radii=5, heights=401), along >= 200)
