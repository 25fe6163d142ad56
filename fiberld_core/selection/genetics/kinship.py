"""How the trees are related: by family, by pedigree, or as clones.

A tree without offspring is a share of its parents' values plus a part that it shares with no one,
so only parents and clones need an equation each (the reduced animal model). They are the nodes.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import spsolve

from fiberld_core.arrays import Array, Indices
from fiberld_core.errors import DataError
from fiberld_core.selection.genetics.specification import GeneticModel

# Each individual's parents, with the share of each that it inherits.
Links = Mapping[str, Sequence[tuple[str, float]]]
_FAMILY_PREFIX = "\0"  # before a family's name, since a tree may have the same


@dataclass(frozen=True, eq=False)
class Kinship:
    """A tree's genetic value is its row of `shares` times the nodes' values, plus an unshared part.

    All variances are in units of the genetic variance. A whole value's is 1 plus the inbreeding.
    """

    trees: pd.Index  # measured or not
    nodes: list[str]
    inverse: sparse.csc_array  # of the nodes' relationship matrix
    shares: sparse.csr_array
    unshared: Array  # the variance of each tree's unshared part
    tree_variances: Array
    node_variances: Array
    parents: list[int]  # among the nodes; the clones, where they have no parents
    parent_scale: float  # from a parent's node to its breeding value

    @property
    def parent_names(self) -> list[str]:
        return [self.nodes[at].removeprefix(_FAMILY_PREFIX) for at in self.parents]

    def rows(self, trees: Iterable[str]) -> Indices:
        return self.trees.get_indexer(pd.Index(list(trees)))

    def status_number(self, trees: Iterable[str]) -> float:
        """0.5 / the mean coancestry of these trees, each with itself included.

        So many unrelated trees would hold the same diversity.
        """
        rows = self.rows(trees)
        total = self.shares[rows].sum(axis=0)
        relationships = total @ np.atleast_1d(spsolve(self.inverse, total))
        return float(len(rows) ** 2 / (relationships + self.unshared[rows].sum()))


def _links(trees: pd.DataFrame, individuals: list[str], model: GeneticModel) -> Links:
    if model.has_pedigree:
        known, prefix, share = trees.filter(["mother", "father"]), "", 0.5
    else:
        known, prefix, share = trees.filter(["family"]), _FAMILY_PREFIX, model.relationship**0.5
    links: dict[str, list[tuple[str, float]]] = {}
    for name, row in zip(individuals, known.to_numpy(), strict=True):
        parents = [(prefix + parent, share) for parent in row if parent]
        if links.setdefault(name, parents) != parents:
            raise DataError(f"The trees of clone “{name}” have different parents. Correct them.")
    return links


def _parents_first(links: Links) -> list[str]:
    graph = {name: [parent for parent, _ in links[name]] for name in sorted(links)}
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        raise DataError(
            f"The pedigree has a loop: {' is a parent of '.join(error.args[1])}. Correct it; if "
            "parents and trees are numbered apart, give the parents other names."
        ) from None


def _variances(links: Links, order: list[str]) -> tuple[dict[str, float], dict[str, float]]:
    """The variance of each individual's unshared part, and that of its whole value."""
    unshared: dict[str, float] = {}
    whole: dict[str, float] = {}
    ancestry: dict[str, dict[str, float]] = {}  # the share of each ancestor's unshared part
    for name in order:
        parents = links.get(name, ())
        unshared[name] = 1 - sum(share**2 * whole[parent] for parent, share in parents)
        inherited = ancestry[name] = {name: 1.0}
        for parent, share in parents:
            for ancestor, part in ancestry[parent].items():
                inherited[ancestor] = inherited.get(ancestor, 0.0) + share * part
        whole[name] = sum(part**2 * unshared[ancestor] for ancestor, part in inherited.items())
    return unshared, whole


def _matrix(rows: Sequence[Sequence[tuple[str, float]]], place: dict[str, int]) -> sparse.csr_array:
    entries = [(share, at, place[name]) for at, row in enumerate(rows) for name, share in row]
    shares, *where = np.array(entries).reshape(-1, 3).T
    row, column = np.array(where, dtype=int)
    return sparse.csr_array((shares, (row, column)), shape=(len(rows), len(place)))


def kinship_of(trees: pd.DataFrame, measured: Sequence[str], model: GeneticModel) -> Kinship:
    """The kinship of `Records.trees`, of which those in `measured` have a result."""
    clones = trees["clone"] if model.clone else trees.index
    individuals = [clone or tree for tree, clone in zip(trees.index, clones, strict=True)]
    links = _links(trees, individuals, model)
    order = _parents_first(links)
    unshared, whole = _variances(links, order)
    parents = {parent for row in links.values() for parent, _ in row}
    needed = parents | set(trees.loc[list(measured), "clone"] if model.clone else ())
    if not needed:
        raise DataError("No tree has a known family or parent. Check the columns that name them.")
    place = {name: at for at, name in enumerate(name for name in order if name in needed)}
    to_unshared = sparse.eye_array(len(place)) - _matrix([links.get(n, ()) for n in place], place)
    precisions = sparse.diags_array([1 / unshared[name] for name in place])
    # A family stands for its mother, who is related to her offspring by a half.
    by_family = bool(parents) and not model.has_pedigree
    return Kinship(
        trees=trees.index,
        nodes=list(place),
        inverse=sparse.csc_array(to_unshared.T @ precisions @ to_unshared),
        shares=_matrix([[(n, 1.0)] if n in place else links[n] for n in individuals], place),
        unshared=np.array([0.0 if name in place else unshared[name] for name in individuals]),
        tree_variances=np.array([whole[name] for name in individuals]),
        node_variances=np.array([whole[name] for name in place]),
        parents=[at for name, at in place.items() if name in parents or not parents],
        parent_scale=min(1.0, 0.5 / math.sqrt(model.relationship)) if by_family else 1.0,
    )
