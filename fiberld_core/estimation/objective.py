"""What an optimizer maximises, and what it returns."""

import math
from dataclasses import dataclass, field

from fiberld_core.arrays import Array
from fiberld_core.estimation.coordinates import Coordinates
from fiberld_core.estimation.likelihood import Evaluation, Likelihood
from fiberld_core.estimation.prior import Prior

# A group's location or log spread beyond these sizes would overflow the arithmetic.
_MAX_LOCATION, _MAX_LOG_SPREAD = 200, 12


@dataclass(frozen=True)
class Objective:
    """The log-likelihood, plus any log prior, as a function of the optimizer's coordinates."""

    likelihood: Likelihood
    coordinates: Coordinates
    prior: Prior | None = None

    def log_prior(self, theta: Array) -> float:
        return self.prior.value(theta) if self.prior else 0.0

    def is_computable(self, theta: Array) -> bool:
        return all(
            abs(theta[where][0]) < _MAX_LOCATION and abs(theta[where][1]) < _MAX_LOG_SPREAD
            for where in self.coordinates.population.parts.values()
        )

    def value(self, point: Array) -> float:
        theta = self.coordinates.theta(point)
        if not self.is_computable(theta):
            return -math.inf
        return self.likelihood.value(self.coordinates.population, theta) + self.log_prior(theta)

    def evaluate(self, point: Array, hessian: bool = True) -> Evaluation:
        """The value with its gradient and, if asked for, its Hessian."""
        theta, size = self.coordinates.theta(point), len(point)
        if self.is_computable(theta):
            by_theta = self.likelihood.evaluate(self.coordinates.population, theta, hessian)
            if math.isfinite(by_theta.hessian.sum()):
                by_theta = self.prior.added_to(by_theta, theta) if self.prior else by_theta
                return self.coordinates.pull_back(point, by_theta)
        return Evaluation.impossible(size)


@dataclass(frozen=True)
class Optimum:
    """Where an optimizer stopped, in the coordinates that it worked in."""

    point: Array
    value: float
    converged: bool = True
    out_of_budget: bool = False
    evaluations: int = 0
    trace: list[Array] = field(default_factory=list)  # of SEM: theta after each iteration
    values: list[float] = field(default_factory=list)  # the best value so far, at each step
