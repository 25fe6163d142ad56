"""Any file's cells as text, in ragged rows that remember their line numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fiberld_core.arrays import Indices, Mask
from fiberld_core.reading import limits

TEXT = pa.large_string()


@dataclass(frozen=True)
class Grid:
    """The cells of one sheet or text file."""

    rows: pa.Array  # of lists of text
    lines: Indices
    delimiter: str | None = None  # None in a workbook
    description: str = ""
    # Rows whose values could not be assigned to columns.
    irregular: Indices = field(default_factory=lambda: np.zeros(0, dtype=int))
    hidden: tuple[int, ...] = ()  # lines

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[str]], description: str) -> "Grid":
        return cls(pa.array(rows, pa.list_(TEXT)), np.arange(1, len(rows) + 1), None, description)

    @classmethod
    def from_columns(cls, columns: Sequence[pa.Array], lines: Indices, description: str) -> "Grid":
        count, cells = len(columns[0]), pa.concat_arrays(columns)
        cells = cells.take(np.arange(len(cells)).reshape(-1, count).T.ravel())
        offsets = np.arange(count + 1) * len(columns)
        return cls(pa.LargeListArray.from_arrays(offsets, cells), lines, None, description)

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def _offsets(self) -> Indices:
        return self.rows.offsets.to_numpy()

    @cached_property
    def cells(self) -> pa.Array:
        limits.refuse_over(len(self.rows.values), limits.TABLE_CELLS, "cells")
        return pc.utf8_trim_whitespace(self.rows.values)

    @cached_property
    def widths(self) -> Indices:
        """Each row's width up to its last cell that holds anything."""
        filled = np.flatnonzero(as_mask(pc.not_equal(self.cells, "")))
        last = np.append(-1, filled)[np.searchsorted(filled, self._offsets[1:])]
        widths = np.maximum(last + 1 - self._offsets[:-1], 0)
        limits.refuse_over(widths.max(initial=0), limits.COLUMNS, "columns")
        return widths

    def row(self, index: int) -> list[str]:
        return self.cells.slice(self._offsets[index], self.widths[index]).to_pylist()

    def some_rows(self, rows: Indices) -> list[list[str]]:
        widths = self.widths[rows]
        ends = np.cumsum(widths)
        places = np.arange(widths.sum()) + np.repeat(self._offsets[rows] - ends + widths, widths)
        cells = self.cells.take(places).to_pylist()
        return [cells[a:b] for a, b in zip((ends - widths).tolist(), ends.tolist(), strict=True)]

    def column(self, index: int, rows: Indices) -> pa.Array:
        absent = self.widths[rows] <= index
        return self.cells.take(pa.array(self._offsets[rows] + index, mask=absent)).fill_null("")


def as_mask(booleans: pa.Array) -> Mask:
    return booleans.to_numpy(zero_copy_only=False)


def matches(cells: pa.Array, pattern: str) -> Mask:
    return as_mask(pc.match_substring_regex(cells, pattern))
