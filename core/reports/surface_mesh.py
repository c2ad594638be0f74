"""A part's surface as grids of quads, to be painted. No vertex is shared across an edge."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from flankmap.core.base.arrays import Array, unit
from flankmap.core.parts.end_chamfer import EndChamfer
from flankmap.core.parts.geometry import FLANK, Geometry, Region

_VERTICES = 150_000


@dataclass(frozen=True, eq=False)
class SurfaceMesh:
    vertices: Array
    normals: Array
    quads: Array
    """(n, 4) vertex numbers, anticlockwise as seen from the air."""
    edges: Array
    """(n, 2) vertex numbers of the lines around the faces."""
    region: Array
    side: Array
    """+1 or -1 for the side of the tooth; on end faces, for the upper or the lower one."""
    tooth: Array
    """Counted from 0."""
    cell: float
    """The usual distance between vertices."""

    @cached_property
    def shade(self) -> Array:
        """(n, 1) brightness. A real lamp would darken colours until they no longer match the legend."""
        return np.asarray(0.9 + 0.1 * self.normals @ np.array([[0.35], [-0.55], [0.75]]), np.float32)

    def beyond(self, heights: Sequence[float] | Array) -> Array:
        """Whether each vertex lies above or below all of these."""
        z = self.vertices[:, 2]
        return np.asarray(np.abs(z - np.clip(z, np.min(heights), np.max(heights))) > self.cell / 2)


class _Patch(NamedTuple):
    grid: Array
    normals: Array
    region: Region
    side: int
    on: Array | None = None
    """For each tooth, whether it has this patch; None for all."""


@lru_cache(maxsize=2)
def surface_mesh(geometry: Geometry, vertices: int = _VERTICES) -> SurfaceMesh:
    """With about so many vertices on the teeth."""
    perimeter = 2 * geometry.teeth * sum(segment.curve.length for segment in geometry.outline)
    slant = geometry.length * math.hypot(1, geometry.twist * geometry.mean_radius)
    cell = max(math.sqrt(perimeter * slant / vertices), geometry.depth / 50)
    z = np.linspace(0, geometry.length, max(round(slant / cell), 4) + 1)
    patches = [*_teeth(geometry, z, cell), *_ends(geometry, cell), *_gaps(geometry, z, cell), *_body(geometry)]

    quads, edges, first = [], [], 0
    for grid, normals, kind, *_ in patches:
        index = first + np.arange(grid[..., 0].size).reshape(grid.shape[:2])
        corners = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1).reshape(-1, 4)
        facing = (np.cross(np.gradient(grid, axis=0), np.gradient(grid, axis=1)) * normals).sum()
        quads.append(corners if facing > 0 else corners[:, ::-1])
        if kind != Region.END:
            borders = [index[:, 0], index[:, -1]]
            if kind in (FLANK, Region.CHAMFER):
                borders += [index[0], index[-1]]
            edges += [np.column_stack([line[:-1], line[1:]]) for line in borders]
        first += index.size
    turns = np.exp(-1j * geometry.pitch * np.arange(geometry.teeth))

    def all_round(grids: list[Array]) -> Array:
        one = np.concatenate([np.reshape(grid, (-1, 3)) for grid in grids])
        flat = ((one[:, 0] + 1j * one[:, 1]) * turns[:, None]).ravel()
        return np.column_stack([flat.real, flat.imag, np.tile(one[:, 2], geometry.teeth)])

    sizes = [patch.grid[..., 0].size for patch in patches]
    region = np.tile(np.repeat([patch.region for patch in patches], sizes), geometry.teeth).astype(np.uint8)
    side = np.tile(np.repeat([patch.side for patch in patches], sizes), geometry.teeth).astype(np.int8)
    region[(region == FLANK) & (side != geometry.sense)] = Region.RIGHT
    offsets = first * np.arange(geometry.teeth)[:, None, None]
    all_quads, all_edges = (np.concatenate(np.concatenate(one) + offsets) for one in (quads, edges))
    mesh = SurfaceMesh(
        all_round([patch.grid for patch in patches]),
        all_round([patch.normals for patch in patches]),
        all_quads,
        all_edges,
        region,
        side,
        np.repeat(np.arange(geometry.teeth), first),
        cell,
    )
    if geometry.gaps:
        on = [np.ones(geometry.teeth, bool) if patch.on is None else patch.on for patch in patches]
        mesh = _only(mesh, np.repeat(np.transpose(on), sizes, axis=1).ravel())
    return mesh if geometry.end_chamfer is None else _chamfered(mesh, geometry.end_chamfer, geometry.twist)


def _only(mesh: SurfaceMesh, kept: Array) -> SurfaceMesh:
    number = np.cumsum(kept) - 1
    quads, edges = (number[corners[kept[corners[:, 0]]]] for corners in (mesh.quads, mesh.edges))
    region, side, tooth = (values[kept] for values in (mesh.region, mesh.side, mesh.tooth))
    return SurfaceMesh(mesh.vertices[kept], mesh.normals[kept], quads, edges, region, side, tooth, mesh.cell)


def _chamfered(mesh: SurfaceMesh, cone: EndChamfer, twist: float) -> SurfaceMesh:
    """What the cones cut off slides along the helix on to them."""
    x, y, z = mesh.vertices.T
    height = np.clip(z, *cone.extent(np.hypot(x, y)))
    return replace(mesh, vertices=_in_space((x + 1j * y) * np.exp(1j * twist * (height - z)), height))


def _teeth(geometry: Geometry, z: Array, cell: float) -> list[_Patch]:
    patches = []
    for segment in geometry.outline:
        least = {FLANK: 8, Region.FILLET: 5}.get(segment.region, 1)
        t = np.linspace(0, 1, max(round(segment.curve.length / cell), least) + 1)
        for side in (1, -1):
            grid = geometry.sweep(segment, t, z, side)
            inner = np.clip(t, 1e-3, 1 - 1e-3)
            along = geometry.sweep(segment, inner + 1e-3, z, side) - geometry.sweep(segment, inner - 1e-3, z, side)
            normals = unit(np.cross(along, geometry.sweep(segment, t, z + 1e-6, side) - grid)) * side * geometry.sense
            patches.append(_Patch(grid, normals, segment.region, side, geometry.gaps.side(side)))
    return patches


def _in_space(flat: Array, z: float | Array) -> Array:
    return np.stack([flat.real, flat.imag, np.broadcast_to(z, flat.shape)], axis=-1)


def _ends(geometry: Geometry, cell: float) -> list[_Patch]:
    """Arcs from the outline to the middle of the tooth, and a ring from there to the bore or the rim."""
    patches = []
    half = geometry.pitch / 2
    across = np.linspace(0, 1, int(np.clip(half * geometry.mean_radius / cell / 2, 2, 10)) + 1)
    for end, z in ((-1, 0.0), (1, geometry.length)):
        curved = [segment for segment in geometry.outline if not segment.is_cylinder]
        steps = [np.linspace(0, 1, int(np.clip(segment.curve.length / cell, 6, 24))) for segment in curved]
        edges = [geometry.sweep(segment, t, np.array([z]))[:, 0] for segment, t in zip(curved, steps, strict=True)]
        edge = np.concatenate(edges)
        radius, angle = (
            np.hypot(edge[:, 0], edge[:, 1]),
            np.angle((edge[:, 0] + 1j * edge[:, 1]) * np.exp(-1j * geometry.twist * z)),
        )
        # Past the bottom of a relief groove the outline rises again, to the land in the middle of the space.
        bottom = len(radius) - 1 - int((geometry.sense * radius)[::-1].argmin())
        rings = radius[bottom] + (geometry.body_radius - radius[bottom]) * np.linspace(0, 1, 16) ** 2
        strips = [(radius[: bottom + 1], angle[: bottom + 1], 0.0), (rings, np.full(len(rings), half), 0.0)]
        if bottom < len(radius) - 1:
            strips.append((radius[bottom:], angle[bottom:], half))
        for radii, angles, middle in strips:
            for side in (1, -1):
                turn = side * (middle + (angles[:, None] - middle) * across) + geometry.twist * z
                grid = _in_space(radii[:, None] * np.exp(1j * turn), z)
                up = np.broadcast_to([0.0, 0.0, end], grid.shape)
                patches.append(_Patch(grid, up, Region.END, end, geometry.gaps.side(side)))
    return patches


def _gaps(geometry: Geometry, z: Array, cell: float) -> list[_Patch]:
    """Half a pitch of plain cylinder with its end faces, for the missing teeth and for the blocked spaces."""
    patches, gaps = [], geometry.gaps
    lands = ((Region.ROOT, geometry.root_radius, gaps.on_root), (Region.TIP, geometry.tip_radius, gaps.on_tip))
    for (region, radius, halves), side in itertools.product(lands, (1, -1)):
        on = halves[side < 0 :: 2]
        if not on.any():
            continue
        angles = side * np.linspace(0, geometry.pitch / 2, max(round(geometry.pitch / 2 * radius / cell), 2) + 1)
        around = np.exp(1j * (angles[:, None] + geometry.twist * z))
        patches.append(_Patch(_in_space(radius * around, z), _in_space(geometry.sense * around, 0), region, side, on))
        rings = radius + (geometry.body_radius - radius) * np.linspace(0, 1, 16) ** 2
        for end, column in ((-1, 0), (1, -1)):
            grid = _in_space(rings[:, None] * around[:, column], z[column])
            patches.append(_Patch(grid, np.broadcast_to([0.0, 0.0, end], grid.shape), Region.END, end, on))
    return patches


def _body(geometry: Geometry) -> list[_Patch]:
    if not geometry.body_radius:
        return []
    across = np.linspace(-0.5, 0.5, max(120 // geometry.teeth, 2) + 1)
    around = np.exp(1j * geometry.pitch * across)[:, None] * np.ones(2)
    grid = _in_space(geometry.body_radius * around, np.array([0, geometry.length]))
    return [_Patch(grid, _in_space(-geometry.sense * around, 0), Region.OFF, 1)]
