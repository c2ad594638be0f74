"""A gear with its mate, judged."""

import math

from flankmap.core.mating.surfaces import RealPart
from flankmap.core.pairs.mounting import pair_of
from flankmap.core.pairs.running import run_pair
from flankmap.core.results.characteristic import row
from flankmap.core.results.mesh import Layout, MeshResult


def evaluate_pair(gear: RealPart, mate: RealPart) -> MeshResult:
    pair = pair_of(gear.job, mate.job)
    run = run_pair(pair, gear, mate)
    rows = [row("contact_ratio", pair.contact_ratio, ""), row("overlap_ratio", pair.overlap_ratio, ""), *run.rows]
    return MeshResult(
        job=gear.job,
        mate=mate.job,
        layout=Layout(centre_distance=pair.centre_distance, pressure_angle=math.degrees(pair.pressure_angle)),
        running=run.running,
        characteristics=tuple(rows),
        notes=run.notes,
        curves=run.curves,
        deviations=run.deviations,
    )
