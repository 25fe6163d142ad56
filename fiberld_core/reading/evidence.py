"""What numbers alone can tell about a sheet. Nothing here knows a word."""

from collections.abc import Sequence

import numpy as np
from scipy.special import fdtrc

from fiberld_core.arrays import Array, Indices

MOST = 0.8  # the share that stands for "nearly all", as any sheet has a few slips
FEW = 5  # fewer cells make no core, and fewer rows no table
ENOUGH = 10  # fewer numbers have no shape to judge
# Cores of one study lie within this factor of each other; widths and areas lie far outside it.
UNLIKE = 2.5
# Two lists pass for the same kind of thing if their sizes and spreads lie within this factor.
SIMILAR = 1.6
# Columns whose ranks agree this well, and by this many standard errors, measure the same cells.
_TWIN_CORRELATION, _TWIN_SCORE = 0.7, 4.5
# Groups differ if chance explains them less often than this, and if their means scatter by more
# than this share of the mean, as those of two equal groups do that lie 10 % apart.
_GROUP_CHANCE, _GROUP_SCATTER = 1e-3, 0.05
# Positions spread evenly from zero have a CV of 0.58; whole fibers stay well under this.
_LEAST_EVEN_CV, _LONG_LIST = 0.33, 500
# Evenly spread values pass this distance from a flat distribution, times √n, once in 100.
_KOLMOGOROV = 1.63
_YEARS = 1950, 2050  # rising whole numbers between these are more likely years than µm


def size(values: Array) -> float:
    """The upper quartile, which fines hardly move."""
    return float(np.quantile(values, 0.75))


def look_alike(one: Array, other: Array) -> bool:
    """Whether two lists agree in size and in spread, as two cores do."""
    if min(len(one), len(other)) < ENOUGH or min(size(one), size(other)) <= 0:
        return False
    sizes = size(one), size(other)
    # The spread of a short list is uncertain.
    room = SIMILAR * (1 + 2 / np.sqrt(min(len(one), len(other))))
    spreads = [np.ptp(np.quantile(values, [0.1, 0.9])) / size(values) for values in (one, other)]
    return bool(max(sizes) < SIMILAR * min(sizes) and max(spreads) < room * min(spreads))


def is_sorted(values: Array) -> bool:
    """Whether the values, or each column of them, rise or fall throughout."""
    signs = np.sign(np.diff(values, axis=0))
    return bool(len(values) >= FEW and abs(np.nansum(signs)) > MOST * np.nansum(abs(signs)))


def are_twins(columns: Array) -> bool:
    """Whether two columns go together row by row, as two measures of the same cells do."""
    values = columns[np.isfinite(columns).all(axis=1), :8]
    if len(values) < ENOUGH or not np.ptp(values, axis=0).all() or is_sorted(values):
        return False
    # Steps from row to row are free of the differences between cores.
    ranks = np.diff(values, axis=0).argsort(axis=0).argsort(axis=0)
    closest = (np.corrcoef(ranks.T) - np.eye(values.shape[1])).max()
    return bool(closest > max(_TWIN_CORRELATION, np.tanh(_TWIN_SCORE / np.sqrt(len(values) - 3))))


def groups_differ(values: Array, groups: Indices, cores: Indices | None = None) -> bool:
    """Whether groups within the cores have different means, in one core or over all of them.

    It is an analysis of variance of each value's ratio to its core's mean.
    """
    cores = np.zeros_like(groups) if cores is None else np.unique(cores, return_inverse=True)[1]
    if not len(values) or not (cells := np.bincount(cores)).all():
        return False
    ratios = values / np.maximum(np.bincount(cores, values) / cells, 1e-12)[cores] - 1
    pairs, groups = np.unique(groups * len(cells) + cores, return_inverse=True)
    counts, freedom = np.bincount(groups), len(values) - len(pairs)
    means = np.bincount(groups, ratios) / counts
    within = ((ratios - means[groups]) ** 2).sum() / max(freedom, 1)
    between = np.bincount(pairs % len(cells), counts * means**2)
    spare = np.bincount(pairs % len(cells)) - 1
    between, spare, cells = (np.append(part, part.sum()) for part in (between, spare, cells))
    chance = fdtrc(spare, freedom, between / np.maximum(spare * within, 1e-12))
    is_large = between - spare * within > cells * _GROUP_SCATTER**2
    return bool((is_large & (chance * (len(cells) - 1) < _GROUP_CHANCE)).any())


def columns_differ(matrix: Array) -> bool:
    """Whether the columns of a matrix have different means."""
    filled = np.isfinite(matrix)
    return groups_differ(matrix[filled], np.nonzero(filled)[1])


def is_row_count(values: Array) -> bool:
    """Whether they advance in equal steps, in any order, and never repeat."""
    steps = np.diff(np.sort(values)).round(9)
    return bool(len(steps) > ENOUGH and steps.all() and np.mean(steps == steps.min()) > MOST)


def are_positions(lists: Sequence[Array]) -> bool:
    """Whether some fill their ranges evenly, as positions in a picture do and lengths never.

    A short list from an analyser can do so by chance, but positions come in pairs.
    """
    lists = [v for v in lists if len(v) >= ENOUGH and v.std() > _LEAST_EVEN_CV * v.mean()]
    shares = np.sort(np.concatenate([[], *((v - v.min()) / np.ptp(v) for v in lists)]))
    if len(lists) < 2 and len(shares) < _LONG_LIST:
        return False
    distance = np.abs(shares - np.linspace(0, 1, len(shares))).max()
    return bool(distance < _KOLMOGOROV / np.sqrt(min(len(shares), 4 * _LONG_LIST)))


def summarises(values: Array, cells: Array) -> bool:
    """Whether each value is the mean, median, least or greatest of its row of `cells`."""
    rows = np.isfinite(values) & np.isfinite(cells).any(axis=1)
    statistics = (np.nanmean, np.nanmedian, np.nanmin, np.nanmax) if rows.sum() > 2 else ()
    found = (statistic(cells[rows], axis=1) for statistic in statistics)
    return any(np.isclose(column, values[rows], 0.004, 0.006).mean() > MOST for column in found)


def chance_of_data(row: Array, below: Array) -> float:
    """Roughly how often a row of data would be as unlike the columns `below` as this one is.

    Names and codes give themselves away by lying far off, by being whole above decimals, or by
    lying as close together as years do.
    """
    chance, spreads = 1.0, []
    for value, column in zip(row, below.T, strict=True):
        column = column[np.isfinite(column)]
        if np.isfinite(value) and value and len(column) >= FEW:
            low, high = np.quantile(column, [0.2, 0.8])
            is_far = (value < low / 4 and low > high / 2) or value > max(4 * high, 2 * column.max())
            whole = (np.count_nonzero(column % 1 == 0) + 1) / (len(column) + 1)
            # Where a few values are whole by chance, the others are not.
            chance *= 1e-3 if is_far else 1.0 if np.nansum(row % 1) else whole
            spreads.append(2 * (high - low))
    if len(spreads) > 1 and min(spreads) > 0 and not np.nansum(row % 1):
        closeness = min((np.nanmax(row) - np.nanmin(row) + 1) / min(spreads), 1)
        chance *= min(len(spreads) * closeness ** (len(spreads) - 1), 1)
        chance *= 0.02 if (np.diff(row, prepend=_YEARS[0], append=_YEARS[1]) > 0).all() else 1
    return chance
