"""Rows that hold the mean, SD or the like of the cells above them, whatever they are called."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fiberld_core.arrays import Array, Indices, Mask

_LONGEST_TAIL, _FEWEST_CELLS = 14, 5  # rows of statistics, and the cells above them
# A tail is a summary if cells would match the statistics by chance less often than this.
_CHANCE = 1e-4
_RARE = 1e-3  # how often a cell is set apart, or written unlike the others, by chance


def _decimals(value: float) -> int:
    return len(f"{value:.9f}".rstrip("0").partition(".")[2])


def _statistics(cells: Array) -> Array:
    n, mean, low, high = len(cells), cells.mean(), cells.min(), cells.max()
    sds = np.array([cells.std(ddof=1), cells.std()])
    se, cv = sds / math.sqrt(n), sds / (mean or 1)
    weighted = (cells**2).sum() / (cells.sum() or 1)
    others = [mean, n, cells.sum(), low, high, high - low, weighted]
    quartiles = np.quantile(cells, [0.25, 0.5, 0.75])
    return np.concatenate([others, quartiles, sds, sds**2, se, 1.96 * se, cv, 100 * cv])


def _tail(values: Array, apart: Mask, beside_summary: Mask) -> tuple[int, float]:
    """The length of the likeliest summary at the end, and how often chance would fake it."""
    best, total = (0, 1.0), float(values.sum())
    last = values[-_LONGEST_TAIL:].tolist()
    written = max(map(_decimals, values[: min(20, len(values) // 2 + 1)].tolist()), default=0)
    decimals = [_decimals(value) for value in last]
    for size in range(1, min(_LONGEST_TAIL, len(values) - _FEWEST_CELLS) + 1):
        tail, is_apart = last[-size:], bool(apart[-size])
        mean = (total - sum(tail)) / (len(values) - size)
        room = [0.51 * 10.0 ** -max(places, min(written, 1)) for places in decimals[-size:]]
        has_mean = any(abs(value - mean) <= near for value, near in zip(tail, room, strict=True))
        if not (has_mean or beside_summary[-size:].any()):
            continue
        cells, chance = values[:-size], _RARE if is_apart else 1.0
        known = _statistics(cells)
        matched = [np.abs(known - x).min() <= near for x, near in zip(tail, room, strict=True)]
        # Rows that are set apart may hold statistics that are not known here, but only a few.
        if not all(matched) and not (is_apart and 2 * sum(matched) >= size > 2):
            continue
        some = cells[:500]
        for value, near, places, matches in zip(tail, room, decimals[-size:], matched, strict=True):
            # A cell could as well have matched any other statistic.
            targets = known[:1] if abs(value - mean) <= near else known
            like = ((np.abs(some[:, None] - targets) <= near).any(axis=1).sum() + 1) / len(some)
            no_cell = places > written or abs(value - mean) > 4.5 * cells.std() > 0
            chance *= 5 if not matches else _RARE if no_cell else min(2 * like, 1)
        # One more row must be evidence in itself, and not a cell that happens to match.
        best = (size, chance) if chance < best[1] / (200 if best[0] else 1) else best
    return best


def closing_summaries(
    columns: Sequence[tuple[Array, Indices]], apart: Mask, beside: Mask
) -> list[Indices]:
    """For each column's values and rows, the rows that are a summary.

    `apart` marks the rows of the table that a gap or a label sets off, and `beside` those next
    to a known summary. Columns whose summaries begin in the same row confirm each other.
    """
    ends = [(values, rows[-_LONGEST_TAIL:]) for values, rows in columns]
    tails = [_tail(values, apart[rows], beside[rows]) for values, rows in ends]
    together = defaultdict(list)
    for (size, chance), (_, rows) in zip(tails, columns, strict=True):
        if size:
            together[rows[-size]].append(chance)
    found = []
    for (size, chance), (_, rows) in zip(tails, columns, strict=True):
        others = together[rows[-size]] if size else []
        chance = math.prod(others) if 2 * len(others) > len(columns) else chance
        found.append(rows[len(rows) - size :] if chance < _CHANCE else rows[:0])
    return found
