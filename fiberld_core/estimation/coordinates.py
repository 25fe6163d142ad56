"""The box in which optimizers work. Fixed values and bounds are always its faces."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.optimize import least_squares

from fiberld_core.arrays import Array, Mask
from fiberld_core.estimation.likelihood import Evaluation
from fiberld_core.model.families import Chart
from fiberld_core.model.population import NO_FINES, Population, share_logit

_SHARE_LIMITS = (-16.0, 25.0)


class Coordinates:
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
            own = [name.split("_")[0] for name in self.constrained & set(population.names[where])]
            self._charts.append((where, population.family.chart(own)))
            limits += self._charts[-1][1].limits
        self._curved = [(where, chart) for where, chart in self._charts if not chart.is_identity]
        box = [self._faces(index, *ends) for index, ends in enumerate(limits)]
        self.lower, self.upper = np.array(box).T
        self.free: Mask = self.lower < self.upper

    def within(self, population: Population) -> "Coordinates":
        """The same constraints, for a population of fewer parts."""
        fixed = {name: own for name, own in self.fixed.items() if name in population.names}
        bounds = {name: own for name, own in self.bounds.items() if name in population.names}
        return Coordinates(population, fixed, bounds)

    def axis_value(self, index: int, value: float) -> float:
        for where, chart in self._charts:
            if where.start <= index < where.stop:
                return chart.axis_value(index - where.start, value)
        return share_logit(value)

    def _faces(self, index: int, low: float, high: float) -> tuple[float, float]:
        name = self.population.names[index]
        if name in self.fixed:
            return (self.axis_value(index, self.fixed[name]),) * 2
        if name not in self.bounds:
            return low, high
        ends = [None if end is None else self.axis_value(index, end) for end in self.bounds[name]]
        below, above = (
            ends[::-1] if self.axis_value(index, 0.6) < self.axis_value(index, 0.5) else ends
        )
        if below is None:
            below = low if above is None or low < above else max(above - 1, NO_FINES)
        return below, (high if high > below else below + 1) if above is None else above

    def theta(self, point: Array) -> Array:
        return self.with_jacobian(point)[0] if self._curved else point

    def with_jacobian(self, point: Array) -> tuple[Array, Array]:
        theta, jacobian = np.array(point), np.eye(len(point))
        for where, chart in self._curved:
            theta[where], jacobian[where, where], _ = chart.to_theta(point[where])
        return theta, jacobian

    def pull_back(self, point: Array, by_theta: Evaluation) -> Evaluation:
        """Derivatives by theta become derivatives by these coordinates."""
        if not self._curved:
            return by_theta
        jacobian = self.with_jacobian(point)[1]
        hessian = jacobian.T @ by_theta.hessian @ jacobian
        for where, chart in self._curved:
            second = chart.to_theta(point[where])[2]
            hessian[where, where] += (second.T @ by_theta.gradient[where]).T
        return Evaluation(by_theta.value, by_theta.gradient @ jacobian, hessian)

    def nearest(self, theta: Array) -> Array:
        """The point of the box whose components look most like those of theta."""
        point = np.array(theta)
        for where, chart in self._curved:
            point[where] = chart.from_theta(theta[where])
        inside = np.clip(point, self.lower, self.upper)
        for where, chart in self._curved:
            if np.abs(inside[where] - point[where]).max() > 1e-6 and self.free[where].any():
                inside[where] = self._match_moments(where, chart, theta[where])
        return inside

    def _match_moments(self, where: slice, chart: Chart, target: Array) -> Array:
        """Clipping b, d or k alone would move the lengths by orders of magnitude."""
        family, free = self.population.family, self.free[where]
        mean, sd = family.log_moments(target)
        lower, upper = self.lower[where], self.upper[where]
        shape = max(family.shape(target), 0.4)
        point = np.clip(chart.from_theta(family.from_log_moments(mean, sd, shape)), lower, upper)

        def mismatch(values: Array) -> list[float]:
            point[free] = values
            theta = chart.to_theta(point)[0]
            own_mean, own_sd = family.log_moments(theta)
            shape_gap = family.shape(theta) - family.shape(target)
            return [(own_mean - mean) / sd, math.log(own_sd / sd), 0.1 * shape_gap]

        box = (lower[free], upper[free])
        point[free] = least_squares(mismatch, point[free], bounds=box, max_nfev=25).x
        return point

    def on_face(self, point: Array) -> Mask:
        return self.free & ((point - self.lower < 1e-5) | (self.upper - point < 1e-5))

    def bound_reached(self, point: Array, index: int) -> float | None:
        """The user's bound on which this coordinate lies, if it does."""
        for end in self.bounds.get(self.population.names[index], ()):
            if end is not None and abs(self.axis_value(index, end) - point[index]) < 1e-5:
                return end
        return None
