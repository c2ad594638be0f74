"""Where one gear's tips cut into the other, off the line of action: in its fillets, or at its tips inside a ring gear."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.pairs.geometry import GearPair
from flankmap.core.pairs.tips_and_roots import RootStock
from flankmap.core.parts.distance import Nearest, nearest

_STEPS = 4001
"""Along a tip's way through a space, so that they lie about a thousandth of a module apart."""
_TOUCHING = 5e-5
"""mm. A tip meets the flank where contact begins, and so little is rounding."""


@dataclass(frozen=True)
class Cut:
    depth: float
    """mm along the surface normal; 0 if the tips pass freely."""
    at_tip: bool = False
    """It lies in the outer half of the teeth."""


def cut_by_mate(pair: GearPair, longer: float = 0.0, stock: RootStock | None = None) -> Cut:
    """How deep the mate's tip edges, `longer` mm more than nominal, run into the gear while the flanks are in contact."""
    edges = _tip_edges(pair.swapped, longer)
    # Without a chamfer the two are one.
    return _cut(pair, edges if abs(edges[1] - edges[0]) > _TOUCHING else edges[:1], stock)


def clearing_diameter(pair: GearPair, longer: float, stock: RootStock | None) -> float | None:
    """The mate's tip diameter, in hundredths, at which its tips just pass. None if a module less of them still cuts."""
    mate, teeth = pair.mate, pair.swapped.teeth
    diameters = round(2 * teeth.tip_radius, 2) - mate.sense * np.arange(1, 200 * teeth.module) / 100
    diameters = diameters[diameters / 2 + mate.sense * longer > teeth.base_radius]

    def passes(diameter: float) -> bool:
        roll = np.array([teeth.roll(diameter / 2 + mate.sense * longer)])
        return not _cut(pair, mate.involute_point(roll, np.array(mate.length / 2)), stock).depth

    first = bisect_left(diameters.tolist(), True, key=passes)
    return float(diameters[first]) if first < len(diameters) else None


def _cut(pair: GearPair, tip_edges: Array, stock: RootStock | None) -> Cut:
    gear, mate = replace(pair.gear.full_ring, design=None), pair.swapped
    # The flanks meet in the pitch point when the gear has not turned; each then lies so far from its tooth's middle.
    own, other = (side.teeth.flank.angle(side.teeth.roll(side.pitch_radius)) for side in (pair, mate))
    edges = tip_edges[:, None] * np.exp(-1j * other)
    edges = -edges if pair.sense > 0 else edges.conj()
    turn = _reach(pair, np.abs(edges)) * np.linspace(-1, 1, _STEPS) - np.angle(-pair.sense * edges)
    gear_turn = -pair.sense * turn * pair.mate.teeth / gear.teeth - own
    z = gear.length / 2
    way = ((pair.mate_origin[0] + edges * np.exp(1j * turn)) * np.exp(1j * (gear.twist * z - gear_turn))).ravel()
    near = nearest(gear, np.column_stack([way.real, way.imag, np.full(len(way), z)]))
    # The other side of the teeth has the backlash, which is judged by itself.
    depths = np.where(near.side > 0, _stock_met(pair, way, near, stock) - near.distance, 0)
    if depths.max() < _TOUCHING:
        return Cut(0.0)
    at_tip = bool(gear.sense * (abs(way[depths.argmax()]) - gear.mean_radius) > 0)
    return Cut(float(depths.max()), at_tip)


def _stock_met(pair: GearPair, way: Array, near: Nearest, stock: RootStock | None) -> Array | float:
    if stock is None:
        return 0.0
    normal = near.normal[:, 0] + 1j * near.normal[:, 1]
    foot = way - near.distance * normal
    following = np.abs((normal * foot.conj()).imag) / pair.teeth.base_radius
    return stock.nearer(pair.gear.sense * np.abs(foot), following)


def _tip_edges(pair: GearPair, longer: float) -> Array:
    """Of the anticlockwise side of the gear's tooth 1: the end of the involute, and that of the tip's land."""
    gear, teeth = pair.gear, pair.teeth
    roll = np.array(teeth.roll(teeth.tip_form_radius + gear.sense * longer))
    return np.array([gear.involute_point(roll, np.array(gear.length / 2)), gear.outline[0].curve.point(1)])


def _reach(pair: GearPair, radius: Array) -> Array:
    """The angle from the line of centres at which a circle of the mate crosses the gear's tip circle."""
    distance = pair.centre_distance
    cosine = pair.gear.sense * (distance**2 + radius**2 - pair.teeth.tip_radius**2) / (2 * distance * radius)
    return np.asarray(np.arccos(np.clip(cosine, -1, 1)))


def enters_radially(pair: GearPair) -> bool:
    """The gears can be pushed into mesh along the line of centres, however they are turned. External ones always can."""
    if pair.sense > 0:
        return True
    ring = pair if pair.gear.internal else pair.swapped
    pinion = ring.swapped
    if pinion.teeth.tip_radius >= ring.teeth.tip_radius:
        return False
    # How far each tip's edge lags behind the place where its flank crosses the pitch circle.
    ring_lag, pinion_lag = (
        side.gear.sense
        * (side.teeth.flank.angle(side.teeth.roll(side.pitch_radius)) - np.angle(_tip_edges(side, 0)[0]))
        for side in (ring, pinion)
    )
    angle = np.linspace(0, min(float(_reach(ring, np.array(pinion.teeth.tip_radius))), math.pi / 2), _STEPS)
    ring_angle = (angle + pinion_lag) * pinion.gear.teeth / ring.gear.teeth - ring_lag
    # Each edge of the pinion must pass inside that of the ring gear's tooth which it has pushed.
    return bool((pinion.teeth.tip_form_radius * np.sin(angle) <= ring.teeth.tip_form_radius * np.sin(ring_angle)).all())
