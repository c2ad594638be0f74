"""Counts the wrong verdicts on gears and splines that a simulated line scanner has laid its stripes on.

Run from the checkout: PYTHONPATH=tests python -m benchmarks.stripes {gears,splines} [N]
The parts are by turns good, bad, good, and bad by a real mark such as a groove or feed marks.
The exit status is 1 if a bad part passes.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import noisy_gears
import numpy as np
import random_splines
from shop_parts import together
from striped_scans import SCANNERS, Scanner

from benchmarks.uncertainty import compared, label, print_values

KINDS = ("good", "bad", "good", "marked")
VERDICTS = ("pass", "undecided", "not-evaluated", "fail")
MOST_POINTS = 120_000
GOOD_MARGIN, BAD_MARGIN = 5, -10
"""µm inside the nearest of a spline's limits."""


def gear(seed, kind, mark):
    return noisy_gears.gear(3 * seed + (kind == "bad"), mark if kind == "marked" else None)


def spline(seed, kind, mark):
    """A mark alone changes the width by 1.5 times its tolerance."""
    for attempt in range(100 * seed, 100 * seed + 100):
        case = random_splines.spline(attempt)
        if case.truth.least < BAD_MARGIN if kind == "bad" else case.truth.least > GOOD_MARGIN:
            break
    part = case.part
    if kind == "marked":
        shape = noisy_gears.mark(mark, part.outline, np.random.default_rng(seed))[1]
        depth = noisy_gears.BAD * np.ptp(case.drawing.width) / 2 * np.cos(getattr(part.outline, "alpha_t", 0))
        part = replace(part, flanks=together(part.flanks, lambda q: depth * shape(q)))
    job, kind = case.job | {"measurement": {}}, "good" if kind == "good" else "bad"
    return noisy_gears.NoisyGear(seed, case.description, job, part, case.density, 0, 0, kind, {}, {})


def inspected(seed, parts, whose="unknown", height=None):
    kind, turn = KINDS[seed % len(KINDS)], seed // len(KINDS)
    mark = noisy_gears.MARKS[turn % len(noisy_gears.MARKS)]
    case, scanner = parts(seed, kind, mark), Scanner.random(SCANNERS[turn % len(SCANNERS)], seed)
    scanner = scanner if height is None else replace(scanner, height=height)
    case.density, case.noise = min(case.density, MOST_POINTS / case.part.area), 1 + seed % 5 / 2
    case.description += f" | {scanner}" + f" | {mark}" * (kind == "marked")
    case.job["measurement"]["patchy_scatter"] = whose
    return compared(case, scanner.scan(case.part, case.density, case.noise))._replace(seed=seed)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", choices=["gears", "splines"])
    parser.add_argument("count", nargs="?", type=int, default=128, metavar="N")
    parser.add_argument("--first", type=int, default=1024, metavar="SEED")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--whose", choices=["unknown", "scanner", "part"], default="unknown", help="patchy_scatter")
    parser.add_argument("--height", type=float, metavar="µm", help="of the stripes, in place of 2 to 5")
    options = parser.parse_args()
    one = partial(
        inspected, parts={"gears": gear, "splines": spline}[options.parts], whose=options.whose, height=options.height
    )
    outcomes = []
    with ProcessPoolExecutor(options.workers) as pool:
        for outcome in pool.map(one, range(options.first, options.first + options.count)):
            outcomes.append(outcome)
            if word := label(outcome):
                print(f"{word} {outcome}", flush=True)
    print_values("All", [outcome for outcome in outcomes if outcome.rows])
    counts = Counter((KINDS[outcome.seed % len(KINDS)], outcome.verdict) for outcome in outcomes)
    print("\n| Parts | " + " | ".join(VERDICTS) + " |\n" + "|---" * (len(VERDICTS) + 1) + "|")
    for kind in dict.fromkeys(KINDS):
        print(f"| {kind} | " + " | ".join(str(counts[kind, verdict]) for verdict in VERDICTS) + " |")
    return int(counts["bad", "pass"] + counts["marked", "pass"] > 0)


if __name__ == "__main__":
    sys.exit(main())
