"""The unit of a file's lengths."""

from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from fiberld_core.arrays import Array, Mask
from fiberld_core.errors import DataError, Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.options import UNITS_PER_MM, ReadOptions
from fiberld_core.reading.table import Table

_MOST_SPELLINGS = 20


def unless_pixels(unit: str | None) -> str | None:
    if unit == "pixels":
        raise DataError(
            "The lengths are in pixels. Set the image's scale and measure again, or convert them "
            "to mm or µm."
        )
    return unit


def stated_unit(headings: Iterable[str], options: ReadOptions) -> str | None:
    units = set(map(vocabulary.unit_in, headings)) - {None}
    if len(units) > 1 and not options.unit:
        raise Question(
            "The columns are in different units. Choose one column.", "unit", list(UNITS_PER_MM)
        )
    return options.unit or unless_pixels(next(iter(units), None))


def unit_beside(table: Table, column: int, rows: Mask) -> str | None:
    """Microscope programs write each length's unit in the next column."""
    beside = column + 1
    if beside == len(table.names) or table.glances[beside].is_numeric:
        return None
    cells = pc.unique(table.column(beside).filter(rows))[:_MOST_SPELLINGS].to_pylist()
    units = set(filter(None, map(vocabulary.unit_in, filter(vocabulary.is_unit, cells))))
    if len(units) > 1:
        raise DataError(
            f"The column “{table.names[beside]}” mixes {' and '.join(sorted(units))}. Convert the "
            "lengths to one unit."
        )
    return next(iter(units), None)


def settle_unit(stated: str | None, values: Array, options: ReadOptions) -> tuple[str, str]:
    """The unit, and a sentence on how it was found."""
    if stated:
        return (
            stated,
            f"Lengths are in {stated}, as {'chosen' if options.unit else 'the file says'}.",
        )
    positive = values[values > 0]
    # No wood has cells of 25 mm, and none has mostly cells under 25 µm.
    unit = "µm" if len(positive) and np.quantile(positive, 0.7) > 25 else "mm"
    return unit, f"Lengths are in {unit}, judging by their size."
