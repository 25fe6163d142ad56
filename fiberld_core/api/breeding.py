"""`breeding_values`: the genetic model of a trial."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fiberld_core.api.usual_columns import USUAL_SE, error_column

if TYPE_CHECKING:
    from pandas import DataFrame

    from fiberld_core.selection.genetics.values import BreedingValues


def breeding_values(
    table: "DataFrame",
    trait: str = "fiber_mean",
    se: str | None = USUAL_SE,
    tree: str | Sequence[str] = "sample",
    family: str | None = None,
    mother: str | None = None,
    father: str | None = None,
    clone: str | None = None,
    site: str | None = None,
    block: str | None = None,
    fixed: Sequence[str] = (),
    random: Sequence[str] = (),
    relationship: float = 0.25,
    provenance: str | None = None,
    plot: str | Sequence[str] | None = None,
    ring: str | None = None,
    categories: Sequence[str] = (),
    curves: Sequence[str] = (),
    cross: bool = False,
    site_residuals: bool = False,
) -> "BreedingValues":
    """Estimate a trial's heritability, and the breeding value of each tree and parent.

    The individual-tree mixed model is fitted by REML. It holds only the columns that you name, and
    needs one of `family`, `mother`, `father` and `clone`. The table's other columns are tested, and
    one that matters gives a caution, with the heritability that it would give.

    Parameters
    ----------
    table : pandas.DataFrame
        One row for each core, such as `fled_batch` gives, joined with what is known of the trees.
    trait : str
        The column to select for.
    se : str or None
        The column of its standard errors, or None if they are not known. For another trait than
        "fiber_mean", the default is its name with "_se" added, where there is such a column.
    tree : str or sequence of str
        The column that names the tree, or several that do so together. Rows of the same tree are
        its cores.
    family : str, optional
        The column of families. "unknown" is a tree of no known family.
    mother, father : str, optional
        The columns of a pedigree, in which an unknown parent is empty or 0. A row without a value
        may give the parents of a tree that was not measured.
    clone : str, optional
        The column of clones.
    site : str, optional
        The column of sites. Each has its own mean, and families may rank differently on each.
    block : str, optional
        The column of blocks, which may be numbered afresh on each site.
    fixed : sequence of str
        Columns to correct for: numbers by a straight line, and text by a mean for each value.
    random : sequence of str
        Further random factors, such as the laboratory's batch.
    relationship : float
        Between the trees of one family: 0.25 for half-sibs, 0.5 for full sibs.
    provenance : str, optional
        The column of provenances or genetic groups. Heritability is then within provenance, and
        each breeding value includes its provenance's effect.
    plot : str or sequence of str, optional
        The column of plots, which may be numbered afresh in each block, or several that name a
        plot together. Where a family's trees in a block stand together, name the family's column.
    ring : str, optional
        The column of ring numbers from the pith, which is corrected for by a smooth curve.
    categories : sequence of str
        Those columns of `fixed` whose numbers are only codes.
    curves : sequence of str
        Further numbers to correct for by a smooth curve, such as the position on a slope.
    cross : bool
        Whether each pair of `mother` and `father` has an effect that is not passed on.
    site_residuals : bool
        Whether the sites get a residual variance each, if they differ in it beyond chance.

    Returns
    -------
    BreedingValues
        With `heritability`, `variances`, the tables `trees`, `unmeasured` and `parents`, `status`
        and `notes`. Its `best(top, per_family, hold)` gives the list to breed from.
        `help(result)` describes them.

    Raises
    ------
    FiberLDError
        If a column is lacking or a value cannot be used. The message names it.

    Examples
    --------
    A simulated trial of 40 half-sib families, with 20 trees each:

    >>> import numpy as np
    >>> import pandas as pd
    >>> import fiberld_core as fl
    >>> rng = np.random.default_rng(1)
    >>> family = np.repeat(np.arange(40), 20)
    >>> length = 2.5 + rng.normal(0, 0.07, 40)[family] + rng.normal(0, 0.2, 800)
    >>> table = pd.DataFrame({"tree": range(800), "family": family, "length": length})
    >>> result = fl.breeding_values(table, "length", se=None, tree="tree", family="family")
    >>> result.status
    'ok'
    >>> result.best(top=10, per_family=2)["family"].nunique() >= 5
    True
    """
    if se is USUAL_SE:
        se = str(se) if trait == "fiber_mean" else error_column(table, trait)
    arguments = dict(locals())
    from fiberld_core.selection.genetics.analysis import estimate_values
    from fiberld_core.selection.genetics.specification import GeneticModel
    from fiberld_core.study.unused_columns import proposed_tests

    del arguments["table"]
    return estimate_values(table, GeneticModel(**arguments), proposed_tests(table))
