"""Sets the values and uncertainties of noisy simulated gears against a truth that is worked out apart from FlankMap.

Run from the checkout: PYTHONPATH=tests python -m benchmarks.uncertainty [N]
The exit status is 1 if 1 % of the good parts fail, or if a part passes that is 1.5 times over a limit.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import noisy_gears
import numpy as np

import flankmap

IDS = [
    "Fa",
    "fHa",
    "ffa",
    "Fb",
    "fHb",
    "ffb",
    "twist",
    "fpi",
    "fp",
    "Fp",
    "Fr",
    "tooth_thickness",
    "space_width",
    "thickness",
    "span",
    "over_pins",
]
LOUD = 4
"""The table is split at this noise, in µm."""


class Outcome(NamedTuple):
    """`rows` holds each id's errors and uncertainties in µm, with NaN for what is missing."""

    seed: int
    kind: str
    noise: float
    description: str
    verdict: str
    remark: str
    rows: dict[str, np.ndarray]

    def __str__(self):
        return f"seed {self.seed}, {self.kind}: {self.description} | {self.verdict}: {self.remark}"


def _shown(row, truth):
    place = " ".join(str(word) for word in (row.id, row.tooth, row.flank) if word is not None)
    if row.value is None:
        return f"{place}: {row.reason}"
    true = truth.get((row.id, row.tooth, row.flank), np.nan)
    return f"{place} {row.value:.1f} ± {row.uncertainty or 0:.1f} (true {true:.1f}, limit {row.upper})"


def inspected(seed, noise=None, points=None, patch=None):
    case = noisy_gears.gear(seed)
    case.noise = case.noise if noise is None else noise
    case.density = case.density if points is None else points / case.part.area
    if patch:
        scan = noisy_gears.with_patchy_noise(replace(case, noise=0).points(posed=False), case.noise, patch, seed)
        case.job["measurement"]["patchy_scatter"] = "scanner"
    else:
        scan = case.points(posed=False)
    return compared(case, scan)


def compared(case, scan):
    worst = max(case.used, key=case.used.get, default=None)
    words = f"{case} | true {worst} is {case.used[worst]:.2f} of its limit" if worst else str(case)
    head = case.seed, case.kind, case.noise, words
    try:
        result = flankmap.inspect(flankmap.Job.from_mapping(case.job), scan)
    except flankmap.FlankMapError as error:
        return Outcome(*head, "refused", str(error), {})
    except Exception as error:
        return Outcome(*head, "crashed", repr(error), {})
    found, rows = {(row.id, row.tooth, row.flank): row for row in result.characteristics}, {}
    for key, true in case.truth.items():
        row = found.get(key)
        pair = [np.nan, np.nan]
        if row is not None and row.value is not None:
            pair = np.array([row.value - true, row.uncertainty], float) * (1000 if row.unit == "mm" else 1)
        rows.setdefault(key[0], []).append(pair)
    deciding = {}
    for row in sorted(result.characteristics, key=lambda row: -abs(row.value or 0)):
        if row.verdict == result.verdict and (row.lower, row.upper) != (None, None):
            deciding.setdefault(row.id, row)
    ids = [worst] if result.verdict == "pass" else list(deciding)[:4]
    remark = "; ".join(_shown(deciding[id], case.truth) for id in ids if id in deciding)
    return Outcome(*head, str(result.verdict), remark, {id: np.array(pairs) for id, pairs in rows.items()})


def _cells(outcomes, id):
    """Every part weighs the same, however many teeth it has."""
    parts = [outcome.rows[id] for outcome in outcomes if id in outcome.rows]
    given = [rows[~np.isnan(rows[:, 0])].T for rows in parts if not np.isnan(rows[:, 0]).all()]
    if not given:
        return ["–"] * 5
    stated = [np.nanmedian(uncertainty) for _, uncertainty in given if not np.isnan(uncertainty).all()]
    return [
        f"{np.mean([np.mean(~np.isnan(rows[:, 0])) for rows in parts]):.1%}",
        f"{np.mean([np.mean(abs(error) <= uncertainty) for error, uncertainty in given]):.1%}",
        f"{np.mean([error.mean() for error, _ in given]):+.2f}",
        f"{np.median([np.sqrt(np.mean(error**2)) for error, _ in given]):.2f}",
        f"{np.median(stated):.2f}" if stated else "–",
    ]


def print_values(title, outcomes):
    if not outcomes:
        return
    print(f"\n{title}: {len(outcomes)} parts\n")
    print("| Id | Evaluated | Within U | Mean error, µm | Median rms error, µm | Median U, µm |\n" + "|---" * 6 + "|")
    for id in IDS:
        print(f"| {id:15} | " + " | ".join(f"{cell:>6}" for cell in _cells(outcomes, id)) + " |")


def label(outcome):
    if (outcome.kind, outcome.verdict) in (("good", "fail"), ("bad", "pass")):
        return "WRONG"
    if outcome.verdict in ("refused", "crashed") or (outcome.kind != "any" and outcome.verdict not in ("pass", "fail")):
        return "OPEN"
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("count", nargs="?", type=int, default=300, metavar="N")
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--noise", type=float, metavar="µm", help="in place of each part's own; 0 checks the truth")
    parser.add_argument("--points", type=int, help="in place of each part's own number")
    parser.add_argument("--patch", type=int, metavar="N", help="so many neighbouring points share their noise")
    options = parser.parse_args()
    seeds, outcomes = range(options.first, options.first + options.count), []
    with ProcessPoolExecutor(options.workers) as pool:
        for outcome in pool.map(
            partial(inspected, noise=options.noise, points=options.points, patch=options.patch), seeds
        ):
            outcomes.append(outcome)
            if word := label(outcome):
                print(f"{word} {outcome}", flush=True)
    quiet, loud = [o for o in outcomes if o.noise < LOUD], [o for o in outcomes if o.noise >= LOUD]
    print_values("All", outcomes)
    if quiet and loud:
        print_values(f"Noise below {LOUD} µm", quiet)
        print_values(f"Noise above {LOUD} µm", loud)
    good, bad = (Counter(o.verdict for o in outcomes if o.kind == kind) for kind in ("good", "bad"))
    print("\n| Outcome | Count | Of |\n|---|---|---|")
    print(f"| Good parts that fail | {good['fail']} | {good.total()} |")
    print(f"| Good parts left undecided | {good['undecided']} | {good.total()} |")
    print(f"| Good parts that pass | {good['pass']} | {good.total()} |")
    print(f"| Parts 1.5 times over a limit that pass | {bad['pass']} | {bad.total()} |")
    print(f"| Such parts that fail | {bad['fail']} | {bad.total()} |")
    return int(bad["pass"] > 0 or good["fail"] >= max(0.01 * good.total(), 1))


if __name__ == "__main__":
    sys.exit(main())
