"""The prediction beside an independent cut in three dimensions, for each cause alone on five gears.

Run from the checkout: PYTHONPATH=tests python -m benchmarks.hobbing_causes [WORD OF A CAUSE...]
"""

import sys

from cut_agreement import CASES, GEARS, case_job, differences


def cell(found):
    gear, worst = max(found.items(), key=lambda item: item[1].use)
    miss = f" MISSED on {gear}" if worst.use > 1 else ""
    return f"{worst.size:.2f} of {worst.effect:.1f} ({worst.what}){miss}"


if __name__ == "__main__":
    print("| Cause | Worst point, µm | Worst value, µm |\n|---|---|---|")
    for case in CASES:
        if not sys.argv[1:] or any(word in case for word in sys.argv[1:]):
            points, values = zip(*(differences(case_job(gear, case)) for gear in GEARS), strict=True)
            print(
                f"| {case} |",
                *(f"{cell(dict(zip(GEARS, own, strict=True)))} |" for own in (points, values)),
                flush=True,
            )
