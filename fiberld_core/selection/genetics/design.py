"""The terms of the genetic model, as far as the trial's layout can tell them apart."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import linalg

from fiberld_core.arrays import Array, Indices
from fiberld_core.errors import DataError
from fiberld_core.mixed_model.factors import are_alike, indicators, is_nested, levels
from fiberld_core.mixed_model.model import RESIDUAL, WITHIN_TREE, MixedModel, Relatedness
from fiberld_core.mixed_model.spline import RingSpline
from fiberld_core.selection.genetics.kinship import Kinship, kinship_of
from fiberld_core.selection.genetics.records import Records, records_of
from fiberld_core.selection.genetics.specification import GeneticModel

PROVENANCE, BLOCK, PLOT, CROSS, BY_SITE = "provenance", "block", "plot", "cross", "family_by_site"
_RESERVED = ("additive", "clone", BY_SITE, RESIDUAL, WITHIN_TREE)
_ALONE = " (alone)"  # after a tree's name, it names the family that it makes by itself
_MOST_FIXED_LEVELS = 500  # fixed effects are dense, so more would take minutes
_NEW_DIRECTION = 1e-6  # a unit column with less than this outside the others adds nothing


@dataclass(frozen=True, eq=False)
class Design:
    """A genetic model laid out on a table. Factors give the level of each of `records.cores`."""

    model: GeneticModel
    records: Records
    mixed: MixedModel
    trees: pd.DataFrame  # those with a result, in the order of `mixed.tree`
    kinship: Kinship
    relatives: Indices  # the clone, or else the family
    site: Indices
    block: Indices  # within its site; the site, where there are no blocks
    fixed_factors: dict[str, Indices]
    columns: dict[str, str]  # the user's column behind a random term
    # The terms that heritability counts as differences between trees, besides genes and residual.
    between_trees: tuple[str, ...]
    dropped: list[str]  # terms that cannot be told from another

    @property
    def genetic(self) -> str:
        """The name of the genetic variance."""
        return self.mixed.term_names[0]

    @property
    def has_provenance(self) -> bool:
        return bool(self.model.provenance) and self.columns.get(PROVENANCE) == self.model.provenance

    def with_site_residuals(self) -> "Design":
        names = tuple(self.records.cores["site"].unique())
        return replace(self, mixed=replace(self.mixed, group_names=names, group=self.site))

    def can_add(self, factor: Indices) -> bool:
        """Whether a further random factor could be told from all that is in the model."""
        fixed = (self.site, *self.fixed_factors.values())
        return _is_distinct(factor, fixed, (self.mixed.tree, *self.mixed.random.values()))


def _is_distinct(factor: Indices, fixed: tuple[Indices, ...], random: tuple[Indices, ...]) -> bool:
    is_absorbed = any(is_nested(other, factor) for other in fixed)
    has_single_rows = factor.max() + 1 == len(factor)
    return not (is_absorbed or has_single_rows or any(are_alike(factor, other) for other in random))


def family_names(trees: pd.DataFrame) -> list[str]:
    """The family of each of `Records.trees`. A tree or clone of unknown parents is its own."""
    columns = trees.reindex(columns=["family", "mother", "father", "clone"], fill_value="")
    return [
        family or " × ".join(sorted(filter(None, (mother, father)))) or clone or tree + _ALONE
        for tree, family, mother, father, clone in columns.itertuples()
    ]


def count_families(trees: pd.DataFrame) -> int:
    """How many known families these trees belong to."""
    return sum(not family.endswith(_ALONE) for family in trees["family"].unique())


def factor_with_gaps(names: pd.Series, apart: Indices) -> Indices:
    """The factor of `names`, in which rows without a name share a level only within `apart`."""
    return levels(names, np.where(names == "", apart, -1))


def crosses(cores: pd.DataFrame, tree: Indices) -> Indices | None:
    """The factor of the pairs of parents, if their effect can be told from the parents' own.

    That needs a parent with several mates. A tree of unknown father is a cross of its own.
    """
    if not {"mother", "father"} <= set(cores) or "clone" in cores:
        return None
    parents = zip(cores["mother"], cores["father"], strict=True)
    pairs = [tuple(sorted(pair)) if all(pair) else () for pair in parents]
    mates = Counter(parent for pair in set(pairs) for parent in pair)
    if max(mates.values(), default=0) < 2:
        return None
    names = [repr(pair) if pair else "" for pair in pairs]
    return factor_with_gaps(pd.Series(names, dtype=object), tree)


def _fixed_design(
    records: Records, model: GeneticModel
) -> tuple[Array, dict[str, Indices], list[str]]:
    """An orthonormal design matrix; the factors in it; and the columns that add nothing to it."""
    columns = {model.site: records.cores["site"]} if model.site else {}
    columns |= {name: records.further[name] for name in (*model.fixed, *model.curve_columns)}
    count = len(records.cores)
    basis, factors, dropped = np.full((count, 1), count**-0.5), {}, []
    for name, column in columns.items():
        added = column.to_numpy()[:, None]
        if name in model.curve_columns and column.nunique() > 1:
            added = RingSpline.of(added[:, 0]).basis(added[:, 0])
        elif column.dtype.kind != "f":
            factors[name] = levels(column)
            if factors[name].max() >= min(_MOST_FIXED_LEVELS, count / 2):
                raise DataError(
                    f"“{name}” has {factors[name].max() + 1:,} different values, too many to give "
                    "each its own mean. If they are numbers, remove any text from the column."
                )
            added = indicators(factors[name]).toarray()
        added = added - added.mean(axis=0)
        added /= np.maximum(np.linalg.norm(added, axis=0), _NEW_DIRECTION**2)
        added -= added.mean(axis=0)  # a constant column leaves only rounding errors
        directions, sizes, _ = linalg.svd(added - basis @ (basis.T @ added), full_matrices=False)
        if sizes[0] < _NEW_DIRECTION and name != model.site:
            dropped.append(name)
        basis = np.column_stack([basis, directions[:, sizes > _NEW_DIRECTION]])
    return basis, factors, dropped


def _without_further_terms(records: Records, model: GeneticModel) -> Design:
    """The design with its fixed effects and the genes."""
    cores = records.cores
    if np.ptp(cores["value"].to_numpy()) == 0:
        raise DataError(f"“{model.trait}” is the same for every tree. Choose another column.")
    tree, measured = levels(cores["tree"]), list(cores["tree"].unique())
    trees = records.trees.loc[measured]
    trees = trees.assign(family=family_names(trees))
    kinship = kinship_of(records.trees, measured, model)
    rows, genetic = kinship.rows(measured), "clone" if model.clone else "additive"
    genes = Relatedness(genetic, kinship.shares[rows], kinship.inverse, kinship.unshared[rows])
    fixed, fixed_factors, dropped = _fixed_design(records, model)
    values, errors = cores["value"].to_numpy(float), cores["error"].to_numpy(float)
    site = levels(cores["site"]) if model.site else np.zeros(len(cores), dtype=int)
    return Design(
        model=model,
        records=records,
        mixed=MixedModel(values, errors, fixed, tree, related=genes),
        trees=trees,
        kinship=kinship,
        relatives=levels(trees["clone" if model.clone else "family"].iloc[tree]),
        site=site,
        block=levels(site, cores["block"]) if model.block else site,
        fixed_factors=fixed_factors,
        columns={},
        between_trees=(),
        dropped=dropped,
    )


def _with_term(
    design: Design, name: str, factor: Indices, column: str | None, between_trees: bool = False
) -> Design:
    if not design.can_add(factor):
        return replace(design, dropped=[*design.dropped, column or name])
    while name in design.mixed.random:
        name += "_input"
    return replace(
        design,
        mixed=replace(design.mixed, random={**design.mixed.random, name: factor}),
        columns=design.columns | {name: column} if column else design.columns,
        between_trees=(*design.between_trees, name) if between_trees else design.between_trees,
    )


def is_the_cross(design: Design, factor: Indices) -> bool:
    """Whether a factor names the families of a pedigree in which parents have several mates."""
    has_crosses = crosses(design.records.cores, design.mixed.tree) is not None
    return has_crosses and are_alike(factor, design.relatives)


def design_of(table: pd.DataFrame, model: GeneticModel) -> Design:
    """The design of `model` on `table`, with one residual variance for all sites."""
    records = records_of(table, model)
    design = _without_further_terms(records, model)
    cores, further, tree = records.cores, records.further, design.mixed.tree
    if model.provenance:
        provenance = factor_with_gaps(cores["provenance"], design.relatives)
        if are_alike(provenance, design.relatives):
            design = replace(design, dropped=[*design.dropped, model.provenance])
        else:
            design = _with_term(design, PROVENANCE, provenance, model.provenance)
    if model.block:
        design = _with_term(design, BLOCK, design.block, model.block)
    if design.site.any() and not is_nested(design.relatives, design.site):
        design = _with_term(design, BY_SITE, levels(design.relatives, design.site), None, True)
    if model.plot:
        parts = (factor_with_gaps(further[column], tree) for column in model.plot)
        design = _with_term(design, PLOT, levels(design.block, *parts), model.plot[-1], True)
    has_cross = False
    for column in model.random:
        factor = factor_with_gaps(further[column], tree)
        is_cross = is_the_cross(design, factor)
        is_reserved = column in _RESERVED or column.startswith(f"{RESIDUAL} ")
        name = f"{column}_input" if is_reserved else column
        design, has_cross = (
            _with_term(design, name, factor, column, is_cross),
            has_cross or is_cross,
        )
    cross = crosses(cores, tree) if model.cross and not has_cross else None
    if cross is not None and design.can_add(cross):
        design = _with_term(design, CROSS, cross, None, True)
    return design
