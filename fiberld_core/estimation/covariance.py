"""Uncertainty from the observed Hessian."""

import math
from dataclasses import dataclass

import numpy as np

from fiberld_core.arrays import Array, Mask
from fiberld_core.estimation.objective import Objective

# Curvature, after scaling each coordinate to 1, below which a direction counts as flat.
_FLAT = 1e-11


@dataclass(frozen=True)
class Covariance:
    """Of theta. Along the rows of `flat` the data say nothing."""

    matrix: Array
    flat: Array

    def standard_error(self, gradient: Array) -> float | None:
        """By the delta method; None for what is fixed or not identified."""
        variance = float(gradient @ self.matrix @ gradient)
        if not 0 < variance < math.inf:
            return None
        if len(self.flat) and np.abs(self.flat @ gradient).max() > 0.05 * math.sqrt(variance):
            return None
        return math.sqrt(variance)


def _invert(information: Array, used: Mask, on_ridge: bool = False) -> tuple[Array, Array]:
    size = len(used)
    own = information[np.ix_(used, used)]
    unit = 1 / np.sqrt(np.maximum(np.abs(np.diag(own)), 1e-6))
    bends, axes = np.linalg.eigh(own * np.outer(unit, unit))
    bends = np.abs(bends) if on_ridge else bends
    directions = np.zeros((size, len(bends)))
    directions[used] = axes * unit[:, None]
    sharp = bends > _FLAT
    flat = directions[:, ~sharp] / np.linalg.norm(directions[:, ~sharp], axis=0)
    return (directions[:, sharp] / bends[sharp]) @ directions[:, sharp].T, flat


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
        matrix, flat = _invert(information, used & ~coordinates.on_face(point))
    if flat.size and population.has_fines(theta) and objective.likelihood.observations.min_length:
        # Unseen fines lie on a ridge that has no top, where a bend of either sign is tiny.
        matrix, flat = _invert(information, used & ~coordinates.on_face(point), on_ridge=True)
    return Covariance(jacobian @ matrix @ jacobian.T, (jacobian @ flat).T)
