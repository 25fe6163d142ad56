"""Finding the header and the data rows in a grid."""

import re
from collections.abc import Sequence

import numpy as np

from fiberld_core.arrays import Indices
from fiberld_core.errors import DataError
from fiberld_core.reading import evidence, vocabulary
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.numbers import is_number, is_text, rough_value
from fiberld_core.reading.table import GLANCE_ROWS, MANY_COLUMNS, NO_NUMBERS, Table, glance_at

# Numbers are names if a row of data would look like them less often than this.
SURELY_NAMES = 5e-4
_HEAD_ROWS = 300  # the header is looked for among so many


def _cells(row: Sequence[str], columns: Sequence[int]) -> list[str]:
    return [row[index] if index < len(row) else "" for index in columns]


def chance_of_row(row: Sequence[str], below: list[list[str]], columns: Sequence[int]) -> float:
    """How often a row of data would be as unlike the rows `below` in these columns."""
    if len(below) < evidence.FEW:
        return 1.0
    rows = [[rough_value(cell) for cell in _cells(cells, columns)] for cells in (row, *below[:100])]
    # No program writes a measurement as 007.
    padded = sum(bool(re.fullmatch(r"0\d+", cell)) for cell in _cells(row, columns))
    return 0.01**padded * evidence.chance_of_data(np.array(rows[0]), np.array(rows[1:]))


class _Head:
    """The first rows with content, and the columns that hold a number for each cell there."""

    def __init__(self, grid: Grid) -> None:
        limit = _HEAD_ROWS if grid.widths.max(initial=0) < MANY_COLUMNS else _HEAD_ROWS // 10
        self.places = np.flatnonzero(grid.widths)[:limit]
        self.rows = grid.some_rows(self.places)
        self._body = [row for row in self.rows[len(self.rows) // 3 :] if any(map(is_number, row))]
        self._body = self._body or [row for row in self.rows if any(map(is_number, row))]
        self.width = max(map(len, self._body), default=0)
        columns = zip(*(_cells(row, range(self.width)) for row in self._body), strict=True)
        glances = {i: g for i, g in enumerate(map(glance_at, columns)) if g.is_numeric}
        # A column that names the cores may hold words in some rows and numbers in others.
        self.numeric = [i for i, glance in glances.items() if not glance.is_label] or [*glances]

    def is_data(self, row: list[str]) -> bool:
        cells = _cells(row, self.numeric)
        return any(map(is_number, cells)) and not any(map(is_text, cells))

    def _next_data(self, at: int, otherwise: int) -> int:
        return next((i for i in range(at, len(self.rows)) if self.is_data(self.rows[i])), otherwise)

    def _words(self, row: list[str]) -> int:
        return sum(map(is_text, _cells(row, self.numeric)))

    def is_flawed_data(self, at: int) -> bool:
        """Whether a row belongs under the header, although it cannot be read whole."""
        row = self.rows[at]
        if not any(map(is_text, row)) or any(map(vocabulary.is_error_value, row)):
            return True
        is_short = len(row) < len(self._body[0])
        if _is_units_row(row) or (any(map(vocabulary.is_length, row)) and not is_short):
            return False
        if self._follows_header(at):
            return True
        if is_short or self.is_numbered_header(at):
            return False
        begins_as_data = 0 in self.numeric and is_number(row[0])
        return not self._words(row) or (begins_as_data and self._words(row) == 1 < len(row) - 2)

    def _follows_header(self, at: int) -> bool:
        """Whether a row shortly above names the columns better than this one does."""
        row, width = self.rows[at], len(self._body[0])
        cells = _cells(row, self.numeric)
        like_data = len(row) < width or any(map(is_number, cells))
        like_data |= any(a == b != "" for a, b in zip(row, self.rows[at + 1], strict=False))
        has_digits = any(re.search(r"\d", cell) for cell in cells)
        above = [other for other in self.rows[max(at - 5, 0) : at] if len(other) >= width]
        headers = [other for other in above if 2 * self._words(other) > len(self.numeric)]
        return any(like_data or (has_digits and any(map(vocabulary.is_length, h))) for h in headers)

    def is_numbered_header(self, at: int) -> bool:
        """Whether a row's numbers name the columns, as 1, 2, 3 or the numbers of trees do."""
        row, below = self.rows[at], self.rows[at + 1 :]
        cells = [*filter(None, _cells(row, self.numeric))]
        if len(set(cells)) < len(cells) or not cells or not all(map(str.isdecimal, cells)):
            return False
        starts = [other[0] for other in below[:3]]
        counts_up = cells == [str(number + 1) for number in range(max(len(cells), 4))]
        counts_up |= starts == ["1", "2", "3"] and row[0] != "0"  # the rows under it do
        if counts_up or (vocabulary.unit_in(row[0]) and not vocabulary.unit_in(self.rows[-1][0])):
            return True
        chance = chance_of_row(row, below, self.numeric)
        # A first cell that is empty, or unlike a run of names under it, is rare in a row of data.
        is_corner = row[0] not in starts and all(starts) and (len(set(starts)) == 1 or not row[0])
        return chance * (0.01 if is_corner else 1) < SURELY_NAMES

    def first_data_row(self) -> int:
        if (first := self._next_data(0, -1)) < 0:
            raise DataError(NO_NUMBERS)
        # Lines such as "Cells;3000", or the cores' numbers, pass for data until the header follows.
        for at in range(first, min(first + 40, len(self.rows) - 1)):
            row = self.rows[at]
            cells = _cells(row, self.numeric)
            are_names = all(is_text(cell) and not vocabulary.is_error_value(cell) for cell in cells)
            are_names &= at == first + 1 and (len(cells) > 1 or len(self.rows[first]) > len(row))
            is_header = are_names or any(map(vocabulary.is_length, cells))
            is_header |= any(c.endswith((")", "]")) and vocabulary.unit_in(c) for c in cells)
            if is_header and not any(map(is_number, row)):
                return first if row in self.rows[:first] else self._next_data(at, first)
            if at > first and self.is_data(row) and not any(map(is_text, row)):
                break
        # Under a row of names, such numbers are families or blocks.
        is_named = first and self._words(self.rows[first - 1]) > 1
        return first + 1 if self.is_numbered_header(first) and not is_named else first


def _is_units_row(row: list[str]) -> bool:
    units = sum(bool(cell) and vocabulary.is_unit(cell) for cell in row)
    has_units = any(map(vocabulary.unit_in, row)) and 2 * units >= sum(map(bool, row))
    return has_units and not any(map(is_number, row))


def _is_rule(row: list[str]) -> bool:
    return bool(re.fullmatch(r"[-=_*+ ]{3,}", "".join(row)))


def _find_header(head: _Head) -> tuple[int | None, list[str], int]:
    """The header's place in the head, its names, and the last place that belongs to it."""
    at = head.first_data_row() - 1
    if at >= 0 and head.is_data(head.rows[at]) and head.is_numbered_header(at):
        return at, head.rows[at], at
    while at >= 0 and head.is_flawed_data(at) and not _is_rule(head.rows[at]):
        at -= 1
    end = at
    while at >= 0 and _is_rule(head.rows[at]):
        at -= 1
    if at < 0 or (len(head.rows[at]) == 1 and head.width > 2):
        return None, [], end
    names = head.rows[at]
    if _is_units_row(names) and at > 0 and len(head.rows[at - 1]) >= len(names):
        at -= 1
        units = [cell.strip("()[]") for cell in names] + [""] * len(head.rows[at])
        pairs = zip(head.rows[at], units, strict=False)
        names = [f"{name} ({unit})" if unit not in ("", "-") else name for name, unit in pairs]
    return at, names, end


def find_table(grid: Grid, header_line: int | None = None) -> Table:
    """Everything under the header as one table. A `header_line` of 0 says that there is none."""
    filled = np.flatnonzero(grid.widths)
    if not len(filled):
        raise DataError("The file is empty. Choose one that holds lengths.")
    names: list[str] = []
    header, start = None, int(filled[0])
    if header_line is None:
        head = _Head(grid)
        at, names, end = _find_header(head)
        header = None if at is None else int(head.places[at])
        start = int(head.places[min(end + 1, len(head.places) - 1)])
    elif header_line:
        header = int(np.searchsorted(grid.lines, header_line))
        if header >= filled[-1]:
            raise DataError(f"There are no data under line {header_line}. Check the header line.")
        names, start = grid.row(header), header + 1
    rows = np.arange(start, filled[-1] + 1)
    usual = int(np.median(grid.widths[filled[filled >= start][:GLANCE_ROWS]]))
    if names and len(names) == usual - 1 and grid.delimiter and _has_row_names(grid, rows):
        names = ["", *names]
    width = max(len(names), usual if names else int(grid.widths[rows].max()))
    above = filled[filled < (start if header is None else header)]
    headings = list(map(plain_name, names)) + [""] * (width - len(names))
    return Table(grid, rows, headings, header, above)


def _has_row_names(grid: Grid, rows: Indices) -> bool:
    """R's write.table gives its column of row names no heading."""
    cells = [cell for cell in grid.column(0, rows[:GLANCE_ROWS]).to_pylist() if cell]
    is_name = [cell.isdecimal() or is_text(cell) for cell in cells]
    return len(set(cells)) == len(cells) and all(is_name)
