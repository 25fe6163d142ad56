"""What the visitor selects in: the trial that is shown, or a table of results."""

from contextlib import suppress

import pandas as pd

from fiberld_core.errors import FiberLDError, Question
from fiberld_core.saving.selection_input import selection_input
from fiberld_core.selection.choice import Selection
from fiberld_core.trial.outcomes import Trial
from pages.state.select_space import SelectSpace
from pages.state.trials import trials
from pages.state.visitor import remembered

_MOST_TABLES = 3


class Selecting:
    def __init__(self) -> None:
        self.tables: list[tuple[str, SelectSpace]] = []  # the latest first
        self.shown: SelectSpace | None = None  # None for the trial
        self.asked: tuple[str, bytes, Question] | None = None
        self._count = 0

    def show(self, space: SelectSpace | None) -> None:
        self.shown, self.asked = space, None

    def _add(self, name: str, table: pd.DataFrame) -> SelectSpace:
        self._count += 1
        space = SelectSpace(f"table{self._count}", table)
        self.tables = [(name, space), *self.tables][:_MOST_TABLES]
        self.show(space)
        return space

    def open(self, name: str, work: Selection | Trial | pd.DataFrame) -> None:
        if isinstance(work, pd.DataFrame):
            self._add(name, work)
        elif trial := work if isinstance(work, Trial) else work.trial:
            trials().open(trial)
            self.show(None)
            if isinstance(work, Selection):
                trials().shown.selecting.open(work)
        elif isinstance(work, Selection):
            self._add(name, work.table).open(work)

    def load(self, name: str, content: bytes, sheet: str | None = None) -> None:
        """A file that cannot be read raises, and leaves all as it was."""
        try:
            self.open(name, selection_input(name, content, sheet))
        except Question as question:
            self.asked = name, content, question

    def space(self) -> SelectSpace | None:
        if self.shown or not (trial := trials().result()):
            return self.shown
        space = trials().shown.selecting
        space.follow(trial)
        space.truth = trials().shown.true_genetics
        return space

    def finished(self) -> Selection | None:
        """The selection that the Select page has made, if any."""
        space = self.shown or trials().shown.selecting
        if space.is_fitted and (self.shown or space.trial is trials().result()):
            with suppress(FiberLDError):
                return space.selection()
        return None


def selecting() -> Selecting:
    return remembered("selecting", Selecting)
