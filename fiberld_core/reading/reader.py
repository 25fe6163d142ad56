"""The one reader: a plan is proposed and checked, and then carried out without any guess."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from fiberld_core.errors import Question
from fiberld_core.reading import limits
from fiberld_core.reading.account import Reason, line_ranges
from fiberld_core.reading.cores import Core
from fiberld_core.reading.evidence import FEW, UNLIKE, size
from fiberld_core.reading.names import plain_name, quoted
from fiberld_core.reading.notes import note
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.plan import Part, Plan, Role, TablePlan
from fiberld_core.reading.second_opinion import checked_plan
from fiberld_core.reading.source import Source


@dataclass(frozen=True)
class Reading:
    """A file's cores. `whole` is every length in it as one core, where they can be pooled."""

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
        """The core of this name, or without one the whole file."""
        cores = {core.name: core for core in self.cores}
        if found := (self.whole if name is None else cores.get(plain_name(str(name)))):
            return found
        doubt = "The table holds several cores" if name is None else f"There is no core “{name}”"
        raise Question(f"{doubt}. Choose one.", "core", list(cores))


def _in_words(source: Source, plan: TablePlan) -> list[str]:
    """The plan as remarks for the account."""
    table, grid = plan.table, plan.table.grid
    names = [f"“{table.names[index]}”" for index in plan.columns]
    where = f"column {names[0]}" if len(names) == 1 else f"columns {names[0]} to {names[-1]}"
    why = "as chosen" if plan.why == "chosen" else f"because {plan.why}"
    remarks = [f"From {source.name}, {grid.description}, {where}, {why}."]
    if len(above := np.append(table.above, table.under).astype(int)):
        remarks.append(f"Taken for titles and headings: {line_ranges(grid.lines[above])}.")
    if unused := [i for i, g in enumerate(table.glances) if g.filled and i not in plan.roles]:
        remarks.append(f"Other columns, not used: {quoted([table.names[i] for i in unused])}.")
    if (wider := grid.widths[table.rows] > len(table.names)).any():
        remarks.append(f"Cells beside the table, not used: {line_ranges(table.lines[wider])}.")
    return [*remarks, *plan.remarks, f"Lengths are in {plan.unit.name}, {plan.unit.why}."]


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


def _carried_out(plan: TablePlan, remarks: list[str], given: dict) -> tuple[Core, list[Core]]:
    """All of a table's lengths, and its cores. `given` are the user's options."""
    is_wide = plan.layout in ("rows", "columns")
    values = plan.numbers.ravel() / (1.0 if plan.layout == "classes" else plan.unit.per_mm)
    lines = np.tile(plan.table.lines.astype(np.int32), len(plan.columns))
    whole = Core("", values, lines, plan.reasons.ravel(), "values" if is_wide else "rows")
    whole = replace(whole, remarks=tuple(remarks), doubts=plan.doubts, options=given)
    cores = [_core(whole, plan, part) for part in plan.parts]
    if not is_wide:
        return cores[0] if plan.layout == "single" else whole, cores
    places = np.arange(len(values)).reshape(plan.numbers.shape)
    in_order = places.T if plan.layout == "rows" else places
    return _core(whole, plan, Part("", in_order.ravel())), cores


def _joined(cores: list[Core], name: str) -> Core:
    if len(cores) == 1:
        return replace(cores[0], name=name)
    arrays = zip(*((core.values, core.lines, core.reasons) for core in cores), strict=True)
    values, lines, reasons = map(np.concatenate, arrays)
    doubts = tuple(dict.fromkeys(doubt for core in cores for doubt in core.doubts))
    return replace(cores[0], name=name, values=values, lines=lines, reasons=reasons, doubts=doubts)


def _named(found: list[tuple[TablePlan, Core]], stem: str) -> list[Core]:
    """A sheet or a title names its core, or tells apart cores of the same name."""
    repeats = Counter(core.name for _, core in found)
    titles = Counter(plan.table.title for plan in {plan for plan, _ in found})
    same: dict[str, list[Core]] = {}
    for plan, core in found:
        title = plan.table.title
        place = f"{plan.sheet if not title or titles[title] > 1 else ''} {title}".strip()
        is_distinct = core.name and repeats[core.name] == 1
        name = core.name if is_distinct else f"{place} {core.name}".strip() or stem
        if core.name and place:
            core = replace(core, traits={"Sheet" if plan.sheet else "Title": place, **core.traits})
        while core.edges and name in same:
            name += "′"
        same.setdefault(name, []).append(core)
    return [_joined(cores, name) for name, cores in same.items()]


def _pooled(whole: Core, cores: list[Core], first: TablePlan) -> Core:
    """The whole file as one core, with what there is to say about pooling it."""
    lengths = {core.name: core.values[core.reasons == Reason.USED] for core in cores}
    empty = sum(not len(values) for values in lengths.values())
    names = [first.table.names[i] for i, role in first.roles.items() if role is Role.NAME]
    remark = f"The table holds {len(cores):,} cores"
    remark += f", of which {empty:,} are empty" if empty else ""
    remark += f", named by {quoted(names)}." if names else "."
    whole = replace(whole, remarks=(*whole.remarks, remark), traits={}, pooled=len(cores) - empty)
    # A few very unlike parts are more likely kinds of cells than cores.
    sizes = sorted((size(values), name) for name, values in lengths.items() if len(values) >= FEW)
    if 1 < len(sizes) <= FEW and sizes[-1][0] > UNLIKE * sizes[0][0] > 0:
        (low, short), (high, long) = sizes[0], sizes[-1]
        unlike = note("unlike_parts", long=long, short=short, ratio=high / low)
        return replace(whole, doubts=(*whole.doubts, unlike))
    return whole


def read(source: Source, options: ReadOptions, many: bool = False) -> Reading:
    """A file's cores, or else a `Question`. With `many`, several cores are expected."""
    with limits.within_memory():
        plan, wholes, found = checked_plan(source, options, many), [], []
        for table in plan.tables:
            remarks = [*_in_words(source, table), *plan.remarks]
            whole, cores = _carried_out(table, remarks, options.given())
            wholes.append(whole)
            found += [(table, core) for core in cores]
        cores = _named(found, source.stem)
        if any(table.layout == "classes" for table in plan.tables):
            return Reading(cores[0] if len(cores) == 1 else None, cores, plan)
        whole = _joined(wholes, source.stem)
    return Reading(_pooled(whole, cores, plan.tables[0]) if len(cores) > 1 else whole, cores, plan)
