"""The likelihood under a detection limit, with each group's share counted among the cells seen.

Fines that are mostly unseen can trade their share against their length along a long, bent ridge,
on which Newton's method crawls. Counted among the cells seen, the share is known, and the ridge
is nearly straight.
"""

import math

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.estimation.likelihood import Evaluation
from fiberld_core.estimation.objective import Objective
from fiberld_core.model.population import add_share_terms

_SMALLEST = 1e-250


class SeenShares:
    """For an objective whose shares are unconstrained. Its other coordinates stay as they are."""

    def __init__(self, objective: Objective) -> None:
        likelihood, self._box = objective.likelihood, objective.coordinates
        self._population, self._observer = self._box.population, likelihood.observer
        self._counts, self._offset = likelihood.points.counts, likelihood.offset
        self._seen = self._observer.pull_back(np.append(np.zeros(len(self._counts)), 1.0))
        self._is_computable, self._prior = objective.is_computable, objective.prior

    def _reweighted(self, point: Array, power: int) -> Array:
        population, theta, amounts = self._population, self._box.theta(point), []
        for part, share in population.shares(theta).items():
            logs = population.family.log_density(self._observer.u, theta[population.parts[part]])
            amounts.append(share * max(float(self._seen @ np.exp(logs)), _SMALLEST) ** power)
        return population.with_shares(point, amounts)

    def among_seen(self, point: Array) -> Array:
        return np.clip(self._reweighted(point, 1), self._box.lower, self._box.upper)

    def among_touched(self, point: Array) -> Array:
        """This may lie outside the box."""
        return self._reweighted(point, -1)

    def evaluate(self, point: Array) -> Evaluation:
        theta = self._box.theta(point)
        if not self._is_computable(theta):
            return Evaluation.impossible(len(point))
        found = self._by_theta(theta)
        return self._box.pull_back(
            point, self._prior.added_to(found, theta) if self._prior else found
        )

    def _by_theta(self, point: Array) -> Evaluation:
        population, counts, size = self._population, self._counts, len(point)
        shares, parts = population.shares(point), population.parts
        pieces = [
            population.family.derivatives(self._observer.u, point[at]) for at in parts.values()
        ]
        stack = np.vstack(
            [rows for own in pieces for rows in (own.density, own.score * own.density)]
        )
        observed = self._observer.apply(stack).T.reshape(len(parts), -1, len(counts) + 1)
        seen = observed[:, 0, -1]
        if not seen.min() > _SMALLEST:
            return Evaluation.impossible(size)
        # Each group's chances among its seen cells, and their derivatives, times its share.
        drifts = observed[:, 1:, -1] / seen[:, None]
        weights = np.array(list(shares.values())) / seen
        scaled = observed[:, :, :-1] * weights[:, None, None]
        scaled[:, 1:] -= drifts[:, :, None] * scaled[:, :1]
        chances = scaled[:, 0].sum(axis=0)
        if not chances.min() > _SMALLEST:
            return Evaluation.impossible(size)
        scaled /= chances
        sums = scaled @ counts
        nodes = self._observer.pull_back(np.append(counts / chances, 0.0))
        scores, hessian = np.zeros((size, len(counts))), np.zeros((size, size))
        for at, (part, where) in enumerate(parts.items()):
            density, score, curvature = pieces[at]
            cells, slopes = sums[at, 0], sums[at, 1:]
            mass = density * (weights[at] * nodes - cells / seen[at] * self._seen)
            cross = slopes[:, None] * drifts[at]
            bends = population.symmetric(curvature @ mass)
            hessian[where, where] = (score * mass) @ score.T + bends - cross - cross.T
            scores[where] = scaled[at, 1:]
            leverage = population.leverage(point, part)
            add_share_terms(hessian, where, leverage, cells, slopes)
            for index, lever in leverage.items():
                scores[index] += lever * scaled[at, 0]
        hessian -= (scores * counts) @ scores.T
        if not math.isfinite(hessian.sum()):
            return Evaluation.impossible(size)
        return Evaluation(float(counts @ np.log(chances)) + self._offset, scores @ counts, hessian)
