"""The profile and helix traces of all flanks, out of their points, each with what its scatter leaves open."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from flankmap.core.base.arrays import Array, nodes_of
from flankmap.core.base.bundles import bundle
from flankmap.core.base.parallel import WORTH_A_THREAD, in_parallel
from flankmap.core.inspection.findings import Flank
from flankmap.core.inspection.ranges import Range, Ranges
from flankmap.core.inspection.topography import Topography, Traced
from flankmap.core.inspection.traces import Trace, seen_range
from flankmap.core.languages.message import msg
from flankmap.core.surface.restoration import Band, restore
from flankmap.core.surface.sheet import Span

_CLEAN = 0.03
"""µm. A trace in which the filter leaves less scatter is taken as it is: that widens its range by under 0.15 µm."""
_EXACT = _CLEAN / 30
"""µm. With less, it is so even among noisy ones."""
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
        return float(own.trace.y[node]) - mean, float(spread @ spread)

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
        value = float(np.interp(position, trace.x, trace.y))
        if trace.spread is None:
            return value, math.nan if topography.scatter is None else profile.noise
        if helix is None or helix.trace.spread is None or profile.probed or helix.probed:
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
    # The filter also reads the points just below a profile's range, each in its own place.
    lowest = np.min([(own.position.min(), own.z.min()) for own in points.values()], axis=0).tolist()
    reaches = [
        (min(span.outer[0], low), span.outer[1]) for span, low in zip((where.profile, where.helix), lowest, strict=True)
    ]

    def studied(flank: Flank) -> tuple[Topography, list[_Raw]]:
        own = points[flank]
        spans = seen_range(own.position, where.profile), seen_range(own.z, where.helix)
        topography = Topography(
            own.position, own.z, own.deviation, spans, least_stray, own.scatter, scanned, own.calm, own.patchy
        )
        return topography, [_Raw.of(topography, axis, flank, reaches[axis], own.calm) for axis in (0, 1)]

    def restored(axis: int) -> dict[Flank, Traced]:
        raw = {flank: own[axis] for flank, (_, own) in each.items()}
        return _restored(raw, where.helix if axis else where.profile, reaches[axis])

    many = any(len(own.z) > WORTH_A_THREAD for own in points.values())
    each = dict(zip(points, in_parallel(studied, points, _STEP, many), strict=True))
    profiles, helices = in_parallel(restored, (0, 1), _STEP)
    return {flank: Study(own, (profiles.get(flank), helices.get(flank))) for flank, (own, _) in each.items()}


@bundle
class _Raw:
    """A trace before its noise is taken out."""

    traced: Traced | None
    band: Band | None
    """None without noise to speak of."""
    with_points: Callable[[], Traced | None]
    """`traced` may have let go of them."""

    @classmethod
    def of(cls, topography: Topography, axis: int, flank: Flank, reach: Span, calm: bool) -> "_Raw":
        own = topography.traced(axis)
        if own is None or own.scatter is None or own.noise < _EXACT:
            return cls(own, None, lambda: own)
        band = Band.of(*own.band, own.scatter, flank[1] == "left", reach)
        if not calm or own.noise < _CLEAN:
            return cls(own, band, lambda: own)
        # Such a trace is nearly always restored, and all of them would hold the scan's points twice over.
        return cls(replace(own, band=(np.empty(0), np.empty(0))), band, partial(topography.traced, axis))


def _restored(raw: Mapping[Flank, _Raw], span: Range, reach: Span) -> dict[Flank, Traced]:
    noises = [own.traced.noise for own in raw.values() if own.traced and own.traced.scatter]
    noisy = [(flank, own.traced, own.band) for flank, own in raw.items() if own.traced and own.band]
    done = {}
    if noisy and np.median(noises) >= _CLEAN:
        for (flank, own, band), found in zip(
            noisy, restore([own[2] for own in noisy], reach, span.cutoff), strict=True
        ):
            if found is None:
                continue
            step = found.x[1] - found.x[0]
            first, last = min(own.where.start - step, band.ends[0]), max(own.where.end + step, band.ends[1])
            kept = slice(found.x.searchsorted(max(first, span.outer[0] - step)), found.x.searchsorted(last, "right"))
            done[flank] = replace(
                own, restored=Trace(found.x[kept], found.y[kept], False, found.spread[kept], found.shared[kept])
            )
    return {flank: traced for flank, own in raw.items() if (traced := done.get(flank) or own.with_points())}


def side_spots(
    studies: Mapping[Flank, Study], name: str, position: float, height: float, where: Ranges
) -> tuple[Array, Array, float]:
    """Each tooth's deviation at one place of its profile, its standard error, and the error that all teeth share."""
    values, errors = np.full((2, where.teeth.teeth), np.nan)
    for (tooth, side), study in studies.items():
        if side == name:
            values[tooth - 1], errors[tooth - 1] = study.spot(position, height, where)
    # Restored traces take the form that the teeth share from all of them, and so share its error too.
    shared = [study.shared_error(position, height) for (_, side), study in studies.items() if side == name]
    return values, errors, float(np.mean(shared)) if shared else 0.0


def section_height(studies: Mapping[Flank, Study], where: Ranges) -> float:
    """The height of the profiles, or of the only section that was measured."""
    heights = np.array([[z.min(), z.max()] for own in studies.values() if len(z := own.topography.coordinates[1])])
    single = len(heights) and np.median(heights[:, 1] - heights[:, 0]) < 0.1 * where.helix.length
    return float(np.median(heights)) if single else where.profile.across
