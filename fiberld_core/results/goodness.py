"""Comparing a fitted distribution with the data, on the core scale."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from fiberld_core.arrays import Array
from fiberld_core.data.observations import Observations
from fiberld_core.model.scales import Distribution


@dataclass(frozen=True)
class GoodnessOfFit:
    statistic: float
    degrees_of_freedom: int
    p_value: float
    # Cohen's w beyond chance. With a million cells a trifle is significant; this says how large.
    excess: float

    @property
    def is_poor(self) -> bool:
        return self.p_value < 0.001 and self.excess > 0.03


@dataclass(frozen=True)
class Bins:
    edges: Array
    observed: Array
    expected: Array

    @property
    def residuals(self) -> Array:
        return (self.observed - self.expected) / np.sqrt(self.expected)


def _model_quantiles(distribution: Distribution, levels: Array, steps: int) -> Array:
    longest, least = distribution.measurement.longest, distribution.min_length
    edges = least + (longest - least) * np.linspace(0, 1, steps) ** 2
    reached = np.append(0.0, np.cumsum(distribution.observed(edges[:-1], edges[1:])))
    return np.interp(levels, reached, edges)


def _edges(observations: Observations, distribution: Distribution) -> Array:
    """Bins of equal expected counts, with finer ones in both tails; classes are never split."""
    n, longest = observations.n, distribution.measurement.longest
    count = int(np.clip(min(2 * n**0.4, n / 6), 2, 30))
    tails = np.array([share / count for share in (0.3, 0.08) if share * n / count >= 8])
    levels = np.concatenate([np.arange(1, count) / count, tails, 1 - tails])
    inner = _model_quantiles(distribution, levels, 200)
    if pile := distribution.measurement.pile:
        inner = np.minimum(inner, pile[0])
    if not observations.is_exact:
        allowed = np.unique(np.round([observations.lower[1:], observations.upper[:-1]], 9))
        inner = (
            allowed[np.abs(allowed - inner[:, None]).argmin(axis=1)] if len(allowed) else allowed
        )
    return np.unique(np.concatenate([[observations.min_length], inner, [longest]]))


def binned(observations: Observations, distribution: Distribution) -> tuple[Bins, Array]:
    """The bins, and the derivatives of their probabilities."""
    edges = _edges(observations, distribution)
    chances, gradient = distribution.observed_with_gradient(edges[:-1], edges[1:])
    row = np.searchsorted(edges[1:-1], observations.middles)
    observed = np.bincount(row, observations.counts, len(chances)).astype(float)
    return Bins(edges, observed, observations.n * np.maximum(chances, 1e-100)), gradient


def goodness_of_fit(
    observations: Observations, distribution: Distribution, estimated: Array
) -> GoodnessOfFit | None:
    """The Dzhaparidze-Nikulin test. `estimated` has a column for each direction that was fitted.

    Pearson's residuals lose the part that those directions could explain. What is left is
    chi-squared, although the parameters came from the ungrouped lengths.
    """
    bins, gradient = binned(observations, distribution)
    root = np.sqrt(bins.expected)
    directions = np.column_stack([root, gradient @ estimated / root[:, None]])
    sizes = np.linalg.norm(directions, axis=0)
    if not np.isfinite(sizes).all():
        return None
    directions = directions[:, sizes > 0] / sizes[sizes > 0]
    weights, _, rank, _ = np.linalg.lstsq(directions, bins.residuals, rcond=1e-9)
    freedom = len(root) - int(rank)
    if freedom < 1:
        return None
    statistic = float(((bins.residuals - directions @ weights) ** 2).sum())
    excess = math.sqrt(max(statistic - freedom, 0.0) / observations.n)
    return GoodnessOfFit(statistic, freedom, float(chdtrc(freedom, statistic)), excess)


def quantile_pairs(observations: Observations, distribution: Distribution) -> tuple[Array, Array]:
    """The model's quantiles, and those of the data."""
    if observations.is_exact:
        count = int(min(observations.n, 400))
        levels = (np.arange(count) + 0.5) / count
        measured = observations.quantiles(levels)
    else:
        every = len(observations.counts) // 400 + 1
        levels = (np.cumsum(observations.counts) / observations.n)[:-1:every]
        measured = observations.upper[:-1:every]
    return _model_quantiles(distribution, levels, 1500), measured
