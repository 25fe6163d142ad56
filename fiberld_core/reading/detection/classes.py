"""The plan for a table of length classes."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from fiberld_core.arrays import Array, Indices
from fiberld_core.data.lengths import MOST_CLASSES, LengthClasses
from fiberld_core.errors import DataError, Question
from fiberld_core.notes import Note
from fiberld_core.reading import vocabulary
from fiberld_core.reading.account import Reason, line_ranges
from fiberld_core.reading.detection import naming, rows, units, wide
from fiberld_core.reading.detection.class_edges import edges_in, read_edges
from fiberld_core.reading.detection.class_layout import ClassLayout
from fiberld_core.reading.detection.traits import core_traits
from fiberld_core.reading.detection.weighted import cells_of
from fiberld_core.reading.grid import TEXT
from fiberld_core.reading.notes import note
from fiberld_core.reading.numbers import is_number, parse_numbers, rough_value
from fiberld_core.reading.options import CHOICES, ReadOptions
from fiberld_core.reading.plan import Part, Role, TablePlan, Unit
from fiberld_core.reading.table import Table

# Classes wider than this share of their lengths leave the cells within them too uncertain.
_COARSE = 0.3


def _is_weighted(table: Table, column: int, options: ReadOptions) -> bool:
    heading = table.headings[column]
    if vocabulary.is_cumulative(heading):
        raise DataError(
            f"The column “{heading}” is cumulative, but the method needs the number of cells in "
            "each class. Export the distribution itself."
        )
    if options.weighting:
        return options.weighting == "length"
    counted = table.glances[column].is_whole and not vocabulary.is_percent(heading)
    # A title with a value, such as the length-weighted mean, does not describe the table.
    titles = [own for own in units.surroundings(table) if not re.search(r"[:=]\s*[\d.,]+\D*$", own)]
    said = next(filter(vocabulary.is_weighted, [heading, *([] if counted else titles)]), None)
    if said and not vocabulary.is_length_weighted(said):
        raise Question(
            f"“{said}” does not say that the classes hold the number of cells, or their summed "
            "length. Choose the weighting; for any other, export the number distribution.",
            "weighting",
            CHOICES["weighting"],
        )
    return bool(said)


def _counts(
    table: Table, column: int, own: Indices, options: ReadOptions, weighted: bool
) -> tuple[Array, Indices]:
    heading, cells = table.headings[column], table.column(column).take(own).to_pylist()
    percent = vocabulary.is_percent(heading) or any(cell.endswith("%") for cell in cells)
    text = pa.array([cell.rstrip("% ") for cell in cells], TEXT)
    large = None if not (percent or vocabulary.is_count(heading)) else not percent
    counts = parse_numbers(text, options.decimal, large, table.grid.delimiter)
    wrong = ~counts.missing & ~(counts.values >= 0)
    if wrong.any():
        where = line_ranges(table.lines[own][wrong])
        raise DataError(f"The count on {where} is not a number of cells. Correct it.")
    values = np.nan_to_num(counts.values)
    if (percent or weighted or (values % 1).any()) and values.any():
        if options.total_count is None:
            raise Question(
                "The classes hold percentages or shares, not counts. Give the total number of "
                "cells that were measured.",
                "total_count",
            )
        values *= options.total_count / values.sum()
    return values, np.where(counts.missing, Reason.MISSING, Reason.USED).astype(np.uint8)


def _is_total(table: Table, layout: ClassLayout, own: Indices) -> bool:
    """Whether the last of these rows has no class, and holds the sum of the others."""
    label = table.column(layout.edges[0])[int(own[-1])].as_py() if len(own) > 2 else "0"
    if is_number(label) or edges_in(label):
        return False
    cells = table.column(layout.counts[0]).take(own).to_pylist()
    counts = np.array([rough_value(cell.rstrip("% ")) for cell in cells])
    return bool(np.isclose(np.nansum(counts[:-1]), counts[-1], rtol=0.005))


class _Draft:
    def __init__(self, table: Table, layout: ClassLayout, options: ReadOptions) -> None:
        self.table, self.layout, self.options = table, layout, options
        self.row_reasons = rows.row_reasons(table, layout.counts, options)
        if (irregular := self.row_reasons == Reason.IRREGULAR).any():
            where = line_ranges(table.lines[irregular])
            raise DataError(f"There are too many or too few values on {where}. Correct the table.")
        self.roles = dict.fromkeys(layout.edges, Role.CLASS) | dict.fromkeys(
            layout.counts, Role.COUNT
        )
        self.numbers = np.zeros((len(layout.counts), len(table.rows)))
        self.members = self._members()
        self.reasons = np.tile(self.row_reasons, (len(layout.counts), 1))
        self.unit = Unit("mm", 1.0, "judging by their size")
        self.doubts: dict[str, Note] = {}

    def _without_total(self, own: Indices) -> Indices:
        if _is_total(self.table, self.layout, own):
            self.row_reasons[own[-1]] = Reason.SUMMARY
            return own[:-1]
        return own

    def _members(self) -> dict[str, Indices]:
        table = self.table
        live = self._without_total(np.flatnonzero(self.row_reasons == Reason.USED))
        chosen = table.find_all(self.options.group, "group")
        names = [naming.Labels.of(table, index, live) for index in chosen if len(live)]
        marks = table.column(self.layout.edges[0]).take(live)
        if not names and len(marks.unique()) < len(marks):
            labels = naming.label_columns(table, list(self.roles), live)
            names = naming.name_columns(table, labels, many=True, may_ask=False)
        if not names:
            return {"": live}
        self.roles |= {own.column: Role.NAME for own in names}
        found = naming.members(names, live, np.ones(len(live), dtype=bool))
        return {name: self._without_total(own) for name, own in found.items()}

    def _part(self, name: str, at: int, own: Indices) -> Part:
        table, options, column = self.table, self.options, self.layout.counts[at]
        if not 0 < len(own) <= MOST_CLASSES:
            raise DataError(
                f"There must be from 1 to {MOST_CLASSES:,} length classes. Choose another layout."
            )
        weighted = _is_weighted(table, column, options)
        counts, reasons = _counts(table, column, own, options, weighted)
        lower, upper, how = read_edges(table, self.layout.edges, own, options)
        stated = units.in_headings(table, self.layout.edges, options)[0]
        self.unit = replace(units.settle(stated, lower, table, options), might_be="")
        total = len(LengthClasses(lower.round(10), upper.round(10), counts))
        if weighted and len(own) > 2 and counts[lower > 0].any():
            counts, width = cells_of(lower, upper, counts, total)
            reasons[lower == 0] = Reason.UNWEIGHABLE
            rough = ", which is rough with classes as wide as these" * (width > _COARSE)
            self.doubts["weighted"] = note(
                "weighted_classes", "caution" if rough else None, rough=rough
            )
        elif weighted:
            raise DataError("These weighted classes are too few to be fitted. Export finer ones.")
        self.numbers[at, own], self.reasons[at, own] = counts, reasons
        if len(self.members) == len(self.layout.counts) == 1:
            # Empty rows and totals belong in the account too.
            edges = np.zeros((2, len(table.rows)))
            edges[:, own] = lower, upper
            (lower, upper), own = edges, np.arange(len(table.rows))
        remark = f"{len(counts)} length classes, given by {how}, hold {total:,} cells."
        return Part(name, at * len(table.rows) + own, {}, (lower, upper), remarks=(remark,))

    def plan(self) -> TablePlan:
        table, counts = self.table, self.layout.counts
        names = [index for index, role in self.roles.items() if role is Role.NAME]
        taken = [index for index in self.roles if len(names) < 2 or index not in names]
        traits, _ = core_traits(table, taken, list(self.members.values()), max(names, default=0))
        columns = wide.named_columns(table, counts) if len(counts) > 1 else {"": {}}
        parts = []
        for (name, own), own_traits in zip(self.members.items(), traits, strict=True):
            for at, (heading, more) in enumerate(columns.items()):
                label = f"{name} {heading}".strip()
                try:
                    parts.append(replace(self._part(label, at, own), traits=own_traits | more))
                except DataError as error:
                    if not label or isinstance(error, Question):
                        raise
                    parts.append(Part(label, slice(0), own_traits | more, problem=str(error)))
        found = self.roles, self.numbers, self.reasons, parts, self.unit
        why, doubts = "they count cells in classes", tuple(self.doubts.values())
        return TablePlan(table, "classes", counts, *found, why, doubts=doubts)


def plan_classes(table: Table, layout: ClassLayout, options: ReadOptions) -> TablePlan:
    return _Draft(table, layout, options).plan()
