"""`breeding_values`: the genetic model of a trial."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

    from fiberld_core.selection.genetics.values import BreedingValues


def breeding_values(
    table: "DataFrame",
    trait: str = "fiber_mean",
    se: str | None = "fiber_mean_se",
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
) -> "BreedingValues":
    """The individual-tree model, by REML. The arguments after `table` name its columns.

    `relationship` is that between the trees of one family.
    """
    from fiberld_core.selection.genetics.values import estimate_values
    from fiberld_core.selection.roles import Roles

    named: list[Any] = [trait, se, tree, family, mother, father, clone, site, block, fixed, random]
    named.append(relationship)
    return estimate_values(table, Roles(*named))
