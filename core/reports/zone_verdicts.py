"""What the verdicts say of each face where it leaves its tolerance zone.

A zone gives a face half of a size's tolerance, while a verdict judges two faces together, and without the scatter. So a
face may leave its zone on a good part, and only the verdicts can tell whether that is a fault.
"""

from collections.abc import Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from flankmap.core.base.arrays import Array, sample
from flankmap.core.characteristics.meaning import Bound, Group, On
from flankmap.core.inspection.local_sizes import local_widths
from flankmap.core.inspection.rebuilt import rebuilt_surface
from flankmap.core.inspection.zones import material_sense
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.reports.verdict_map import faces
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.verdict import Verdict

_TOO_LITTLE, _TOO_MUCH, _EITHER = slice(0, 1), slice(1, 2), slice(0, 2)
_ENOUGH_POINTS = 60_000
"""For the form of each tooth. A small defect has a verdict of its own."""
_known: WeakKeyDictionary[Inspection, Array] = WeakKeyDictionary()


def zone_verdicts(inspection: Inspection) -> Array:
    """(teeth, regions, 2): the rank of the worst verdict on each face, for too little material and for too much."""
    if inspection not in _known:
        geometry = inspection.job.part.geometry
        ranks = np.full((geometry.teeth, len(Region), 2), Verdict.PASS.rank)
        for entry in _doubted(inspection):
            own, mask = ranks[..., _side(entry, geometry)], faces(entry, geometry)
            own[mask] = np.minimum(own[mask], entry.verdict.rank)
        for defect in inspection.defects:
            regions = [Region[defect.flank.upper()]] if defect.flank else slice(None)
            ranks[defect.tooth - 1, regions] = np.minimum(ranks[defect.tooth - 1, regions], defect.verdict.rank)
        # A probing plan passes although some of its values were not evaluated.
        _known[inspection] = np.maximum(ranks, min(inspection.verdict.rank, Verdict.PASS.rank))
    return _known[inspection]


def _doubted(inspection: Inspection) -> Iterator[Characteristic]:
    """The rows that do not clear their faces. A size of the whole part speaks of all teeth, and not of its worst."""
    widths: list[Array | None] = []
    for entry in inspection.characteristics:
        if entry.meaning.group is not Group.SIZE:
            # The others count teeth, or measure the coverage or the length.
            if entry.verdict.alarming and entry.unit == "um":
                yield entry
        elif entry.verdict.alarming and entry.meaning.on is On.WIDTH:
            widths = widths or local_widths(rebuilt_surface(_thinned(inspection), ()))
            yield entry
            yield from _other_teeth(entry, widths)
        elif entry.limited and entry.verdict is not Verdict.PASS:
            yield replace(entry, worst_tooth=None)


def _thinned(inspection: Inspection) -> Inspection:
    rows = sample(np.arange(len(inspection.deviations)), _ENOUGH_POINTS)
    return replace(inspection, deviations=Deviations(*(own[rows] for own in vars(inspection.deviations).values())))


def _other_teeth(entry: Characteristic, widths: list[Array | None]) -> Iterator[Characteristic]:
    """A local width's row names its worst tooth alone."""
    margin, too_wide = entry.uncertainty or 0.0, _too_large(entry)
    limit = entry.upper if too_wide else entry.lower
    for tooth, width in enumerate(widths, 1):
        if limit is not None and width is not None and not np.isnan(width).all():
            beyond = np.nanmax(width - limit if too_wide else limit - width)
            if beyond > -margin:
                yield replace(entry, tooth=tooth, verdict=entry.verdict if beyond > margin else Verdict.UNDECIDED)


def _too_large(entry: Characteristic) -> bool:
    if entry.value is None or entry.lower is None or entry.upper is None:
        return entry.upper is not None
    return 2 * entry.value > entry.lower + entry.upper


def _side(entry: Characteristic, geometry: Geometry) -> slice:
    if entry.meaning.group is not Group.SIZE or entry.meaning.bound is not Bound.INTERVAL or entry.value is None:
        return _EITHER
    return _TOO_MUCH if _too_large(entry) == (material_sense(geometry, entry.id) > 0) else _TOO_LITTLE
