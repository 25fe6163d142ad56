"""Simulated experiments whose truth is known, written without any of the product's code.

Each design is a function of a random generator and of the second treatment's true effect, in mm.
Standard deviations are like those of spruce trials: block 0.05, plot 0.07, tree 0.14, core 0.07.
"""

from itertools import product

import numpy as np
import pandas as pd

THINNINGS = ("control", "heavy", "light")
MEAN = 3.0


def grid(**levels):
    """Every combination; a number n stands for 1 to n, so that all units are numbered afresh."""
    values = [range(1, n + 1) if isinstance(n, int) else n for n in levels.values()]
    return pd.DataFrame(product(*values), columns=list(levels))


def chance(rng, table, columns, sd):
    """A normal deviate for each group of rows that agree in these columns."""
    groups = table.groupby(columns, sort=False).ngroup().to_numpy()
    return rng.normal(0, sd, groups.max() + 1)[groups]


def ring_curve(rings):
    """Juvenile wood rising to a plateau. It is no spline, so the model does not hold exactly."""
    return -1.6 * np.exp(-np.asarray(rings, dtype=float) / 7)


def measured(rng, table, values, lost=0.08):
    """Adds each core's own deviation and its fit's error, and loses some cores."""
    errors = rng.uniform(0.03, 0.08, len(table))
    values = MEAN + values + rng.normal(0, 0.07, len(table)) + rng.normal(0, errors)
    table = table.assign(fiber_mean=values.round(4), fiber_mean_se=errors.round(4))
    table.insert(0, "sample", [f"C{row}" for row in range(len(table))])
    return table[rng.random(len(table)) >= lost].reset_index(drop=True)


def single_trees(rng, effect=0.0, trees=12):
    table = grid(treatment=THINNINGS, tree=trees)
    values = chance(rng, table, ["treatment", "tree"], 0.14)
    table["tree"] = np.arange(len(table))
    return measured(rng, table, values + effect * (table["treatment"] == "heavy"))


def plots_without_blocks(rng, effect=0.0):
    table = grid(treatment=THINNINGS, plot=4, tree=6)
    values = chance(rng, table, ["treatment", "plot"], 0.07) + rng.normal(0, 0.14, len(table))
    table["plot"] = table["treatment"] + table["plot"].astype(str)
    return measured(rng, table, values + effect * (table["treatment"] == "heavy"))


def blocked(rng, effect=0.0, blocks=4, trees=5, cores=3, plot_sd=0.07):
    table = grid(block=blocks, treatment=THINNINGS, tree=trees, core=cores)
    values = chance(rng, table, ["block"], 0.05)
    values += chance(rng, table, ["block", "treatment"], plot_sd)
    values += chance(rng, table, ["block", "treatment", "tree"], 0.14)
    table["plot"] = table["treatment"].map({name: at for at, name in enumerate(THINNINGS, 1)})
    values += effect * (table["treatment"] == "heavy")
    return measured(rng, table.drop(columns="core"), values)


def blocks_without_plot_column(rng, effect=0.0):
    return blocked(rng, effect, blocks=5, cores=1).drop(columns="plot")


def plots_that_do_not_differ(rng, effect=0.0):
    return blocked(rng, effect, cores=1, plot_sd=0.0)


def split_plots(rng, effect=0.0):
    table = grid(block=5, fertiliser=("none", "NPK"), spacing=(2, 3, 4), tree=4, core=2)
    nesting = {"block": 0.05, "fertiliser": 0.07, "spacing": 0.05, "tree": 0.14}
    values = sum(
        chance(rng, table, list(nesting)[:depth], sd)
        for depth, sd in enumerate(nesting.values(), 1)
    )
    table["plot"], table["subplot"] = 1 + (table["fertiliser"] == "NPK"), table["spacing"] - 1
    values += effect * (table["fertiliser"] == "NPK")
    return measured(rng, table.drop(columns="core"), values)


def several_sites(rng, effect=0.0):
    table = grid(site=("North", "South", "West"), block=3, treatment=THINNINGS, tree=4)
    values = chance(rng, table, ["site", "block"], 0.05) + rng.normal(0, 0.14, len(table))
    values += chance(rng, table, ["site", "block", "treatment"], 0.07)
    values += table["site"].map({"North": -0.2, "South": 0.2, "West": 0.0})
    return measured(rng, table, values + effect * (table["treatment"] == "heavy"))


def ring_series(rng, effect=0.0, blocks=4, trees=4, rings=(3, 6, 10, 16, 25)):
    """Plots and trees differ in how steeply they rise, too."""
    table = grid(block=blocks, treatment=THINNINGS, tree=trees, ring=rings)
    along = np.log(table["ring"]) - np.log(rings).mean()
    plot, tree = ["block", "treatment"], ["block", "treatment", "tree"]
    values = chance(rng, table, ["block"], 0.05) + ring_curve(table["ring"])
    values += chance(rng, table, plot, 0.07) + along * chance(rng, table, plot, 0.04)
    values += chance(rng, table, tree, 0.14) + along * chance(rng, table, tree, 0.07)
    values += effect * (table["treatment"] == "heavy") - ring_curve(rings).mean()
    return measured(rng, table, values)


def unequal_rings(rng, effect=0.0):
    """One core a tree, and the thinned trees were sampled in younger wood."""
    table = grid(block=5, treatment=THINNINGS, tree=6)
    is_heavy = table["treatment"] == "heavy"
    table["ring"] = rng.integers(6, 20, len(table)) - 3 * is_heavy
    values = chance(rng, table, ["block"], 0.05) + chance(rng, table, ["block", "treatment"], 0.07)
    values += rng.normal(0, 0.14, len(table)) + ring_curve(table["ring"])
    return measured(rng, table, values + effect * is_heavy)


def provenances(rng, effect=0.0):
    """Families, numbered afresh in each provenance, are the replicates of the provenances."""
    table = grid(provenance=("A", "B", "C", "D"), family=6, tree=6)
    values = chance(rng, table, ["provenance", "family"], 0.08) + rng.normal(0, 0.14, len(table))
    return measured(rng, table, values + effect * (table["provenance"] == "B"))


DESIGNS = (
    single_trees,
    plots_without_blocks,
    blocked,
    blocks_without_plot_column,
    plots_that_do_not_differ,
    split_plots,
    several_sites,
    ring_series,
    unequal_rings,
    provenances,
)
