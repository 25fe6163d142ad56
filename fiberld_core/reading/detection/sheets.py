"""The plan for a whole file: which of its sheets and tables are read."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.errors import DataError, Question
from fiberld_core.reading import limits, vocabulary
from fiberld_core.reading.account import Reason, line_ranges
from fiberld_core.reading.detection.across import classes_down
from fiberld_core.reading.detection.blocks import stacked_tables
from fiberld_core.reading.detection.class_layout import find_classes
from fiberld_core.reading.detection.classes import plan_classes
from fiberld_core.reading.detection.header import find_table
from fiberld_core.reading.detection.lengths import plan_lengths
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.names import plain_name, quoted
from fiberld_core.reading.options import ALL, ReadOptions
from fiberld_core.reading.plan import Plan, TablePlan
from fiberld_core.reading.source import Source
from fiberld_core.reading.table import Table

_SMALL_TABLE = 10


def _plan_table(table: Table, options: ReadOptions, many: bool) -> TablePlan:
    if classes := find_classes(table, options, many):
        return plan_classes(table, classes, options)
    return plan_lengths(table, options, many)


def _is_of_other_things(name: str) -> bool:
    return vocabulary.is_other_cell(name) or vocabulary.is_other_measure(name)


def _plan_sheet(grid: Grid, options: ReadOptions, many: bool) -> Plan:
    if options.layout in (None, "classes") and options.header_line is None:
        grid = classes_down(grid) or grid
    tables = stacked_tables(find_table(grid, options.header_line))
    main = tables[0] if options.header_line else max(tables, key=lambda own: len(own.rows))
    first = _plan_table(main, options, many)
    plans, remarks = [], []
    for table in tables:
        alike = table.headings == main.headings or (
            len(table.rows) >= _SMALL_TABLE and (first.layout == "columns" or bool(table.title))
        )
        if alike and not (_is_of_other_things(table.title) and len(tables) > 1):
            plans.append(
                first
                if table is main
                else _plan_table(table, options, many or first.layout == "columns")
            )
        elif not alike and _is_rival(table) and not options.header_line:
            lines = [str(grid.lines[own.header]) for own in tables if own.header is not None]
            doubt = (
                "The sheet holds several different tables. Choose the header of the one to read."
            )
            raise Question(doubt, "header_line", lines)
        else:
            remarks.append(f"Another table, not read: {line_ranges(table.lines)}.")
    if hidden := [line for line in grid.hidden if line <= grid.lines[tables[-1].rows[-1]]]:
        where = line_ranges(np.array(hidden))
        remarks.append(f"Hidden in {grid.description}, and read like the rest: {where}.")
    return Plan(plans or [first], tuple(remarks))


def _is_rival(table: Table) -> bool:
    return len(table.rows) >= _SMALL_TABLE and any(map(vocabulary.is_length, table.headings))


def _samples(plan: Plan) -> list[Array]:
    """Each core's lengths in mm."""
    return [
        own.numbers.ravel()[part.places][own.reasons.ravel()[part.places] == Reason.USED]
        / own.unit.per_mm
        for own in plan.tables
        if own.layout != "classes"
        for part in own.parts
    ]


def _summarises(table: Table, others: list[Array]) -> bool:
    """Whether a sheet is small, and holds the means of the cores on the other sheets."""
    means = np.array([own.mean() for own in others if len(own) > 4][:200])
    if not len(means) or len(table.rows) > 3 * len(others) + _SMALL_TABLE:
        return False
    for numbers in [glance.numbers for glance in table.glances if len(glance.numbers)] + [
        np.concatenate([glance.numbers for glance in table.glances])[: 6 * len(others)]
    ]:
        for factor in (1, 1000):
            close = np.isclose(factor * means[:, None], numbers, 0.002, 0.0051).any(axis=1)
            if close.mean() > 0.8 and (len(means) > 2 or len(table.rows) < _SMALL_TABLE):
                return True
    return False


def _are_separate_cores(plans: list[Plan]) -> bool:
    """Sheets of one shape and size of values, none of which is a copy of another."""
    tables = [plan.tables[0] for plan in plans]
    shapes = {(own.layout, len(own.table.headings) * (own.layout != "columns")) for own in tables}
    if len(shapes) > 1 or tables[0].layout == "classes":
        return len(shapes) == 1
    samples = [np.concatenate([np.zeros(0), *_samples(plan)]) for plan in plans]
    sizes = np.sort([np.quantile(own, 0.75) for own in samples if len(own)])
    seen: set[tuple[float, ...]] = set()
    for own in samples:
        runs = {tuple(own[at : at + 4].round(6)) for at in range(min(len(own) - 3, 60))}
        if len(runs & seen) > len(runs) / 3:
            return False
        seen |= runs
    return bool((sizes[1:] < 2.5 * sizes[:-1]).all())


def _together(plans: dict[str, Plan]) -> Plan:
    tables = [
        replace(own, sheet=plain_name(sheet))
        for sheet, plan in plans.items()
        for own in plan.tables
    ]
    return Plan(tables, tuple(remark for plan in plans.values() for remark in plan.remarks))


class _Sheets:
    """What each visible sheet would give."""

    def __init__(self, source: Source, options: ReadOptions, many: bool) -> None:
        self._options, self._many = options, many
        self.tables: dict[str, Table] = {}
        for sheet in source.visible:
            try:
                self.tables[sheet] = find_table(source.grid(sheet), options.header_line)
            except limits.TooLarge:
                raise
            except DataError:
                continue  # a sheet of notes or charts
        if not self.tables:
            raise DataError("No visible sheet of this workbook holds numbers. Check the file.")

    def plan(self, sheet: str) -> Plan:
        return _plan_sheet(self.tables[sheet].grid, self._options, self._many)

    def _readable(self) -> dict[str, Plan]:
        found = {}
        for sheet, table in self.tables.items():
            with suppress(DataError):
                found[sheet] = _plan_sheet(table.grid, self._options, many=True)
        return found

    def choose(self) -> list[str]:
        names = list(self.tables)
        if len(names) == 1:
            return names
        readable = self._readable()
        samples = {sheet: _samples(plan) for sheet, plan in readable.items()}
        shapes = Counter(tuple(table.headings) for table in self.tables.values())

        def is_summary(sheet: str) -> bool:
            table = self.tables[sheet]
            if shapes[tuple(table.headings)] > 1:
                return False
            return _summarises(table, [own for s in samples if s != sheet for own in samples[s]])

        names = [s for s in names if not _is_of_other_things(s) and not is_summary(s)] or names
        named = [s for s in names if vocabulary.is_length(s) and len(s) > 1]
        headed = [s for s in names if any(map(vocabulary.is_length, self.tables[s].names))]
        cells = {sheet: sum(map(len, samples.get(sheet, []))) for sheet in names}
        if self._options.sheet == ALL:
            return [sheet for sheet in names if sheet in readable or sheet in headed] or names
        if len(names) == 1 or len(named) == 1:
            return named or names
        if len(headed) == 1 and all(
            2 * cells[s] <= cells[headed[0]] for s in names if s != headed[0]
        ):
            return headed
        # Small sheets without lengths hold settings or the list of trees.
        cores = [
            s for s in names if s in headed or (not headed and s in readable) or cells[s] >= 20
        ]
        if self._many and len(cores) > 1:
            alike = shapes[tuple(self.tables[cores[0]].headings)] == len(cores)
            if alike and not set(cores) & set(readable):
                return cores  # each will ask the same question
            if set(cores) <= set(readable) and _are_separate_cores([readable[s] for s in cores]):
                return cores
        choices = [*self.tables, *([ALL] if self._many else [])]
        raise Question("Several sheets hold numbers. Choose one.", "sheet", choices)


def propose(source: Source, options: ReadOptions, many: bool) -> Plan:
    """With `many`, the file is expected to hold several cores."""
    wanted = options.sheet
    if not source.sheets:
        return _plan_sheet(source.grid(None, options.encoding), options, many)
    if wanted is not None and (wanted != ALL or ALL in source.sheets):
        return _plan_sheet(source.grid(source.sheet_called(wanted)), options, many)
    if len(source.visible) == 1:
        chosen, rest = source.visible, []
        plan = _plan_sheet(source.grid(chosen[0]), options, many)
    else:
        sheets = _Sheets(source, options, many)
        chosen = sheets.choose()
        rest = [sheet for sheet in sheets.tables if sheet not in chosen]
        plans = {sheet: sheets.plan(sheet) for sheet in chosen}
        plan = _together(plans) if len(chosen) > 1 else plans[chosen[0]]
    remarks = [f"Sheets that were not read: {quoted(rest)}."] if rest else []
    if hidden := [sheet for sheet in source.hidden if sheet not in chosen]:
        remarks.append(f"Hidden sheets, not read: {quoted(hidden)}.")
    return replace(plan, remarks=(*plan.remarks, *remarks))
