"""The plan for a whole file: which of its sheets and tables are read."""

from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.errors import DataError, Question
from fiberld_core.reading import evidence, limits, vocabulary
from fiberld_core.reading.account import line_ranges
from fiberld_core.reading.detection.across import classes_down
from fiberld_core.reading.detection.blocks import stacked_tables
from fiberld_core.reading.detection.class_layout import find_classes
from fiberld_core.reading.detection.classes import ClassesDraft
from fiberld_core.reading.detection.header import find_table
from fiberld_core.reading.detection.lengths import LengthsDraft
from fiberld_core.reading.evidence import ENOUGH, FEW, MOST
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.names import plain_name, quoted
from fiberld_core.reading.options import ALL, ReadOptions
from fiberld_core.reading.plan import Plan, TablePlan
from fiberld_core.reading.source import Source
from fiberld_core.reading.table import Table


def _plan_table(table: Table, options: ReadOptions, many: bool) -> TablePlan:
    if classes := find_classes(table, options, many):
        return ClassesDraft(table, classes, options).plan()
    return LengthsDraft(table, options, many).plan()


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
        is_alike = table.headings == main.headings
        is_alike |= len(table.rows) >= ENOUGH and bool(is_all or is_wide or table.title)
        is_wanted = is_all or (is_given and table is main)
        if is_alike and (is_wanted or not vocabulary.is_other_thing(table.title)):
            plans.append(first if table is main else _plan_table(table, options, many or is_wide))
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
    return Question(doubt, "sheet", [*sheets, ALL] if many else sheets)


def _chosen_sheets(tables: dict[str, Table], plans: dict[str, Plan], many: bool) -> list[str]:
    """The sheets to read: one, or several that are alike; or none, if nothing tells.

    `plans` are those of the sheets that can be read without a question.
    """
    counts = {s: sum(len(g.numbers) for g in t.glances if g.is_measure) for s, t in tables.items()}
    headed = [sheet for sheet in tables if any(map(vocabulary.is_length, tables[sheet].names))]
    # Small sheets without lengths hold settings or the list of trees.
    large = [s for s in tables if counts[s] >= (2 if headed else 1) * ENOUGH]
    found = [s for s in tables if s in headed or (s in large and (s in plans or not headed))]
    found = [s for s in found if not vocabulary.is_other_thing(s)] or found or [*plans]
    # Sheets with the same headings will each ask the same question.
    ask_alike = not plans and len({tuple(tables[sheet].headings) for sheet in found}) == 1
    are_read = len(found) > 1 and set(found) <= set(plans)
    if many and (ask_alike or (are_read and _are_separate_cores([plans[s] for s in found]))):
        return found
    # A length in a heading counts only on the sheet with the most numbers: else it heads means.
    fullest = headed if headed == [max(found, key=counts.__getitem__, default="")] else []
    ties = (found, [*filter(vocabulary.is_length, found)], fullest)
    return next((sheets for sheets in ties if len(sheets) == 1), [])


def _plan_workbook(source: Source, options: ReadOptions, many: bool) -> Plan:
    if len(source.visible) == 1:
        return _plan_sheet(source.grid(), options, many)
    tables, plans = {}, {}
    for sheet in source.visible:
        try:
            tables[sheet] = find_table(source.grid(sheet), options.header_line)
            plans[sheet] = _plan_sheet(tables[sheet].grid, options, many=True)
        except limits.TooLarge:
            raise
        except DataError:
            continue  # a sheet of notes or charts, or one that raises a question
    if not tables:
        raise DataError("No visible sheet of this workbook holds numbers. Check the file.")
    cores = {sheet: plan.lengths() for sheet, plan in plans.items()}
    headings, possible = [table.headings for table in tables.values()], {}
    for sheet, table in tables.items():
        others = [lengths for other in cores if other != sheet for lengths in cores[other]]
        if headings.count(table.headings) > 1 or not _holds_means(table, others):
            possible[sheet] = table
    if options.sheet == ALL or len(possible) == 1:
        headed = [s for s in possible if any(map(vocabulary.is_length, tables[s].names))]
        chosen = [sheet for sheet in possible if sheet in plans or sheet in headed] or [*possible]
    else:
        chosen = _chosen_sheets(possible, {s: plans[s] for s in possible if s in plans}, many)
    if not chosen:
        raise sheets_question(list(tables), many)
    rest = [sheet for sheet in tables if sheet not in chosen]
    read, unread, remarks = [], [], [f"Sheets that were not read: {quoted(rest)}."] if rest else []
    for sheet in chosen:
        plan = (many and plans.get(sheet)) or _plan_sheet(tables[sheet].grid, options, many)
        read += [replace(t, sheet=plain_name(sheet) if chosen[1:] else "") for t in plan.tables]
        unread += plan.unread_tables
        remarks += plan.remarks
    return Plan(read, tuple(remarks), unread, [tables[s] for s in rest if s in possible])


def propose(source: Source, options: ReadOptions, many: bool) -> Plan:
    """A first plan, for the second opinion to judge. With `many`, several cores are expected."""
    if not source.sheets:
        return _plan_sheet(source.grid(None, options.encoding), options, many)
    if (wanted := options.sheet) is not None and (wanted != ALL or ALL in source.sheets):
        return _plan_sheet(source.grid(source.sheet_called(wanted)), options, many)
    plan = _plan_workbook(source, options, many)
    if hidden := [sheet for sheet in source.hidden if sheet not in source.visible]:
        return replace(plan, remarks=(*plan.remarks, f"Hidden sheets, not read: {quoted(hidden)}."))
    return plan
