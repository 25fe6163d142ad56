"""One thing that the user has dropped in, and what it was taken for."""

from dataclasses import dataclass, field
from enum import StrEnum

from fiberld_core.errors import DataError, Question
from fiberld_core.reading.cores import Core
from fiberld_core.reading.options import ReadOptions
from fiberld_core.study.user_table import UserTable
from fiberld_core.trial.file_readings import FileReading
from fiberld_core.trial.files import File
from fiberld_core.trial.outcomes import counted_cores


class Use(StrEnum):
    """What an input is taken for."""

    LENGTHS = "lengths"
    TREE_SHEET = "tree sheet"
    RESULTS = "results"
    NOTHING = "nothing"

    @property
    def label(self) -> str:
        return {
            Use.LENGTHS: "Cell lengths",
            Use.TREE_SHEET: "Tree sheet",
            Use.RESULTS: "Table of results",
            Use.NOTHING: "Not used",
        }[self]


@dataclass(frozen=True, eq=False)
class Input:
    """A file, a paste, or a part of a saved study. The last has no `file` to read again."""

    name: str
    use: Use
    file: File | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    is_chosen: bool = False  # by the user, whose choice of the use is final
    is_pooled: bool = False  # all its lengths are one core
    is_superseded: bool = False  # a table that a newer one of its kind has replaced
    reading: FileReading | None = None
    cores: tuple[Core, ...] = ()
    table: UserTable | None = None
    error: DataError | None = None

    @property
    def question(self) -> Question | None:
        return self.error if isinstance(self.error, Question) else None

    def asks_like(self, other: "Input") -> bool:
        """Whether one answer would settle the questions of both."""
        first, second = self.question, other.question
        if not (first and second) or (self.use, self.options) != (other.use, other.options):
            return False
        return (first.option, first.choices) == (second.option, second.choices)

    @property
    def summary(self) -> str:
        """What it gave, in a few words."""
        if self.error:
            return "Needs your answer" if self.question else "Cannot be read"
        if self.table:
            rows, columns = self.table.frame.shape
            return f"{rows:,} rows, {columns:,} columns"
        if self.use is Use.NOTHING:
            if self.is_superseded:
                return "Replaced by a newer table"
            return "Left out by you" if self.is_chosen else "Holds no lengths"
        cells = f"{sum(core.count for core in self.cores):,} cells"
        unit = f", read as {self.reading.unit}" if self.reading else ""
        return f"{counted_cores(len(self.cores))}, {cells}{unit}"
