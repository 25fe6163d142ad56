"""The plan for a table of single lengths."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fiberld_core.arrays import Array, Indices
from fiberld_core.errors import Question
from fiberld_core.notes import Note
from fiberld_core.reading import limits, vocabulary
from fiberld_core.reading.account import Reason
from fiberld_core.reading.detection import naming, rows, units, wide
from fiberld_core.reading.detection.columns import find_layout, one_name_a_row, row_name_column
from fiberld_core.reading.detection.naming import Labels
from fiberld_core.reading.detection.summaries import closing_summaries
from fiberld_core.reading.detection.traits import core_traits
from fiberld_core.reading.evidence import FEW
from fiberld_core.reading.grid import as_mask, matches
from fiberld_core.reading.names import quoted
from fiberld_core.reading.notes import note
from fiberld_core.reading.numbers import parse_numbers, rough_value
from fiberld_core.reading.options import UNITS_PER_MM, ReadOptions
from fiberld_core.reading.plan import Part, Role, TablePlan, Unit
from fiberld_core.reading.table import Table

_NO_DATA = (Reason.EMPTY, Reason.SUMMARY, Reason.SKIPPED)
_BELOW_LIMIT = r"^(<=?|≤) ?([\d.,]+|L?[OD][DLQ])"
_MOST_TREES = 10_000  # a longer table holds cells, whatever its rows are called


class LengthsDraft:
    """A plan while its rows and columns are being given their roles."""

    def __init__(self, table: Table, options: ReadOptions, many: bool) -> None:
        self.options, self.many = options, many
        self.layout = layout = find_layout(table, options, many)
        self.kind, self.columns = layout.kind, layout.columns
        if self.kind != "rows":
            measures = [index for index, glance in enumerate(table.glances) if glance.is_measure]
            # One core that is chosen from a wide table shares its header with the others.
            alike = [s for s in wide.alike_sets(table, measures) if set(self.columns) < set(s)]
            table = wide.with_lower_header(table, alike[0] if alike else self.columns, options)
        self.table, self.remarks = table, list[str]()
        self.ignored = table.find_all(options.ignore, "ignore")
        self.roles = dict.fromkeys(self.columns, Role.LENGTH)
        self.row_reasons = rows.row_reasons(table, self.columns, options, self.kind == "rows")
        self.stated = units.in_headings(table, self.columns, options)
        self.numbers, self.reasons = self._parsed()
        self._apart = rows.set_apart(table, self.columns, self.row_reasons)
        labelled = np.pad(self.row_reasons == Reason.SUMMARY, 1)
        self._beside = labelled[2:] | labelled[:-2]
        self._mark_summaries([(at, np.arange(len(table.rows))) for at in range(len(self.columns))])

    def _parsed(self) -> tuple[Array, Indices]:
        """The numbers, and why each is left out, with a row for each column of lengths."""
        table, options, count = self.table, self.options, len(self.columns)
        limits.refuse_over(len(table.rows) * count, limits.TABLE_CELLS, "cells")
        cells = pa.concat_arrays([table.column(index) for index in self.columns])
        blank = as_mask(pc.equal(cells, ""))
        limits.refuse_over((~blank).sum(), limits.LENGTHS, "lengths")
        reasons = np.tile(self.row_reasons, count)
        used = reasons == Reason.USED
        large = self.stated[0] == "µm" if len(set(self.stated) - {None}) == 1 else None
        # A summary row may be written in another way than the cells, and must not decide anything.
        cells = cells if used.all() else pc.if_else(used, cells, "")
        numbers = parse_numbers(cells, options.decimal, large, table.grid.delimiter)
        values, unread = numbers.values, np.flatnonzero(used & np.isnan(numbers.values))
        reasons[unread] = np.where(numbers.missing[unread], Reason.MISSING, Reason.NOT_A_NUMBER)
        reasons[unread[matches(cells.take(unread), _BELOW_LIMIT)]] = Reason.BELOW_LIMIT
        reasons[values == rough_value(options.missing or "")] = Reason.MISSING
        if bound := re.fullmatch(r"[^=]*>([\d.]+)", options.keep or ""):
            reasons[(values <= float(bound[1])) & (reasons == Reason.USED)] = Reason.OTHER_KIND
        if options.unit == "mixed":
            values[values > units.LONGEST] /= UNITS_PER_MM["µm"]
        if self.kind != "single":
            reasons[blank] = Reason.EMPTY
        values = values.reshape(count, -1)
        if numbers.unit and not options.unit:
            self.stated = [numbers.unit] * count
        elif len(set(self.stated)) > 1:
            values /= np.array([[UNITS_PER_MM[unit or "mm"]] for unit in self.stated])
            self.stated = ["mm"] * count
        return values, reasons.reshape(count, -1)

    def _mark_summaries(self, stretches: list[tuple[int, Indices]]) -> None:
        """Finds summaries at the end of each stretch, which is a column's place and some rows."""
        used = [(at, some[self.reasons[at, some] == Reason.USED]) for at, some in stretches]
        values = [(self.numbers[at, some], some) for at, some in used]
        found = closing_summaries(values, self._apart, self._beside)
        for (at, _), summary in zip(used, found, strict=True):
            lines = self.table.grid.lines[self.table.rows[summary]]
            summary = summary[~np.isin(lines, self.options.data_lines or ())]
            self.reasons[at, summary] = Reason.SUMMARY
            if self.kind != "columns":
                self.row_reasons[summary] = self.reasons[:, summary] = Reason.SUMMARY

    def _leave_out_other_kinds(self, labels: list[Labels], data: Indices) -> None:
        if found := naming.kind_column(self.table, labels, self.numbers[0], data, self.options):
            kinds, wanted = found
            other = data[~np.isin(kinds.names, wanted)[kinds.codes]]
            self.row_reasons[other] = self.reasons[:, other] = Reason.OTHER_KIND
            self.roles[kinds.column] = Role.KIND
            column, kept = self.table.names[kinds.column], quoted([*filter(None, wanted)])
            self.remarks.append(f"Only the rows with {kept} in “{column}” were taken.")
            self.stated[0] = self.stated[0] or vocabulary.unit_in(wanted[0])

    def _mark_summaries_of_cores(self, names: list[Labels], data: Indices) -> None:
        """A summary may stand under each core, with its name or under a word of its own."""
        starts = np.flatnonzero(np.diff(naming.combined(names), prepend=-1))
        self._apart[data[starts]] = True
        is_named = np.any([np.not_equal(c.names, "")[c.codes[starts]] for c in names], axis=0)
        long = starts[is_named & (np.diff(starts, append=len(data)) >= FEW)]
        stretches = np.split(data, long[1:]) if len(long) else []
        # A last row with a name of its own may be the mean of all, under the last core's mean.
        stretches += [stretches[-1][:-1], data] if stretches and len(data) - 1 in starts else []
        for stretch in stretches:
            self._mark_summaries([(at, stretch) for at in range(len(self.columns))])

    def _row_names(self, data: Indices) -> list[Labels]:
        """Where each row is a core, the columns that name it."""
        table, first = self.table, row_name_column(self.table, [*self.roles, *self.ignored])
        names = [] if first is None else [Labels.of(table, first, data, merged_below=2 / 3)]
        # Trees that are numbered within a family repeat their names.
        for index in range(self.columns[0] if names else 0):
            heading, count = table.headings[index], len(np.unique(naming.combined(names)))
            is_counter = table.glances[index].counts_rows and vocabulary.is_serial(heading)
            is_taken = index in (first, *self.ignored)
            if not (is_counter or vocabulary.is_part_of_core(heading) or is_taken):
                more = [*names, Labels.of(table, index, data, merged_below=1.0)]
                names = more if len(np.unique(naming.combined(more))) > count else names
        return sorted(names, key=lambda labels: labels.column)

    def _names(self, chosen: list[int], labels: list[Labels], data: Indices) -> list[Labels]:
        """The columns that name the cores: those `chosen` by the user, or some of the `labels`."""
        table, options = self.table, self.options
        if options.layout == "single" or self.layout.is_one_list or not len(data):
            return []
        if chosen:
            return [Labels.of(table, index, data) for index in chosen]
        if self.kind == "rows":
            return self._row_names(data)
        # Labels between the columns of a wide table belong to one of them alone.
        last = len(table.names) if self.kind == "single" else self.columns[0]
        labels = [c for c in labels if c.column not in self.roles and c.column < last]
        is_long = options.layout == "long"
        expects_names = is_long or (self.many and self.kind == "single")
        names = naming.name_columns(table, labels, expects_names, not (is_long or options.keep))
        if is_long and not names:
            raise Question("Choose the column that names the cores.", "group", table.names)
        return names

    def _members(self) -> dict[str, Indices]:
        """The rows of each name."""
        data = np.flatnonzero(~np.isin(self.row_reasons, _NO_DATA))
        chosen = self.table.find_all(self.options.group, "group")
        labels = naming.label_columns(self.table, self.columns + chosen + self.ignored, data)
        self._leave_out_other_kinds(labels, data)
        data = data[self.row_reasons[data] != Reason.OTHER_KIND] if self.kind == "rows" else data
        names, lines = self._names(chosen, labels, data), self.table.lines[data]
        if not names and self.kind == "rows":
            return {f"Line {line}": data[[at]] for at, line in enumerate(lines)}
        if not names:
            return {"": np.flatnonzero(self.reasons[0] == Reason.USED)}
        if self.options.similar_names == "same":
            names = [labels.without_slips() for labels in names]
        self.roles |= {labels.column: Role.NAME for labels in names}
        if self.kind != "rows" and all(labels.comes_in_runs for labels in names):
            self._mark_summaries_of_cores(names, data)
        kept = ~np.isin(self.row_reasons[data], _NO_DATA)
        return naming.members(names, data, kept)

    def _parts(self) -> Iterator[Part]:
        table, members = self.table, self._members()
        is_named = Role.NAME in self.roles.values()
        traits, remarks = core_traits(table, self.roles, self.ignored, members)
        self.remarks += remarks if is_named else []
        for name in traits[0] if traits else ():
            self.roles.setdefault(table.names.index(name), Role.TRAIT)
        starts = np.arange(len(self.columns)) * len(table.rows)
        is_wide = self.kind == "columns" and not self.layout.is_one_list
        columns = wide.named_columns(table, self.columns) if is_wide else {}
        for (name, some), known in zip(members.items(), traits, strict=True):
            if not is_named and self.kind == "single":
                yield Part("", slice(None), known)
                continue
            some = some if is_named or self.kind == "rows" else np.arange(len(table.rows))
            places = starts[:, None] + some
            for (heading, more), column in zip(columns.items(), places, strict=False):
                yield Part(f"{name} {heading}".strip(), column, known | more)
            if not columns:
                yield Part(name, (places.T if self.kind == "rows" else places).ravel(), known)
        self.kind = "long" if is_named and self.kind == "single" else self.kind

    def _notes(self, unit: Unit) -> Iterator[Note]:
        table, first = self.table, self.columns[0]
        if unit.might_be:
            yield note("unit_guessed", unit=unit.name, other=unit.might_be)
        if vocabulary.is_projected(table.headings[first]):
            yield note("projected_length", column=table.names[first])
        if self.kind == "single" and len(table.rows) < _MOST_TREES:
            name = "" if (index := one_name_a_row(table, first)) is None else table.names[index]
            if re.search("core|tree|baum|trad", vocabulary.words(name)):
                yield note("row_per_tree", column=name)

    def plan(self) -> TablePlan:
        parts, table, used = list(self._parts()), self.table, self.reasons == Reason.USED
        stated = self.stated[0]
        if len(self.columns) == 1 and not self.options.scale:
            stated = stated or units.beside(table, self.columns[0], used[0], self.numbers[0])
        unit = units.settle(stated, self.numbers[used], table, self.options)
        found = self.columns, self.roles, self.numbers, self.reasons, parts, unit, self.layout.why
        return TablePlan(table, self.kind, *found, (*self.remarks,), (*self._notes(unit),))
