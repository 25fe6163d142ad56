"""Comparing a fitted distribution with the data, on the core scale."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from fiberld_core.arrays import Array
from fiberld_core.data.observations import Observations
from fiberld_core.model.scales import Distribution

# A fit is poor if chance would seldom give its misfit, and the misfit is no trifle: a Cohen's w of
# 0.03 means that the counts are off by about 3 %.
_POOR_P_VALUE, _POOR_EXCESS = 0.001, 0.03
_MAX_BINS = 30
# The outermost bins are split again, at these shares of a bin, while this many cells are expected.
_TAIL_SHARES, _MIN_CELLS_IN_TAIL = (0.3, 0.08), 8
# The most points of a quantile plot.
_MAX_QUANTILES = 400


@dataclass(frozen=True)
class GoodnessOfFit:
    """A chi-squared test of the fitted curve against the histogram."""

    statistic: float
    degrees_of_freedom: int
    p_value: float
    # Cohen's w beyond chance. With a million cells a trifle is significant; this says how large.
    excess: float

    @property
    def is_poor(self) -> bool:
        return self.p_value < _POOR_P_VALUE and self.excess > _POOR_EXCESS


@dataclass(frozen=True)
class Bins:
    """The bins of the test: their edges in mm, and the cells counted and expected in each."""

    edges: Array
    observed: Array
    expected: Array

    @property
    def residuals(self) -> Array:
        """Pearson's residuals."""
        return (self.observed - self.expected) / np.sqrt(self.expected)


def _model_quantiles(distribution: Distribution, levels: Array, steps: int) -> Array:
    longest, shortest = distribution.measurement.longest, distribution.min_length
    edges = shortest + (longest - shortest) * np.linspace(0, 1, steps) ** 2
    cumulative = np.append(0.0, np.cumsum(distribution.observed(edges[:-1], edges[1:])))
    return np.interp(levels, cumulative, edges)


def _edges(observations: Observations, distribution: Distribution) -> Array:
    """Bins of equal expected counts, with finer ones in both tails; classes are never split."""
    n, longest = observations.n, distribution.measurement.longest
    count = int(np.clip(min(2 * n**0.4, n / 6), 2, _MAX_BINS))
    tails = np.array(
        [share / count for share in _TAIL_SHARES if share * n / count >= _MIN_CELLS_IN_TAIL]
    )
    levels = np.concatenate([np.arange(1, count) / count, tails, 1 - tails])
    inner = _model_quantiles(distribution, levels, 200)
    if pile := distribution.measurement.pile:
        inner = np.minimum(inner, pile[0])
    if not observations.is_exact:
        class_edges = np.unique(np.round([observations.lower[1:], observations.upper[:-1]], 9))
        inner = (
            class_edges[np.abs(class_edges - inner[:, None]).argmin(axis=1)]
            if len(class_edges)
            else class_edges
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
    root_expected = np.sqrt(bins.expected)
    directions = np.column_stack([root_expected, gradient @ estimated / root_expected[:, None]])
    sizes = np.linalg.norm(directions, axis=0)
    if not np.isfinite(sizes).all():
        return None
    directions = directions[:, sizes > 0] / sizes[sizes > 0]
    weights, _, rank, _ = np.linalg.lstsq(directions, bins.residuals, rcond=1e-9)
    degrees = len(root_expected) - int(rank)
    if degrees < 1:
        return None
    statistic = float(((bins.residuals - directions @ weights) ** 2).sum())
    excess = math.sqrt(max(statistic - degrees, 0.0) / observations.n)
    return GoodnessOfFit(statistic, degrees, float(chdtrc(degrees, statistic)), excess)


def quantile_pairs(observations: Observations, distribution: Distribution) -> tuple[Array, Array]:
    """The model's quantiles, and those of the data."""
    if observations.is_exact:
        count = int(min(observations.n, _MAX_QUANTILES))
        levels = (np.arange(count) + 0.5) / count
        measured = observations.quantiles(levels)
    else:
        stride = len(observations.counts) // _MAX_QUANTILES + 1
        levels = (np.cumsum(observations.counts) / observations.n)[:-1:stride]
        measured = observations.upper[:-1:stride]
    return _model_quantiles(distribution, levels, 1500), measured
