"""Cores fitted together, against alone. python -m tests.benchmarks.together [CORES [WORDS]]

Each row fits that many cores together, in several trials, and a quarter as many alone.
"""

import sys
from collections import Counter

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import fiberld_core as fl
from tests.stand import HARDWOOD, SOFTWOOD, WITH_VESSELS
from tests.trials import trial_cores

USUAL = SOFTWOOD.but(step=0.01, limit=0.2)
MICROSCOPE, BY_MICROSCOPE = SOFTWOOD.but(microscope=True), {"data_type": "microscopy"}
# Name, stand, cells, cores in a trial, how unlike they are, and settings.
ROWS = [
    ("softwood", SOFTWOOD, 300, 150, 0.05, {}),
    ("softwood", SOFTWOOD, 3000, 150, 0.05, {}),
    ("softwood", SOFTWOOD, 300, 150, 0.2, {}),
    ("softwood", SOFTWOOD, 3000, 150, 0.2, {}),
    ("rounded, from 0.2 mm", USUAL, 300, 150, 0.05, {}),
    ("rounded, from 0.2 mm", USUAL, 3000, 150, 0.05, {}),
    ("softwood", SOFTWOOD, 200, 20, 0.1, {}),
    ("softwood", SOFTWOOD, 3000, 20, 0.1, {}),
    ("hardwood", HARDWOOD.but(step=0.01, limit=0.2), 3000, 50, 0.1, {}),
    ("vessels", WITH_VESSELS, 3000, 50, 0.05, {"third_group": "vessels"}),
    ("microscope", MICROSCOPE, 30, 80, 0.05, BY_MICROSCOPE),
    ("microscope", MICROSCOPE, 30, 80, 0.2, BY_MICROSCOPE),
    ("microscope", MICROSCOPE, 15, 20, 0.1, BY_MICROSCOPE),
]


def one_trial(stand, cells, count, unlike, settings, seed):
    cores, truth = trial_cores(count, cells, seed, stand, unlike)
    table = fl.fled_batch(cores, together=True, **settings)
    alone = fl.fled_batch(dict(list(cores.items())[: count // 4]), **settings)
    return table.assign(truth=truth, alone=alone["fiber_mean"])


def main(cores=1200, only=""):
    print(
        "| wood | cells | cores | unlike | bias | error | ratio | slope | coverage | ok | alone |"
    )
    for name, stand, cells, count, unlike, settings in ROWS:
        label = f"{name} | {cells:,} | {count} | {unlike:.0%}"
        if only not in label:
            continue
        trial = delayed(one_trial)
        runs = (trial(stand, cells, count, unlike, settings, s) for s in range(cores // count))
        rows = pd.concat(Parallel(-1)(runs)).dropna(subset="fiber_mean")
        error, both = rows["fiber_mean"] / rows["truth"] - 1, rows["alone"].notna()
        alone = rows["alone"] / rows["truth"] - 1
        ratio = np.sqrt((error[both] ** 2).mean() / (alone**2).mean())
        covers = rows["truth"].between(rows["fiber_mean_lower"], rows["fiber_mean_upper"])
        slope = np.polyfit(rows["truth"], rows["fiber_mean"], 1)[0]
        doubts = Counter(rows.loc[rows["status"] != "ok", "notes"].str[:25]).most_common(2)
        print(
            f"| {label} | {error.mean():+.1%} | {np.sqrt((error**2).mean()):.2%} | {ratio:.2f} | "
            f"{slope:.2f} | {covers.mean():.1%} | {(rows['status'] == 'ok').mean():.1%} | "
            f"{rows['notes'].str.contains('fitted alone').mean():.1%} | {doubts}",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:])
