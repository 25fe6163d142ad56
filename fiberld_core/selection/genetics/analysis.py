"""From a table and a model to breeding values: fit, predict, test what is left out, and judge."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fiberld_core.mixed_model.model import RESIDUAL, WITHIN_TREE
from fiberld_core.results.estimates import Estimate
from fiberld_core.selection.genetics.design import Design, design_of, family_names
from fiberld_core.selection.genetics.fitting import GeneticFit, fit_design
from fiberld_core.selection.genetics.heritability import heritability_of, heritability_with_interval
from fiberld_core.selection.genetics.omissions import Guess, find_omissions
from fiberld_core.selection.genetics.predictions import predict
from fiberld_core.selection.genetics.specification import GeneticModel
from fiberld_core.selection.genetics.values import BreedingValues
from fiberld_core.selection.genetics.verdict import judge, layout_fails

_SHOWN_FACTS = ["family", "mother", "father", "clone", "provenance", "site", "block"]


def _ranked(predicted: pd.DataFrame, design: Design, facts: pd.DataFrame) -> pd.DataFrame:
    """The public table: the best first, with the names as a column."""
    table = predicted.loc[facts.index, ["breeding_value", "accuracy"]].assign(rank=0).join(facts)
    if design.model.provenance:
        table["within_provenance"] = predicted.loc[facts.index, "within_provenance"]
    table = table.sort_values("breeding_value", ascending=False, kind="stable")
    table["rank"] = table["breeding_value"].rank(method="min", ascending=False).astype(int)
    return table.rename_axis("tree").reset_index()


def _measured_facts(design: Design) -> pd.DataFrame:
    mixed = design.mixed
    cores = np.bincount(mixed.tree)
    measured = np.bincount(mixed.tree, mixed.values) / cores
    return design.trees.filter(_SHOWN_FACTS).assign(measured=measured, cores=cores)


def _unmeasured_facts(design: Design) -> pd.DataFrame:
    """Those trees without a result that have a parent, an offspring or a clone to go by."""
    trees = design.records.trees
    has_relatives = design.kinship.shares.sum(axis=1) > 0
    trees = trees[has_relatives & ~trees.index.isin(design.trees.index)].sort_index()
    return trees.assign(family=family_names(trees)).filter(_SHOWN_FACTS)


def _variances(fit: GeneticFit) -> tuple[dict[str, Estimate], dict[str, Estimate]]:
    """The variances with one residual among them, and the sites' own residual variances."""
    mixed, estimates = fit.design.mixed, fit.reml.estimates
    if not mixed.group_names:
        return estimates, {}
    weights = fit.residual_weights
    se = math.sqrt(max(float(weights @ fit.reml.variance_covariance @ weights), 0.0))
    variances = {name: estimates[name] for name in mixed.term_names}
    variances[RESIDUAL] = Estimate(float(weights @ fit.reml.variances), se or None)
    if mixed.has_repeats:
        variances[WITHIN_TREE] = estimates[WITHIN_TREE]
    sites = zip(mixed.group_names, mixed.residual_names, strict=True)
    return variances, {site: estimates[name] for site, name in sites}


def estimate_values(
    table: pd.DataFrame, model: GeneticModel, unused: Mapping[str, Guess] | None = None
) -> BreedingValues:
    """Fits `model` to `table`, and tests the columns in `unused` and the terms that it lacks.

    None, for `unused`, skips those tests and the heritability's interval. That is for a second
    trait, of which only the breeding values are wanted.
    """
    fit = fit_design(design_of(table, model))
    design, predicted = fit.design, predict(fit)
    estimate = heritability_of(fit)
    heritability, omissions = Estimate(estimate, None, estimate, estimate), []
    if unused is not None:
        heritability = heritability_with_interval(fit)
        omissions = [] if layout_fails(design) else find_omissions(table, fit, unused)
    variances, site_residuals = _variances(fit)
    return BreedingValues(
        model=model,
        variances=variances,
        site_residuals=site_residuals,
        heritability=heritability,
        trees=_ranked(predicted.trees, design, _measured_facts(design)),
        unmeasured=_ranked(predicted.trees, design, _unmeasured_facts(design)),
        parents=_ranked(predicted.parents, design, predicted.parents[[]]),
        notes=tuple(judge(table, fit, heritability, predicted.deviations, omissions)),
        omissions=tuple(omissions),
        kinship=design.kinship,
        measuring=float(np.mean(design.mixed.errors**2)),
        covariates=tuple(name for name in model.fixed if name not in design.fixed_factors),
        term_columns=design.columns,
        between_trees=design.between_trees,
    )
