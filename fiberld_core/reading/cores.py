"""A core as read from a file, and the sample that is left once it is held against the borer."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from fiberld_core.arrays import Array, Indices
from fiberld_core.data.instrument import too_long
from fiberld_core.data.lengths import LengthClasses, Lengths
from fiberld_core.errors import DataError
from fiberld_core.estimation.preparation import resolution_of
from fiberld_core.estimation.settings import Settings
from fiberld_core.reading.account import Account, Reason, account_of
from fiberld_core.results.notes import Note

_WORTH_SHARING = 1000


@cache
def _line_numbers() -> Indices:
    numbers: Indices = np.arange(500_000).astype(np.int32)
    numbers.flags.writeable = False
    return numbers


@dataclass(frozen=True, eq=False)
class Core:
    """One entry for each row or value read. A class table has its counts as `values`."""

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


@dataclass(frozen=True, eq=False)
class Sample:
    """Lengths that are ready to be fitted."""

    name: str
    lengths: Lengths
    account: Account
    reasons: Indices


def _zeros_are_rounded(values: Array, step: float | None, settings: Settings) -> bool:
    """A 0 far from all other lengths marks a failed measurement, not a very short cell."""
    positive = values[values > 0]
    if not step or not len(positive) or not settings.measurement.sees_fines:
        return False
    near = min(10 * step, max(1.5 * step, 0.03))
    return settings.resolution != "auto" or bool(positive.min() <= near)


def screen(core: Core, settings: Settings) -> Sample:
    if core.problem:
        raise DataError(core.problem)
    measurement, reasons, values = settings.measurement, core.reasons.copy(), core.values
    usable = reasons == Reason.USED
    if core.edges:
        cells = np.where(usable, values, 0.0)
        beyond = (cells > 0) & too_long(core.edges[0], measurement, None)
    else:
        cells = usable.astype(float)
        step = resolution_of(values[usable & (values < 2 * measurement.longest)], settings)
        beyond = usable & too_long(values, measurement, step)
        keep_zeros = _zeros_are_rounded(values[usable], step, settings)
        reasons[usable & (values < 0 if keep_zeros else values < 1e-12)] = Reason.NOT_POSITIVE
    reasons[beyond] = Reason.TOO_LONG
    over, total = cells[beyond].sum(), cells.sum()
    if over > 0.25 * total or over > max(5, 0.02 * total):
        raise DataError(
            f"{over:,.0f} of {total:,.0f} lengths are not under {measurement.section.limit_words}, "
            "so the unit or the core's size is wrong. Correct it; what is left "
            "would give a wrong answer, and is not fitted."
        )
    sample = sample_of(core, core.reasons if np.array_equal(reasons, core.reasons) else reasons)
    if not core.edges and np.quantile(values[reasons == Reason.USED], 0.99) < 0.04:
        raise DataError(
            "Nearly all lengths are under 0.04 mm, too short for fibers. Check the unit."
        )
    return sample


def sample_of(core: Core, reasons: Indices) -> Sample:
    used = reasons == Reason.USED
    remarks = core.remarks
    if not core.edges and (zeros := np.count_nonzero(used & (core.values == 0))):
        remarks += (f"Recorded as 0, and taken for under half a rounding step: {zeros:,} cells.",)
    account = account_of(reasons, core.lines, core.counted, remarks)
    if not used.any():
        why = "; ".join(map(str, account.left_out))
        raise DataError(
            f"There are no usable lengths{f' ({why})' if why else ''}. Check the column."
        )
    # A trial holds thousands of samples, so an unbroken run of lengths is not copied.
    run = slice(used.argmax(), used.argmax() + account.used)
    values = core.values[run] if used[run].all() else core.values[used]
    if core.edges:
        classes = LengthClasses(core.edges[0][used], core.edges[1][used], values)
        return Sample(core.name, classes, account, reasons)
    return Sample(core.name, values, account, reasons)
