"""The prior on shape from which training starts, made from a few cores that are fitted alone."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.likelihood import Likelihood
from fiberld_core.estimation.optima import Outcome, find_optima
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import objective_for
from fiberld_core.estimation.starts import Starts
from fiberld_core.estimation.together.pooling import USUAL_SD
from fiberld_core.estimation.together.shape_prior import ShapeAxes, ShapePrior
from fiberld_core.model.population import Population

# So many cores get a full search of their own. As many others then test the result.
_CORES_FITTED_ALONE = 5
# What chance can add to a core's log-likelihood: by the fitted shapes over the usual start,
_CHANCE_GAIN_OF_FITTED_SHAPE = 1.0
# by fines over none, and by a third group over none.
_CHANCE_GAIN_OF_FINES, _CHANCE_GAIN_OF_THIRD_GROUP = 10.0, 0.5
# In log-likelihood. Enough to tell which of two priors suits a core.
_ROUGH_TOLERANCE = 1e-2


def initial_priors(cores: Sequence[Likelihood], settings: Settings) -> list[ShapePrior]:
    """The prior to start from; and after it one without fines, if the cores may have none.

    The list is empty if no core can be fitted, or if the settings leave no shape free.
    """
    population, axes = settings.population, ShapeAxes.of(settings)
    alone: dict[Likelihood, Outcome] = {}
    for core in cores[:_CORES_FITTED_ALONE]:
        outcome = find_optima(objective_for(core.observations, settings), settings.start)
        if outcome.candidates:
            alone[core] = outcome
    if not alone or not len(axes.rows):
        return []
    best = {core: outcome.candidates[0].theta for core, outcome in alone.items()}
    with_every_group = {
        core: theta for core, theta in best.items() if population.has_every_group(theta)
    }
    usual = _centred_on(axes, {core: Starts(population, core.points).usual()[0] for core in alone})
    gain = np.median([_gain_from_fines(outcome, population) for outcome in alone.values()])
    has_limit = np.median([core.observations.min_length for core in cores]) > 0
    priors = [usual]
    if with_every_group and gain >= _CHANCE_GAIN_OF_FINES:
        fitted = _centred_on(axes, with_every_group)
        if _suits_better(fitted, usual, cores[-_CORES_FITTED_ALONE:]):
            priors = [fitted]
    elif not has_limit and population.mixed and "eps" not in axes.coordinates.constrained:
        priors.append(_centred_on(ShapeAxes.of(settings, has_fines=False), best))
    third_group_gain = _third_group_gain(list(alone.values()))
    return [replace(prior, third_group_gain=third_group_gain) for prior in priors]


def _centred_on(axes: ShapeAxes, thetas: dict[Likelihood, Array]) -> ShapePrior:
    """A prior of the usual width, around the median shape of these thetas."""
    points = np.array([axes.coordinates.nearest(theta) for theta in thetas.values()])
    length_offset = 0.0
    if axes.length_axis is not None:
        log_typical = np.log([core.points.typical for core in thetas])
        length_offset = float(np.median(points[:, axes.length_axis] - log_typical))
    covariance = USUAL_SD**2 * np.eye(len(axes.rows))
    mean = np.median(points @ axes.rows.T, axis=0)
    return ShapePrior(axes, mean, covariance, covariance, length_offset)


def _suits_better(prior: ShapePrior, other: ShapePrior, cores: Sequence[Likelihood]) -> bool:
    def values(under: ShapePrior) -> Array:
        return np.array(
            [under.fit(core, under.start(core), _ROUGH_TOLERANCE).value for core in cores]
        )

    gains = np.nan_to_num(values(prior) - values(other))
    return bool(np.median(gains) > _CHANCE_GAIN_OF_FITTED_SHAPE)


def _gain_from_fines(outcome: Outcome, population: Population) -> float:
    """Infinite if the search did not try fibers alone, as it does wherever fines are in doubt."""
    if population.mixed:
        for candidate in outcome.candidates:
            if not population.has_fines(candidate.theta):
                return outcome.candidates[0].optimum.value - candidate.optimum.value
    return math.inf


def _third_group_gain(outcomes: Sequence[Outcome]) -> float | None:
    """What a third group gains in all these cores, beyond chance."""
    gains = [
        outcome.third_group_gain for outcome in outcomes if outcome.third_group_gain is not None
    ]
    return sum(gains) - _CHANCE_GAIN_OF_THIRD_GROUP * len(gains) if gains else None
