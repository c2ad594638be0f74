"""Which faces of the part a characteristic speaks of, and their verdicts."""

from collections.abc import Iterable

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.meaning import On
from flankmap.core.inspection.cylinders import cylinder_regions
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.verdict import Verdict

# Blue against vermilion, since green against red is lost on many.
VERDICT_PAINT = {
    Verdict.NONE: (0.6, 0.6, 0.6),
    Verdict.PASS: (0.34, 0.66, 0.88),
    Verdict.UNDECIDED: (0.95, 0.85, 0.25),
    Verdict.FAIL: (0.84, 0.3, 0.05),
}


def faces(entry: Characteristic, geometry: Geometry) -> Array:
    """A mask (teeth, regions)."""
    mask, on = np.zeros((geometry.teeth, len(Region)), bool), MEANINGS[entry.id].on
    if on is On.NOTHING:
        return mask
    minor, major = cylinder_regions(geometry).values()
    regions = {
        On.MINOR: [minor],
        On.MAJOR: [major],
        On.CYLINDERS: [minor, major],
        On.CENTRING: [minor, major],
        On.CHAMFER: [Region.CHAMFER],
    }.get(on)
    tooth = entry.tooth or entry.worst_tooth
    if regions is not None or tooth is None:
        mask[:, regions or ([Region[entry.flank.upper()]] if entry.flank else [Region.LEFT, Region.RIGHT])] = True
    elif entry.flank:
        mask[tooth - 1, Region[entry.flank.upper()]] = True
    else:
        is_space = on is On.SPACE or (geometry.internal and (on is On.WIDTH or geometry.involute is None))
        trailing, leading = (Region.LEFT, Region.RIGHT) if geometry.internal else (Region.RIGHT, Region.LEFT)
        mask[tooth - 1, trailing] = mask[tooth % geometry.teeth if is_space else tooth - 1, leading] = True
    return mask


def verdict_colours(
    rows: Iterable[Characteristic], geometry: Geometry, unjudged: tuple[float, ...] = VERDICT_PAINT[Verdict.NONE]
) -> Array:
    """(teeth, regions, 3): each face in the colour of its worst verdict."""
    ranks = np.full((geometry.teeth, len(Region)), Verdict.NONE.rank)
    for entry in rows:
        # A mean that passes says nothing of a flank that was not measured.
        speaks = (
            entry.verdict is not Verdict.PASS
            or entry.tooth
            or MEANINGS[entry.id].on in (On.MINOR, On.MAJOR, On.CHAMFER)
        )
        if entry.verdict in VERDICT_PAINT and speaks:
            mask = faces(entry, geometry)
            ranks[mask] = np.minimum(ranks[mask], entry.verdict.rank)
    paints = [(VERDICT_PAINT | {Verdict.NONE: unjudged}).get(verdict, unjudged) for verdict in Verdict]
    return np.asarray(np.array(paints, np.float32)[ranks])
