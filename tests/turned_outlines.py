"""Two gears as outlines of points, turned until they touch. Made without FlankMap, and without a line of action."""

from dataclasses import dataclass
from math import pi

import numpy as np
from shop_parts import Involute, Part, Places, together


def part_table(outline):
    table = {"kind": "gear", "module": outline.m, "teeth": outline.z, "length": outline.length}
    table |= {"helix_angle": outline.beta, "profile_shift": outline.x, "tip_diameter": 2 * outline.tip}
    return table | {"internal": outline.internal, "root_radius": outline.rho, "chamfer": outline.chamfer}


def gear(z, flanks=None, m=2, length=20, **more):
    """`flanks` gives µm of excess along the transverse line of action, as for `shop_parts.Part`."""
    outline = Involute(m, z, length, **({"rho": 0.2 * m} if more.get("internal") else {}) | more)
    return Part(outline, rim=None) if flanks is None else Part(outline, flanks, rim=None)


def eccentric(offset):
    return lambda q: (q.normal * np.conj(offset)).real


def faulty(size, seed, amount=7, also=()):
    """Thin teeth on an eccentric axis. Each flank has its own place, slopes and bow, of up to about `amount` µm."""
    rng = np.random.default_rng(seed)
    place, lean, skew, bow = rng.uniform(-amount, amount, (4, size["z"], 2))

    def own(q):
        at, u = (q.tooth - 1, (q.side > 0).astype(int)), (q.r - q.outline.r) / (2 * q.outline.m)
        return place[at] + lean[at] * u + skew[at] * q.v + 2 * bow[at] * u * u - 40

    return gear(flanks=together(own, eccentric(amount * np.exp(2j * pi * rng.random())), *also), **size)


@dataclass
class Turned:
    """Tooth 1 points at the mate, into the space clockwise of the mate's tooth `position`. The faces are centred."""

    gear: Part
    mate: Part
    distance: float
    position: int = 1
    points: int = 400
    sections: int = 3

    def _flanks(self, part, side, heights):
        """Radii from root to tip, and the angles (teeth, heights, radii) of the flank from its tooth's middle."""
        outline = part.outline
        radii = np.hypot(outline.rb, np.linspace(*outline.roll(np.array([outline.foot, outline.top])), self.points))
        tooth, h, r = (own.ravel() for own in np.meshgrid(np.arange(1, outline.z + 1), heights, radii, indexing="ij"))
        stock = part.flanks(Places(outline, tooth, np.full(len(r), side), r, h, outline.half(r)))
        return radii, outline.half(r, stock / 1000).reshape(outline.z, len(heights), -1)

    def play(self, flank, turns):
        """µm on the mate's base circle that it can turn from the middle of the backlash, at the gear's turns in degrees."""
        one, two = self.gear.outline, self.mate.outline
        side, mate_side = (own.sense * (1 if flank == "left" else -1) for own in (one, two))
        width = min(one.length, two.length)
        z1, z2 = (np.linspace(-width, width, self.sections) / 2 + own.length / 2 for own in (one, two))
        (r1, half1), (r2, half2) = self._flanks(self.gear, side, z1), self._flanks(self.mate, mate_side, z2)
        sense, pitch, section = one.sense * two.sense, 2 * pi / two.z, np.arange(self.sections)[:, None]
        found = []
        for turn in np.radians(turns):
            middles = turn + one.twist * z1 - 2 * pi / one.z * np.arange(one.z)[:, None]
            near = np.flatnonzero(np.cos(middles).max(axis=1) > 0.6)
            seen = r1 * np.exp(1j * (middles[near, :, None] + side * half1[near])) - two.sense * self.distance
            radius, beyond = np.abs(seen), two.sense * (np.abs(seen) - r2[-1])
            # Where a flank crosses the mate's tip circle, a point is put on the crossing.
            crosses = beyond[..., :-1] * beyond[..., 1:] < 0
            share = np.where(crosses, beyond[..., :-1] / np.where(crosses, -np.diff(beyond), 1), 0)
            seen = np.concatenate([seen, seen[..., :-1] + share * np.diff(seen)], axis=-1)
            inside = np.concatenate([(beyond <= 0) & (two.sense * (radius - r2[0]) >= 0), crosses], axis=-1)
            first = pi * (sense > 0) + (self.position - 0.5) * pitch - sense * turn * one.z / two.z
            angle = mate_side * (np.angle(seen) - first - two.twist * z1[:, None])
            tooth = (-mate_side * np.floor(angle / pitch)).astype(int) % two.z
            place = np.interp(two.sense * np.abs(seen), two.sense * r2, np.arange(self.points)).clip(
                0, self.points - 1 - 1e-9
            )
            below, above = (half2[tooth, section, place.astype(int) + step] for step in (0, 1))
            found.append((angle % pitch - below - place % 1 * (above - below))[inside].min())
        return 1000 * two.rb * np.array(found)
