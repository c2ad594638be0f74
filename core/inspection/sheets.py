"""The flanks and lands of a part as sheets, and the points on each.

A flank's number is twice its tooth's index, plus 1 on the tooth's clockwise side.
"""

import itertools
import math
from functools import cached_property

import numpy as np

from flankmap.core.alignment.align import Alignment
from flankmap.core.alignment.contact import Target
from flankmap.core.base.arrays import LONG_CHUNK, UM, Array, chunks, distinct
from flankmap.core.base.bundles import bundle
from flankmap.core.base.parallel import in_parallel
from flankmap.core.fitting.robust import centre_and_scatter, densest
from flankmap.core.inspection.ranges import Ranges
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.parts.modified_flank import flank_foot
from flankmap.core.parts.near_field import folded
from flankmap.core.results.deviations import Deviations
from flankmap.core.surface.sheet import Edge, Sheet, SheetPoints, Span, arc_of

_MATE_CHAMFER = 0.1
"""Of the depth: the least that the edges of a straight-sided mate are taken to be broken."""
_TIP_BREAK = 0.15
"""Of a spline's flank: how much more than the drawing's chamfer its tip edge may be broken."""
_END_BREAK = 0.1
"""Of a spline's length, but at least its depth: how long a lead-in may be."""
_LAND = 0.7
"""The middle share of a land. Nearer its edges lie chamfers and fillets."""
_UNUSUAL = 6.0
"""A point that is so many times their scatter off the others of its tip, root or fillet may be a flank's."""
_SHOULDER = 0.1
"""Of the depth: points this far into the spaces, all at one height near an end, are a shoulder's."""
_USUAL_POINTS = 20_000
"""So many tell the usual deviation of the tips, the roots or the fillets."""
_SHOULDER_POINTS = 100_000
"""A larger scan is thinned as if to this many, in the search for a shoulder."""
_LEVEL_POINTS = 1000
"""So many of a face's points tell its level and spread."""
_STUMP = 0.2
"""Of the depth, above the root."""
_STEP = msg("Searching the whole flanks")


def flank_name(number: int, geometry: Geometry) -> str:
    return "left" if (number % 2 == 0) != geometry.internal else "right"


def fold(geometry: Geometry, points: Array) -> tuple[Array, Array, Array]:
    """Radii, the index of the nearest tooth, and the angle from its middle."""
    x, y, z = points.T
    angle, radius = np.arctan2(y, x), x * x
    radius += y * y
    if geometry.twist:
        angle -= geometry.twist * z
    tooth = folded(geometry, angle)
    return np.sqrt(radius, out=radius), tooth.astype(np.intp), angle


def on_bare_root(geometry: Geometry, points: Array) -> Array:
    """Whether points lie where a tooth is left out. That floor is cut apart from the roots, and is no part of their size."""
    return np.asarray(geometry.gaps.on_root[2 * fold(geometry, points)[1]])


def _thinned(rows: Array) -> Array:
    return rows[:: -(-len(rows) // _USUAL_POINTS) or 1]


@bundle
class Unrolling:
    """One measurement, ready to be laid on sheets."""

    target: Target
    found: Deviations
    alignment: Alignment
    where: Ranges | None
    """None for straight sides."""
    is_gear: bool
    measured: bool
    """Else it is predicted, and each point's face is known."""

    @property
    def geometry(self) -> Geometry:
        return self.target.geometry

    @cached_property
    def _usual(self) -> dict[Region, tuple[float, float]]:
        """The middle and the half width, in µm, of the deviations that each face beside the flanks has."""
        usual = {}
        for region in (Region.TIP, Region.ROOT, Region.FILLET, Region.CHAMFER):
            if len(rows := _thinned(np.flatnonzero(self.found.on(region)))):
                centre, scatter = centre_and_scatter(self.found.deviation[rows])
                usual[region] = centre, _UNUSUAL * scatter + 1
        return usual

    @property
    def tip_shortfall(self) -> float:
        """mm by which the real tips end before the nominal ones."""
        return max(-self._usual.get(Region.TIP, (0.0, 0.0))[0] * UM, 0)

    def s_at(self, radius: float) -> float:
        geometry, teeth = self.geometry, self.geometry.involute
        if teeth is not None:
            return arc_of(geometry.sense * teeth.roll(radius), teeth.base_radius)
        return geometry.sense * math.sqrt(max(radius**2 - geometry.values["width"] ** 2 / 4, 0))

    def radius_at(self, s: Array) -> Array:
        teeth = self.geometry.involute
        if teeth is None:
            return np.hypot(s, self.geometry.values["width"] / 2)
        return np.hypot(self.flank_sheet.position(s), teeth.base_radius)

    def _end_edges(self) -> tuple[Edge, Edge]:
        length = self.geometry.length
        if self.is_gear and self.where is not None:
            return Edge(1, False, self.where.helix.start), Edge(1, True, length - self.where.helix.end)
        depth = min(max(_END_BREAK * length, self.geometry.depth), length / 4)
        depth = max(depth, self.geometry.values["end_chamfer"] + self.target.end_margin)
        return Edge(1, False, depth), Edge(1, True, depth)

    @cached_property
    def flank_sheet(self) -> Sheet:
        """From where the mate's tips reach, to the tip's edge."""
        geometry, where = self.geometry, self.where
        root_end, tip_end = geometry.flank_radii[::-1] if geometry.internal else geometry.flank_radii
        top = self.s_at(tip_end)
        if where is None:
            clear = max(geometry.values["chamfer"], _MATE_CHAMFER * geometry.depth)
            bottom, base = max(self.s_at(geometry.root_radius) + clear, self.s_at(root_end)), 0.0
        else:
            base = where.teeth.base_radius
            bottom = arc_of(where.profile.start, base)
        bottom = min(bottom, top - 0.02 * geometry.depth)
        if self.is_gear and where is not None:
            top = min(top, arc_of(where.profile.outer[1], base))
            broken = top - arc_of(where.profile.end, base) + self.tip_shortfall
        else:
            broken = _TIP_BREAK * (top - bottom) + 1.5 * self.tip_shortfall
        edges = (Edge(0, True, broken), *self._end_edges())
        return Sheet((bottom, top), (0, geometry.length), geometry.depth, edges, base)

    def flank_places(self, s: Array) -> tuple[Array, Array]:
        """Points and normals, complex (flanks, len(s)), of the nominal flanks at z = 0."""
        geometry, teeth = self.geometry, self.geometry.involute
        if teeth is None:
            # A hub's flank is a wall of the slot beside its tooth.
            slot = np.exp(0.5j * geometry.pitch) if geometry.internal else 1
            point = (np.abs(s) + 0.5j * geometry.sense * geometry.values["width"]) * slot
            normal = np.full(len(s), 1j * slot)
        else:
            roll = np.abs(self.flank_sheet.position(s))
            point = teeth.flank.at_roll(roll)
            normal = 1j * np.exp(1j * (teeth.flank.base_angle - geometry.sense * roll / teeth.base_radius))
        turns = np.exp(-1j * geometry.pitch * np.arange(geometry.teeth))[:, None, None]
        points, normals = (np.array([own, own.conj()]) * turns for own in (point, normal))
        return points.reshape(-1, len(s)), normals.reshape(-1, len(s))

    def point_at(self, number: int, s: float, z: float) -> tuple[float, float, float]:
        flat = complex(self.flank_places(np.array([s]))[0][number, 0] * np.exp(1j * self.geometry.twist * z))
        return round(flat.real, 4), round(flat.imag, 4), round(z, 4)

    def _on_flanks(self, points: Array) -> tuple[Array, SheetPoints]:
        """Each point against its side's flank, however far off: a deep pit lies nearer some other face."""
        geometry, teeth, ball = self.geometry, self.geometry.involute, self.target.probe_radius
        (radius, tooth, angle), z = fold(geometry, points), points[:, 2]
        clockwise, angle = angle < 0, np.abs(angle, out=angle)
        if teeth is None:
            turn = geometry.pitch / 2 - angle if geometry.internal else angle
            s = geometry.sense * radius * np.cos(turn)
            distance = geometry.sense * (radius * np.sin(turn) - geometry.values["width"] / 2)
        else:
            base, cosine = teeth.base_radius, math.cos(teeth.base_helix_angle)
            if geometry.modified:
                distance, roll, z = flank_foot(geometry, 1 - 2.0 * clockwise, radius, angle, z)
                position = geometry.sense * roll
            else:
                roll = np.sqrt(np.maximum(radius * radius - base * base, 0))
                distance = (angle - teeth.flank.angle(roll)) * (base * cosine)
                position = geometry.sense * roll - distance * cosine
                if geometry.twist:
                    z = z + (1 - 2 * clockwise.view(np.int8)) * distance * math.sin(teeth.base_helix_angle)
            s = position * np.abs(position) * (0.5 / base)
            s[radius <= base] = -math.inf
        # What is left of a missing tooth is a piece of the root, and an uncut space is a piece of the tips.
        deviation = (distance - ball) * (1 / UM)
        far = np.flatnonzero(np.abs(deviation) > self.target.limit / UM)
        height = (geometry.sense * (radius[far] - geometry.root_radius) - ball) / geometry.depth
        s[far[np.where(distance[far] < ball, height < _STUMP, height > 1 - _STUMP / 2)]] = -math.inf
        number = 2 * tooth + clockwise
        if geometry.gaps:
            s[~geometry.gaps.flanks[number]] = -math.inf
        return number, SheetPoints(s, z, deviation)

    def _doubtful(self, part: slice) -> Array:
        """The flanks' points, and all others in the ring of the teeth that are not plainly another face's."""
        region, deviation = self.found.region[part], self.found.deviation[part]
        if not self.measured:
            return np.asarray((region == int(Region.LEFT)) | (region == int(Region.RIGHT)))
        doubtful = region != int(Region.END)
        for name, (centre, spread) in self._usual.items():
            doubtful &= (region != int(name)) | ~(np.abs(deviation - centre) <= spread)
        return np.asarray(doubtful)

    @cached_property
    def heights(self) -> Span:
        """Between which the teeth stand free: their ends, or a shoulder."""
        geometry, ball, margin = self.geometry, self.target.probe_radius, self.target.end_margin
        ends = [-margin, geometry.length + margin]
        least, each = _SHOULDER * geometry.depth / UM, self.found.on(Region.OFF, Region.LEFT, Region.RIGHT)
        step = -(-np.count_nonzero(each) // _SHOULDER_POINTS) or 1
        rows = np.flatnonzero(each & ~(self.found.deviation < least / 2))[::step]
        number, points = self._on_flanks(self.found.points[rows])
        far = self._inside(points.s) & (points.deviation > least)
        for end, outward in ((0, -1), (1, 1)):
            z = self.found.points[rows, 2]
            near = far & (np.abs(z - end * geometry.length) < 0.1 * geometry.length + ball)
            if np.count_nonzero(near) > geometry.teeth:
                start, count = densest(z[near], margin)
                level = near & (z >= start) & (z <= start + margin)
                if 2 * count > np.count_nonzero(near) and 2 * len(distinct(number[level])) > geometry.gaps.flanks.sum():
                    centre, scatter = centre_and_scatter(z[level])
                    # On helical teeth a foot lies above or below its point, so the cut is made on the points.
                    ends[end] = centre - outward * (6 * scatter + 1e-3)
        return ends[0], ends[1]

    def _inside(self, s: Array) -> Array:
        low, high = self.flank_sheet.across
        return (s >= low) & (s <= high + 1e-6)

    def _at_an_end(self, z: Array) -> Array:
        margin, ball = min(self.target.end_margin, 0.04 * self.geometry.length), self.target.probe_radius
        first, last = self.alignment.ends.faces
        first, last = max(first or 0.0, 0.0), min(self.geometry.length if last is None else last, self.geometry.length)
        return (z <= first + margin - ball) | (z >= last - margin + ball)

    def _standing_free(self, z: Array) -> Array:
        low, high = self.heights
        return (z >= low) & (z <= high)

    def flank_points(self) -> list[SheetPoints]:
        """Those on the sheet; and on an involute those just below it, which the profile's filter reads."""
        # Both are worked out before the threads need them.
        count, _, _ = 2 * self.geometry.teeth, self._usual, self.heights
        low, high = self.flank_sheet.across[0], self.flank_sheet.across[1] + 1e-6
        if (where := self.where) is not None:
            involute_end = self.geometry.sense * where.teeth.root.form_roll
            low = min(
                low, arc_of(max(where.profile.start - where.profile.cutoff, involute_end), where.teeth.base_radius)
            )

        def grouped(part: slice) -> list[list[Array]]:
            doubtful, own = self._doubtful(part), self.found.points[part]
            own = own if doubtful.all() else own.T.compress(doubtful, axis=1).T
            (number, points), level = self._on_flanks(own), own[:, 2]
            kept = (points.s >= low) & (points.s <= high) & (np.abs(points.deviation) < self.geometry.depth / UM)
            return _split(number, [*points, self._at_an_end(level)], kept & self._standing_free(level), count)

        def joined(pieces: tuple[list[Array], ...]) -> SheetPoints:
            s, z, deviation, at_an_end = (np.concatenate(row) for row in zip(*pieces, strict=True))
            return _off_the_end_faces(self.flank_sheet, SheetPoints(s, z, deviation), at_an_end)

        parts = in_parallel(grouped, chunks(len(self.found), LONG_CHUNK), _STEP)
        # On this thread, which can then use their memory again.
        return [joined(pieces) for pieces in zip(*parts, strict=True)]

    def land(self, region: Region) -> tuple[Sheet, list[SheetPoints]] | None:
        """The tips, or the root after each tooth; `s` runs anticlockwise. None if the part has no such land."""
        geometry = self.geometry
        segment = next((entry for entry in geometry.outline if entry.region == region), None)
        if segment is None:
            return None
        radius = geometry.tip_radius if region == Region.TIP else geometry.root_radius
        whole = (segment.angles[1] - segment.angles[0]) * radius
        half = _LAND * whole
        if region == Region.ROOT and geometry.involute is None:
            half = max(min(whole - geometry.values["chamfer"], 0.9 * whole), half / 2)
        sides = (Edge(0, False, half / 2), Edge(0, True, half / 2))
        sheet = Sheet((-half, half), (0, geometry.length), geometry.depth, (*sides, *self._end_edges()))
        rows = np.flatnonzero(self.found.on(region))
        _, tooth, angle = fold(geometry, self.found.points[rows])
        if region == Region.ROOT:
            tooth, angle = (tooth - (angle > 0)) % geometry.teeth, angle - np.copysign(geometry.pitch / 2, angle)
        values = [angle * radius, self.found.points[rows, 2], self.found.deviation[rows]]
        kept = (np.abs(values[0]) <= half) & self._standing_free(values[1])
        if geometry.missing:
            kept &= ~on_bare_root(geometry, self.found.points[rows])
        faces = [SheetPoints(*own) for own in _split(tooth, values, kept, geometry.teeth)]
        return sheet, [_off_the_end_faces(sheet, own, self._at_an_end(own.z)) for own in faces]

    def land_places(self, region: Region, s: Array) -> Array:
        """Points, complex (teeth, len(s)), of the nominal lands at z = 0."""
        geometry = self.geometry
        radius, turn = (geometry.tip_radius, 0.0) if region == Region.TIP else (geometry.root_radius, 0.5)
        return np.asarray(
            radius * np.exp(1j * (s / radius - geometry.pitch * (np.arange(geometry.teeth)[:, None] + turn)))
        )


def _off_the_end_faces(sheet: Sheet, points: SheetPoints, at_an_end: Array) -> SheetPoints:
    """A point of an end face lies inside the tooth, at its end. A burr there lies outside."""
    if not at_an_end.any():
        return points
    # The end zone's own flank points stay, or a predicted or probed face would end short.
    rows = sheet.drawn_rows(points, _LEVEL_POINTS)
    values = points.deviation[rows][~at_an_end[rows]]
    level, scatter = centre_and_scatter(values) if len(values) else (0.0, 0.0)
    return points.take(~at_an_end | (points.deviation > level - 3 * scatter - 1e-3))


def _split(number: Array, values: list[Array], kept: Array, count: int) -> list[list[Array]]:
    """For each number, its kept entries of each of the `values`."""
    number = number.astype(np.min_scalar_type(count))
    np.maximum(number, ~kept * number.dtype.type(count), out=number)
    order = np.argsort(number, kind="stable")
    ends = np.searchsorted(number.take(order), np.arange(count + 1, dtype=number.dtype)).tolist()
    ordered = [own.take(order[: ends[-1]]) for own in values]
    return [[own[start:end] for own in ordered] for start, end in itertools.pairwise(ends)]
