"""How well each mean ranks the trees of a simulated trial. python -m tests.benchmarks.ranking"""

import numpy as np
import pandas as pd

import fiberld_core as fl
from sample_data.make import simulated_trial

MEANS = ["together", "fiber_mean", "raw_mean", "raw_length_weighted_mean"]
TRIALS, FAMILIES, TREES = 5, 20, 10


def scores(cells, fines, seed):
    """For each mean: Spearman's correlation with the truth, and the share of the best tenth."""
    trees = list(simulated_trial(FAMILIES, TREES, cells, seed, fines))
    cores = {tree.name: tree.lengths for tree in trees}
    table = fl.fled_batch(cores, n_jobs=-1)
    table["together"] = fl.fled_batch(cores, n_jobs=-1, together=True)["fiber_mean"]
    truth = pd.Series([tree.truth["fiber_mean"] for tree in trees])
    best = truth.nlargest(len(trees) // 10).index
    return [
        (
            table[mean].corr(truth, "spearman"),
            table[mean].nlargest(len(best)).index.isin(best).mean(),
        )
        for mean in MEANS
    ]


if __name__ == "__main__":
    print("| cells | share of fines | together | alone | raw | length-weighted |")
    for cells in (3000, 20_000):
        for fines in ((0.35, 0.35), (0.2, 0.55), (0.1, 0.8)):
            found = np.mean([scores(cells, fines, seed) for seed in range(TRIALS)], axis=0)
            shown = " | ".join(f"{rank:.3f} ({100 * top:.0f} %)" for rank, top in found)
            print(f"| {cells:,} | {fines[0]:.2f} to {fines[1]:.2f} | {shown} |", flush=True)
