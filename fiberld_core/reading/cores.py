"""A core as read from a file: every value, its line, and whether it can be used."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from fiberld_core.arrays import Array, Indices
from fiberld_core.data.lengths import LengthClasses, Lengths
from fiberld_core.notes import Note
from fiberld_core.reading.account import Reason

_WORTH_SHARING = 1000  # lines; a shorter record of them takes no memory to speak of


@cache
def _line_numbers() -> Indices:
    return np.broadcast_to(np.arange(500_000, dtype=np.int32), 500_000)  # which is read-only


@dataclass(frozen=True, eq=False)
class Core:
    """A core, with an entry for each row or value read. For classes, `values` are the counts."""

    name: str
    values: Array  # mm
    lines: Indices
    reasons: Indices
    counted: str = "rows"
    remarks: tuple[str, ...] = ()
    traits: Mapping[str, str] = field(default_factory=dict)
    edges: tuple[Array, Array] | None = None
    pooled: int = 1
    # Why the core could not be read at all; it still gets its row in a trial.
    problem: str | None = None
    # What the fit must say of how the file was read, and the options that the user gave.
    doubts: tuple[Note, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, lengths: Lengths) -> "Core":
        """A core from lengths that come from no file."""
        edges = (lengths.lower, lengths.upper) if isinstance(lengths, LengthClasses) else None
        values = lengths.counts if isinstance(lengths, LengthClasses) else lengths
        lines = np.arange(1, len(values) + 1)
        reasons = np.where(np.isfinite(values), Reason.USED, Reason.MISSING).astype(np.uint8)
        return cls(name, values, lines, reasons, edges=edges)

    @classmethod
    def unreadable(cls, name: str, problem: str) -> "Core":
        return replace(cls.of(name, np.zeros(0)), problem=problem)

    @property
    def count(self) -> int:
        """The cells that were read, usable in this core or not."""
        readable = self.reasons == Reason.USED
        return round(float(self.values[readable].sum() if self.edges else readable.sum()))

    def readable_lengths(self) -> Lengths:
        """All lengths that could be read, before any is held against the borer."""
        readable = self.reasons == Reason.USED
        if self.edges:
            lower, upper = self.edges
            return LengthClasses(lower[readable], upper[readable], self.values[readable])
        return self.values[readable]

    @cached_property
    def digest(self) -> str:
        """The same for cores that give the same fit and the same notes."""
        digest = hashlib.sha256(repr([self.problem, self.pooled, *self.doubts]).encode())
        places = self.reasons.astype(np.uint8), self.lines.astype(np.int32)
        for array in (self.values, *places, *(self.edges or ())):
            digest.update(array.tobytes())
        return digest.hexdigest()

    def compacted(self) -> "Core":
        """A trial holds thousands of cores, so those with a clean run of lines share its record."""
        lines, count = self.lines, len(self.lines)
        if count < _WORTH_SHARING:
            return self
        if lines[-1] < len(_line_numbers()) and (np.diff(lines) == 1).all():
            lines = _line_numbers()[lines[0] : lines[0] + count]
        clean = np.broadcast_to(np.zeros(1, self.reasons.dtype), count)
        return replace(self, lines=lines, reasons=self.reasons if self.reasons.any() else clean)

    def part(self, name: str, rows: Indices | slice, traits: Mapping[str, str]) -> "Core":
        values, lines, reasons = self.values[rows], self.lines[rows], self.reasons[rows]
        return replace(self, name=name, values=values, lines=lines, reasons=reasons, traits=traits)
