"""A prediction with the yield of its lot."""

from dataclasses import replace

from flankmap.core.characteristics.declarations import title
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.yields.figures import yield_of
from flankmap.core.hobbing.yields.lot import DrawnLot, draw_lot
from flankmap.core.languages.message import joined, msg
from flankmap.core.results.prediction import Prediction


def with_yield(result: Prediction, full: bool = False) -> Prediction:
    if result.lot is not None and not full:
        return result
    return with_lot(result, draw_lot(Process.of(result.job), result, full))


def with_lot(result: Prediction, lot: DrawnLot) -> Prediction:
    notes = result.notes
    if lot.unblended:
        names = joined(", ", (title(id, result.job.part.wording) for id in lot.unblended))
        note = msg(
            "Every part was predicted in full, so the spreads are not ranked. That was needed for: {names}.",
            names=names,
        )
        notes = (*notes, note)
    return replace(result, lot=yield_of(lot), notes=notes)
