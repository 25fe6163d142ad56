"""`compare`: the treatments, families or sites of an experiment."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from fiberld_core.api.usual_columns import USUAL_SE, USUAL_TREE, error_column

if TYPE_CHECKING:
    from pandas import DataFrame

    from fiberld_core.comparison.result import Comparison


def compare(
    table: "DataFrame",
    by: str | Sequence[str] = (),
    trait: str = "fiber_mean",
    se: str | None = USUAL_SE,
    tree: str | Sequence[str] | None = USUAL_TREE,
    site: str | None = None,
    block: str | None = None,
    plot: str | Sequence[str] | None = None,
    ring: str | None = None,
    fixed: Sequence[str] = (),
    random: Sequence[str] = (),
    categories: Sequence[str] = (),
) -> "Comparison":
    """Compare the groups of an experiment, with the replicates that its layout gives.

    A linear mixed model is fitted by REML. Blocks lie within sites, plots within blocks and trees
    within plots, and each may be numbered afresh there. The arguments after `table` name its
    columns.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each core, such as `fled_batch` gives, with columns that describe the trees.
    by : str or list of str
        One or two columns to compare by, or none for the overall mean. They are categories, even
        if coded by numbers. Two get their interaction.
    trait : str
        The measurement to compare: any statistic of the tree, or any other column of numbers.
    se : str or None
        The standard error of each core's `trait`. If not given, it is the column named as `trait`
        with "_se" added, where there is one.
    tree : str, list of str or None
        Names the tree, so that several cores of one tree do not count as several trees. If not
        given it is "sample"; with None, or without that column, each row is a tree.
    site : str, optional
        Sites are fixed effects, unless each has one treatment only: then they are the replicates.
    block : str, optional
        Blocks are random. Without `plot`, the trees of one group in one block are taken for a plot.
    plot : str or list of str, optional
        The plots; for split plots, several columns with the outermost first.
    ring : str, optional
        The ring number, the distance from the pith or the year of formation. The means are
        adjusted for it, and the result has the curve from pith to bark.
    fixed : list of str
        Further columns to adjust for: numbers as straight lines, text as categories.
    random : list of str
        Further random factors, such as the family or the laboratory batch.
    categories : list of str
        Those columns of `fixed` whose numbers are only codes.

    Returns
    -------
    Comparison
        With the tables `tests`, `means`, `differences` and `curve`, the `variances`, and a `status`
        with its `notes`. `help(result)` describes their columns.

    Raises
    ------
    DataError
        If a value is unusable, or if the layout cannot answer the question, as when each treatment
        has one plot only. The message says why.
    SettingsError
        If a column does not exist, or is given two uses.

    Examples
    --------
    >>> import pandas as pd
    >>> import fiberld_core as fl
    >>> table = pd.DataFrame({
    ...     "block": [1, 1, 2, 2, 3, 3, 4, 4],
    ...     "thinning": ["control", "heavy"] * 4,
    ...     "fiber_mean": [3.02, 2.85, 3.11, 2.99, 2.95, 2.84, 3.08, 2.92],
    ... })
    >>> result = fl.compare(table, by="thinning", block="block")
    >>> result.differences[["first", "second", "estimate", "lower", "upper"]].round(2)
         first second  estimate  lower  upper
    0  control  heavy      0.14   0.09   0.19
    >>> result.status
    'ok'
    """
    from fiberld_core.comparison.analysis import compare_table
    from fiberld_core.comparison.layout import Layout, as_columns
    from fiberld_core.mixed_model.cells import check_columns
    from fiberld_core.study.comparison_layout import unused_layout_notes

    check_columns(table, ())
    if se is USUAL_SE:
        se = error_column(table, trait)
    if tree is USUAL_TREE:
        tree = str(tree) if tree in table.columns else None
    layout = Layout(
        as_columns("by", by),
        trait,
        se,
        as_columns("tree", tree),
        site,
        block,
        as_columns("plot", plot),
        ring,
        as_columns("fixed", fixed),
        as_columns("random", random),
        as_columns("categories", categories),
    )
    comparison = compare_table(table, layout)
    unused = unused_layout_notes(comparison.points.table, layout)
    return replace(comparison, notes=(*unused, *comparison.notes))
