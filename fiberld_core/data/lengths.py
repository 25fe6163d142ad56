"""The two forms that measured lengths take: one number a cell, or counts in classes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fiberld_core.arrays import Array
from fiberld_core.errors import DataError

# A table of more classes is a list of single lengths.
MOST_CLASSES = 20_000
# In mm. Laboratories count shorter particles as fines.
_LABORATORY_FINES = 0.2


def _numbers(values: ArrayLike, name: str) -> Array:
    """The values as a read-only column of floats."""
    try:
        if np.iscomplexobj(values):
            raise TypeError
        array: Array = np.ma.filled(np.ma.array(values, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError):
        raise DataError(
            f"{name} must be numbers. Remove any text. For a file, give read_lengths(file).lengths."
        ) from None
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise DataError(f"{name} must be one column of numbers, not of shape {array.shape}.")
    array.flags.writeable = False
    return array


@dataclass(frozen=True, init=False, eq=False)
class LengthClasses:
    """A histogram of measured lengths, for instruments that report counts in classes.

    It can be fitted wherever single lengths can. The classes may be of unequal widths and in any
    order, but must not overlap. `len` gives the number of cells.

    Parameters
    ----------
    lower : array_like
        The lower edge of each class, in mm.
    upper : array_like
        The upper edge of each class, in mm. That of the last class may be infinite.
    counts : array_like
        The number of cells in each class.

    Raises
    ------
    DataError
        If a count is negative, or the classes overlap.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> classes = fl.LengthClasses(lower=[0, 1, 2], upper=[1, 2, 4], counts=[120, 300, 80])
    >>> len(classes)
    500
    """

    lower: Array
    upper: Array
    counts: Array

    def __init__(self, lower: ArrayLike, upper: ArrayLike, counts: ArrayLike) -> None:
        low, high = _numbers(lower, "lower"), _numbers(upper, "upper")
        cell_counts = _numbers(counts, "counts")
        if not 0 < len(low) == len(high) == len(cell_counts) <= MOST_CLASSES:
            raise DataError(
                f"Give one lower edge, upper edge and count for each of 1 to {MOST_CLASSES:,} "
                "length classes."
            )
        order = np.argsort(low)
        low, high, cell_counts = low[order], high[order], cell_counts[order]
        if not (np.isfinite(cell_counts) & (cell_counts >= 0)).all():
            raise DataError("Every length class needs a count of 0 or more. Check the counts.")
        if not ((low >= 0) & (high > low)).all():
            raise DataError(
                "Every length class needs 0 ≤ lower edge < upper edge. Check the edges."
            )
        overlap = np.flatnonzero(high[:-1] > low[1:] + 1e-9)
        if len(overlap):
            raise DataError(
                f"The length classes from {low[overlap[0]]:g} and {low[overlap[0] + 1]:g} mm "
                "overlap. Give each class once."
            )
        for name, value in (("lower", low), ("upper", high), ("counts", cell_counts)):
            object.__setattr__(self, name, value)

    def __len__(self) -> int:
        return round(float(self.counts.sum()))

    @property
    def middles(self) -> Array:
        """The middle of each class. An open one counts as being as wide as the one before it."""
        widths = self.upper - self.lower
        if np.isinf(widths[-1]):
            widths[-1] = widths[-2] if len(widths) > 1 else 0.0
        return self.lower + widths / 2


Lengths = Array | LengthClasses


def as_lengths(values: ArrayLike | LengthClasses) -> Lengths:
    """What a user passed as lengths, in one of the two forms."""
    return values if isinstance(values, LengthClasses) else _numbers(values, "The lengths")


@dataclass(frozen=True)
class RawFigures:
    """What laboratories quote, straight from the measured lengths and without any correction."""

    mean: float
    length_weighted_mean: float
    weight_weighted_mean: float
    share_under_0_2_mm: float


def raw_figures(lengths: Lengths) -> RawFigures:
    """The uncorrected figures. The cells of a class count as being at its middle."""
    if isinstance(lengths, LengthClasses):
        values, counts = lengths.middles, lengths.counts
        short = np.clip((_LABORATORY_FINES - lengths.lower) / (lengths.upper - lengths.lower), 0, 1)
    else:
        values, counts, short = lengths, np.ones(len(lengths)), lengths < _LABORATORY_FINES - 1e-12
    sums = [float((counts * values**power).sum()) or np.nan for power in range(4)]
    mean, by_length, by_weight = (sums[power + 1] / sums[power] for power in range(3))
    return RawFigures(mean, by_length, by_weight, float((counts * short).sum()) / sums[0])
