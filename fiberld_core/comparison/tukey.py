"""Tukey's adjustment for comparing every pair of several means.

SciPy's studentized range takes about 10 ms for each value, and 300 families make 45,000 pairs.
Here the range of normal variables is tabulated once, and all pairs are integrated together.
"""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.special import chdtri, log_ndtr, stdtr, stdtrit, xlog1py

from fiberld_core.arrays import Array
from fiberld_core.mixed_model.contrasts import CONFIDENCE

# Even among thousands of standard normal variables, a wider range has a chance under 1e-18.
_RANGES = np.linspace(0, 16, 1601)
_LARGEST_VALUES = np.linspace(-8, 14, 353)  # where the largest of the variables can lie
_NEGLECTED_TAIL = 1e-10  # of the estimated standard error's distribution
_SCALE_NODES = np.linspace(0, 1, 64)
# With fewer degrees of freedom the standard error spans many orders of magnitude.
_FEW_DF, _FINE_SCALE_NODES = 10, np.linspace(0, 1, 400)
_PAIRS_AT_ONCE = 2000
_DF_KNOTS = 24  # the critical value is smooth in 1/df, and is interpolated between so many
_BISECTIONS = 36
_LARGEST_CRITICAL = 400.0  # beyond that of thousands of means at one degree of freedom


@lru_cache(8)
def _log_range_tail(count: int) -> Array:
    """The log of the chance that the range of `count` standard normals exceeds each of _RANGES."""
    largest = _LARGEST_VALUES
    log_below = log_ndtr(largest)
    density = count * np.exp((count - 1) * log_below - largest**2 / 2) / np.sqrt(2 * np.pi)
    # Given the largest: the chance that one given other lies more than the range below it.
    far_below = np.exp(log_ndtr(largest - _RANGES[1:, None]) - log_below)
    any_far_below = -np.expm1(xlog1py(count - 1, -far_below))
    return np.append(0.0, np.log(any_far_below @ density * (largest[1] - largest[0])))


def _tail(ranges: Array, count: int, df: Array) -> Array:
    """The chance that the studentized range exceeds each of `ranges`."""
    tails = np.empty(len(ranges))
    for start in range(0, len(ranges), _PAIRS_AT_ONCE):
        part = slice(start, start + _PAIRS_AT_ONCE)
        fewest, each_df = df[part].min(), df[part, None]
        nodes = _FINE_SCALE_NODES if fewest < _FEW_DF else _SCALE_NODES
        # The trapezoid rule in the log of the estimated over the true standard error.
        ends = np.log(chdtri(fewest, [1 - _NEGLECTED_TAIL, _NEGLECTED_TAIL]) / fewest) / 2
        log_scale = (ends[0] + nodes * (ends[1] - ends[0])) * np.sqrt(fewest / each_df)
        if fewest < _FEW_DF:
            # The distribution is skew here, so its upper end shrinks more slowly than that.
            upper = np.log(chdtri(each_df, _NEGLECTED_TAIL) / each_df) / 2
            log_scale += nodes * (upper - log_scale[:, -1:])
        scale = np.exp(log_scale)
        weights = np.exp(each_df * (log_scale - (scale**2 - 1) / 2))
        beyond = np.exp(np.interp(ranges[part, None] * scale, _RANGES, _log_range_tail(count)))
        tails[part] = np.sum(weights * beyond, axis=1) / weights.sum(axis=1)
    return np.minimum(tails, 1.0)


def tukey_p(t: Array, count: int, df: Array) -> Array:
    """The p-value of each difference over its standard error, among `count` means."""
    if count == 2:
        return 2 * stdtr(df, -np.abs(t))
    return _tail(np.sqrt(2) * np.abs(t), count, df)


def tukey_reach(count: int, df: Array) -> Array:
    """How many standard errors each interval reaches, if all pairs' are to hold at once."""
    plain_reach = stdtrit(df, (1 + CONFIDENCE) / 2)
    if count == 2:
        return plain_reach
    knots = np.unique(df)
    if len(knots) > _DF_KNOTS:
        knots = np.geomspace(knots[0], knots[-1], _DF_KNOTS)
    low, high = np.zeros(len(knots)), np.full(len(knots), _LARGEST_CRITICAL)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_too_low = tukey_p(middle, count, knots) > 1 - CONFIDENCE
        low, high = np.where(is_too_low, middle, low), np.where(is_too_low, high, middle)
    widening = high / stdtrit(knots, (1 + CONFIDENCE) / 2)
    return plain_reach * np.interp(-1 / df, -1 / knots, widening)


def adjusted(differences: pd.DataFrame, count: int) -> pd.DataFrame:
    """Adds lower, upper and p to differences (estimate, se, df) among `count` means."""
    estimate, se, df = (differences[name].to_numpy() for name in ("estimate", "se", "df"))
    reach = tukey_reach(count, df) * se
    p = tukey_p(estimate / se, count, df)
    return differences.assign(lower=estimate - reach, upper=estimate + reach, p=p)
