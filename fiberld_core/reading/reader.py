"""The one reader: a plan is proposed, and then carried out without any guess."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from fiberld_core.errors import Question
from fiberld_core.reading import limits
from fiberld_core.reading.account import Reason, line_ranges
from fiberld_core.reading.cores import Core
from fiberld_core.reading.names import plain_name, quoted
from fiberld_core.reading.notes import note
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.plan import Part, Plan, Role, TablePlan
from fiberld_core.reading.second_opinion import checked_plan
from fiberld_core.reading.source import Source

_UNLIKE = 2.5


@dataclass(frozen=True)
class Reading:
    """`whole` is every length in the file as one core, where they can be pooled."""

    whole: Core | None
    cores: list[Core]
    plan: Plan

    @property
    def layout(self) -> str:
        return self.plan.tables[0].layout

    @property
    def unit(self) -> str:
        return self.plan.tables[0].unit.name

    def core(self, name: str | None) -> Core:
        if name is None and self.whole:
            return self.whole
        for core in self.cores:
            if name is not None and core.name == plain_name(str(name)):
                return core
        doubt = "The table holds several cores" if name is None else f"There is no core “{name}”"
        raise Question(f"{doubt}. Choose one.", "core", [core.name for core in self.cores])


def _told(source: Source, plan: TablePlan) -> tuple[str, ...]:
    """The plan in words."""
    table, grid = plan.table, plan.table.grid
    names = [f"“{table.names[index]}”" for index in plan.columns]
    where = f"column {names[0]}" if len(names) == 1 else f"columns {names[0]} to {names[-1]}"
    why = "as chosen" if plan.why == "chosen" else f"because {plan.why}"
    remarks = [f"From {source.name}, {grid.description}, {where}, {why}."]
    above = np.append(table.above, table.under).astype(int)
    if len(above):
        remarks.append(f"Taken for titles and headings: {line_ranges(grid.lines[above])}.")
    unused = [
        name
        for index, name in enumerate(table.names)
        if index not in plan.roles and len(table.glances[index].numbers)
    ]
    if unused:
        remarks.append(f"Columns of other numbers, not used: {quoted(unused)}.")
    if (wider := grid.widths[table.rows] > len(table.names)).any():
        remarks.append(f"Cells beside the table, not used: {line_ranges(table.lines[wider])}.")
    return (*remarks, *plan.remarks, f"Lengths are in {plan.unit.name}, {plan.unit.why}.")


def _core(everything: Core, plan: TablePlan, part: Part) -> Core:
    if part.problem:
        return replace(Core.unreadable(part.name, part.problem), traits=part.traits)
    places = part.places
    if not isinstance(places, slice) and everything.counted == "values":
        places = places[everything.reasons[places] != Reason.EMPTY]  # padding
    core = everything.part(part.name, places, part.traits)
    if part.edges is None:
        return core
    lower, upper = (np.round(edge / plan.unit.per_mm, 10) for edge in part.edges)
    return replace(core, edges=(lower, upper), remarks=(*core.remarks, *part.remarks))


def _carried_out(plan: TablePlan, remarks: tuple[str, ...]) -> tuple[Core, list[Core]]:
    """All of a table's lengths, and its cores."""
    is_wide = plan.layout in ("rows", "columns")
    values = plan.numbers.ravel() / (1.0 if plan.layout == "classes" else plan.unit.per_mm)
    lines = np.tile(plan.table.lines.astype(np.int32), len(plan.columns))
    counted = "values" if is_wide else "rows"
    whole = Core("", values, lines, plan.reasons.ravel(), counted, remarks, doubts=plan.doubts)
    cores = [_core(whole, plan, part) for part in plan.parts]
    if is_wide:
        places = np.arange(len(values)).reshape(plan.numbers.shape)
        whole = _core(
            whole, plan, Part("", (places.T if plan.layout == "rows" else places).ravel())
        )
    return whole if len(cores) != 1 or is_wide or plan.layout == "long" else cores[0], cores


def _joined(cores: list[Core]) -> Core:
    if len(cores) == 1:
        return cores[0]
    values, lines, reasons = (
        np.concatenate([getattr(core, name) for core in cores])
        for name in ("values", "lines", "reasons")
    )
    doubts = tuple(dict.fromkeys(doubt for core in cores for doubt in core.doubts))
    return replace(cores[0], values=values, lines=lines, reasons=reasons, doubts=doubts)


def _named(found: list[tuple[TablePlan, Core]], stem: str) -> list[Core]:
    """A sheet or a title names its core, or tells apart cores of the same name."""
    repeats = Counter(core.name for _, core in found)
    titles = Counter(plan.table.title for plan in {plan: None for plan, _ in found})
    same: dict[str, list[Core]] = {}
    for plan, core in found:
        title = plan.table.title
        sheet = plan.sheet if not title or titles[title] > 1 else ""
        place = f"{sheet} {title}".strip()
        name = (
            core.name if core.name and repeats[core.name] == 1 else f"{place} {core.name}".strip()
        )
        if core.name and place:
            core = replace(core, traits={"Sheet" if plan.sheet else "Title": place, **core.traits})
        name = name or stem
        while core.edges and name in same:
            name += "′"
        same.setdefault(name, []).append(core)
    return [replace(_joined(cores), name=name) for name, cores in same.items()]


def _pooled(whole: Core, cores: list[Core], plan: Plan) -> Core:
    first = plan.tables[0]
    lengths = {core.name: core.values[core.reasons == Reason.USED] for core in cores}
    empty = sum(not len(own) for own in lengths.values())
    names = [first.table.names[i] for i, role in first.roles.items() if role is Role.NAME]
    remark = f"The table holds {len(cores):,} cores"
    remark += f", of which {empty:,} are empty" if empty else ""
    remark += f"; {quoted(names)} name{'s' * (len(names) == 1)} them" if names else ""
    whole = replace(whole, remarks=(*whole.remarks, f"{remark}."), traits={})
    sizes = sorted((np.quantile(own, 0.75), name) for name, own in lengths.items() if len(own) > 4)
    if len(sizes) in range(2, 6) and sizes[-1][0] > _UNLIKE * sizes[0][0] > 0:
        (low, short), (high, long) = sizes[0], sizes[-1]
        unlike = note("unlike_parts", long=long, short=short, ratio=high / low)
        whole = replace(whole, doubts=(*whole.doubts, unlike))
    return replace(whole, pooled=len(cores) - empty)


def carry_out(source: Source, plan: Plan) -> Reading:
    wholes, found = [], []
    for table in plan.tables:
        whole, cores = _carried_out(table, (*_told(source, table), *plan.remarks))
        wholes.append(whole)
        found += [(table, core) for core in cores]
    cores = _named(found, source.stem)
    if any(table.layout == "classes" for table in plan.tables):
        return Reading(cores[0] if len(cores) == 1 else None, cores, plan)
    whole = replace(_joined(wholes), name=source.stem)
    return Reading(_pooled(whole, cores, plan) if len(cores) > 1 else whole, cores, plan)


def read(source: Source, options: ReadOptions, many: bool = False) -> Reading:
    """With `many`, the file is expected to hold several cores."""
    with limits.within_memory():
        found = carry_out(source, checked_plan(source, options, many))
    if not (given := options.given()):
        return found
    whole = found.whole and replace(found.whole, options=given)
    return Reading(whole, [replace(core, options=given) for core in found.cores], found.plan)
