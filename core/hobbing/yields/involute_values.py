"""The values of involute flanks for many parts at once, from their blended traces."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.fitting.filter import gaussian_matrix
from flankmap.core.hobbing.yields.blend import blended
from flankmap.core.hobbing.yields.sample import Reading, Sample
from flankmap.core.inspection import involute
from flankmap.core.inspection.pitch import sector_deviations
from flankmap.core.inspection.ranges import Range, Ranges
from flankmap.core.inspection.topography import Topography
from flankmap.core.inspection.traces import Trace, evaluate, trace_height
from flankmap.core.parts.geometry import Region
from flankmap.core.results.characteristic import FLANKS

_ON_THE_LINE = 0.005
"""Of the other range: so near its line, a place belongs to a trace."""


@lru_cache(maxsize=8)
def _matrices(x: tuple[float, ...], span: Range) -> tuple[Array, Array, Array]:
    """A trace's positions in its range, and the matrices that give its values there and its deviations.

    Those values, the slope and the bow are linear, so their matrices are what the inspection makes of each single point.
    """
    singles = [Trace(np.array(x), single) for single in np.eye(len(x))]
    ranged = [trace.over(span) for trace in singles]
    found = [evaluate(trace, span, False, False) for trace in singles]
    return ranged[0].x, np.array([trace.y for trace in ranged]), np.array(found)


@dataclass(frozen=True, eq=False)
class _Traces:
    """One kind of trace on one side. The arrays are (surfaces, teeth, …), and linear in the surface."""

    x: Array
    y: Array
    slope: Array
    bow: Array
    total: tuple[Array, Array]
    form: tuple[Array, Array]
    """Like `total`: the values within the range, and those in its end zones."""

    @classmethod
    def of(cls, along: Array, deviations: Array, span: Range, where: Ranges) -> "_Traces":
        order = np.argsort(along)
        x, y = along[order], deviations[..., order] @ gaussian_matrix(along[order], span.cutoff).T
        inside, to_range, to_values = _matrices(tuple(x.round(9).tolist()), span)
        within, slope, bow = y @ to_range, y @ to_values[:, 1], y @ to_values[:, 3]
        ends = (x >= span.outer[0]) & (x <= span.outer[1]) & ((x < span.start) | (x > span.end)) & where.plus_material

        def less(rate: Array) -> tuple[Array, Array]:
            return (within - rate * inside).astype(np.float32), (y - rate * x)[..., ends].astype(np.float32)

        return cls(x, y, slope, bow, less(np.zeros(1)), less(slope[..., None] / span.slope_length))

    def at(self, position: float) -> Array:
        return np.asarray(self.y @ [np.interp(position, self.x, single) for single in np.eye(len(self.x))])


class InvoluteValues:
    def __init__(self, sample: Sample, surfaces: Array, ids: Collection[str]) -> None:
        assert sample.where is not None
        self.geometry, self.where, self.ids = sample.geometry, sample.where, ids
        where, rows, spans = self.where, sample.on(Region.LEFT), (self.where.profile, self.where.helix)
        self.traces: dict[tuple[str, str], _Traces] = {}
        self.twists: dict[str, Array] = {}
        for side, flank in enumerate(FLANKS):
            places = (
                np.sqrt(np.maximum(sample.radius[side, rows] ** 2 - where.teeth.base_radius**2, 0)),
                sample.z[side, rows],
            )
            deviations = surfaces[:, :, side, rows] / math.cos(where.teeth.base_helix_angle)
            for axis, kind in enumerate(("profile", "helix")):
                span = spans[axis]
                on = np.abs(places[1 - axis] - span.across) <= _ON_THE_LINE * spans[1 - axis].length
                on &= (places[axis] >= span.outer[0] - span.cutoff) & (places[axis] <= span.outer[1])
                self.traces[kind, flank] = _Traces.of(places[axis][on], deviations[..., on], span, where)
            if "twist" in ids:
                self.twists[flank] = np.array(
                    [
                        [Topography(*places, own, spans, math.inf, None, False).twist[0] for own in part]
                        for part in deviations
                    ]
                )
        touched = where.pins.contact_roll, where.position(where.teeth.reference_radius), where.span.contact_roll
        self.spots = [
            {flank: self.traces["profile", flank].at(position) for flank in FLANKS}
            for own in (where.helix.across, *touched)
            for position in [own if where.profile.start <= own <= where.profile.end else where.helix.across]
        ]
        """On the measurement circle, and where the pins, the reference circle and the anvils touch."""

    def __call__(self, weights: Array) -> Iterator[Reading]:
        on_circle, *touched = ({flank: blended(weights, own[flank]) for flank in FLANKS} for own in self.spots)
        yield from self._forms(weights)
        yield from self._pitches(on_circle)
        yield from self._sizes(*touched)

    def _forms(self, weights: Array) -> Iterator[Reading]:
        for (kind, flank), traces in self.traces.items():
            letter, scales = "a", np.ones(4)
            if kind == "helix":
                letter, scales = "b", involute.helix_scales(self.geometry, self.where.helix, flank)
            for id, (within, ends) in ((f"F{letter}", traces.total), (f"ff{letter}", traces.form)):
                if id in self.ids:
                    yield (
                        id,
                        flank,
                        trace_height(blended(weights, within), blended(weights, ends), self.where.old_edition),
                    )
            yield f"fH{letter}", flank, scales[1] * blended(weights, traces.slope)
            yield f"{kind}_crowning", flank, scales[3] * blended(weights, traces.bow)
        for flank, twists in self.twists.items():
            yield "twist", flank, blended(weights, twists)

    def _pitches(self, spots: dict[str, Array]) -> Iterator[Reading]:
        where, every = self.where, np.ones(self.geometry.teeth, bool)
        for flank in FLANKS:
            position = involute.pitch_positions(spots[flank], flank, self.geometry, where)
            single = position - np.roll(position, 1, 1)
            yield "fp", flank, np.abs(single).max(axis=1)
            yield "fu", flank, np.abs(single - np.roll(single, 1, 1)).max(axis=1)
            yield "Fp", flank, np.ptp(position, axis=1)
            yield "Fpk", flank, sector_deviations(position, where.sector, where.old_edition, every).max(axis=1)

    def _sizes(
        self, at_pins: dict[str, Array], at_reference: dict[str, Array], at_anvils: dict[str, Array]
    ) -> Iterator[Reading]:
        where = self.where
        thickness = involute.thickness_per_deviation(where) * (at_reference["left"] + at_reference["right"])
        yield "tooth_thickness", None, thickness
        yield "thickness", None, thickness.mean(axis=1)
        radii = involute.pin_radii(at_pins, self.geometry, where)
        yield "Fr", None, np.ptp(radii, axis=1) / UM
        over_pins = where.pins.size_from_radii(radii, np.roll(radii, self.geometry.teeth // 2, 1))
        for id, sizes in (("over_pins", over_pins), ("span", involute.span_sizes(at_anvils, where))):
            yield id, None, sizes.mean(axis=1)
            yield f"{id}_variation", None, np.ptp(sizes, axis=1) / UM
