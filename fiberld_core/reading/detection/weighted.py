"""Turning length-weighted classes back into numbers of cells.

A class's share is the summed length of its cells, so its count is that over their mean length.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator

from fiberld_core.arrays import Array

_STEPS = 20


def cells_of(lower: Array, upper: Array, shares: Array, total: int) -> tuple[Array, float]:
    """Each class's effective number of cells, and the classes' usual relative width.

    Where its cells lie within a class comes from a smooth curve through the cumulative shares.
    Their scatter there adds to the variance of a count, so the counts are lowered to match. Only
    the total needs the class from zero, whose mean no curve can tell.
    """
    order = np.argsort(lower)
    low, high, weight = lower[order], upper[order].copy(), shares[order]
    if np.isinf(high[-1]):
        # A tail that falls evenly from the density of the class before.
        before = (high[-2] - low[-2]) * weight[-1] / (weight[-2] or np.inf)
        high[-1] = low[-1] + np.clip(2 * before, high[-2] - low[-2], 0.4 * low[-1] + 1e-9)
    reached = np.cumsum(weight)
    edges, first = np.unique(np.column_stack([low, high]).ravel(), return_index=True)
    curve = PchipInterpolator(edges, np.column_stack([reached - weight, reached]).ravel()[first])
    cuts = low[:, None] + (high - low)[:, None] * np.linspace(0, 1, _STEPS + 1)
    middles = (cuts[:, 1:] + cuts[:, :-1]) / 2
    slices = np.maximum(np.diff(curve(cuts), axis=1), 0) / middles
    counts = np.where(low > 0, slices.sum(axis=1), weight / (0.4 * high))
    spreads = np.where(low > 0, (high - low) / np.sqrt(3) / (high + low), 0.0)
    inflation = 1 + (counts * spreads**2).sum() / counts[low > 0].sum()
    result = np.empty(len(counts))
    result[order] = counts * total / counts.sum() / inflation
    return result, float(((high - low) * weight).sum() / ((high + low) / 2 * weight).sum())
