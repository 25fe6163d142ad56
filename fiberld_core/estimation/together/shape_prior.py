"""A normal prior on the shapes of a trial's cores, and one core's fit with that prior."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtri

from fiberld_core.arrays import Array, Indices
from fiberld_core.estimation.coordinates import Coordinates
from fiberld_core.estimation.covariance import Covariance
from fiberld_core.estimation.likelihood import Evaluation, Likelihood
from fiberld_core.estimation.newton import ascend
from fiberld_core.estimation.objective import Objective, Optimum
from fiberld_core.estimation.prior import Prior
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.starts import Starts

# Of the cores that do follow the prior, this share is mistaken for outliers.
_OUTLIER_BY_CHANCE = 0.001
# An outlier is one that a prior with this much more variance on every axis explains far better.
_OUTLIER_VARIANCE = 4
# Evaluations of the likelihood for one climb. With a prior it seldom needs more than twenty.
_CLIMB_BUDGET = 100


@dataclass(frozen=True, eq=False)
class ShapeAxes:
    """How a core's point splits into its shape, `rows` @ point, and its fibers' length."""

    coordinates: Coordinates
    rows: Array
    length_axis: int | None  # None where the user has fixed all parameters of the fibers

    @classmethod
    def of(cls, settings: Settings, has_fines: bool = True) -> "ShapeAxes":
        population, fixed = settings.population, dict(settings.fixed)
        if not has_fines:
            fixed["eps"] = 0.0
        coordinates = Coordinates(population, fixed, settings.bounds)
        fibers, free = population.parts["fibers"], coordinates.free
        length_axis = next((axis for axis in range(fibers.start, fibers.stop) if free[axis]), None)
        rows = np.eye(len(free))
        if population.third and length_axis == fibers.start:
            # A third group's length counts relative to the fibers'. A prior on its own length
            # would hold their mean in place too.
            rows[population.parts[population.third].start, length_axis] = -1.0
        return cls(coordinates, rows[free & (np.arange(len(free)) != length_axis)], length_axis)

    @cached_property
    def shape_axes(self) -> Indices:
        """The coordinate of the point that each entry of the shape stands for."""
        return self.rows.argmax(axis=1)

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """The bounds of a shape. A length relative to the fibers' has none."""
        is_absolute = self.rows.min(axis=1) == 0
        lower = np.where(is_absolute, self.coordinates.lower[self.shape_axes], -np.inf)
        return lower, np.where(is_absolute, self.coordinates.upper[self.shape_axes], np.inf)

    def point(self, shape: Array, length: float) -> Array:
        """The point with this shape, and this value on the length axis."""
        coordinates = self.coordinates
        point = np.where(coordinates.free, 0.0, coordinates.lower)
        if self.length_axis is not None:
            point[self.length_axis] = length
        point[self.shape_axes] = shape - self.rows @ point
        return np.clip(point, coordinates.lower, coordinates.upper)


@dataclass(frozen=True, eq=False)
class ShapeLikelihood:
    """One core's log-likelihood as a function of its shape, as a quadratic around `shape`."""

    shape: Array
    gradient: Array
    information: Array

    def gradient_at(self, shape: Array) -> Array:
        return self.gradient + self.information @ (self.shape - shape)


@dataclass(frozen=True, eq=False)
class ShapePrior:
    """The shapes of a trial's cores are normal, with this mean and covariance."""

    axes: ShapeAxes
    mean: Array
    covariance: Array
    covariance_of_mean: Array  # the mean is itself an estimate
    length_offset: float  # from the log of a core's typical length to its start on the length axis
    core_count: int = 0  # that it was estimated from, without outliers
    third_group_gain: float | None = None  # in log-likelihood, of the cores first fitted alone

    def start(self, likelihood: Likelihood) -> Array:
        """The mean shape, at about this core's length."""
        return self.axes.point(self.mean, math.log(likelihood.points.typical) + self.length_offset)

    def fit(self, likelihood: Likelihood, start: Array, tolerance: float = 1e-7) -> Optimum:
        """The core's most probable point, given its lengths and this prior."""
        coordinates = self.axes.coordinates
        objective, bounds = (
            Objective(likelihood, coordinates),
            (coordinates.lower, coordinates.upper),
        )
        whitening = np.linalg.inv(np.linalg.cholesky(self.covariance))
        prior = Prior(whitening @ self.axes.rows, whitening @ self.mean)

        def evaluate(point: Array) -> Evaluation:
            return prior.added_to(objective.evaluate(point), point)

        optimum = ascend(evaluate, start, *bounds, tolerance, _CLIMB_BUDGET)
        if optimum.value > -math.inf:
            return optimum
        # The start rules out some of this core's lengths; one made from those lengths does not.
        start = coordinates.nearest(Starts(coordinates.population, likelihood.points).usual()[-1])
        return ascend(evaluate, start, *bounds, tolerance, _CLIMB_BUDGET)

    def shape_likelihood(self, likelihood: Likelihood, point: Array) -> ShapeLikelihood:
        """What the core's lengths say of its shape near `point`, with its length profiled out."""
        axes, population = self.axes, self.axes.coordinates.population
        theta, jacobian = axes.coordinates.with_jacobian(point)
        gradient, information = likelihood.score_and_information(population, theta)
        by_shape = jacobian[:, axes.shape_axes]
        if axes.length_axis is not None:
            # Estimating its length costs a core one cell's worth of spread, as in REML.
            gradient[population.parts["fibers"].start + 1] += 1
            by_length = jacobian[:, axes.length_axis] - by_shape @ axes.rows[:, axes.length_axis]
            cross = information @ by_length
            length_information = max(float(cross @ by_length), 1e-12)
            by_shape = by_shape - np.outer(by_length, cross @ by_shape) / length_information
        return ShapeLikelihood(
            axes.rows @ point, gradient @ by_shape, by_shape.T @ information @ by_shape
        )

    def outlier_statistic(self, core: ShapeLikelihood) -> float:
        """How much better a far wider prior explains the core.

        For a core that follows this prior it is at most chi-squared. Axes on which the core's
        lengths say nothing add nothing.
        """
        gradient, usual = core.gradient_at(self.mean), self.covariance + self.covariance_of_mean
        usual_gain, wide_gain = (
            gradient @ np.linalg.solve(core.information + np.linalg.inv(covariance), gradient)
            for covariance in (usual, usual + _OUTLIER_VARIANCE * np.eye(len(self.mean)))
        )
        return float(wide_gain - usual_gain)

    @property
    def outlier_threshold(self) -> float:
        return float(chdtri(len(self.mean), _OUTLIER_BY_CHANCE))

    def covariance_of_fit(self, likelihood: Likelihood, point: Array) -> Covariance:
        """Of the core's theta, including what comes from the uncertainty of the prior's mean."""
        coordinates, rows = self.axes.coordinates, self.axes.rows
        theta, jacobian = coordinates.with_jacobian(point)
        free = np.ix_(coordinates.free, coordinates.free)
        precision = rows.T @ np.linalg.inv(self.covariance)
        curvature = precision @ rows - Objective(likelihood, coordinates).evaluate(point).hessian
        if np.linalg.eigvalsh(curvature[free])[0] <= 0:
            # On a bound the log-likelihood need not curve downward; this information always does.
            information = likelihood.score_and_information(coordinates.population, theta)[1]
            curvature = precision @ rows + jacobian.T @ information @ jacobian
        matrix = np.zeros_like(curvature)
        matrix[free] = np.linalg.pinv(curvature[free], hermitian=True)
        by_prior_mean = matrix @ precision
        matrix += by_prior_mean @ self.covariance_of_mean @ by_prior_mean.T
        return Covariance(jacobian @ matrix @ jacobian.T, np.zeros((0, len(point))))
