"""Intervals that do not rely on the Hessian: the profile likelihood and the bootstrap."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.data.observations import Observations
from fiberld_core.errors import whole_number
from fiberld_core.estimation.coordinates import Coordinates
from fiberld_core.estimation.likelihood import Evaluation
from fiberld_core.estimation.newton import ascend
from fiberld_core.estimation.objective import Objective
from fiberld_core.estimation.optima import finished_search, search_for
from fiberld_core.estimation.search import fibers_only
from fiberld_core.estimation.sem import Progress
from fiberld_core.estimation.settings import Settings
from fiberld_core.estimation.solution import objective_for
from fiberld_core.estimation.soundness import Soundness
from fiberld_core.model.tree import standing_fibers, tree_statistics
from fiberld_core.results.estimates import Z_95, Estimate, finite_or_none

# An end of the profile interval that is further than a factor of ten away counts as open.
_MAX_DISTANCE = math.log(10)
# An end is found once its signed root of the likelihood ratio is this near to 1.96.
_ROOT_TOLERANCE = 2e-3
_MAX_TRIALS = 40
# A log mean that follows its target by less than this is held by one of the user's bounds.
_HELD_BY_BOUND = 1e-6
# The penalty per cell. The likelihood's own curvature in the log mean is smaller than this.
_PENALTY_PER_CELL = 20
_MIN_REPLICATES = 20
# A statistic gets a bootstrap interval only if this share of the resamples define it.
_MIN_DEFINED_SHARE = 0.9


def _without_absent_fines(objective: Objective, theta: Array) -> tuple[Objective, Array]:
    """The objective and its point at theta; of fibers alone, if the fit found no fines."""
    coordinates: Coordinates = objective.coordinates
    population = coordinates.population
    if population.mixed and not population.has_fines(theta) and not population.third:
        theta, coordinates = theta[population.parts["fibers"]], fibers_only(coordinates)
    return replace(objective, coordinates=coordinates), coordinates.nearest(theta)


class _Profile:
    """The profile likelihood of the log of the mean fiber length.

    A quadratic penalty draws the log mean toward a target. The penalised optimum is the best fit
    for the mean that it arrives at, so it lies on the profile, wherever the target was.
    """

    def __init__(self, objective: Objective, point: Array) -> None:
        self._objective, self._coordinates = objective, objective.coordinates
        best = ascend(objective.evaluate, point, self._coordinates.lower, self._coordinates.upper)
        self._best, self._best_log_mean = best, self._log_mean(best.point)[0]
        self._penalty = _PENALTY_PER_CELL * objective.likelihood.observations.n

    def _log_mean(self, point: Array) -> tuple[float, Array]:
        theta, jacobian = self._coordinates.with_jacobian(point)
        measurement = self._objective.likelihood.measurement
        fibers = standing_fibers(
            self._coordinates.population, theta, measurement.section, measurement.tail_limit
        )
        mean, gradient = fibers.mean_statistic()
        return float(np.log(mean)), gradient @ jacobian / mean

    def _toward(self, start: Array, target: float) -> tuple[Array, float, float]:
        """The penalised optimum, its log mean, and the root of twice the log-likelihood lost."""

        def evaluate(point: Array) -> Evaluation:
            value, gradient, hessian = unpenalised = self._objective.evaluate(point)
            if value == -math.inf:
                return unpenalised
            log_mean, by_point = self._log_mean(point)
            penalty_slope = self._penalty * (log_mean - target)
            value -= penalty_slope * (log_mean - target) / 2
            hessian = hessian - self._penalty * np.outer(by_point, by_point)
            return Evaluation(
                value if math.isfinite(value) else -math.inf,
                gradient - penalty_slope * by_point,
                hessian,
            )

        point = ascend(
            evaluate, start, self._coordinates.lower, self._coordinates.upper, 1e-6, 100
        ).point
        lost = max(self._best.value - self._objective.value(point), 0.0)
        return point, self._log_mean(point)[0], math.sqrt(2 * lost)

    def end(self, direction: int) -> float | None:
        """The lower (−1) or upper (+1) end of the interval, in mm; None if it is open.

        Targets move outward until one lies beyond the end, and then close in on it. `inside` and
        `outside` hold the distance and the root of the nearest target on either side.
        """
        point, inside, outside = self._best.point, (0.0, 0.0), None
        distance, log_mean = 1 / math.sqrt(self._penalty), self._best_log_mean
        for _ in range(_MAX_TRIALS):
            before = log_mean
            trial, log_mean, root = self._toward(point, self._best_log_mean + direction * distance)
            if abs(root - Z_95) < _ROOT_TOLERANCE:
                break
            if root > Z_95:
                outside = (distance, root)
            elif distance >= _MAX_DISTANCE:
                # Held back by a bound, or else the data set no limit at all.
                return math.exp(log_mean) if abs(log_mean - before) < _HELD_BY_BOUND else None
            else:
                point, inside = trial, (distance, root)
            if outside is None:
                distance = min(distance * min(2.5, 1.1 * Z_95 / max(root, 1e-9)), _MAX_DISTANCE)
            else:
                part = np.clip((Z_95 - inside[1]) / (outside[1] - inside[1]), 0.05, 0.95)
                distance = inside[0] + part * (outside[0] - inside[0])
        return finite_or_none(math.exp(log_mean))


def profile_interval(
    observations: Observations, settings: Settings, theta: Array
) -> tuple[float | None, float | None]:
    """The 95 % profile-likelihood interval of the mean fiber length; None is an open end."""
    with np.errstate(all="ignore"):
        objective, point = _without_absent_fines(objective_for(observations, settings, 2), theta)
        if objective.value(point) == -math.inf:
            return None, None
        profile = _Profile(objective, point)
        return profile.end(-1), profile.end(1)


def bootstrap(
    observations: Observations,
    settings: Settings,
    theta: Array,
    tree: Mapping[str, Estimate],
    replicates: int,
    progress: Progress | None,
) -> dict[str, Estimate]:
    """The estimates in `tree`, with standard errors and intervals from resampled cells."""
    replicates = whole_number("replicates", replicates, _MIN_REPLICATES)
    rng, n = np.random.default_rng(settings.seed), round(observations.n)
    draws = np.full((replicates, len(tree)), np.nan)
    for replicate in range(replicates):
        counts = rng.multinomial(n, observations.counts / observations.n).astype(float)
        resampled = replace(observations, counts=counts).only(counts > 0)
        with np.errstate(all="ignore"):
            search = search_for(objective_for(resampled, settings))
            # One climb from the original fit nearly always does; a full search is the fallback.
            if settings.population.has_every_group(theta):
                search.climb_from([theta])
            if not search.found or search.found[0].soundness != Soundness.SOUND:
                search = finished_search(search.objective, {})
        if search.found:
            best = search.ranked()[0].theta
            found = tree_statistics(
                settings.population, best, settings.geometry, settings.tail_limit
            )
            draws[replicate] = [found[name].value if name in found else np.nan for name in tree]
        if progress:
            progress((replicate + 1) / replicates)
    return {
        name: _percentile_estimate(original, column)
        for (name, original), column in zip(tree.items(), draws.T, strict=True)
    }


def _percentile_estimate(original: Estimate, draws: Array) -> Estimate:
    """The original estimate, with the SD and the central 95 % of the draws."""
    defined = draws[np.isfinite(draws)]
    if original.estimate is None or len(defined) < _MIN_DEFINED_SHARE * len(draws):
        return Estimate(original.estimate)
    lower, upper = map(float, np.quantile(defined, [0.025, 0.975]))
    return Estimate(original.estimate, finite_or_none(defined.std(ddof=1)), lower, upper)
