"""Parts with known elementary errors, all at once, and the values that an inspection must give. No FlankMap here."""

from dataclasses import dataclass
from math import atan, cos, pi, radians, sqrt

import numpy as np
import truth
from scipy.optimize import brentq, linprog


@dataclass
class FaultySpline:
    """A straight-sided spline, in µm. Each wall is placed by its own plane geometry, not as a deviation."""

    surface: truth.StraightTeeth
    eccentricity: tuple = (6, -8)
    spirality: float = 12
    minor: float = -30
    major: float = -340
    ovality: float = 3
    major_centre: tuple = (9, -4)

    def __post_init__(self):
        z, rng = self.surface.z, np.random.default_rng(7)
        self.width, self.parallelism = rng.uniform(-35, -10, z), rng.uniform(-6, 6, z)
        self.width_change, self.bulge = rng.uniform(-8, 8, z), rng.choice([-14, 12, 0], z)
        self.pitch = rng.uniform(-7, 7, z)
        self.shift = np.where(np.arange(z) == 1, 9.0, 0)
        self.radius = (self.surface.d + self.surface.D) / 4
        if self.surface.internal:
            self.width, self.minor, self.major = -self.width, 12, 150

    def _width(self, key, share):
        return (
            self.width[key] + self.width_change[key] * (share - 0.5) + self.bulge[key] * (1 / 3 - (2 * share - 1) ** 2)
        )

    def points(self, count=None, sections=None, noise=0.0, seed=0):
        """`count` scanned points, or 12 points on each wall in each of the sections."""
        s, rng = self.surface, np.random.default_rng(seed)
        bottom, top = self._flank()
        if sections is None:
            key, side, t, share = (
                rng.integers(s.z, size=count),
                rng.choice([-1, 1], count),
                rng.random(count),
                rng.random(count),
            )
        else:
            key, side, t, share = (
                a.ravel() for a in np.meshgrid(np.arange(s.z), [-1, 1], np.linspace(0, 1, 12), sections)
            )
        along = bottom + t * (top - bottom)
        width = self._width(key, share) + self.parallelism[key] * (along - self.radius) / ((s.D - s.d) / 2)
        across = side * s.b / 2 + (side * width / 2 + self.shift[key] + rng.normal(scale=noise, size=len(t))) / 1000
        turn = (
            -2 * pi / s.z * (key + 0.5 * s.internal)
            + (self.spirality * (share - 0.5) - self.pitch[key]) / 1000 / self.radius
        )
        flat = [(along + 1j * across) * np.exp(1j * turn) + complex(*self.eccentricity) / 1000]
        heights = [share]
        for diameter, error, centre, oval in (
            (s.d, self.minor, self.eccentricity, self.ovality),
            (s.D, self.major, self.major_centre, 0),
        ):
            is_tip = diameter / 2 == s.tip
            land = 0.8 * (s.tip_land if is_tip else s.root_land)
            angle = 2 * pi / s.z * (key + 0.5 * (not is_tip)) + side * t * land
            radius = (
                diameter / 2 + (error / 2 + oval / 2 * np.cos(2 * angle) + rng.normal(scale=noise, size=len(t))) / 1000
            )
            flat.append(radius * np.exp(1j * angle) + complex(*centre) / 1000)
            heights.append(share)
        flat = np.concatenate(flat)
        return np.column_stack([flat.real, flat.imag, np.concatenate(heights) * s.length])

    def _flatness(self, key, shares):
        """The wall's bow, and the warp that spirality gives it, by a linear programme."""
        along, share = (a.ravel() for a in np.meshgrid(self._flank(), shares))
        wall = self._width(key, share) / 2 + self.spirality * share * along / self.radius
        plane, ones = np.column_stack([along, share, np.ones(len(wall))]), np.ones((len(wall), 1))
        return linprog(
            [0, 0, 0, 2], np.block([[plane, -ones], [-plane, -ones]]), [*wall, *-wall], bounds=(None, None)
        ).fun

    def _flank(self):
        s = self.surface
        return sqrt(s.root**2 - s.b**2 / 4) + s.sense * 0.12, sqrt(s.tip**2 - s.b**2 / 4) - s.sense * (s.chamfer + 0.25)

    def expected(self, sections=None):
        """By (id, tooth, flank)."""
        s = self.surface
        shares = (np.arange(3000) + 0.5) / 3000 if sections is None else np.array(sections)
        values = {}
        for key in range(s.z):
            width = self._width(key, shares)
            first, middle, last = (third.mean() for third in np.split(width, 3))
            each = {"width": width.mean(), "parallelism": self.parallelism[key], "symmetry": self.shift[key]}
            each |= {"offset": self.shift[key], "spirality": self.spirality, "width_change": self.width_change[key]}
            each |= {"taper": abs(first - last) / 2, "barrel": max(middle - max(first, last), 0) / 2}
            each |= {"saddle": (max(first, last) - middle) / 2 * (middle < min(first, last))}
            values |= {(id, key + 1, None): value for id, value in each.items()}
            if sections is not None:
                values["flatness", key + 1, "left"] = self._flatness(key, shares)
        position = self.pitch - 1.5 * self.shift
        whole = {
            "fp": np.abs(position - np.roll(position, 1)).max(),
            "Fp": np.ptp(position),
            "Fr": 2 * np.hypot(*self.eccentricity),
        }
        whole |= {"minor_diameter": self.minor, "major_diameter": self.major, "minor_taper": 0, "major_roundness": 0}
        whole |= {
            "concentricity": 2 * np.hypot(*np.subtract(self.eccentricity, self.major_centre)),
            "major_straightness": 0,
        }
        return values | {(id, None, None): value for id, value in whole.items()}


@dataclass
class FaultyGear:
    """Involute teeth with errors in µm along the base tangent. `control` is the profile control diameter."""

    surface: truth.InvoluteTeeth
    control: float
    thickness: float = -25
    twist: float = 5

    def __post_init__(self):
        s, rng = self.surface, np.random.default_rng(11)
        shape = (s.z, 2)
        self.position, self.lean, self.skew = (
            rng.uniform(-6, 6, shape),
            rng.uniform(-9, 9, shape),
            rng.uniform(-9, 9, shape),
        )
        self.bulge, self.crown, self.phase = (
            rng.uniform(-3, 3, shape),
            rng.uniform(0, 5, shape),
            rng.uniform(0, 6, shape),
        )
        self.start, self.tip = self.roll(self.control / 2), self.roll(s.tip)
        self.level = self.share(s.tip - s.sense * min(s.m, abs(s.tip - s.root) / 2))
        self.cosine = cos(atan(s.twist * s.rb))

    def roll(self, radius):
        return np.sqrt(radius**2 - self.surface.rb**2)

    def share(self, radius):
        """0 at the control diameter, 1 at the tip."""
        return (self.roll(radius) - self.start) / (self.tip - self.start)

    def error(self, tooth, flank, u, v, passed=(1, 1)):
        """`passed` is what a filter leaves of the waves along profile and helix."""
        at = tooth - 1, flank
        waves = 1.2 * passed[0] * np.sin(5 * pi * u + self.phase[at]) + 0.8 * passed[1] * np.sin(
            6 * pi * v + self.phase[at]
        )
        slopes = self.lean[at] * (u - 0.5) + self.skew[at] * (v - 0.5) + self.twist * (u - self.level) * (v - 0.5)
        return (
            self.thickness / 2
            + self.position[at]
            + slopes
            - self.bulge[at] * (2 * u - 1) ** 2
            - self.crown[at] * (2 * v - 1) ** 2
            + waves
        )

    def points(self, count=None, noise=0.0, seed=0):
        """`count` scanned points on each flank, or else one profile and one helix trace."""
        s, rng = self.surface, np.random.default_rng(seed)
        if count is None:
            u = np.concatenate([np.linspace(-0.02, 0.995, 300), np.full(300, self.level)])
            v = np.concatenate([np.full(300, 0.5), np.linspace(0, 1, 300)])
            u, v = np.tile(u, 2 * s.z), np.tile(v, 2 * s.z)
        else:
            u, v = rng.uniform(-0.02, 0.995, 2 * s.z * count), rng.random(2 * s.z * count)
        flank_number = np.arange(len(u)) * 2 * s.z // len(u)
        tooth, flank = flank_number // 2 + 1, flank_number % 2
        radius = np.hypot(s.rb, self.start + u * (self.tip - self.start))
        sampled = s.at(
            "flank", s.sense * (1 - 2 * flank), tooth, (radius - s.flank_range[0]) / (s.tip - s.flank_range[0]), v
        )
        return sampled.moved(self.error(tooth, flank, u, v) * self.cosine + rng.normal(scale=noise, size=len(u)))

    def expected(self, pin, span_teeth):
        s, values = self.surface, {}
        length = abs(self.tip - self.start)
        cutoff = max(0.95 * length / 30, 0.25)
        passed = 2 ** -((cutoff * 2.5 / length) ** 2), 2 ** -((max(s.length / 30, cutoff) * 3 / s.length) ** 2)
        margin, grid = min(0.05, s.m / s.length), np.linspace(0, 1, 4001)
        teeth = np.arange(1, s.z + 1)
        for flank, name in enumerate(("left", "right")):
            side = s.sense * (1 - 2 * flank)
            for tooth in teeth:
                profile, helix = (
                    self.error(tooth, flank, grid, 0.5, passed),
                    self.error(tooth, flank, self.level, grid, passed),
                )
                total, slope, form = _trace(grid[grid <= 0.995], profile[grid <= 0.995], 0, 0.95)
                values |= {("Fa", tooth, name): total, ("fHa", tooth, name): slope, ("ffa", tooth, name): form}
                total, slope, form = _trace(grid, helix, margin, 1 - margin)
                slope *= side * (-1 if s.beta < 0 else 1)
                values |= {("Fb", tooth, name): total, ("fHb", tooth, name): slope, ("ffb", tooth, name): form}
                values["twist", tooth, name] = self.twist * (1 - 2 * margin)
            radius = np.hypot(s.rb, self.start + self.level * (self.tip - self.start))
            position = -side * self.error(teeth, flank, self.level, 0.5, passed) * radius / s.rb
            single = position - np.roll(position, 1)
            sector = max(np.ptp(np.roll(position, -first)[: round(s.z / 8) + 1]) for first in range(s.z))
            pitch = {
                "fp": np.abs(single).max(),
                "fu": np.abs(single - np.roll(single, 1)).max(),
                "Fp": np.ptp(position),
                "Fpk": sector,
            }
            values |= {(id, None, name): value for id, value in pitch.items()}

        def both(u, shift=0):
            """Left flanks, and the right flanks `shift` teeth on."""
            return self.error(teeth, 0, u, 0.5, passed) + np.roll(self.error(teeth, 1, u, 0.5, passed), -shift)

        values["thickness", None, None] = both(self.share(s.r)).mean() * s.r / s.rb * cos(radians(s.beta))
        radii = np.full(s.z, self._ball(pin, 0))
        for _ in range(3):
            # A ball that sinks touches both flanks of its space in another place.
            contact = (self.roll(radii) - s.sense * pin / 2 * self.cosine - self.start) / (self.tip - self.start)
            excesses = self.error(teeth, 0, contact, 0.5, passed)
            excesses += self.error(np.roll(teeth, s.sense), 1, contact, 0.5, passed)
            radii = np.array([self._ball(pin, excess) for excess in excesses])
        values["Fr", None, None] = 1000 * np.ptp(radii)
        opposite = radii * np.exp(2j * pi / s.z * teeth)
        values["over_pins", None, None] = np.abs(opposite - np.roll(opposite, s.z // 2)).mean() + s.sense * pin
        if not s.internal:
            nominal = (
                2
                * s.rb
                * ((span_teeth - 1) * pi / s.z + float(s.half_angle(np.array(s.rb), s.length / 2)))
                * self.cosine
            )
            spans = (
                nominal
                + both((nominal / 2 * self.cosine - self.start) / (self.tip - self.start), span_teeth - 1)
                * self.cosine
                / 1000
            )
            values |= {("span", None, None): spans.mean(), ("span_variation", None, None): 1000 * np.ptp(spans)}
        return values

    def _ball(self, pin, excess):
        """The radius at which a ball just fits the space: its width along the normals is the ball's."""
        s = self.surface

        def play(radius):
            return (
                2 * s.rb * (pi / s.z - s.half_angle(np.array(radius), s.length / 2)) - excess / 1000 - pin / self.cosine
            )

        return brentq(play, s.rb, 2 * s.r, xtol=1e-12)


def _trace(x, y, start, end):
    """Total, slope over the whole of x from 0 to 1, and form; plus material counts everywhere."""
    inside = (x >= start) & (x <= end)
    slope = np.polyfit(x[inside], y[inside], 1)[0]
    return y.max() - y[inside].min(), slope, (y - slope * x).max() - (y - slope * x)[inside].min()


SPLINES = {"shaft": FaultySpline(truth.PARTS["straight shaft"]), "hub": FaultySpline(truth.PARTS["straight hub"])}
GEARS = {
    "spur": FaultyGear(truth.gear(3, 19, 24, x=0.3), 55.5),
    "helical": FaultyGear(truth.gear(3, 22, 30, beta=-20, x=0.2, crowning=10), 67.5),
    "ring": FaultyGear(truth.gear(2.5, 44, 20, beta=12, x=0.2, internal=True), 116.5),
}
