"""Rows that are no cells, by their shape and their labels."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fiberld_core.arrays import Indices, Mask
from fiberld_core.reading import evidence, vocabulary
from fiberld_core.reading.account import Reason
from fiberld_core.reading.evidence import FEW
from fiberld_core.reading.grid import TEXT, as_mask, matches
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.table import Table

# In a longer table, only the first column of labels is searched for rows that stand apart.
_LONG_TABLE = 200_000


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
    """The rows that a word such as Mean marks."""
    found = np.zeros(len(table.rows), dtype=bool)
    for index, glance in enumerate(table.glances[:4]):
        if glance.filled == len(glance.numbers) and (index or index in taken):
            continue
        words = pc.utf8_lower(pc.utf8_rtrim(table.column(index), ":"))
        summary = as_mask(pc.is_in(words, pa.array(vocabulary.SUMMARIES, TEXT)))
        if not summary.any():
            continue
        # Max is a core's name if it recurs with no room for a core between.
        for word in pc.unique(words.filter(summary)):
            gaps = np.diff(np.flatnonzero(same := as_mask(pc.equal(words, word))))
            summary = summary & ~same if 1 in gaps or (gaps < FEW).sum() > 2 else summary
        # So it is if it stands over empty cells, as other names do.
        blank, beside = _is_blank(table, index), ~_is_blank(table, index + 1)
        if (~blank & ~summary).any():
            unnamed = np.append(blank & ~_is_blank(table, taken[0]), np.zeros(FEW, bool))
            for row in np.flatnonzero(summary & ~np.append(False, summary[:-1])):
                summary[row] = not unnamed[row + 1 : row + FEW].all()
        if index + 1 not in taken and 2 * max(beside.sum(), glance.filled) < len(beside):
            summary &= ~beside  # the label is that of its neighbour, in a small table at the side
        found |= summary
    return found


def _labelled_in_counter(table: Table, taken: list[int]) -> Mask:
    """The rows that have a word where the others have their number."""
    found = np.zeros(len(table.rows), dtype=bool)
    for index in [index for index in table.counters if index not in taken][:1]:
        cells = table.column(index)
        words = cells.filter(odd := ~as_mask(pc.utf8_is_decimal(cells)))
        missing = as_mask(pc.is_in(pc.utf8_lower(words), pa.array(vocabulary.MISSING, TEXT)))
        found[odd] = matches(words, r"^[^\d#]*\pL(\D*|.*%.*)$") & ~missing
    return found


def _confirmed(table: Table, taken: list[int], summary: Mask) -> Mask:
    """Where each row is a core, a label alone must not make a summary of one."""
    values = table.matrix(taken)
    cells = values[~summary] if len(values) == len(summary) else values[:0]
    if summary.sum() > FEW or not np.isfinite(cells).any():
        return summary & ~summary.all()
    for row in np.flatnonzero(summary):
        numbers = values[row][np.isfinite(values[row])]
        ratio = np.median(numbers) / np.nanmedian(cells) if len(numbers) else 0
        is_alike = 1 / evidence.UNLIKE < ratio < evidence.UNLIKE and len(set(numbers)) > 2
        summary[row] = not is_alike or evidence.summarises(values[row], cells.T)
    return summary


def row_reasons(table: Table, taken: list[int], options: ReadOptions, are_cores: bool) -> Indices:
    """Why each row is left out, if it is. `taken` are the columns of lengths or counts.

    With `are_cores`, each row is a core.
    """
    grid, widths = table.grid, table.grid.widths[table.rows]
    reasons = np.zeros(len(widths), np.uint8)
    reasons[np.isin(table.rows, grid.irregular)] = Reason.IRREGULAR
    if grid.delimiter == "," and widths.any():
        reasons[_are_shifted(table, widths)] = Reason.IRREGULAR
    reasons[widths == 0] = Reason.EMPTY
    summary = _named_summaries(table, taken) | _labelled_in_counter(table, taken)
    summary = _confirmed(table, taken, summary) if are_cores else summary
    reasons[summary & ~np.isin(table.lines, options.data_lines or ())] = Reason.SUMMARY
    reasons[np.isin(table.lines, options.skip_lines or ())] = Reason.SKIPPED
    return reasons


def set_apart(table: Table, taken: list[int], reasons: Indices) -> Mask:
    """The rows that follow a gap, or that differ from the row before in where they have labels."""
    apart = np.append(False, np.isin(reasons[:-1], [Reason.EMPTY, Reason.SUMMARY]))
    numeric = [i for i, g in enumerate(table.glances) if g.is_numeric and not g.counts_rows]
    others = [i for i in range(min(len(table.names) + 1, 40)) if i not in taken + numeric]
    for index in others if len(apart) < _LONG_TABLE else others[:1]:
        blank = _is_blank(table, index)
        # A column that is blank about as often as not has no usual state.
        if abs(2 * blank.sum() - len(blank)) >= len(blank) / 5:
            usual = 2 * blank.sum() > len(blank)
            apart |= (blank != usual) & np.append(False, blank[:-1] == usual)
    return apart
