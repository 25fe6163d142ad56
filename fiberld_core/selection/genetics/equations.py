"""Henderson's mixed-model equations, sparse, and what follows from them for given variances.

The variances come in the order of `Design.variance_names`, in units of the trait's own variance.
Random effects are scaled by their SD, so that a variance of 0 needs no special case.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fiberld_core.arrays import Array
from fiberld_core.selection.genetics.design import Design, indicators

_SYMMETRIC = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
_COLUMNS_AT_ONCE = 256


class Equations:
    def __init__(self, design: Design) -> None:
        self.design, self.unit = design, float(design.values.std())
        self.values = (design.values - design.values.mean()) / self.unit
        self.of_tree, kinship = indicators(design.tree), design.kinship
        self.terms = [self.of_tree @ kinship.shares, *map(indicators, design.random.values())]
        sizes = [own.shape[1] for own in (*self.terms, design.fixed)]
        priors = [kinship.inverse, *(sparse.eye_array(size) for size in sizes[1:-1])]
        prior = sparse.block_diag([*priors, sparse.csc_array((sizes[-1], sizes[-1]))], "csc")
        effects = sparse.hstack([*self.terms, sparse.csr_array(design.fixed)], "csc")
        # The order of elimination that fills in least is found once, with the dense effects last.
        random = sum(sizes[:-1])
        by_tree = self.of_tree.T @ effects[:, :random]
        pattern = (by_tree.T @ by_tree + prior[:random, :random]).tocsc()
        first = np.argsort(splu(pattern, "MMD_AT_PLUS_A", **_SYMMETRIC).perm_c)
        order = np.append(first, np.arange(random, sum(sizes)))
        self.effects, self.prior = effects[:, order].tocsr(), prior[:, order][order].tocsc()
        self.term_of = np.repeat(np.arange(len(sizes)), sizes)[order]
        # Picks the genetic nodes out of all effects.
        self.nodes = sparse.eye_array(sizes[0], len(order), format="csc")[:, order].tocsr()
        self.related = splu(kinship.inverse).solve


class Solved:
    """P is REML's projection: the inverse covariance of the values, less the fixed effects."""

    def __init__(self, equations: Equations, variances: Array) -> None:
        self._equations, self.variances = equations, variances
        count = len(equations.terms)
        self._own = variances[0] * equations.design.kinship.own
        self._weights, log_size = self._inverse_residuals(variances[count:])
        self._scales = sparse.diags_array(np.sqrt([*variances[:count], 1.0])[equations.term_of])
        self._effects = equations.effects @ self._scales
        self._weighted = self._weights @ self._effects
        matrix = (self._effects.T @ self._weighted + equations.prior).tocsc()
        self._factors = splu(matrix, "NATURAL", **_SYMMETRIC)
        self.log_determinant = log_size + float(np.log(np.abs(self._factors.U.diagonal())).sum())

    def _inverse_residuals(self, variances: Array) -> tuple[sparse.csr_array, float]:
        """The cores of one tree share its residual. With the log of the determinant."""
        equations, of_tree = self._equations, self._equations.of_tree
        shared = variances[0] + self._own
        single = (equations.design.errors / equations.unit) ** 2 + variances[1:].sum()
        if not equations.design.has_repeats:
            total = shared + single
            return sparse.diags_array(1 / total).tocsr(), float(np.log(total).sum())
        weights = sparse.diags_array(1 / single)
        growth, weighted = 1 + shared * (of_tree.T @ (1 / single)), weights @ of_tree
        inverse = weights - weighted @ sparse.diags_array(shared / growth) @ weighted.T
        return inverse.tocsr(), float(np.log(single).sum() + np.log(growth).sum())

    def _solution(self, values: Array) -> Array:
        return self._factors.solve(self._weighted.T @ values)

    def projected(self, values: Array) -> Array:
        return self._weights @ values - self._weighted @ self._solution(values)

    @cached_property
    def residuals(self) -> Array:
        """P times the values."""
        return self.projected(self._equations.values)

    @property
    def loglik(self) -> float:
        return -0.5 * (self.log_determinant + float(self._equations.values @ self.residuals))

    def working_variates(self) -> Array:
        """For each variance, the covariance's derivative times `residuals`."""
        equations, residuals = self._equations, self.residuals
        (genetic, *others), of_tree = equations.terms, equations.of_tree
        by_tree = of_tree.T @ residuals
        inherited = genetic @ equations.related(genetic.T @ residuals)
        columns = [inherited + of_tree @ (equations.design.kinship.own * by_tree)]
        columns += [term @ (term.T @ residuals) for term in (*others, of_tree)]
        return np.column_stack([*columns, *[residuals] * equations.design.has_repeats])

    def _error_variances(self, *parts: sparse.csr_array) -> list[Array]:
        """Of the estimate of each row times the scaled effects."""
        rows = sparse.vstack(parts, "csr")
        by_column, (count, size) = rows.tocsc(), rows.shape
        total = np.zeros(count)
        for start in range(0, size, _COLUMNS_AT_ONCE):
            width = min(_COLUMNS_AT_ONCE, size - start)
            inverse = self._factors.solve(np.eye(size, width, -start))
            own = by_column[:, start : start + width].tocoo()
            total += np.bincount(own.row, own.data * (rows @ inverse)[own.row, own.col], count)
        return np.split(total, np.cumsum([part.shape[0] for part in parts])[:-1])

    def predictions(self) -> dict[str, Array]:
        """Genetic values with their error variances, and each tree's and core's residual in SDs."""
        equations, of_tree, own = self._equations, self._equations.of_tree, self._own
        shares, nodes = equations.design.kinship.shares, equations.nodes @ self._scales
        values, by_tree = nodes @ self._solution(equations.values), of_tree.T @ self.residuals
        tree_effects = of_tree.T @ self._weighted
        tree_weights = of_tree.T @ self._weights @ np.ones(len(self.residuals))
        inherited = shares @ nodes - sparse.diags_array(own) @ tree_effects
        errors = self._error_variances(nodes, inherited, tree_effects, self._weighted)
        return {
            "nodes": values,
            "node_errors": errors[0],
            "trees": shares @ values + own * by_tree,
            "tree_errors": errors[1] + own - own**2 * tree_weights,
            "tree_misses": by_tree / np.sqrt(np.maximum(tree_weights - errors[2], 1e-9)),
            "core_misses": self.residuals
            / np.sqrt(np.maximum(self._weights.diagonal() - errors[3], 1e-9)),
        }
