"""Estimating the prior on shape from a trial's cores.

Each round fits every core with the present prior, sets the outliers aside, and pools the rest into
the next prior.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from fiberld_core.arrays import Array
from fiberld_core.data.observations import Observations
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.estimation.objective import Optimum
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.together.initial_prior import initial_priors
from fiberld_core.estimation.together.pooling import pooled
from fiberld_core.estimation.together.shape_prior import ShapeLikelihood, ShapePrior

# Fewer cores say too little of how shapes vary, and are fitted alone.
FEWEST_CORES = 5
_MAX_ROUNDS = 12
# In log-likelihood. The next round moves each core again, so its fit can stop early.
_ROUGH_TOLERANCE = 1e-3
# Training stops once a round moves the mean by under a third of its standard error (this is the
# square), and changes no variance by more than about this share.
_SETTLED_MEAN, _SETTLED_VARIANCE = 0.1, 0.1
# What fines must add to the log-likelihood of the whole trial, where single cores hardly show any.
_MIN_GAIN_FROM_FINES = 6.0


class _Trained(NamedTuple):
    prior: ShapePrior
    core_values: Array  # each core's log-likelihood plus log prior, at its optimum


@np.errstate(all="ignore")
def train_shape_prior(
    observed: Sequence[Observations], settings: Settings, cancelled: Callable[[], bool]
) -> ShapePrior | None:
    """The prior of these cores; None if they are too few, have no free shape, or once cancelled."""
    if len(observed) < FEWEST_CORES or cancelled():
        return None
    cores = [Likelihood(observations, settings.measurement) for observations in observed]
    attempts = (_trained(initial, cores, cancelled) for initial in initial_priors(cores, settings))
    trained = [attempt for attempt in attempts if attempt]
    if len(trained) == 2:
        with_fines, without_fines = trained
        if np.nansum(with_fines.core_values - without_fines.core_values) < _MIN_GAIN_FROM_FINES:
            return without_fines.prior
    return trained[0].prior if trained else None


def _trained(
    prior: ShapePrior, cores: Sequence[Likelihood], cancelled: Callable[[], bool]
) -> _Trained | None:
    optima = {core: Optimum(prior.start(core), -math.inf) for core in cores}
    for _ in range(_MAX_ROUNDS):
        for core in cores:
            if cancelled():
                return None
            optima[core] = prior.fit(core, optima[core].point, _ROUGH_TOLERANCE)
        points = {core: found.point for core, found in optima.items() if found.value > -math.inf}
        if len(points) < FEWEST_CORES:
            return None
        shapes = [prior.shape_likelihood(core, point) for core, point in points.items()]
        previous, prior = prior, pooled(_without_outliers(shapes, prior), prior)
        if _has_settled(previous, prior):
            break
    if (axis := prior.axes.length_axis) is not None:
        offsets = [point[axis] - math.log(core.points.typical) for core, point in points.items()]
        prior = replace(prior, length_offset=float(np.median(offsets)))
    return _Trained(prior, np.array([found.value for found in optima.values()]))


def _without_outliers(cores: Sequence[ShapeLikelihood], prior: ShapePrior) -> list[ShapeLikelihood]:
    """While the prior is still too narrow all cores stand out, so the threshold rises with them."""
    statistics = [prior.outlier_statistic(core) for core in cores]
    inflation = max(1.0, float(np.median(statistics) / chdtri(len(prior.mean), 0.5)))
    threshold = inflation * prior.outlier_threshold
    return [core for core, value in zip(cores, statistics, strict=True) if value <= threshold]


def _has_settled(before: ShapePrior, after: ShapePrior) -> bool:
    step = after.mean - before.mean
    squared_step = step @ np.linalg.solve(after.covariance_of_mean, step)
    variance_change = np.abs(np.log(np.diag(after.covariance) / np.diag(before.covariance))).max()
    return bool(squared_step < _SETTLED_MEAN and variance_change < _SETTLED_VARIANCE)
