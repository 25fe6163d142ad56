"""The rows of a grid that stand under one header."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from fiberld_core.arrays import Array, Indices
from fiberld_core.errors import Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.numbers import rough_value

NO_NUMBERS = (
    "No column of numbers was found. Check that the file holds lengths, and that a spreadsheet "
    "has not turned them into dates."
)
_GLANCE = 400


@dataclass(frozen=True)
class Glance:
    """What a sample of a column's cells looks like."""

    filled: int
    by_row: Array  # NaN where a row has no number

    @cached_property
    def numbers(self) -> Array:
        return self.by_row[np.isfinite(self.by_row)]

    @property
    def is_numeric(self) -> bool:
        return len(self.numbers) > 0.5 * self.filled

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and bool((self.numbers % 1 == 0).all())

    @cached_property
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
    header: int | None  # as the next two, a row of the grid
    above: Indices  # titles, and the upper rows of the header
    under: tuple[int, ...] = ()  # lower rows of the header
    title: str = ""  # which tells this table from others in the sheet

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
            filled = sum(cell.lower() not in vocabulary.MISSING for cell in cells)
            glances.append(Glance(filled, np.array([rough_value(cell) for cell in cells])))
        return glances

    def find(self, wanted: str, option: str) -> int:
        """A column by its name or its 1-based number."""
        for names in (self.names, [name.casefold() for name in self.names]):
            for spelling in (plain_name(wanted), plain_name(wanted).casefold()):
                if spelling in names:
                    return names.index(spelling)
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.names):
            return int(wanted) - 1
        bare = [re.sub(r"\s*[(\[].*", "", name).casefold() for name in self.names]
        if bare.count(wanted.casefold()) == 1:
            return bare.index(wanted.casefold())
        raise Question(f"There is no column “{wanted}”. Choose one.", option, self.names)

    def find_all(self, wanted: Iterable[str] | None, option: str) -> list[int]:
        """An entry may also list several columns, with commas between them."""
        found = []
        for entry in wanted or ():
            several = "," in entry and plain_name(entry) not in self.names
            found += [self.find(own, option) for own in (entry.split(",") if several else [entry])]
        return list(dict.fromkeys(found))
