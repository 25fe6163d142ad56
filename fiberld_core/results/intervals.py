"""Intervals that do not lean on the Hessian: the profile likelihood and the bootstrap."""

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

_FARTHEST = math.log(10)


def _without_absent_fines(objective: Objective, theta: Array) -> tuple[Objective, Array]:
    coordinates: Coordinates = objective.coordinates
    population = coordinates.population
    if population.mixed and not population.has_fines(theta) and not population.third:
        theta, coordinates = theta[population.parts["fibers"]], fibers_only(coordinates)
    return replace(objective, coordinates=coordinates), coordinates.nearest(theta)


class _Profile:
    """A spring pulls the log mean toward a target. Wherever it rests is on the profile."""

    def __init__(self, objective: Objective, point: Array) -> None:
        self._objective, self._box = objective, objective.coordinates
        top = ascend(objective.evaluate, point, self._box.lower, self._box.upper)
        self._top, self._centre = top, self._log_mean(top.point)[0]
        self._stiffness = 20 * objective.likelihood.observations.n

    def _log_mean(self, point: Array) -> tuple[float, Array]:
        theta, jacobian = self._box.with_jacobian(point)
        seen = self._objective.likelihood.measurement
        fibers = standing_fibers(self._box.population, theta, seen.section, seen.tail_limit)
        mean, gradient = fibers.mean_statistic()
        return float(np.log(mean)), gradient @ jacobian / mean

    def _pulled(self, start: Array, target: float) -> tuple[Array, float, float]:
        """The point, its log mean, and the root of twice the likelihood lost."""

        def evaluate(point: Array) -> Evaluation:
            value, gradient, hessian = free = self._objective.evaluate(point)
            if value == -math.inf:
                return free
            log_mean, slope = self._log_mean(point)
            pull = self._stiffness * (log_mean - target)
            value -= pull * (log_mean - target) / 2
            hessian = hessian - self._stiffness * np.outer(slope, slope)
            return Evaluation(
                value if math.isfinite(value) else -math.inf, gradient - pull * slope, hessian
            )

        point = ascend(evaluate, start, self._box.lower, self._box.upper, 1e-6, 100).point
        lost = max(self._top.value - self._objective.value(point), 0.0)
        return point, self._log_mean(point)[0], math.sqrt(2 * lost)

    def end(self, direction: int) -> float | None:
        point, inside, outside = self._top.point, (0.0, 0.0), None
        reach, log_mean = 1 / math.sqrt(self._stiffness), self._centre
        for _ in range(40):
            before = log_mean
            trial, log_mean, root = self._pulled(point, self._centre + direction * reach)
            if abs(root - Z_95) < 2e-3:
                break
            if root > Z_95:
                outside = (reach, root)
            elif reach >= _FARTHEST:
                # Held back by a bound, or else the data set no limit at all.
                return math.exp(log_mean) if abs(log_mean - before) < 1e-6 else None
            else:
                point, inside = trial, (reach, root)
            if outside is None:
                reach = min(reach * min(2.5, 1.1 * Z_95 / max(root, 1e-9)), _FARTHEST)
            else:
                part = np.clip((Z_95 - inside[1]) / (outside[1] - inside[1]), 0.05, 0.95)
                reach = inside[0] + part * (outside[0] - inside[0])
        return finite_or_none(math.exp(log_mean))


def profile_interval(
    observations: Observations, settings: Settings, theta: Array
) -> tuple[float | None, float | None]:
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
    replicates = whole_number("replicates", replicates, 20)
    rng, n = np.random.default_rng(settings.seed), round(observations.n)
    draws = np.full((replicates, len(tree)), np.nan)
    for replicate in range(replicates):
        counts = rng.multinomial(n, observations.counts / observations.n).astype(float)
        resampled = replace(observations, counts=counts).only(counts > 0)
        with np.errstate(all="ignore"):
            search = search_for(objective_for(resampled, settings))
            if settings.population.mixed == settings.population.has_fines(theta):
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
        name: _percentile_estimate(own, column)
        for (name, own), column in zip(tree.items(), draws.T, strict=True)
    }


def _percentile_estimate(own: Estimate, draws: Array) -> Estimate:
    """No interval is given for a statistic that many resamples leave undefined."""
    defined = draws[np.isfinite(draws)]
    if own.estimate is None or len(defined) < 0.9 * len(draws):
        return Estimate(own.estimate)
    lower, upper = map(float, np.quantile(defined, [0.025, 0.975]))
    return Estimate(own.estimate, finite_or_none(defined.std(ddof=1)), lower, upper)
