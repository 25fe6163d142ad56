"""The one reader, for the dashboard and the command line."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fiberld_core.arrays import Indices
from fiberld_core.errors import DataError, Question
from fiberld_core.reading import limits, rows
from fiberld_core.reading.account import Reason, line_ranges
from fiberld_core.reading.class_layout import ClassLayout, find_classes
from fiberld_core.reading.classes import read_classes
from fiberld_core.reading.cores import Core
from fiberld_core.reading.grid import as_mask
from fiberld_core.reading.layout import Layout, find_layout, group_column
from fiberld_core.reading.numbers import parse_numbers
from fiberld_core.reading.options import UNITS_PER_MM, ReadOptions
from fiberld_core.reading.source import Source
from fiberld_core.reading.table import Table
from fiberld_core.reading.units import settle_unit, stated_unit, unit_beside, unless_pixels


@dataclass(frozen=True)
class Reading:
    """`whole` is every length in the table as one core, where they can be pooled."""

    whole: Core | None
    cores: list[Core]
    layout: str
    unit: str

    def core(self, name: str | None) -> Core:
        if name is None and self.whole:
            return self.whole
        for core in self.cores:
            if core.name == name:
                return core
        doubt = "The table holds several cores" if name is None else f"There is no core “{name}”"
        raise Question(f"{doubt}. Choose one.", "core", [core.name for core in self.cores])


def read(source: Source, options: ReadOptions, many: bool = False) -> Reading:
    """With `many`, the table is expected to hold several cores."""
    table = source.table(options)
    reasons = rows.row_reasons(table)
    if classes := find_classes(table, options, many):
        return _read_classes(source, table, classes, reasons, options)
    layout = find_layout(table, options, many)
    whole, unit = _read_values(source, table, layout, reasons, options)
    if layout.kind in ("rows", "columns"):
        whole, cores = _split_wide(whole, table, layout, reasons)
    else:
        rows.mark_unlabelled_summary(whole.values, whole.reasons)
        whole, cores = _split_long(whole, table, layout)
    if len(cores) > 1:
        empty = sum(not (core.reasons == Reason.USED).any() for core in cores)
        remark = f"The table holds {len(cores):,} cores"
        remark += f", of which {empty:,} are empty" if empty else ""
        remark += "" if layout.group is None else f"; “{table.names[layout.group]}” names them"
        pooled = len(cores) - empty if any(table.headings) or layout.group is not None else 1
        whole = replace(whole, remarks=(*whole.remarks, f"{remark}."), pooled=pooled)
    return Reading(whole, cores, layout.kind, unit)


def _origin(source: Source, table: Table, columns: list[int]) -> tuple[str, ...]:
    names = [f"“{table.names[index]}”" for index in columns]
    where = f"column {names[0]}" if len(names) == 1 else f"columns {names[0]} to {names[-1]}"
    remarks = [f"From {source.name}, {table.grid.description}, {where}."]
    if len(table.lines_above):
        remarks.append(f"Taken for titles above the data: {line_ranges(table.lines_above)}.")
    return tuple(remarks)


def _read_values(
    source: Source, table: Table, layout: Layout, row_reasons: Indices, options: ReadOptions
) -> tuple[Core, str]:
    """Column after column. In the wide layouts a blank cell is padding, and is marked empty."""
    limits.refuse_over(len(table.rows) * len(layout.columns), limits.TABLE_CELLS, "cells")
    cells = pa.concat_arrays([table.column(index) for index in layout.columns])
    blank = as_mask(pc.equal(cells, ""))
    limits.refuse_over((~blank).sum(), limits.LENGTHS, "lengths")
    reasons = np.tile(row_reasons, len(layout.columns))
    stated = stated_unit((table.headings[index] for index in layout.columns), options)
    if len(layout.columns) == 1:
        beside = unit_beside(table, layout.columns[0], (reasons == Reason.USED) & ~blank)
        stated = stated or unless_pixels(beside)
    large = None if stated is None else stated == "µm"
    # A summary row may be written in another way than the cells, and must not decide anything.
    cells = pc.if_else(reasons == Reason.USED, cells, "")
    numbers = parse_numbers(cells, options.decimal, large, table.grid.delimiter)
    unread = (reasons == Reason.USED) & np.isnan(numbers.values)
    reasons[unread] = np.where(numbers.missing[unread], Reason.MISSING, Reason.NOT_A_NUMBER)
    wide = layout.kind in ("rows", "columns")
    if wide:
        reasons[blank] = Reason.EMPTY
    unit, unit_remark = settle_unit(stated or unless_pixels(numbers.unit), numbers.values, options)
    values = numbers.values / UNITS_PER_MM[unit]
    lines = np.tile(table.lines.astype(np.int32), len(layout.columns))
    remarks = (*_origin(source, table, layout.columns), unit_remark)
    return Core(source.stem, values, lines, reasons, "values" if wide else "rows", remarks), unit


def _split_long(whole: Core, table: Table, layout: Layout) -> tuple[Core, list[Core]]:
    if layout.group is None:
        traits, _ = rows.traits(
            table, layout.columns, [np.flatnonzero(whole.reasons == Reason.USED)]
        )
        whole = replace(whole, traits=traits[0])
        return whole, [whole]
    members = rows.groups(table, layout.group, whole.reasons)
    traits, remarks = rows.traits(table, [*layout.columns, layout.group], list(members.values()))
    whole = replace(whole, remarks=(*whole.remarks, *remarks))
    return whole, [
        whole.part(*item, own) for item, own in zip(members.items(), traits, strict=True)
    ]


def _split_wide(
    whole: Core, table: Table, layout: Layout, row_reasons: Indices
) -> tuple[Core, list[Core]]:
    places = np.arange(len(whole.values)).reshape(len(layout.columns), -1)
    if layout.kind == "columns":
        members = {
            table.names[index]: own for index, own in zip(layout.columns, places, strict=True)
        }
        traits: list[dict[str, str]] = [{} for _ in members]
    else:
        if layout.group is None:
            filled = np.flatnonzero(~np.isin(row_reasons, [Reason.EMPTY, Reason.SUMMARY]))
            own_rows = {f"Line {table.lines[row]}": np.array([row]) for row in filled}
        else:
            own_rows = rows.groups(table, layout.group, row_reasons)
        taken = [*layout.columns, *([] if layout.group is None else [layout.group])]
        traits, _ = rows.traits(table, taken, list(own_rows.values()))
        members = {name: places[:, own].T.ravel() for name, own in own_rows.items()}
        places = places.T
    filled_in = whole.reasons != Reason.EMPTY
    cores = [
        whole.part(name, own[filled_in[own]], own_traits)
        for (name, own), own_traits in zip(members.items(), traits, strict=True)
    ]
    return whole.part(whole.name, places.ravel()[filled_in[places.ravel()]], {}), cores


def _read_classes(
    source: Source, table: Table, layout: ClassLayout, reasons: Indices, options: ReadOptions
) -> Reading:
    if (reasons == Reason.IRREGULAR).any():
        where = line_ranges(table.lines[reasons == Reason.IRREGULAR])
        raise DataError(f"There are too many or too few values on {where}. Correct the table.")
    taken = [*layout.edges, *layout.counts]
    group = group_column(table, taken, options, eager=False)
    members: dict[str, Indices] = {source.stem: np.flatnonzero(reasons == Reason.USED)}
    if group is not None:
        members, taken = rows.groups(table, group, reasons), [*taken, group]
    traits, _ = rows.traits(table, taken, list(members.values()))
    cores, unit, alone = [], options.unit or "mm", len(members) == len(layout.counts) == 1
    for (name, own_rows), own_traits in zip(members.items(), traits, strict=True):
        for column in layout.counts:
            label = name
            if len(layout.counts) > 1:
                label = table.names[column] if group is None else f"{name} {table.names[column]}"
            try:
                core, unit = read_classes(table, layout.edges, column, own_rows, label, options)
            except DataError as error:
                if alone or isinstance(error, Question):
                    raise
                core = Core.unreadable(label, str(error))
            remarks = (*_origin(source, table, [column]), *core.remarks)
            cores.append(replace(core, remarks=remarks, traits=own_traits))
    if alone:
        cores = [_with_other_rows(cores[0], table, reasons)]
    return Reading(cores[0] if alone else None, cores, "classes", unit)


def _with_other_rows(core: Core, table: Table, reasons: Indices) -> Core:
    """Empty rows and totals belong in the account too."""
    other = reasons != Reason.USED
    zeros = np.zeros(np.count_nonzero(other))
    lower, upper = core.edges or (zeros, zeros)
    return replace(
        core,
        values=np.append(core.values, zeros),
        lines=np.append(core.lines, table.lines[other]),
        reasons=np.append(core.reasons, reasons[other]),
        edges=(np.append(lower, zeros), np.append(upper, zeros)),
    )
