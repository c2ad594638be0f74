"""A gear's flanks where its mate meets them: as designed, from points, or from a gear checker's traces."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.inspection.draws import COVERAGE_FACTOR
from flankmap.core.inspection.involute import side_of
from flankmap.core.inspection.ranges import ranges
from flankmap.core.inspection.real_surface import RealSurface
from flankmap.core.languages.message import msg
from flankmap.core.mating.surfaces import RealPart, on_line_of_action
from flankmap.core.parts.geometry import Geometry
from flankmap.core.results.characteristic import FLANKS
from flankmap.core.results.inspection import CheckerInspection
from flankmap.core.surface.alike import alike
from flankmap.core.surface.model import Face
from flankmap.core.surface.sheet import highest_near

_TRACED = 0.7
"""The share of a flank's profile, or of its length, over which its points must reach to tell its own form."""
_UNSEEN = 0.03
"""Of the active profile. If more lies below where the flanks were evaluated, the verdict names it."""


@dataclass(frozen=True, eq=False)
class Flanks:
    geometry: Geometry
    positions: Array
    heights: Array
    deviations: Array
    """(teeth, 2, positions, heights) as `RealPart.flanks` gives them. Fewer teeth repeat round the gear."""
    uncertainties: Mapping[str, float] = field(default_factory=dict)
    """By side, if measured: expanded, of how far a flank stands out along the line of action where the mate touches it."""
    borrowed: int = 0
    """How many flanks lack a profile or a helix of their own, and have the others' mean."""
    start: float = -math.inf
    """The position from which they were evaluated."""

    @classmethod
    def designed(cls, geometry: Geometry, positions: Array, heights: Array, teeth: int = 1) -> "Flanks":
        return cls(geometry, positions, heights, np.zeros((teeth, 2, len(positions), len(heights))))

    def excess(self, flank: str) -> Array:
        """(teeth, positions, heights) beyond the plain involute, along the transverse line of action."""
        both = on_line_of_action(self.geometry, np.abs(self.positions), self.heights, self.deviations)
        return both[:, _index(flank, self.geometry)]

    @property
    def unseen_from(self) -> float | None:
        """The diameter from which to the root the mate touches what was not evaluated."""
        assert self.geometry.involute is not None
        if self.start - self.positions[0] <= _UNSEEN * np.ptp(self.positions):
            return None
        return 2 * math.hypot(self.start, self.geometry.involute.base_radius)


class Unknown(Exception):
    """The flanks cannot be told; the argument is the reason."""


def short_tips(part: RealPart) -> float:
    if isinstance(part.inspection, CheckerInspection) or part.real is None:
        return 0.0
    return part.real.unrolling.tip_shortfall


def real_flanks(part: RealPart, positions: Array, heights: Array) -> Flanks:
    """Of a measured or a predicted gear."""
    geometry = part.geometry
    if isinstance(part.inspection, CheckerInspection):
        return _from_traces(part.inspection, Flanks.designed(geometry, positions, heights, geometry.teeth))
    assert geometry.involute is not None and part.real is not None
    if None in part.real.flanks.each or part.damage():
        raise Unknown(msg("it needs sound points on every flank"))
    sheet, (faces, uncertainties) = part.real.flanks.grid.sheet, _without_scatter(part)
    flanks = Flanks(
        geometry,
        positions,
        heights,
        part.flanks(np.hypot(positions, geometry.involute.base_radius), heights, faces),
        {flank: own / math.cos(geometry.involute.base_helix_angle) for flank, own in uncertainties.items()},
        start=float(sheet.position(np.array(sheet.across[0]))),
    )
    return _completed(flanks, *_reach(part.real))


def _without_scatter(part: RealPart) -> tuple[list[Face], dict[str, float]]:
    """The faces, and each side's expanded uncertainty along the normal."""
    assert part.real is not None
    model, usual = part.real.flanks, part.uncertainty()
    faces = [face for face in model.each if face]
    if usual is None:
        return faces, {}
    uncertainties = dict.fromkeys(FLANKS, usual)
    # Patches of scatter look like the teeth's own differences.
    for flank in FLANKS if model.scanned and not model.patchy else ():
        side = slice(_index(flank, part.geometry), None, 2)
        faces[side], error = alike(faces[side])
        uncertainties[flank] = max(COVERAGE_FACTOR * error, part.peak_uncertainty([flank]))
    return faces, uncertainties


def _index(flank: str, geometry: Geometry) -> int:
    return int(side_of(flank, geometry) < 0)


def _reach(real: RealSurface) -> tuple[Array, Array]:
    """(teeth, 2, direction): whether a flank's points run along its profile and its helix, and where their middle is."""
    sheet = real.flanks.grid.sheet
    extents = np.reshape([face.smooth.extents for face in real.flanks.each if face], (-1, 2, 2, 2))
    whole = np.array([np.ptp(sheet.position(np.array(sheet.across))), sheet.sizes[1]])
    return np.ptp(extents, axis=-1) >= _TRACED * whole, extents.mean(axis=-1)


def _completed(flanks: Flanks, traced: Array, known_at: Array) -> Flanks:
    """A flank without its own trace in a direction gets the mean of its side's, through its own value at `known_at`."""
    values = flanks.deviations.copy()
    for direction, nodes in enumerate((flanks.positions, flanks.heights)):
        for side in (0, 1):
            lines, has = values[:, side].swapaxes(1, 1 + direction), traced[:, side, direction]
            if has.any():
                usual = lines[has, :, lines.shape[2] // 2].mean(axis=0)
                for tooth in np.flatnonzero(~has):
                    at = np.abs(nodes - known_at[tooth, side, direction]).argmin()
                    lines[tooth] = lines[tooth, at] + (usual - usual[at])[:, None]
    return replace(flanks, deviations=values, borrowed=int(np.count_nonzero(~traced.all(axis=-1))))


def _from_traces(inspection: CheckerInspection, designed: Flanks) -> Flanks:
    """Each flank is its profile plus its helix, through the place that the pitch table gives it. The size is nominal."""
    geometry, where = designed.geometry, ranges(inspection.job)
    places = np.full((geometry.teeth, 2), np.nan)
    for entry in inspection.characteristics:
        if entry.id == "Fpi" and entry.tooth and entry.flank and entry.value is not None:
            along = -side_of(entry.flank, geometry) * where.teeth.base_radius / where.measurement_radius
            places[entry.tooth - 1, _index(entry.flank, geometry)] = along * entry.value
    if np.isnan(places).any():
        raise Unknown(msg("it needs the pitches of all teeth on both sides"))
    values = designed.deviations + (places - places.mean(axis=0))[..., None, None]
    traced, crossing = np.zeros((geometry.teeth, 2, 2), bool), np.array([where.helix.across, where.profile.across])
    for curve in inspection.curves:
        if curve.kind in ("profile", "helix") and curve.tooth and curve.flank:
            direction, flank = int(curve.kind == "helix"), (curve.tooth - 1, _index(curve.flank, geometry))
            line = _met(curve.x, curve.y, designed.heights if direction else designed.positions)
            values[flank] += np.expand_dims(line - np.interp(crossing[direction], curve.x, curve.y), 1 - direction)
            traced[(*flank, direction)] = True
    flanks = replace(designed, deviations=values * math.cos(where.teeth.base_helix_angle), start=where.profile.start)
    return _completed(flanks, traced, np.broadcast_to(crossing, traced.shape))


def _met(places: Array, trace: Array, nodes: Array) -> Array:
    """A trace at coarser nodes, with the peaks between them."""
    coarse = np.interp(nodes, places, trace)
    return np.asarray(coarse + highest_near(trace - np.interp(places, nodes, coarse), places, nodes).clip(0))
