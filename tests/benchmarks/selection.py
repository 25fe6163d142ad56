"""Simulated progeny trials, whose truth is known.

python -m tests.benchmarks.selection designs|hold|speed|model|gains|largest [COUNT] [WORD]

`designs` gives no options, as on the page and the command line; WORD picks some of its rows.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import fiberld_core as fl
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.genetics.analysis import estimate_values
from fiberld_core.study.genetic_model import genetic_model
from fiberld_core.study.selecting import choosing, selection_of
from tests import progeny
from tests.benchmarks.timing import run_measured, seconds
from tests.progeny import LAYOUT, as_study, progeny_trial
from tests.stand import SOFTWOOD

TOP = 20
USUAL = SOFTWOOD.but(step=0.01, limit=0.2)


def true_gain(table, chosen):
    return table.loc[table["sample"].isin(chosen), "genes"].mean() - table["genes"].mean()


def _half_sibs(change=None, families=60, **options):
    def simulate(seed):
        table = progeny_trial(families, 5, 0.4, seed=seed)
        return change(table, np.random.default_rng(seed), **options) if change else table

    return simulate


def _with_idle_columns(table, rng):
    count = len(table)
    return table.assign(
        x=rng.integers(0, 40, count),
        crew=rng.choice(list("ABCD"), count),
        box=pd.factorize(table["family"])[0] // 6,
        height=rng.normal(12, 2, count),
    )


def _heavy_tails(table, rng):
    """Rounded values, whose noise has tails that the model does not expect."""
    noise = 0.05 * rng.standard_t(5, len(table)) * 0.6**0.5
    return table.assign(fiber_mean=(table["length"] + noise).round(2), fiber_mean_se=0.05)


def _without(simulate, *columns):
    return lambda seed: simulate(seed).drop(columns=list(columns))


def _plots(seed):
    return progeny.plot_trial(seed=seed)


def _crosses(seed):
    return progeny.crossed_trial(seed=seed)


def _single_pairs(seed):
    table = progeny.crossed_trial(120, cross_share=0, seed=seed)
    mother, father = (table[parent].str[1:].astype(int) for parent in ("mother", "father"))
    table = table[(mother % 2 == 1) & (father == mother + 1)]
    return table.drop(columns=["mother", "father"]).rename(columns={"cross": "family"})


_SEGMENTS = _half_sibs(progeny.with_segments, families=40)
# Each: how to simulate it, its heritability, and the words with which a caution names its flaw.
DESIGNS = {
    "half-sibs": (_half_sibs(), 0.4, None),
    "30 families": (_half_sibs(families=30), 0.4, None),
    "idle columns": (_half_sibs(_with_idle_columns), 0.4, None),
    "heavy tails": (_half_sibs(_heavy_tails), 0.4, None),
    "provenances": (_half_sibs(progeny.with_provenances), 0.4, None),
    "batches": (_half_sibs(progeny.with_batches), 0.4, None),
    "rings 3 to 20": (_half_sibs(progeny.with_rings), 0.4, None),
    "noisy site": (_half_sibs(progeny.with_noisy_site), 0.016 / 0.085, None),
    "family plots": (_plots, 0.4, None),
    "crosses": (_crosses, 0.4, None),
    "segments": (_SEGMENTS, 0.4, None),
    "unnamed provenances": (_half_sibs(progeny.with_provenances, heading="grp"), 0.4, "grp"),
    "unnamed batches": (_half_sibs(progeny.with_batches, heading="day"), 0.4, "day"),
    "unnamed rings": (_half_sibs(progeny.with_rings, heading="rn"), 0.4, "rn"),
    "unnamed plots": (_without(_plots, "plot"), 0.4, "plot"),
    "unnamed segments": (_without(_SEGMENTS, "id"), 0.4, "segments"),
    "unnamed full sibs": (_single_pairs, 0.4, "crosses"),
}


def one_design(name, seed):
    simulate, heritability, flaw = DESIGNS[name]
    table = simulate(seed)
    selection = selection_of(as_study(table, top=TOP))
    values, share = selection.values, selection.values.heritability
    cautions = " ".join(note.message for note in values.notes if note.level != "info")
    genes = table.groupby(values.model.tree[-1] if "id" in table else "sample")["genes"].first()
    gain = genes.reindex(selection.chosen["tree"]).mean() - genes.mean()
    covers, is_named = share.lower <= heritability <= share.upper, bool(flaw and flaw in cautions)
    gains = np.nan_to_num([selection.gain, gain])
    return share.estimate, covers, values.status == "ok", is_named, *gains


def designs(replicates=200, word=""):
    print(
        "| design | heritability | estimate | coverage | ok | cause named | predicted gain | true |"
    )
    for name, (_, heritability, flaw) in DESIGNS.items():
        if word not in name:
            continue
        runs = np.array([one_design(name, seed) for seed in range(replicates)], dtype=float)
        share, covers, ok, named, predicted, true = runs.mean(axis=0)
        error = runs[:, 0].std(ddof=1) / replicates**0.5
        print(
            f"| {name} | {heritability:.2f} | {share:.2f} ± {error:.2f} | {covers:.0%} | {ok:.0%} "
            f"| {f'{named:.0%}' if flaw else ''} | {predicted:.3f} | {true:.3f} |",
            flush=True,
        )


def hold(replicates=100):
    """Fiber length and diameter, at a genetic correlation of -0.4."""
    print("| list | fiber length: predicted | true | diameter (%): predicted | true |")
    runs = []
    for seed in range(replicates):
        table = _half_sibs(progeny.with_diameter)(seed)
        study, truth = as_study(table, top=TOP), table.set_index("sample")[["genes", "growth"]]
        for held in ((), ("diameter",)):
            selection = selection_of(choosing(study, hold=held))
            genes, growth = truth.loc[selection.chosen["tree"]].mean() - truth.mean()
            runs.append((selection.gain, genes, 5 * selection.change_in("diameter"), 5 * growth))
    for name, row in (("free", runs[::2]), ("diameter held", runs[1::2])):
        print("| {} | {:.3f} | {:.3f} | {:.1f} | {:.1f} |".format(name, *np.nanmean(row, axis=0)))


def speed(trees=5618):
    """CPU seconds for a large trial with provenances, rings, a noisy site and six idle columns."""
    rng = np.random.default_rng(0)
    table = progeny_trial(524, 6, 0.4).sample(trees, random_state=0).sort_index()
    for change in (progeny.with_diameter, progeny.with_provenances, progeny.with_rings):
        table = change(table, rng)
    table = _with_idle_columns(progeny.with_noisy_site(table, rng), rng).drop(columns="height")
    table = progeny.with_batches(table, rng, "day").assign(y=rng.integers(0, 60, trees))
    study = as_study(table.assign(shelf=rng.integers(0, 9, trees)))

    def timed(what, run):
        start = time.process_time()
        run()
        print(f"{what}: {time.process_time() - start:.1f} s", flush=True)

    model = genetic_model(study)
    timed("the model and its interval", lambda: estimate_values(study.table(), model, {}))
    timed("all, with the test of six columns and diameter", lambda: selection_of(study))
    timed("another list", lambda: selection_of(choosing(study, top=50, per_family=2)).trade_off)
    timed("diameter held", lambda: selection_of(choosing(study, hold=["diameter"])).trade_off)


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
    for way, gain in zip(ways, found.T, strict=True):
        print(f"| {way} | {gain.mean():.3f} | {gain.std(ddof=1) / trials**0.5:.3f} |")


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
    benchmarks = {run.__name__: run for run in (designs, hold, speed, model, gains, largest)}
    benchmarks[sys.argv[1]](*map(int, sys.argv[2:3]), *sys.argv[3:])
