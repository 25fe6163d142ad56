"""The heritability of a fitted genetic model, and its profile-likelihood interval."""

import math

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.mixed_model.reml import lower_bounds, maximize
from fiberld_core.results.estimates import Z_95, Estimate
from fiberld_core.selection.genetics.fitting import GeneticFit

_HIGHEST = 0.999  # at 1 the residual is zero, and the equations are singular
_USUAL_SE = 0.1  # sizes the first step where the estimate is on a bound, and has no error
_PROFILE_TOLERANCE = 1e-3  # in log-likelihood
# An end is found once the signed root of twice the fall in likelihood is this near to 1.96.
_ROOT_TOLERANCE = 5e-3
_MOST_TRIALS, _LONGEST_STRIDE, _LEAST_PROGRESS = 20, 3.0, 0.02


def _other_weights(fit: GeneticFit) -> Array:
    """The weight of each variance, the genetic one aside, in the heritability's denominator."""
    return fit.residual_weights + np.isin(fit.reml.names, fit.design.between_trees)


def heritability_of(fit: GeneticFit) -> float:
    """genes / (genes + cross + family by site + plot + residual)."""
    variances = fit.reml.variances
    return float(variances[0] / (variances[0] + _other_weights(fit) @ variances or 1.0))


def _best_with(fit: GeneticFit, heritability: float, near: Array) -> tuple[Array, float]:
    """The likeliest variances that have this heritability, and their log-likelihood."""
    weights = _other_weights(fit)
    # The genetic variance is no longer free: each term of the denominator carries it along.
    axes = np.eye(len(near))[:, 1:]
    axes[weights > 0] *= 1 - heritability
    axes[0] = heritability * weights[1:]
    start = np.where(weights > 0, near * (1 + near[0] / (weights @ near)), near)
    lower = lower_bounds(fit.design.mixed)[1:]
    best = maximize(fit.reml.solved.equations, start[1:], lower, axes, _PROFILE_TOLERANCE)
    return axes @ best.point, best.value


def _interval_end(fit: GeneticFit, centre: float, first_step: float, bound: float) -> float:
    """Where, between `centre` and `bound`, the profile likelihood has fallen by 1.92.

    The root of twice the fall is nearly a straight line, so the secant method finds it quickly.
    """
    variances, top = fit.reml.solved.variances, fit.reml.solved.loglik
    inside, outside = (centre, 0.0), None  # each a heritability and its root
    trial = centre + math.copysign(first_step, bound - centre)
    for _ in range(_MOST_TRIALS):
        trial = min(trial, bound) if bound > centre else max(trial, bound)
        variances, loglik = _best_with(fit, trial, variances)
        root = math.sqrt(2 * max(top - loglik, 0.0))
        if abs(root - Z_95) < _ROOT_TOLERANCE or (trial == bound and root < Z_95):
            break
        if root > Z_95:
            outside = (trial, root)
        else:
            inside = (trial, root)
        if outside is None:
            trial = centre + (trial - centre) * Z_95 / max(root, Z_95 / _LONGEST_STRIDE)
        else:
            part = (Z_95 - inside[1]) / (outside[1] - inside[1])
            part = min(max(part, _LEAST_PROGRESS), 1 - _LEAST_PROGRESS)
            trial = inside[0] + part * (outside[0] - inside[0])
    return trial


def heritability_with_interval(fit: GeneticFit) -> Estimate:
    """The heritability, its standard error by the delta method, and its 95 % interval."""
    heritability, se = heritability_of(fit), None
    if 0 < heritability < 1:
        slope = -heritability * _other_weights(fit)
        slope[0] = 1 - heritability
        slope *= heritability / fit.reml.variances[0]
        se = math.sqrt(max(slope @ fit.reml.variance_covariance @ slope, 0.0)) or None
    centre, step = min(heritability, _HIGHEST), Z_95 * (se or _USUAL_SE)
    lower = _interval_end(fit, centre, step, 0.0) if heritability else 0.0
    upper = _interval_end(fit, centre, step, _HIGHEST) if centre < _HIGHEST else 1.0
    return Estimate(heritability, se, lower, 1.0 if upper >= _HIGHEST else upper)
