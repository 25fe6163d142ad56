"""Best linear unbiased predictions of trees and parents, and how far each tree is from its own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from fiberld_core.arrays import Array
from fiberld_core.selection.genetics.design import PROVENANCE
from fiberld_core.selection.genetics.fitting import GeneticFit

_LEAST_VARIANCE = 1e-9  # a row that a fixed effect fits exactly has a residual of no variance


@dataclass(frozen=True, eq=False)
class Predictions:
    """Each table has breeding_value, within_provenance and accuracy, with names as its index."""

    trees: pd.DataFrame  # measured or not
    parents: pd.DataFrame
    # For each measured tree: its own residual, or a core's if that is larger, in its SDs.
    deviations: Array


def _provenance_shares(fit: GeneticFit) -> sparse.csr_array:
    """Trees by provenances: a 1 where a tree, measured or not, is of that provenance."""
    design = fit.design
    level = design.mixed.random[PROVENANCE]
    trees, cores = design.records.trees, design.records.cores
    by_name = {name: at for name, at in zip(cores["provenance"], level, strict=True) if name}
    of_tree = trees["provenance"].map(by_name).to_numpy(float, copy=True)
    of_tree[design.kinship.rows(cores["tree"])] = level
    known = np.flatnonzero(~np.isnan(of_tree))
    entries = (np.ones(len(known)), (known, of_tree[known].astype(int)))
    return sparse.csr_array(entries, shape=(len(trees), level.max() + 1))


def _provenances_of_parents(fit: GeneticFit, of_trees: sparse.csr_array) -> sparse.csr_array:
    """A parent is of its own provenance if that is given, and else of its offspring's."""
    kinship = fit.design.kinship
    is_itself = kinship.shares[:, kinship.parents]
    is_itself.data = np.floor(is_itself.data)  # only a tree that is the node has a whole share
    has_own = (is_itself.T @ of_trees).sum(axis=1) > 0
    offspring = sparse.diags_array(1.0 * ~has_own) @ kinship.shares[:, kinship.parents].T
    counts = (is_itself.T + offspring) @ of_trees
    totals = counts.sum(axis=1)
    return sparse.csr_array(sparse.diags_array(1 / np.where(totals, totals, 1)) @ counts)


def _table(
    names: pd.Index, within: Array, total: Array, errors: Array, variances: Array
) -> pd.DataFrame:
    reliability = 1 - errors / np.where(variances > 0, variances, np.inf)
    accuracy = np.sqrt(np.clip(np.where(variances > 0, reliability, 0), 0, 1))
    columns = {"breeding_value": total, "within_provenance": within, "accuracy": accuracy}
    return pd.DataFrame(columns, index=names)


def predict(fit: GeneticFit) -> Predictions:
    """The predictions of a fit. The work is done in the units of its equations."""
    design, kinship, solved = fit.design, fit.design.kinship, fit.reml.solved
    genetic, unit = float(solved.variances[0]), fit.reml.unit
    nodes, unshared = solved.picker(design.genetic), genetic * kinship.unshared
    # Sums over the cores of each tree. An unmeasured tree has none, and so only its parents' share.
    sums = sparse.eye_array(len(kinship.trees), format="csr")[
        kinship.rows(design.records.cores["tree"])
    ]
    of_cores = solved.weighted_effects()
    residuals, effects = sums.T @ solved.residuals, sums.T @ of_cores
    weights = sums.T @ solved.weights.times(np.ones(sums.shape[0]))

    scale = kinship.parent_scale
    of_trees, of_parents = kinship.shares @ nodes, scale * nodes[kinship.parents]
    trees_within = of_trees @ solved.solution + unshared * residuals
    parents_within = of_parents @ solved.solution
    tree_variances = genetic * kinship.tree_variances
    node_variances = genetic * kinship.node_variances[kinship.parents]
    # With full sibs, the family's node is more than one parent, and explains only part of each.
    unexplained, parent_variances = (1 - scale**2) * node_variances, node_variances
    if design.has_provenance:
        provenances, shares = solved.picker(PROVENANCE), _provenance_shares(fit)
        parent_shares = _provenances_of_parents(fit, shares)
        of_trees = of_trees + shares @ provenances
        of_parents = of_parents + parent_shares @ provenances
        between = solved.variances[fit.reml.names.index(PROVENANCE)]
        tree_variances = tree_variances + between * shares.sum(axis=1)
        parent_variances = parent_variances + between * parent_shares.power(2).sum(axis=1)

    tree_errors, parent_errors, fitted_by_tree, fitted_by_core = solved.error_variances(
        of_trees - sparse.diags_array(unshared) @ effects,
        of_parents,
        effects,
        of_cores,
    )
    tree_spread = np.sqrt(np.maximum(weights - fitted_by_tree, _LEAST_VARIANCE))
    core_spread = np.sqrt(np.maximum(solved.weights.diagonal() - fitted_by_core, _LEAST_VARIANCE))
    deviations = np.abs(residuals / tree_spread)[kinship.rows(design.trees.index)]
    np.maximum.at(deviations, design.mixed.tree, np.abs(solved.residuals / core_spread))
    return Predictions(
        _table(
            kinship.trees,
            unit * trees_within,
            unit * (of_trees @ solved.solution + unshared * residuals),
            tree_errors + unshared - unshared**2 * weights,
            tree_variances,
        ),
        _table(
            pd.Index(kinship.parent_names),
            unit * parents_within,
            unit * (of_parents @ solved.solution),
            parent_errors + unexplained,
            parent_variances,
        ),
        deviations,
    )
