"""Finding the header and the data rows in a grid."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from fiberld_core.arrays import Indices
from fiberld_core.errors import DataError
from fiberld_core.reading import vocabulary
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.numbers import is_number, is_text, rough_value
from fiberld_core.reading.table import NO_NUMBERS, Table

_HEAD_ROWS, _GLANCE = 300, 400
_RULE = re.compile(r"[-=_*+ ]+")


def are_labels(cells: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether whole numbers are too unlike the columns under them to be their first values."""
    filled = list(filter(None, cells))
    if len(filled) < 2 or len(below) < 8 or not all(cell.isdecimal() for cell in filled):
        return False
    chance = 1.0 if cells[0] else 0.1
    for place, cell in enumerate(cells):
        own = np.array([rough_value(row[place]) for row in below if place < len(row)])
        own = own[np.isfinite(own)]
        if len(own) > 4 and cell and int(cell):
            low, high = np.quantile(own, [0.2, 0.8])
            far = (int(cell) < low / 4 and low > 0.5 * high) or int(cell) > 4 * high > 0
            whole = (np.count_nonzero(own % 1 == 0) + 1) / (len(own) + 1)
            chance *= 0.01 if far or cell.startswith("0") else whole
    return chance < 5e-4


class _Head:
    """The first rows with content, and which columns hold numbers there."""

    def __init__(self, grid: Grid) -> None:
        limit = _HEAD_ROWS if grid.widths.max(initial=0) < 100 else _HEAD_ROWS // 10
        self.places = np.flatnonzero(grid.widths)[:limit]
        self.rows = grid.some_rows(self.places)
        self._body = [row for row in self.rows[len(self.rows) // 3 :] if any(map(is_number, row))]
        self._body = self._body or [row for row in self.rows if any(map(is_number, row))]
        votes: Counter[int] = Counter()
        for row in self._body:
            for index, cell in enumerate(row):
                votes[index] += is_number(cell) - is_text(cell)
        self.numeric = [index for index, vote in votes.items() if vote > 0]
        self.width = max(map(len, self._body), default=0)

    def _cells(self, row: list[str]) -> list[str]:
        return [row[index] for index in self.numeric if index < len(row)]

    def is_data(self, row: list[str]) -> bool:
        cells = self._cells(row)
        return any(map(is_number, cells)) and not any(map(is_text, cells))

    def is_flawed_data(self, at: int) -> bool:
        """A row that belongs under the header although it cannot be read whole."""
        row, cells = self.rows[at], self._cells(self.rows[at])
        if not any(map(is_text, row)) or any(map(vocabulary.is_error_value, row)):
            return True
        if any(map(vocabulary.is_length, row)) or _is_units_row(row):
            return False
        if self._follows_header(at):
            return True
        if len(row) < len(self._body[0]):
            return False
        return not any(map(is_text, cells)) or (is_number(row[0]) and 0 in self.numeric)

    def _follows_header(self, at: int) -> bool:
        """Whether a row shortly above names the columns better than this one does."""
        row, width = self.rows[at], len(self._body[0])
        cells = self._cells(row)
        like_data = len(row) < width or any(map(is_number, cells))
        like_data |= any(a == b != "" for a, b in zip(row, self.rows[at + 1], strict=False))
        has_digits = any(re.search(r"\d", cell) for cell in cells)
        return any(
            like_data or (has_digits and any(map(vocabulary.is_length, self._cells(above))))
            for above in self.rows[max(at - 5, 0) : at]
            if len(above) >= width and 2 * sum(map(is_text, self._cells(above))) > len(self.numeric)
        )

    def is_numbered_header(self, at: int) -> bool:
        """Whole numbers that name the columns: 1, 2, 3, or tree numbers above decimals."""
        cells = self._cells(self.rows[at])
        if len(cells) > 3 and all(cell == str(place) for place, cell in enumerate(cells, 1)):
            return True
        below = [self._cells(row) for row in self.rows[at + 1 : at + 100]]
        return len(set(cells)) == len(cells) and are_labels(cells, below)

    def first_data_row(self) -> int:
        first = next((at for at, row in enumerate(self.rows) if self.is_data(row)), None)
        if first is None:
            raise DataError(NO_NUMBERS)
        # Numbers that name the cores can stand over the header.
        top, under = (
            [*filter(None, self._cells(row))] for row in [*self.rows, []][first : first + 2]
        )
        is_words = all(is_text(own) and not vocabulary.is_error_value(own) for own in under)
        if len(under) > 1 and is_words and all(map(str.isdecimal, top)):
            later = (i for i in range(first + 1, len(self.rows)) if self.is_data(self.rows[i]))
            return next(later, first)
        # Lines such as "Cells;3000" can pass for data, until the real header follows them.
        for at in range(first, min(first + 40, len(self.rows) - 1)):
            row = self.rows[at]
            if not any(map(is_number, row)) and any(map(vocabulary.is_length, self._cells(row))):
                later = (i for i in range(at, len(self.rows)) if self.is_data(self.rows[i]))
                return first if row in self.rows[:first] else next(later, first)
            if self.is_data(row) and not any(map(is_text, row)):
                break
        # Under a row of names, such numbers are families or blocks.
        named = first and sum(map(is_text, self._cells(self.rows[first - 1]))) > 1
        return first + 1 if self.is_numbered_header(first) and not named else first


def _is_units_row(row: list[str]) -> bool:
    units = sum(bool(cell) and vocabulary.is_unit(cell) for cell in row)
    return (
        not any(map(is_number, row))
        and any(map(vocabulary.unit_in, row))
        and 2 * units >= sum(map(bool, row))
    )


def _find_header(head: _Head) -> tuple[int | None, list[str], int]:
    """The header's place in the head, its names, and the last place that belongs to it."""
    first = head.first_data_row()
    at = first - 1
    if at >= 0 and head.is_numbered_header(at):
        return at, head.rows[at], at
    while at >= 0 and head.is_flawed_data(at) and not _is_rule(head.rows[at]):
        at -= 1
    end = at
    while at >= 0 and _is_rule(head.rows[at]):
        at -= 1
    if at < 0:
        return None, [], end
    names = head.rows[at]
    if _is_units_row(names) and at > 0 and len(head.rows[at - 1]) >= len(names):
        at -= 1
        units = [cell.strip("()[]") for cell in names] + [""] * len(head.rows[at])
        pairs = zip(head.rows[at], units, strict=False)
        names = [f"{name} ({unit})" if unit not in ("", "-") else name for name, unit in pairs]
    elif len(names) == 1 and head.width > 2:
        return None, [], end
    return at, names, end


def _is_rule(row: list[str]) -> bool:
    return len("".join(row)) > 2 and bool(_RULE.fullmatch("".join(row)))


def find_table(grid: Grid, header_line: int | None = None) -> Table:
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
    usual = int(np.median(grid.widths[filled[filled >= start][:_GLANCE]]))
    if names and len(names) == usual - 1 and grid.delimiter and _has_row_names(grid, rows):
        names = ["", *names]
    width = max(len(names), usual if names else int(grid.widths[rows].max()))
    above = filled[filled < (start if header is None else header)]
    headings = list(map(plain_name, names)) + [""] * (width - len(names))
    return Table(grid, rows, headings, header, above)


def _has_row_names(grid: Grid, rows: Indices) -> bool:
    """R's write.table gives its column of row names no heading."""
    cells = [cell for cell in grid.column(0, rows[:_GLANCE]).to_pylist() if cell]
    return len(set(cells)) == len(cells) and all(c.isdecimal() or is_text(c) for c in cells)
