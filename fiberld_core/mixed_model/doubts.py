"""The doubts about a table of results that hold for a comparison and a selection alike."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtri

from fiberld_core.arrays import Array, Indices
from fiberld_core.mixed_model.factors import are_alike, levels
from fiberld_core.mixed_model.model import MixedModel
from fiberld_core.notes import Note
from fiberld_core.reading import vocabulary
from fiberld_core.results.estimates import STATISTICS

_LONGEST_MEAN = 20.0  # mm; no wood has cells of half this length
# Measuring error is part of the values' variance. It may exceed it by the first factor, or in a
# small table by as much as has the second chance.
_IMPOSSIBLE_ERROR_RATIO, _CHANCE_OF_SO_LITTLE_SPREAD = 1.5, 0.001
# The cores of a tree share well over half of their true variance, and different trees none.
_LEAST_SHARE_OF_A_TREE = 0.3
_FEWEST_DF = 8  # between trees; with fewer, that share cannot be estimated
_LEAST_SPLIT = 1.5  # a column within which trees are numbered afresh makes so many times more


def wrong_unit(model: MixedModel, trait: str) -> Iterator[Note]:
    """A caution if one of fiberLD's own lengths, which are told in mm, cannot be in mm."""
    typical = float(np.median(model.values))
    if STATISTICS.get(trait, ("", ""))[1] == "mm" and typical > _LONGEST_MEAN:
        yield Note(
            "not_in_mm",
            "caution",
            f"“{trait}” is taken to be in mm, but its values are around {typical:,.0f}.",
            "If they are in µm, read µm for mm here, or divide them and their errors by 1,000.",
        )


def impossible_errors(model: MixedModel, se: str | None) -> Iterator[Note]:
    df = len(model.values) - 1
    by_chance = df / chdtri(df, 1 - _CHANCE_OF_SO_LITTLE_SPREAD)
    most = max(_IMPOSSIBLE_ERROR_RATIO, by_chance) * model.values.var(ddof=1)
    if np.median(model.errors**2) > most:
        yield Note(
            "errors_too_large",
            "caution",
            f"The standard errors in “{se}” exceed the differences between the trees.",
            "Check that the column holds standard errors, in the trait's unit.",
        )


def _are_unlike(model: MixedModel, left: Array, parts: Indices, groups: Indices) -> bool:
    """Whether the `parts` of a tree are hardly more alike than different trees in its group."""
    rows = pd.DataFrame({"value": left, "noise": model.errors**2, "tree": model.tree})
    means = rows.assign(group=groups).groupby(parts).mean()
    noise = float(np.mean(means["noise"] / np.bincount(parts)))
    of_tree, of_group = (means.groupby(by)["value"].transform("mean") for by in ("tree", "group"))
    trees = means["tree"].nunique()
    if (df := trees - means["group"].nunique()) < _FEWEST_DF:
        return False
    within = ((means["value"] - of_tree) ** 2).sum() / (len(means) - trees)
    shared = (((of_tree - of_group) ** 2).sum() / df - within) * trees / len(means)
    # Where parts differ by little more than their errors, nothing speaks against one tree.
    return bool(within > 2 * noise and shared < _LEAST_SHARE_OF_A_TREE * (shared + within - noise))


def merged_trees(
    model: MixedModel, names: pd.Series, groups: Indices, others: pd.DataFrame
) -> Iterator[Note]:
    """A caution if the trees seem to be numbered afresh within one of the `others` columns too.

    `names` is the trees' own column, and `groups` what it is known to be numbered afresh within.
    """
    if not model.has_repeats or are_alike(levels(names), model.tree):
        return
    left = model.values - model.fixed @ np.linalg.lstsq(model.fixed, model.values)[0]
    for heading, cells in others.select_dtypes(exclude="float").items():
        column = str(heading)
        if vocabulary.core_rank(column) is not None or vocabulary.is_place_in_tree(column):
            continue
        factor = levels(cells.astype(str))
        parts = levels(model.tree, factor)
        splits = parts.max() >= _LEAST_SPLIT * model.tree.max() and factor.max() < len(factor) / 2
        if splits and _are_unlike(model, left, parts, groups):
            yield Note(
                "merged_trees",
                "caution",
                f"Rows with the same “{names.name}” but another “{column}” count as cores of one "
                "tree, yet they are no more alike than different trees.",
                f"If the trees are numbered afresh in each “{column}”, give that column its role, "
                "such as block, plot or treatment, or give each tree a name of its own.",
            )
            return
