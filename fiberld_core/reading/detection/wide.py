"""Tables with cores side by side: their direction, and headers of several rows."""

import re
from dataclasses import replace

import numpy as np

from fiberld_core.reading import evidence, vocabulary
from fiberld_core.reading.detection.header import SURELY_NAMES, chance_of_row
from fiberld_core.reading.evidence import FEW, UNLIKE
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.numbers import is_number, is_text
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.table import Table

_MOST_HEADER_ROWS = 12
# A label such as Family is evidence in itself, so the numbers beside it need say less.
_LIKELY_NAMES = 0.02


def alike_sets(table: Table, columns: list[int]) -> list[list[int]]:
    """The columns, divided into sets that hold values of one size."""
    sizes = np.array([table.glances[index].size for index in columns])
    order = np.argsort(sizes)
    cuts = np.flatnonzero(sizes[order][1:] > UNLIKE * sizes[order][:-1]) + 1
    return [sorted(columns[at] for at in part) for part in np.split(order, cuts) if len(part)]


def without_summary_columns(table: Table, columns: list[int]) -> list[int]:
    """A column that holds the mean or the like of those to its left ends the cores."""
    for place in range(max(2, len(columns) - 8), len(columns)):
        if evidence.summarises(table.glances[columns[place]].by_row, table.matrix(columns[:place])):
            return columns[:place]
    return columns


def direction(table: Table, columns: list[int]) -> str | None:
    """Whether the cores are "rows" or "columns", if the numbers tell.

    Cores differ from each other, and end at different places; a core's cells do neither.
    """
    values = table.matrix(columns)
    values = values[np.isfinite(values).any(axis=1)]
    # Rows of SDs or of family numbers would pass for very different cores.
    ratios = np.nanmedian(values, axis=1) / (np.nanmedian(values) or 1)
    values = values[(ratios > 1 / UNLIKE) & (ratios < UNLIKE)]
    by_row = evidence.columns_differ(values.T) and not evidence.is_sorted(values)
    by_column = evidence.columns_differ(values) and not evidence.is_sorted(values.T)
    if by_row != by_column:
        return "rows" if by_row else "columns"
    filled = np.isfinite(values).astype(int)
    rows_end, columns_end = (not np.diff(filled, axis=axis).max(initial=0) for axis in (1, 0))
    return None if rows_end == columns_end else "rows" if rows_end else "columns"


def with_lower_header(table: Table, columns: list[int], options: ReadOptions) -> Table:
    """The table without the rows under its header that give each column's family or the like."""
    top = table.grid.some_rows(table.rows[:100])
    labelled = [any(map(is_text, row[: columns[0]])) for row in top]
    under: list[int] = []
    for at, row in enumerate(top[: min(_MOST_HEADER_ROWS, len(top) - FEW)]):
        if not row or table.header is None:
            continue
        cells = [row[index] if index < len(row) else "" for index in columns]
        words = [is_text(cell) and not vocabulary.is_error_value(cell) for cell in cells]
        chance = chance_of_row(row, top[at + 1 :], columns) if len(cells) > 1 else 1.0
        if labelled[at] and 3 * sum(labelled) < len(top):
            is_header = chance < _LIKELY_NAMES or not any(map(is_number, cells)) or any(words)
        else:
            is_header = all(words) or (chance < SURELY_NAMES and not options.header_line)
            is_header &= len(cells) > 1
        if not is_header or table.lines[at] in (options.data_lines or ()):
            break
        under.append(at)
    if not under:
        return table
    return replace(table, rows=table.rows[under[-1] + 1 :], under=tuple(table.rows[under].tolist()))


def _spread(table: Table, place: int, columns: list[int]) -> list[str]:
    """A row's cells, each merged cell standing over all columns up to the next."""
    row, first = table.grid.row(place), table.glances[0]
    has_label = columns[0] > 0 and (first.counts_rows or not first.is_numeric)
    cells, last = [""] if has_label else [], ""
    for index in range(len(cells), columns[-1] + 1):
        last = plain_name(row[index]) if index < len(row) and row[index] else last
        cells.append(last)
    return [cells[index] for index in columns]


def header_rows(table: Table, columns: list[int]) -> dict[str, list[str]]:
    """Each row of the header that tells the columns apart, under its label."""
    grid, found, upper = table.grid, {}, list[int]()
    for place in table.above[::-1][:_MOST_HEADER_ROWS].tolist():
        if len(set(cells := _spread(table, place, columns))) < 2 or not all(cells):
            break
        upper.insert(0, place)
    for place in [*upper, *([] if table.header is None else [table.header]), *table.under]:
        cells = _spread(table, place, columns)
        cells = [table.headings[index] for index in columns] if place == table.header else cells
        label = next(filter(None, grid.row(place)[: columns[0]]), "")
        if label in found or (place in upper and label == cells[0]):
            label = ""
        if place not in table.under or label.lower().rstrip(":") not in vocabulary.SUMMARIES:
            found[label or f"Line {grid.lines[place]}"] = cells
    return found


def named_columns(table: Table, columns: list[int]) -> dict[str, dict[str, str]]:
    """Each column's name as a core, with its traits."""
    rows = header_rows(table, columns)
    headings = [table.headings[index] for index in columns]
    without_headings = {label: cells for label, cells in rows.items() if cells != headings}
    if len(set(headings)) == 1 or all(map(vocabulary.is_unit, headings)):
        rows = without_headings

    def drawbacks(label: str) -> tuple[bool, bool, bool]:
        are_measures = all(re.fullmatch(r"\d*[.,]\d+", cell) for cell in rows[label])
        return vocabulary.core_rank(label) is None, are_measures, rows[label] != headings

    if telling := [label for label, cells in rows.items() if len(set(cells) - {""}) == len(cells)]:
        names = rows.pop(min(telling, key=drawbacks))
    else:
        names = [" ".join(cells).strip() for cells in zip(*rows.values(), strict=True)]
    if len(set(names) - {""}) < len(columns):
        names, rows = [table.names[index] for index in columns], without_headings
    return {name: {label: rows[label][at] for label in rows} for at, name in enumerate(names)}
