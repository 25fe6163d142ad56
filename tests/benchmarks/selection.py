"""Simulated progeny trials. python -m tests.benchmarks.selection model|gains|largest [COUNT]"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import fiberld_core as fl
from fiberld_core.selection.choice import Selection
from tests.benchmarks.timing import run_measured, seconds
from tests.progeny import LAYOUT, progeny_trial
from tests.stand import SOFTWOOD

TOP = 20
USUAL = SOFTWOOD.but(step=0.01, limit=0.2)


def true_gain(table, chosen):
    return table.loc[table["sample"].isin(chosen), "genes"].mean() - table["genes"].mean()


def one_model(families, heritability, error, seed):
    table = progeny_trial(families, 5, heritability, error, seed)
    values = fl.breeding_values(table, **LAYOUT)
    share, selection = values.heritability, Selection(table, values, TOP)
    gains = (selection.gain, true_gain(table, selection.chosen["tree"]))
    covers = share.lower <= heritability <= share.upper
    return share.estimate, covers, values.status == "ok", *np.nan_to_num(gains)


def model(replicates=400):
    print("| families | error | heritability | estimate | coverage | ok | predicted gain | true |")
    for row in ((30, 0.4, 0.04), (100, 0.2, 0.04), (100, 0.5, 0.04), (100, 0.5, 0.15)):
        runs = Parallel(-1)(delayed(one_model)(*row, seed) for seed in range(replicates))
        share, covers, ok, predicted, true = np.mean(runs, axis=0)
        print(
            f"| {row[0]} | {row[2]} | {row[1]} | {share:.2f} | {covers:.1%} | {ok:.1%} | "
            f"{predicted:.3f} | {true:.3f} |",
            flush=True,
        )


def core_of(length, cells, seed):
    """The odds of the fines differ between cores by 40 %, and the shapes by 5 %."""
    spread, fine, odds = np.exp(np.random.default_rng(seed).normal(0, [0.05, 0.05, 0.4]))
    fibers, fines = ((USUAL.fibers[0][0], length),), np.multiply(USUAL.fines, (odds, fine))
    return USUAL.but(fibers=fibers, fines=tuple(fines), spread=spread).lengths(cells, seed)


def one_gain(seed):
    truth = progeny_trial(30, 5, 0.4, seed=seed)
    cores = {
        tree.sample: core_of(tree.length, 3000, 1000 * seed + tree.Index)
        for tree in truth.itertuples()
    }
    table = fl.fled_batch(cores, together=True).join(truth[[*LAYOUT, "genes"]])
    lists = [fl.breeding_values(table, **LAYOUT).trees["tree"][:TOP]]
    means = ("fiber_mean", "raw_length_weighted_mean", "raw_mean")
    lists += [table.nlargest(TOP, mean)["sample"] for mean in means]
    return [true_gain(table, chosen) for chosen in lists]


def gains(trials=16):
    found = np.array(Parallel(-1)(delayed(one_gain)(seed) for seed in range(trials)))
    ways = ("breeding value", "corrected mean", "length-weighted mean", "raw mean")
    for way, own in zip(ways, found.T, strict=True):
        print(f"| {way} | {own.mean():.3f} | {own.std(ddof=1) / trials**0.5:.3f} |")


def write_core(folder, name, length, seed):
    steps = np.rint(100 * core_of(length, 20_000, seed)).astype(int)
    lines = np.array([f"{step / 100:.2f}" for step in range(steps.max() + 1)])[steps]
    (folder / f"{name}.csv").write_text("\n".join(["length_mm", *lines]))


def largest(trees=5618):
    truth = progeny_trial(524, 6, 0.4).sample(trees, random_state=0)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (cores := folder / "cores").mkdir()
        Parallel(-1)(
            delayed(write_core)(cores, tree.sample, tree.length, tree.Index)
            for tree in truth.itertuples()
        )
        truth[["sample", *LAYOUT]].to_csv(traits := folder / "traits.csv", index=False)
        results = folder / "results.csv"
        for line in (
            ["batch", cores, "--traits", traits, "--together", "--jobs", 2, "-o", results],
            ["select", results, "--top", 50, "-o", folder / "selected.xlsx"],
        ):
            took, peak, _ = run_measured([sys.executable, "-m", "fiberld_core", *line], every=0.5)
            print(f"{line[0]}: {took:.0f} s, {peak:.0f} MB with workers", flush=True)
        table = pd.read_csv(results)
    print(table["status"].value_counts().to_dict(), values := fl.breeding_values(table, **LAYOUT))
    print(f"the genetic model: {seconds(lambda: fl.breeding_values(table, **LAYOUT), 3):.1f} s")
    print(f"another list: {seconds(lambda: Selection(table, values, 80, 2).trade_off, 3):.2f} s")


if __name__ == "__main__":
    {"model": model, "gains": gains, "largest": largest}[sys.argv[1]](*map(int, sys.argv[2:]))
