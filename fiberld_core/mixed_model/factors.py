"""Factors, each given as the number of every row's level, and how two of them relate."""

import numpy as np
import pandas as pd
from scipy import sparse

from fiberld_core.arrays import Indices


def levels(*columns: pd.Series | Indices) -> Indices:
    """The factor with a level for each combination of the columns, numbered as they appear."""
    combined = np.zeros(len(columns[0]), dtype=int)
    for column in columns:
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
        combined = pd.factorize(combined * len(distinct) + codes)[0]
    return combined


def indicators(factor: Indices) -> sparse.csr_array:
    """The factor's design matrix: a column for each level, with a 1 in the rows of that level."""
    return sparse.csr_array((np.ones(len(factor)), (np.arange(len(factor)), factor)))


def is_nested(inner: Indices, outer: Indices) -> bool:
    """Whether each level of `inner` lies within a single level of `outer`."""
    return bool(levels(inner, outer).max() == inner.max())


def are_alike(first: Indices, second: Indices) -> bool:
    """Whether the two factors group the rows in the same way."""
    return is_nested(first, second) and is_nested(second, first)
