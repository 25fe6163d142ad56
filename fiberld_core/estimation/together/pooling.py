"""The mean and covariance of the cores' shapes, by EM on each core's quadratic log-likelihood."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import lsq_linear

from fiberld_core.estimation.together.shape_prior import ShapeLikelihood, ShapePrior

# Before any data, shapes differ by this SD on every axis. That counts as one more core, and keeps
# a variance that the trial cannot tell from zero from being taken for zero.
USUAL_SD = 0.15
# Correlations between the axes are shrunk toward zero: by half at this number of cores.
_CORES_FOR_CORRELATIONS = 5
# As an SD: how far one round may move the mean along an axis on which the data say nothing.
_STEP_SD = 0.3
# As an SD: how uncertain the mean is taken to be along such an axis.
_UNKNOWN_SD = 3.0
# EM is slow to converge, but its iterations need no likelihood and cost little.
_EM_ITERATIONS = 60


def pooled(cores: Sequence[ShapeLikelihood], prior: ShapePrior) -> ShapePrior:
    """The prior that best explains these cores, found from the previous one."""
    mean, covariance = prior.mean, prior.covariance
    lower, upper = prior.axes.limits
    count, identity = len(cores), np.eye(len(mean))
    information = np.array([core.information for core in cores])
    gradients = np.array([core.gradient_at(mean) for core in cores])
    kept_correlation = count / (count + _CORES_FOR_CORRELATIONS)
    shrinkage = kept_correlation + (1 - kept_correlation) * identity
    for _ in range(_EM_ITERATIONS):
        # Each core's information and score for the mean, once its own shape is integrated out.
        damping = np.linalg.inv(identity + information @ covariance)
        weights, scores = damping @ information, np.einsum("nij,nj->ni", damping, gradients)
        total_weight = weights.sum(axis=0)
        step_covariance = np.linalg.inv(total_weight + identity / _STEP_SD**2)
        step = step_covariance @ scores.sum(axis=0)
        if ((mean + step < lower) | (mean + step > upper)).any():
            root = np.linalg.cholesky(np.linalg.inv(step_covariance)).T
            step = lsq_linear(root, root @ step, (lower - mean, upper - mean), "bvls").x
        scores -= weights @ step
        scores -= scores.mean(axis=0)
        # By how much the scores scatter more than the present covariance explains, as in REML.
        excess = (
            scores.T @ scores - total_weight + (weights @ step_covariance @ weights).sum(axis=0)
        )
        squares = count * covariance + covariance @ excess @ covariance + USUAL_SD**2 * identity
        covariance = (squares + squares.T) / 2 / (count + 1) * shrinkage
    return replace(
        prior,
        mean=mean + step,
        covariance=covariance,
        covariance_of_mean=np.linalg.inv(total_weight + identity / _UNKNOWN_SD**2),
        core_count=count,
    )
