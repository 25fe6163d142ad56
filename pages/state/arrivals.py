"""What came of the visitor's latest drop of files, beyond what the study itself shows."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from pages.state.visitor import remembered

if TYPE_CHECKING:  # Start shows before the statistics are loaded
    from fiberld_core.study.inputs import Input
    from fiberld_core.study.record import Study
    from pages.state.studies import UndoStep


@dataclass
class Arrival:
    study_id: str = ""
    step: UndoStep | None = None
    problems: list[str] = field(default_factory=list)
    replaced: list[Input] = field(default_factory=list)  # by files of the same names
    displaced: Study | None = None  # by a saved study
    is_saved_study_alone: bool = False
    is_unseen: bool = False  # until a page has led on to it


def arrival() -> Arrival:
    return remembered("arrival", Arrival)
