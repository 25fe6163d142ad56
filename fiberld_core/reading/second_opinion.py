"""The second opinion: a finished plan is judged by its numbers, before it is carried out.

Each check looks for one way in which a plan can be wrong. A doubt first tries the rival plan,
where the numbers point to one, and takes it if it raises no doubt in turn. Otherwise the user is
asked. No check doubts what the user has chosen.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import pdtrc

from fiberld_core.arrays import Array
from fiberld_core.errors import DataError, Question
from fiberld_core.reading import evidence
from fiberld_core.reading.account import Reason, line_ranges
from fiberld_core.reading.detection import blocks, header, naming, sheets
from fiberld_core.reading.detection.columns import column_question
from fiberld_core.reading.evidence import ENOUGH, SIMILAR, UNLIKE, groups_differ
from fiberld_core.reading.names import look_alikes, quoted
from fiberld_core.reading.numbers import is_number, rough_value
from fiberld_core.reading.options import ALL, NONE, ReadOptions
from fiberld_core.reading.plan import Plan, Role, TablePlan
from fiberld_core.reading.questions import FileQuestion
from fiberld_core.reading.source import Source
from fiberld_core.reading.table import Table

# So many lengths show all that is looked for here, however long the file is.
_MOST_JUDGED = 20_000
# What chance would do less often than this is worth a question.
_SUSPICIOUS = 0.02
# A value is far too common if chance would repeat it so often less often than this. A row of
# nines is a likely code in itself, and needs less evidence.
_CODE_CHANCE, _NINES_CHANCE = 1e-9, 1e-3
# Lengths fall into two sizes if their medians lie this far apart, with this wide a gap between,
# and if neither spans more than this factor, as fines and cut cells would.
_TWO_SIZES, _GAP, _NARROW = 20, 6, 3
# A longer table comes from an analyser, whose numeric flags all go with a cell's length.
_MOST_MEASURED_BY_HAND = 1000
# For each option: what is asked, and what is said if the rival plan is taken instead.
_WORDING = {
    "header_line": ("Choose the header.", "they were read as lengths"),
    "missing": ("Say whether it means no measurement.", "it was taken to mean no measurement"),
    "layout": ("Say whether each block of rows is a core.", "each block was taken for a core"),
    "similar_names": ("Say whether such names are the same core.", "they were joined"),
    "group": ("Say whether it marks different cores.", "it was taken to name the cores"),
    "keep": ("The small ones may be widths. Choose what to keep.", "they were taken for mm and µm"),
}


@dataclass(frozen=True)
class Doubt:
    """The question to ask; and a rival plan's option and choice, with the remark if it is taken."""

    question: Question
    rival: tuple = ()
    remark: str = ""


def _doubt(cause: str, option: str, choices: list, is_clear: Any = False, other: Any = ()) -> Doubt:
    """If the case `is_clear`, the first choice is the rival. `other` answers by another option."""
    ask, taken = _WORDING[option]
    question = FileQuestion(f"{cause}. {ask}", option, list(map(str, choices)), other)
    return Doubt(question, (option, choices[0]) if is_clear else (), f"{cause}, so {taken}.")


class _Review:
    """The checks of one table's plan."""

    def __init__(self, plan: TablePlan, options: ReadOptions, many: bool) -> None:
        self.plan, self.table, self.options, self.many = plan, plan.table, options, many
        self.ignored = plan.table.find_all(options.ignore, "ignore")
        places = np.flatnonzero((plan.reasons == Reason.USED) & (plan.numbers > 0))
        # An odd stride keeps both of two alternating kinds.
        places = places[:: len(places) // _MOST_JUDGED | 1]
        cores = np.zeros(plan.numbers.size, dtype=np.int32)
        for number, part in enumerate(plan.parts[1:], 1):
            cores[part.places] = number
        self.values, self.cores = plan.numbers.ravel()[places], cores[places]
        self.columns, self.rows = np.divmod(places, len(plan.table.rows))

    def first_row(self) -> Iterator[Doubt]:
        """Lengths may have been taken for titles or headings, or names for the first lengths."""
        table, columns, grid = self.table, self.plan.columns, self.table.grid
        first, *below = grid.some_rows(table.rows[:100])
        line, headings = int(grid.lines[table.rows[0]]), [table.headings[i] for i in columns]
        above = np.append(table.above[-1000:], table.header or 0).astype(int)
        above = above[above < table.rows[0]]
        # A lost core lies down the first column, or along a row where each row is a core.
        cells = [grid.column(i, above) for i in columns[: 50 if self.plan.layout == "rows" else 1]]
        numbers = np.array([[*map(rough_value, column.to_pylist())] for column in cells])
        are_lost = evidence.look_alike(numbers[np.isfinite(numbers)], self.values)
        fit = header.chance_of_row(table.headings, below, columns) > _SUSPICIOUS
        # Over few rows, numbered headings are told from lengths by their order alone.
        fit &= len(below) >= ENOUGH or (len(cells) > 1 and not evidence.is_sorted(numbers[:, -1:]))
        if are_lost or (fit and all(map(is_number, headings))):
            top = int(grid.lines[above[np.isfinite(numbers).any(axis=0).argmax()]]) - 1
            cause = f"The numbers above line {line} look like lengths too"
            yield _doubt(cause, "header_line", [top, line - 1], are_lost)
        # One number alone must lie far off: any length can be whole by chance.
        limit = _SUSPICIOUS if len(columns) > 1 else _SUSPICIOUS / 10
        is_open = (len(table.names) == 1 and not table.unit_of(0)) or not all(headings)
        is_whole = 0 in self.rows and all(cell.isdecimal() for cell in filter(is_number, first))
        # Above a gap, a title may pass for the header.
        is_open |= not grid.widths[table.rows[0] - 1]
        if is_open and is_whole and header.chance_of_row(first, below, columns) < limit:
            cause = f"Line {line} is unlike the lengths under it, and may hold names"
            yield _doubt(cause, "header_line", [line, line - 1])

    def missing_code(self) -> Iterator[Doubt]:
        """One value may be far too common; but not the least, where instruments pile lengths up."""
        distinct, counts = np.unique(self.values.round(6), return_counts=True)
        step, runner_up = np.diff(distinct).min(initial=np.inf), np.sort(counts)[-2:][0]
        repeats = (counts > 1) & (len(distinct) >= ENOUGH)
        for value, count in zip(distinct[repeats], counts[repeats], strict=True):
            is_nines = re.fullmatch(r"9+\.?9+", code := f"{value:.10g}")
            if is_nines or count >= 3 * runner_up:
                reach = max(value / 10, 1.5 * step)
                near = counts[abs(distinct - value) <= reach].sum() - count
                chance = pdtrc(count - 1, (near + 1) * step / (2 * reach))
                is_piled_up = value == distinct[0] and near > 0
                if chance < (_NINES_CHANCE if is_nines else _CODE_CHANCE) and not is_piled_up:
                    cause = f"{code} stands far more often than any length near it"
                    yield _doubt(cause, "missing", [code, NONE], is_nines)

    def two_sizes(self) -> Iterator[Doubt]:
        """Widths may stand among the lengths, or mm among µm."""
        values, least = np.sort(self.values), max(2, len(self.values) // 100)
        gaps = (values[1:] / values[:-1])[least - 1 : len(values) - least]
        if len(values) < ENOUGH or gaps.max() < _GAP:
            return
        sizes = small, large = np.split(values, [least + gaps.argmax()])
        low, high = np.median(small), np.median(large)
        spans = [np.divide(*np.quantile(size, [0.9, 0.1])) for size in sizes]
        if high > _TWO_SIZES * low and max(spans) < _NARROW:
            cause = f"The lengths fall into two sizes, around {low:.4g} and {high:.4g}"
            bound = float(f"{np.sqrt(small[-1] * large[0]):.1g}")
            choices = [f"{self.table.names[self.plan.columns[0]]}>{bound:g}", ALL]
            are_units = 1000 / UNLIKE < high / low < 1000 * UNLIKE and not self.options.scale
            rival = ("unit", "mixed") if are_units and not self.options.unit else ()
            yield replace(_doubt(cause, "keep", choices, other=rival), rival=rival)

    def columns_used(self) -> Iterator[Doubt]:
        """The values may be row numbers or positions, and another column may be a lost core."""
        plan, table, first = self.plan, self.table, self.plan.columns[0]
        lists = [self.values[self.columns == at] for at in range(len(plan.columns))[:8]]
        if evidence.are_positions(lists) or all(map(evidence.is_row_count, lists)):
            cause = f"The values of {quoted([table.names[i] for i in plan.columns])} are evenly "
            yield Doubt(column_question(table, f"{cause}spread, as lengths never are.", []))
        for index, glance in enumerate(table.glances):
            is_unused = index not in plan.roles and index not in self.ignored and glance.is_measure
            is_unused = is_unused and table.unit_of(index) == table.unit_of(first)
            if is_unused and evidence.look_alike(glance.numbers, self.values):
                is_summary = evidence.summarises(glance.by_row, table.matrix(plan.columns))
                if not (is_summary or evidence.are_twins(table.matrix([index, first]))):
                    cause = f"“{table.names[index]}” looks like lengths too, of other cells."
                    yield Doubt(column_question(table, cause, [*plan.columns, index]))

    def splitting_columns(self) -> Iterator[Doubt]:
        """An unused column may tell trees apart, or cut fibers from whole ones."""
        table, options, roles = self.table, self.options, self.plan.roles
        names = [index for index, role in roles.items() if role is Role.NAME]
        rows, places = np.unique(self.rows, return_inverse=True)
        doubt = "goes with clearly different lengths"
        for labels in naming.label_columns(table, [*roles, *self.ignored], rows):
            glance, name = table.glances[labels.column], table.names[labels.column]
            is_flag = not glance.is_numeric or len(table.rows) <= _MOST_MEASURED_BY_HAND
            is_flag &= not options.keep and labels.distinct <= naming.MOST_KINDS
            may_split = (labels.comes_in_runs or is_flag) and not labels.are_fines_or_units
            if not (may_split and groups_differ(self.values, labels.codes[places], self.cores)):
                continue
            if not labels.comes_in_runs:
                yield Doubt(naming.kinds_question(table, labels, f"and {doubt}"))
            elif names and self.many and not options.group:
                yield Doubt(naming.group_question(table, names, labels, doubt))
            elif not (names or options.keep or options.layout == "single"):
                yield _doubt(f"“{name}” {doubt}", "group", [name], True, ("layout", "single"))

    def splitting_rows(self) -> Iterator[Doubt]:
        """Rows of text may be the titles of cores. Gaps or a new numbering may divide them too."""
        table, unused = self.table, np.flatnonzero(self.plan.reasons[0] != Reason.USED)[:2000]
        rows = zip(unused, table.grid.some_rows(table.rows[unused]), strict=True)
        titles = [at for at, row in rows if blocks.is_words_only(row)]
        is_short = len(table.rows) < _MOST_JUDGED
        starts = titles or (blocks.fresh_starts(table) if self.many and is_short else [])
        stretches = np.unique(np.searchsorted(starts, self.rows, "right"), return_inverse=True)[1]
        sizes = np.bincount(stretches)
        if self.plan.layout == "single" and len(sizes) > 1 and sizes.min() >= evidence.FEW:
            # Stray remarks rarely fall so that the stretches between them are all of a size.
            chance = (1 - sizes.min() / sizes.mean()) ** (len(sizes) - 1)
            differ = groups_differ(self.values, stretches)
            if differ or (self.many and chance < _SUSPICIOUS):
                cause = f"The lengths begin anew on {line_ranges(table.lines[starts])}"
                yield _doubt(cause, "layout", ["blocks", "single"], differ and titles)

    def similar_names(self) -> Iterator[Doubt]:
        """A slip of the keyboard may have split a core."""
        names = [part.name for part in self.plan.parts]
        if Role.NAME in self.plan.roles.values() and (groups := look_alikes(names)):
            firsts = {name: group[0] for group in groups for name in group}
            joined = np.unique([firsts.get(name, name) for name in names], return_inverse=True)[1]
            sizes = np.bincount(joined[self.cores], minlength=joined.max() + 1)
            was_split = np.bincount(joined) > 1
            # A core that was split is, once joined, no larger than the others, and all of a piece.
            is_slip = sizes[was_split].max() < 1.25 * sizes[~was_split].max(initial=0)
            is_slip &= not groups_differ(self.values, self.cores, joined[self.cores])
            cause = f"{quoted(list(firsts))} differ only in case, spaces or zeros"
            yield _doubt(cause, "similar_names", ["same", "different"], is_slip)

    def doubts(self) -> Iterator[Doubt]:
        options = self.options
        # Each check, and the user's choice that settles it.
        for check, choice in (
            (self.missing_code, options.missing),
            (self.first_row, options.header_line),
            (self.columns_used, options.column or options.layout),
            (self.splitting_rows, options.layout),
            (self.splitting_columns, None),
            (self.two_sizes, options.keep),
            (self.similar_names, options.similar_names),
        ):
            yield from check() if choice is None else ()


def _holds_other_lengths(table: Table, used: Array) -> bool:
    """Only the size is compared, as the lengths used may be means. A copy of them is no loss."""
    columns = [glance.numbers for glance in table.glances if glance.is_measure]
    lists = [numbers / per_mm for numbers in columns for per_mm in (1, 1000)]
    alike = [v for v in lists if 1 / SIMILAR < evidence.size(v) / evidence.size(used) < SIMILAR]
    return sum(len(v) for v in alike if not np.isin(v.round(9), used.round(9)).all()) >= ENOUGH


def _doubts(source: Source, plan: Plan, options: ReadOptions, many: bool) -> Iterator[Doubt]:
    reviews = [_Review(table, options, many) for table in plan.tables if table.layout != "classes"]
    if not (reviews := [review for review in reviews if len(review.values)]):
        return
    used = np.concatenate([review.values / review.plan.unit.per_mm for review in reviews])
    if not options.sheet and any(_holds_other_lengths(t, used) for t in plan.unread_sheets):
        yield Doubt(sheets.sheets_question(source.visible, many))
    for review in reviews:
        yield from review.doubts()
    if options.header_line is None and options.layout is None:
        if any(_holds_other_lengths(table, used) for table in plan.unread_tables):
            found = [plan.tables[0].table, *plan.unread_tables]
            lines = sorted(t.grid.lines[t.rows[0]] - 1 for t in found)
            cause = "The sheet holds several tables that could be lengths"
            yield _doubt(cause, "header_line", lines, other=("layout", "blocks"))
        # Tables without any name are joined into one core.
        is_joined = not any(t.table.title or t.sheet or t.parts[0].name for t in plan.tables)
        tables = np.repeat(np.arange(len(reviews)), [len(review.values) for review in reviews])
        if len(reviews) > 1 and is_joined and groups_differ(used, tables):
            cause = "The blocks of this sheet hold clearly different lengths"
            yield _doubt(cause, "layout", ["blocks", "single"], is_clear=True)


def checked_plan(source: Source, options: ReadOptions, many: bool) -> Plan:
    """A plan that raises no doubt, or a `Question`. With `many`, several cores are expected."""
    plan = sheets.propose(source, options, many)
    if not (doubt := next(_doubts(source, plan, options, many), None)):
        return plan
    if doubt.rival:
        with suppress(DataError):
            rival = checked_plan(source, replace(options, **dict([doubt.rival])), many)
            return replace(rival, remarks=(*rival.remarks, doubt.remark))
    raise doubt.question
