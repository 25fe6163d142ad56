"""The paper's optimizers, through SciPy. Each runs from one start and within a budget."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize

from fiberld_core.arrays import Array
from fiberld_core.estimation.objective import Objective, Optimum

# Evaluations of the likelihood for one run: some seconds.
BUDGET = 20_000
# The cost of parameters that rule out some cell. SciPy's methods cannot work with infinity.
_IMPOSSIBLE = 1e12
# In log-likelihood. Annealing has converged if its last round gained less.
_LAST_GAIN_OF_ANNEALING = 0.01


class _OutOfBudget(Exception):
    """Stops a SciPy method from inside its cost function."""


class _Problem:
    """Minus the log-likelihood over the free coordinates, scaled to similar curvatures."""

    def __init__(self, objective: Objective, start: Array, analytic: bool, seed: int) -> None:
        self.objective, self.analytic, self.seed = objective, analytic, seed
        self.best, self.best_value, self.evaluations = start, objective.value(start), 0
        self.values = [self.best_value]
        self._start, self._free = start, objective.coordinates.free
        curvatures = np.abs(np.diag(objective.evaluate(start).hessian))[self._free]
        self._unit = 1 / np.sqrt(np.maximum(curvatures, 1.0))
        self.lower = self.scaled(objective.coordinates.lower)
        self.upper = self.scaled(objective.coordinates.upper)

    def scaled(self, point: Array) -> Array:
        return (point - self._start)[self._free] / self._unit

    def _point(self, scaled: Array) -> Array:
        self.evaluations += 1
        if self.evaluations > BUDGET:
            raise _OutOfBudget
        point, coordinates = self._start.copy(), self.objective.coordinates
        point[self._free] += np.nan_to_num(scaled) * self._unit
        return np.clip(point, coordinates.lower, coordinates.upper)

    def _cost(self, point: Array, value: float) -> float:
        if value > self.best_value:
            self.best, self.best_value = point, value
        self.values.append(self.best_value)
        return min(-value, _IMPOSSIBLE)

    def cost(self, scaled: Array) -> float:
        point = self._point(scaled)
        return self._cost(point, self.objective.value(point))

    def derivatives(self, scaled: Array, hessian: bool = False) -> tuple[float, Array, Array]:
        point = self._point(scaled)
        value, gradient, second = self.objective.evaluate(point, hessian)
        second = second[np.ix_(self._free, self._free)] * np.outer(self._unit, self._unit)
        return self._cost(point, value), -gradient[self._free] * self._unit, -second


class _Unbounded:
    """The problem for methods that know no bounds: a sine maps any number to within them."""

    def __init__(self, problem: _Problem) -> None:
        self._problem = problem
        self._middle = (problem.upper + problem.lower) / 2
        self._half = (problem.upper - problem.lower) / 2
        # On a bound the sine is flat, and no gradient could move the start away from it.
        self.start = self._half * np.arcsin(np.clip(-self._middle / self._half, -0.9999, 0.9999))

    def _inside(self, angle: Array) -> Array:
        return self._middle + self._half * np.sin(angle / self._half)

    def cost(self, angle: Array) -> float:
        return self._problem.cost(self._inside(angle))

    def cost_and_gradient(self, angle: Array) -> tuple[float, Array]:
        cost, gradient, _ = self._problem.derivatives(self._inside(angle))
        return cost, gradient * np.cos(angle / self._half)

    def hessian(self, angle: Array) -> Array:
        _, gradient, second = self._problem.derivatives(self._inside(angle), hessian=True)
        slope, curvature = np.cos(angle / self._half), -np.sin(angle / self._half) / self._half
        return second * np.outer(slope, slope) + np.diag(gradient * curvature)


def _minimize(
    cost: Callable[[Array], Any], start: Array, **arguments: Any
) -> optimize.OptimizeResult:
    """SciPy's `minimize`, whose type stubs cannot follow a gradient that is chosen at run time."""
    return optimize.minimize(cost, start, **arguments)


def _l_bfgs_b(problem: _Problem) -> bool:
    result = _minimize(
        (lambda scaled: problem.derivatives(scaled)[:2]) if problem.analytic else problem.cost,
        np.zeros(len(problem.lower)),
        method="L-BFGS-B",
        jac=problem.analytic or "3-point",
        bounds=optimize.Bounds(problem.lower, problem.upper),
        options={"ftol": 1e-14, "gtol": 1e-5, "maxcor": 30, "maxfun": 10 * BUDGET},
    )
    return bool(result.success)


def _with_gradient(method: str, problem: _Problem) -> bool:
    unbounded = _Unbounded(problem)
    result = _minimize(
        unbounded.cost_and_gradient if problem.analytic else unbounded.cost,
        unbounded.start,
        method=method,
        jac=problem.analytic or "3-point",
        options={"gtol": 1e-4, "maxiter": BUDGET},
    )
    return bool(result.success)


def _newton(problem: _Problem) -> bool:
    unbounded = _Unbounded(problem)

    def differences(function: Callable[[Array], float | Array], step: float, angle: Array) -> Array:
        steps = step * np.eye(len(angle))
        return np.array([function(angle + h) - function(angle - h) for h in steps]) / (2 * step)

    gradient = partial(differences, unbounded.cost, 1e-3)
    result = _minimize(
        unbounded.cost_and_gradient if problem.analytic else unbounded.cost,
        unbounded.start,
        method="trust-exact",
        jac=problem.analytic or gradient,
        hess=unbounded.hessian if problem.analytic else partial(differences, gradient, 1e-3),
        options={"gtol": 1e-4, "maxiter": BUDGET},
    )
    return bool(result.success)


def _nelder_mead(problem: _Problem) -> bool:
    unbounded = _Unbounded(problem)
    corners = np.vstack([np.zeros(len(unbounded.start)), 3 * np.eye(len(unbounded.start))])
    options = {
        "adaptive": len(unbounded.start) > 2,
        "xatol": 1e-2,
        "fatol": 1e-6,
        "maxiter": BUDGET,
    }
    start = unbounded.start
    # A simplex can flatten before the optimum, so it starts again from where it stopped.
    for _ in range(2):
        result = _minimize(
            unbounded.cost,
            start,
            method="Nelder-Mead",
            options={**options, "initial_simplex": start + corners},
        )
        start = result.x
    return bool(result.success)


def _annealing(problem: _Problem) -> bool:
    """Pure annealing, with no local search, in ever smaller ranges around the best point."""
    rng, before = np.random.default_rng(problem.seed), -math.inf
    for half_width in np.geomspace(40, 0.5, 12):
        centre, before = problem.scaled(problem.best), problem.best_value
        lower = np.maximum(centre - half_width, problem.lower)
        upper = np.minimum(centre + half_width, problem.upper)
        optimize.dual_annealing(
            problem.cost,
            optimize.Bounds(lower, upper),
            x0=centre,
            maxfun=150 * len(centre),
            initial_temp=5 * half_width**1.6,
            no_local_search=True,
            rng=rng,
        )
    return problem.best_value - before < _LAST_GAIN_OF_ANNEALING


# Each runs on a problem, which keeps the best point, and says whether it converged.
OPTIMIZERS: dict[str, Callable[[_Problem], bool]] = {
    "L-BFGS-B": _l_bfgs_b,
    "BFGS": partial(_with_gradient, "BFGS"),
    "CG": partial(_with_gradient, "CG"),
    "Nelder-Mead": _nelder_mead,
    "SANN": _annealing,
    "nlm": _newton,
}


def run_optimizer(
    name: str, objective: Objective, start: Array, analytic: bool, seed: int
) -> Optimum:
    """One run of the named optimizer. Without `analytic`, it uses finite differences."""
    problem = _Problem(objective, start, analytic, seed)
    try:
        converged, out_of_budget = OPTIMIZERS[name](problem), False
    except _OutOfBudget:
        converged, out_of_budget = False, True
    except np.linalg.LinAlgError:
        converged, out_of_budget = False, False
    return Optimum(
        problem.best,
        problem.best_value,
        converged,
        out_of_budget,
        problem.evaluations,
        values=problem.values,
    )
