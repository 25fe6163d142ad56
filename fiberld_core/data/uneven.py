"""Instruments whose recorded values are not evenly spaced.

A pixel grid that is written with two decimals skips some values, or gives some twice the cells of
their neighbours. Either way the edges of the classes are not where the decimals suggest.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import chdtrc

from fiberld_core.arrays import Array

_FEWEST_VALUES, _MOST_STEPS = 20, 20_000
# A value that this many cells should have, and none has, is skipped.
_SURELY_SEEN = 14
_WINDOW = 7
# How many steps to either side share the room of a value that is simply missing.
_REACH = 50
# Real curves can bend sharply over their first steps.
_STEEP_START = 3


def _smooth(values: Array) -> Array:
    return uniform_filter1d(uniform_filter1d(values, _WINDOW), _WINDOW)


def _is_jagged(counts: Array) -> bool:
    """Whether the counts differ from their neighbours' by more than chance, and by much."""
    own = counts[_STEEP_START:]
    level = np.convolve(own, np.full(5, 0.2), "valid")
    # Fourth differences ignore any curve that is locally a cubic; their variance is 70 × the count.
    jumps = np.diff(own, 4)[level >= 4] / np.sqrt(70 * level[level >= 4])
    if len(jumps) < _FEWEST_VALUES / 2:
        return False
    # Neighbouring differences overlap, which leaves about 0.38 of the degrees of freedom.
    beyond_chance = chdtrc(0.38 * len(jumps), 0.38 * (jumps**2).sum()) < 1e-5
    relative = (jumps**2 - 1) / level[level >= 4]
    return bool(beyond_chance and np.quantile(relative, 0.8) > 0.1**2)


def _skipped(counts: Array) -> list[tuple[int, bool]]:
    """Each skipped value, and whether its neighbours took its cells."""
    found = []
    for index in np.flatnonzero(counts == 0):
        before, after = counts[max(index - 4, 0) : index], counts[index + 1 : index + 5]
        if len(before) > 1 and len(after) > 1 and min(before.mean(), after.mean()) >= _SURELY_SEEN:
            level = np.concatenate([before[:-1], after[1:]]).mean()
            found.append((int(index), bool(before[-1] + after[0] > 2.5 * level)))
    return found


def _evening(counts: Array) -> Array:
    """By how many steps each edge must move, for counts to follow the widths of their classes."""
    own = counts[1:]  # a detection limit may have cut into the first class
    level = np.maximum(_smooth(own), 1e-9)
    level *= _smooth(own / level)
    excess = np.where(level > 1.5, own / np.maximum(level, 1.5) - 1, 0.0)
    moves = np.append(0.0, np.cumsum(excess))
    # Only the jags are taken out, and never the curve itself.
    moves -= _smooth(moves)
    return np.append(moves[0], moves)


def evened_classes(values: Array, counts: Array, step: float) -> tuple[Array, Array] | None:
    """The lower and upper edges of each recorded value; None if they are evenly spaced."""
    if len(values) < _FEWEST_VALUES or values[-1] - values[0] > _MOST_STEPS * step:
        return None
    place = np.rint((values - values[0]) / step).astype(int)
    everywhere = np.bincount(place, counts).astype(float)
    jagged, skipped = _is_jagged(everywhere), _skipped(everywhere)
    if not jagged and not skipped:
        return None
    steps = np.arange(len(everywhere) + 1.0)
    moves = _evening(everywhere) if jagged else np.zeros(len(steps))
    for index, taken in [] if jagged else skipped:
        reach = 1 if taken else min(_REACH, index)
        distance = steps - (index + 0.5)
        moves -= np.sign(distance) * np.maximum(1 - (np.abs(distance) - 0.5) / reach, 0) / 2
    edges = np.maximum.accumulate(np.maximum(values[0] + step * (steps - 0.5 + moves), 0.0))
    return edges[place], np.maximum(edges[place + 1], edges[place] + step / 10)
