"""The cells of a table of results, as clean names and checked numbers."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from fiberld_core.errors import DataError, SettingsError
from fiberld_core.reading import vocabulary
from fiberld_core.reading.names import plain_name, quoted

_LARGEST_NUMBER = 1e15  # anything larger is a code for "missing", and its powers overflow
# T012_R08, T012-3, T012b and T012R08: a stem that has a number, and a last part.
_STEM_AND_ENDING = re.compile(r"(.*\d.*?)[\s_./-]+([^\s_./-]+)|(.*\d)([^\W\d_]+\d*)")


def _name(cell: object) -> str:
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        # Family 3 is the same family where a gap in its column has made it 3.0.
        return str(int(cell))
    return plain_name(str(cell))


def names_in(column: pd.Series) -> pd.Series:
    """Each cell as text, and "" where it is empty."""
    codes, distinct = pd.factorize(column)
    # Empty cells have the code -1, which picks the last entry.
    names = np.array([*map(_name, distinct), ""], dtype=object)
    return pd.Series(names[codes], column.index, dtype=object, name=column.name)


def stem_and_ending(name: str) -> tuple[str, str]:
    """A name in two parts, which may be those of a tree and of its core."""
    parts = _STEM_AND_ENDING.fullmatch(name)
    return (parts[1] or parts[3], parts[2] or parts[4]) if parts else (name, "")


def is_numbered_afresh(inner: pd.Series, outer: pd.Series) -> bool:
    """Whether most names of `inner` recur in several of `outer`. A few that do are slips."""
    pairs = pd.DataFrame({"inner": names_in(inner), "outer": names_in(outer)}).drop_duplicates()
    recurs = pairs[pairs.ne("").all(axis=1)]["inner"].duplicated(keep=False)
    return bool(2 * recurs.sum() > len(recurs))


def numbers_in(column: pd.Series, row_labels: pd.Series) -> pd.Series:
    """Each cell as a number, and NaN where it is empty. An error names its row by the label."""
    if column.dtype.kind in "fiu":
        cells, numbers = column, column.astype(float)
        is_missing = numbers.isna() | numbers.abs().eq(np.inf)
    else:
        cells = names_in(column)
        numbers = pd.to_numeric(cells.str.replace(",", "."), errors="coerce").astype(float)
        is_error = cells.map(vocabulary.is_error_value).astype(bool)
        is_missing = cells.str.lower().isin(vocabulary.MISSING) | is_error
    if (is_odd := ~(numbers.abs() < _LARGEST_NUMBER) & ~is_missing).any():
        raise DataError(
            f"“{column.name}” must hold measured numbers, but has “{cells[is_odd].iloc[0]}” for "
            f"{row_labels[is_odd].iloc[0]}. Correct or empty that cell, or choose another column."
        )
    return numbers.mask(is_missing)


def check_columns(table: object, wanted: Iterable[str], se: str | None = None) -> None:
    """Raises unless `table` is a DataFrame that has each wanted column once.

    `se` is that of them which holds standard errors, and can be done without.
    """
    if not isinstance(table, pd.DataFrame):
        raise DataError("table must be a pandas DataFrame, such as fled_batch gives.")
    columns = list(map(str, table.columns))
    for column in wanted:
        if columns.count(column) > 1:
            raise DataError(f"The table has several columns called “{column}”. Rename them.")
        if column not in table.columns:
            hint = ", or do without standard errors" if column == se else ""
            raise SettingsError(
                f"The table has no column “{column}”. Choose among {quoted(columns)}{hint}."
            )
