"""How far a patch's true peak may lie from the height that its points prove."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from flankmap.core.inspection.defects import Patch, highest_patches
from flankmap.core.inspection.draws import COVERAGE_FACTOR
from flankmap.core.inspection.limits import Limit
from flankmap.core.inspection.real_surface import RealSurface
from flankmap.core.inspection.verdicts import verdict
from flankmap.core.results.verdict import Verdict
from flankmap.core.surface.dome import Peak, fit_dome
from flankmap.core.surface.model import Face, Faces
from flankmap.core.surface.sheet import SheetPoints, grown

_ROUNDED_OFF = 4.0
"""In scatter a peak is read from many points, which rounds it off. A dome of height h that is worth n points loses up to
so many times the cube root of h·scatter²/n."""
_MISSED = 2.0
"""Without scatter, the highest of its points may still lack so many times h/n."""
_PROVING = 4.0
"""No patch is found that reads less than so many standard errors of the points that it is worth."""
_MOST_FITTED_LACK = 2.0
"""Times the rough shortfall. A dome that lacks more is a spike on a point or two, which no scan can exclude."""
_WORTH_A_FIT, _MOST_FITTED = 3.0, 8
"""A dome is fitted only to the highest few patches, and only if they may lack so many µm. It takes about 10 ms."""
_MOST_LONE, _FEW_POINTS = 4.0, 25
"""On a patch that is worth fewer points, flyers may be its peak; a single one only up to so many times its height."""
_PEAK_SHARE, _BETWEEN_NODES = 0.4, 0.03
"""Of a patch's points make its peak; and by this share of its height the grid may miss that peak."""


class Doubt(NamedTuple):
    """Expanded uncertainties in µm. A patch reads no higher than its points prove, so it is more often too low."""

    lower: float
    higher: float

    def stated(self, value: float, limit: Limit | None, instrument: float) -> float:
        """The greater one. But that a patch may be higher than it reads cannot excuse a value that fails."""
        if limit is None:
            return self.higher
        lower, higher = (verdict(value, limit, math.hypot(instrument, own)) for own in self)
        return self.lower if lower is Verdict.FAIL and higher is not Verdict.FAIL else self.higher


def _above_form(face: Face, points: SheetPoints) -> SheetPoints:
    s, z, deviation = points
    deviation = deviation - face.smooth(face.grid.sheet.position(s), z)
    return SheetPoints(s, z, deviation - face.waviness.take(face.grid.cells(s, z)) if face.waves else deviation)


def _worth(patch: Patch) -> float:
    """So many points at the patch's full height would stand out as much as all of its own do."""
    points = _above_form(patch.face, patch.face.points)
    own = points.deviation[patch.cells.take(patch.face.grid.cells(points.s, points.z))]
    # A faint patch has fewer cells than the window that proved it.
    proving = (_PROVING * patch.face.scatter / patch.height) ** 2
    return max(len(own) if patch.waves else float(own.sum()) / patch.height, proving, 1)


def rough_shortfall(patch: Patch) -> float:
    """How much higher than it reads a patch may be in µm, whatever its shape."""
    share = abs(patch.height) / _worth(patch)
    return math.hypot(_ROUNDED_OFF * (share * patch.face.scatter**2) ** (1 / 3), _MISSED * share)


def _fitted(patch: Patch) -> Peak | None:
    face, (s, z) = patch.face, patch.top
    width, length = (2 * float(at.std()) + step for at, step in zip((s, z), face.grid.steps, strict=True))
    return fit_dome(_above_form(face, face.points), face.scatter, patch.height, (s.mean(), z.mean()), (width, length))


def _taken_for_flyers(patch: Patch) -> float:
    """How far above a patch of few points its peak may lie, if the points that were left out on it are its own."""
    face = patch.face
    if patch.waves or not len(face.lone.z) or _worth(patch) > _FEW_POINTS:
        return 0.0
    lone = face.lone.take(grown(patch.cells, 2, 2).take(face.grid.cells(face.lone.s, face.lone.z)))
    times = _above_form(face, lone).deviation / patch.height
    times = times[times > 1]
    if len(times) < 2:
        times = times[times < _MOST_LONE]
    return (float(times.max()) - 1) * abs(patch.height) + COVERAGE_FACTOR * face.scatter if len(times) else 0.0


def _shortfalls(patches: Sequence[Patch]) -> list[float]:
    """The shape of a patch tells more: a flat top hides no peak."""
    each = [rough_shortfall(patch) for patch in patches]
    wanted = [index for index, patch in enumerate(patches) if not patch.waves and each[index] > _WORTH_A_FIT]
    for index in sorted(wanted, key=lambda index: -abs(patches[index].height) - each[index])[:_MOST_FITTED]:
        if (peak := _fitted(patches[index])) is not None:
            lack = max(peak.height - abs(patches[index].height), 0) + COVERAGE_FACTOR * peak.error
            each[index] = min(lack, _MOST_FITTED_LACK * each[index])
    return [max(own, _taken_for_flyers(patch)) for own, patch in zip(each, patches, strict=True)]


def doubts_of(patches: Sequence[Patch]) -> list[Doubt]:
    """Of the values that are taken through each patch."""
    doubts = []
    for patch, shortfall in zip(patches, _shortfalls(patches), strict=True):
        either = COVERAGE_FACTOR * math.hypot(patch.face.error, _BETWEEN_NODES * patch.height)
        lower = COVERAGE_FACTOR * patch.face.scatter / math.sqrt(max(_PEAK_SHARE * _worth(patch), 1))
        doubts.append(Doubt(math.hypot(either, lower), math.hypot(either, max(lower, shortfall))))
    return doubts


def at_its_worst(real: RealSurface) -> RealSurface | None:
    """With each patch, listed or not, as high as it may be; None if there is none."""
    flanks, lands = _raised(real.flanks), {name: _raised(faces) for name, faces in real.lands.items()}
    same = flanks is real.flanks and all(lands[name] is faces for name, faces in real.lands.items())
    return None if same else replace(real, flanks=flanks, lands=lands)


def _raised(faces: Faces) -> Faces:
    each = list(faces.each)
    patches = [patch for number in range(len(each)) for patch in highest_patches(faces, number)]
    for patch, shortfall in zip(patches, _shortfalls(patches), strict=True):
        face = each[patch.number]
        assert face is not None
        assert face.relief is not None
        each[patch.number] = replace(face, relief=face.relief * (1 + patch.cells * shortfall / abs(patch.height)))
    return replace(faces, each=each) if patches else faces
