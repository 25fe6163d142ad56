"""Rows that are no cells, and rows that belong together."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fiberld_core.arrays import Array, Indices
from fiberld_core.reading import vocabulary
from fiberld_core.reading.account import Reason
from fiberld_core.reading.grid import TEXT, as_mask
from fiberld_core.reading.table import Table

UNNAMED = "(no name)"


def row_reasons(table: Table) -> Indices:
    grid, widths = table.grid, table.grid.widths[table.rows]
    reasons = np.zeros(len(widths), np.uint8)
    reasons[np.isin(table.rows, grid.irregular)] = Reason.IRREGULAR
    if grid.delimiter == ",":
        # A decimal comma in a comma-separated row shifts every value after it.
        usual = max(len(table.headings) if table.header_line else 0, np.median(widths[widths > 0]))
        reasons[widths > usual] = Reason.IRREGULAR
    reasons[widths == 0] = Reason.EMPTY
    labels = [
        i
        for i, glance in enumerate(table.glances[:4])
        if i == 0 or glance.filled > len(glance.numbers)
    ]
    for index in labels:
        words = pc.utf8_lower(pc.utf8_rtrim(table.column(index), ":"))
        summary = as_mask(pc.is_in(words, pa.array(vocabulary.SUMMARIES, TEXT)))
        if summary.any():
            # A word that stands on neighbouring rows is a core's name.
            repeated = words[1:].filter(pc.and_(pc.equal(words[1:], words[:-1]), summary[1:]))
            reasons[summary & ~as_mask(pc.is_in(words, repeated))] = Reason.SUMMARY
    return reasons


def mark_unlabelled_summary(values: Array, reasons: Indices) -> None:
    """ImageJ may number its closing Mean, SD, Min and Max rows like any other."""
    used = np.flatnonzero(reasons == Reason.USED)
    if len(used) >= 8:
        cells, closing = values[used[:-4]], values[used[-4:]]
        spans = closing[2] == cells.min() and closing[3] == cells.max() > closing[2]
        if spans and np.allclose(closing[:2], [cells.mean(), cells.std(ddof=1)], 0.005, 0.001):
            reasons[used[-4:]] = Reason.SUMMARY


def groups(table: Table, column: int, reasons: Indices) -> dict[str, Indices]:
    """The rows of each core, in the order of the file."""
    encoded = pc.dictionary_encode(table.column(column))
    names, codes = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
    rows = np.flatnonzero((reasons != Reason.EMPTY) & (reasons != Reason.SUMMARY))
    codes = codes[rows]
    if "" in names and len(rows):
        named = codes != names.index("")
        # Merged cells leave the name on the first row of each core only.
        if named[0] and named.sum() == len(np.unique(codes[named])) < len(rows) / 3:
            codes = codes[np.maximum.accumulate(np.where(named, np.arange(len(rows)), 0))]
    order = np.argsort(codes, kind="stable")
    present, starts = np.unique(codes[order], return_index=True)
    pieces = np.split(rows[order], starts[1:])
    return {names[code] or UNNAMED: piece for code, piece in zip(present, pieces, strict=False)}


def traits(
    table: Table, taken: list[int], members: list[Indices]
) -> tuple[list[dict[str, str]], list[str]]:
    """For each core the columns that are constant within every core, and remarks on those not."""
    found: list[dict[str, str]] = [{} for _ in members]
    remarks = []
    for index, heading in enumerate(table.headings):
        if index in taken or not heading or not members:
            continue
        column = table.column(index)
        if any(len(set(column.take(own[:50]).to_pylist()) - {""}) < 2 for own in members[:5]):
            values = [set(pc.unique(column.take(rows)).to_pylist()) - {""} for rows in members]
            if sum(len(own) > 1 for own in values) <= len(values) // 2 and any(values):
                for own, known in zip(values, found, strict=True):
                    known[table.names[index]] = next(iter(own)) if len(own) == 1 else ""
                if all(len(own) < 2 for own in values):
                    continue
            elif not any(values):
                continue
        if vocabulary.is_trait(heading) or table.names[index] in found[0]:
            remarks.append(
                f"“{heading}” changes within a core, and is left empty there. Check that no two "
                "cores share a name."
            )
    return found, remarks
