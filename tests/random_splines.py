"""Simulated splines with random faults, by seed, and what gauges would say of each. Made without FlankMap."""

from dataclasses import dataclass
from math import cos, hypot, pi
from typing import NamedTuple

import numpy as np
from gauge_truth import Drawing, Truth, judge
from scipy.optimize import brentq
from shop_parts import Case, Involute, Part, Straight, patch, together


class StraightSize(NamedTuple):
    """Sizes in mm, and limits in µm from ISO 286, ISO 14 and GOST 1139. A root without a fit may go down to d1."""

    designation: str
    z: int
    d: float
    D: float
    b: float
    chamfer: float
    minor: tuple
    major: tuple
    width: tuple
    symmetry: float
    parallelism: float | None


class InvoluteSize(NamedTuple):
    """Side fits. `tip` and `root` are the diameters as made, well inside their limits, and `form` is the form
    diameter. `width` is smin and svmax of a shaft, or evmin and emax of a hub, in µm."""

    designation: str
    m: float
    z: int
    alpha: float
    x: float
    internal: bool
    tip: float
    root: float
    form: float
    rho: float
    width: tuple


# fmt: off
STRAIGHT = [
    StraightSize("d-6x21f7x25a11x5f9", 6, 21, 25, 5, 0.3, (-41, -20), (-430, -300), (-40, -10), 12, 50),
    StraightSize("d-6x26g7x32a11x6f9", 6, 26, 32, 6, 0.4, (-28, -7), (-470, -310), (-40, -10), 12, 50),
    StraightSize("d-8x36f7x42a11x7d10", 8, 36, 42, 7, 0.4, (-50, -25), (-480, -320), (-98, -40), 15, 50),
    StraightSize("d-8x42h7x48a11x8h10", 8, 42, 48, 8, 0.4, (-25, 0), (-480, -320), (-58, 0), 15, 50),
    StraightSize("d-8x52g6x60a11x10js7", 8, 52, 60, 10, 0.5, (-29, -10), (-530, -340), (-7.5, 7.5), 15, 30),
    StraightSize("d-10x32f7x40a11x5e9", 10, 32, 40, 5, 0.4, (-50, -25), (-470, -310), (-50, -20), 12, 50),
    StraightSize("d-6x16f7x20a11x4k7", 6, 16, 20, 4, 0.3, (-34, -16), (-430, -300), (1, 13), 12, 30),
    StraightSize("D-8x36x40h7x7h9", 8, 36, 40, 7, 0.4, (-1500, 0), (-25, 0), (-36, 0), 15, 50),
    StraightSize("D-6x28x34f7x7f8", 6, 28, 34, 7, 0.4, (-2100, 0), (-50, -25), (-35, -13), 15, 30),
    StraightSize("D-8x46x54js6x9f7", 8, 46, 54, 9, 0.5, (-3300, 0), (-9.5, 9.5), (-28, -13), 15, 30),
    StraightSize("b-8x32x38a11x6e8", 8, 32, 38, 6, 0.4, (-2600, 0), (-470, -310), (-38, -20), 12, 30),
    StraightSize("b-10x42x52a11x6d9", 10, 42, 52, 6, 0.4, (-5100, 0), (-530, -340), (-60, -30), 12, 50),
    StraightSize("d-6x21H7x25H10x5H9", 6, 21, 25, 5, 0.3, (0, 21), (0, 84), (0, 30), 12, 50),
    StraightSize("d-8x36H7x42H12x7D9", 8, 36, 42, 7, 0.4, (0, 25), (0, 250), (40, 76), 15, 50),
    StraightSize("d-8x46H7x54H12x9F10", 8, 46, 54, 9, 0.5, (0, 25), (0, 300), (13, 71), 15, 50),
    StraightSize("d-6x28H7x34H10x7H11", 6, 28, 34, 7, 0.4, (0, 21), (0, 100), (0, 90), 15, None),
    StraightSize("D-8x42H11x48H7x8F8", 8, 42, 48, 8, 0.4, (0, 160), (0, 25), (13, 35), 15, 30),
    StraightSize("D-6x26H11x32H7x6F10", 6, 26, 32, 6, 0.4, (0, 130), (0, 25), (10, 58), 12, 50),
    StraightSize("b-8x32H11x38H12x6D9", 8, 32, 38, 6, 0.4, (0, 160), (0, 250), (30, 60), 12, 50),
    StraightSize("b-10x36H11x45H12x5F8", 10, 36, 45, 5, 0.4, (0, 160), (0, 250), (10, 28), 12, 30),
]

INVOLUTE = [
    InvoluteSize("DIN 5480 W 40x2x18x8f", 2, 18, 30, 0.45, False, 39.520, 35.500, 35.930, 0.32, (-72, -22)),
    InvoluteSize("DIN 5480 W 25x1.25x18x7h", 1.25, 18, 30, 0.45, False, 24.685, 22.150, 22.444, 0.20, (-28, 0)),
    InvoluteSize("DIN 5480 W 60x2x28x9g", 2, 28, 30, 0.45, False, 59.505, 55.500, 55.920, 0.32, (-92, -12)),
    InvoluteSize("DIN 5480 W 50x3x15x8k", 3, 15, 30, 0.283333, False, 49.320, 43.300, 43.930, 0.48, (-28, 22)),
    InvoluteSize("DIN 5480 N 40x2x18x9H", 2, 18, 30, 0.45, True, 36.080, 40.100, 39.670, 0.32, (0, 71)),
    InvoluteSize("DIN 5480 N 30x1.5x18x7H", 1.5, 18, 30, 0.45, True, 27.065, 30.100, 29.760, 0.24, (0, 32)),
    InvoluteSize("DIN 5480 N 70x3x22x8H", 3, 22, 30, 0.116667, True, 64.095, 70.100, 69.480, 0.48, (0, 56)),
    InvoluteSize("EXT 24z x 1.5m x 30R x 6f", 1.5, 24, 30, 0, False, 37.377, 33.121, 34.306, 0.60, (-123.2, -25)),
    InvoluteSize("EXT 25z x 1m x 30P x 5h", 1, 25, 30, 0, False, 25.935, 23.381, 23.891, 0.20, (-55, 0)),
    InvoluteSize("EXT 20z x 2.5m x 30P x 4h", 2.5, 20, 30, 0, False, 52.350, 46.092, 47.286, 0.50, (-45.6, 0)),
    InvoluteSize("EXT 22z x 2m x 37.5 x 5e", 2, 22, 37.5, 0, False, 45.610, 41.023, 41.839, 0.60, (-118.5, -50)),
    InvoluteSize("INT 24z x 1.5m x 30P x 5H", 1.5, 24, 30, 0, True, 34.722, 38.386, 37.800, 0.30, (0, 62.8)),
    InvoluteSize("INT 18z x 2m x 30R x 7H", 2, 18, 30, 0, True, 34.381, 39.744, 38.400, 0.80, (0, 166.8)),
    InvoluteSize("INT 32z x 1.5m x 45 x 6H", 1.5, 32, 45, 0, True, 46.904, 49.882, 49.500, 0.38, (0, 102.2)),
    InvoluteSize("13T 16/32 30° flat root side fit class 5",
                 25.4 / 16, 13, 30, 0, False, 22.200, 18.519, 18.948, 0.32, (-67.2, 0)),
    InvoluteSize("14T 12/24 30° fillet root side fit class 7",
                 25.4 / 12, 14, 30, 0, False, 31.725, 25.848, 27.415, 0.85, (-146.2, 0)),
    InvoluteSize("27T 16/32 30° flat root side fit class 6",
                 25.4 / 16, 27, 30, 0, False, 44.425, 40.744, 41.173, 0.32, (-103.6, 0)),
    InvoluteSize("21T 16/32 30° fillet root side fit class 6 internal",
                 25.4 / 16, 21, 30, 0, True, 31.775, 36.170, 35.027, 0.64, (0, 99.5)),
    InvoluteSize("17T 12/24 30° flat root side fit class 5 internal",
                 25.4 / 12, 17, 30, 0, True, 33.892, 38.816, 38.202, 0.42, (0, 75.2)),
    InvoluteSize("20T 10/20 30° flat root side fit class 4 internal",
                 25.4 / 10, 20, 30, 0, True, 48.285, 54.204, 53.442, 0.51, (0, 54.8)),
]
# fmt: on

FLANK_FAULTS = ("size", "widths", "pitch", "one tooth", "twist", "lead", "width taper", "barrel", "profile slope")
BODY_FAULTS = ("bend", "eccentricity")
LAND_FAULTS = ("diameter", "taper", "ovality", "lobes")
LOCAL_FAULTS = ("nick", "pit")

LARGEST = 150
"""No fault is scaled beyond this, in µm, even if no limit minds it."""


@dataclass
class Spline(Case):
    drawing: Drawing
    truth: Truth


def _within(limits, rng, spread=0.2):
    return limits[0] + (limits[1] - limits[0]) * rng.uniform(0.5 - spread, 0.5 + spread)


def straight_spline(size, length, rng):
    """The outline with its diameters somewhere in their fits, the drawing, and the job's [part]."""
    internal = size.designation.rstrip("0123456789")[-1].isupper()
    job = {"kind": "straight-spline", "designation": size.designation, "length": length}
    rho = 0
    if rng.random() < 0.4:
        rho = size.chamfer / 2
        job |= {"root_form": "fillet", "root_radius": rho}
    d, D = size.d + _within(size.minor, rng) / 1000, size.D + _within(size.major, rng) / 1000
    outline = Straight(size.z, d, D, size.b, length, size.chamfer, rho, internal)
    diameters = {"minor": (size.d, *size.minor), "major": (size.D, *size.major)}
    centring = {"d": "minor", "D": "major", "b": None}[size.designation[0]]
    if centring != "minor" and not internal:
        diameters["minor"] = (size.d, size.minor[0], None)
    root = (size.D if internal else size.d) / 2
    reach = hypot(outline.along(root) + outline.sense * size.chamfer, size.b / 2)
    return outline, Drawing(size.width, reach, diameters, centring, size.symmetry, size.parallelism), job


def involute_spline(size, length):
    tip, root, form = size.tip / 2, size.root / 2, size.form / 2
    outline = Involute(size.m, size.z, length, size.alpha, 0, size.x, size.internal, tip, root, size.rho, form)
    job = {"kind": "involute-spline", "designation": size.designation, "length": length}
    return outline, Drawing(size.width, form), job


def _towards(normal, direction):
    return (normal * np.conj(direction)).real


def _flank_fault(name, outline, drawing, rng):
    """A fault of about 1 µm."""
    z, one, direction = outline.z, rng.integers(outline.z), np.exp(2j * pi * rng.random())
    each = rng.uniform(-1, 1, z)
    if name == "pitch" and rng.random() < 0.5:
        each = np.cos(2 * pi * rng.integers(1, 4) * np.arange(z) / z + np.angle(direction))
    middle, depth = (outline.top + drawing.reach) / 2, outline.tip - outline.root
    sides = rng.choice([[1, 1], [1, 0], [0, 1], [1, -1]])

    def turn(q):
        return q.lever / middle

    return {
        "size": lambda q: np.full(len(q.r), 0.5),
        "widths": lambda q: each[q.member] / 2,
        "pitch": lambda q: each[q.member] * turn(q) / 2,
        "one tooth": lambda q: (q.member == one) * turn(q),
        "twist": lambda q: q.v * turn(q),
        "lead": lambda q: (q.member == one) * q.v * turn(q),
        "width taper": lambda q: q.v / 2,
        "barrel": lambda q: _bow(q) / 2,
        "profile slope": lambda q: (q.r - middle) / depth * np.where(q.side > 0, *sides),
        "bend": lambda q: _towards(q.normal, direction * _bow(q)),
        "eccentricity": lambda q: _towards(q.normal, direction),
    }[name], direction


def _bow(q):
    return 1 / 3 - 4 * q.v**2


def _land_fault(name, on_tip, rng):
    phase, lobes = rng.uniform(0, 2 * pi), rng.choice([3, 5])
    shape = {
        "diameter": lambda q: np.full(len(q.r), 0.5),
        "taper": lambda q: q.v / 2,
        "ovality": lambda q: np.cos(2 * q.angle + phase) / 4,
        "lobes": lambda q: np.cos(lobes * q.angle + phase) / 2,
    }[name]
    return lambda q: shape(q) * (q.on_tip == on_tip)


class Fault(NamedTuple):
    name: str
    weight: float
    flanks: tuple = ()
    lands: tuple = ()
    peaks: tuple = ()


def _fault(name, outline, drawing, rng):
    weight = rng.choice([-1, 1]) * rng.uniform(0.4, 1)
    if name in LOCAL_FAULTS:
        across, flat = rng.uniform(1, 3), rng.random() < 0.5
        r = drawing.reach + (outline.top - drawing.reach) * rng.uniform(0.25, 0.75)
        h = rng.uniform(across / 2, outline.length - across / 2)
        shape = patch(rng.integers(outline.z) + 1, rng.choice([-1, 1]), r, h, across, across, 1, flat)
        label = f"{'flat' if flat else 'rounded'} {across:.1f} mm {name}"
        return Fault(label, abs(weight) if name == "nick" else -abs(weight), (shape,), peaks=((r, h),))
    if name in LAND_FAULTS:
        cylinder = drawing.centring if drawing.centring and rng.random() < 0.85 else "major"
        shape = _land_fault(name, (cylinder == "major") != outline.internal, rng)
        return Fault(f"{cylinder} {name}", weight, lands=(shape,))
    shape, direction = _flank_fault(name, outline, drawing, rng)
    if name == "bend":

        def lands(q):
            return outline.sense * _towards(np.exp(1j * q.angle), direction * _bow(q))

        return Fault(name, weight, (shape,), (lands,))
    return Fault(name, weight, (shape,))


def _target(rng):
    """The least margin that the faults are scaled to."""
    ranges = [(2, 10), (10, 20), (-2, 2), (-10, -2), (-60, -10)]
    return rng.uniform(*ranges[rng.choice(len(ranges), p=[0.42, 0.06, 0.06, 0.36, 0.1])])


def spline(seed, local=False):
    """One random spline: `.job`, `.points()`, `.truth`; `str()` describes it. A `local` one has just a nick or a pit."""
    rng = np.random.default_rng([seed, 1])
    length = round(float(10 * 12 ** rng.random()), 1)
    names = FLANK_FAULTS + BODY_FAULTS + LOCAL_FAULTS
    if rng.random() < 0.5:
        outline, drawing, job = straight_spline(STRAIGHT[rng.integers(len(STRAIGHT))], length, rng)
        names, per_flank = names + LAND_FAULTS, 0.5
    else:
        outline, drawing, job = involute_spline(INVOLUTE[rng.integers(len(INVOLUTE))], length)
        per_flank = cos(outline.alpha_t) / 2
    width = _within(drawing.width, rng)
    chosen = rng.choice(names, rng.choice([1, 2, 3, 4], p=[0.4, 0.3, 0.2, 0.1]), replace=False)
    chosen = rng.choice(LOCAL_FAULTS, 1) if local else chosen
    faults = [_fault(str(name), outline, drawing, rng) for name in chosen]
    peaks = [peak for fault in faults for peak in fault.peaks]

    def amount(fault, scale):
        # Without a centring cylinder no limit minds eccentricity, which would take the tips out of their fit.
        if fault.name == "eccentricity" and drawing.centring is None:
            return fault.weight * min(scale, 10)
        return fault.weight * scale

    def made(scale):
        def scaled(shape, fault):
            return lambda q: amount(fault, scale) * shape(q)

        flanks = [scaled(shape, fault) for fault in faults for shape in fault.flanks]
        lands = [scaled(shape, fault) for fault in faults for shape in fault.lands]
        return Part(outline, together(lambda q: outline.sense * width * per_flank, *flanks), together(*lands))

    def margin(scale):
        return judge(made(scale), drawing, peaks, radii=3, heights=15).least

    target = min(_target(rng), 0.8 * margin(0))
    scale = LARGEST if margin(LARGEST) > target else brentq(lambda s: margin(s) - target, 0, LARGEST, xtol=0.2)
    part = made(scale)
    listed = ", ".join(f"{fault.name} {amount(fault, scale):+.1f}" for fault in faults)
    description = f"{job['designation']}, {length:g} long, width {width:+.1f}, {listed}"
    density = rng.uniform(40_000, 200_000) / part.area
    noise = 0.0 if rng.random() < 0.1 else rng.uniform(0, 1.5)
    flyers = rng.uniform(0.0002, 0.002) if rng.random() < 0.3 else 0.0
    return Spline(seed, description, {"part": job}, part, density, noise, flyers, drawing, judge(part, drawing, peaks))
