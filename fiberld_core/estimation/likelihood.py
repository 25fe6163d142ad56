"""The log-likelihood, with its analytic gradient and Hessian."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.data.observations import Observations
from fiberld_core.estimation.projection import project
from fiberld_core.model.measurement import Measurement
from fiberld_core.model.population import Population
from fiberld_core.model.scales import Distribution

# A smaller chance counts as none.
_SMALLEST = 1e-280


class Evaluation(NamedTuple):
    """A log-likelihood with its derivatives. It is −inf where some cell has no chance."""

    value: float
    gradient: Array
    hessian: Array

    @classmethod
    def impossible(cls, size: int) -> "Evaluation":
        return cls(-math.inf, np.zeros(size), np.zeros((size, size)))


class Likelihood:
    """The log-likelihood of one core, at a cost that does not grow with its cells.

    About a hundred weighted `points` stand in for the cells. A higher fineness uses more points
    and a finer grid, and is more exact and slower.
    """

    def __init__(self, observations: Observations, measurement: Measurement, fineness: int = 1):
        self.observations, self.measurement, self.fineness = observations, measurement, fineness
        self.points = points = project(observations, measurement.section, fineness)
        lower, upper, self._weights = points.lower, points.upper, points.counts
        if observations.min_length or not measurement.sees_every_cell:
            # Dividing by the chance of being seen is one more row, of weight −n.
            lower, upper = np.append(lower, observations.min_length), np.append(upper, np.inf)
            self._weights = np.append(self._weights, -observations.n)
        self.observer = measurement.observer(lower, upper, fineness)
        # The points cannot stand in for a factor that is not smooth, so that is summed exactly.
        self.offset = self._rough_part(observations) - self._rough_part(points)

    def _rough_part(self, rows: Observations) -> float:
        return float((rows.counts * np.log(self.measurement.singular_factor(rows.middles))).sum())

    def _total(self, chances: Array) -> float:
        if not chances.min() > _SMALLEST:
            return -math.inf
        return float(self._weights @ np.log(chances)) + self.offset

    def value(self, population: Population, theta: Array) -> float:
        return self._total(self.observer.of(population.density(self.observer.u, theta)))

    def evaluate(self, population: Population, theta: Array, hessian: bool = True) -> Evaluation:
        stack, weighted_hessian = population.derivatives(self.observer.u, theta)
        observed = self.observer.apply(stack)
        chances, size = observed[:, 0], len(theta)
        value = self._total(chances)
        if value == -math.inf:
            return Evaluation.impossible(size)
        scores = observed[:, 1:] / observed[:, :1]
        second: Array = np.zeros((size, size))
        if hessian:
            second = weighted_hessian(self.observer.pull_back(self._weights / chances))
            second -= (scores.T * self._weights) @ scores
        return Evaluation(value, self._weights @ scores, second)

    def score_and_information(self, population: Population, theta: Array) -> tuple[Array, Array]:
        """The gradient, and an information from the cells' scores that is never negative."""
        observed = self.observer.apply(population.derivatives(self.observer.u, theta)[0])
        scores, counts = observed[:, 1:] / observed[:, :1], self.points.counts
        if len(scores) > len(counts):
            scores = scores[:-1] - scores[-1]
        return counts @ scores, (scores.T * counts) @ scores

    def at_points(self, densities: Callable[[Array], Array]) -> tuple[Array, Array]:
        """For each density of log length: its values at the points, and its chance to be seen."""
        observed = self.observer.apply(densities(self.observer.u))
        count = len(self.points.counts)
        return observed[:count], observed[count] if len(observed) > count else np.ones(1)

    def on_cells(self, population: Population, theta: Array) -> float:
        """The log-likelihood summed over the cells themselves, on a grid made for theta."""
        rows = self.observations
        distribution = Distribution(population, theta, self.measurement, rows.min_length)
        with np.errstate(divide="ignore"):
            logs = np.log(distribution.observed(rows.lower, rows.upper))
        return float((rows.counts * logs).sum())
