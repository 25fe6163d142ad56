"""Deciding which columns hold lengths, and how cores are laid out."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from fiberld_core.errors import DataError, Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.table import NO_NUMBERS, Table


@dataclass(frozen=True)
class Layout:
    kind: str
    columns: list[int]  # those with lengths
    group: int | None = None  # the one that names the cores


def _may_hold_lengths(table: Table, index: int) -> bool:
    glance, heading = table.glances[index], table.headings[index]
    if vocabulary.is_length(heading):
        return len(glance.numbers) > 0
    if not glance.is_numeric or vocabulary.is_other_quantity(heading):
        return False
    if glance.counts_rows or (heading and glance.is_whole and vocabulary.is_identifier(heading)):
        return False
    values = glance.numbers
    if len(values) < 10:
        return True
    # Whole numbers are lengths only in µm, and a core's number stays the same for many rows.
    too_small = glance.is_whole and np.median(values) < 20
    is_label = (np.diff(values) == 0).mean() > 0.9 and glance.is_whole
    return bool(
        np.ptp(values) > 0 and 0 < np.median(values) < 20_000 and not (too_small or is_label)
    )


def _numbered_run(table: Table) -> tuple[str, list[int]]:
    """The longest set of columns named like M1, M2, M3, with the stem that they share."""
    runs = defaultdict(list)
    for index, heading in enumerate(table.headings):
        glance = table.glances[index]
        if re.search(r"\d", heading) and (glance.is_numeric or not glance.filled):
            runs[re.sub(r"\d+", "", heading)].append(index)
    return max(runs.items(), key=lambda run: len(run[1]), default=("", []))


def _row_name_column(table: Table, taken: list[int]) -> int | None:
    others = [i for i in range(len(table.names)) if i not in taken and table.glances[i].filled]
    named = _by_core_rank(table, others)
    texts = [index for index in others if not table.glances[index].is_numeric]
    texts.sort(key=lambda index: -pc.count_distinct(table.column(index)).as_py())
    return next(iter(named + texts), None)


def _by_core_rank(table: Table, columns: list[int]) -> list[int]:
    ranks = {index: vocabulary.core_rank(table.headings[index]) for index in columns}
    return [i for _, i in sorted((rank, i) for i, rank in ranks.items() if rank is not None)]


def group_column(table: Table, taken: list[int], options: ReadOptions, eager: bool) -> int | None:
    """The column that names the cores. If `eager`, any repeating text will do."""
    if options.group is not None:
        return table.find(options.group, "group")
    others = [index for index in range(len(table.names)) if index not in taken]
    choices = _by_core_rank(table, others)
    texts = [i for i in others if eager and not table.glances[i].is_numeric and i not in choices]
    distinct = {i: pc.count_distinct(table.column(i)).as_py() for i in choices + texts}
    for index in choices + sorted(texts, key=lambda i: -distinct[i]):
        if 1 < distinct[index] <= len(table.rows) / 3 and _names_several(table, index):
            return index
    return None


def _names_several(table: Table, index: int) -> bool:
    names = {name.lower() for name in pc.unique(table.column(index)).to_pylist()}
    return len(names - {"", *vocabulary.SUMMARIES}) > 1


def find_layout(table: Table, options: ReadOptions, many: bool) -> Layout:
    """With `many`, the table is expected to hold several cores."""
    everything = range(len(table.names))
    group = None if options.group is None else table.find(options.group, "group")
    candidates = [i for i in everything if i != group and _may_hold_lengths(table, i)]
    named = [index for index in candidates if vocabulary.is_length(table.headings[index])]
    stem, run = _numbered_run(table)
    kind = options.layout
    if kind is None and options.column is None:
        kind = _wide_kind(table, stem, run, named or candidates, many and group is None)
    if kind == "rows" and len(table.rows) == 1 and not any(table.headings):
        # A bare list: whatever in it is no length belongs in the account.
        return Layout(kind, list(everything))
    if kind in ("rows", "columns"):
        columns = _wide_columns(table, kind, run, named if len(named) > 1 else candidates)
        if kind == "rows" and group is None:
            group = _row_name_column(table, columns)
        return Layout(kind, columns, group if kind == "rows" else None)
    if options.column is not None:
        column = table.find(options.column, "column")
    else:
        column = _only_choice(table, named or candidates)
    if kind != "single":
        group = group_column(table, [column], options, eager=many or kind == "long")
    if kind == "long" and group is None:
        raise Question("Choose the column that names the cores.", "group", table.names)
    return (
        Layout("single", [column])
        if kind == "single" or group is None
        else Layout("long", [column], group)
    )


def _only_choice(table: Table, choices: list[int]) -> int:
    headed = [i for i, heading in enumerate(table.headings) if vocabulary.is_length(heading)]
    if len(choices) == 1 and (choices[0] in headed or not headed):
        return choices[0]
    numeric = [index for index, glance in enumerate(table.glances) if glance.is_numeric]
    if not (choices or numeric):
        raise DataError(NO_NUMBERS)
    if headed and not set(headed) & set(choices):
        doubt = f"“{table.names[headed[0]]}” holds no numbers. Correct it, or choose a column."
    elif choices:
        doubt = "Several columns could hold the lengths. Choose one."
    else:
        doubt = "No column clearly holds the lengths. Choose one."
    raise Question(doubt, "column", [table.names[index] for index in choices or numeric])


def _wide_kind(
    table: Table, stem: str, run: list[int], choices: list[int], many: bool
) -> str | None:
    if len(table.rows) == 1 and len(table.names) > 2:
        return "rows"
    if len(run) >= 5 and len(set(choices) - set(run)) <= len(run) / 2:
        names_rows = _row_name_column(table, run)
        if vocabulary.core_rank(stem) is None and names_rows is not None:
            is_counter = table.glances[names_rows].counts_rows
            if not is_counter or vocabulary.words(table.headings[names_rows]) != "id":
                return "rows"
    if len(choices) < 2:
        return None
    if len(choices) >= 10 and not any(table.headings) and not table.glances[0].is_numeric:
        return "rows"
    if not any(table.headings) and _are_alike(table, choices):
        return "columns"
    # Two named lengths, such as contour and projected, measure the same cells.
    same_cells = all(vocabulary.is_length(table.headings[i]) for i in choices) and len(run) < 2
    return "columns" if many and any(table.headings) and not same_cells else None


def _are_alike(table: Table, columns: list[int]) -> bool:
    """A list of lengths that was merely wrapped into lines ends in a short line."""
    widths = table.grid.widths[table.rows]
    return len(columns) == len(table.names) and bool(widths[-1] < widths[0])


def _wide_columns(table: Table, kind: str, run: list[int], candidates: list[int]) -> list[int]:
    if kind == "rows" and len(run) >= 5:
        return run
    # An empty or unreadable column under a core's name is a broken core, and must not vanish.
    span = range(min(candidates + run, default=0), len(table.names))
    broken = [
        index
        for index in span
        if table.headings[index]
        and kind == "columns"
        and index not in candidates
        and not table.glances[index].counts_rows
        and not vocabulary.is_identifier(table.headings[index])
        and not vocabulary.is_other_quantity(table.headings[index])
    ]
    if not candidates:
        raise DataError("No column holds lengths in this layout. Choose another layout.")
    return sorted(candidates + broken)
