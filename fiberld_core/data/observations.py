"""Lengths as the likelihood sees them: sorted intervals with counts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fiberld_core.arrays import Array, Mask
from fiberld_core.data.lengths import LengthClasses, Lengths


@dataclass(frozen=True)
class Instrument:
    """How the lengths were recorded; None means exactly, and down to zero."""

    min_length: float | None = None
    resolution: float | None = None


@dataclass(frozen=True)
class Observations:
    """An exact length has lower == upper."""

    lower: Array
    upper: Array
    counts: Array
    min_length: float = 0.0

    @cached_property
    def n(self) -> float:
        return float(self.counts.sum())

    @cached_property
    def middles(self) -> Array:
        return (self.lower + self.upper) / 2

    @property
    def is_exact(self) -> bool:
        return bool(self.lower[0] == self.upper[0])

    def only(self, kept: Mask) -> "Observations":
        return Observations(self.lower[kept], self.upper[kept], self.counts[kept], self.min_length)

    def above(self, min_length: float) -> "Observations":
        """What an instrument with this detection limit leaves."""
        kept = self.only(
            self.lower >= min_length if self.is_exact else self.upper > min_length + 1e-9
        )
        return replace(kept, lower=np.maximum(kept.lower, min_length), min_length=min_length)

    def quantiles(self, levels: Array) -> Array:
        """With the cells of a class spread evenly over it."""
        reached = np.cumsum(self.counts)
        row = np.minimum(np.searchsorted(reached, levels * self.n), len(reached) - 1)
        within = 1 - (reached[row] - levels * self.n) / self.counts[row]
        return self.lower[row] + within * (self.upper[row] - self.lower[row])

    def count_below(self, lengths: Array) -> Array:
        """With the cells of a class spread evenly over it."""
        reached = np.append(0.0, np.cumsum(self.counts))
        if self.is_exact:
            return reached[np.searchsorted(self.lower, lengths)]
        edges = np.maximum.accumulate(np.column_stack([self.lower, self.upper]).ravel())
        return np.interp(lengths, edges, np.repeat(reached, 2)[1:-1])


def observe(lengths: Lengths, instrument: Instrument, diameter: float) -> Observations:
    if isinstance(lengths, LengthClasses):
        lower, upper, counts = lengths.lower, lengths.upper, lengths.counts
    else:
        half = (instrument.resolution or 0.0) / 2
        values, repeats = np.unique(np.round(lengths, 6) if half else lengths, return_counts=True)
        lower, upper, counts = np.maximum(values - half, 0.0), values + half, repeats.astype(float)
    observations = Observations(lower, np.minimum(upper, diameter), counts).only(counts > 0)
    return observations.above(instrument.min_length) if instrument.min_length else observations
