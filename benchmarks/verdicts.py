"""Sets the verdicts on simulated parts against a truth that is worked out apart from FlankMap.

Run from the checkout: PYTHONPATH=tests python -m benchmarks.verdicts {splines,pits,probed,gears,smallest} [N]
The exit status is 1 if a verdict is wrong.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import probed_splines
import random_gears
import random_splines
from shop_parts import Involute, Part, patch, together

import flankmap

BAND = 2
"""Within so many µm of a limit, either verdict is right."""

WIDTHS = (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5, 3)
HEIGHTS = (1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 26, 35, 50)
TRIALS = 5


class Outcome(NamedTuple):
    verdict: str
    rows: str
    effective_width: float | None = None


def _margin(row):
    if row.value is None:
        return -np.inf
    lower, upper = -np.inf if row.lower is None else row.lower, np.inf if row.upper is None else row.upper
    return min(row.value - lower, upper - row.value)


def _shown(row):
    place = " ".join(str(word) for word in (row.id, row.tooth, row.flank) if word is not None)
    if row.value is None:
        return f"{place}: {row.reason}"
    limits = "…".join("" if limit is None else f"{limit:.1f}" for limit in (row.lower, row.upper))
    return f"{place} {row.value:.1f} [{limits}] {row.verdict}"


def inspected(case):
    try:
        result = flankmap.inspect(flankmap.Job.from_mapping(case.job), case.points())
    except flankmap.FlankMapError as error:
        return Outcome("refused", str(error))
    except Exception as error:
        return Outcome("crashed", repr(error))
    order = ["fail", "undecided", "not-evaluated", "pass"]
    judged = [row for row in result.characteristics if (row.lower, row.upper) != (None, None)]
    worst = {}
    for row in sorted(
        (row for row in judged if row.verdict in order), key=lambda row: (order.index(row.verdict), _margin(row))
    ):
        worst.setdefault(row.id, row)
    effective = next((row.value for row in result.characteristics if row.id == "effective_width"), None)
    shown = [
        *map(_shown, list(worst.values())[:3]),
        *(f"not checked: {x}" for x in result.unchecked if "mm across" in x),
    ]
    return Outcome(str(result.verdict), "; ".join(shown), effective)


def _spline(seed, noise, local):
    case = random_splines.spline(seed, local)
    case.noise = case.noise if noise is None else noise
    return seed, str(case), case.truth, inspected(case)


def _gear(key, noise):
    case = random_gears.gear(*key)
    case.noise = case.noise if noise is None else noise
    return *key, str(case), inspected(case)


def _print_line(label, seed, description, truth, outcome):
    print(f"{label} seed {seed}: {description} | truth: {truth} | {outcome.verdict}: {outcome.rows}", flush=True)


def _print_counts(rows, verdicts):
    print("\n| Outcome | Count | Of |\n|---|---|---|")
    for name, count, total in rows:
        print(f"| {name} | {count} | {total} |")
    print("\nVerdicts: " + ", ".join(f"{count} {verdict}" for verdict, count in Counter(verdicts).most_common()))


def splines(pool, seeds, noise=None, local=False):
    seen, misses = [], {}
    for seed, description, truth, outcome in pool.map(partial(_spline, noise=noise, local=local), seeds):
        seen.append((truth, outcome.verdict))
        good, bad = truth.least >= BAND, truth.least < -BAND
        if (bad and outcome.verdict == "pass") or (good and outcome.verdict == "fail"):
            _print_line("WRONG", seed, description, truth, outcome)
        elif outcome.verdict not in ("pass", "fail"):
            _print_line("OPEN" if good or bad else "CLOSE", seed, description, truth, outcome)
        if outcome.effective_width is not None:
            misses[seed] = outcome.effective_width - truth.values["effective_width"]
    refused = [verdict for truth, verdict in seen if truth.gauge < -BAND]
    outside = [verdict for truth, verdict in seen if truth.other < -BAND]
    good = [verdict for truth, verdict in seen if truth.least >= BAND]
    bad = [verdict for truth, verdict in seen if truth.least < -BAND]
    rows = [
        (f"Passes that the gauge refuses by over {BAND} µm", refused.count("pass"), len(refused)),
        (f"Passes that are over {BAND} µm outside another limit", outside.count("pass"), len(outside)),
        (f"Fails that are {BAND} µm inside all limits", good.count("fail"), len(good)),
        ("Such good parts that get no pass", len(good) - good.count("pass"), len(good)),
        ("Bad parts that get no fail", len(bad) - bad.count("fail"), len(bad)),
    ]
    _print_counts(rows, [verdict for _, verdict in seen])
    if misses:
        values = np.array(list(misses.values()))
        worst = ", ".join(f"{misses[s]:+.1f} (seed {s})" for s in sorted(misses, key=lambda s: -abs(misses[s]))[:5])
        print(
            f"effective_width less the truth, in µm, of {len(values)} parts: mean {values.mean():+.2f}, "
            f"standard deviation {values.std():.2f}, 95 % within {np.quantile(abs(values), 0.95):.2f}; worst {worst}"
        )
    return sum(count for _, count, _ in rows[:3])


def _probed(seed):
    case = probed_splines.spline(seed)
    return seed, case.description, case.truth, case.resolved, inspected(case)


def probed(pool, seeds, noise=None):
    """A plan is judged on what it probes, so a bad part must fail only if a helix trace follows its marks."""
    good, seen, unseen = [], [], []
    for seed, description, truth, resolved, outcome in pool.map(_probed, seeds):
        if abs(truth.least) >= BAND:
            own = good if truth.least > 0 else seen if resolved else unseen
            own.append(outcome.verdict)
            if outcome.verdict == ("fail" if own is good else "pass"):
                _print_line("UNSEEN" if own is unseen else "WRONG", seed, description, truth, outcome)
    rows = [
        ("Good splines that fail", good.count("fail"), len(good)),
        ("Bad ones with a dense helix trace that pass", seen.count("pass"), len(seen)),
        ("Bad ones without it that pass", unseen.count("pass"), len(unseen)),
        ("Good splines that get no pass", len(good) - good.count("pass"), len(good)),
    ]
    _print_counts(rows, good + seen + unseen)
    return sum(count for _, count, _ in rows[:2])


def gears(pool, seeds, noise=None):
    good, bad = [], []
    for seed, defect, description, outcome in pool.map(partial(_gear, noise=noise), product(seeds, (False, True))):
        (bad if defect else good).append(outcome.verdict)
        truth = "fail" if defect else "pass"
        if outcome.verdict != truth:
            _print_line("WRONG" if outcome.verdict in ("pass", "fail") else "OPEN", seed, description, truth, outcome)
    rows = [
        ("Passes with a defect", bad.count("pass"), len(bad)),
        ("Fails without a defect", good.count("fail"), len(good)),
        ("Good gears that get no pass", len(good) - good.count("pass"), len(good)),
        ("Gears with a defect that get no fail", len(bad) - bad.count("fail"), len(bad)),
    ]
    _print_counts(rows, good + bad)
    return sum(count for _, count, _ in rows[:2])


def _listed(density, noise, nicks, seed):
    """For each (width, height), whether all its trials are listed. They share a scan, each on a tooth of its own."""
    outline, rng = Involute(2, 30, 20), np.random.default_rng(seed)
    teeth = rng.permutation(outline.z)[: len(nicks) * TRIALS].reshape(-1, TRIALS) + 1
    shapes = [
        patch(tooth, 1, rng.uniform(29.8, 30.8), rng.uniform(3, 17), width, width, height)
        for (width, height), row in zip(nicks, teeth, strict=True)
        for tooth in row
    ]
    part = {"kind": "gear", "module": 2, "teeth": 30, "length": 20}
    job = flankmap.Job.from_mapping({"part": part, "tolerances": {"class": 7}, "measurement": {"up": "+z"}})
    points = Part(outline, together(*shapes), rim=None).scan(density, seed, noise, posed=False)
    defects = flankmap.inspect(job, points).defects
    found = {defect.tooth for defect in defects if defect.flank == "left" and defect.height > 0}
    return [found.issuperset(row) for row in teeth]


def _smallest(scan):
    """Bisects both ladders at once. Each has 15 steps, so four scans settle them."""
    limits = random_gears.tolerances(2, 60, 20, 7)
    height = 2 * max(limits["ffa"], limits["ffb"])
    missed = np.array([-1, -1])
    for step in (8, 4, 2, 1):
        tried = missed + step
        found = _listed(*scan, [(WIDTHS[tried[0]], height), (1, HEIGHTS[tried[1]])], seed=step)
        missed = np.where(found, missed, tried)
    return [
        f"{ladder[index]:g}" if index < len(ladder) else f"over {ladder[-1]:g}"
        for ladder, index in zip((WIDTHS, HEIGHTS), missed + 1, strict=True)
    ]


def smallest(pool):
    print(f"Flat-topped nicks on a gear of m 2, z 30 and class 7 that are listed in {TRIALS} of {TRIALS} trials\n")
    print("| Points per mm² | Noise, µm | Least width at twice the tolerance, mm | Least height at 1 mm, µm |")
    print("|---|---|---|---|")
    scans = list(product((3, 10, 40, 150), (0.5, 2, 5)))
    for (density, noise), (width, height) in zip(scans, pool.map(_smallest, scans), strict=True):
        print(f"| {density} | {noise:g} | {width} | {height} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "mode",
        choices=["splines", "pits", "probed", "gears", "smallest"],
        help="pits: splines with one nick or pit; probed: with feed marks, along lines",
    )
    parser.add_argument("count", nargs="?", type=int, metavar="N", help="by default 300 splines or 200 gears")
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--noise", type=float, metavar="µm", help="in place of each scan's own")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers) as pool:
        if options.mode == "smallest":
            smallest(pool)
            return 0
        run = {"splines": splines, "pits": partial(splines, local=True), "probed": probed, "gears": gears}[options.mode]
        count = 200 if run is gears else 300
        return int(run(pool, range(options.first, options.first + (options.count or count)), options.noise) > 0)


if __name__ == "__main__":
    sys.exit(main())
