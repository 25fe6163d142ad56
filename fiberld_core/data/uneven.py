"""Rounded lengths whose recorded values do not stand for classes of equal width.

Where pixels are narrower than the last written decimal, some values gather one pixel more than
their neighbours, and the histogram is jagged. Some instruments also never write a certain value.
Either way the edges of the classes are not where the decimals suggest, and are moved here.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import chdtrc

from fiberld_core.arrays import Array

# Fewer different values show no pattern; with more steps the rounding is too fine to matter.
_MIN_VALUES, _MAX_STEPS = 20, 20_000

# A jagged histogram.
# Real curves can turn sharply over their first steps, so those are not judged.
_STEEP_START = 3
# Counts are judged where they average at least this, so that their noise is about normal.
_MIN_LEVEL = 4
# The jags must be this unlikely by chance, and a fifth of them over this share of their count.
_JAGGED_BY_CHANCE, _MIN_JAG = 1e-5, 0.1
# The smooth curve is a running mean over this many values, taken twice.
_WINDOW = 7
# In a histogram of fewer steps than this, that would flatten the peaks and move the edges the wrong
# way. There the curve is a local cubic, which is fitted in turn with the edges.
_COARSE_STEPS, _CUBIC_WINDOW, _CUBIC_ROUNDS = 70, 9, 4
# An edge moves only where the curve is above this count.
_MIN_LEVEL_TO_MOVE = 1.5

# A skipped value.
# Chance (e⁻¹⁴) cannot have left a value empty whose neighbours average this many cells.
_MIN_EXPECTED_CELLS = 14
# The two neighbours hold its cells if together they have this many times the usual count.
_NEIGHBOURS_OVERFULL = 2.5
# Otherwise this many values to either side close the gap between them.
_STEPS_THAT_CLOSE_A_GAP = 50


def evened_classes(values: Array, counts: Array, step: float) -> tuple[Array, Array] | None:
    """The lower and upper edges of each recorded value; None if they are evenly spaced."""
    if len(values) < _MIN_VALUES or values[-1] - values[0] > _MAX_STEPS * step:
        return None
    positions = np.rint((values - values[0]) / step).astype(int)
    histogram = np.bincount(positions, counts).astype(float)
    if _is_jagged(histogram):
        moves = _moves_that_smooth(histogram)
    elif skipped := _skipped_values(histogram):
        moves = _moves_that_close(skipped, len(histogram))
    else:
        return None
    edges = values[0] + step * (np.arange(len(moves)) - 0.5 + moves)
    edges = np.maximum.accumulate(np.maximum(edges, 0.0))
    return edges[positions], np.maximum(edges[positions + 1], edges[positions] + step / 10)


def _is_jagged(histogram: Array) -> bool:
    """Whether the counts differ from their neighbours' by more than chance, and by much."""
    counts = histogram[_STEEP_START:]
    level = np.convolve(counts, np.full(5, 0.2), "valid")
    judged = level >= _MIN_LEVEL
    # Fourth differences ignore any curve that is locally a cubic; their variance is 70 × the count.
    jumps = np.diff(counts, 4)[judged] / np.sqrt(70 * level[judged])
    if len(jumps) < _MIN_VALUES / 2:
        return False
    # Neighbouring differences overlap, which leaves about 0.38 of the degrees of freedom.
    beyond_chance = chdtrc(0.38 * len(jumps), 0.38 * (jumps**2).sum()) < _JAGGED_BY_CHANCE
    squared_jags = (jumps**2 - 1) / level[judged]
    return bool(beyond_chance and np.quantile(squared_jags, 0.8) > _MIN_JAG**2)


def _moves_that_smooth(histogram: Array) -> Array:
    """By how many steps each edge must move, for the counts to follow the widths of the classes."""
    counts = histogram[1:]  # a detection limit may have cut into the first class
    if len(histogram) >= _COARSE_STEPS:
        level = np.maximum(_running_mean(counts), 1e-9)
        moves = _moves_toward(level * _running_mean(counts / level), counts)
    else:
        # Imported here, because scipy.signal is slow to load and few cores need it.
        from scipy.signal import savgol_filter

        moves = np.zeros(len(counts) + 1)
        for _ in range(_CUBIC_ROUNDS):
            log_density = np.log(counts / np.maximum(1 + np.diff(moves), 0.1) + 0.5)
            level = np.exp(savgol_filter(log_density, _CUBIC_WINDOW, 3)) - 0.5
            moves = _moves_toward(level, counts)
    return np.append(moves[0], moves)


def _moves_toward(level: Array, counts: Array) -> Array:
    """The moves that make each class as much wider as its count exceeds the smooth `level`."""
    excess = counts / np.maximum(level, _MIN_LEVEL_TO_MOVE) - 1
    moves = np.append(0.0, np.cumsum(np.where(level > _MIN_LEVEL_TO_MOVE, excess, 0.0)))
    # Only the jags are taken out, and never the curve itself.
    return moves - _running_mean(moves)


def _running_mean(values: Array) -> Array:
    return uniform_filter1d(uniform_filter1d(values, _WINDOW), _WINDOW)


def _skipped_values(histogram: Array) -> list[tuple[int, bool]]:
    """The position of each skipped value, and whether its two neighbours hold its cells."""
    skipped = []
    for position in map(int, np.flatnonzero(histogram == 0)):
        before = histogram[max(position - 4, 0) : position]
        after = histogram[position + 1 : position + 5]
        if len(before) < 2 or len(after) < 2:
            continue
        if min(before.mean(), after.mean()) >= _MIN_EXPECTED_CELLS:
            level = np.concatenate([before[:-1], after[1:]]).mean()
            skipped.append((position, bool(before[-1] + after[0] > _NEIGHBOURS_OVERFULL * level)))
    return skipped


def _moves_that_close(skipped: list[tuple[int, bool]], value_count: int) -> Array:
    """By how many steps each edge must move, for the skipped values to leave no gap."""
    moves = np.zeros(value_count + 1)
    for position, neighbours_hold_it in skipped:
        reach = 1 if neighbours_hold_it else min(_STEPS_THAT_CLOSE_A_GAP, position)
        distance = np.arange(value_count + 1.0) - (position + 0.5)
        moves -= np.sign(distance) * np.maximum(1 - (np.abs(distance) - 0.5) / reach, 0) / 2
    return moves
