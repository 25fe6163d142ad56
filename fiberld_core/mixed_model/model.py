"""The statement of a linear mixed model: its data, its fixed design and its random terms."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from fiberld_core.arrays import Array, Indices

RESIDUAL, WITHIN_TREE = "residual", "within_tree"


@dataclass(frozen=True, eq=False)
class Relatedness:
    """A random term whose values are correlated between trees, such as their genes.

    A tree's value is its row of `shares` times the values of some nodes (its parents), plus an
    independent part. All variances here are in units of the term's variance.
    """

    name: str
    shares: sparse.csr_array  # trees by nodes
    inverse: sparse.csc_array  # of the nodes' covariance matrix
    unshared: Array  # the variance of each tree's independent part


@dataclass(frozen=True, eq=False)
class MixedModel:
    """value = fixed effects + random effects + the tree's residual + the row's + its known error.

    Arrays have an entry for each row, and factors number their levels from 0 without gaps. Where
    no tree has several rows, the tree's and the row's residual are one.
    """

    values: Array
    errors: Array  # known standard errors, or zeros
    fixed: Array  # the design matrix, of full column rank
    tree: Indices
    random: Mapping[str, Indices] = field(default_factory=dict)
    # Trees of different groups get a residual variance each: the groups' names, and each row's.
    group_names: tuple[str, ...] = ()
    group: Indices | None = None
    related: Relatedness | None = None
    # A random term that is named here is a slope: its effect is multiplied by each row's number.
    multipliers: Mapping[str, Array] = field(default_factory=dict)

    @property
    def has_repeats(self) -> bool:
        """Whether any tree has several rows."""
        return bool(len(self.tree) > self.tree.max() + 1)

    @property
    def term_names(self) -> list[str]:
        """The random terms that have effects in the equations."""
        return [self.related.name, *self.random] if self.related else list(self.random)

    @property
    def residual_names(self) -> list[str]:
        """The variances between trees: one, or one for each group."""
        return [f"{RESIDUAL} {name}" for name in self.group_names] or [RESIDUAL]

    @property
    def variance_names(self) -> list[str]:
        """The order in which variances are given and returned."""
        within = [WITHIN_TREE] if self.has_repeats else []
        return [*self.term_names, *self.residual_names, *within]

    @property
    def group_of_tree(self) -> Indices:
        groups = np.zeros(self.tree.max() + 1, dtype=int)
        if self.group is not None:
            groups[self.tree] = self.group
        return groups
