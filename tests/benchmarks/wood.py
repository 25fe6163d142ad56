"""Wood and instruments that the model did not generate.

python -m tests.benchmarks.wood STUDY [REPLICATES [WORDS OF A ROW]]

STUDY is mishaps, instruments, pixels, long_fibers or breakage. Only the first three take words.
"""

import sys
import time
from collections import Counter
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import fiberld_core as fl
from tests.stand import ANALYSER_WOODS, INSTRUMENTS, MISHAPS, PIXELS, SOFTWOOD

COLUMNS = "error | SD | standard error | coverage | ok | alternative | time | doubts"


def one_core(stand, cells, options, seed):
    lengths, started = stand.lengths(cells, seed), time.perf_counter()
    try:
        fit = fl.fled(lengths, **options)
    except fl.DataError:
        return {"ok": False, "offered": False, "covers": False, "doubts": ["refused"]}
    mean, truth = fit.tree["fiber_mean"], stand.fiber_mean
    return {
        "error": mean.estimate / truth - 1,
        "se": (mean.se or np.nan) / truth,
        "covers": mean.lower is not None and mean.lower <= truth <= mean.upper,
        "ok": fit.status == "ok",
        "offered": bool(fit.alternatives),
        "seconds": time.perf_counter() - started,
        "doubts": [note.code for note in fit.notes if note.level != "info"],
    }


def cores(replicates, *scenario, first_seed=0):
    seeds = range(first_seed, first_seed + replicates)
    rows = pd.DataFrame(Parallel(-1)(delayed(one_core)(*scenario, s) for s in seeds))
    doubts = dict(Counter(rows["doubts"].sum()).most_common(3))
    return (
        f"{rows['error'].mean():+.2%} | {rows['error'].std():.2%} | {rows['se'].mean():.2%} | "
        f"{rows['covers'].mean():.1%} | {rows['ok'].mean():.1%} | "
        f"{rows['offered'].mean():.0%} | {rows['seconds'].median():.2f} s | {doubts}"
    )


def mishaps(replicates=1000, only=""):
    print(f"| what happened | told | cells | {COLUMNS} |")
    for name, (stand, entered, truth) in MISHAPS.items():
        runs = [(False, 20_000, entered), (True, 20_000, truth), (True, 3000, truth)]
        for told, cells, options in runs if only in name else []:
            found = cores(replicates if cells == 3000 else replicates // 20, stand, cells, options)
            print(f"| {name} | {told} | {cells:,} | {found} |", flush=True)


def instruments(replicates=200, only=""):
    print(f"| instrument | wood | cells | {COLUMNS} |")
    for number, (name, instrument) in enumerate(INSTRUMENTS.items(), 1):
        for wood, stand in ANALYSER_WOODS.items():
            for cells in (3000, 20_000) if only in f"{name} {wood}" else ():
                # Each instrument gets other cores, or one run of luck would show in every row.
                found = cores(
                    replicates, stand.but(**instrument), cells, {}, first_seed=100_000 * number
                )
                print(f"| {name} | {wood} | {cells:,} | {found} |", flush=True)


def one_rate(rate, trees, seed):
    stand = SOFTWOOD.but(breakage=rate)
    analyser, microscope = stand.but(step=0.01, limit=0.2), stand.but(microscope=True)
    seeds = range(trees * seed, trees * (seed + 1))
    found = fl.estimate_breakage(
        {tree: (analyser.lengths(5000, tree), microscope.lengths(200, tree)) for tree in seeds}
    )
    return found.estimate, found.se, found.lower <= rate <= found.upper


def pixels(replicates=16, only=""):
    print(f"| pixel | written to | limit | wood | {COLUMNS} |")
    for (pixel, step), limit, wood in product(PIXELS, (0, 0.2), ANALYSER_WOODS):
        if only not in f"{pixel} {wood}":
            continue
        stand = ANALYSER_WOODS[wood].but(pixel=pixel, step=step, limit=limit)
        found = cores(replicates, stand, 25_000, {})
        print(f"| {pixel} | {step} | {limit} | {wood} | {found} |", flush=True)


def long_fibers(replicates=400):
    print(f"| fibers | borer | cells | {COLUMNS} |")
    for diameter, cells in ((5, 3000), (5, 20_000), (12, 3000)):
        stand = SOFTWOOD.but(fibers=((0.65, 4.0),), diameter=diameter, step=0.01, limit=0.2)
        found = cores(replicates, stand, cells, {"r": diameter / 2})
        print(f"| 4 mm | {diameter} mm | {cells:,} | {found} |", flush=True)


def breakage(replicates=200):
    print("| true rate | trees | estimate | standard error | coverage |")
    for rate, trees in ((0, 5), (0.05, 1), (0.05, 5), (0.15, 5)):
        runs = (delayed(one_rate)(rate, trees, seed) for seed in range(replicates))
        estimate, se, covers = np.mean(Parallel(-1)(runs), axis=0)
        print(f"| {rate} | {trees} | {estimate:.3f} | {se:.3f} | {covers:.1%} |", flush=True)


if __name__ == "__main__":
    studies = (mishaps, instruments, pixels, long_fibers, breakage)
    study = {function.__name__: function for function in studies}[sys.argv[1]]
    study(*map(int, sys.argv[2:3]), *sys.argv[3:])
