"""How the trees are related: by family, by pedigree, or as clones.

A tree without offspring is a share of its parents' values plus a part of its own, so only parents
and clones need an equation each (the reduced animal model).
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd
from scipy import sparse

from fiberld_core.arrays import Array
from fiberld_core.errors import DataError
from fiberld_core.selection.roles import Roles

# Each individual's parents, with the share of each that it inherits.
Links = Mapping[str, Sequence[tuple[str, float]]]
_FAMILY = "\0"  # before a family's name, since a tree may have the same


@dataclass(frozen=True, eq=False)
class Kinship:
    """A tree's genetic value is `shares` @ those of the nodes, plus a part of variance `own`."""

    nodes: list[str]
    inverse: sparse.csc_array  # of the nodes' relationship matrix
    shares: sparse.csr_array
    own: Array
    # Variances in units of the genetic variance: 1 plus the inbreeding.
    tree_variances: Array
    node_variances: Array
    parents: list[int]  # among the nodes; the clones, where they have no parents
    parent_scale: float  # from a parent's node to its breeding value

    @property
    def parent_names(self) -> list[str]:
        return [self.nodes[at].removeprefix(_FAMILY) for at in self.parents]


def _links(trees: pd.DataFrame, roles: Roles) -> Links:
    links: dict[str, list[tuple[str, float]]] = {}
    for tree, row in trees.to_dict("index").items():
        if roles.has_pedigree:
            own = [(row[role], 0.5) for role in ("mother", "father") if row.get(role)]
        else:
            own = (
                [(_FAMILY + row["family"], math.sqrt(roles.relationship))]
                if row.get("family")
                else []
            )
        name = row.get("clone", tree)
        if name and links.setdefault(name, own) != own:
            raise DataError(f"The trees of clone “{name}” have different parents. Correct them.")
    return links


def _in_order(links: Links) -> list[str]:
    graph = {name: [parent for parent, _ in links[name]] for name in sorted(links)}
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        raise DataError(
            f"The pedigree has a loop: {' is a parent of '.join(error.args[1])}. Correct it; if "
            "parents and trees are numbered apart, give the parents other names."
        ) from None


def _variances(links: Links, order: list[str]) -> tuple[dict[str, float], dict[str, float]]:
    """Of each individual's own part, and of its whole value."""
    own: dict[str, float] = {}
    whole: dict[str, float] = {}
    inherited: dict[str, Counter] = {}
    for name in order:
        parents = links.get(name, ())
        own[name] = 1 - sum(share**2 * whole[parent] for parent, share in parents)
        inherited[name] = Counter({name: 1})
        for parent, share in parents:
            inherited[name].update({key: share * part for key, part in inherited[parent].items()})
        whole[name] = sum(part**2 * own[key] for key, part in inherited[name].items())
    return own, whole


def _matrix(rows: Sequence[Sequence[tuple[str, float]]], place: dict[str, int]) -> sparse.csr_array:
    entries = [(share, at, place[name]) for at, row in enumerate(rows) for name, share in row]
    shares, *where = np.array(entries).reshape(-1, 3).T
    return sparse.csr_array((shares, np.array(where, dtype=int)), shape=(len(rows), len(place)))


def kinship_of(trees: pd.DataFrame, measured: Sequence[str], roles: Roles) -> Kinship:
    links = _links(trees, roles)
    order = _in_order(links)
    own, whole = _variances(links, order)
    individuals = list(trees.loc[list(measured), "clone"]) if roles.clone else list(measured)
    parents = {parent for row in links.values() for parent, _ in row}
    needed = parents | set(individuals if roles.clone else ())
    if not needed:
        raise DataError("No tree has a known parent. Check the columns of mother and father.")
    place = {name: at for at, name in enumerate(name for name in order if name in needed)}
    fresh = sparse.eye_array(len(place)) - _matrix([links.get(name, ()) for name in place], place)
    # A family stands for its mother, who is related to her offspring by a half.
    by_family = bool(parents) and not roles.has_pedigree
    return Kinship(
        nodes=list(place),
        inverse=(fresh.T @ sparse.diags_array([1 / own[name] for name in place]) @ fresh).tocsc(),
        shares=_matrix([[(n, 1.0)] if n in place else links[n] for n in individuals], place),
        own=np.array([0.0 if name in place else own[name] for name in individuals]),
        tree_variances=np.array([whole[name] for name in individuals]),
        node_variances=np.array([whole[name] for name in place]),
        parents=[at for name, at in place.items() if name in parents or not parents],
        parent_scale=min(1.0, 0.5 / math.sqrt(roles.relationship)) if by_family else 1.0,
    )
