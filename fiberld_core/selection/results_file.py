"""A table of results from a file: one row for each core or tree."""

import re

import pandas as pd

from fiberld_core.errors import DataError, Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.account import line_ranges
from fiberld_core.reading.cell_values import typed_values
from fiberld_core.reading.detection.header import find_table
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.numbers import is_text, parse_numbers
from fiberld_core.reading.source import Source
from fiberld_core.reading.table import Table

MOST_ROWS = 200_000
_HEAD_ROWS = 30
# What keeps a spreadsheet from computing a name in our own CSV files.
_GUARD = re.compile(r"^'(?= *[=+@-])")
_DECIMAL_COMMA = re.compile(r"\d,\d{3}$")


def _sheet(source: Source, wanted: str | None) -> str | None:
    if wanted and source.sheets:
        return source.sheet_called(wanted)
    if "Cores" in source.sheets and "Columns" in source.sheets:
        return "Cores"
    filled = [sheet for sheet in source.visible if source.grid(sheet).widths.any()]
    if len(filled) > 1:
        raise Question("Several sheets could hold the results. Choose one.", "sheet", filled)
    return next(iter(filled), None)


def _table(grid: Grid) -> Table:
    """The header is the first row that is all words, and about as wide as the table."""
    places = grid.widths.nonzero()[0][:_HEAD_ROWS]
    rows = grid.some_rows(places)
    filled = [sum(map(bool, row)) for row in rows]
    for place, row, count in zip(places, rows, filled, strict=True):
        if sum(map(is_text, row)) >= max(2, 0.8 * count, 0.7 * sorted(filled)[len(filled) // 2]):
            return find_table(grid, int(grid.lines[place]))
    raise DataError(
        "No header was found. A table of results needs a row that names its columns, such as: "
        "tree, family, site, fiber_mean."
    )


def _column(table: Table, index: int) -> pd.Series:
    cells = [_GUARD.sub("", plain_name(cell)) for cell in table.column(index).to_pylist()]
    values = typed_values(cells)
    left = [own for own in values.values() if isinstance(own, str)]
    present = [own for own in left if own.lower() not in vocabulary.MISSING]
    if any(map(_DECIMAL_COMMA.search, present)) and not any(map(is_text, present)):
        # Results are no thousands, so 2,345 has a decimal comma.
        return pd.Series(parse_numbers(table.column(index), "comma", False, None).values)
    if left:
        return pd.Series([cell or None for cell in cells], dtype=object)
    numbers = [values[cell] for cell in cells]
    is_whole = all(isinstance(own, int | None) for own in numbers)
    return pd.Series(numbers, dtype="Int64" if is_whole else float)


def read_results(source: Source, sheet: str | None = None) -> pd.DataFrame:
    grid = source.grid(_sheet(source, sheet))
    if len(grid) > MOST_ROWS:
        raise DataError(
            f"{source.name} has over {MOST_ROWS:,} rows. If they are single cells, fit them as a "
            "trial first."
        )
    table = _table(grid)
    widths = grid.widths[table.rows]
    if grid.delimiter and (odd := widths > len(table.names)).any():
        raise DataError(
            f"{source.name} has more values than columns in {line_ranges(table.lines[odd])}. "
            "Look there for a stray separator."
        )
    frame = pd.DataFrame({name: _column(table, at) for at, name in enumerate(table.names)})
    return frame[widths > 0].reset_index(drop=True)
