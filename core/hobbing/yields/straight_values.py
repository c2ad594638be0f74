"""The values of straight-sided flanks for many parts at once, from their blended mean lines."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.hobbing.yields.blend import blended
from flankmap.core.hobbing.yields.sample import Reading, Sample
from flankmap.core.inspection.mean_lines import FlankPoints, mean_lines
from flankmap.core.inspection.sections import mean_of_known
from flankmap.core.inspection.straight import flank_sections, mid_radius, runs_of, shape_deviations
from flankmap.core.parts.geometry import Region
from flankmap.core.results.characteristic import FLANKS


class StraightValues:
    def __init__(self, sample: Sample, surfaces: Array, ids: Collection[str]) -> None:
        geometry, rows = sample.geometry, sample.on(Region.LEFT)
        along, z, walls = sample.feet[0, 0, rows, 0], sample.z[0, rows], 2 * geometry.teeth
        points = FlankPoints(
            np.repeat(np.arange(walls), len(rows)), np.tile(along, walls), np.tile(z, walls), np.empty(0)
        )
        sections, flanks = flank_sections(points, geometry), surfaces[..., rows]
        lines = (
            mean_lines(replace(points, deviation=own.ravel()), sections, geometry, mid_radius(geometry), True)
            for own in flanks
        )
        runs = [runs_of(geometry, sections, own, None) for own in lines]
        self.per_tooth = {id: np.concatenate([own.per_tooth[id] for own in runs]) for id in runs[0].per_tooth}
        self.position = np.concatenate([own.position for own in runs])
        self.widths, self.centres = (
            np.stack([mean_of_known(np.concatenate(values), third) for third in sections.thirds()], axis=1)
            for values in ([own.width for own in runs], [own.centres for own in runs])
        )
        """Both by the three thirds of the length."""
        plane = np.column_stack([np.ones(len(z)), along, z])
        self.unevenness = (
            (flanks - flanks @ np.linalg.pinv(plane).T @ plane.T).astype(np.float32) if "flatness" in ids else None
        )

    def __call__(self, weights: Array) -> Iterator[Reading]:
        for id, values in self.per_tooth.items():
            own = blended(weights, values)
            yield id, None, np.abs(own) if id in ("symmetry", "offset") else own
        for id, values in shape_deviations(*blended(weights, self.widths).swapaxes(0, 1)).items():
            yield id, None, values
        position = blended(weights, self.position)
        yield "fp", None, np.abs(position - np.roll(position, 1, 1)).max(axis=1)
        yield "Fp", None, np.ptp(position, axis=1)
        yield "Fr", None, 2 * np.linalg.norm(blended(weights, self.centres), axis=-1).max(axis=1)
        if self.unevenness is not None:
            flatness = np.ptp(blended(weights, self.unevenness), axis=-1)
            yield from (("flatness", flank, flatness[..., side]) for side, flank in enumerate(FLANKS))
