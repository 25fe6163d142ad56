"""The compared trait against another trait of the same trees, such as height or density."""

from dataclasses import dataclass

import pandas as pd

from fiberld_core.comparison.result import Comparison
from fiberld_core.comparison.wording import Trait
from fiberld_core.errors import DataError
from fiberld_core.mixed_model.cells import numbers_in

_FEWEST_TREES = 3  # any two points lie on a line
_ROUNDING_NOISE = 1e-9  # in SDs: all that is left of a trait that is the same within each group


@dataclass(frozen=True, eq=False)
class OtherTrait:
    """The trees that have both traits, and how the two go together."""

    column: str
    trees: pd.DataFrame  # label, group, value (at the average ring), other
    correlation: float
    within_groups: float | None  # the correlation once each group's means are taken off


def tree_points(comparison: Comparison, level: pd.Series, **of_cores: pd.Series) -> pd.DataFrame:
    """A row for each tree in each `level`: label, group, value (at the average ring), first row.

    Each of `of_cores` adds a column with the mean of the tree's cores.
    """
    cores = comparison.points.cores
    cores = cores.assign(row=cores.index, group=level, **of_cores)
    means = {name: (name, "mean") for name in of_cores}
    trees = cores.groupby(["named_tree", "group"], as_index=False)
    return trees.agg(
        label=("label", "first"), value=("adjusted", "mean"), row=("row", "first"), **means
    )


def _correlation(scaled: pd.DataFrame) -> float | None:
    if (scaled.std() < _ROUNDING_NOISE).any():
        return None
    return float(scaled["value"].corr(scaled["other"]))


def other_trait(comparison: Comparison, column: str) -> OtherTrait:
    """Raises a DataError if too few trees have a number in `column`."""
    points = comparison.points
    numbers = numbers_in(points.table[column], points.cores["label"])
    # Rings that are compared are no groups of trees.
    by = [factor for factor in comparison.layout.by if factor != comparison.layout.ring]
    level = points.groups[by[0]] if by else pd.Series("", points.cores.index)
    trees = tree_points(comparison, level, other=numbers).dropna(subset="other")
    if len(trees) < _FEWEST_TREES or trees["other"].nunique() < 2 or trees["value"].nunique() < 2:
        raise DataError(
            f"Too few trees have different values in “{column}” to plot against it. Fill in the "
            "column, or choose another."
        )
    groups = points.groups.loc[trees["row"]].set_axis(trees.index)
    pairs = trees[["value", "other"]]
    scaled = (pairs - pairs.mean()) / pairs.std()
    within = None
    if by:
        within = _correlation(
            scaled - scaled.groupby([groups[name] for name in by]).transform("mean")
        )
    return OtherTrait(column, trees, float(scaled["value"].corr(scaled["other"])), within)


def correlation_text(comparison: Comparison, other: OtherTrait) -> str:
    """The caption of the scatter plot."""
    text = (
        f"In these {len(other.trees):,} trees, the correlation of "
        f"{Trait.of(comparison).in_sentence} with “{other.column}” is {other.correlation:.2f}"
    )
    if other.within_groups is not None:
        text += f", and {other.within_groups:.2f} within the groups"
    text = text.replace(" -0.", " −0.")
    adjusted = ", adjusted to the same mix of rings" if comparison.curve is not None else ""
    return f"{text}. Each point is a tree{adjusted}. A correlation does not show a cause."
