"""The values of the whole flanks and lands for many parts at once: local sizes, cylinders and the gauge."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.fitting.envelope import Spots, envelope_excesses
from flankmap.core.hobbing.yields.blend import blended
from flankmap.core.hobbing.yields.sample import Reading, Sample
from flankmap.core.inspection.cylinders import cylinder_regions, predicted_profiles
from flankmap.core.inspection.gauge import gauge_relief
from flankmap.core.inspection.local_sizes import PARALLEL_OVER
from flankmap.core.inspection.real_surface import closing, width_per_excess
from flankmap.core.parts.geometry import Region
from flankmap.core.results.deviations import Deviations

_CELLS = 3, 8
"""Across and along a face. The gauge meets each cell's highest point."""
_TURN = 2
"""Its place among a part's motions."""


@dataclass(frozen=True, eq=False)
class _Faces:
    """The flanks, or the lands of one cylinder. The places of a cell follow each other."""

    deviations: Array
    """(surfaces, teeth, 2, places)."""
    closing: Array
    """(teeth, 2, places, 5)."""
    radius: Array
    z: Array
    starts: Array
    """Of the cells."""

    @classmethod
    def of(cls, sample: Sample, surfaces: Array, rows: Array) -> "_Faces":
        radius, z = sample.radius[0, rows], sample.z[0, rows]
        across = np.digitize(radius, np.linspace(radius.min(), radius.max(), _CELLS[0] + 1)[1:-1])
        across *= sample.region[0, 0, rows] == Region.LEFT
        cell = across * _CELLS[1] + np.digitize(z, np.linspace(0, sample.geometry.length, _CELLS[1] + 1)[1:-1])
        order = np.argsort(cell, kind="stable")
        feet, normals = (own[:, :, rows[order]].reshape(-1, 3) for own in (sample.feet, sample.normals))
        moves = closing(sample.geometry, feet[:, :2] @ [1, 1j], normals[:, :2] @ [1, 1j], feet[:, 2])
        deviations = surfaces[..., rows[order]]
        starts = np.unique(cell[order], return_index=True)[1]
        return cls(deviations, moves.reshape(*deviations.shape[1:], 5), radius[order], z[order], starts)

    @cached_property
    def motion(self) -> Array:
        """(surfaces, 5): where these faces lie, by least squares."""
        design = np.column_stack([self.closing.reshape(-1, 5), np.ones(self.closing.size // 5)])
        return np.asarray(np.linalg.lstsq(design, self.deviations.reshape(-1, len(design)).T, rcond=1e-3)[0][:5].T)

    def about(self, motion: Array) -> Array:
        """The deviations that are left when each surface is moved back by this."""
        return np.asarray(self.deviations - np.tensordot(motion, self.closing, (1, 3)), np.float32)

    def highest(self, deviations: Array) -> Spots:
        counts = np.diff(self.starts, append=len(self.z))[:, None]
        moves = np.add.reduceat(self.closing, self.starts, axis=2) / counts
        peaks = np.maximum.reduceat(deviations, self.starts, axis=-1)
        return Spots(peaks.reshape(len(peaks), -1).astype(float), moves.reshape(-1, 5))


def _local_diameters(lands: _Faces) -> Array:
    """Across each land and the one opposite; with an odd number of teeth, the mean of the two opposite."""
    centred, teeth = lands.about(lands.motion), lands.deviations.shape[1]
    return np.asarray(centred + (np.roll(centred, teeth // 2, 1) + np.roll(centred, (teeth + 1) // 2, 1)) / 2)


def _extremes(stem: str, sizes: Array) -> Iterator[Reading]:
    yield f"{stem}_min", None, sizes.reshape(len(sizes), -1).min(axis=1)
    yield f"{stem}_max", None, sizes.reshape(len(sizes), -1).max(axis=1)


class SurfaceValues:
    def __init__(self, sample: Sample, surfaces: Array, ids: Collection[str]) -> None:
        self.geometry, self.acceptance, self.ids = sample.geometry, sample.acceptance, ids
        self.sample, self.surfaces = sample, surfaces
        self.regions = {
            name: region for name, region in cylinder_regions(self.geometry).items() if len(sample.on(region))
        }
        self.lands = {name: _Faces.of(sample, surfaces, sample.on(region)) for name, region in self.regions.items()}
        self.regions["flanks"] = Region.LEFT
        self.unbroken, self.profiles = cache(self._unbroken), cache(self._profiles)

    def _unbroken(self, name: str) -> _Faces:
        return _Faces.of(self.sample, self.surfaces, self.sample.unbroken(self.regions[name]))

    def __call__(self, weights: Array) -> Iterator[Reading]:
        for name, lands in self.lands.items():
            along = lands.deviations.mean(axis=(1, 2))
            yield f"{name}_diameter", None, blended(weights, 2 * along.mean(axis=1))
            yield f"{name}_taper", None, blended(weights, 2 * self.geometry.length * np.polyfit(lands.z, along.T, 1)[0])
            if any(id.startswith((f"{name}_runout", f"{name}_roundness")) for id in self.ids):
                yield from self._round(weights, name)
            if f"{name}_diameter_min" in self.ids or f"{name}_diameter_max" in self.ids:
                yield from _extremes(f"{name}_diameter", blended(weights, _local_diameters(self.unbroken(name))))
        if len(self.lands) == 2:
            apart = blended(weights, self.lands["minor"].motion - self.lands["major"].motion)
            ends = [np.linalg.norm(apart[:, :2] + end * apart[:, 3:], axis=1) for end in (-1, 1)]
            yield "concentricity", None, 2 * np.maximum(*ends)
        if self.sample.own.job.part.kind == "gear":
            return
        both = self.unbroken("flanks").deviations.sum(axis=2).astype(np.float32)
        yield from _extremes("local_width", blended(weights, both * width_per_excess(self.geometry) / 2))
        if (centring := self.acceptance.centring.value) in self.regions:
            if self.geometry.involute is None:
                yield from self._about_the_centring(weights, self.unbroken(centring))
            if "effective_width" in self.ids:
                yield from self._gauge(weights, self.unbroken(centring))

    def _profiles(self, name: str) -> dict[str, tuple[Array, Array]]:
        """By section: the filtered deviations round the cylinder, and the same about their own centre."""
        region, found = self.regions[name], {}
        feet = self.sample.feet[:, :, rows := self.sample.on(region)].reshape(-1, 3)
        nominal = Deviations(feet, np.zeros(len(feet)), *[np.empty(0)] * 3)
        profiles = predicted_profiles(self.geometry, nominal, region, self.surfaces[..., rows].reshape(-1, len(feet)))
        for place, (angles, _, _) in profiles[0].items():
            radial, circle = (
                np.array([own[place].radial for own in profiles]),
                np.array([angles**0, np.cos(angles), np.sin(angles)]),
            )
            found[place] = radial, radial - radial @ np.linalg.pinv(circle) @ circle
        return found

    def _round(self, weights: Array, name: str) -> Iterator[Reading]:
        ranges = {
            place: [np.ptp(blended(weights, own), axis=1) for own in both]
            for place, both in self.profiles(name).items()
        }
        yield from ((f"{name}_runout_{place}", None, runout) for place, (runout, _) in ranges.items())
        if ranges:
            runout, roundness = np.max(list(ranges.values()), axis=0)
            yield from ((f"{name}_runout", None, runout), (f"{name}_roundness", None, roundness))

    def _about_the_centring(self, weights: Array, centring: _Faces) -> Iterator[Reading]:
        flanks, geometry = self.unbroken("flanks"), self.geometry
        away = np.abs(flanks.radius - geometry.mean_radius)
        middle = away <= away.min() + np.ptp(flanks.radius) / 4
        lines = flanks.about(centring.motion * (np.arange(5) != _TURN))[..., middle]
        yield "symmetry_to_centring", None, np.ptp(blended(weights, lines.mean(axis=-1) @ [0.5, -0.5]), axis=1)
        z = flanks.z[middle] - flanks.z[middle].mean()
        leans = blended(weights, lines @ (z / (z @ z)) * [1, -1]).reshape(len(weights), -1)
        worst = leans[np.arange(len(leans)), np.abs(leans).argmax(axis=1)]
        yield "axial_parallelism", None, worst * min(geometry.length, PARALLEL_OVER)

    def _gauge(self, weights: Array, centring: _Faces) -> Iterator[Reading]:
        # The gauge is free to move. Once the part is centred it hardly does, so a cell's middle can stand for its peak.
        flanks, geometry, held = self.unbroken("flanks"), self.geometry, None
        motion = np.where(np.arange(5) == _TURN, flanks.motion, centring.motion)
        limit = self.acceptance.of("effective_diameter")
        if centring is not flanks and limit is not None and limit.upper is not None:
            lands = centring.highest(blended(weights, centring.about(motion)))
            excess = envelope_excesses(lands)
            yield "effective_diameter", None, 2 * excess
            held = Spots(lands.excess - np.maximum(limit.upper / 2, excess + 1e-3)[:, None], lands.closing)
        deviations = flanks.about(motion)
        if geometry.modified:
            deviations += [
                gauge_relief(geometry, np.full(len(flanks.z), side), flanks.radius, flanks.z) for side in (1, -1)
            ]
        excess = envelope_excesses(flanks.highest(blended(weights, deviations)), held)
        yield "effective_width", None, width_per_excess(geometry) * excess
