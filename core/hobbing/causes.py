"""Each cause's share of each predicted error."""

import numpy as np

from flankmap.core.base.arrays import Array, sample
from flankmap.core.hobbing.envelope import first_order
from flankmap.core.hobbing.prediction import evaluated, places
from flankmap.core.hobbing.process import TEXTURE, Process
from flankmap.core.hobbing.spots import Spots
from flankmap.core.results.causes import RankedCauses, Share
from flankmap.core.results.result import Result

_SKIPPED = ("fpi", "Fpi", "ri", "class_achieved", "waviness_order", "pitch_regularity", "offset")
_LEAST = 0.05
"""µm; a smaller effect is not listed."""
_LEAST_ON_SURFACE = _LEAST / 5
"""µm; a cause that moves no point by more is not evaluated. A size or a range can be a multiple of a point's move."""
_SPOTS_TRIED = 3000
"""For that; enough to fall on roots and tips too."""


def shares(process: Process, result: Result) -> tuple[RankedCauses, ...]:
    """For each characteristic at its worst place: what each cause alone would give there, the largest first.

    Ranges and maxima do not add up, so a share is of the sum of these sizes, not of the predicted value.
    """
    ideal = evaluated(process.only(()), coarse=True)
    singles = {cause: process.only([cause]) for cause in process.present}
    spots = places(process.only(()), coarse=True).spots
    spots = spots[sample(np.arange(len(spots.z)), _SPOTS_TRIED)]
    level = first_order(process.only(()), spots)
    alone = {cause: evaluated(own, coarse=True) for cause, own in singles.items() if _shows(own, spots, level)}
    entries = []
    for id in dict.fromkeys(entry.id for entry in result.characteristics if _is_ranked(entry.id)):
        rows = [entry for entry in result.characteristics if entry.id == id and entry.value is not None]
        if not rows:
            continue
        worst = max(rows, key=lambda entry: entry.use or abs(entry.value or 0))
        key, scale = (id, worst.tooth, worst.flank), 1000 if worst.unit == "mm" else 1
        base = ideal.find(*key).value or 0
        effects = {cause: scale * ((trial.find(*key).value or 0) - base) for cause, trial in alone.items()}
        ranked = sorted(
            ((cause, size) for cause, size in effects.items() if abs(size) >= _LEAST), key=lambda item: -abs(item[1])
        )
        if ranked:
            total = sum(abs(size) for _, size in ranked)
            entries.append(RankedCauses(*key, tuple(Share(cause, size, abs(size) / total) for cause, size in ranked)))
    return tuple(entries)


def _is_ranked(id: str) -> bool:
    return id not in _SKIPPED and "_runout_" not in id and not id.startswith("flank_")


def _shows(process: Process, spots: Spots, ideal: Array) -> bool:
    """Feed marks and flats have no first order, and count as showing."""
    return bool(process.active & TEXTURE) or np.abs(first_order(process, spots) - ideal).max() > _LEAST_ON_SURFACE
