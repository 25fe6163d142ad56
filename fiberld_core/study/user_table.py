"""A tree sheet or a table of results, and the one reader of both."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from fiberld_core.errors import DataError, Question
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.names import quoted
from fiberld_core.reading.numbers import is_number
from fiberld_core.reading.options import ALL
from fiberld_core.reading.source import Source
from fiberld_core.study.columns import counts_rows, is_results_table
from fiberld_core.study.headings import GROUPINGS, NAMINGS, meaning_of, names_length
from fiberld_core.study.table_cells import column_texts, read_column, typed_column
from fiberld_core.study.table_rows import TextTable, header_place, text_table

TableKind = Literal["lengths", "tree sheet", "results"]
MOST_ROWS = 200_000
# More rows than this for each tree and ring are single cells.
_MOST_ROWS_A_TREE = 4
# So many columns of unnamed measurements, or numbered columns, are a core's cells side by side.
_CELLS_SIDE_BY_SIDE = 6
# A column that counts this far within each tree numbers its cells.
_FEWEST_NUMBERED_CELLS = 15
# Single cells vary by more than this share of their mean, and the means of trees by less.
_CELL_VARIATION = 0.3
_GLANCED_ROWS = 40
# A short sheet with more numbers than this is not just notes on the trial.
_MOST_NUMBERS_IN_NOTES = 80
_ONE_OF_MANY = re.compile(r"\d|[\W_][A-Z]$|[\W_][IVX]+$")


@dataclass(frozen=True, eq=False)
class UserTable:
    """A table with a row for each tree or core, kept whole.

    `name` is its file's. The columns of `frame` are whole numbers (Int64), decimals or text.
    `remarks` account for each row that was left out and each cell that was not taken as written.
    """

    name: str
    frame: pd.DataFrame
    remarks: tuple[str, ...] = ()
    sheet: str | None = None

    @cached_property
    def digest(self) -> str:
        """The same for tables with the same headings and cells."""
        columns = [(name, column_texts(self.frame[name])) for name in self.frame.columns]
        return hashlib.sha256(repr(columns).encode(errors="replace")).hexdigest()

    @property
    def headline(self) -> str:
        where = f", sheet “{self.sheet}”" if self.sheet and self.sheet != ALL else ""
        rows = "1 row" if len(self.frame) == 1 else f"{len(self.frame):,} rows"
        return f"{self.name}{where}: {rows}, with {quoted(list(self.frame.columns))}."


def _text_of(source: Source, sheet: str | None) -> TextTable:
    grid = source.grid(sheet)
    if len(grid) > MOST_ROWS:
        raise DataError(
            f"{source.name} has over {MOST_ROWS:,} rows, which is too many for a table of trees. "
            "If they are single cells, fit them first."
        )
    return text_table(grid, source.name)


def _typed(source: Source, text: TextTable, sheet: str | None) -> UserTable:
    delimiter = None if source.sheets else source.grid().delimiter
    # fiberLD's own tables hold no codes, and must come back as they were written.
    if is_results_table(pd.DataFrame(columns=list(text.columns))):
        frame = pd.DataFrame({name: _as_written(cells) for name, cells in text.columns.items()})
        return UserTable(source.name, frame, tuple(text.remarks), sheet)
    columns = {
        name: read_column(name, cells, text.lines, delimiter)
        for name, cells in text.columns.items()
    }
    remarks = [*text.remarks, *(remark for read in columns.values() for remark in read.remarks)]
    frame = pd.DataFrame({name: read.values for name, read in columns.items()})
    return UserTable(source.name, frame, tuple(remarks), sheet)


def _as_written(cells: list[str]) -> pd.Series:
    with_points = typed_column([cell.replace(",", ".") for cell in cells])
    return typed_column(cells) if with_points.dtype == object else with_points


def _stacked(source: Source, texts: dict[str, TextTable]) -> UserTable:
    """Sheets with the same headings, such as one for each site, as one table."""
    first = next(iter(texts.values()))
    if any(set(text.columns) != set(first.columns) for text in texts.values()):
        raise Question("The sheets have different headings. Choose one.", "sheet", list(texts))
    columns = {"Sheet": [sheet for sheet, text in texts.items() for _ in text.lines]}
    for name in first.columns:
        columns[name] = [cell for text in texts.values() for cell in text.columns[name]]
    lines = [line for text in texts.values() for line in text.lines]
    remarks = [f"The sheets {quoted(list(texts))} were read as one table."]
    remarks += [f"{sheet}: {remark}" for sheet, text in texts.items() for remark in text.remarks]
    return _typed(source, TextTable(columns, lines, remarks), ALL)


def _sheet_texts(source: Source) -> dict[str, TextTable]:
    """The sheets of a workbook that hold a table. Those with known headings go before others."""
    texts, errors = {}, []
    for sheet in source.visible:
        try:
            texts[sheet] = _text_of(source, sheet)
        except DataError as error:
            errors.append(error)
    if not texts:
        raise errors[0]
    return texts


def _describes_trees(text: TextTable) -> bool:
    return any(meaning_of(name) in NAMINGS | GROUPINGS for name in text.columns)


def read_user_table(
    source: Source, sheet: str | None = None, merit: Callable[[UserTable], int] | None = None
) -> UserTable:
    """A tree sheet or a table of results, from a file of any format.

    `sheet` is a sheet's name or number, or "all" for sheets with the same headings. Without it,
    the sheet with the greatest `merit` is read, or the only one that describes trees; failing
    that, a Question is raised.
    """
    if len(source.sheets) <= 1 and (sheet in (None, ALL) or not source.sheets):
        return _typed(source, _text_of(source, None), None)
    if sheet == ALL and ALL not in source.sheets:
        texts = _sheet_texts(source)
        return _stacked(source, {k: v for k, v in texts.items() if _describes_trees(v)} or texts)
    if sheet is None and {"Cores", "Columns"} <= set(source.sheets):
        sheet = "Cores"  # of fiberLD's own workbook
    if sheet is not None:
        sheet = source.sheet_called(sheet)
        return _typed(source, _text_of(source, sheet), sheet)
    texts = _sheet_texts(source)
    tables = {name: _typed(source, text, name) for name, text in texts.items()}
    likely = [name for name, text in texts.items() if _describes_trees(text)] or list(texts)
    if len(likely) > 1:
        with suppress(Question):
            tables[ALL] = _stacked(source, {name: texts[name] for name in likely})
            likely.append(ALL)
    merits = {name: merit(table) if merit else 0 for name, table in tables.items()}
    if any(merits.values()):
        likely = [name for name in tables if merits[name] == max(merits.values())]
        likely = [name for name in likely if name != ALL] or likely
    if len(likely) > 1:
        raise Question("Several sheets could hold the trees. Choose one.", "sheet", likely)
    table = tables[likely[0]]
    others = [name for name in texts if name != likely[0]] if likely != [ALL] else []
    unread = (f"Sheets that were not read: {quoted(others)}.",) if others else ()
    return replace(table, remarks=(*table.remarks, *unread))


def _may_describe_trees(grid: Grid) -> bool:
    """A glance at the first rows, which spares most files of lengths a second reading."""
    rows = grid.some_rows(np.flatnonzero(grid.widths)[:_GLANCED_ROWS])
    header = header_place(rows)
    if header is None or len(grid) > MOST_ROWS:
        return False
    return any(meaning_of(cell) in GROUPINGS | {"tree", "core", "error"} for cell in rows[header])


def _may_hold_cells(grid: Grid) -> bool:
    """Whether a sheet has many rows, or many numbers side by side."""
    filled = np.flatnonzero(grid.widths)
    cells = (cell for row in grid.some_rows(filled[:_GLANCED_ROWS]) for cell in row)
    return len(filled) > _GLANCED_ROWS or sum(map(is_number, cells)) > _MOST_NUMBERS_IN_NOTES


def _numbers_cells(cells: pd.Series) -> bool:
    """Whether a column counts 1, 2, 3 and so on for long, as the cells of a core are numbered."""
    return len(cells) >= _FEWEST_NUMBERED_CELLS and counts_rows(cells[:_FEWEST_NUMBERED_CELLS])


def _kind_of(frame: pd.DataFrame) -> TableKind:
    if is_results_table(frame):
        return "results"
    meanings = {name: meaning_of(name) for name in frame.columns}
    numeric = list(frame.select_dtypes("number").columns)
    stems = [re.sub(r"\d+|\(.*", "", name) for name in numeric if meanings[name] != "trait"]
    stems += [re.sub(r"\d+", "", name) for name in numeric if names_length(name)]
    # "Tree 1" and "Tree B" head the cells of those trees.
    numbered = [name for name in numeric if meanings[name] in NAMINGS and _ONE_OF_MANY.search(name)]
    unnamed = [name for name in numeric if meanings[name] is None]
    if len(numeric) == len(meanings) and len(set(meanings.values())) == 1:
        return "lengths"
    most_alike = max(map(stems.count, stems), default=0)
    if max(most_alike, len(unnamed) // 2) >= _CELLS_SIDE_BY_SIDE or len(numbered) > 1:
        return "lengths"
    lengths = list(filter(names_length, numeric))
    has_tree = "tree" in meanings.values()
    may_number_cells = ("block", "batch", "core", "identifier") if lengths or unnamed else ()
    labels = [
        name
        for name, meaning in meanings.items()
        if meaning in NAMINGS | GROUPINGS | {"ring", "section"}
        and not (meaning in may_number_cells and _numbers_cells(frame[name]))
        and not (has_tree and meaning == "identifier" and counts_rows(frame[name]))
        and not (name in numeric and (frame[name].dropna() % 1 != 0).mean() > 1 / 2)
    ]
    if not labels or len(frame) > _MOST_ROWS_A_TREE * len(frame[labels].drop_duplicates()):
        return "lengths"
    is_grouped = any(meanings[name] in GROUPINGS for name in labels)
    if not lengths:
        is_tree_list = any(meanings[name] == "tree" for name in labels) and not unnamed
        return "tree sheet" if is_grouped or is_tree_list else "lengths"
    is_steady = frame[lengths[0]].astype(float).std() < _CELL_VARIATION * frame[lengths[0]].mean()
    is_named = has_tree or "error" in meanings.values() or is_grouped
    return "results" if is_named and is_steady else "lengths"


def sheets_of_trees(source: Source) -> list[str]:
    """The sheets of a workbook that look like tree sheets, whatever its other sheets hold."""
    found = []
    for sheet in source.visible:
        with suppress(DataError):
            if (
                _may_describe_trees(source.grid(sheet))
                and _sheet_kind(source, sheet) == "tree sheet"
            ):
                found.append(sheet)
    return found


def _sheet_kind(source: Source, sheet: str | None) -> TableKind:
    return _kind_of(_typed(source, _text_of(source, sheet), sheet).frame)


def table_kind(source: Source) -> TableKind:
    """What a file most likely holds, going by itself alone. In doubt, it is lengths.

    A table with a row for each tree is "results" if it has a column of lengths, and else a "tree
    sheet". Beside cores, `joining.sheet_for` also knows a tree sheet by their names.
    """
    kinds: set[TableKind] = set()
    with suppress(DataError):
        if {"Cores", "Columns"} <= set(source.sheets):
            return _kind_of(read_user_table(source).frame)
        sheets: list[str | None] = [*source.visible] or [None]
        for sheet in sheets:
            grid = source.grid(sheet)
            if _may_describe_trees(grid):
                kinds.add(_sheet_kind(source, sheet))
            elif _may_hold_cells(grid):
                kinds.add("lengths")
            if "lengths" in kinds:
                break
    in_order: tuple[TableKind, ...] = ("lengths", "results", "tree sheet")
    return next((kind for kind in in_order if kind in kinds), "lengths")
