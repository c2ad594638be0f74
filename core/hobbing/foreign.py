"""Errors of real parts that no unknown of a diagnosis stands for. Left out of a fit, they would pass for causes."""

import numpy as np

from flankmap.core.base.arrays import Array, unit
from flankmap.core.hobbing.evidence import Evidence
from flankmap.core.languages.message import msg

_RELIEFS = (0.2, 0.45, 0.7)
"""Where a relief may begin, from the middle of the flank at 0 to its end at 1."""


def foreign_shapes(evidence: Evidence) -> dict[str, Array]:
    """By their words within a sentence: the columns of each, at the evidence's spots. None changes the mean size."""
    spots, feet, normals = evidence.places.spots, evidence.places.feet, evidence.places.normals
    flank, teeth = evidence.places.on_flanks, evidence.inspection.job.part.geometry.involute
    radius = np.hypot(feet[:, 0], feet[:, 1])
    height = radius if teeth is None else np.sqrt(np.maximum(radius**2 - teeth.base_radius**2, 0))
    up, along = (_unit_range(values, flank) for values in (height, spots.z))
    angle, outwards = np.arctan2(feet[:, 1], feet[:, 0]), np.sum(unit(feet[:, :2]) * normals[:, :2], axis=1)
    shapes = {
        msg("a crowned or hollow profile"): [up**2],
        msg("a tip relief"): [np.maximum(up - start, 0) for start in _RELIEFS],
        msg("a root relief"): [np.maximum(-up - start, 0) for start in _RELIEFS[1:]],
        msg("a crowned or hollow helix"): [along**2],
        msg("an end relief"): [np.maximum(np.abs(along) - start, 0) for start in _RELIEFS[1:]],
        msg("a twist"): [up * along, up * along * spots.side],
        msg("an oval rim"): [outwards * np.cos(2 * angle), outwards * np.sin(2 * angle)],
        msg("a rim with three lobes"): [outwards * np.cos(3 * angle), outwards * np.sin(3 * angle)],
    }
    return {
        words: np.column_stack([flank * (own - own[flank].mean()) for own in shape]) for words, shape in shapes.items()
    }


def _unit_range(values: Array, rows: Array) -> Array:
    """From -1 to 1 over these rows."""
    low, high = values[rows].min(), values[rows].max()
    return np.asarray((2 * values - low - high) / max(high - low, 1e-3))
