"""The profile and helix traces of all flanks, out of their points, each with what its scatter leaves open."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array, nodes_of
from flankmap.core.base.bundles import bundle
from flankmap.core.base.parallel import WORTH_A_THREAD, in_parallel
from flankmap.core.fitting.robust import median
from flankmap.core.inspection.findings import Flank
from flankmap.core.inspection.ranges import Range, Ranges
from flankmap.core.inspection.topography import CLEAN, Topography
from flankmap.core.inspection.traced import Traced
from flankmap.core.inspection.traces import Trace, seen_range
from flankmap.core.languages.message import msg
from flankmap.core.surface.restoration import restore
from flankmap.core.surface.sheet import Span

_STEP = msg("Evaluating the flanks")


@bundle
class FlankPoints:
    position: Array
    z: Array
    deviation: Array
    """µm along the base tangent."""
    scatter: float | None
    """None for a prediction."""
    calm: bool = False
    """See `Face.calm`."""
    patchy: tuple[float, float] | None = None
    """Where the scatter is the effective one of patches: the shares of it that hold for the profile and the helix."""


@bundle
class Study:
    """One flank."""

    topography: Topography
    traced: tuple[Traced | None, Traced | None]
    """Its profile and its helix."""
    heights: Span
    """Of its lowest and highest point."""

    @cached_property
    def _means(self) -> list[tuple[float, Array]]:
        """Of each restored trace and of its spread, weighted as the flank's points lie."""
        inside, means = self.topography.inside, []
        for own, along in zip(self.traced, self.topography.coordinates, strict=True):
            assert own is not None
            assert own.trace.spread is not None
            x = own.trace.x
            shares = np.bincount(nodes_of(along.take(inside), x[0], x[1] - x[0], len(x)), None, len(x)) / len(inside)
            means.append((float(shares @ own.trace.y), shares @ own.trace.spread))
        return means

    def _above_mean(self, axis: int, at: float) -> tuple[float, float]:
        """How far a restored trace lies above its mean at one place, and the variance of that."""
        own, (mean, shared) = self.traced[axis], self._means[axis]
        assert own is not None
        assert own.trace.spread is not None
        x = own.trace.x
        node = min(max(round((at - x[0]) / (x[1] - x[0])), 0), len(x) - 1)
        spread = own.trace.spread[node] - shared
        return float(np.interp(at, x, own.trace.y)) - mean, float(spread @ spread)

    @cached_property
    def _at_the_profile(self) -> tuple[float, float]:
        assert self.traced[0] is not None
        return self._above_mean(1, self.traced[0].line)

    def shared_error(self, position: float, height: float) -> float:
        """The part of a spot's error that all teeth of its side have alike."""
        each = [(own.trace, at) for own, at in zip(self.traced, (position, height), strict=True) if own]
        return math.hypot(*(np.interp(at, trace.x, trace.shared) for trace, at in each if trace.shared is not None))

    def spot(self, position: float, height: float, where: Ranges) -> tuple[float, float]:
        """The deviation at one place and its standard error; NaN where the points do not reach."""
        topography, (profile, helix) = self.topography, self.traced
        span = topography.ranges[0]
        if profile is None or not (span is where.profile or span.start <= position <= span.end):
            return topography.spot(position, height)
        trace = profile.trace
        if trace.spread is None or helix is None or helix.trace.spread is None or profile.probed or helix.probed:
            value = float(np.interp(position, trace.x, trace.y))
            if trace.spread is None:
                return value, math.nan if topography.scatter is None else profile.noise
            return value, float(np.linalg.norm(trace.spread[np.abs(trace.x - position).argmin()]))
        # All of a scanned flank's points fix its level; the traces only say how this place differs from their mean.
        (above, variance), (more, further) = self._above_mean(0, position), self._at_the_profile
        level = topography.level(position, profile.line) + above + more
        return level, math.sqrt(variance + further + (topography.scatter or 0) ** 2 / len(topography.inside))


def study_flanks(
    points: Mapping[Flank, FlankPoints], where: Ranges, least_stray: float, scanned: bool
) -> dict[Flank, Study]:
    if not points:
        return {}
    extents = {
        flank: [(float(at.min()), float(at.max())) for at in (own.position, own.z)] for flank, own in points.items()
    }
    wanted = where.profile, where.helix
    seen = {
        flank: list(map(seen_range, (own.position, own.z), wanted, extents[flank])) for flank, own in points.items()
    }
    # The filter also reads the points just below a profile's range, each in its own place.
    lowest = np.min(list(extents.values()), axis=0)[:, 0].tolist()
    reaches = [_reach(wanted[axis], [own[axis] for own in seen.values()], lowest[axis]) for axis in (0, 1)]

    def studied(flank: Flank) -> tuple[Topography, list[Traced | None]]:
        own, (profile, helix) = points[flank], seen[flank]
        topography = Topography(
            own.position,
            own.z,
            own.deviation,
            (profile, helix),
            least_stray,
            own.scatter,
            scanned,
            own.calm,
            own.patchy,
        )
        return topography, [topography.traced(axis, reach) for axis, reach in enumerate(reaches)]

    def restored(axis: int) -> dict[Flank, Traced]:
        raw = {flank: traced for flank, (_, own) in each.items() if (traced := own[axis])}
        return raw | _restored(raw, wanted[axis], reaches[axis])

    many = any(len(own.z) > WORTH_A_THREAD for own in points.values())
    each = dict(zip(points, in_parallel(studied, points, _STEP, many), strict=True))
    profiles, helices = in_parallel(restored, (0, 1), _STEP)
    return {
        flank: Study(own, (profiles.get(flank), helices.get(flank)), extents[flank][1])
        for flank, (own, _) in each.items()
    }


def _reach(wanted: Range, seen: list[Range], lowest: float) -> Span:
    """Where traces are restored: as far as any flank's points or range reach."""
    start = wanted.outer[0] if any(own.start == wanted.start for own in seen) else math.inf
    return min(start, lowest), wanted.outer[1]


def _restored(raw: Mapping[Flank, Traced], span: Range, reach: Span) -> dict[Flank, Traced]:
    """Those whose noise can be taken out."""
    bands = {flank: own.pooled for flank, own in raw.items() if own.pooled}
    if not bands or median([own.noise for own in raw.values() if own.scatter]) < CLEAN:
        return {}
    done, sides = {}, np.array([name == "left" for _, name in bands])
    for (flank, band), found in zip(
        bands.items(), restore(list(bands.values()), sides, reach, span.cutoff), strict=True
    ):
        if found is not None:
            own, step = raw[flank], found.x[1] - found.x[0]
            first, last = min(own.where.start - step, band.ends[0]), max(own.where.end + step, band.ends[1])
            kept = slice(found.x.searchsorted(max(first, span.outer[0] - step)), found.x.searchsorted(last, "right"))
            done[flank] = replace(
                own, restored=Trace(found.x[kept], found.y[kept], False, found.spread[kept], found.shared[kept])
            )
    return done


def side_spots(
    studies: Mapping[Flank, Study], name: str, positions: Array, height: float, where: Ranges
) -> tuple[Array, Array, float]:
    """Each tooth's deviation at its position on the profile, its standard error, and the error that all teeth share."""
    values, errors = np.full((2, where.teeth.teeth), np.nan)
    for (tooth, side), study in studies.items():
        if side == name:
            values[tooth - 1], errors[tooth - 1] = study.spot(float(positions[tooth - 1]), height, where)
    # Restored traces take the form that the teeth share from all of them, and so share its error too.
    shared = [
        study.shared_error(positions[tooth - 1], height) for (tooth, side), study in studies.items() if side == name
    ]
    return values, errors, float(np.mean(shared)) if shared else 0.0


def section_height(studies: Mapping[Flank, Study], where: Ranges) -> float:
    """The height of the profiles, or of the only section that was measured."""
    heights = np.array([own.heights for own in studies.values()])
    single = len(heights) and median(heights[:, 1] - heights[:, 0]) < 0.1 * where.helix.length
    return median(heights.ravel()) if single else where.profile.across
