"""The account of a file: what was read, what was used, and why the rest was not."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fiberld_core.arrays import Indices

_RANGES_SHOWN = 12


class Reason(IntEnum):
    """Why a row is left out, if it is. Saved files hold these numbers."""

    USED = 0
    EMPTY = 1
    MISSING = 2
    NOT_A_NUMBER = 3
    SUMMARY = 4
    IRREGULAR = 5
    NOT_POSITIVE = 6
    TOO_LONG = 7
    OTHER_KIND = 8
    SKIPPED = 9
    UNWEIGHABLE = 10
    BELOW_LIMIT = 11


_WORDING = {
    Reason.EMPTY: "empty",
    Reason.MISSING: "missing",
    Reason.NOT_A_NUMBER: "not a number",
    Reason.SUMMARY: "a summary row, not a cell",
    Reason.IRREGULAR: "too many or too few values for the columns",
    Reason.NOT_POSITIVE: "not positive",
    Reason.TOO_LONG: "too long to fit in the core, so check the borer's size",
    Reason.OTHER_KIND: "another kind of cell or measure",
    Reason.SKIPPED: "marked by you as no data",
    Reason.UNWEIGHABLE: "a weighted class from zero, whose number of cells cannot be told",
    Reason.BELOW_LIMIT: "under the instrument's detection limit",
}


@dataclass(frozen=True)
class LeftOut:
    """The rows that are left out for one reason."""

    reason: str
    count: int
    lines: str

    def __str__(self) -> str:
        return f"{self.count:,} left out: {self.reason} ({self.lines})"


@dataclass(frozen=True)
class Account:
    """What became of a core's "rows", or of its "values" where a row holds several."""

    read: int
    used: int
    counted: str = "rows"
    left_out: tuple[LeftOut, ...] = ()
    remarks: tuple[str, ...] = ()

    @property
    def headline(self) -> str:
        return f"{self.read:,} {self.counted} read, {self.used:,} used"

    def __str__(self) -> str:
        return "\n".join(self.sentences())

    def sentences(self) -> list[str]:
        return [f"{self.headline}.", *(f"{item}." for item in self.left_out), *self.remarks]

    def count(self, reason: Reason) -> int:
        return sum(item.count for item in self.left_out if item.reason == _WORDING[reason])


def line_ranges(lines: Indices) -> str:
    """Line numbers in words, such as "lines 3, 7–9"."""
    lines = np.unique(lines)
    ends = np.append(np.flatnonzero(np.diff(lines) > 1), len(lines) - 1)[:_RANGES_SHOWN]
    starts = np.append(0, ends[:-1] + 1)
    spans = zip(lines[starts], lines[ends], strict=True)
    ranges = [str(first) if first == last else f"{first}–{last}" for first, last in spans]
    more = f" and {len(lines) - ends[-1] - 1:,} more" if ends[-1] < len(lines) - 1 else ""
    return f"{'lines' if len(lines) > 1 else 'line'} {', '.join(ranges)}{more}"


def account_of(reasons: Indices, lines: Indices, counted: str, remarks: tuple[str, ...]) -> Account:
    counts = np.bincount(reasons, minlength=len(Reason))
    found = [(text, reasons == reason) for reason, text in _WORDING.items() if counts[reason]]
    left_out = tuple(LeftOut(text, int(at.sum()), line_ranges(lines[at])) for text, at in found)
    return Account(len(reasons), int(counts[Reason.USED]), counted, left_out, remarks)
