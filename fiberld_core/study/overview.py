"""What a study holds and what is wrong with its data, in a few sentences."""

from collections.abc import Iterator
from dataclasses import dataclass

from fiberld_core.estimation.setting_kinds import Topic
from fiberld_core.estimation.settings import SETTINGS, Settings
from fiberld_core.notes import Note, status_of
from fiberld_core.reading.names import listed, quoted
from fiberld_core.study.inputs import Use
from fiberld_core.study.record import Study
from fiberld_core.trial.outcomes import counted_cores


@dataclass(frozen=True)
class Overview:
    level: str  # ok, info, caution or failed
    headline: str
    details: tuple[str, ...]


def _headline(study: Study) -> str:
    if readable := [core for core in study.cores if not core.problem]:
        cells = sum(core.count for core in readable)
        unread = len(study.cores) - len(readable)
        others = f", and {unread:,} that cannot be read" if unread else ""
        return f"{counted_cores(len(readable))} with {cells:,} cells{others}."
    if study.results and not study.cores:
        return f"A table of results with {len(study.results.frame):,} rows."
    if study.tree_sheet and not study.cores:
        return "The tree sheet is here. Now add the cores' lengths."
    if any(item.question for item in study.inputs):
        return "Please answer the question below."
    return "No lengths could be read."


def _problems(study: Study) -> Iterator[str]:
    for item in study.inputs:
        if item.error and item.use is not Use.LENGTHS and not item.question:
            yield f"{item.name}: {item.error}"
    if asking := [item.name for item in study.inputs if item.question]:
        yield f"Not read until you answer: {listed(asking)}."
    unanswered = {core.problem for item in study.inputs if item.question for core in item.cores}
    doubts: dict[Note, list[str]] = {}
    for core in study.cores:
        if core.problem and core.problem not in unanswered:
            yield f"{core.name}: {core.problem}"
        for doubt in core.doubts:
            doubts.setdefault(doubt, []).append(core.name)
    for doubt, names in doubts.items():
        if status_of([doubt]) != "ok":
            yield f"{listed(names)}: {doubt}"
    if study.tree_sheet and (study.cores or study.results):
        described = study.described
        if described.question:
            yield "The tree sheet is not joined until you answer the question below."
        elif described.problem:
            yield described.problem
        elif described.cores_without_tree:
            yield f"Not in the tree sheet: {listed(list(described.cores_without_tree))}."


def _facts(study: Study) -> Iterator[str]:
    if study.tree_sheet and (key := study.described.key):
        yield f"The tree sheet {study.tree_sheet.name} is joined by “{key.label}”."
        if spare := study.described.trees_without_core:
            yield f"Trees without a core: {quoted(list(spare))}."
    if study.results and study.cores:
        yield f"{study.results.name} is a table of results, and is not used beside the cores."


def overview(study: Study) -> Overview:
    problems = tuple(_problems(study))
    has_data = any(not core.problem for core in study.cores) or (study.results and not study.cores)
    is_waiting = any(item.question for item in study.inputs)
    if problems:
        level = "caution" if has_data or is_waiting else "failed"
    else:
        level = "ok" if has_data else "info"
    return Overview(level, _headline(study), (*problems, *_facts(study)))


def plain_settings(settings: Settings) -> Settings:
    """The same borer and instrument, with all else at its default."""
    stated = [name for name, setting in SETTINGS.items() if setting.topic is Topic.CORE]
    return Settings(**{name: getattr(settings, name) for name in stated})
