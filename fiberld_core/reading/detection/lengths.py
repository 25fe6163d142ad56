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
from fiberld_core.reading.grid import as_mask
from fiberld_core.reading.names import quoted
from fiberld_core.reading.notes import note
from fiberld_core.reading.numbers import parse_numbers
from fiberld_core.reading.options import UNITS_PER_MM, ReadOptions
from fiberld_core.reading.plan import Part, Role, TablePlan, Unit
from fiberld_core.reading.table import Table

_NO_DATA = (Reason.EMPTY, Reason.SUMMARY, Reason.SKIPPED)


class _Draft:
    """A plan while its rows and columns are being given their roles."""

    def __init__(self, table: Table, options: ReadOptions, many: bool) -> None:
        self.options, self.many = options, many
        self.layout = layout = find_layout(table, options, many)
        self.kind, self.columns = layout.kind, layout.columns
        if self.kind != "rows":
            alike = [
                i for i, own in enumerate(table.glances) if own.is_numeric and not own.counts_rows
            ]
            siblings = self.kind == "single" and self.columns[0] in alike and len(alike) > 2
            table = wide.with_lower_header(table, alike if siblings else self.columns)
        self.table, self.remarks = table, list[str]()
        self.roles = dict.fromkeys(self.columns, Role.LENGTH)
        self.row_reasons = rows.row_reasons(table, self.columns, options)
        self.stated = units.in_headings(table, self.columns, options)
        self.numbers, self.reasons = self._parsed()
        self._apart = rows.set_apart(table, self.columns, self.row_reasons)
        labelled = self.row_reasons == Reason.SUMMARY
        self._beside = np.append(labelled[1:], False) | np.append(False, labelled[:-1])
        self._mark_summaries([(at, np.arange(len(table.rows))) for at in range(len(self.columns))])

    def _parsed(self) -> tuple[Array, Indices]:
        table, count = self.table, len(self.columns)
        limits.refuse_over(len(table.rows) * count, limits.TABLE_CELLS, "cells")
        cells = pa.concat_arrays([table.column(index) for index in self.columns])
        blank = as_mask(pc.equal(cells, ""))
        limits.refuse_over((~blank).sum(), limits.LENGTHS, "lengths")
        reasons = np.tile(self.row_reasons, count)
        used = reasons == Reason.USED
        large = self.stated[0] == "µm" if len(set(self.stated) - {None}) == 1 else None
        # A summary row may be written in another way than the cells, and must not decide anything.
        cells = cells if used.all() else pc.if_else(used, cells, "")
        numbers = parse_numbers(cells, self.options.decimal, large, table.grid.delimiter)
        unread = used & np.isnan(numbers.values)
        reasons[unread] = np.where(numbers.missing[unread], Reason.MISSING, Reason.NOT_A_NUMBER)
        if self.kind != "single":
            reasons[blank] = Reason.EMPTY
        values = numbers.values.reshape(count, -1)
        if numbers.unit and not self.options.unit:
            self.stated = [numbers.unit] * count
        elif len(set(self.stated)) > 1:
            values /= np.array([[UNITS_PER_MM[unit or "mm"]] for unit in self.stated])
            self.stated = ["mm"] * count
        return values, reasons.reshape(count, -1)

    def _mark_summaries(self, stretches: list[tuple[int, Indices]]) -> None:
        """Each stretch is the place of a column, and some of its rows."""
        used = [(at, own[self.reasons[at, own] == Reason.USED]) for at, own in stretches]
        values = [(self.numbers[at, own], own) for at, own in used]
        found = closing_summaries(values, self._apart, self._beside)
        kept = self.options.data_lines or ()
        for (at, _), own in zip(used, found, strict=True):
            own = own[~np.isin(self.table.lines[own], kept)] if len(own) else own
            self.reasons[at, own] = Reason.SUMMARY
            if self.kind != "columns":
                self.row_reasons[own] = Reason.SUMMARY
                self.reasons[:, own] = Reason.SUMMARY

    def _live(self) -> Indices:
        return np.flatnonzero(~np.isin(self.row_reasons, _NO_DATA))

    def _leave_out_other_kinds(self, labels: list[Labels], live: Indices) -> None:
        found = naming.kind_column(self.table, labels, self.numbers[0], live, self.options)
        if found:
            kinds, wanted = found
            other = live[
                ~np.isin(kinds.codes, [c for c, n in enumerate(kinds.names) if n in wanted])
            ]
            self.row_reasons[other] = self.reasons[:, other] = Reason.OTHER_KIND
            self.roles[kinds.column] = Role.KIND
            self.remarks.append(
                f"Only the rows with {quoted([name for name in wanted if name])} in "
                f"“{self.table.names[kinds.column]}” were taken."
            )
            self.stated[0] = self.stated[0] or vocabulary.unit_in(wanted[0])

    def _mark_summaries_of_cores(self, names: list[Labels], live: Indices) -> None:
        """A summary may stand under each core, with its name or under a word of its own."""
        starts = np.flatnonzero(np.diff(naming.combined(names), prepend=-1))
        self._apart[live[starts]] = True
        named = np.any(
            [np.array(own.names, dtype=object)[own.codes[starts]] != "" for own in names], axis=0
        )
        long = starts[named & (np.diff(starts, append=len(live)) >= 5)]
        for stretch in np.split(live, long[1:]) if len(long) else []:
            self._mark_summaries([(0, stretch)])

    def _with_traits(self, members: dict[str, Indices], names: list[int]) -> list[dict[str, str]]:
        # The parts of a combined name, such as the family, are traits too.
        taken = [i for i in self.roles if len(names) < 2 or i not in names]
        taken += self.table.find_all(self.options.ignore, "ignore")
        found, remarks = core_traits(
            self.table, taken, list(members.values()), max(names, default=0)
        )
        self.remarks += remarks if names else []
        for index, name in enumerate(self.table.names):
            if found and name in found[0]:
                self.roles.setdefault(index, Role.TRAIT)
        return found

    def _long_parts(self) -> list[Part]:
        table, options = self.table, self.options
        chosen = table.find_all(options.group, "group")
        taken = self.columns + chosen + table.find_all(options.ignore, "ignore")
        live = self._live() if len(table.names) > 1 else np.zeros(0, dtype=int)
        labels = naming.label_columns(table, taken, live)
        self._leave_out_other_kinds(labels, live)
        names = [Labels.of(table, index, live) for index in chosen if len(live)]
        if not chosen:
            labels = [own for own in labels if own.column not in self.roles]
            eager = self.many or options.layout == "long"
            names = naming.name_columns(table, labels, eager) if options.layout != "single" else []
        if options.layout == "long" and not names:
            raise Question("Choose the column that names the cores.", "group", table.names)
        if not names or options.layout == "single":
            used = np.flatnonzero(self.reasons[0] == Reason.USED)
            return [Part("", slice(None), self._with_traits({"": used}, [])[0])]
        self.kind = "long"
        self.roles |= {own.column: Role.NAME for own in names}
        self._mark_summaries_of_cores(names, live)
        members = naming.members(names, live, ~np.isin(self.row_reasons[live], _NO_DATA))
        traits = self._with_traits(members, [own.column for own in names])
        return [Part(*item, own) for item, own in zip(members.items(), traits, strict=True)]

    def _row_names(self, live: Indices) -> list[Labels]:
        table = self.table
        if chosen := table.find_all(self.options.group, "group"):
            return [Labels.of(table, index, live) for index in chosen]
        first = row_name_column(table, self.columns)
        if first is None:
            return []
        names = [Labels.of(table, first, live)]
        # Trees that are numbered within a family repeat their names.
        for index in range(self.columns[0]):
            heading, count = table.headings[index], len(np.unique(naming.combined(names)))
            is_counter = table.glances[index].counts_rows and not vocabulary.is_trait(heading)
            is_counter &= vocabulary.core_rank(heading) is None
            if index != first and not is_counter and not vocabulary.is_part_of_core(heading):
                more = [*names, Labels.of(table, index, live, merged_below=1.0)]
                names = more if len(np.unique(naming.combined(more))) > count else names
        return sorted(names, key=lambda own: own.column)

    def _row_parts(self) -> list[Part]:
        live = self._live()
        names = self._row_names(live) if len(live) else []
        members = {f"Line {self.table.lines[row]}": np.array([row]) for row in live}
        if names:
            members = naming.members(names, live, np.ones(len(live), dtype=bool))
        self.roles |= {own.column: Role.NAME for own in names}
        traits = self._with_traits(members, [own.column for own in names])
        places = np.arange(self.numbers.size).reshape(self.numbers.shape)
        return [
            Part(name, places[:, own].T.ravel(), own_traits)
            for (name, own), own_traits in zip(members.items(), traits, strict=True)
        ]

    def _column_parts(self) -> list[Part]:
        places = np.arange(self.numbers.size).reshape(self.numbers.shape)
        named = wide.named_columns(self.table, self.columns).items()
        return [Part(name, own, traits) for (name, traits), own in zip(named, places, strict=True)]

    def _doubts(self, unit: Unit) -> Iterator[Note]:
        table, first = self.table, self.columns[0]
        if unit.might_be:
            yield note("unit_guessed", unit=unit.name, other=unit.might_be)
        if vocabulary.is_projected(table.headings[first]):
            yield note("projected_length", column=table.names[first])
        names = (
            one_name_a_row(table, first)
            if self.kind == "single" and len(table.rows) < 9999
            else None
        )
        if names is not None and re.search(
            "core|tree|baum|trad", vocabulary.words(table.names[names])
        ):
            yield note("row_per_tree", column=table.names[names])

    def plan(self) -> TablePlan:
        find = {"single": self._long_parts, "rows": self._row_parts, "columns": self._column_parts}
        parts, table, used = find[self.kind](), self.table, self.reasons == Reason.USED
        stated = self.stated[0]
        if len(self.columns) == 1 and not self.options.scale:
            stated = stated or units.beside(table, self.columns[0], used[0], self.numbers[0])
        unit = units.settle(stated, self.numbers[used], table, self.options)
        return TablePlan(
            table,
            self.kind,
            self.columns,
            self.roles,
            self.numbers,
            self.reasons,
            parts,
            unit,
            self.layout.why,
            tuple(self.remarks),
            tuple(self._doubts(unit)),
            named=any(table.headings) or Role.NAME in self.roles.values(),
        )


def plan_lengths(table: Table, options: ReadOptions, many: bool) -> TablePlan:
    return _Draft(table, options, many).plan()
