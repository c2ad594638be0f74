"""What the hob leaves for grinding on many parts, from the extremes of their blended errors."""

from collections.abc import Collection, Iterator

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.hobbing.finishing import Finishing
from flankmap.core.hobbing.yields.blend import blended
from flankmap.core.hobbing.yields.sample import Reading, Sample


class FinishingValues:
    def __init__(self, sample: Sample, surfaces: Array, ids: Collection[str]) -> None:
        assert sample.grid is not None
        self.job, grid, aim = sample.own.job, sample.grid, sample.aim
        on_grid = surfaces[..., sample.on(sample.GRID)].reshape(len(surfaces), -1) * UM
        # A part that grinding makes perfect has lost its errors, and the check then calls for full predictions.
        errors = (on_grid - np.where(grid.on_flank, aim.flank, aim.root)) / (self.job.cutting.grinding_factor or 1)
        errors = np.array([grid.without_turn(own) for own in errors], np.float32)
        self.flanks, self.lifts = errors[:, grid.on_flank], errors[:, ~grid.on_flank] + np.float32(aim.root)

    def __call__(self, weights: Array) -> Iterator[Reading]:
        flanks, lifts = (
            zip(own.min(axis=1).tolist(), own.max(axis=1).tolist(), strict=True)
            for own in (blended(weights, self.flanks), blended(weights, self.lifts))
        )
        parts = [Finishing(self.job, *extremes).values() for extremes in zip(flanks, lifts, strict=True)]
        for id in parts[0]:
            yield id, None, np.array([part[id] for part in parts])
