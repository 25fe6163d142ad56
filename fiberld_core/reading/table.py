"""Finding the header and the data rows in a grid."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from fiberld_core.arrays import Array, Indices
from fiberld_core.errors import DataError, Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.numbers import is_number, is_text, rough_value

NO_NUMBERS = (
    "No column of numbers was found. Check that the file holds lengths, and that a spreadsheet "
    "has not turned them into dates."
)
_HEAD_ROWS = 300
_GLANCE = 400
_RULE = re.compile(r"[-=_*+ ]+")


@dataclass(frozen=True)
class Glance:
    """What a sample of a column's cells looks like."""

    filled: int
    numbers: Array

    @property
    def is_numeric(self) -> bool:
        return len(self.numbers) > 0.5 * self.filled

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and bool((self.numbers % 1 == 0).all())

    @property
    def counts_rows(self) -> bool:
        """Whole numbers that keep rising, or that rise by one until the next core begins."""
        steps = np.diff(self.numbers)
        if not self.is_whole or not len(steps):
            return False
        return bool((steps > 0).mean() > 0.97 or (steps == 1).mean() > 0.7)


@dataclass(frozen=True)
class Table:
    grid: Grid
    rows: Indices  # of the grid: everything under the header, up to the last row with content
    headings: list[str]  # as written; empty where there is none
    header_line: int | None
    lines_above: Indices

    @cached_property
    def names(self) -> list[str]:
        """A distinct name for each column."""
        repeats = Counter(self.headings)
        return [
            name
            if name and repeats[name] == 1
            else f"{name} (column {place})"
            if name
            else f"Column {place}"
            for place, name in enumerate(self.headings, 1)
        ]

    @property
    def lines(self) -> Indices:
        return self.grid.lines[self.rows]

    def column(self, index: int) -> pa.Array:
        return self.grid.column(index, self.rows)

    @cached_property
    def glances(self) -> list[Glance]:
        size = _GLANCE if len(self.headings) < 100 else _GLANCE // 10
        rows = np.union1d(self.rows[:size], self.rows[-size // 10 :])
        glances = []
        for index in range(len(self.headings)):
            cells = self.grid.column(index, rows).to_pylist()
            filled = [cell for cell in cells if cell.lower() not in vocabulary.MISSING]
            values = np.array([rough_value(cell) for cell in filled])
            glances.append(Glance(len(filled), values[np.isfinite(values)]))
        return glances

    def find(self, wanted: str, option: str) -> int:
        """A column by its name or its 1-based number."""
        for names in (self.names, [name.casefold() for name in self.names]):
            for spelling in (wanted, wanted.strip().casefold()):
                if spelling in names:
                    return names.index(spelling)
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.names):
            return int(wanted) - 1
        bare = [re.sub(r"\s*[(\[].*", "", name).casefold() for name in self.names]
        if bare.count(wanted.casefold()) == 1:
            return bare.index(wanted.casefold())
        raise Question(f"There is no column “{wanted}”. Choose one.", option, self.names)

    def preview(self, rows: int = 8, columns: int = 40) -> dict[str, list[str]]:
        shown = enumerate(self.names[:columns])
        return {name: self.grid.column(i, self.rows[:rows]).to_pylist() for i, name in shown}


class _Head:
    """The first rows with content, and which columns hold numbers there."""

    def __init__(self, grid: Grid) -> None:
        limit = _HEAD_ROWS if grid.widths.max(initial=0) < 100 else _HEAD_ROWS // 10
        self.places = np.flatnonzero(grid.widths)[:limit]
        self.rows = [grid.row(place) for place in self.places]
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
        if len(cells) < 2 or not all(cell.isdecimal() for cell in cells):
            return False
        if len(cells) > 3 and all(int(cell) == place for place, cell in enumerate(cells, 1)):
            return True
        below = np.array(
            [rough_value(c) for row in self.rows[at + 1 : at + 30] for c in self._cells(row)]
        )
        below = below[np.isfinite(below)]
        return (
            len(below) > 10
            and (below % 1 > 0).mean() > 0.8
            and min(map(int, cells)) > 2 * below.max()
        )

    def first_data_row(self) -> int:
        first = next((at for at, row in enumerate(self.rows) if self.is_data(row)), None)
        if first is None:
            raise DataError(NO_NUMBERS)
        # Lines such as "Cells;3000" can pass for data, until the real header follows them.
        for at in range(first, min(first + 40, len(self.rows) - 1)):
            row = self.rows[at]
            if not any(map(is_number, row)) and any(map(vocabulary.is_length, self._cells(row))):
                later = (i for i in range(at, len(self.rows)) if self.is_data(self.rows[i]))
                return first if row in self.rows[:first] else next(later, first)
            if self.is_data(row) and not any(map(is_text, row)):
                break
        return first + 1 if self.is_numbered_header(first) else first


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
    above = grid.lines[filled[filled < (start if header is None else header)]]
    line = None if header is None else int(grid.lines[header])
    headings = [" ".join(name.split("\n")) for name in names] + [""] * (width - len(names))
    return Table(grid, rows, headings, line, above)


def _has_row_names(grid: Grid, rows: Indices) -> bool:
    """R's write.table gives its column of row names no heading."""
    cells = [cell for cell in grid.column(0, rows[:_GLANCE]).to_pylist() if cell]
    return len(set(cells)) == len(cells) and all(c.isdecimal() or is_text(c) for c in cells)
