"""Henderson's mixed-model equations, sparse, and what follows from them for given variances.

Everything here is in units of the values' standard deviation, `Equations.unit`. Variances come in
the order of `MixedModel.variance_names`. Random effects are scaled by their SD, so that a variance
of 0 needs no special case.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from fiberld_core.arrays import Array, Indices
from fiberld_core.mixed_model.factors import indicators
from fiberld_core.mixed_model.model import MixedModel

# Of the equations' inverse, which is dense and too large to hold whole.
_COLUMNS_AT_ONCE = 256


def _factorized(matrix: sparse.sparray, reorder: bool = False) -> SuperLU:
    """The LU factors of a positive definite matrix, which needs no pivoting."""
    return splu(
        sparse.csc_array(matrix),
        "MMD_AT_PLUS_A" if reorder else "NATURAL",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    )


def _log_determinant(factors: SuperLU) -> float:
    return float(np.log(np.abs(factors.U.diagonal())).sum())


class Equations:
    """The parts of a model's equations that do not depend on the variances."""

    def __init__(self, model: MixedModel) -> None:
        self.model, self.unit = model, float(model.values.std()) or 1.0
        # Taking the least-squares fit out first keeps the digits of values that are far from 0.
        self.least_squares = np.linalg.lstsq(model.fixed, model.values)[0]
        self.values = (model.values - model.fixed @ self.least_squares) / self.unit
        self.error_variances = (model.errors / self.unit) ** 2
        self.of_tree, self.group_of_tree = indicators(model.tree), model.group_of_tree
        self.has_repeats = model.has_repeats
        self.terms = [indicators(factor) for factor in model.random.values()]
        for name, term in zip(model.random, self.terms, strict=True):
            term.data *= model.multipliers.get(name, 1.0)  # one entry a row, in their order
        priors: list[sparse.sparray] = [sparse.eye_array(term.shape[1]) for term in self.terms]
        self.unshared: Array = np.zeros(len(self.group_of_tree))
        self.related: SuperLU | None = None
        if model.related:
            self.terms.insert(0, self.of_tree @ model.related.shares)
            priors.insert(0, model.related.inverse)
            self.unshared = model.related.unshared
            self.related = _factorized(model.related.inverse, reorder=True)
        fixed_count = model.fixed.shape[1]
        sizes = [*(term.shape[1] for term in self.terms), fixed_count]
        prior = sparse.csc_array(
            sparse.block_diag([*priors, sparse.csc_array((fixed_count, fixed_count))])
        )
        effects = sparse.csc_array(sparse.hstack([*self.terms, sparse.csr_array(model.fixed)]))
        order = self._elimination_order(effects, prior, sum(sizes[:-1]))
        self.effects, self.prior = effects[:, order].tocsr(), prior[:, order][order].tocsc()
        self.transposed_effects = sparse.csr_array(self.effects.T)
        self.rows_of_trees = sparse.csr_array(self.of_tree.T)
        self.term_of = np.repeat(np.arange(len(sizes)), sizes)[order]
        # For each term, and last for the fixed effects: where its effects stand in the equations.
        self.places = np.split(np.argsort(order), np.cumsum(sizes)[:-1])

    def _elimination_order(
        self, effects: sparse.csc_array, prior: sparse.csc_array, random_count: int
    ) -> Indices:
        """The order that fills the factors in least, with the dense fixed effects last."""
        order = np.arange(effects.shape[1])
        if random_count:
            by_tree = self.of_tree.T @ abs(effects[:, :random_count])
            pattern = by_tree.T @ by_tree + prior[:random_count, :random_count]
            order[:random_count] = np.argsort(_factorized(pattern, reorder=True).perm_c)
        return order

    @property
    def loglik_constant(self) -> float:
        """What `Solved.loglik` lacks of the REML log-likelihood in the values' unit."""
        rows, fixed_count = self.model.fixed.shape
        of_nodes = _log_determinant(self.related) if self.related else 0.0
        return 0.5 * (of_nodes - (rows - fixed_count) * float(np.log(2 * np.pi * self.unit**2)))

    def designs(self, most_levels: int) -> dict[int, sparse.csr_array]:
        """The design matrix behind each variance that has at most so many independent effects."""
        designs = dict(enumerate(self.terms))
        if self.related:
            del designs[0]
        if not self.model.group_names:
            designs[len(self.terms)] = self.of_tree
        if self.has_repeats:
            rows = np.arange(len(self.values))
            designs[len(self.model.variance_names) - 1] = indicators(rows)
        return {at: design for at, design in designs.items() if design.shape[1] <= most_levels}

    def covariance_slopes(self, columns: Array) -> list[Array]:
        """For each variance: the derivative of the values' covariance matrix, times `columns`."""
        by_tree = self.of_tree.T @ columns
        by_level = [term.T @ columns for term in self.terms]
        if self.related:
            by_level[0] = self.related.solve(by_level[0])
        slopes = [term @ sums for term, sums in zip(self.terms, by_level, strict=True)]
        if self.related:
            slopes[0] += self.of_tree @ (self.unshared[:, None] * by_tree)
        for group in range(len(self.model.residual_names)):
            slopes.append(self.of_tree @ np.where(self.group_of_tree[:, None] == group, by_tree, 0))
        return [*slopes, columns] if self.has_repeats else slopes


def _rows_scaled(matrix: sparse.csr_array, scales: Array) -> sparse.csr_array:
    data = matrix.data * np.repeat(scales, np.diff(matrix.indptr))
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


class _RowWeights:
    """The design's products and its sums by tree, each row weighted by its own precision."""

    def __init__(self, equations: Equations, precisions: Array) -> None:
        effects = _rows_scaled(equations.effects, precisions)
        self.products = equations.transposed_effects @ effects
        self.by_tree = equations.rows_of_trees @ effects if equations.has_repeats else effects


class _Weights:
    """The inverse covariance of the residuals, and the costly `products` of the design with it."""

    def __init__(
        self, equations: Equations, per_tree: Array, within_tree: float, near: "_Weights | None"
    ) -> None:
        self.equations, self.per_tree, self.within_tree = equations, per_tree, within_tree
        tree = equations.model.tree
        core_variance = within_tree if equations.has_repeats else per_tree[tree]
        self.precisions = 1 / (equations.error_variances + core_variance)
        self.log_determinant = -float(np.log(self.precisions).sum())
        self._rows: _RowWeights = (
            near._rows
            if near and np.array_equal(near.precisions, self.precisions)
            else _RowWeights(equations, self.precisions)
        )
        products, by_tree = self._rows.products, self._rows.by_tree
        if equations.has_repeats:
            # The rows of a tree share its residual, which the Sherman-Morrison formula adds.
            growth = 1 + per_tree * np.bincount(tree, self.precisions)
            self._shared = per_tree / growth
            self.log_determinant += float(np.log(growth).sum())
            products = products - by_tree.T @ _rows_scaled(by_tree, self._shared)
        self.products = sparse.csc_array(products)

    def times(self, columns: Array) -> Array:
        """The inverse of the residuals' covariance matrix, times one column or several."""
        weighted = (self.precisions * columns.T).T
        if not self.equations.has_repeats:
            return weighted
        of_trees = self._shared * (self.equations.rows_of_trees @ weighted).T
        return weighted - (self.precisions * of_trees[..., self.equations.model.tree]).T

    def times_sparse(self, columns: sparse.csr_array) -> sparse.csr_array:
        """The same for a sparse matrix."""
        equations, weighted = self.equations, _rows_scaled(columns, self.precisions)
        if not equations.has_repeats:
            return weighted
        of_trees = _rows_scaled(equations.rows_of_trees @ weighted, self._shared)
        return weighted - _rows_scaled(equations.of_tree @ of_trees, self.precisions)

    def diagonal(self) -> Array:
        """The diagonal of that inverse."""
        shared = self._shared[self.equations.model.tree] if self.equations.has_repeats else 0.0
        return self.precisions - shared * self.precisions**2

    def is_for(self, per_tree: Array, within_tree: float) -> bool:
        return within_tree == self.within_tree and np.array_equal(per_tree, self.per_tree)


class Solved:
    """The equations, factorized for given variances.

    P stands for REML's projection: the inverse covariance of the values, less the fixed effects.
    `near` is the same equations at other variances, whose work is reused where it can be.
    """

    def __init__(
        self, equations: Equations, variances: Array, near: "Solved | None" = None
    ) -> None:
        self.equations, self.variances = equations, variances
        count = len(equations.terms)
        # The related term's part that no other tree shares is treated as part of the residual.
        self.unshared = variances[0] * equations.unshared
        residuals = variances[count + equations.group_of_tree] + self.unshared, variances[-1]
        self.weights: _Weights = (
            near.weights
            if near and near.weights.is_for(*residuals)
            else _Weights(equations, *residuals, near.weights if near else None)
        )
        self._scales = np.sqrt([*variances[:count], 1.0])[equations.term_of]
        products = self.weights.products.copy()
        products.data *= self._scales[products.indices]
        products.data *= np.repeat(self._scales, np.diff(products.indptr))
        self._factors = _factorized(products + equations.prior)
        self.log_determinant = self.weights.log_determinant + _log_determinant(self._factors)

    def _solution_for(self, columns: Array) -> Array:
        sums = self.equations.transposed_effects @ self.weights.times(columns)
        return self._factors.solve((self._scales * sums.T).T)

    def fitted(self, solutions: Array) -> Array:
        """The rows' values that scaled effects give, for one column of effects or several."""
        return self.equations.effects @ (self._scales * solutions.T).T

    def weighted_effects(self) -> sparse.csr_array:
        """The weights times the design matrix of the scaled effects."""
        effects = self.weights.times_sparse(self.equations.effects)
        effects.data *= self._scales[effects.indices]
        return effects

    def projected(self, columns: Array) -> Array:
        """P times `columns`."""
        return self.weights.times(columns - self.fitted(self._solution_for(columns)))

    @cached_property
    def solution(self) -> Array:
        """All effects, scaled, in the order of the equations. `picker` takes a term's out."""
        return self._solution_for(self.equations.values)

    @cached_property
    def residuals(self) -> Array:
        """P times the values."""
        return self.weights.times(self.equations.values - self.fitted(self.solution))

    @property
    def loglik(self) -> float:
        """The REML log-likelihood, less `Equations.loglik_constant`."""
        return -0.5 * (self.log_determinant + float(self.equations.values @ self.residuals))

    def working_variates(self) -> Array:
        """A column for each variance: the covariance's derivative times `residuals`."""
        return np.hstack(self.equations.covariance_slopes(self.residuals[:, None]))

    def picker(self, term: str) -> sparse.csr_array:
        """The matrix that turns `solution` into the effects of a random term's levels."""
        places = self.equations.places[self.equations.model.term_names.index(term)]
        entries = (self._scales[places], (np.arange(len(places)), places))
        return sparse.csr_array(entries, shape=(len(places), len(self._scales)))

    def fixed_columns_of_inverse(self) -> Array:
        """The columns of the equations' inverse that belong to the fixed effects."""
        size, count = len(self._scales), len(self.equations.places[-1])
        return self._factors.solve(np.eye(size, count, count - size))

    def error_variances(self, *parts: sparse.csr_array) -> list[Array]:
        """For each part: the prediction error variance of each of its rows times `solution`."""
        rows = sparse.csr_array(sparse.vstack(parts))
        by_column, (count, size) = rows.tocsc(), rows.shape
        total = np.zeros(count)
        for start in range(0, size, _COLUMNS_AT_ONCE):
            width = min(_COLUMNS_AT_ONCE, size - start)
            inverse = self._factors.solve(np.eye(size, width, -start))
            entries = by_column[:, start : start + width].tocoo()
            products = entries.data * (rows @ inverse)[entries.row, entries.col]
            total += np.bincount(entries.row, products, count)
        return np.split(total, np.cumsum([part.shape[0] for part in parts])[:-1])
