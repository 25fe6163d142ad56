"""The terms of the model, as far as the trial's layout can tell them apart."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from fiberld_core.arrays import Array, Indices
from fiberld_core.errors import DataError
from fiberld_core.selection.genetics.kinship import Kinship, kinship_of
from fiberld_core.selection.genetics.records import Records
from fiberld_core.selection.roles import Roles

BY_SITE, RESIDUAL, WITHIN_TREE = "family_by_site", "residual", "within_tree"
_RESERVED = ("additive", "clone", BY_SITE, RESIDUAL, WITHIN_TREE)
_MOST_FIXED = 500


@dataclass(frozen=True, eq=False)
class Design:
    """Arrays have one entry a core; a factor is each core's level."""

    values: Array
    errors: Array
    tree: Indices
    trees: pd.DataFrame  # those with a result
    kinship: Kinship
    genetic: str  # the name of the genetic variance
    relatives: Indices  # the family, or else the clone
    fixed: Array
    fixed_factors: dict[str, Indices]
    random: dict[str, Indices]
    dropped: list[str]  # terms that another one cannot be told from

    @property
    def has_repeats(self) -> bool:
        return len(self.tree) > len(self.trees)

    @property
    def variance_names(self) -> list[str]:
        return [self.genetic, *self.random, RESIDUAL, *[WITHIN_TREE] * self.has_repeats]


def levels(*columns: pd.Series | Indices) -> Indices:
    return pd.MultiIndex.from_arrays(list(columns)).factorize()[0]


def indicators(factor: Indices) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(factor)), (np.arange(len(factor)), factor)))


def is_nested(inner: Indices, outer: Indices) -> bool:
    return bool(levels(inner, outer).max() == inner.max())


def are_alike(one: Indices, other: Indices) -> bool:
    return is_nested(one, other) and is_nested(other, one)


def _families(trees: pd.DataFrame, roles: Roles) -> list[str]:
    """A tree or clone of unknown parents is a family of its own."""
    names = []
    for tree, row in trees.to_dict("index").items():
        cross = " × ".join(sorted(filter(None, (row.get("mother"), row.get("father")))))
        names.append(row.get("family") or cross or row.get("clone") or f"{tree} (alone)")
    return names


def _fixed(records: Records, roles: Roles) -> tuple[Array, dict[str, Indices], list[str]]:
    cores, further = records.cores, records.further
    columns = {roles.site: cores["site"]} if roles.site else {}
    columns |= {name: further[name] for name in roles.fixed}
    factors = {name: levels(own) for name, own in columns.items() if own.dtype.kind != "f"}
    basis, dropped = np.full((len(cores), 1), len(cores) ** -0.5), []
    for name, column in columns.items():
        if name in factors and factors[name].max() >= min(_MOST_FIXED, len(cores) / 2):
            raise DataError(
                f"“{name}” has {factors[name].max() + 1:,} different values, too many for a fixed "
                "factor. If they are numbers, remove any text from the column."
            )
        added = (
            indicators(factors[name]).toarray() if name in factors else column.to_numpy()[:, None]
        )
        added = added - added.mean(axis=0)
        added /= np.maximum(np.linalg.norm(added, axis=0), 1e-9)
        directions, sizes, _ = linalg.svd(added - basis @ (basis.T @ added), full_matrices=False)
        dropped += [name] * bool(sizes[0] < 1e-6 and name != roles.site)
        basis = np.column_stack([basis, directions[:, sizes > 1e-6]])
    return basis, factors, dropped


def design_of(records: Records, roles: Roles) -> Design:
    cores = records.cores
    tree, measured = levels(cores["tree"]), list(cores["tree"].unique())
    trees = records.trees.loc[measured]
    trees = trees.assign(family=_families(trees, roles))
    relatives = levels(trees["clone" if roles.clone else "family"].iloc[tree])
    site = levels(cores["site"]) if roles.site else np.zeros(len(cores), dtype=int)
    wanted = {"block": levels(site, cores["block"])} if roles.block else {}
    if site.any() and not is_nested(relatives, site):
        wanted[BY_SITE] = levels(relatives, site)
    for name in roles.random:
        taken = name in _RESERVED or name in wanted
        wanted[f"{name}_input" if taken else name] = levels(records.further[name])
    fixed, fixed_factors, dropped = _fixed(records, roles)
    random: dict[str, Indices] = {}
    for name, factor in wanted.items():
        is_absorbed = any(is_nested(own, factor) for own in (site, *fixed_factors.values()))
        others = (tree, np.arange(len(tree)), *random.values())
        if is_absorbed or any(are_alike(factor, own) for own in others):
            dropped.append(name)
        else:
            random[name] = factor
    if np.ptp(cores["value"]) == 0:
        raise DataError(f"“{roles.trait}” is the same for every tree. Choose another column.")
    return Design(
        cores["value"].to_numpy(float),
        cores["error"].to_numpy(float),
        tree,
        trees,
        kinship_of(records.trees, measured, roles),
        "clone" if roles.clone else "additive",
        relatives,
        fixed,
        fixed_factors,
        random,
        dropped,
    )
