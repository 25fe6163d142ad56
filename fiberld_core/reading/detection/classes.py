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
from fiberld_core.reading.detection import naming, units, wide
from fiberld_core.reading.detection.class_edges import edges_in, read_edges
from fiberld_core.reading.detection.class_layout import ClassLayout
from fiberld_core.reading.detection.rows import row_reasons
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
    """Whether a column sums the cells' lengths, and does not count the cells."""
    heading = table.headings[column]
    if vocabulary.is_cumulative(heading):
        remedy = "The method needs the number of cells in each class: export those."
        raise DataError(f"The column “{heading}” is cumulative. {remedy}")
    if options.weighting:
        return options.weighting == "length"
    counted = table.glances[column].is_whole and not vocabulary.is_percent(heading)
    # A title with a value, such as the length-weighted mean, does not describe the table.
    titles = [t for t in units.surroundings(table) if not re.search(r"[:=]\s*[\d.,]+\D*$", t)]
    said = next(filter(vocabulary.is_weighted, [heading, *([] if counted else titles)]), None)
    if said and not vocabulary.is_length_weighted(said):
        doubt = f"“{said}” does not say whether the classes hold the number of cells, or their "
        doubt += "summed length. Choose one; for any other weighting, export the numbers."
        raise Question(doubt, "weighting", CHOICES["weighting"])
    return bool(said)


def _counts(
    table: Table, column: int, rows: Indices, options: ReadOptions, weighted: bool
) -> tuple[Array, Indices]:
    """The cells in each class, scaled to the total where the table holds shares."""
    heading, cells = table.headings[column], table.column(column).take(rows).to_pylist()
    percent = vocabulary.is_percent(heading) or any(cell.endswith("%") for cell in cells)
    text = pa.array([cell.rstrip("% ") for cell in cells], TEXT)
    large = None if not (percent or vocabulary.is_count(heading)) else not percent
    counts = parse_numbers(text, options.decimal, large, table.grid.delimiter)
    wrong = ~counts.missing & ~(counts.values >= 0)
    if wrong.any():
        where = line_ranges(table.lines[rows][wrong])
        raise DataError(f"The count on {where} is not a number of cells. Correct it.")
    values = np.nan_to_num(counts.values)
    if (percent or weighted or (values % 1).any()) and values.any():
        if options.total_count is None:
            doubt = "The classes hold percentages or shares, not counts."
            raise Question(f"{doubt} Give the total number of cells measured.", "total_count")
        values *= options.total_count / values.sum()
    return values, np.where(counts.missing, Reason.MISSING, Reason.USED).astype(np.uint8)


class ClassesDraft:
    """The plan for a table of classes, while its rows are being read."""

    def __init__(self, table: Table, layout: ClassLayout, options: ReadOptions) -> None:
        self.table, self.layout, self.options = table, layout, options
        self.row_reasons = row_reasons(table, layout.counts, options, are_cores=False)
        if (irregular := self.row_reasons == Reason.IRREGULAR).any():
            where = line_ranges(table.lines[irregular])
            raise DataError(f"There are too many or too few values on {where}. Correct the table.")
        self.roles = dict.fromkeys(layout.edges, Role.CLASS)
        self.roles |= dict.fromkeys(layout.counts, Role.COUNT)
        self.numbers = np.zeros((len(layout.counts), len(table.rows)))
        self.members = self._members()
        self.reasons = np.tile(self.row_reasons, (len(layout.counts), 1))
        self.unit = Unit("mm", 1.0, units.BY_SIZE)
        self.doubts: tuple[Note, ...] = ()

    def _without_total(self, rows: Indices) -> Indices:
        """The rows without the last, if that has no class and holds the sum of the others."""
        table, layout = self.table, self.layout
        label = table.column(layout.edges[0])[int(rows[-1])].as_py() if len(rows) > 2 else "0"
        if not (is_number(label) or edges_in(label)):
            cells = table.column(layout.counts[0]).take(rows).to_pylist()
            counts = np.array([rough_value(cell.rstrip("% ")) for cell in cells])
            if np.isclose(np.nansum(counts[:-1]), counts[-1], rtol=0.005):
                self.row_reasons[rows[-1]] = Reason.SUMMARY
        return rows[self.row_reasons[rows] == Reason.USED]

    def _members(self) -> dict[str, Indices]:
        table = self.table
        data = self._without_total(np.flatnonzero(self.row_reasons == Reason.USED))
        chosen = table.find_all(self.options.group, "group")
        names = [naming.Labels.of(table, index, data) for index in chosen if len(data)]
        marks = table.column(self.layout.edges[0]).take(data)
        if not names and len(marks.unique()) < len(marks):
            labels = naming.label_columns(table, list(self.roles), data)
            names = naming.name_columns(table, labels, many=True, may_ask=False)
        if not names:
            return {"": data}
        self.roles |= {rows.column: Role.NAME for rows in names}
        found = naming.members(names, data, np.ones(len(data), dtype=bool))
        return {name: self._without_total(rows) for name, rows in found.items()}

    def _part(self, name: str, at: int, rows: Indices) -> Part:
        table, options, column = self.table, self.options, self.layout.counts[at]
        if not 0 < len(rows) <= MOST_CLASSES:
            raise DataError(f"There must be 1 to {MOST_CLASSES:,} classes. Choose another layout.")
        weighted = _is_weighted(table, column, options)
        counts, reasons = _counts(table, column, rows, options, weighted)
        lower, upper, how = read_edges(table, self.layout.edges, rows, options)
        stated = units.in_headings(table, self.layout.edges, options)[0]
        self.unit = replace(units.settle(stated, lower, table, options), might_be="")
        total = len(LengthClasses(lower.round(10), upper.round(10), counts))
        if weighted and len(rows) > 2 and counts[lower > 0].any():
            counts, width = cells_of(lower, upper, counts, total)
            reasons[lower == 0] = Reason.UNWEIGHABLE
            rough = ", which is rough with classes as wide as these" if width > _COARSE else ""
            self.doubts = (note("weighted_classes", "caution" if rough else None, rough=rough),)
        elif weighted:
            raise DataError("These weighted classes are too few to be fitted. Export finer ones.")
        self.numbers[at, rows], self.reasons[at, rows] = counts, reasons
        if len(self.members) == len(self.layout.counts) == 1:
            # Empty rows and totals belong in the account too.
            edges = np.zeros((2, len(table.rows)))
            edges[:, rows] = lower, upper
            (lower, upper), rows = edges, np.arange(len(table.rows))
        remark = f"{len(counts)} length classes, given by {how}, hold {total:,} cells."
        return Part(name, at * len(table.rows) + rows, {}, (lower, upper), remarks=(remark,))

    def plan(self) -> TablePlan:
        table, counts = self.table, self.layout.counts
        traits, _ = core_traits(table, self.roles, [], self.members)
        columns = wide.named_columns(table, counts) if len(counts) > 1 else {"": {}}
        parts = []
        for (name, rows), known in zip(self.members.items(), traits, strict=True):
            for at, (heading, more) in enumerate(columns.items()):
                label = f"{name} {heading}".strip()
                try:
                    parts.append(replace(self._part(label, at, rows), traits=known | more))
                except DataError as error:
                    if not label or isinstance(error, Question):
                        raise
                    parts.append(Part(label, slice(0), known | more, problem=str(error)))
        found = self.roles, self.numbers, self.reasons, parts, self.unit
        why = "they count cells in classes"
        return TablePlan(table, "classes", counts, *found, why, doubts=self.doubts)
