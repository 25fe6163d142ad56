"""The other traits of the trees, such as height, each with a single-trait fit of its own."""

from dataclasses import replace

import pandas as pd

from fiberld_core.selection.genetics.records import tree_names
from fiberld_core.selection.genetics.specification import GeneticModel


def model_for(trait: str, se: str | None, table: pd.DataFrame, model: GeneticModel) -> GeneticModel:
    """The model of the selected trait, for another one.

    A trait with one value for all the cores of a tree does not depend on which rings they hold.
    """
    trees = tree_names(table, model.tree)

    def varies_within_trees(column: str) -> bool:
        return bool(table[column].groupby(trees).nunique().max() > 1)

    is_of_the_tree = not varies_within_trees(trait)

    def kept(*columns: str) -> tuple[str, ...]:
        return tuple(
            column
            for column in columns
            if column != trait and not (is_of_the_tree and varies_within_trees(column))
        )

    return replace(
        model,
        trait=trait,
        se=se,
        ring=model.ring if model.ring and kept(model.ring) else None,
        fixed=kept(*model.fixed),
        random=kept(*model.random),
        categories=kept(*model.categories),
        curves=kept(*model.curves),
    )
