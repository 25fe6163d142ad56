"""The likelihood under a detection limit, with each group's share counted among the cells seen.

Fines that are mostly unseen can trade their share against their length along a long, curved ridge,
on which Newton's method takes many short steps. Counted among the cells seen, the share is well
known, and the ridge is nearly straight. Everywhere else, shares count all cells in the core.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.likelihood import Evaluation
from fiberld_core.estimation.newton import ascend
from fiberld_core.estimation.objective import Objective, Optimum
from fiberld_core.model.population import add_share_terms

# A smaller chance counts as none.
_SMALLEST = 1e-250


class SeenShares:
    """For an objective whose shares are unconstrained. Its other coordinates stay as they are."""

    def __init__(self, objective: Objective) -> None:
        likelihood, self._coordinates = objective.likelihood, objective.coordinates
        self._population, self._observer = self._coordinates.population, likelihood.observer
        self._counts, self._offset = likelihood.points.counts, likelihood.offset
        # These weights turn a density into its chance to be seen.
        self._seen_weights = self._observer.pull_back(np.append(np.zeros(len(self._counts)), 1.0))
        self._objective = objective

    def ascend(
        self,
        point: Array,
        tolerance: float,
        budget: int,
        give_up: Callable[[Array, float], bool] | None,
    ) -> Optimum:
        """Newton's climb in these coordinates. All points in and out are in the ordinary ones."""
        lower, upper = self._coordinates.lower, self._coordinates.upper
        last_allowed: Optimum | None = None

        def should_stop(among_seen: Array, value: float) -> bool:
            nonlocal last_allowed
            ordinary = self.among_touched(among_seen)
            if ordinary[0] > upper[0]:
                return True
            last_allowed = Optimum(np.clip(ordinary, lower, upper), value)
            return bool(give_up and give_up(ordinary, value))

        start = self.among_seen(point)
        found = ascend(self.evaluate, start, lower, upper, tolerance, budget, should_stop)
        last = last_allowed or Optimum(point, self._objective.value(point))
        # Fines that move out of sight altogether have no optimum, so the climb may end anywhere.
        out_of_sight = self.among_touched(found.point)[0] > upper[0]
        converged = found.converged or out_of_sight
        return replace(found, point=last.point, value=last.value, converged=converged)

    def _reweighted(self, point: Array, power: int) -> Array:
        """With each group's share multiplied by this power of its chance to be seen."""
        population, theta, amounts = self._population, self._coordinates.theta(point), []
        for part, share in population.shares(theta).items():
            logs = population.family.log_density(self._observer.u, theta[population.parts[part]])
            seen = max(float(self._seen_weights @ np.exp(logs)), _SMALLEST)
            amounts.append(share * seen**power)
        return population.with_shares(point, amounts)

    def among_seen(self, point: Array) -> Array:
        """From the ordinary coordinates to these."""
        return np.clip(self._reweighted(point, 1), self._coordinates.lower, self._coordinates.upper)

    def among_touched(self, point: Array) -> Array:
        """Back to the ordinary coordinates. The share of fines may then exceed its upper limit."""
        return self._reweighted(point, -1)

    def evaluate(self, point: Array) -> Evaluation:
        theta = self._coordinates.theta(point)
        if not self._objective.is_computable(theta):
            return Evaluation.impossible(len(point))
        by_theta, prior = self._by_theta(theta), self._objective.prior
        return self._coordinates.pull_back(
            point, prior.added_to(by_theta, theta) if prior else by_theta
        )

    def _by_theta(self, point: Array) -> Evaluation:
        population, counts, size = self._population, self._counts, len(point)
        shares, parts = population.shares(point), population.parts
        groups = [
            population.family.derivatives(self._observer.u, point[where])
            for where in parts.values()
        ]
        stack = np.vstack(
            [rows for group in groups for rows in (group.density, group.score * group.density)]
        )
        # By group; by density or derivative; by length, with the chance to be seen last.
        observed = self._observer.apply(stack).T.reshape(len(parts), -1, len(counts) + 1)
        seen = observed[:, 0, -1]
        if not seen.min() > _SMALLEST:
            return Evaluation.impossible(size)
        # Each group's chances among its seen cells, and their derivatives, times its share.
        seen_scores = observed[:, 1:, -1] / seen[:, None]
        weights = np.array(list(shares.values())) / seen
        scaled = observed[:, :, :-1] * weights[:, None, None]
        scaled[:, 1:] -= seen_scores[:, :, None] * scaled[:, :1]
        chances = scaled[:, 0].sum(axis=0)
        if not chances.min() > _SMALLEST:
            return Evaluation.impossible(size)
        scaled /= chances
        sums = scaled @ counts
        node_weights = self._observer.pull_back(np.append(counts / chances, 0.0))
        scores, hessian = np.zeros((size, len(counts))), np.zeros((size, size))
        for number, (part, where) in enumerate(parts.items()):
            density, score, curvature = groups[number]
            cells, gradient = sums[number, 0], sums[number, 1:]
            mass = density * (
                weights[number] * node_weights - cells / seen[number] * self._seen_weights
            )
            cross = gradient[:, None] * seen_scores[number]
            second = population.symmetric(curvature @ mass)
            hessian[where, where] = (score * mass) @ score.T + second - cross - cross.T
            scores[where] = scaled[number, 1:]
            share_scores = population.share_scores(point, part)
            add_share_terms(hessian, where, share_scores, cells, gradient)
            for index, share_score in share_scores.items():
                scores[index] += share_score * scaled[number, 0]
        hessian -= (scores * counts) @ scores.T
        if not math.isfinite(hessian.sum()):
            return Evaluation.impossible(size)
        return Evaluation(float(counts @ np.log(chances)) + self._offset, scores @ counts, hessian)
