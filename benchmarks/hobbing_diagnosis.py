"""How often a diagnosis is right, on gears from an independent cut with one to three random causes and 1 µm of noise.

Run from the checkout: PYTHONPATH=tests python -m benchmarks.hobbing_diagnosis [FIRST_SEED [COUNT]]
"""

import statistics
import sys

from hobbed_diagnoses import trial


def describe(seed, own):
    true = ", ".join(f"{name} {size:.1f}" for name, size in own.effects.items())
    named = ", ".join(name + "?" * (name not in own.certain) for name in own.named) or "nothing"
    rivals = f" (the first, or {', '.join(own.rivals)})" if own.rivals else ""
    return f"Seed {seed}: {true} µm. Named {named}{rivals}. From {own.before:.1f} to {own.after:.1f} µm."


if __name__ == "__main__":
    first, count = map(int, [*sys.argv[1:], *("5000", "100")[len(sys.argv) - 1 :]])
    trials = []
    for seed in range(first, first + count):
        trials.append(own := trial(seed))
        if not own.named_first or own.falsely_certain or not own.halved:
            print(describe(seed, own), flush=True)
    print(f"\n| Of {count} parts | Parts |\n|---|---|")
    for name, holds in {
        "The largest cause is named first": lambda own: own.named_first,
        "It is named first, or as what the first cannot be told from": lambda own: (
            own.named_first or own.largest in own.rivals
        ),
        "An absent cause is stated as certain": lambda own: bool(own.falsely_certain),
        "No cause is named": lambda own: not own.named,
        "The remedies at least halve the worst error": lambda own: own.halved,
        "The same, without the alternatives' remedies": lambda own: own.after_unchecked <= own.before / 2,
        "They make it worse": lambda own: own.after > 1.05 * own.before,
    }.items():
        print(f"| {name} | {sum(map(holds, trials))} |")
    print(
        f"\nThe median part keeps {statistics.median(own.after / own.before for own in trials):.0%} of its worst error."
    )
