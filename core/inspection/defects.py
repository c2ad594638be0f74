"""Local defects: finding each patch on the real flanks, and the traces that run through it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.bundles import dataclass
from flankmap.core.fitting.filter import gaussian
from flankmap.core.inspection.real_surface import RealSurface
from flankmap.core.inspection.sheets import flank_name
from flankmap.core.inspection.traces import Trace, evaluate
from flankmap.core.results.defects import Defect, DefectKind
from flankmap.core.surface.model import Face, Faces
from flankmap.core.surface.sheet import grown, joined_to

MOST_LISTED = 60
"""More than these, the highest, would tell an inspector nothing new."""
LEAST_HEIGHT = 2.0
"""µm; nothing lower is a defect."""
_SETTING = 4
"""Only so many of a face's patches, the highest, can set a size."""
_RIM, _TOP = 0.25, 0.7
"""Shares of a patch's height: it is as large as it stands out by the first, and its top lies above the second."""
_RIDGE = 3.0
"""So much longer than wide, a raised patch is a burr."""
_BROAD = 0.12
"""Of the flank: a shallow hollow this large is wear, not a pit."""
_DEEP = 0.03
"""Of the tooth depth: a hollow this deep at an edge is a break."""
_LINES = 5
"""Traces through a patch in each direction, besides the one through its peak."""


@dataclass(frozen=True, eq=False)
class Patch:
    number: int
    """The face's."""
    face: Face
    cells: Array
    """A mask on the grid."""
    peak: tuple[int, int]
    height: float
    waves: bool = False

    @property
    def top(self) -> tuple[Array, Array]:
        """The places of its highest cells. A flat top has the very highest anywhere."""
        grid, relief = self.face.grid, self.face.relief
        rows, columns = np.nonzero(self.cells & (self.waves or relief is None or relief / self.height > _TOP))
        return grid.s[rows], grid.z[columns]


def find_patches(real: RealSurface, least: float) -> list[Patch]:
    """Everything that is at least `least` µm high, the highest first."""
    patches = [
        patch
        for number, face in enumerate(real.flanks.each)
        if face is not None
        for patch in _patches(number, face, least)
    ]
    return sorted(patches, key=lambda patch: -abs(patch.height))


def _patches(number: int, face: Face, least: float) -> list[Patch]:
    found, height = [], float(np.ptp(face.waviness)) if face.waves else 0.0
    if height >= least and face.known.any():
        found.append(Patch(number, face, face.known, (face.grid.shape[0] // 2, face.grid.shape[1] // 2), height, True))
    return found + list(islice(_local_patches(number, face, least), MOST_LISTED))


def highest_patches(faces: Faces, number: int) -> list[Patch]:
    """Those of one face that can set a size, however low they are."""
    face = faces.each[number]
    return [] if face is None else list(islice(_local_patches(number, face, LEAST_HEIGHT), _SETTING))


def _local_patches(number: int, face: Face, least: float) -> Iterator[Patch]:
    """Those of one face's relief, the highest first."""
    if face.relief is None:
        return
    relief = np.where(face.known, face.relief, 0)
    while np.abs(relief).max() >= least:
        row, column = divmod(int(np.abs(relief).argmax()), relief.shape[1])
        height = float(relief[row, column])
        # Cells without a point would cut a patch into pieces.
        own = relief / height >= _RIM
        cells = own & joined_to(grown(own, 2, 2), row, column)
        yield Patch(number, face, cells, (row, column), height)
        # Its skirt goes with it, and so does the hollow that it leaves in the smooth form around it.
        skirt = joined_to(grown(relief / height > 0, 1, 1), row, column)
        relief[skirt & (np.abs(relief) < _RIM * abs(height)) | cells] = 0


def as_defect(real: RealSurface, patch: Patch) -> Defect:
    grid, unrolling = real.flanks.grid, real.unrolling
    rows, columns = (np.flatnonzero(patch.cells.any(axis=axis)) for axis in (1, 0))
    width, length = (
        min((np.ptp(lines) + 1) * step, size)
        for lines, step, size in zip((rows, columns), grid.steps, grid.sheet.sizes, strict=True)
    )
    near_edge = 0.15 * np.array(grid.shape)
    at_edge = rows[-1] > grid.shape[0] - near_edge[0] - 1 or columns[0] < 3 or columns[-1] > grid.shape[1] - 4
    if patch.waves:
        kind = DefectKind.WAVES
    elif patch.height > 0:
        kind = DefectKind.BURR if max(width, length) > _RIDGE * min(width, length) else DefectKind.NICK
    elif -patch.height * UM > _DEEP * real.geometry.depth:
        kind = DefectKind.BREAK if at_edge else DefectKind.PIT
    else:
        kind = DefectKind.WEAR if patch.cells.mean() > _BROAD else DefectKind.PIT
    s, z = (float(at.mean()) for at in patch.top)
    return Defect(
        kind=kind,
        tooth=patch.number // 2 + 1,
        flank=flank_name(patch.number, real.geometry),
        diameter=round(2 * float(unrolling.radius_at(np.array(s))), 3),
        z=round(z, 3),
        width=round(float(width), 2),
        length=round(float(length), 2),
        height=round(patch.height, 1),
        point=unrolling.point_at(patch.number, s, z),
    )


def traces_through(real: RealSurface, patch: Patch) -> dict[str, float]:
    """The worst total and form deviation of the profiles and helices through a patch, by ISO 1328-1's ranges and filter."""
    face, where = patch.face, real.unrolling.where
    if where is None:
        return {}
    u, z = face.grid.sheet.position(face.grid.s), face.grid.z
    # The twist is a characteristic of its own. It would tilt every trace that lies off the middle, defect or none.
    untwisted = face.values - face.smooth.twist_about(u[:, None], z, (where.helix.across, where.profile.across))
    surface, worst = untwisted / math.cos(where.teeth.base_helix_angle), dict[str, float]()
    for axis, letter, x, span, other in (
        (0, "a", u, where.profile, where.helix),
        (1, "b", z, where.helix, where.profile),
    ):
        crossed = np.flatnonzero(patch.cells.any(axis=axis))
        lines = {patch.peak[1 - axis], *crossed[np.linspace(0, len(crossed) - 1, _LINES).astype(int)]}
        for line in lines:
            y, place = (surface[line], u[line]) if axis else (surface[:, line], z[line])
            if not (where.plus_material or other.start <= place <= other.end):
                continue
            known = ~np.isnan(y)
            if np.count_nonzero(known & (x >= span.start) & (x <= span.end)) < 3:
                continue
            seen = replace(span, start=max(span.start, x[known][0]), end=min(span.end, x[known][-1]))
            found = evaluate(Trace(*gaussian(x[known], y[known], span.cutoff)), seen, where.plus_material, False)
            for id, value in ((f"defect_F{letter}", found.total), (f"defect_ff{letter}", found.form)):
                worst[id] = max(worst.get(id, 0.0), value)
    return worst
