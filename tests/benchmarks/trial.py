"""`fiberld batch` on a folder of simulated cores. python -m tests.benchmarks.trial [CORES ...]"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from sample_data.make import simulated_trial
from tests.benchmarks.timing import run_measured


def main(count):
    with tempfile.TemporaryDirectory() as scratch:
        folder, output = Path(scratch) / "cores", Path(scratch) / "results.csv"
        folder.mkdir()
        for tree in simulated_trial(count // 10, 10, 3000, seed=0):
            lines = ["length_mm", *(f"{x:.6g}" for x in tree.lengths)]
            (folder / f"{tree.name}.csv").write_text("\n".join(lines))
        command = [sys.executable, "-m", "fiberld_core", "batch", folder, "--jobs", 2, "-o", output]
        seconds, peak, _ = run_measured(command, every=0.25)
        verdicts = pd.read_csv(output)["status"].value_counts().to_dict()
    print(
        f"{count:,} cores of 3,000 cells: {seconds:.0f} s, {peak:.0f} MB with workers; {verdicts}"
    )


if __name__ == "__main__":
    for size in sys.argv[1:] or [1000, 10_000]:
        main(int(size))
