"""A pair's real flanks: the time that they take, their agreement with turned outlines, and their verdicts under scatter.

Run from the checkout: PYTHONPATH=tests python -m benchmarks.running speed | outlines [N] | scatter [N]
"""

import math
import sys
import time
from collections import defaultdict

import numpy as np
from shop_parts import patch
from support import job
from turned_outlines import Turned, faulty, part_table

import flankmap
from flankmap.core.inspection.limits import Limit
from flankmap.core.inspection.verdicts import verdict

POINTS = 50_000
FIRST_SEED = 200
"""The uncertainties were set on seeds 100 to 129."""
GOOD, BAD = 0.8, 1.25
"""The share of its limit that the true value of a good pair uses, and of a bad one."""
JUDGED = ("transmission_error", "fis", "loaded_transmission_error", "loaded_fis", "face_load_factor", "hertz_pressure")


def inspected(part, count, noise=0.0, seed=0, **tables):
    own = job(part_table(part.outline), measurement={"datum": "file"}, **tables)
    return flankmap.inspect(own, part.scan(count / part.area, seed, noise, posed=False))


def run(gear, mate):
    return flankmap.mesh(gear.job, gear, mate.job, mate)


def speed():
    print("| Teeth | Helix angle | Pairings | Points of each | CPU seconds |\n" + "|---" * 5 + "|")
    for teeth, beta, count in (
        ((23, 59), 15, 200_000),
        ((41, 97), 0, 1_000_000),
        ((41, 97), 20, 1_000_000),
        ((41, 97), 40, 200_000),
    ):
        parts = [
            faulty({"z": z, "beta": beta * hand, "length": 25}, z, 3) for z, hand in zip(teeth, (1, -1), strict=True)
        ]
        both = [inspected(part, count, 2, mesh={"torque": 200, "misalignment": 10}) for part in parts]
        start = time.process_time()
        run(*both)
        print(
            f"| {teeth[0]} and {teeth[1]} | {beta}° | {math.lcm(*teeth)} | {count:,} | {time.process_time() - start:.1f} |"
        )


def sizes(rng, teeth, ring):
    """Two gears that mesh; either may be the ring gear."""
    module, beta = float(rng.choice([1.5, 2, 3, 4])), int(rng.choice([0, 0, 12, -25]))
    both = {"m": module, "length": round(module * rng.uniform(5, 9))}
    pinion = both | {"z": teeth[0], "x": 0.3, "beta": beta}
    wheel = both | {"z": teeth[1], "x": 0.5 * ring, "beta": beta if ring else -beta, "internal": ring}
    return (pinion, wheel) if rng.random() < 0.5 else (wheel, pinion)


def _about_extremes(running):
    """Turns in degrees: four a pitch, and fine ones about the ends of each trace's range."""
    traces = [running.backlash_um, *(side.error_um for side in running.single_flank)]
    ends = running.angles[[end(trace) for trace in traces for end in (np.argmin, np.argmax)]]
    return np.append(running.angles[::8], ends[:, None] + running.step_angle * np.linspace(-1.5, 1.5, 25))


def outlines(count):
    """The teeth share a factor, so that the traces hold the whole mesh."""
    errors = defaultdict(list)
    for seed in range(count):
        rng, ring = np.random.default_rng(seed), seed % 3 == 2
        parts = [faulty(size, [seed, size["z"]]) for size in sizes(rng, (22, 44), ring)]
        position = int(rng.integers(1, 23))
        result = run(*(inspected(part, 20_000, mesh={"position": position}) for part in parts))
        outline = parts[0].outline
        turned = Turned(*parts, result.layout.centre_distance, position, 100, 21 if outline.beta else 2)
        turns = _about_extremes(result.running)
        plays = {side: turned.play(side, turns) for side in ("left", "right")}
        for side, play in plays.items():
            errors["transmission_error"].append((result.find("transmission_error", flank=side).value, np.ptp(play)))
        backlash = sum(plays.values()) * math.cos(math.atan(outline.twist * outline.rb))
        errors["backlash_min"].append((result.find("backlash_min").value, backlash.min()))
        errors["backlash_max"].append((result.find("backlash_max").value, backlash.max()))
    print("| Id | Mean value, µm | Greatest difference, µm |\n|---|---|---|")
    for id, found in errors.items():
        print(f"| `{id}` | {np.mean(found):.0f} | {np.abs(np.diff(found)).max():.2f} |")


def random_pair(seed):
    """Two parts, their [mesh] table, and µm of scatter. Every fourth pair has a nick, and every fifth a ring gear."""
    rng, ring = np.random.default_rng([seed, 1]), seed % 5 == 4
    own, other = sizes(
        rng, (int(rng.integers(22, 30)), int(rng.integers(42, 50) if ring else rng.integers(22, 42))), ring
    )
    radius = own["m"] * own["z"] / 2 / math.cos(math.radians(own["beta"]))
    nick = patch(3, 1, radius, own["length"] / 2, own["m"] / 2, 2 * own["m"], rng.uniform(10, 25))
    amount = 5 * rng.random() ** 2
    parts = (
        faulty(own, [seed, 2], amount, [nick] * (seed % 4 == 0)),
        faulty(other, [seed, 3], amount * rng.uniform(0.5, 1.5)),
    )
    mesh = {
        "torque": radius * own["length"] * own["m"] * rng.uniform(0.03, 0.1),
        "misalignment": int(rng.integers(-10, 11)),
    }
    return parts, mesh, rng.uniform(1, 6)


def scatter(count):
    """The truth is FlankMap's own value from the same points without scatter. A limit is clear if it is a scatter away."""
    found = defaultdict(list)
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        parts, mesh, noise = random_pair(seed)
        exact, noisy = (run(*(inspected(part, POINTS, own, seed, mesh=mesh) for part in parts)) for own in (0, noise))
        for entry in noisy.characteristics:
            if entry.uncertainty:
                true = exact.find(entry.id, flank=entry.flank).value
                found[entry.id].append((entry.value, entry.uncertainty, true, noise))
    print("| Id | Values | Within U | Mean error | Median U | Good: fail, undecided | Bad: pass, undecided ", end="")
    print("| Undecided when clear |\n" + "|---" * 8 + "|")
    for id, rows in found.items():
        value, spread, true, noise = np.transpose(rows)
        cells = [
            len(rows),
            f"{np.mean(abs(value - true) <= spread):.0%}",
            f"{np.mean(value - true):+.2f}",
            f"{np.median(spread):.2f}",
        ]
        undecided = []
        for share, wrong in ((GOOD, "fail"), (BAD, "pass")):
            verdicts = [verdict(own, Limit(None, exact / share, ""), u) for own, u, exact, _ in rows]
            cells.append(f"{verdicts.count(wrong)}, {verdicts.count('undecided')}" if id in JUDGED else "")
            undecided += [
                own == "undecided"
                for own, gap in zip(verdicts, abs(true / share - true) - noise, strict=True)
                if gap > 0
            ]
        cells.append(f"{sum(undecided)} of {len(undecided)}" if id in JUDGED[:4] else "")
        print(f"| `{id}` | " + " | ".join(map(str, cells)) + " |")


if __name__ == "__main__":
    name, *given = sys.argv[1:] or ["speed"]
    speed() if name == "speed" else {"outlines": outlines, "scatter": scatter}[name](int(given[0]) if given else 12)
