"""Noisy scans of simulated gears by seed, with the true value of each characteristic. Made without FlankMap.

The truth is read from the noise-free deviations, with the ranges and the Gaussian filter of ISO 1328-1:2013.
"""

from dataclasses import dataclass
from math import atan, cos, floor, hypot, log, pi, radians, sin, sqrt, tan

import numpy as np
from random_gears import blank, tolerances
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import brentq
from scipy.spatial import KDTree
from shop_parts import Case, Part, Places, together

KINDS = ("good", "bad", "any")
GOOD, BAD = 0.8, 1.5
"""The most of a limit that a good part uses, and what one value of a bad part uses."""

MARKS = ("groove", "groove on one tooth", "step", "feed marks", "helix waves", "profile waves", "score")

SIDES = np.array([-1, 1])
SAMPLES = 241


@dataclass
class NoisyGear(Case):
    """`truth` is by (id, tooth, flank), in the unit of the result's row. `used` is each id's share of its limit."""

    kind: str
    truth: dict
    used: dict


def with_patchy_noise(points, noise, neighbours, seed=0):
    """As from a scanner that smooths: each point's noise, of so many µm, is the mean of its neighbours' own."""
    own = np.random.default_rng(seed).normal(0, noise / 1000, points.shape)
    return points + own[KDTree(points).query(points, neighbours)[1]].sum(axis=1) / sqrt(neighbours)


def _rounded(value):
    step = 1 if value > 10 else 0.5 if value >= 5 else 0.1
    return floor(value / step + 0.5) * step


def _limits(outline, grade):
    m, d, b, factor = outline.m, 2 * outline.r, outline.length, sqrt(2) ** (grade - 5)
    return tolerances(m, d, b, grade) | {
        "Fa": _rounded(factor * hypot(0.4 * m + 0.001 * d + 4, 0.55 * m + 5)),
        "Fb": _rounded(factor * hypot(0.05 * sqrt(d) + 0.35 * sqrt(b) + 4, 0.07 * sqrt(d) + 0.45 * sqrt(b) + 4)),
        "Fr": _rounded(factor * 0.9 * (0.002 * d + 0.55 * sqrt(d) + 0.7 * m + 12)),
    }


def _trace(place, values, start, end, cutoff):
    """Total, slope and form of traces along the last axis. `place` runs from 0 to 1, which the slope is taken over."""
    sigma = cutoff * sqrt(log(2) / 2) / pi / (place[1] - place[0])
    pad = int(4 * sigma) + 1
    padded = np.pad(values, [(0, 0), (0, 0), (pad, pad)], "reflect", reflect_type="odd")
    values = gaussian_filter1d(padded, sigma)[..., pad:-pad]
    inside = (place >= start - 1e-9) & (place <= end + 1e-9)
    centred = place[inside] - place[inside].mean()
    slope = values[..., inside] @ centred / (centred @ centred)
    form = values - slope[..., None] * place
    # Beyond the range, only excess material counts.
    return values.max(-1) - values[..., inside].min(-1), slope, form.max(-1) - form[..., inside].min(-1)


class Checker:
    """An ideal gear measuring machine. Its arrays run over teeth, then over the clockwise and the other flank."""

    def __init__(self, outline, control):
        self.outline = outline
        self.low, self.high = outline.roll(np.array([control, outline.tip]))
        self.beta_b = atan(outline.twist * outline.rb)
        self.measuring = outline.tip - outline.sense * min(outline.m, abs(outline.tip - outline.root) / 2)
        # The ball and the anvils touch near the measuring circle.
        self.space = pi / outline.z - outline.half(outline.rb)
        angle = outline.roll(self.measuring) / outline.rb
        reach = tan(angle + outline.sense * self.space) - angle
        self.ball = round(2 * outline.rb * abs(reach) * cos(self.beta_b), 2)
        self.span_teeth = max(2, round((angle - outline.half(outline.rb)) * outline.z / pi + 1))

    def places(self, roll, h):
        """`roll` and `h` may differ by side and by sample."""
        outline = self.outline
        tooth, side = np.arange(1, outline.z + 1)[:, None, None], SIDES[:, None]
        tooth, side, r, h = np.broadcast_arrays(tooth, side, np.hypot(outline.rb, roll), h)
        return Places(outline, tooth.ravel(), side.ravel(), r.ravel(), h.ravel(), outline.half(r.ravel()))

    def read(self, flanks, roll, h):
        return flanks(self.places(roll, h)).reshape(self.outline.z, 2, -1)

    def middle(self, flanks, roll):
        """Pitch and sizes are read in the middle of the face width, also where a gauge would touch beside it."""
        return self.read(flanks, roll, self.outline.length / 2)[..., 0]

    def profile(self, flanks, h):
        u, length = np.linspace(0, 1, SAMPLES), abs(self.high - self.low)
        values = self.read(flanks, self.low + u * (self.high - self.low), h)
        return _trace(u, values, 0, 0.95, max(0.95 * length / 30, 0.25) / length)

    def traces(self, flanks):
        outline, b, v = self.outline, self.outline.length, np.linspace(0, 1, SAMPLES)
        margin = min(0.05, outline.m / b)
        helix = self.read(flanks, outline.roll(self.measuring), v * b)
        total, slope, form = _trace(v, helix, margin, 1 - margin, max(b / 30, 0.25) / b)
        values = dict(zip(("Fa", "fHa", "ffa"), self.profile(flanks, b / 2), strict=True))
        values |= {"Fb": total, "fHb": slope * SIDES * (-1 if outline.beta < 0 else 1), "ffb": form}
        return values | {"twist": self.profile(flanks, b * (1 - margin))[1] - self.profile(flanks, b * margin)[1]}

    def pitch(self, flanks):
        outline = self.outline
        stock = self.middle(flanks, outline.roll(self.measuring))
        clockwise = -SIDES * stock * self.measuring / outline.rb
        single = clockwise - np.roll(clockwise, 1, axis=0)
        return {"fpi": single, "fp": abs(single).max(0), "Fp": np.ptp(clockwise, axis=0)}

    def balls(self, flanks):
        outline, z, sense = self.outline, self.outline.z, self.outline.sense
        angle, stock = np.full(z, 0.6), np.zeros((z, 2))
        for _ in range(3):
            lifted = self.ball / 2 / cos(self.beta_b) + (stock[:, 0] + np.roll(stock[:, 1], -1)) / 2000
            for _ in range(12):
                angle -= (np.tan(angle) - angle - sense * (lifted / outline.rb - self.space)) / np.tan(angle) ** 2
            roll = outline.rb * np.tan(angle) - sense * self.ball / 2 * cos(self.beta_b)
            stock = self.middle(flanks, np.column_stack([roll, np.roll(roll, 1)])[..., None])
        centres = outline.rb / np.cos(angle)
        across = 2 * centres.mean() * (cos(pi / 2 / z) if z % 2 else 1)
        return {"Fr": 1000 * np.ptp(centres), "over_pins": across + sense * self.ball}

    def sizes(self, flanks):
        outline = self.outline
        stock = self.middle(flanks, outline.roll(outline.r))
        stock = stock * cos(radians(outline.beta)) / cos(outline.alpha_t)
        values = {"thickness": stock.sum(1).mean()}
        if outline.internal:
            return values | {"space_width": -stock[:, 0] - np.roll(stock[:, 1], -1)}
        span = 2 * outline.rb * ((self.span_teeth - 1) * pi / outline.z + outline.half(outline.rb)) * cos(self.beta_b)
        if span * abs(sin(self.beta_b)) < outline.length:
            stock_at_anvils = self.middle(flanks, span / 2 * cos(self.beta_b))
            values["span"] = span + stock_at_anvils.sum(1).mean() * cos(self.beta_b) / 1000
        return values | {"tooth_thickness": stock.sum(1)}

    def values(self, flanks):
        return self.traces(flanks) | self.pitch(flanks) | self.balls(flanks) | self.sizes(flanks)

    def about_own_axis(self, flanks):
        """The deviations from the axis that fits the flanks best, by area and without their outer 8 %."""
        outline = self.outline

        def motions(q):
            normal, place = q.normal, q.r * np.exp(1j * q.angle)
            tilt = normal * (q.h - outline.length / 2) + outline.twist * q.lever * place
            return np.column_stack([normal.real, normal.imag, tilt.real, tilt.imag, q.side])

        steps = (np.arange(24) + 0.5) / 24
        ends = outline.foot + np.array([0.08, 0.92]) * (outline.top - outline.foot)
        first, last = outline.roll(ends) ** 2
        roll, h = np.meshgrid(np.sqrt(first + steps * (last - first)), steps * outline.length)
        q = self.places(roll.ravel(), h.ravel())
        amounts = np.linalg.lstsq(np.column_stack([motions(q), np.ones(len(q.r))]), flanks(q), rcond=None)[0]
        return lambda q: flanks(q) - motions(q) @ amounts[:-1]

    def rows(self, values):
        names = ["left" if side == self.outline.sense else "right" for side in SIDES]
        rows = {}
        for id, value in values.items():
            for index, number in np.ndenumerate(value):
                if id in ("fp", "Fp"):
                    rows[id, None, names[index[0]]] = float(number)
                else:
                    tooth, flank = index[0] + 1 if index else None, names[index[1]] if len(index) == 2 else None
                    rows[id, tooth, flank] = float(number)
        return rows


def _across(checker, q):
    return (checker.outline.roll(q.r) - checker.low) / (checker.high - checker.low) - 0.5


def _eccentric(offset):
    return lambda q: (q.normal * np.conj(offset)).real


def _errors(checker, limits, rng):
    """Each kind of error has a part that a side's flanks share, and a part that differs from flank to flank."""
    z = checker.outline.z

    def amounts(limit, shared, own):
        return limit * (rng.uniform(-shared, shared, (1, 2)) + rng.random() * rng.uniform(-own, own, (z, 2)))

    def form(limit):
        crowning = amounts(limit, 0.35, 0.15) - 0.15 * limit
        waves = [
            (amounts(limit, 0.1, 0.06), rng.uniform(1, 5), rng.uniform(0, 2 * pi) + amounts(rng.choice([0, pi]), 1, 1))
            for _ in range(rng.integers(0, 4))
        ]
        return lambda flank, t: (
            crowning[flank] * (4 * t**2 - 1 / 3)
            + sum(height[flank] * np.sin(2 * pi * cycles * t + phase[flank]) for height, cycles, phase in waves)
        )

    position, twist = amounts(limits["fp"], 0, 0.3), amounts(limits["fHa"], 0.4, 0.2)
    profile, helix = amounts(limits["fHa"], 0.5, 0.3), amounts(limits["fHb"], 0.5, 0.3)
    profile_form, helix_form = form(limits["ffa"]), form(limits["ffb"])

    def deviation(q):
        flank, u = (q.tooth - 1, (q.side > 0).astype(int)), _across(checker, q)
        slopes = profile[flank] * u + helix[flank] * q.v + twist[flank] * u * q.v
        return position[flank] + slopes + profile_form(flank, u) + helix_form(flank, q.v)

    return together(deviation, _eccentric(limits["Fr"] * rng.uniform(0, 0.25) * np.exp(2j * pi * rng.random())))


def _fault(checker, id, rng):
    """A deviation of about 1 µm that shows in `id`. Faults of traces are on one flank, or on a whole side."""
    z, sign, phase = checker.outline.z, rng.choice([-1, 1]), rng.uniform(0, 2 * pi)
    if id == "Fr":
        return lambda q: np.cos(4 * pi * q.tooth / z + phase)
    if id == "Fp":
        return lambda q: q.side * np.cos(4 * pi * q.tooth / z + phase)
    tooth, side, cycles = rng.integers(z) + 1, rng.choice(SIDES), rng.uniform(1, 4)
    alone, wavy = id == "fp" or rng.random() < 0.6, rng.random() < 0.5

    def deviation(q):
        t = _across(checker, q) if id.endswith("a") else q.v
        form = np.sin(2 * pi * cycles * t + phase) if wavy else 4 * t**2
        shape = {"fp": 1, "fH": t, "ff": form}.get(id[:2], t + form / 3)
        return sign * shape * (q.side == side) * ((q.tooth == tooth) | (not alone))

    return deviation


def mark(name, outline, rng):
    """A real mark of about 1 µm that could pass for a scanner's stripes, and the id that it shows in."""
    length, phase, sign = outline.length, rng.uniform(0, 2 * pi), rng.choice([-1, 1])
    at, width = length * rng.uniform(0.25, 0.75), max(length * rng.uniform(0.04, 0.1), 0.6)
    feed, advance = length / rng.uniform(4, 12), rng.choice([0, 1 / outline.z, rng.random()])
    low, high = outline.along(np.array([outline.foot, outline.top]))
    tooth, cycles = rng.integers(outline.z) + 1, rng.uniform(3, 7)

    def across(q):
        return (outline.along(q.r) - low) / (high - low)

    return {
        "groove": ("ffb", lambda q: -1.0 * (abs(q.h - at) < width / 2)),
        "groove on one tooth": ("ffb", lambda q: -1.0 * (abs(q.h - at) < width / 2) * (q.tooth == tooth)),
        "step": ("ffb", lambda q: sign * ((q.h > at) - 0.5)),
        "feed marks": ("ffb", lambda q: (2 * ((q.h / feed + advance * q.tooth) % 1) - 1) ** 2 - 1 / 3),
        "helix waves": ("ffb", lambda q: np.sin(2 * pi * (q.h / feed + advance * q.tooth) + phase) / 2),
        "profile waves": ("ffa", lambda q: np.sin(2 * pi * (cycles * across(q) + advance * q.tooth) + phase) / 2),
        "score": ("ffa", lambda q: -1.0 * (abs(across(q) - at / length) < 0.06)),
    }[name]


def _scaled(function, factor):
    return lambda q: factor * function(q)


def gear(seed, marked=None):
    """One random gear, whose kind goes by turns with the seed, or a bad one that is `marked` with one of `MARKS`.

    Scan it with `.points(posed=False)`.
    """
    rng, kind = np.random.default_rng([seed, 3]), "bad" if marked else KINDS[seed % 3]
    outline, control, job = blank(rng)
    checker, grade = Checker(outline, control), int(rng.integers(6, 10))
    limits, datum = _limits(outline, grade), "teeth" if rng.random() < 0.25 else "file"
    job["tolerances"] = {"class": grade, "fu": False, "Fpk": False}
    job["measurement"] = {"datum": datum, "up": "+z"}
    job.setdefault("evaluation", {})["pin_diameter"] = checker.ball
    if not outline.internal:
        job["evaluation"]["span_teeth"] = checker.span_teeth

    def values(flanks):
        return checker.values(checker.about_own_axis(flanks) if datum == "teeth" else flanks)

    def used(found):
        return {id: float(np.max(np.abs(found[id]))) / limit for id, limit in limits.items()}

    errors = _errors(checker, limits, rng)
    share = rng.uniform(0.3, 1.8) if kind == "any" else rng.uniform(0.3, GOOD)
    flanks = good = _scaled(errors, share / max(used(values(errors)).values()))
    if kind == "bad":
        id = str(rng.choice(sorted(limits)))
        id, fault = mark(marked, outline, rng) if marked else (id, _fault(checker, id, rng))

        def excess(size):
            return used(values(together(good, _scaled(fault, size))))[id] - BAD

        flanks = together(good, _scaled(fault, brentq(excess, 0, 4 * limits[id], xtol=0.01)))
    stock = rng.uniform(-8, 2) * outline.m
    part = Part(outline, together(flanks, lambda q: stock))
    found = values(part.flanks)
    count = 20_000 * 10 ** rng.random() if rng.random() < 0.8 else 200_000 * 5 ** rng.random()
    words = f"m {outline.m:g} z {outline.z} β {outline.beta} x {outline.x:g} b {outline.length} class {grade}"
    words += f"{', internal' if outline.internal else ''}, datum {datum}"
    scan = count / part.area, rng.uniform(1, 10), 0.0
    return NoisyGear(seed, words, job, part, *scan, kind, checker.rows(found), used(found))
