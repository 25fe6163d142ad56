"""The variances of a mixed model by REML, found with the average information."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fiberld_core.arrays import Array, Mask
from fiberld_core.estimation.likelihood import Evaluation
from fiberld_core.estimation.newton import ascend
from fiberld_core.estimation.objective import Optimum
from fiberld_core.mixed_model.equations import Equations, Solved
from fiberld_core.mixed_model.model import MixedModel
from fiberld_core.results.estimates import Estimate

# These are in units of the values' variance.
LEAST_RESIDUAL = 1e-5  # without known errors, residuals of exactly 0 are singular
_LARGEST_VARIANCE = 100.0  # far beyond any real term; it keeps the search finite
_DIFFERENCE_STEP = 1e-6  # for the slope of the log-determinant
_ON_BOUND = 1e-9  # a variance this near to its bound is reported as zero
_START_RELATED, _START_RESIDUAL, _START_OTHER = 0.3, 0.5, 0.05
# The gain in log-likelihood below which the search stops: about 0.0005 standard errors away.
_TOLERANCE = 1e-7
_MOST_STEPS = 60  # a well-posed model takes about ten


def lower_bounds(model: MixedModel) -> Array:
    """The least value of each variance, in units of the values' variance."""
    is_residual = np.arange(len(model.variance_names)) >= len(model.term_names)
    return np.where(is_residual, LEAST_RESIDUAL, 0.0)


def average_information(solved: Solved, working_variates: Array) -> Array:
    return 0.5 * working_variates.T @ solved.projected(working_variates)


def _evaluate(equations: Equations, point: Array, axes: Array) -> Evaluation:
    here = Solved(equations, axes @ point)
    # Traces would need the equations' inverse; one more factorization each is far cheaper.
    moved = [
        Solved(equations, here.variances + _DIFFERENCE_STEP * axis, here).log_determinant
        for axis in axes.T
    ]
    traces = (np.array(moved) - here.log_determinant) / _DIFFERENCE_STEP
    working = here.working_variates() @ axes
    gradient = 0.5 * (here.residuals @ working - traces)
    return Evaluation(here.loglik, gradient, -average_information(here, working))


def maximize(
    equations: Equations, start: Array, lower: Array, axes: Array, tolerance: float
) -> Optimum:
    """The point of highest likelihood, where the variances are `axes` @ point."""
    upper = np.full(len(start), _LARGEST_VARIANCE)
    return ascend(
        lambda point: _evaluate(equations, point, axes),
        np.clip(start, lower, upper),
        lower,
        upper,
        tolerance,
        _MOST_STEPS,
    )


@dataclass(frozen=True, eq=False)
class RemlFit:
    """A fitted mixed model. All is in the values' unit; variances are in the order of `names`."""

    solved: Solved
    converged: bool

    @property
    def model(self) -> MixedModel:
        return self.solved.equations.model

    @property
    def names(self) -> list[str]:
        return self.model.variance_names

    @property
    def unit(self) -> float:
        """The unit in which `solved` works."""
        return self.solved.equations.unit

    @property
    def loglik(self) -> float:
        """The REML log-likelihood. It compares only models that have the same fixed design."""
        return self.solved.loglik + self.solved.equations.loglik_constant

    @cached_property
    def is_free(self) -> Mask:
        """Which variances are above zero."""
        return self.solved.variances > lower_bounds(self.model) + _ON_BOUND

    @property
    def variances(self) -> Array:
        return np.where(self.is_free, self.solved.variances, 0.0) * self.unit**2

    @cached_property
    def information(self) -> Array:
        """The average information on the variances."""
        return average_information(self.solved, self.solved.working_variates()) / self.unit**4

    @cached_property
    def variance_covariance(self) -> Array:
        """The covariance matrix of the variances; those at zero count as known."""
        covariance, free = np.zeros_like(self.information), np.ix_(self.is_free, self.is_free)
        covariance[free] = np.linalg.pinv(self.information[free], hermitian=True)
        return covariance

    @property
    def estimates(self) -> dict[str, Estimate]:
        """Each variance with its standard error."""
        squared_errors = np.diag(self.variance_covariance)
        return {
            name: Estimate(float(variance), math.sqrt(squared) if squared > 0 else None)
            for name, variance, squared in zip(
                self.names, self.variances, squared_errors, strict=True
            )
        }

    def fixed_effects(self, variances: Array | None = None) -> tuple[Array, Array]:
        """The fixed effects and their covariance matrix, at the fitted variances or at others."""
        solved, equations = self.solved, self.solved.equations
        if variances is not None:
            scaled = np.maximum(variances / self.unit**2, lower_bounds(self.model))
            solved = Solved(equations, scaled)
        places = equations.places[-1]
        effects = equations.least_squares + solved.solution[places] * self.unit
        return effects, solved.fixed_columns_of_inverse()[places] * self.unit**2

    def fixed_covariance_slopes(self) -> Array:
        """The derivative of the fixed effects' covariance matrix by each variance, stacked."""
        # The fixed effects are these weights times the values.
        weights = self.solved.weights.times(
            self.solved.fitted(self.solved.fixed_columns_of_inverse())
        )
        return np.array(
            [weights.T @ slope for slope in self.solved.equations.covariance_slopes(weights)]
        )


def _start(equations: Equations, known: Mapping[str, float]) -> Array:
    model = equations.model
    usual = dict.fromkeys(model.variance_names, _START_OTHER)
    usual |= dict.fromkeys(model.residual_names, _START_RESIDUAL)
    if model.related:
        usual[model.related.name] = _START_RELATED
    return np.array(
        [known[name] / equations.unit**2 if name in known else usual[name] for name in usual]
    )


def fit_reml(
    model: MixedModel, start: Mapping[str, float] | None = None, tolerance: float = _TOLERANCE
) -> RemlFit:
    """Fits `model`. Any variances in `start`, such as those of a similar model, save steps."""
    equations, lower = Equations(model), lower_bounds(model)
    best = maximize(equations, _start(equations, start or {}), lower, np.eye(len(lower)), tolerance)
    return RemlFit(Solved(equations, best.point), best.converged)
