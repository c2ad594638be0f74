"""The regimes that a search compares: their time, and how much of each tolerance they use.

Time, chip and life are worked out for every regime. The characteristics change smoothly with speed and feed, so
they are predicted at a few regimes and interpolated for the rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.errors import JobError
from flankmap.core.base.progress import checkpoint
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.meaning import Scope
from flankmap.core.hobbing.envelope import first_order
from flankmap.core.hobbing.forces import Pass, Regime, passes
from flankmap.core.hobbing.prediction import evaluated
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.rack import Rack
from flankmap.core.hobbing.yields.blend import texture
from flankmap.core.hobbing.yields.judging import Rows, Values, limited_rows, sided_limits, uses_of, values_of
from flankmap.core.hobbing.yields.reader import Reader
from flankmap.core.hobbing.yields.sample import Sample
from flankmap.core.job.hobbing import Cutting
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.results.inspection import Inspection
from flankmap.core.standards.hob_materials import HOB_MATERIALS

Index = tuple[int, int, int]
"""Of a regime: its passes less one, its speed and its feed."""

_SPEEDS, _FEEDS = 20, 25
_FEED_NODES = np.array([0, 0.2, 0.55, 1])
"""Shares of the range of feeds."""
_PROBE = 20.0
"""µm of infeed, to see how each characteristic follows it."""
_FOLLOW_INFEED = {
    *("width", "thickness", "tooth_thickness", "over_pins", "span", "minor_diameter", "major_diameter"),
    *("effective_width", "effective_diameter", "root_undercut", "root_form_reserve", "tip_form_reserve"),
    *(
        f"{size}_{end}"
        for size in ("local_width", "minor_diameter", "major_diameter", "stock")
        for end in ("min", "max")
    ),
}


@dataclass(frozen=True, eq=False)
class Regimes:
    """The arrays are by `Index`."""

    job: Job
    speeds: Array
    feeds: Array
    cuttings: list[Cutting]
    """For each number of passes, with its roughing."""
    minutes: Array
    allowed: Array
    """Within the hob's life and the chip thickness."""

    @classmethod
    def of(cls, job: Job) -> "Regimes":
        options, usual = job.search, HOB_MATERIALS[job.hob.material].speeds
        least, most = options.min_speed or usual[0], options.max_speed or usual[1]
        if least >= most:
            raise JobError(msg("[search] needs each least value below its greatest."))
        speeds, feeds = (
            np.geomspace(least, most, _SPEEDS).round(2),
            np.geomspace(options.min_feed, options.max_feed, _FEEDS).round(3),
        )
        rack = Rack.of(job.part.geometry, job.hob.rolling_diameter)
        plain = replace(job.cutting, aim="mid-tolerance", roughing_speed=(), roughing_feed=())
        grid = [
            [Regime(rack, job.hob, replace(plain, speed=s, feed=f)) for f in feeds.tolist()] for s in speeds.tolist()
        ]

        def figures(cuts: Sequence[Pass]) -> Array:
            """Minutes, the share of the hob's life and the chip of some passes, each (speeds, feeds)."""
            checkpoint(msg("Trying regimes"))
            each = np.array(
                [[[(r.minutes(cut), r.wear(cut), r.chip(cut)) for cut in cuts] for r in row] for row in grid]
            )
            return np.stack([each[..., 0].sum(axis=-1), each[..., 1].sum(axis=-1), each[..., 2].max(axis=-1)])

        def bearable(minutes: Array, wear: Array, chip: Array) -> Array:
            return np.asarray(
                (minutes >= options.min_life * wear) & (wear <= 1 - job.hob.wear) & (chip <= options.max_chip)
            )

        cuttings, totals = [], []
        for count in range(1, options.max_passes + 1):
            cutting = replace(plain, passes=count)
            *roughing, last = passes(rack, cutting)
            total = figures([last])
            if roughing:
                # Roughing leaves no marks, so it is as fast as the hob allows.
                rough = figures(roughing)
                row, column = np.unravel_index(np.where(bearable(*rough), rough[0], np.inf).argmin(), rough[0].shape)
                cutting = replace(cutting, roughing_speed=(speeds[row],), roughing_feed=(feeds[column],))
                minutes, wear, chip = rough[:, row, column]
                total = np.stack([total[0] + minutes, total[1] + wear, np.maximum(total[2], chip)])
            cuttings.append(cutting)
            totals.append(total)
        minutes, wear, chip = np.stack(totals, axis=1)
        return cls(job, speeds, feeds, cuttings, minutes, bearable(minutes, wear, chip))

    def process(self, passes: int, speed: float, feed: float, infeed: float = 0.0) -> Process:
        cutting = replace(self.cuttings[passes - 1], speed=speed, feed=feed, infeed=float(round(infeed)))
        return Process.of(replace(self.job, cutting=cutting))

    def at(self, index: Index, infeed: float) -> Process:
        return self.process(index[0] + 1, self.speeds[index[1]], self.feeds[index[2]], infeed)


@dataclass(frozen=True, eq=False)
class Uses:
    """Of each limit, in a last axis: 1 where a value reaches it."""

    rows: Rows
    by_regime: Array
    """Without extra infeed."""
    per_infeed: Array

    @classmethod
    def of(cls, regimes: Regimes) -> "Uses":
        speeds, feeds, counts = regimes.speeds, regimes.feeds, range(1, len(regimes.cuttings) + 1)
        speed_nodes = np.array([speeds[0], max(speeds[regimes.allowed.any(axis=(0, 2))].max(initial=0), speeds[1])])
        feed_nodes = feeds[0] + (feeds[-1] - feeds[0]) * _FEED_NODES
        own = evaluated(regimes.process(1, speeds[0], feed_nodes[1]), coarse=True)
        rows, groups = limited_rows(own), []
        for feed in feed_nodes:
            processes = [regimes.process(count, speed, feed) for count in counts for speed in speed_nodes]
            groups.append([*processes, regimes.process(1, speeds[0], feed, _PROBE)])
        nodes = np.array([uses_of(values, rows) for values in _values(groups, own)])
        follows = [id in _FOLLOW_INFEED for (id, _), (first, *_) in rows.items() for _ in sided_limits(first)]
        by_regime = np.einsum(
            "sa,fb,bpar->psfr",
            _weights(np.log(speed_nodes * 100), np.log(speeds * 100)),
            _weights(feed_nodes, feeds),
            nodes[:, :-1].reshape(len(feed_nodes), len(counts), len(speed_nodes), -1),
            optimize=True,
        )
        return cls(rows, by_regime, (nodes[1, -1] - nodes[1, 0]) / _PROBE * follows)


def _values(groups: list[list[Process]], own: Inspection) -> list[Values]:
    """The processes of a group share their feed, and so their marks. `own` is of the second group's first."""
    found: list[Values] = []
    for group in groups:
        checkpoint(msg("Trying regimes"), len(found) / len(groups))
        sample = Sample.of(group[0], own, coarse=True)
        surfaces = np.array([first_order(process, sample.spots) for process in group]) + texture(group[0], sample.spots)
        reader = Reader(sample, surfaces)
        found.append(reader.values(np.eye(len(group))))
        if any(MEANINGS[id].scope is not Scope.HOBBING for id, _ in reader.rows.keys() - reader.read):
            return [values_of((evaluated(process, coarse=True) for process in each), reader.rows) for each in groups]
    reader.level({name: values[:1] for name, values in found[1].items()}, values_of([own], reader.rows))
    return list(map(reader.levelled, found))


def _weights(nodes: Array, at: Array) -> Array:
    """(len(at), len(nodes)) of the polynomial through the nodes."""
    weights: Array = np.vander(at / nodes[-1], len(nodes)) @ np.linalg.inv(np.vander(nodes / nodes[-1]))
    return weights
