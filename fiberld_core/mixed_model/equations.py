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


class Solved:
    """The equations, factorized for given variances.

    P stands for REML's projection: the inverse covariance of the values, less the fixed effects.
    """

    def __init__(self, equations: Equations, variances: Array) -> None:
        self.equations, self.variances = equations, variances
        count = len(equations.terms)
        # The related term's part that no other tree shares is treated as part of the residual.
        self.unshared = variances[0] * equations.unshared
        self.weights, residual_log_determinant = self._inverse_residuals(variances[count:])
        self._scales = np.sqrt([*variances[:count], 1.0])[equations.term_of]
        effects = equations.effects.copy()
        effects.data *= self._scales[effects.indices]
        self.weighted_effects = self.weights @ effects
        self._factors = _factorized(effects.T @ self.weighted_effects + equations.prior)
        self.log_determinant = residual_log_determinant + _log_determinant(self._factors)

    def _inverse_residuals(self, variances: Array) -> tuple[sparse.csr_array, float]:
        """The inverse of the residuals' covariance matrix, and the log of its determinant."""
        equations, of_tree = self.equations, self.equations.of_tree
        per_tree = variances[equations.group_of_tree] + self.unshared
        if not equations.has_repeats:
            total = per_tree[equations.model.tree] + equations.error_variances
            return sparse.diags_array(1 / total).tocsr(), float(np.log(total).sum())
        # The rows of a tree share its residual, which the Sherman-Morrison formula adds.
        per_row = equations.error_variances + variances[-1]
        weights = sparse.diags_array(1 / per_row)
        growth, weighted = 1 + per_tree * (of_tree.T @ (1 / per_row)), weights @ of_tree
        inverse = weights - weighted @ sparse.diags_array(per_tree / growth) @ weighted.T
        return inverse.tocsr(), float(np.log(per_row).sum() + np.log(growth).sum())

    def projected(self, columns: Array) -> Array:
        """P times `columns`."""
        solution = self._factors.solve(self.weighted_effects.T @ columns)
        return self.weights @ columns - self.weighted_effects @ solution

    @cached_property
    def solution(self) -> Array:
        """All effects, scaled, in the order of the equations. `picker` takes a term's out."""
        return self._factors.solve(self.weighted_effects.T @ self.equations.values)

    @cached_property
    def residuals(self) -> Array:
        """P times the values."""
        return self.weights @ self.equations.values - self.weighted_effects @ self.solution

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
