"""Whole fits with their summary, and reading. python -m tests.benchmarks.speed

The baseline is one evaluation of the likelihood by adaptive quadrature for each cell, which is
how fiberLD for R works. A fit needs that, and as much again for each derivative, at every step.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import fiberld_core as fl
from tests import literal
from tests.benchmarks.timing import run_measured, seconds
from tests.conftest import SHARED
from tests.stand import ANALYSER_CORES, ANALYSER_WOODS, WITH_VESSELS
from tests.woods import WOODS, estimates

MILLION = """
import sys, time, numpy
from fiberld_core import fled
lengths = numpy.load(sys.argv[1])
started = time.perf_counter()
fled(lengths).summary()
print(time.perf_counter() - started)
"""


def reference_lengths(file, wood, n, r):
    path = SHARED / "reference" / file
    if path.exists():
        return file, np.loadtxt(path, skiprows=1)
    return f"simulated in place of {file}", WOODS[wood].simulate(n, r)


def summarised(lengths, **options):
    return fl.fled(lengths, **options).summary()


def time_fits():
    ofa = reference_lengths("cell_length.csv", "spruce", 3000, 6)
    microscopy = reference_lengths("microscopy.csv", "microscopy", 300, 2.5)
    print("| work | whole fit | one literal likelihood | the two differ by |")
    for (name, lengths), options in (
        (ofa, {"r": 6, "model": "lognorm"}),
        (ofa, {"r": 6}),
        (microscopy, {"r": 2.5, "data_type": "microscopy"}),
    ):
        fit = fl.fled(lengths, **options)
        slow = partial(
            literal.loglik, lengths.tolist(), list(estimates(fit).values()), options["r"]
        )
        took = seconds(partial(summarised, lengths, **options), 21)
        gap = abs(slow() - fit.loglik)
        print(
            f"| {name}, {fit.settings.model} | {took:.3f} s | {seconds(slow):.3f} s | {gap:.0e} |"
        )


def time_recorded():
    print("| wood | cells | step | median | slowest |")
    for name, n, step in ANALYSER_CORES:
        stand = ANALYSER_WOODS[name].but(step=step, limit=0.2)
        times = [seconds(partial(summarised, stand.lengths(n, seed))) for seed in range(25)]
        print(f"| {name} | {n:,} | {step} | {np.median(times):.3f} s | {max(times):.2f} s |")
    weighing = [seconds(partial(summarised, WITH_VESSELS.lengths(20_000, s))) for s in range(9)]
    print(f"vessels, untold, so that alternatives are tried: {np.median(weighing):.2f} s")


def time_sem():
    for r in (2.5, 6):
        times, gaps = [], []
        for seed in range(5):
            fit = partial(fl.fled, WOODS["lognormal"].simulate(3000, r, seed), r=r, model="lognorm")
            ml, sem = fit(), fit(method="SEM")
            times.append(seconds(partial(fit, method="SEM")))
            gaps += [abs(sem.params[k].estimate - v.estimate) / v.se for k, v in ml.params.items()]
        print(f"SEM, r = {r}: {np.median(times):.2f} s; at most {max(gaps):.3f} SE from ML")


def time_large(folder):
    lengths = WOODS["spruce"].simulate(5_000_000)
    np.save(folder / "million.npy", lengths[:1_000_000])
    runs = [run_measured([sys.executable, "-c", MILLION, folder / "million.npy"]) for _ in range(5)]
    times, peak = [float(run[2]) for run in runs], max(run[1] for run in runs)
    print(f"1,000,000 cells: {np.median(times):.2f} s (slowest {max(times):.2f}), {peak:.0f} MB")
    for count in (1_000_000, 5_000_000):
        path = folder / "table.csv"
        rows = (f"{row};{x:.4f};31.5\n" for row, x in enumerate(lengths[:count], 1))
        path.write_text("No;Length;Width\n" + "".join(rows).replace(".", ","))
        script = "import sys, fiberld_core; fiberld_core.read_lengths(sys.argv[1])"
        peak = run_measured([sys.executable, "-c", script, path])[1]
        took = seconds(partial(fl.read_lengths, path), 3)
        print(
            f"reading {count:,} rows of three columns, decimal commas: {took:.2f} s, {peak:.0f} MB"
        )


if __name__ == "__main__":
    time_fits()
    time_recorded()
    time_sem()
    with tempfile.TemporaryDirectory() as scratch:
        time_large(Path(scratch))
