"""A remark that travels with a result, and the verdict that a list of them gives."""

from collections.abc import Iterable
from dataclasses import dataclass

LEVELS = ("failed", "caution", "info")


@dataclass(frozen=True)
class Note:
    """One remark on a result. `level` is "info", "caution" or "failed"."""

    code: str
    level: str
    message: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}".strip()


def status_of(notes: Iterable[Note]) -> str:
    """The verdict: the level of the worst note, or "ok" if all are for information."""
    levels = {note.level for note in notes}
    return next((level for level in ("failed", "caution") if level in levels), "ok")
