"""Histograms, binned on the server and along the instrument's own steps."""

import math
from dataclasses import dataclass

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.data.observations import Observations

MOST_BINS = 1000


@dataclass(frozen=True)
class Histogram:
    """Counts of cells between edges in mm, out of `total` cells."""

    edges: Array
    counts: Array
    total: float

    def heights(self, log_length: bool = False) -> Array:
        """As a density: per mm, or per tenfold length."""
        widths = np.diff(np.log10(self.edges) if log_length else self.edges)
        return self.counts / self.total / widths


def bulk_end(rows: Observations) -> float:
    """Where the length axis ends: a few long cells must not squeeze the rest into a corner."""
    return min(1.03 * float(rows.upper[-1]), 1.2 * float(rows.quantiles(np.array([0.995]))[0]))


def _round_width(span: float, n: float) -> float:
    """A bin width that is a round number, and gives more bins for more cells."""
    wanted = span / np.clip(3.5 * n ** (1 / 3), 12, 100)
    choices = 10 ** math.floor(math.log10(wanted)) * np.array([1, 2, 2.5, 5, 10])
    return float(choices[np.abs(np.log(choices / wanted)).argmin()])


def _on_class_edges(edges: Array, rows: Observations) -> Array:
    """Each edge, moved to the nearest edge of a length class."""
    allowed = np.unique(np.round([rows.lower, rows.upper], 9))
    above = np.clip(np.searchsorted(allowed, edges), 1, len(allowed) - 1)
    return allowed[above - (edges - allowed[above - 1] < allowed[above] - edges)]


def histogram(
    rows: Observations, step: float | None, width: float | None = None, log_length: bool = False
) -> Histogram:
    """The histogram of measured lengths. A bin never splits a rounding `step` or a class."""
    first, last = rows.min_length, float(rows.upper[-1]) * (1 + 1e-9)
    span = max(last - first, 1e-6)
    width = max(
        width or _round_width(min(span, max(bulk_end(rows) - first, 1e-6)), rows.n),
        span / MOST_BINS,
    )
    if step:
        width = step * max(round(width / step), 1)
        # Bins begin at a boundary between two recorded values.
        first = rows.upper[0] - step * math.ceil((rows.upper[0] - first) / step - 1e-9)
    edges = first + width * np.arange(math.ceil((last - first) / width - 1e-6) + 1)
    least = rows.min_length
    if log_length:
        least = max(float(rows.lower[0] or rows.upper[0]), 1e-4)
        edges = np.geomspace(least, max(last, 1.01 * least), len(edges))
        if step:
            edges = first + step * np.rint((edges - first) / step)
    if not rows.is_exact and not step:
        edges = _on_class_edges(np.append(edges, last), rows)
    edges = np.unique(np.maximum(edges, least))
    if len(edges) < 2:
        edges = np.array([least, max(last, 1.01 * least)])
    edges[-1] = max(edges[-1], last)
    return Histogram(edges, np.histogram(rows.middles, edges, weights=rows.counts)[0], rows.n)
