"""The time of a yield, and its agreement with full predictions of the same drawn parts.

Run from the checkout: python -m benchmarks.lot_yield [PARTS TO COMPARE] [CASE ...]
"""

import sys
import time
from dataclasses import replace

import numpy as np

import flankmap
from flankmap.core.hobbing.prediction import evaluated
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.yields.judging import values_of
from flankmap.core.hobbing.yields.lot import draw_lot


def cases():
    shaft = flankmap.load_job("examples/hobbed-shaft.toml")
    shaft = replace(shaft, tolerances=flankmap.Tolerances.from_mapping({"barrel": 4.2, "spirality": 20}))
    spread = flankmap.Spread(
        normal={"machine.force_scale": "5 %", "cutting.infeed": 3, "machine.tailstock_offset_radial": 3},
        even={"blank.head_offset": [0, 5], "blank.tail_offset": [0, 5]},
        change_hob_at=0.6,
    )
    gentle = replace(shaft.cutting, speed=41, feed=0.86, passes=2, infeed=14)
    involute = flankmap.InvoluteSpline(designation="DIN 5480 W 30x2x13x9g", length=40)
    return {
        "gear": flankmap.load_job("examples/hobbed-lot.toml"),
        "spline": replace(shaft, cutting=gentle, spread=spread),
        "involute-spline": replace(
            shaft,
            part=involute,
            tolerances=flankmap.Tolerances(),
            shaft=flankmap.Shaft(segments=[{"length": 160, "diameter": 22}], teeth_start=60),
            cutting=replace(shaft.cutting, infeed=8),
            spread=spread,
        ),
    }


def compare(job, count):
    """The lot; by id, its misses in µm on the first parts; and their verdicts by full predictions."""
    process = Process.of(job)
    lot = draw_lot(process, evaluated(process))
    full = [evaluated(lot.draws.part(index)) for index in range(count)]
    misses = {}
    for name, truth in values_of(full, lot.judge.rows).items():
        own, first = lot.values[name][:count], lot.judge.rows[name][0]
        if name[0] == "axial_parallelism":
            # Either of two flanks that lean equally far may give it its sign.
            own, truth = np.abs(own), np.abs(truth)
        misses.setdefault(name[0], []).append((own - truth).ravel() * (1000 if first.unit == "mm" else 1))
    return lot, {id: np.concatenate(own) for id, own in misses.items()}, [result.verdict for result in full]


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    for name, job in cases().items():
        if sys.argv[2:] and name not in sys.argv[2:]:
            continue
        start = time.process_time()
        found = flankmap.predict_yield(job).lot
        print(f"{name}: {found.parts} parts in {time.process_time() - start:.1f} s of CPU", end="; ")
        print(f"yield {found.percent} %, interval {found.interval}, in full: {found.in_full}")
        lot, misses, verdicts = compare(job, count)
        same = sum(one is other for one, other in zip(verdicts, lot.verdicts, strict=False))
        print(f"  {same} of {count} verdicts agree; {verdicts.count('pass')} parts pass in full")
        for id, own in misses.items():
            print(f"  {id:24} rms {np.sqrt(np.mean(own**2)):.2f}, most {np.abs(own).max():.2f} µm")
