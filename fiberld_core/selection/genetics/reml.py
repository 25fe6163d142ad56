"""The variances by REML, with the average information; and the heritability's profile interval."""

import math
from dataclasses import dataclass

import numpy as np

from fiberld_core.arrays import Array, Mask
from fiberld_core.estimation.likelihood import Evaluation
from fiberld_core.estimation.newton import ascend
from fiberld_core.estimation.objective import Optimum
from fiberld_core.results.estimates import Z_95, Estimate
from fiberld_core.selection.genetics.design import BY_SITE, RESIDUAL, WITHIN_TREE
from fiberld_core.selection.genetics.equations import Equations, Solved

# In units of the trait's variance. Without known errors, residuals of exactly 0 are singular.
_LEAST_RESIDUAL, _LARGEST, _STEP = 1e-5, 100.0, 1e-6
_MOST_HERITABLE = 0.999


@dataclass(frozen=True, eq=False)
class Reml:
    solved: Solved
    variances: dict[str, Estimate]  # in the trait's unit, squared
    heritability: Estimate
    converged: bool


class _Search:
    def __init__(self, equations: Equations) -> None:
        self.equations, self.names = equations, equations.design.variance_names
        self.lower = _LEAST_RESIDUAL * np.isin(self.names, [RESIDUAL, WITHIN_TREE])
        # What heritability counts besides the genes.
        self.rivals: Mask = np.isin(self.names, [BY_SITE, RESIDUAL])

    def evaluate(self, point: Array, axes: Array) -> Evaluation:
        """The variances are `axes` @ `point`."""
        here = Solved(self.equations, axes @ point)
        # Traces would need the equations' inverse; one more factorisation each is far cheaper.
        moved = [Solved(self.equations, here.variances + _STEP * axis) for axis in axes.T]
        traces = np.array([own.log_determinant - here.log_determinant for own in moved]) / _STEP
        working = here.working_variates() @ axes
        information = 0.5 * working.T @ here.projected(working)
        return Evaluation(here.loglik, 0.5 * (here.residuals @ working - traces), -information)

    def climb(self, start: Array, lower: Array, axes: Array, tolerance: float) -> Optimum:
        upper = np.full(len(start), _LARGEST)
        start = np.clip(start, lower, upper)
        return ascend(lambda point: self.evaluate(point, axes), start, lower, upper, tolerance, 60)

    def best(self) -> Optimum:
        start = np.array([0.3, *(0.5 if name == RESIDUAL else 0.05 for name in self.names[1:])])
        return self.climb(start, self.lower, np.eye(len(start)), 1e-7)

    def _best_with(self, heritability: float, variances: Array) -> tuple[Array, float]:
        """Each rival's axis carries the genetic variance along."""
        axes = np.eye(len(variances))[:, 1:]
        axes[0, self.rivals[1:]] = heritability
        axes[self.rivals] *= 1 - heritability
        start = variances.copy()
        start[self.rivals] *= 1 + variances[0] / variances[self.rivals].sum()
        found = self.climb(start[1:], self.lower[1:], axes, 1e-3)
        return axes @ found.point, found.value

    def end(self, top: Optimum, centre: float, reach: float, far: float) -> float:
        """Where, between `centre` and `far`, the profile likelihood has fallen by 1.92."""
        inside, outside, variances = (centre, 0.0), None, top.point
        trial = centre + math.copysign(reach, far - centre)
        for _ in range(20):
            trial = min(trial, far) if far > centre else max(trial, far)
            variances, value = self._best_with(trial, variances)
            root = math.sqrt(2 * max(top.value - value, 0.0))
            if abs(root - Z_95) < 5e-3 or (trial == far and root < Z_95):
                break
            inside, outside = (inside, (trial, root)) if root > Z_95 else ((trial, root), outside)
            if outside is None:
                trial = centre + (trial - centre) * min(3.0, Z_95 / max(root, 1e-9))
            else:
                part = min(max((Z_95 - inside[1]) / (outside[1] - inside[1]), 0.02), 0.98)
                trial = inside[0] + part * (outside[0] - inside[0])
        return trial


def _error(variance: float) -> float | None:
    return math.sqrt(variance) if variance > 0 else None


def fit_reml(equations: Equations) -> Reml:
    search = _Search(equations)
    top = search.best()
    inside = top.point > search.lower + 1e-9
    information = -search.evaluate(top.point, np.eye(len(inside))).hessian
    covariance, free = np.zeros_like(information), np.ix_(inside, inside)
    covariance[free] = np.linalg.pinv(information[free], hermitian=True)
    values, squared = np.where(inside, top.point, 0.0), equations.unit**2
    variances = {
        name: Estimate(float(value * squared), _error(spread * squared**2))
        for name, value, spread in zip(search.names, values, np.diag(covariance), strict=True)
    }
    total = max(values[0] + values[search.rivals].sum(), _LEAST_RESIDUAL)
    share = float(values[0] / total)
    slope = np.append(1 - share, -share * search.rivals[1:]) / total
    se = _error(slope @ covariance @ slope) if 0 < share < 1 else None
    centre, reach = min(share, _MOST_HERITABLE), Z_95 * (se or 0.1)
    lower = search.end(top, centre, reach, 0.0) if share else 0.0
    upper = search.end(top, centre, reach, _MOST_HERITABLE) if centre < _MOST_HERITABLE else 1.0
    heritability = Estimate(share, se, lower, 1.0 if upper >= _MOST_HERITABLE else upper)
    return Reml(Solved(equations, top.point), variances, heritability, top.converged)
