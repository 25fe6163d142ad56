"""Compare with no options given, on simulated experiments whose truth is known, and its speed.

    python -m tests.benchmarks.comparison [TRIALS [DESIGN ...]]
    python -m tests.benchmarks.comparison speed

No treatment has any effect. With 1,000 trials, a rate of 5 % has a standard error of 0.7 %.
"""

import sys
import time

import numpy as np
import pandas as pd

from fiberld_core.comparison.analysis import compare_table
from fiberld_core.comparison.choices import ComparisonChoices
from fiberld_core.study.columns import propose_columns
from fiberld_core.study.comparison_layout import proposed_layout
from tests import experiments


def compared(table):
    return compare_table(table, proposed_layout(table, propose_columns(table), ComparisonChoices()))


def true_mean(design, table):
    if design is experiments.unequal_rings:
        return experiments.MEAN + experiments.ring_curve(table["ring"]).mean()
    if design is experiments.ring_series:
        curve = pd.Series(experiments.ring_curve(table["ring"]))
        return experiments.MEAN + curve.mean() - curve.drop_duplicates().mean()
    return experiments.MEAN


def outcome(design, seed):
    table = design(np.random.default_rng(seed))
    result, truth = compared(table), true_mean(design, table)
    rates = {"ok": result.status == "ok"}
    for term, p in zip(result.tests["term"], result.tests["p"], strict=True):
        if term.startswith(result.layout.by):
            rates[f"false difference: {term}"] = p < 0.05
    for factor in result.layout.by:
        means, pairs = (
            rows[rows["factor"] == factor] for rows in (result.means, result.differences)
        )
        rates[f"means cover: {factor}"] = (
            (means["lower"] < truth) & (truth < means["upper"])
        ).mean()
        rates[f"all differences cover: {factor}"] = (pairs["lower"] * pairs["upper"] < 0).all()
    if design is experiments.ring_series:
        curves = result.group_curves
        true_curve = experiments.ring_curve(curves["ring"]) + experiments.MEAN
        true_curve -= experiments.ring_curve(table["ring"].unique()).mean()
        rates["curves cover"] = (
            (curves["lower"] < true_curve) & (true_curve < curves["upper"])
        ).mean()
    return rates


def accuracy(trials, names):
    for design in experiments.DESIGNS:
        if design.__name__ in names or not names:
            rates = pd.DataFrame([outcome(design, seed) for seed in range(trials)]).mean()
            print(
                design.__name__,
                *(f"{name} {100 * rate:.1f} %" for name, rate in rates.items()),
                sep=" | ",
                flush=True,
            )


def families(rng):
    table = experiments.grid(site=("North", "South"), block=14, family=218)
    values = experiments.chance(rng, table, ["family"], 0.07) + rng.normal(0, 0.14, len(table))
    return experiments.measured(
        rng, table, values + experiments.chance(rng, table, ["site", "block"], 0.05)
    )


def speed():
    rng = np.random.default_rng(0)
    tables = {
        "plots in blocks, two cores a tree": experiments.blocked(rng, blocks=25, trees=75, cores=2),
        "218 families on two sites": families(rng),
        "four rings a tree": experiments.ring_series(
            rng, blocks=25, trees=75, rings=(3, 8, 15, 25)
        ),
    }
    compared(experiments.blocked(rng))
    for name, table in tables.items():
        wall, processor = time.perf_counter(), time.process_time()
        result = compared(table)
        print(
            f"{name}: {result.model.counts['trees']:,} trees, {len(table):,} cores, "
            f"{result.status}, "
            f"{time.perf_counter() - wall:.2f} s ({time.process_time() - processor:.2f} s of CPU)"
        )


if __name__ == "__main__":
    if sys.argv[1:] == ["speed"]:
        speed()
    else:
        accuracy(int(sys.argv[1]) if sys.argv[1:] else 1000, sys.argv[2:])
