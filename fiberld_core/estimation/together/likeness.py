"""How alike the cores of a trial are in shape, and one core's fit in the light of that."""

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

# Of cores that are like the rest, this share is taken for unlike.
_UNLIKE_BY_CHANCE = 0.001


@dataclass(frozen=True, eq=False)
class Shape:
    """A core's shape is `rows` @ its point. The axis `length` stays free, and carries the mean."""

    box: Coordinates
    rows: Array
    length: int | None

    @classmethod
    def of(cls, settings: Settings, has_fines: bool = True) -> "Shape":
        population, fixed = settings.population, dict(settings.fixed)
        box = Coordinates(population, fixed if has_fines else fixed | {"eps": 0.0}, settings.bounds)
        fibers, unit = population.parts["fibers"], np.eye(len(box.free))
        length = next((at for at in range(fibers.start, fibers.stop) if box.free[at]), None)
        if population.third and length == fibers.start:
            # A third group grows with the fibers; held in place, it would hold their mean too.
            unit[population.parts[population.third].start, length] = -1.0
        return cls(box, unit[box.free & (np.arange(len(unit)) != length)], length)

    @cached_property
    def axes(self) -> Indices:
        return self.rows.argmax(axis=1)

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        plain = self.rows.min(axis=1) == 0
        lower, upper = self.box.lower[self.axes], self.box.upper[self.axes]
        return np.where(plain, lower, -np.inf), np.where(plain, upper, np.inf)

    def point(self, shape: Array, length: float) -> Array:
        point = np.where(self.box.free, 0.0, self.box.lower)
        if self.length is not None:
            point[self.length] = length
        point[self.axes] = shape - self.rows @ point
        return np.clip(point, self.box.lower, self.box.upper)


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one core's lengths say of its shape, as a quadratic around `at`."""

    at: Array
    slope: Array
    information: Array


@dataclass(frozen=True, eq=False)
class Likeness:
    """The cores' shapes are normal around `centre`, with the covariance `spread`."""

    shape: Shape
    centre: Array
    spread: Array
    doubt: Array  # the covariance of the centre itself
    stretch: float  # from the log of a core's typical length to its `length` axis
    cores: int = 0
    third_group_gain: float | None = None

    def _prior(self) -> Prior:
        root = np.linalg.inv(np.linalg.cholesky(self.spread))
        return Prior(root @ self.shape.rows, root @ self.centre)

    def start(self, likelihood: Likelihood) -> Array:
        return self.shape.point(self.centre, math.log(likelihood.points.typical) + self.stretch)

    def climb(self, likelihood: Likelihood, start: Array, tolerance: float = 1e-7) -> Optimum:
        box, prior = self.shape.box, self._prior()
        objective = Objective(likelihood, box)

        def evaluate(point: Array) -> Evaluation:
            return prior.added_to(objective.evaluate(point), point)

        top = ascend(evaluate, start, box.lower, box.upper, tolerance, 100)
        if top.value > -math.inf:
            return top
        plain = box.nearest(Starts(box.population, likelihood.points).usual()[-1])
        return ascend(evaluate, plain, box.lower, box.upper, tolerance, 100)

    def evidence(self, likelihood: Likelihood, point: Array) -> Evidence:
        """The core's own length is left to follow its shape."""
        shape, box = self.shape, self.shape.box
        theta, jacobian = box.with_jacobian(point)
        slope, information = likelihood.score_and_information(box.population, theta)
        # Estimating its own length costs a core one cell's worth of spread, as in REML.
        slope[box.population.parts["fibers"].start + 1] += shape.length is not None
        moves = jacobian[:, shape.axes]
        if shape.length is not None:
            growth = jacobian[:, shape.length] - moves @ shape.rows[:, shape.length]
            tied = information @ growth
            moves = moves - np.outer(growth, tied @ moves) / max(float(tied @ growth), 1e-12)
        return Evidence(shape.rows @ point, slope @ moves, moves.T @ information @ moves)

    def surprise(self, evidence: Evidence) -> float:
        """At most chi-squared for a core like the rest. What it cannot show adds nothing."""
        information, unit = evidence.information, np.eye(len(self.centre))
        pull = evidence.slope + information @ (evidence.at - self.centre)
        gains = [
            pull @ np.linalg.solve(information + np.linalg.inv(spread), pull)
            for spread in (self.spread + self.doubt, self.spread + self.doubt + 4 * unit)
        ]
        return float(gains[1] - gains[0])

    @property
    def most_surprise(self) -> float:
        return float(chdtri(len(self.centre), _UNLIKE_BY_CHANCE))

    def covariance(self, likelihood: Likelihood, point: Array) -> Covariance:
        """Of theta, with the share that comes from not knowing the centre."""
        box, rows = self.shape.box, self.shape.rows
        theta, jacobian = box.with_jacobian(point)
        free, pull = np.ix_(box.free, box.free), rows.T @ np.linalg.inv(self.spread)
        bends = pull @ rows - Objective(likelihood, box).evaluate(point).hessian
        if np.linalg.eigvalsh(bends[free])[0] <= 0:
            # On a face of the box the likelihood need not bend downward.
            information = likelihood.score_and_information(box.population, theta)[1]
            bends = pull @ rows + jacobian.T @ information @ jacobian
        matrix = np.zeros_like(bends)
        matrix[free] = np.linalg.pinv(bends[free], hermitian=True)
        matrix += (matrix @ pull) @ self.doubt @ (matrix @ pull).T
        return Covariance(jacobian @ matrix @ jacobian.T, np.zeros((0, len(point))))
