"""How a file is to be read, as data: the role of every cell, the cores, and the unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from fiberld_core.arrays import Array, Indices
from fiberld_core.notes import Note
from fiberld_core.reading.account import Reason
from fiberld_core.reading.table import Table


class Role(Enum):
    """What a row or a column is taken for, in the words that the sheet's view shows."""

    LENGTH = "lengths"
    CLASS = "length classes"
    COUNT = "counts"
    NAME = "core's name"
    TRAIT = "trait"
    KIND = "kind of row"
    HEADER = "header"
    TITLE = "title"
    SUMMARY = "summary"
    LEFT_OUT = "left out"
    OTHER = "not used"


@dataclass(frozen=True)
class Unit:
    """The unit of the lengths. `might_be` is what else they could be in, if it is a guess."""

    name: str
    per_mm: float
    why: str
    might_be: str = ""


@dataclass(frozen=True)
class Part:
    """One core: its places among a plan's numbers, column after column."""

    name: str
    places: Indices | slice
    traits: Mapping[str, str] = field(default_factory=dict)
    edges: tuple[Array, Array] | None = None
    problem: str | None = None
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class TablePlan:
    """How one table is read. `numbers` and `reasons` have a row for each of `columns`."""

    table: Table
    layout: str
    columns: list[int]  # of lengths or counts
    roles: Mapping[int, Role]  # of columns
    numbers: Array
    reasons: Indices
    parts: list[Part]
    unit: Unit
    why: str
    remarks: tuple[str, ...] = ()
    doubts: tuple[Note, ...] = ()
    sheet: str = ""  # where several are read


@dataclass(frozen=True)
class Plan:
    """The tables of a file that are read, and those that are not, with `remarks` on why."""

    tables: list[TablePlan]
    remarks: tuple[str, ...] = ()
    unread_tables: list[Table] = field(default_factory=list)
    unread_sheets: list[Table] = field(default_factory=list)

    def lengths(self) -> list[Array]:
        """Each core's lengths in mm. Length classes give none."""
        parts = [(t, part.places) for t in self.tables if t.layout != "classes" for part in t.parts]
        values = [(t.numbers.flat[at] / t.unit.per_mm, t.reasons.flat[at]) for t, at in parts]
        return [lengths[reasons == Reason.USED] for lengths, reasons in values]
