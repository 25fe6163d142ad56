"""Bias and coverage of the default interval.

python -m tests.benchmarks.coverage [REPLICATES [WORDS]]
"""

import sys

import pandas as pd
from joblib import Parallel, delayed

import fiberld_core as fl
from tests.woods import WOODS

ROUNDED = {"resolution": 0.05, "min_length": 0.2}
# wood, cells, radius, fitted model, instrument
SCENARIOS = [
    ("spruce", 3000, 2.5, "ggamma", {}),
    ("spruce", 3000, 6, "ggamma", {}),
    ("hardwood", 3000, 2.5, "ggamma", {}),
    ("lognormal", 3000, 2.5, "ggamma", {}),
    ("lognormal", 3000, 2.5, "lognorm", {}),
    ("long fibers", 3000, 2.5, "ggamma", {}),
    ("spruce", 3000, 2.5, "ggamma", ROUNDED),
    ("microscopy", 300, 2.5, "ggamma", {}),
    ("microscopy, lognormal", 300, 2.5, "ggamma", {}),
    ("microscopy, lognormal", 300, 2.5, "lognorm", {}),
    ("microscopy", 100, 2.5, "ggamma", {}),
    ("microscopy", 30, 2.5, "ggamma", {}),
    ("spruce", 1000, 2.5, "ggamma", {}),
    ("spruce", 300, 2.5, "ggamma", {}),
]


def replicate(name, n, r, model, instrument, seed):
    wood = WOODS[name]
    fit = fl.fled(wood.simulate(n, r, seed, **instrument), wood.data_type, r, model)
    mean, truth = fit.tree["fiber_mean"], wood.truth(r)["fiber_mean"]
    return {
        "error": mean.estimate - truth,
        "covers": mean.lower is not None and mean.lower <= truth <= mean.upper,
        "ok": fit.status == "ok",
        "rejected": bool(fit.goodness and fit.goodness.p_value < 0.05),
    }


def main(replicates=1000, only=""):
    print("| wood | cells | core | model | bias, mm | SD, mm | coverage | ok | fit test at 5 % |")
    print("|---" * 9 + "|")
    for scenario in SCENARIOS:
        name, n, r, model, instrument = scenario
        label = name + (", rounded to 0.05 mm, from 0.2 mm" if instrument else "")
        if only not in label:
            continue
        runs = (delayed(replicate)(*scenario, seed) for seed in range(replicates))
        rows = pd.DataFrame(Parallel(-1)(runs))
        print(
            f"| {label} | {n:,} | {2 * r:g} mm | {model} | {rows['error'].mean():+.3f} | "
            f"{rows['error'].std():.3f} | {rows['covers'].mean():.1%} | {rows['ok'].mean():.1%} | "
            f"{rows['rejected'].mean():.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:])
