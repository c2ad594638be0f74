"""The places where the hobbed surface is predicted."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.hobbing.rack import Rack
from flankmap.core.hobbing.spots import Spots
from flankmap.core.parts.distance import nearest
from flankmap.core.parts.geometry import FLANK, Geometry, Region

_GOLDEN = (math.sqrt(5) - 1) / 2
_STEP_ACROSS_MARKS = 0.3
"""In feeds: a longer step is tuned to pass whole feed marks, and a shorter one to fall several times into each."""


class Lines(NamedTuple):
    """Where an involute flank is traced."""

    helix_roll: float
    profile_height: float
    ends: tuple[float, float]
    """The heights of two more profiles, which give the twist. A grid alone would mistake feed marks for one."""


@dataclass(frozen=True, eq=False)
class Layout:
    feet: Array
    normals: Array
    region: Array
    tooth: Array
    standing: Array
    """mm that even an ideal hob leaves: the transition curve in a sharp root."""
    spots: Spots

    @property
    def on_flank(self) -> Array:
        return np.isin(self.region, (Region.LEFT, Region.RIGHT))

    def without_turn(self, deviation: Array) -> Array:
        """Tooth 1 is wherever the teeth are, so a turn of them all is no error."""
        flank, lever = self.on_flank, self.feet[:, 0] * self.normals[:, 1] - self.feet[:, 1] * self.normals[:, 0]
        turn = np.linalg.lstsq(np.column_stack([lever[flank], np.ones(flank.sum())]), deviation[flank], rcond=None)[0][
            0
        ]
        turned: Array = deviation - turn * lever
        return turned


def _heights(length: float, count: int, feed: float | None) -> Array:
    """About `count` even heights. Their step is out of tune with the feed, so that they meet every phase of its marks."""
    step = length / count
    if feed is not None:
        ratio = step / feed
        step = (
            feed * (math.floor(ratio) + 1 - _GOLDEN)
            if ratio > _STEP_ACROSS_MARKS
            else feed / (math.floor(1 / ratio) + _GOLDEN)
        )
    count = max(int(length / step), 2)
    return length / 2 + min(step, length / count) * (np.arange(count + 1) - count / 2)


@lru_cache(maxsize=4)
def layout(
    geometry: Geometry, radius: float, top: float, lines: Lines | None, feed: float | None, coarse: bool
) -> Layout:
    """`top` is where the flanks end. Involute teeth get the traces at `lines`, and a grid."""
    rack, length = Rack(geometry, radius), geometry.length
    few = (np.arange(12) + 0.5) / 12 * length
    if lines is None:
        half = geometry.values["width"] / 2
        along = np.linspace(math.sqrt(rack.form_radius**2 - half**2), math.sqrt(top**2 - half**2), 26)[1:-1]
        section, z = (
            values.ravel() for values in np.meshgrid(along + 1j * half, _heights(length, 125 if coarse else 170, feed))
        )
        parts = [(section, z, FLANK)]
    else:
        parts = [(*_involute_places(geometry, top, lines, feed, coarse), FLANK)]
    for segment in geometry.outline:
        t = {Region.TIP: [0.15, 0.6], Region.ROOT: [0.3, 0.6, 0.9], Region.FILLET: [0.2, 0.5, 0.8]}.get(
            segment.region, []
        )
        rows = _heights(length, 130, feed) if lines is None and segment.region == Region.ROOT else few
        if t and not (segment.region == Region.FILLET and (coarse or lines is None)):
            section, z = (values.ravel() for values in np.meshgrid(segment.curve.at(np.array(t)), rows))
            crowned = section if segment.is_cylinder else section * np.exp(-1j * geometry.crown(z))
            parts.append((crowned, z, segment.region))
    if lines is None and rack.form_radius > geometry.flank_radii[0] and geometry.values["root_form"] != "groove":
        curve = rack.transition(8)
        parts = [
            (s[keep], z[keep], kind)
            for s, z, kind in parts
            if (keep := (kind != Region.ROOT) | (np.angle(s) > np.angle(curve[-1]))).any()
        ]
        if not coarse:
            section, z = (values.ravel() for values in np.meshgrid(curve[1:-1], few))
            parts.append((section, z, Region.FILLET))
    return _all_round(
        rack,
        *(
            np.concatenate(column)
            for column in zip(*((s, z, np.full(len(z), kind)) for s, z, kind in parts), strict=True)
        ),
    )


@lru_cache(maxsize=2)
def whole_flanks(geometry: Geometry, radius: float, feed: float | None) -> Layout:
    """An even grid out to the corners of the flanks, where the extremes lie, and a line along the lowest of each space."""
    rack, teeth, length = Rack(geometry, radius), geometry.involute, geometry.length
    one_mark = np.linspace(1e-4 * length, min(feed or 0, length / 2), 6 if feed else 1)
    heights = np.concatenate([one_mark, _heights(length, 30, feed), length - one_mark])
    radii = rack.form_radius + (geometry.flank_radii[1] - rack.form_radius) * np.linspace(1e-3, 1 - 1e-3, 7)
    radii, z = (values.ravel() for values in np.meshgrid(radii, heights))
    if teeth is None:
        half = geometry.values["width"] / 2
        flanks = np.sqrt(radii**2 - half**2) + 1j * half
    else:
        flanks = geometry.involute_point(np.sqrt(radii**2 - teeth.base_radius**2), z)
    lowest = np.full(len(heights), geometry.outline[-1].curve.point(0.999))
    regions = np.repeat([FLANK, geometry.outline[-1].region], [len(z), len(heights)])
    return _all_round(rack, np.append(flanks, lowest), np.append(z, heights), regions)


def _involute_places(
    geometry: Geometry, top: float, lines: Lines, feed: float | None, coarse: bool
) -> tuple[Array, Array]:
    teeth = geometry.involute
    assert teeth is not None
    low, high = teeth.root.form_roll + 1e-4 * teeth.module, teeth.roll(top) - 1e-4 * teeth.module
    count = 170 if coarse else int(np.clip(9000 / geometry.teeth, 170, 400))
    side, at_ends = (4, count // 8) if coarse else (8, count // 4)
    rows = np.linspace(*lines.ends, side + (0 if coarse else 2))
    grids = [
        np.meshgrid(np.linspace(low, high, count + 40), lines.profile_height),
        np.meshgrid(lines.helix_roll, _heights(geometry.length, count, feed)),
        np.meshgrid(np.linspace(low, high, at_ends), lines.ends),
        np.meshgrid(np.linspace(low, high, side), rows[1:-1]),
    ]
    roll, z = (np.concatenate([grid[axis].ravel() for grid in grids]) for axis in (0, 1))
    return geometry.involute_point(roll, z), z


def _all_round(rack: Rack, section: Array, z: Array, region: Array) -> Layout:
    def in_space(flat: Array, axial: Array) -> Array:
        return np.column_stack([flat.real, flat.imag, axial])

    geometry = rack.geometry
    section, z, region = np.concatenate([section, section.conj()]), np.tile(z, 2), np.tile(region, 2).astype(np.uint8)
    turn = geometry.twist * z
    if geometry.design is not None:
        side, on_land = np.copysign(1, section.imag), np.isin(region, (Region.TIP, Region.ROOT))
        turn = turn + np.where(on_land, 0, side * geometry.design_turn(side, np.abs(section), z))
    points = in_space(section * np.exp(1j * turn), z)
    found = nearest(geometry, points)
    region[(region == FLANK) & (section.imag < 0)] = Region.RIGHT
    turns = np.exp(-1j * geometry.pitch * np.arange(geometry.teeth))[:, None]
    feet, normals = (
        in_space(((values[:, 0] + 1j * values[:, 1]) * turns).ravel(), np.tile(values[:, 2], geometry.teeth))
        for values in (found.foot(points), found.normal)
    )
    tooth = np.repeat(np.arange(1, geometry.teeth + 1, dtype=np.uint16), len(z))
    spots = Spots.of(rack, feet[: len(z)], normals[: len(z)], region).on_every_tooth(geometry)
    return Layout(feet, normals, spots.region, tooth, np.tile(found.distance, geometry.teeth), spots)
