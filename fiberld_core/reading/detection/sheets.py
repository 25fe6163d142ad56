"""The plan for a whole file: which of its sheets and tables are read."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.errors import DataError, Question
from fiberld_core.reading import evidence, limits, vocabulary
from fiberld_core.reading.account import line_ranges
from fiberld_core.reading.detection.across import classes_down
from fiberld_core.reading.detection.blocks import stacked_tables
from fiberld_core.reading.detection.class_layout import find_classes
from fiberld_core.reading.detection.classes import plan_classes
from fiberld_core.reading.detection.header import find_table
from fiberld_core.reading.detection.lengths import plan_lengths
from fiberld_core.reading.evidence import ENOUGH, FEW, MOST
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.names import plain_name, quoted
from fiberld_core.reading.options import ALL, ReadOptions
from fiberld_core.reading.plan import Plan, TablePlan
from fiberld_core.reading.questions import WiderQuestion
from fiberld_core.reading.source import Source
from fiberld_core.reading.table import Table


def _plan_table(table: Table, options: ReadOptions, many: bool) -> TablePlan:
    if classes := find_classes(table, options, many):
        return plan_classes(table, classes, options)
    return plan_lengths(table, options, many)


def tables_question(tables: list[Table]) -> Question:
    """Offers each table of a sheet by the line of its header, and all of them."""
    lines = sorted(
        int(t.grid.lines[t.rows[0] - 1 if t.header is None else t.header]) for t in tables
    )
    doubt = (
        "The sheet holds several tables that could be lengths. Choose the header of one, or all."
    )
    return WiderQuestion(doubt, "header_line", list(map(str, lines)), ("layout", "blocks"))


def _plan_sheet(grid: Grid, options: ReadOptions, many: bool) -> Plan:
    if options.layout in (None, "classes") and options.header_line is None:
        grid = classes_down(grid) or grid
    is_all, is_given = options.layout == "blocks", bool(options.header_line)
    options = replace(options, layout=None) if is_all else options
    tables = stacked_tables(find_table(grid, options.header_line), is_all, is_given)
    main = tables[0] if is_given else max(tables, key=lambda table: len(table.rows))
    first = _plan_table(main, options, many)
    plans, unread, is_wide = [], [], first.layout == "columns"
    for table in tables:
        is_long = len(table.rows) >= ENOUGH
        is_alike = table.headings == main.headings or (
            is_long and (is_all or is_wide or table.title)
        )
        is_other = vocabulary.is_other_thing(table.title) and not (
            is_all or (is_given and table is main)
        )
        if is_alike and not is_other:
            plans.append(first if table is main else _plan_table(table, options, many or is_wide))
        elif (
            is_long
            and not (is_alike or is_given)
            and any(map(vocabulary.is_length, table.headings))
        ):
            raise tables_question(tables)
        else:
            unread.append(table)
    unread = [table for table in unread if plans or table is not main]
    remarks = [f"Another table, not read: {line_ranges(table.lines)}." for table in unread]
    if hidden := [line for line in grid.hidden if line <= grid.lines[tables[-1].rows[-1]]]:
        where = line_ranges(np.array(hidden))
        remarks.append(f"Hidden in {grid.description}, and read like the rest: {where}.")
    return Plan(plans or [first], tuple(remarks), unread_tables=unread)


def _holds_means(table: Table, cores: list[Array]) -> bool:
    """Whether a sheet is small, and holds the means of the cores on the other sheets."""
    means = np.array([lengths.mean() for lengths in cores if len(lengths) >= FEW][:200])
    if not len(means) or len(table.rows) > 3 * len(cores) + ENOUGH:
        return False
    columns = [glance.numbers for glance in table.glances]
    for numbers in [*columns, np.concatenate(columns)[: 6 * len(cores)]]:
        for per_mm in (1, 1000):
            is_listed = np.isclose(per_mm * means[:, None], numbers, 0.002, 0.0051).any(axis=1)
            if is_listed.mean() > MOST and (len(means) > 2 or len(table.rows) < ENOUGH):
                return True
    return False


def _are_separate_cores(plans: list[Plan]) -> bool:
    """Whether sheets have one shape and size of values, and none is a copy of another."""
    tables = [plan.tables[0] for plan in plans]
    shapes = {(t.layout, 0 if t.layout == "columns" else len(t.table.headings)) for t in tables}
    if len(shapes) > 1 or tables[0].layout == "classes":
        return len(shapes) == 1
    sheets = [np.concatenate([np.zeros(0), *plan.lengths()]) for plan in plans]
    sizes = np.sort([evidence.size(lengths) for lengths in sheets if len(lengths)])
    seen: set[tuple[float, ...]] = set()
    for lengths in sheets:
        runs = {tuple(lengths[at : at + 4].round(6)) for at in range(min(len(lengths) - 3, 60))}
        if len(runs & seen) > len(runs) / 3:
            return False
        seen |= runs
    return bool((sizes[1:] < evidence.UNLIKE * sizes[:-1]).all())


def sheets_question(sheets: list[str], many: bool) -> Question:
    """Offers each sheet, and all of them where several cores are expected."""
    doubt = "Several sheets could hold the lengths. Choose one" + (", or all." if many else ".")
    return Question(doubt, "sheet", [*sheets, *([ALL] if many else [])])


def _chosen_sheets(
    tables: dict[str, Table], options: ReadOptions, many: bool
) -> tuple[list[str], list[str]]:
    """The sheets to read, and those that might hold cells, as they are no summary of the others."""
    plans = {}
    for sheet, table in tables.items() if len(tables) > 1 else ():
        with suppress(DataError):
            plans[sheet] = _plan_sheet(table.grid, options, many=True)
    cores = {sheet: plan.lengths() for sheet, plan in plans.items()}

    def is_summary(sheet: str) -> bool:
        is_unique = [table.headings for table in tables.values()].count(tables[sheet].headings) == 1
        others = [lengths for other in cores if other != sheet for lengths in cores[other]]
        return is_unique and _holds_means(tables[sheet], others)

    possible = [sheet for sheet in tables if not is_summary(sheet)] or list(tables)
    counts = {s: sum(len(g.numbers) for g in tables[s].glances if g.is_measure) for s in possible}
    headed = [s for s in possible if any(map(vocabulary.is_length, tables[s].names))]
    if options.sheet == ALL:
        return [
            sheet for sheet in possible if sheet in plans or sheet in headed
        ] or possible, possible
    # Small sheets without lengths hold settings or the list of trees.
    large = [s for s in possible if s in plans and (counts[s] >= 2 * ENOUGH or not headed)]
    names = [
        s for s in possible if s in headed or s in large or (not headed and counts[s] >= ENOUGH)
    ] or possible
    fibers = [sheet for sheet in names if not vocabulary.is_other_thing(sheet)] or names
    if many and len(fibers) > 1:
        # Sheets with the same headings will each ask the same question.
        ask_alike = not plans and len({tuple(tables[sheet].headings) for sheet in fibers}) == 1
        if ask_alike or (
            set(fibers) <= set(plans) and _are_separate_cores([plans[s] for s in fibers])
        ):
            return fibers, possible
    # A length in a heading counts only on the sheet with the most numbers: else it heads means.
    fullest = [s for s in fibers if s in headed and counts[s] >= max(counts[o] for o in fibers)]
    for found in (
        fibers,
        [*filter(vocabulary.is_length, fibers)],
        fullest if len(headed) == 1 else [],
    ):
        if len(found) == 1:
            return found, possible
    raise sheets_question(list(tables), many)


def _plan_workbook(source: Source, options: ReadOptions, many: bool) -> Plan:
    tables = {}
    for sheet in source.visible:
        try:
            tables[sheet] = find_table(source.grid(sheet), options.header_line)
        except limits.TooLarge:
            raise
        except DataError:
            continue  # a sheet of notes or charts
    if not tables:
        raise DataError("No visible sheet of this workbook holds numbers. Check the file.")
    chosen, possible = _chosen_sheets(tables, options, many)
    plans = {sheet: _plan_sheet(tables[sheet].grid, options, many) for sheet in chosen}
    rest = [sheet for sheet in tables if sheet not in chosen]
    remarks = [remark for plan in plans.values() for remark in plan.remarks]
    names = {sheet: plain_name(sheet) if len(chosen) > 1 else "" for sheet in chosen}
    return Plan(
        [replace(table, sheet=names[sheet]) for sheet in chosen for table in plans[sheet].tables],
        (*remarks, *([f"Sheets that were not read: {quoted(rest)}."] if rest else [])),
        [table for plan in plans.values() for table in plan.unread_tables],
        [tables[sheet] for sheet in rest if sheet in possible],
    )


def propose(source: Source, options: ReadOptions, many: bool) -> Plan:
    """A first plan, for the second opinion to judge. With `many`, several cores are expected."""
    wanted = options.sheet
    if not source.sheets:
        return _plan_sheet(source.grid(None, options.encoding), options, many)
    if wanted is not None and (wanted != ALL or ALL in source.sheets):
        return _plan_sheet(source.grid(source.sheet_called(wanted)), options, many)
    if len(source.visible) == 1:
        plan = _plan_sheet(source.grid(), options, many)
    else:
        plan = _plan_workbook(source, options, many)
    if hidden := [sheet for sheet in source.hidden if sheet not in source.visible]:
        return replace(plan, remarks=(*plan.remarks, f"Hidden sheets, not read: {quoted(hidden)}."))
    return plan
