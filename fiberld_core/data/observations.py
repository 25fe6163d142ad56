"""Lengths as the likelihood sees them: sorted intervals with counts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fiberld_core.arrays import Array, Mask
from fiberld_core.data.lengths import LengthClasses, Lengths
from fiberld_core.data.rounding import rounded_values
from fiberld_core.data.uneven import evened_classes
from fiberld_core.model.measurement import Measurement

# In mm. Edges of classes that lie closer than this are the same edge.
EDGE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Instrument:
    """How the lengths were recorded, in mm. None means down to zero, or exactly."""

    min_length: float | None = None
    resolution: float | None = None
    # Whether some of the recorded values are skipped, or stand for more than a step.
    uneven: bool = False

    @property
    def even_step(self) -> float | None:
        """The step between the recorded values, unless they are uneven."""
        return None if self.uneven else self.resolution


@dataclass(frozen=True)
class Observations:
    """Classes of lengths in rising order, with their counts. An exact length has lower == upper."""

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
        """A typical fiber's length. Weighting by length finds it however many fines there are."""
        total_length = np.cumsum(self.counts * self.middles)
        # A little above the median, because cut pieces pull that down.
        return float(self.middles[np.searchsorted(total_length, 0.55 * total_length[-1])])

    @property
    def is_exact(self) -> bool:
        return bool(self.lower[0] == self.upper[0])

    def only(self, kept: Mask) -> "Observations":
        return Observations(self.lower[kept], self.upper[kept], self.counts[kept], self.min_length)

    def above(self, min_length: float) -> "Observations":
        """What an instrument with this detection limit leaves."""
        kept = self.only(
            self.upper >= min_length if self.is_exact else self.upper > min_length + EDGE_TOLERANCE
        )
        return replace(kept, lower=np.maximum(kept.lower, min_length), min_length=min_length)

    def quantiles(self, levels: Array) -> Array:
        """The lengths under which these shares of the cells lie, if classes are evenly filled."""
        cumulative = np.cumsum(self.counts)
        row = np.minimum(np.searchsorted(cumulative, levels * self.n), len(cumulative) - 1)
        within = 1 - (cumulative[row] - levels * self.n) / self.counts[row]
        return self.lower[row] + within * (self.upper[row] - self.lower[row])

    def count_below(self, lengths: Array) -> Array:
        """How many cells lie under each of these lengths, if classes are evenly filled."""
        cumulative = np.append(0.0, np.cumsum(self.counts))
        if self.is_exact:
            return cumulative[np.searchsorted(self.lower, lengths)]
        edges = np.maximum.accumulate(np.column_stack([self.lower, self.upper]).ravel())
        return np.interp(lengths, edges, np.repeat(cumulative, 2)[1:-1])


def _with_top_class(rows: Observations, start: float, height: float) -> Observations:
    """All lengths from `start` up as one class."""
    top = rows.upper > start + EDGE_TOLERANCE
    if not top.any():
        return rows
    rest, lower = rows.only(~top), min(start, rows.lower[top][0])
    return Observations(
        np.append(rest.lower, lower),
        np.append(rest.upper, height),
        np.append(rest.counts, rows.counts[top].sum()),
    )


def observe(lengths: Lengths, instrument: Instrument, measurement: Measurement) -> Observations:
    """The classes that these lengths stand for, from the instrument's detection limit up."""
    if isinstance(lengths, LengthClasses):
        lower, upper, counts = lengths.lower, lengths.upper, lengths.counts
    elif step := instrument.resolution:
        values, counts = rounded_values(lengths, step)
        # Rounded again, so that neighbouring classes share one edge exactly.
        lower, upper = np.round([np.maximum(values - step / 2, 0.0), values + step / 2], 12)
        if instrument.uneven:
            lower, upper = evened_classes(values, counts, step) or (lower, upper)
    else:
        values, repeats = np.unique(lengths, return_counts=True)
        lower, upper, counts = values, values, repeats.astype(float)
    observations = Observations(lower, np.minimum(upper, measurement.longest), counts)
    observations = observations.only(counts > 0)
    if measurement.pile:
        observations = _with_top_class(observations, measurement.pile[0], measurement.longest)
    if not (limit := instrument.min_length):
        return observations
    if instrument.resolution:
        # A limit above the first class lies on an edge. An earlier release may have placed that
        # edge a little lower, which must not leave a sliver of a class with all its cells.
        lower, upper = observations.lower, observations.upper
        is_sliver = (lower > lower[0]) & (lower < limit) & (upper - limit < (upper - lower) / 4)
        observations = observations.only(~is_sliver)
    return observations.above(limit)
