"""The bent shaft for the 3D view, and a shaft's segments from the faces of a solid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.room import HobPath
from flankmap.core.hobbing.workpiece import Role
from flankmap.core.job.hobbing import Shaft
from flankmap.core.parts.geometry import SLIVER
from flankmap.core.results.setup import Sweep

_CLEAR_OF_LOAD = 0.005
"""Of the shaft's length: a station nearer to the load would make a needlessly tiny element."""


@dataclass(frozen=True, eq=False)
class BentShaft:
    """In the part frame, with the hob on +x."""

    z: Array
    radius: Array
    shift: Array
    """µm, x + iy."""
    supports: dict[Role, float]
    hob: float
    force: complex
    tool: Sweep | None


def bent_shaft(process: Process, hob: float) -> BentShaft:
    work, cut, geometry = process.work, process.cuts[-1], process.rack.geometry
    stations = [
        np.linspace(step.start, step.end, max(round(40 * (step.end - step.start) / work.length), 1) + 1)
        for step in work.steps
    ]
    z = np.concatenate(stations)
    radius = np.concatenate([step.diameter(along) / 2 for step, along in zip(work.steps, stations, strict=True)])
    if work.on_mandrel:
        # The segments leave out the part that they carry.
        ends = work.teeth_start + np.array([0, 0, 1, 1]) * geometry.length
        below, above = z < ends[0], z > ends[-1]
        first, last = np.interp([ends[0] - SLIVER, ends[-1] + SLIVER], z, radius)
        z = np.concatenate([z[below], ends, z[above]])
        radius = np.concatenate([radius[below], [first, geometry.tip_radius, geometry.tip_radius, last], radius[above]])
    radial, tangential, axial = (float(np.interp(hob, process.lines.z, force)) for force in process.forces)
    even = np.linspace(0, work.length, 41)
    load = work.teeth_start + hob
    even = np.unique([*even[np.abs(even - load) > _CLEAR_OF_LOAD * work.length], load, 0, work.length])
    lines = work.beam(hob, cut.ahead, cut.behind).influence(load, even)
    shift = lines[:, 0] * complex(-radial, tangential) - lines[:, 1] * axial * process.rack.radius
    supports = {
        role: support.position - work.teeth_start for role, support in zip(work.roles, work.supports, strict=True)
    }
    return BentShaft(
        z - work.teeth_start,
        radius,
        np.interp(z, even, shift) / UM,
        supports,
        min(hob, geometry.length),
        complex(-radial, tangential),
        HobPath(process.job, process.regime, work).hob if process.job.hob.diameter else None,
    )


def segments_of(walls: Sequence[tuple[float, float, float, float]]) -> list[dict[str, float]]:
    """Segments from a solid's walls of revolution, each (z, radius, z, radius) with the lower end first."""
    levels = sorted({round(z, 6) for wall in walls for z in wall[::2]})
    segments: list[dict[str, float]] = []
    for low, high in pairwise(levels):
        radii = sorted(
            {
                tuple(np.interp([low, high], wall[::2], wall[1::2]).round(6).tolist())
                for wall in walls
                if wall[0] < (low + high) / 2 < wall[2]
            }
        )
        if not radii:
            continue
        segment = {"length": round(high - low, 6), "diameter": max(2 * radii[-1][0], 1e-3)}
        if radii[-1][0] != radii[-1][1]:
            segment["end_diameter"] = max(2 * radii[-1][1], 1e-3)
        if len(radii) % 2 == 0:
            segment["bore"] = min(sum(radii[0]), 1.99 * min(radii[-1]))
        if segments and "end_diameter" not in segment and {**segments[-1], "length": 0} == {**segment, "length": 0}:
            segments[-1]["length"] += segment["length"]
        else:
            segments.append(segment)
    return segments


def turned_round(segments: Sequence[Mapping[str, float]]) -> list[dict[str, float]]:
    """The same shaft, from its other end."""
    swapped = {"diameter": "end_diameter", "end_diameter": "diameter"}
    return [
        {swapped.get(name, name): size for name, size in segment.items()}
        if "end_diameter" in segment
        else dict(segment)
        for segment in reversed(segments)
    ]


def shaft_turned_round(shaft: Shaft, teeth_length: float | None) -> Shaft:
    """With what the hob must keep clear of. Teeth of this length turn round with it, and others stay where they are."""
    whole = sum(segment["length"] for segment in shaft.segments)
    start = shaft.teeth_start if teeth_length is None else max(round(whole - shaft.teeth_start - teeth_length, 6), 0.0)
    kept = tuple((round(whole - high, 6), round(whole - low, 6)) for low, high in shaft.keep_clear)
    return replace(shaft, segments=tuple(turned_round(shaft.segments)), teeth_start=start, keep_clear=kept)
