"""Simulated progeny trials with known genes, as tables of results."""

import numpy as np
import pandas as pd

from fiberld_core.selection.choices import SelectionChoices
from fiberld_core.study.record import Study
from fiberld_core.study.user_table import UserTable

LAYOUT = {"family": "family", "site": "site", "block": "block"}
_BLOCK, _BY_SITE, _TREES = 0.003, 0.002, 0.04  # variances, mm²


def progeny_trial(families=40, blocks=5, heritability=0.4, error=0.04, seed=0):
    """One half-sib of each family in each block of two sites; `genes` and `length` are true."""
    rng, additive = np.random.default_rng([seed, families, blocks]), heritability * _TREES
    family, site, block = np.indices((families, 2, blocks)).reshape(3, -1)

    def drawn(variance, *shape):
        return rng.normal(0, variance**0.5, shape or len(family))

    genes = drawn(additive, families)[family] / 2 + drawn(0.75 * additive)
    ground = 2.4 + 0.2 * site + drawn(_BLOCK, 2, blocks)[site, block]
    luck = drawn(_BY_SITE, families, 2)[family, site] + drawn(_TREES - additive - _BY_SITE)
    errors = error * rng.uniform(0.5, 1.5, len(family))
    return pd.DataFrame(
        {
            "sample": [f"T{number + 1}" for number in range(len(family))],
            "family": [f"F{number + 1}" for number in family],
            "site": np.array(["North", "South"])[site],
            "block": block + 1,
            "fiber_mean": ground + genes + luck + errors * drawn(1),
            "fiber_mean_se": errors,
            "genes": genes,
            "length": ground + genes + luck,
        }
    )


def _named(prefix, numbers):
    return [f"{prefix}{number + 1}" for number in numbers]


def with_provenances(table, rng, heading="provenance", count=6, sd=0.09):
    """Neighbouring families share a provenance, whose effect is genetic."""
    family = pd.factorize(table["family"])[0]
    group = family * count // (family.max() + 1)
    effects = rng.normal(0, sd, count)[group]
    changed = {name: table[name] + effects for name in ("fiber_mean", "genes", "length")}
    return table.assign(**changed, **{heading: _named("P", group)})


def with_batches(table, rng, heading="batch", count=12, sd=0.07):
    """The laboratory took the cores in the order of their families."""
    batch = np.arange(len(table)) * count // len(table)
    measured = table["fiber_mean"] + rng.normal(0, sd, count)[batch]
    return table.assign(fiber_mean=measured, **{heading: _named("B", batch)})


def with_rings(table, rng, heading="ring"):
    """Each core is from one of the rings 3 to 20, and fibers lengthen as Sanio's law says."""
    ring = rng.integers(3, 21, len(table))
    measured = table["fiber_mean"] - 1.2 * np.exp(-ring / 5)
    return table.assign(fiber_mean=measured, **{heading: ring})


def with_noisy_site(table, rng, sd=0.3):
    noise = rng.normal(0, sd, len(table)) * (table["site"] == "North")
    return table.assign(fiber_mean=table["fiber_mean"] + noise)


def with_segments(table, rng, rings=(3, 8, 15, 25)):
    """A row for each segment of each tree's core. `id` is the tree."""
    rows = table.loc[table.index.repeat(len(rings))].reset_index(drop=True)
    ring = np.tile(rings, len(table))
    noise = rng.normal(0, np.hypot(0.06, rows["fiber_mean_se"]))
    return rows.assign(
        id=rows["sample"],
        sample=[f"{tree}_R{number:02}" for tree, number in zip(rows["sample"], ring, strict=True)],
        ring=ring,
        fiber_mean=rows["length"] - 1.2 * np.exp(-ring / 5) + noise,
    )


def with_diameter(table, rng, heritability=0.4, correlation=-0.4):
    """A second trait, whose true genetic value is `growth`. `table` has this heritability."""
    family = pd.factorize(table["family" if "family" in table else "mother"])[0]
    apart = rng.normal(size=family.max() + 1)[family] / 2 + rng.normal(0, 0.75**0.5, len(table))
    shared = table["genes"] / (heritability * _TREES) ** 0.5
    growth = 2 * (correlation * shared + (1 - correlation**2) ** 0.5 * apart)
    return table.assign(growth=growth, diameter=20 + growth + rng.normal(0, 2.5, len(table)))


def plot_trial(families=60, heritability=0.4, plot_share=0.15, seed=0):
    """Family plots of four trees, numbered afresh in each of three blocks of one site."""
    rng, additive = np.random.default_rng([seed, families]), heritability * _TREES
    family, block, _ = np.indices((families, 3, 4)).reshape(3, -1)
    genes = rng.normal(0, additive**0.5, families)[family] / 2
    genes += rng.normal(0, (0.75 * additive) ** 0.5, len(family))
    ground = rng.normal(0, _BLOCK**0.5, 3)[block]
    ground += rng.normal(0, (plot_share * _TREES) ** 0.5, (families, 3))[family, block]
    luck = rng.normal(0, (_TREES * (1 - plot_share) - additive) ** 0.5, len(family))
    places = np.array([rng.permutation(families) for _ in range(3)])
    return pd.DataFrame(
        {
            "sample": _named("T", range(len(family))),
            "family": _named("F", family),
            "block": block + 1,
            "plot": places[block, family] + 1,
            "fiber_mean": 2.5 + ground + genes + luck + rng.normal(0, 0.04, len(family)),
            "fiber_mean_se": 0.04,
            "genes": genes,
        }
    )


def crossed_trial(parents=40, sibs=8, heritability=0.4, cross_share=0.1, seed=0):
    """Full sibs: each parent is crossed with the next two, in a circle."""
    rng, additive = np.random.default_rng([seed, parents]), heritability * _TREES
    mother, step, block = np.indices((parents, 2, sibs)).reshape(3, -1)
    father, values = (mother + step + 1) % parents, rng.normal(0, additive**0.5, parents)
    genes = (values[mother] + values[father]) / 2 + rng.normal(0, (additive / 2) ** 0.5, len(step))
    luck = rng.normal(0, (cross_share * _TREES) ** 0.5, (parents, 2))[mother, step]
    luck += rng.normal(0, (_TREES * (1 - cross_share) - additive) ** 0.5, len(step))
    ground = 2.5 + rng.normal(0, _BLOCK**0.5, sibs)[block]
    table = pd.DataFrame({"sample": _named("T", range(len(step)))})
    return table.assign(
        mother=_named("P", mother),
        father=_named("P", father),
        cross=lambda table: table["mother"] + "x" + table["father"],
        block=block + 1,
        fiber_mean=ground + genes + luck + rng.normal(0, 0.04, len(step)),
        fiber_mean_se=0.04,
        genes=genes,
    )


def as_study(table, **choices):
    """What the page or the command makes of this table, without its true values."""
    seen = table.drop(columns=["genes", "length", "growth"], errors="ignore")
    return Study.of_table(UserTable("trial", seen), selection_choices=SelectionChoices(**choices))
