"""The limited values of blended surfaces, levelled to those of full predictions."""

from collections.abc import Callable, Iterator

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.progress import checkpoint
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.meaning import Bound
from flankmap.core.hobbing.yields.finishing_values import FinishingValues
from flankmap.core.hobbing.yields.involute_values import InvoluteValues
from flankmap.core.hobbing.yields.judging import Name, Values, limited_rows
from flankmap.core.hobbing.yields.sample import Reading, Sample
from flankmap.core.hobbing.yields.straight_values import StraightValues
from flankmap.core.hobbing.yields.surface_values import SurfaceValues
from flankmap.core.languages.message import msg

_AT_ONCE = 4000
"""Teeth. The parts are read in batches, which keeps their traces small in memory."""


class Reader:
    def __init__(self, sample: Sample, surfaces: Array) -> None:
        self.rows = limited_rows(sample.own)
        ids = {id for id, _ in self.rows}
        flanks = StraightValues if sample.geometry.involute is None else InvoluteValues
        surfaces = surfaces.reshape(-1, *sample.region.shape) + sample.standing
        kinds = (flanks, SurfaceValues, *([] if sample.grid is None else [FinishingValues]))
        self.readers: list[Callable[[Array], Iterator[Reading]]] = [kind(sample, surfaces, ids) for kind in kinds]
        self.batch = max(_AT_ONCE // sample.geometry.teeth, 1)
        self.offsets: dict[Name, float] = {}
        self.read: set[Name] = set()

    def values(self, weights: Array) -> dict[Name, Array]:
        """A value that no reader gives is taken as the same on all parts, until the full predictions say otherwise."""
        values = {name: np.zeros((len(weights), len(rows))) for name, rows in self.rows.items()}
        for start in range(0, len(weights), self.batch):
            checkpoint(msg("Judging the parts"), start / len(weights))
            batch = slice(start, start + self.batch)
            for reader in self.readers:
                for id, flank, own in reader(weights[batch]):
                    if (id, flank) in values:
                        values[id, flank][batch] = own.reshape(len(own), -1)
                        self.read.add((id, flank))
        return values

    def level(self, blended: Values, truths: Values) -> dict[Name, float]:
        """Finds each value's offset, and returns what is left of its error."""
        errors = {}
        for name, truth in truths.items():
            misses = truth - blended[name]
            if MEANINGS[name[0]].bound is Bound.PLUS_MINUS and name in self.read:
                # Of two flanks that lean equally far, either may give the worst lean its sign.
                self.offsets[name], misses = 0.0, np.abs(truth) - np.abs(blended[name])
            else:
                self.offsets[name] = float(np.median(misses))
            error = float(np.abs(misses - self.offsets[name]).max())
            errors[name] = 0.0 if np.isnan(truth).all() else np.nan_to_num(error, nan=np.inf)
        return errors

    def levelled(self, values: Values) -> dict[Name, Array]:
        return {
            name: np.maximum(own + self.offsets[name], 0 if MEANINGS[name[0]].bound is Bound.MAGNITUDE else -np.inf)
            for name, own in values.items()
        }
