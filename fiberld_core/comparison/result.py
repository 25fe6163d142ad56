"""The result of a comparison, as a plain record."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from fiberld_core.comparison.layout import Layout
from fiberld_core.comparison.units import Replicates
from fiberld_core.notes import Note, status_of
from fiberld_core.results.estimates import Estimate


@dataclass(frozen=True, eq=False)
class Points:
    """The data behind the pictures. All have a row for each core that was used."""

    table: pd.DataFrame  # as it was given
    groups: pd.DataFrame  # a column for each factor: the core's level
    # label, value, ring, adjusted (to the average ring), and two numbers for the tree: `tree` is
    # new in each group, and `named_tree` is the same wherever the tree's name may recur.
    cores: pd.DataFrame


@dataclass(frozen=True, eq=False)
class ModelFacts:
    """What the model holds, for saying so in words."""

    counts: Mapping[str, int]  # how many blocks, plots, trees and so on
    replicates: tuple[Replicates, ...]
    interaction: str | None  # its name, if two factors were fitted with one
    ring_knots: int  # 0 without a ring curve
    is_series: bool  # whether single trees were followed from pith to bark
    # The factors whose levels each have a curve of their own shape, and the term that tests it.
    own_curves: Mapping[str, str]
    by_site: Mapping[str, str]  # the same for an effect of its own on each site


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The means of the groups in an experiment, their differences, and the tests.

    Attributes
    ----------
    tests : pandas.DataFrame
        An F test for each fixed term, with those of `by` first: term, f, df1, df2, p.
    means : pandas.DataFrame
        factor, level, estimate, se, df, lower, upper. With two factors, each combination follows
        under the factor "first × second". With none, the one row is the mean of all trees.
    differences : pandas.DataFrame
        factor, first, second, estimate, se, df, lower, upper, p. The estimate is the first less
        the second. Intervals and p allow for the number of means (Tukey).
    curve : pandas.DataFrame or None
        With a ring: ring, estimate, lower, upper, averaged over the groups.
    group_curves : pandas.DataFrame or None
        The same for each level of a factor with up to 8 levels: factor, level, ring, estimate,
        lower, upper.
    variances : dict
        For each random term, its variance as `.estimate`, and that one's `.se`.
    status : {"ok", "caution"}
        The level of the worst note.
    notes : tuple
        Remarks, each with a `code`, `level`, `message` and `remedy`.
    """

    tests: pd.DataFrame
    means: pd.DataFrame
    differences: pd.DataFrame
    curve: pd.DataFrame | None
    group_curves: pd.DataFrame | None
    variances: Mapping[str, Estimate]
    notes: tuple[Note, ...]
    layout: Layout
    model: ModelFacts
    points: Points

    @property
    def status(self) -> str:
        return status_of(self.notes)

    def __repr__(self) -> str:
        by = f" by {' and '.join(self.layout.by)}" if self.layout.by else ""
        cores = len(self.points.cores)
        return f"<Comparison of {self.layout.trait}{by} in {cores:,} cores: {self.status}>"
