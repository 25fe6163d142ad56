"""The covariance of the fitted parameters, from the observed Hessian."""

import math
from dataclasses import dataclass

import numpy as np

from fiberld_core.arrays import Array, Mask
from fiberld_core.estimation.objective import Objective

# Curvature, after scaling each coordinate to 1, below which a direction counts as flat.
_FLAT = 1e-11
# A statistic is not identified if a scale step in a flat direction moves it by this many SE.
_MAX_FLAT_EFFECT = 0.05


@dataclass(frozen=True)
class Covariance:
    """The covariance of theta. The rows of `flat` are directions in which the data say nothing."""

    matrix: Array
    flat: Array

    def standard_error(self, gradient: Array) -> float | None:
        """Of a statistic with this gradient; None if it is fixed or not identified."""
        variance = float(gradient @ self.matrix @ gradient)
        if not 0 < variance < math.inf:
            return None
        if len(self.flat) and np.abs(self.flat @ gradient).max() > _MAX_FLAT_EFFECT * math.sqrt(
            variance
        ):
            return None
        return math.sqrt(variance)


def _invert(information: Array, used: Mask, on_ridge: bool = False) -> tuple[Array, Array]:
    """The inverse over the `used` coordinates, and as columns the directions that are flat."""
    size = len(used)
    block = information[np.ix_(used, used)]
    scale = 1 / np.sqrt(np.maximum(np.abs(np.diag(block)), 1e-6))
    curvatures, axes = np.linalg.eigh(block * np.outer(scale, scale))
    curvatures = np.abs(curvatures) if on_ridge else curvatures
    directions = np.zeros((size, len(curvatures)))
    directions[used] = axes * scale[:, None]
    sharp = curvatures > _FLAT
    flat = directions[:, ~sharp] / np.linalg.norm(directions[:, ~sharp], axis=0)
    return (directions[:, sharp] / curvatures[sharp]) @ directions[:, sharp].T, flat


def observed_covariance(objective: Objective, point: Array) -> Covariance:
    """A parameter on a bound keeps its uncertainty, as in the paper, if the Hessian allows."""
    coordinates, population = objective.coordinates, objective.coordinates.population
    theta, jacobian = coordinates.with_jacobian(point)
    used = coordinates.free.copy()
    if population.mixed and not population.has_fines(theta):
        used[: population.parts["fibers"].start] = False
    information = -objective.evaluate(point).hessian
    matrix, flat = _invert(information, used)
    if flat.size:
        matrix, flat = _invert(information, used & ~coordinates.on_limit(point))
    if flat.size and population.has_fines(theta) and objective.likelihood.observations.min_length:
        # Unseen fines lie on a ridge that has no top, where a curvature of either sign is tiny.
        matrix, flat = _invert(information, used & ~coordinates.on_limit(point), on_ridge=True)
    return Covariance(jacobian @ matrix @ jacobian.T, (jacobian @ flat).T)
