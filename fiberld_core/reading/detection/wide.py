"""Tables with cores side by side: their likeness, their direction, and headers of several rows."""

import re
from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from fiberld_core.arrays import Array
from fiberld_core.reading import vocabulary
from fiberld_core.reading.detection.header import are_labels
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.numbers import is_number, is_text
from fiberld_core.reading.table import Table

_UNLIKE = 2.5
_MOST_HEADER_ROWS = 12


def _matrix(table: Table, columns: list[int]) -> Array:
    return np.column_stack([table.glances[index].by_row for index in columns])


def size_of(table: Table, index: int) -> float:
    """The upper quartile, which fines hardly move."""
    return float(np.quantile(table.glances[index].numbers, 0.75))


def are_alike(table: Table, columns: list[int]) -> bool:
    """Whether all, or nearly all of many, hold values of one size."""
    sizes = np.sort([size_of(table, index) for index in columns])
    cuts = np.flatnonzero(sizes[1:] > _UNLIKE * sizes[:-1]) + 1
    largest = max(map(len, np.split(sizes, cuts)))
    return largest == len(columns) or largest >= max(4, 0.8 * len(columns))


def measure_same_cells(table: Table, columns: list[int]) -> bool:
    """Different cores' lengths have nothing to do with each other row by row, unless sorted."""
    values = _matrix(table, columns[:8])
    values = values[np.isfinite(values).all(axis=1)]
    steps = np.diff(values, axis=0)
    if len(values) < 12 or not np.ptp(values, axis=0).all() or abs(np.sign(steps).mean()) > 0.5:
        return False
    ranks = values.argsort(axis=0).argsort(axis=0)
    return bool((np.corrcoef(ranks.T) - np.eye(values.shape[1])).max() > 0.85)


def without_summary_columns(table: Table, columns: list[int]) -> list[int]:
    """A column that holds the mean of those to its left ends the cores."""
    for place in range(max(2, len(columns) - 8), len(columns)):
        cells, own = _matrix(table, columns[:place]), table.glances[columns[place]].by_row
        rows = np.isfinite(own) & np.isfinite(cells).any(axis=1)
        if rows.sum() > 2:
            close = np.isclose(np.nanmean(cells[rows], axis=1), own[rows], rtol=0.004, atol=0.006)
            if close.mean() > 0.85:
                return columns[:place]
    return columns


def _differ(groups: Array) -> bool:
    """Whether the rows of this matrix have different means, beyond all doubt."""
    groups = groups[np.isfinite(groups).sum(axis=1) > 1]
    if len(groups) < 2:
        return False
    counts, means = np.isfinite(groups).sum(axis=1), np.nanmean(groups, axis=1)
    between = (counts * (means - np.nanmean(groups)) ** 2).sum() / (len(groups) - 1)
    freedom = counts.sum() - len(groups)
    within = np.nansum((groups - means[:, None]) ** 2) / freedom
    return bool(within and fdtrc(len(groups) - 1, freedom, between / within) < 1e-5)


def direction(table: Table, columns: list[int]) -> str | None:
    """Cores differ from each other, and end at different places; a core's cells do neither."""
    values = _matrix(table, columns)
    values = values[np.isfinite(values).any(axis=1)]
    # Rows of SDs or of family numbers would pass for very different cores.
    ratios = np.nanmedian(values, axis=1) / (np.nanmedian(values) or 1)
    values = values[(ratios > 0.4) & (ratios < _UNLIKE)]
    by_row, by_column = _differ(values), _differ(values.T)
    if by_row != by_column:
        return "rows" if by_row else "columns"
    filled = np.isfinite(values)
    rows_end, columns_end = (not np.diff(filled.astype(int), axis=a).max(initial=0) for a in (1, 0))
    return None if rows_end == columns_end else "rows" if rows_end else "columns"


def with_lower_header(table: Table, columns: list[int]) -> Table:
    """Rows under the header that give each column's family, block or the like."""
    top = table.grid.some_rows(table.rows[:100])
    cells = [[row[i] if i < len(row) else "" for i in columns] for row in top]
    labels = [any(map(is_text, row[: columns[0]])) for row in top]
    rare = sum(labels) < len(labels) / 3
    under: list[int] = []
    for at, own in enumerate(cells[: min(_MOST_HEADER_ROWS, len(top) - 5)]):
        if not top[at] or table.header is None:
            continue
        words = len(own) > 1 and all(is_text(c) and not vocabulary.is_error_value(c) for c in own)
        labelled = labels[at] and rare and (len(own) > 1 or not is_number(own[0]))
        if not (labelled or words or are_labels(own, cells[at + 1 :])):
            break
        under.append(at)
    if not under:
        return table
    return replace(table, rows=table.rows[under[-1] + 1 :], under=tuple(table.rows[under].tolist()))


def _spread(table: Table, place: int, columns: list[int]) -> list[str]:
    """A merged cell stands over all columns up to the next. The first cell may be a label."""
    row, first = table.grid.row(place), table.glances[0]
    has_label = columns[0] > 0 and (first.counts_rows or not first.is_numeric)
    cells, last = [""] * has_label, ""
    for index in range(has_label, columns[-1] + 1):
        last = plain_name(row[index]) if index < len(row) and row[index] else last
        cells.append(last)
    return [cells[index] for index in columns]


def header_rows(table: Table, columns: list[int]) -> dict[str, list[str]]:
    """Each row of the header that tells the columns apart, under its label."""
    grid, found = table.grid, {}
    upper: list[int] = []
    for place in table.above[::-1][:_MOST_HEADER_ROWS].tolist():
        if len(set(_spread(table, place, columns)) - {""}) < 2 or not all(
            _spread(table, place, columns)
        ):
            break
        upper.insert(0, place)
    for place in [*upper, *([] if table.header is None else [table.header]), *table.under]:
        row = grid.row(place)
        cells = (
            [table.headings[i] for i in columns]
            if place == table.header
            else _spread(table, place, columns)
        )
        label = next(filter(None, row[: columns[0]]), "")
        if place in upper and label == cells[0]:
            label = ""
        if label.lower().rstrip(":") not in vocabulary.SUMMARIES:
            found[label if label and label not in found else f"Line {grid.lines[place]}"] = cells
    return found


def named_columns(table: Table, columns: list[int]) -> dict[str, dict[str, str]]:
    """Each column's name as a core, with its traits."""
    rows = header_rows(table, columns)
    headings = [table.headings[index] for index in columns]
    if len(set(headings)) == 1 or all(map(vocabulary.is_unit, headings)):
        rows = {label: own for label, own in rows.items() if own != headings}
    telling = [label for label, own in rows.items() if len(set(own)) == len(own) and all(own)]
    telling.sort(
        key=lambda label: (
            vocabulary.core_rank(label) is None,
            all(re.fullmatch(r"\d*[.,]\d+", own) for own in rows[label]),
            rows[label] != headings,
        )
    )
    if telling:
        names = rows.pop(telling[0])
    else:
        names = [" ".join(own).strip() for own in zip(*rows.values(), strict=True)]
    if len(set(names) - {""}) < len(columns):
        names = [table.names[index] for index in columns]
        rows = {label: own for label, own in rows.items() if own != headings}
    return {
        name: {label: own[place] for label, own in rows.items()} for place, name in enumerate(names)
    }
