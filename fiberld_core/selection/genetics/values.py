"""A trial's variances, heritability and breeding values, as a plain record."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fiberld_core.arrays import Array
from fiberld_core.notes import Note, status_of
from fiberld_core.results.estimates import Estimate
from fiberld_core.selection.genetics.design import design_of
from fiberld_core.selection.genetics.equations import Equations
from fiberld_core.selection.genetics.records import records_of
from fiberld_core.selection.genetics.reml import fit_reml
from fiberld_core.selection.genetics.verdict import judge
from fiberld_core.selection.roles import Roles

_SHOWN = ("family", "clone", "site", "block")


@dataclass(frozen=True, eq=False, repr=False)
class BreedingValues:
    """Values are deviations from the base population, in the trait's unit; the best come first."""

    roles: Roles
    variances: Mapping[str, Estimate]
    heritability: Estimate
    trees: pd.DataFrame
    parents: pd.DataFrame
    notes: tuple[Note, ...]
    mean: float
    measuring: float  # the mean squared standard error
    covariates: tuple[str, ...]  # those of the fixed columns that are no factors

    @property
    def status(self) -> str:
        return status_of(self.notes)

    def __repr__(self) -> str:
        share = self.heritability
        return (
            f"<Breeding values of {len(self.trees):,} trees: heritability {share.estimate:.2f} "
            f"({share.lower:.2f} to {share.upper:.2f}), {self.status}>"
        )


def _ranked(names: list[str], values: Array, reliability: Array, **more: object) -> pd.DataFrame:
    accuracy = np.sqrt(np.clip(reliability, 0, 1))
    table = pd.DataFrame(
        {"tree": names, "breeding_value": values, "accuracy": accuracy, "rank": 0, **more}
    )
    table = table.sort_values("breeding_value", ascending=False, kind="stable", ignore_index=True)
    return table.assign(
        rank=table["breeding_value"].rank(method="min", ascending=False).astype(int)
    )


def estimate_values(table: pd.DataFrame, roles: Roles) -> BreedingValues:
    records = records_of(table, roles)
    design = design_of(records, roles)
    equations, kinship = Equations(design), design.kinship
    reml = fit_reml(equations)
    predicted, genetic = reml.solved.predictions(), float(reml.solved.variances[0])

    def reliability(errors: Array, variances: Array) -> Array:
        return 1 - errors / (genetic * variances) if genetic else np.zeros(len(errors))

    cores = np.bincount(design.tree)
    trees = _ranked(
        list(design.trees.index),
        predicted["trees"] * equations.unit,
        reliability(predicted["tree_errors"], kinship.tree_variances),
        **{role: list(design.trees[role]) for role in _SHOWN if role in design.trees},
        measured=np.bincount(design.tree, design.values) / cores,
        cores=cores,
    )
    scale, chosen = kinship.parent_scale, kinship.parents
    parents = _ranked(
        kinship.parent_names,
        scale * predicted["nodes"][chosen] * equations.unit,
        scale**2 * reliability(predicted["node_errors"], kinship.node_variances)[chosen],
    )
    return BreedingValues(
        roles,
        reml.variances,
        reml.heritability,
        trees,
        parents,
        tuple(judge(records, design, reml, predicted, roles)),
        float(trees["measured"].mean()),
        float(np.mean(design.errors**2)),
        tuple(name for name in roles.fixed if name not in design.fixed_factors),
    )
