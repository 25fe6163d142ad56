"""Lengths as the likelihood sees them: sorted intervals with counts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fiberld_core.arrays import Array, Mask
from fiberld_core.data.lengths import LengthClasses, Lengths
from fiberld_core.data.uneven import evened_classes
from fiberld_core.model.measurement import Measurement


@dataclass(frozen=True)
class Instrument:
    """How the lengths were recorded; None means exactly, and down to zero."""

    min_length: float | None = None
    resolution: float | None = None
    # Whether some of the recorded values are skipped, or stand for more than a step.
    uneven: bool = False

    @property
    def even_step(self) -> float | None:
        return None if self.uneven else self.resolution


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

    @cached_property
    def typical(self) -> float:
        """A fiber's length: weighting by length finds the fibers however many fines there are."""
        mass = np.cumsum(self.counts * self.middles)
        return float(self.middles[np.searchsorted(mass, 0.55 * mass[-1])])

    @property
    def is_exact(self) -> bool:
        return bool(self.lower[0] == self.upper[0])

    def only(self, kept: Mask) -> "Observations":
        return Observations(self.lower[kept], self.upper[kept], self.counts[kept], self.min_length)

    def above(self, min_length: float) -> "Observations":
        """What an instrument with this detection limit leaves."""
        kept = self.only(
            self.upper >= min_length if self.is_exact else self.upper > min_length + 1e-9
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


def _piled(rows: Observations, start: float, height: float) -> Observations:
    """All lengths from `start` up as one class."""
    top = rows.upper > start + 1e-9
    if not top.any():
        return rows
    rest, lower = rows.only(~top), min(start, rows.lower[top][0])
    return Observations(
        np.append(rest.lower, lower),
        np.append(rest.upper, height),
        np.append(rest.counts, rows.counts[top].sum()),
    )


def observe(lengths: Lengths, instrument: Instrument, measurement: Measurement) -> Observations:
    if isinstance(lengths, LengthClasses):
        lower, upper, counts = lengths.lower, lengths.upper, lengths.counts
    else:
        half = (instrument.resolution or 0.0) / 2
        values, repeats = np.unique(np.round(lengths, 6) if half else lengths, return_counts=True)
        lower, upper, counts = values, values, repeats.astype(float)
        if half:
            # Rounded again, so that neighbouring classes share one edge exactly.
            lower, upper = np.round([np.maximum(values - half, 0.0), values + half], 12)
        if instrument.uneven:
            lower, upper = evened_classes(values, counts, 2 * half) or (lower, upper)
    observations = Observations(lower, np.minimum(upper, measurement.longest), counts)
    observations = observations.only(counts > 0)
    if measurement.pile:
        observations = _piled(observations, measurement.pile[0], measurement.longest)
    return observations.above(instrument.min_length) if instrument.min_length else observations
