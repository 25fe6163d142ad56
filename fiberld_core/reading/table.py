"""The rows of a grid that stand under one header."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from fiberld_core.arrays import Array, Indices
from fiberld_core.errors import Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.evidence import ENOUGH, FEW, is_sorted, size
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.numbers import rough_value

NO_NUMBERS = (
    "No column of numbers was found. Check that the file holds lengths, and that a spreadsheet "
    "has not turned them into dates."
)
# So many rows tell what a column is. From a table of many columns, a tenth as many are taken.
GLANCE_ROWS, MANY_COLUMNS = 400, 100
# Whole numbers are lengths only in µm, pixels or divisions, and then lie between these.
_LEAST_WHOLE_LENGTH, _GREATEST_LENGTH = 20, 20_000


@dataclass(frozen=True)
class Glance:
    """What the first and the last cells of a column look like."""

    filled: int
    by_row: Array  # NaN where a row has no number

    @cached_property
    def numbers(self) -> Array:
        return self.by_row[np.isfinite(self.by_row)]

    @property
    def is_numeric(self) -> bool:
        return 2 * len(self.numbers) > self.filled

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and bool((self.numbers % 1 == 0).all())

    @cached_property
    def size(self) -> float:
        """How large the numbers are, apart from the usual codes for no measurement."""
        is_code = np.isin(self.numbers, (99, 999, 9999))
        return size(self.numbers if is_code.all() else self.numbers[~is_code])

    @cached_property
    def counts_rows(self) -> bool:
        """Whole numbers that rise by one until the next core begins, or that number the rows.

        Sorted lengths in µm rise too, but begin far from zero, and take longer steps.
        """
        values, steps = self.numbers, np.diff(self.numbers)
        if not self.is_whole or not len(steps):
            return False
        is_dense = np.median(steps) < FEW or values[0] < _LEAST_WHOLE_LENGTH
        rises = (steps > 0).all() and is_dense and len(values) >= FEW
        # Lengths that lay as close together as shuffled row numbers do would repeat.
        is_shuffled = len(set(values)) == len(values) > max(ENOUGH, 5 * np.sqrt(np.ptp(values)))
        return bool(3 * (steps == 1).sum() > 2 * len(steps) or rises or is_shuffled)

    @cached_property
    def is_label(self) -> bool:
        """Numbers that stay the same for many rows, or that stand once over many, if merged."""
        values = self.numbers
        if len(values) < 2:
            return False
        is_merged = np.diff(np.flatnonzero(np.isfinite(self.by_row))).min() >= FEW
        stays = 3 * (np.diff(values) == 0).sum() > 2 * len(values)
        are_sorted_lengths = not self.is_whole and len(set(values)) > ENOUGH and is_sorted(values)
        return bool(is_merged or (stays and not are_sorted_lengths))

    @cached_property
    def is_measure(self) -> bool:
        """Whether the numbers vary from row to row, as something measured on each cell does."""
        values = self.numbers
        if not self.is_numeric or self.counts_rows or self.is_label:
            return False
        least = _LEAST_WHOLE_LENGTH if self.is_whole else 0
        varies = values.std() > 0.02 * abs(values.mean()) and len(set(values)) >= FEW - 1
        return len(values) < ENOUGH or bool(varies and least < np.median(values) < _GREATEST_LENGTH)


def glance_at(cells: Sequence[str]) -> Glance:
    filled = sum(cell.lower() not in vocabulary.MISSING for cell in cells)
    return Glance(filled, np.array([rough_value(cell) for cell in cells]))


@dataclass(frozen=True)
class Table:
    """Where a table lies in its grid, and what its columns are called."""

    grid: Grid
    rows: Indices  # of the grid: everything under the header, up to the last row with content
    headings: list[str]  # as written; empty where there is none
    header: int | None  # as the next two, a row of the grid
    above: Indices  # titles, and the upper rows of the header
    under: tuple[int, ...] = ()  # lower rows of the header
    title: str = ""  # which tells this table from others in the sheet

    @cached_property
    def names(self) -> list[str]:
        """A distinct name for each column."""
        names = [name or f"Column {place}" for place, name in enumerate(self.headings, 1)]
        repeats = Counter(names)
        return [n if repeats[n] == 1 else f"{n} (column {at})" for at, n in enumerate(names, 1)]

    @property
    def lines(self) -> Indices:
        return self.grid.lines[self.rows]

    def column(self, index: int) -> pa.Array:
        return self.grid.column(index, self.rows)

    @cached_property
    def glances(self) -> list[Glance]:
        count = GLANCE_ROWS if len(self.headings) < MANY_COLUMNS else GLANCE_ROWS // 10
        rows = np.union1d(self.rows[:count], self.rows[-count // 10 :])
        return [glance_at(self.grid.column(i, rows).to_pylist()) for i in range(len(self.headings))]

    @property
    def counters(self) -> list[int]:
        """The first columns that number the rows. Trees 1, 2, 3 in merged cells do not."""
        return [i for i, g in enumerate(self.glances[:3]) if g.counts_rows and not g.is_label]

    def matrix(self, columns: Iterable[int]) -> Array:
        """The numbers that the glances hold of these columns."""
        return np.column_stack([self.glances[index].by_row for index in columns])

    def unit_of(self, index: int) -> str | None:
        """The unit in a column's heading, or in the cell beside its first value."""
        beside = "".join(self.grid.row(self.rows[0])[index + 1 : index + 2])
        written = f"{self.headings[index]} {beside if vocabulary.is_unit(beside) else ''}"
        return vocabulary.unit_in(written)

    def find(self, wanted: str, option: str) -> int:
        """A column by its name or its 1-based number."""
        for fold in (str.strip, str.casefold):
            if (name := fold(plain_name(wanted))) in (names := [*map(fold, self.names)]):
                return names.index(name)
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.names):
            return int(wanted) - 1
        bare = [re.sub(r"\s*[(\[].*", "", name).casefold() for name in self.names]
        if bare.count(wanted.casefold()) == 1:
            return bare.index(wanted.casefold())
        raise Question(f"There is no column “{wanted}”. Choose one.", option, self.names)

    def find_all(self, wanted: Iterable[str] | None, option: str) -> list[int]:
        """Columns as `find` gives them. An entry may list several, with commas between them."""
        found = []
        for entry in wanted or ():
            names = [entry] if plain_name(entry) in self.names else entry.split(",")
            found += [self.find(name, option) for name in names]
        return list(dict.fromkeys(found))
