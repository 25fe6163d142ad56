"""The coordinates in which optimizers work, with a lower and an upper limit for each.

They are the entries of theta, unless the user constrains b or d of a group. That group then uses
the paper's parameters, so that every fixed value and every bound is the limit of one coordinate.
"""

import math
from collections.abc import Mapping

import numpy as np
from scipy.optimize import least_squares

from fiberld_core.arrays import Array, Mask
from fiberld_core.estimation.likelihood import Evaluation
from fiberld_core.model.families import Chart
from fiberld_core.model.population import NO_FINES, Population, share_logit

# Of the logit of a share. Fines under a detection limit can outnumber the rest almost without end.
_SHARE_LIMITS = (-16.0, 25.0)
# A coordinate this near to a limit is on it.
_ON_LIMIT = 1e-5
# A group that clipping moves by more than this is fitted within the limits instead.
_MOVED_BY_CLIPPING = 1e-6


class Coordinates:
    """Maps a `point` to theta and back. A fixed coordinate has `lower` == `upper`."""

    def __init__(
        self,
        population: Population,
        fixed: Mapping[str, float] | None = None,
        bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    ) -> None:
        self.population = population
        self.fixed = dict(fixed or {})
        self.bounds = {name: ends for name, ends in (bounds or {}).items() if ends != (None, None)}
        self.constrained = {*self.fixed, *self.bounds}
        self._charts: list[tuple[slice, Chart]] = []
        limits: list[tuple[float, float]] = []
        for where in population.parts.values():
            limits += [_SHARE_LIMITS] * (where.start - len(limits))
            constrained = [
                name.split("_")[0] for name in self.constrained & set(population.names[where])
            ]
            self._charts.append((where, population.family.chart(constrained)))
            limits += self._charts[-1][1].limits
        self._nonlinear = [(where, chart) for where, chart in self._charts if not chart.is_identity]
        limits = [self._constrained_limits(index, *ends) for index, ends in enumerate(limits)]
        self.lower, self.upper = np.array(limits).T
        self.free: Mask = self.lower < self.upper

    def within(self, population: Population) -> "Coordinates":
        """The same constraints, for a population of fewer parts."""
        fixed = {name: value for name, value in self.fixed.items() if name in population.names}
        bounds = {name: ends for name, ends in self.bounds.items() if name in population.names}
        return Coordinates(population, fixed, bounds)

    def axis_value(self, index: int, value: float) -> float:
        """The coordinate at which the paper's parameter `index` has this value."""
        for where, chart in self._charts:
            if where.start <= index < where.stop:
                return chart.axis_value(index - where.start, value)
        return share_logit(value)

    def _constrained_limits(self, index: int, low: float, high: float) -> tuple[float, float]:
        """The usual limits of a coordinate, replaced by the user's fixed value or bounds."""
        name = self.population.names[index]
        if name in self.fixed:
            value = self.axis_value(index, self.fixed[name])
            return value, value
        if name not in self.bounds:
            return low, high
        ends = [None if end is None else self.axis_value(index, end) for end in self.bounds[name]]
        # The shape falls as k rises, so that its bounds change places.
        is_falling = self.axis_value(index, 0.6) < self.axis_value(index, 0.5)
        below, above = ends[::-1] if is_falling else ends
        # An open end keeps its usual limit, unless the user's other bound lies beyond that.
        if below is None:
            below = low if above is None or low < above else max(above - 1, NO_FINES)
        if above is None:
            above = high if high > below else below + 1
        return below, above

    def theta(self, point: Array) -> Array:
        return self.with_jacobian(point)[0] if self._nonlinear else point

    def with_jacobian(self, point: Array) -> tuple[Array, Array]:
        """Theta, and its derivatives by the coordinates."""
        theta, jacobian = np.array(point), np.eye(len(point))
        for where, chart in self._nonlinear:
            theta[where], jacobian[where, where], _ = chart.to_theta(point[where])
        return theta, jacobian

    def pull_back(self, point: Array, by_theta: Evaluation) -> Evaluation:
        """Derivatives by theta become derivatives by these coordinates."""
        if not self._nonlinear:
            return by_theta
        jacobian = self.with_jacobian(point)[1]
        hessian = jacobian.T @ by_theta.hessian @ jacobian
        for where, chart in self._nonlinear:
            second = chart.to_theta(point[where])[2]
            hessian[where, where] += (second.T @ by_theta.gradient[where]).T
        return Evaluation(by_theta.value, by_theta.gradient @ jacobian, hessian)

    def nearest(self, theta: Array) -> Array:
        """The point within the limits whose groups look most like those of theta."""
        point = np.array(theta)
        for where, chart in self._nonlinear:
            point[where] = chart.from_theta(theta[where])
        inside = np.clip(point, self.lower, self.upper)
        for where, chart in self._nonlinear:
            if (
                np.abs(inside[where] - point[where]).max() > _MOVED_BY_CLIPPING
                and self.free[where].any()
            ):
                inside[where] = self._match_moments(where, chart, theta[where])
        return inside

    def _match_moments(self, where: slice, chart: Chart, target: Array) -> Array:
        """The allowed group whose log length has the mean and SD of `target`.

        Clipping b, d or k alone would move the lengths by orders of magnitude.
        """
        family, free = self.population.family, self.free[where]
        mean, sd = family.log_moments(target)
        lower, upper = self.lower[where], self.upper[where]
        shape = max(family.shape(target), 0.4)
        point = np.clip(chart.from_theta(family.from_log_moments(mean, sd, shape)), lower, upper)

        def mismatch(values: Array) -> list[float]:
            point[free] = values
            theta = chart.to_theta(point)[0]
            trial_mean, trial_sd = family.log_moments(theta)
            shape_gap = family.shape(theta) - family.shape(target)
            return [(trial_mean - mean) / sd, math.log(trial_sd / sd), 0.1 * shape_gap]

        limits = (lower[free], upper[free])
        point[free] = least_squares(mismatch, point[free], bounds=limits, max_nfev=25).x
        return point

    def on_limit(self, point: Array) -> Mask:
        """Which free coordinates lie on one of their limits."""
        return self.free & ((point - self.lower < _ON_LIMIT) | (self.upper - point < _ON_LIMIT))

    def bound_reached(self, point: Array, index: int) -> float | None:
        """The user's bound on which this coordinate lies, if it does."""
        for end in self.bounds.get(self.population.names[index], ()):
            if end is not None and abs(self.axis_value(index, end) - point[index]) < _ON_LIMIT:
                return end
        return None
