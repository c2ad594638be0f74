"""How far the flanks of a modelled run-out lie from those that a hob generates.

python benchmarks/run_out.py, with tests/ on PYTHONPATH. The model is the space, revolved about the hob's axis. The hob is
its rack, revolved likewise and rolled past the teeth; its lead angle is left out.
"""

import math

import numpy as np
from shop_parts import Involute

CASES = {
    "Spline, 30°, m 2, 14 teeth, hob ⌀ 50": (Involute(2, 14, 1, alpha=30, x=-0.05, tip=14.8, root=12.7, rho=0.32), 50),
    "Spline, 30°, m 2, 38 teeth, hob ⌀ 70": (Involute(2, 38, 1, alpha=30, x=0.45, tip=39.8, root=37.7, rho=0.32), 70),
    "Gear, 20°, m 2, 18 teeth, hob ⌀ 70": (Involute(2, 18, 1), 70),
    "Gear, 20°, m 2, 60 teeth, hob ⌀ 70": (Involute(2, 60, 1), 70),
}


def from_the_hob(teeth, hob_diameter, points, beyond):
    """mm by which points, with a space on +x, stay clear of the hob at its nearest."""
    alpha, axis = math.radians(teeth.alpha), teeth.root + hob_diameter / 2
    turns = np.linspace(-0.9, 0.9, 2001)[:, None]
    rolled = points * np.exp(1j * turns)
    aside, height = np.abs(rolled.imag - teeth.r * turns), axis - np.hypot(axis - rolled.real, beyond)
    # From the centre of the rounding at the hob's tip.
    level = teeth.root + teeth.rho
    half = math.pi * teeth.m / 4 + (level - teeth.r - teeth.x * teeth.m) * math.tan(alpha) - teeth.rho / math.cos(alpha)
    offset = aside - half + 1j * (height - level)
    on_flank = offset * np.exp(1j * alpha)
    clear = np.where(on_flank.imag > 0, on_flank.real, np.where(offset.real < 0, -offset.imag, np.abs(offset)))
    return clear.min(axis=0) - teeth.rho


def main():
    for name, (teeth, hob_diameter) in CASES.items():
        _, r, angle, _ = teeth.table
        space = (r * np.exp(1j * (math.pi / teeth.z - angle)))[r < teeth.tip - 1e-9][::4]
        from_axis, depth, found = teeth.root + hob_diameter / 2 - space.real, teeth.tip - teeth.root, []
        for beyond in np.linspace(0, math.sqrt(depth * (hob_diameter - depth)), 40)[:-1]:
            lifted = space + from_axis - np.sqrt(from_axis**2 - beyond**2)
            if len(points := lifted[np.abs(lifted) < teeth.tip]):
                found.append(from_the_hob(teeth, hob_diameter, points, beyond))
        every = np.concatenate(found)
        print(
            f"{name}: {-every.max():+.3f} to {-every.min():+.3f} mm of material, {np.abs(found[0]).max():.4f} at the teeth"
        )


if __name__ == "__main__":
    main()
