"""How often two scans of a part are matched, wrongly matched, or show a change that never happened.

python benchmarks/comparison.py [ROUNDS [KIND…]], with tests/ on PYTHONPATH. A round has each kind in every situation.
"""

import sys
from collections import Counter

import numpy as np
from changed_parts import KINDS, oval, own_errors, scan

import flankmap

SITUATIONS = ("unchanged", "hardened", "another part")


def main(rounds, kinds):
    counts, ratios = Counter(), []
    for seed, kind in enumerate(kinds * rounds):
        outline, part = KINDS[kind]
        rng, job = np.random.default_rng(seed), flankmap.Job.from_mapping({"part": part})
        made = own_errors(outline.z, seed), oval(rng.uniform(0, 3), rng.uniform(0, 7))
        distortion = oval(rng.uniform(3, 10), rng.uniform(0, 7)), oval(2, rng.uniform(0, 7), 3)
        later = (
            made,
            (*made, *distortion, own_errors(outline.z, 1000 + seed, 0.5), lambda q: 4 + 8 * q.v * q.side),
            (own_errors(outline.z, 2000 + seed), *distortion),
        )
        before = flankmap.inspect(job, scan(kind, *made, seed=seed))
        for situation, errors in zip(SITUATIONS, later, strict=True):
            steps, over = int(rng.integers(outline.z)), bool(rng.integers(2))
            result = flankmap.compare(job, before, scan(kind, *errors, seed=500 + seed, steps=steps, over=over))
            found = result.numbering.first_tooth, result.numbering.turned_over
            right = found == (steps + 1, over) and situation != "another part"
            counts[situation, kind, "right" if right else "wrong" if result.numbering.matched else "open"] += 1
            if situation == "unchanged":
                ratios.append([abs(e.change) / e.uncertainty for e in result.changes if e.uncertainty])
    for situation in SITUATIONS:
        for kind in kinds:
            print(situation, kind, {word: counts[situation, kind, word] for word in ("right", "open", "wrong")})
    every = np.concatenate(ratios)
    print(
        f"Unchanged: {np.mean(every <= 1):.1%} of {len(every)} changes lie within U, and {np.sum(every > 2)} are clear,"
    )
    print(f"on {sum(max(own) > 2 for own in ratios)} of {len(ratios)} parts.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 6, sys.argv[2:] or list(KINDS))
