"""How often generated sheets are misread, and the time for a million rows.

python -m tests.benchmarks.reading [FIRST_SEED]
"""

import sys
import time
from collections import Counter

import numpy as np

from tests.reading.files import reading
from tests.reading.reworded import LAYOUTS, build, verdict

# Away from the seeds of the tests, and from those on which faults were found and mended.
FIRST_SEED, SHEETS = 500_000, 2100


def judge_sheets(first_seed):
    for words in ("English", "random"):
        found = Counter()
        for seed in range(first_seed, first_seed + SHEETS):
            layout = LAYOUTS[seed % len(LAYOUTS)]
            sheet = build(layout, seed, seed if words == "random" else None)
            found[result := verdict(sheet, ";,\t"[seed // len(LAYOUTS) % 3])] += 1
            if result in ("misread", "refused"):
                print(f"  {result}: {layout}, seed {seed}")
        counts = ", ".join(
            f"{found[key]} {key}" for key in ("right", "asked", "refused", "misread")
        )
        print(f"{SHEETS:,} sheets in {words} words: {counts}")


def time_million():
    rng = np.random.default_rng(0)
    rows = list(enumerate(zip(rng.gamma(2, 0.5, 10**6), rng.normal(30, 3, 10**6), strict=True)))
    files = {
        "one core": ["No;Length;Width", *(f"{at};{x:.2f};{w:.1f}" for at, (x, w) in rows)],
        "200 cores": [
            "Core;Length;Width",
            *(f"T{at // 5000};{x:.2f};{w:.1f}" for at, (x, w) in rows),
        ],
    }
    for name, lines in files.items():
        content, times = "\n".join(lines).replace(".", ",").encode(), []
        for _ in range(7):
            started = time.process_time()
            reading(content, many=True)
            times.append(time.process_time() - started)
        print(f"a million rows, {name}: {min(times):.2f} s of processor time")


if __name__ == "__main__":
    time_million()
    judge_sheets(int(sys.argv[1]) if sys.argv[1:] else FIRST_SEED)
