"""How a file is to be read, as data: the role of every cell, the cores, and the unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from fiberld_core.arrays import Array, Indices
from fiberld_core.notes import Note
from fiberld_core.reading.table import Table


class Role(Enum):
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
    """`might_be` is what else the lengths could be in, where the unit is a guess."""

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
    """`numbers` and `reasons` have a row for each of `columns`, which hold lengths or counts."""

    table: Table
    layout: str
    columns: list[int]
    roles: Mapping[int, Role]  # of columns
    numbers: Array
    reasons: Indices
    parts: list[Part]
    unit: Unit
    why: str
    remarks: tuple[str, ...] = ()
    doubts: tuple[Note, ...] = ()
    named: bool = True  # whether the parts are cores, and not merely the columns of one list
    sheet: str = ""  # where several are read


@dataclass(frozen=True)
class Plan:
    """`remarks` say which sheets and tables were set aside, and why."""

    tables: list[TablePlan]
    remarks: tuple[str, ...] = ()
