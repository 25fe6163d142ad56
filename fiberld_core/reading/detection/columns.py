"""Which columns hold lengths, and how the cores are laid out.

The numbers say which columns could hold lengths, and whether those are cores side by side.
Headings only choose among columns that the numbers cannot tell apart.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from fiberld_core.errors import DataError, Question
from fiberld_core.reading import evidence, vocabulary
from fiberld_core.reading.detection import units, wide
from fiberld_core.reading.evidence import FEW, MOST
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.options import ALL, POOLED, ReadOptions
from fiberld_core.reading.questions import FileQuestion
from fiberld_core.reading.table import NO_NUMBERS, Table

# How the numbered columns of a core's cells begin, as in M1, M2, M3.
_CELL_STEMS = ("", "m", "l", "f", "v", "x", "no", "nr")


@dataclass(frozen=True)
class Layout:
    """The columns of lengths, how they make cores, and the reason to give the user."""

    kind: str  # "single" may yet turn out to be "long"
    columns: list[int]
    why: str
    is_one_list: bool = False  # several columns, but one core


def row_name_column(table: Table, taken: list[int]) -> int | None:
    """The column that tells the rows apart best."""

    def merit(index: int) -> tuple[bool, bool, int, int]:
        rank = vocabulary.core_rank(table.headings[index])
        distinct = pc.count_distinct(table.grid.column(index, table.rows[:2000])).as_py()
        is_name = rank is not None and 2 * distinct > min(len(table.rows), 2000)
        return is_name, not table.glances[index].is_numeric and distinct > 1, distinct, -(rank or 0)

    whole = [index for index in range(min(taken)) if table.glances[index].is_whole]
    others = [i for i, g in enumerate(table.glances) if g.filled and not g.is_numeric]
    others = [index for index in others + whole if index not in taken]
    return max(others, key=merit, default=None)


def one_name_a_row(table: Table, column: int) -> int | None:
    """A column of text in which hardly a name repeats."""
    index = row_name_column(table, [column])
    if index is None or table.glances[index].is_numeric or len(table.rows) < FEW:
        return None
    return index if pc.count_distinct(table.column(index)).as_py() > 0.9 * len(table.rows) else None


def column_question(table: Table, doubt: str, likeliest: list[int]) -> Question:
    """Offers every column that could hold lengths, the likeliest first, and all of them."""
    numeric = [index for index, glance in enumerate(table.glances) if glance.is_numeric]
    possible = [index for index in numeric if table.glances[index].is_measure]
    offered = list(dict.fromkeys(likeliest + possible)) or numeric
    sets = [columns for columns in wide.alike_sets(table, possible) if len(columns) > 1]
    together = any(not evidence.are_twins(table.matrix(columns)) for columns in sets)
    # Where each core has the same few columns, a heading stands for all of its columns.
    repeated = [table.headings[i] for i in offered if table.headings.count(table.headings[i]) > 1]
    names = [*dict.fromkeys(filter(None, repeated)), *(table.names[index] for index in offered)]
    choices = [*names, ALL, POOLED] if together else names
    # What was taken for the first lengths may be the columns' names.
    other = ("header_line", str(table.lines[0])) if table.header is None else ()
    return FileQuestion(f"{doubt} Choose the column of lengths.", "column", choices, other)


class _Columns:
    """The columns of a table that the user has left free, sorted by what their numbers allow."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.headings, glances = table, table.headings, table.glances
        told = table.find_all(options.group, "group") + table.find_all(options.ignore, "ignore")
        # A few numbers without a heading are a note at the side.
        least = max(glance.filled for glance in glances) / 3 if any(self.headings) else 0
        self.free = [i for i, g in enumerate(glances) if self.headings[i] or g.filled >= least]
        self.free = [index for index in self.free if index not in told]
        measures = [index for index in self.free if glances[index].is_measure]
        self.measures = wide.without_summary_columns(table, measures)
        self.possible = [i for i in self.measures if units.could_be_fibers(table, i)]
        runs = defaultdict(list)
        for index in self._headed(re.compile(r"\d").search, self.free):
            if glances[index].is_numeric or not glances[index].filled:
                runs[re.sub(r"\d+", "", self.headings[index])].append(index)
        # The longest run of columns named like M1, M2, M3, and the stem that they share.
        sizes = {stem: len(set(run) & set(self.possible)) for stem, run in runs.items()}
        self.stem = max(runs, key=lambda s: (sizes[s], vocabulary.is_length(s)), default="")
        self.run = runs[self.stem]

    def _headed(self, test: Callable[[str], object], columns: list[int]) -> list[int]:
        return [index for index in columns if test(self.headings[index])]

    def _narrowed(self, columns: list[int]) -> list[int]:
        """Breaks ties by the headings: a word for length, none for anything else, and a unit."""
        columns = self._headed(vocabulary.is_length, columns) or columns
        columns = self._headed(lambda name: not vocabulary.is_other_thing(name), columns) or columns
        return [index for index in columns if self.table.unit_of(index)] or columns

    def _of_usual_size(self, columns: list[int]) -> list[int]:
        return [index for index in columns if units.is_usual_size(self.table.glances[index].size)]

    def one_column(self) -> Layout:
        """The one column of lengths; or a question, if none or several could be it."""
        table, glances = self.table, self.table.glances
        headed = self._headed(vocabulary.is_length, self.free)
        numbered = [index for index in headed if len(glances[index].numbers)]
        choices = self._narrowed(self.possible + [i for i in numbered if not glances[i].is_numeric])
        if numbered and self._headed(vocabulary.is_other_thing, choices) == choices:
            choices = self._narrowed(numbered)
        # L may be left as well as length, so it wins only where no other column is of a usual size.
        if [self.headings[index].lower() for index in self._of_usual_size(choices)] == ["l"]:
            choices = self._of_usual_size(choices)
        if not choices and not any(glance.is_numeric for glance in glances):
            raise DataError(NO_NUMBERS)
        if headed and not set(headed) & set(choices):
            doubt = f"“{table.names[headed[0]]}” holds no numbers that could be fiber lengths."
        elif len(choices) != 1:
            doubt = f"{'Several columns' if choices else 'No column'} could hold the lengths."
        elif not (doubt := self._doubt_about(choices[0])):
            why = "its heading says so" if headed else "no other column could hold them"
            return Layout("single", choices, why)
        raise column_question(table, doubt, choices + numbered)

    def _doubt_about(self, chosen: int) -> str:
        table, heading = self.table, self.headings[chosen]
        if vocabulary.is_other_thing(heading) or vocabulary.is_other_quantity(heading):
            return f"“{heading}” does not seem to hold the lengths of single fibers."
        if vocabulary.is_length(heading):
            rivals = self._headed(lambda h: not vocabulary.is_other_quantity(h), self.possible)
            sizes = [table.glances[index].size for index in rivals if index != chosen]
            is_longest = 2 * max(sizes, default=0) < table.glances[chosen].size
            is_sure = is_longest or vocabulary.is_plain_length(heading)
            return "" if is_sure else f"“{heading}” may be another length than the fibers'."
        if not any(self.headings) or table.unit_of(chosen) or one_name_a_row(table, chosen) is None:
            return ""
        return f"Each row has a name of its own, so “{heading}” may describe trees and not cells."

    def side_by_side(self) -> list[int]:
        """The columns that could each be a core, whatever they are called."""
        largest = max(wide.alike_sets(self.table, self.possible), key=len, default=[])
        if len(largest) >= MOST * len(self.measures) or len(self.table.rows) < FEW:
            return self.possible if len(self.table.rows) < FEW else largest
        # Each core has several measures, or there is one core.
        narrowed = self._narrowed(self.possible)
        return self._of_usual_size(narrowed) or narrowed

    def with_broken(self, columns: list[int]) -> list[int]:
        """An empty or unreadable column among the cores is a broken core, and must not vanish."""
        if not columns:
            raise DataError("No column holds lengths in this layout. Choose another layout.")
        stems = {re.sub(r"\d+", "", self.headings[index]) for index in columns}
        has_other_measures = len(columns) < MOST * len(self.measures)

        def is_broken(index: int) -> bool:
            heading, glance = self.headings[index], self.table.glances[index]
            if not heading or glance.counts_rows or (has_other_measures and glance.is_numeric):
                return False
            is_known = vocabulary.is_identifier(heading) or vocabulary.is_other_thing(heading)
            is_known |= self._headed(vocabulary.is_length, columns) == columns
            inside = index > columns[0] and (index < columns[-1] or not glance.is_numeric)
            return re.sub(r"\d+", "", heading) in stems or (inside and not is_known)

        return sorted({*columns, *filter(is_broken, self.free)})

    def cells_of_a_row(self, cores: list[int]) -> list[int]:
        """The columns of lengths, if each row is a core."""
        if len(self.table.rows) == 1 and not any(self.headings):
            return self.free  # in a bare list, whatever is no length belongs in the account
        if self._is_numbered(cores) and len(self.run) >= FEW:
            return wide.without_summary_columns(self.table, self.run)
        return self.with_broken(cores)

    def _is_numbered(self, cores: list[int]) -> bool:
        return len(self.run) > 2 and 2 * len(set(cores) - set(self.run)) <= len(self.run)

    def are_rows_cores(self, cores: list[int]) -> bool:
        table, is_numbered = self.table, self._is_numbered(cores)
        if len(table.rows) == 1 and len(table.names) > 2 and cores:
            return True
        if not cores or (len(cores) < FEW and not is_numbered):
            return False
        columns = self.cells_of_a_row(cores)
        names = row_name_column(table, columns)
        found = wide.direction(table, [i for i in columns if table.glances[i].is_numeric])
        if found == "columns" or (names is None and not (found and is_numbered)):
            return False
        if found == "rows" and len(columns) >= FEW:
            return True
        # The numbers cannot tell. Cores are usually fewer than their cells, if the words agree.
        stem = self.stem if is_numbered else "other"
        are_cells = vocabulary.words(stem) in _CELL_STEMS or vocabulary.is_length(stem)
        is_counter = names is None or table.glances[names].counts_rows
        says_columns = is_counter and not (are_cells or vocabulary.is_fiber(stem))
        says_columns |= vocabulary.core_rank(stem) is not None
        if not found and says_columns == (len(columns) <= len(table.rows)):
            return not says_columns
        doubt = "Nothing tells whether a row or a column is one core. Choose the layout."
        raise Question(doubt, "layout", ["rows", "columns"])

    def is_one_list(self, cores: list[int], many: bool) -> bool:
        """Whether one core's lengths were merely written in several columns."""
        table = self.table
        if not any(self.headings) and len(cores) == len(table.names):
            widths = table.grid.widths[table.rows]
            if 0 < widths[-1] < widths[0] == widths[:-1].min():
                return True  # text that was wrapped into lines, of which the last is short
        counters = [g.numbers for g in table.glances if g.counts_rows]
        counts_on = len(counters) == len(cores) and all(a[-1] < b[0] for a, b in pairwise(counters))
        first, *others = (self.headings[index] for index in cores)
        is_nameless = not any(others) and bool(first or len(table.above) or not many)
        values = table.matrix(cores)
        differ = evidence.columns_differ(values) or evidence.columns_differ(values.T)
        is_named = any(len(set(row)) > 1 for row in wide.header_rows(table, cores).values())
        if counts_on and differ and not is_named:
            raise column_question(table, "The numbering runs on, but the means differ.", cores)
        return (counts_on or is_nameless) and not differ

    def are_cores(self, cores: list[int]) -> bool:
        """Whether these columns make up the table, alone or each with the same other measures."""
        is_mixed = len(wide.alike_sets(self.table, cores)) > 1 and len(self.table.rows) >= FEW
        if len(cores) < 2 or is_mixed:
            return False
        steps = set(np.diff([self.measures.index(index) for index in cores]))
        repeats = len(steps) == 1 and steps.pop() * len(cores) == len(self.measures)
        are_lengths = self._headed(vocabulary.is_length, cores) == cores
        fills = repeats or are_lengths or len(cores) >= MOST * len(self.measures)
        are_positions = evidence.are_positions([self.table.glances[i].numbers for i in cores])
        return fills and not are_positions and not evidence.are_twins(self.table.matrix(cores))


def find_layout(table: Table, options: ReadOptions, many: bool) -> Layout:
    """With `many`, the table is expected to hold several cores."""
    columns, kind, wanted = _Columns(table, options), options.layout, options.column
    if wanted in (ALL, POOLED) and wanted not in table.names:
        kind = kind if kind == "rows" else "columns"
    elif wanted is not None and kind != "rows":
        same = [index for index in columns.free if table.headings[index] == plain_name(wanted)]
        if len(same) > 1:
            return Layout("columns", same, "chosen")
        return Layout("single", [table.find(wanted, "column")], "chosen")
    if kind in ("single", "long"):
        return columns.one_column()
    cores = columns.side_by_side()
    if kind == "columns":
        chosen = columns.with_broken(cores if len(cores) > 1 else columns.possible)
        return Layout(kind, chosen, "chosen", is_one_list=wanted == POOLED)
    if kind == "rows" or columns.are_rows_cores(cores):
        why = "chosen" if kind == "rows" else "each row is a core"
        return Layout("rows", columns.cells_of_a_row(cores), why)
    if not columns.are_cores(cores):
        return columns.one_column()
    if columns.is_one_list(cores, many):
        return Layout("columns", cores, "they are one list", is_one_list=True)
    # The numbers say that these are cores. If the headings say otherwise, neither is trusted.
    headings = [table.headings[index] for index in cores]
    others = [h for h in headings if vocabulary.is_other_thing(h) or vocabulary.is_projected(h)]
    if len(others) == len(cores) - 1:
        return columns.one_column()
    agree = any(headings) and not others and len(set(map(vocabulary.is_length, headings))) == 1
    if agree and (many or (len(wide.header_rows(table, cores)) > 1 and len(set(headings)) == 1)):
        return Layout("columns", columns.with_broken(cores), "their values are alike")
    raise column_question(table, "Several columns could hold the lengths.", cores)
