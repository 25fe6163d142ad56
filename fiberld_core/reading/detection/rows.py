"""Rows that are no cells, by their shape and their labels."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fiberld_core.arrays import Indices, Mask
from fiberld_core.reading import vocabulary
from fiberld_core.reading.account import Reason
from fiberld_core.reading.grid import TEXT, as_mask
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.table import Table


def _is_blank(table: Table, column: int) -> Mask:
    return as_mask(pc.equal(table.column(column), ""))


def _are_shifted(table: Table, widths: Indices) -> Mask:
    """A decimal comma in a comma-separated row shifts every value after it."""
    named = 0 if table.header is None else len(table.headings)
    usual = max(named, int(np.median(widths[widths > 0])))
    wider = widths > usual
    # After an empty cell, the rest is a note beside the table.
    return wider & ~_is_blank(table, usual) if wider.any() else wider


def _named_summaries(table: Table, taken: list[int]) -> Mask:
    found = np.zeros(len(table.rows), dtype=bool)
    for index, glance in enumerate(table.glances[:4]):
        if glance.filled == len(glance.numbers) and (index or index in taken):
            continue
        words = pc.utf8_lower(pc.utf8_rtrim(table.column(index), ":"))
        summary = as_mask(pc.is_in(words, pa.array(vocabulary.SUMMARIES, TEXT)))
        if not summary.any():
            continue
        # A word that stands on neighbouring rows is a core's name.
        repeated = words[1:].filter(pc.and_(pc.equal(words[1:], words[:-1]), summary[1:]))
        summary = summary & ~as_mask(pc.is_in(words, repeated))
        beside = ~_is_blank(table, index + 1)
        if index + 1 not in taken and beside.mean() < 0.5 and glance.filled < len(beside) / 2:
            summary &= ~beside  # the label is that of its neighbour, in a small table at the side
        found |= summary
    return found


def _counters(table: Table, taken: list[int]) -> list[int]:
    return [
        i for i, glance in enumerate(table.glances[:3]) if glance.counts_rows and i not in taken
    ]


def _labelled_in_counter(table: Table, taken: list[int]) -> Mask:
    """A word where the other rows have their number."""
    found = np.zeros(len(table.rows), dtype=bool)
    for index in _counters(table, taken)[:1]:
        cells = table.column(index)
        odd = np.flatnonzero(~as_mask(pc.utf8_is_decimal(cells)))
        words = cells.take(odd)
        missing = as_mask(pc.is_in(pc.utf8_lower(words), pa.array(vocabulary.MISSING, TEXT)))
        found[odd] = as_mask(pc.match_substring_regex(words, r"^[^\d#]*\pL(\D*|.*%.*)$")) & ~missing
    return found


def row_reasons(table: Table, taken: list[int], options: ReadOptions) -> Indices:
    """`taken` are the columns of lengths or counts."""
    grid, widths = table.grid, table.grid.widths[table.rows]
    reasons = np.zeros(len(widths), np.uint8)
    reasons[np.isin(table.rows, grid.irregular)] = Reason.IRREGULAR
    if grid.delimiter == "," and widths.any():
        reasons[_are_shifted(table, widths)] = Reason.IRREGULAR
    reasons[widths == 0] = Reason.EMPTY
    summary = _named_summaries(table, taken) | _labelled_in_counter(table, taken)
    reasons[summary & ~at_lines(table, options.data_lines)] = Reason.SUMMARY
    reasons[at_lines(table, options.skip_lines)] = Reason.SKIPPED
    return reasons


def at_lines(table: Table, lines: tuple[int, ...] | None) -> Mask:
    return np.isin(table.lines, lines) if lines else np.zeros(len(table.rows), dtype=bool)


def set_apart(table: Table, taken: list[int], reasons: Indices) -> Mask:
    """Rows that follow a gap, or that differ from the row before in where they have labels."""
    apart = np.append(False, np.isin(reasons[:-1], [Reason.EMPTY, Reason.SUMMARY]))
    measures = [i for i, own in enumerate(table.glances) if own.is_numeric and not own.counts_rows]
    others = [i for i in range(min(len(table.names) + 1, 40)) if i not in taken + measures]
    for index in others if len(apart) < 200_000 else others[:1]:
        blank = _is_blank(table, index)
        if not 0.4 < blank.mean() < 0.6:
            usual = blank.mean() > 0.5
            apart |= (blank != usual) & np.append(False, blank[:-1] == usual)
    return apart
