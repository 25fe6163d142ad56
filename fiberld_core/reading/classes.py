"""Tables of length classes with counts."""

import re

import numpy as np
import pyarrow as pa

from fiberld_core.arrays import Array, Indices
from fiberld_core.data.lengths import MOST_CLASSES, LengthClasses
from fiberld_core.errors import DataError, Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.account import Reason, line_ranges
from fiberld_core.reading.cores import Core
from fiberld_core.reading.grid import TEXT
from fiberld_core.reading.numbers import parse_numbers
from fiberld_core.reading.options import CLASS_POSITIONS, UNITS_PER_MM, ReadOptions
from fiberld_core.reading.table import Table
from fiberld_core.reading.units import settle_unit, stated_unit

_EDGE = r"(\d+(?:[.,]\d+)?|[.,]\d+)(?:\s*[mµμu]m)?"
_OPEN = r"(?:inf|∞|)"
_LABELS = [
    re.compile(rf"[\[(]?{_EDGE}\s*(?:[-–—]|to|\.\.\.?|…)\s*<?\s*(?:{_EDGE}|{_OPEN})[\])]?", re.I),
    re.compile(rf"[\[(]{_EDGE}\s*[,;]\s*(?:{_EDGE}|{_OPEN})[\])]", re.I),
    re.compile(rf"(?:<=?|≤|under|below)\s*(){_EDGE}", re.I),
    re.compile(rf"(?:>=?|≥|over|above)\s*{_EDGE}()", re.I),
    re.compile(rf"{_EDGE}\s*\+()"),
]


def edges_in(label: str) -> tuple[str, str] | None:
    for pattern in _LABELS:
        if match := pattern.fullmatch(label):
            return match[1] or "0", match[2] or ""
    return None


def _is_open(edge: str) -> bool:
    return edge.lower().lstrip("+-<>") in (*vocabulary.MISSING, "inf", "infinity", "∞", "more")


def _from_midpoints(middles: Array) -> tuple[Array, Array]:
    gaps = np.diff(middles)
    edges = [middles[0] - gaps[0] / 2]
    for middle in middles:
        edges.append(2 * middle - edges[-1])
    widths, step = np.diff(edges), gaps.min()
    # Equal classes, some empty ones not listed; or else unequal classes that follow on.
    on_lattice = np.abs(gaps / step - np.rint(gaps / step)).max() < 0.02
    follows_on = widths.min() > 1e-9 and (np.diff(widths) > -1e-9).all()
    if on_lattice and not (follows_on and abs(widths[-1] - widths[-2]) < 1e-9):
        return np.maximum(middles - step / 2, 0), middles + step / 2
    if widths.min() <= 1e-9:
        raise DataError(
            "These midpoints fit no set of classes. Give each class's two edges instead."
        )
    return np.maximum(edges[:-1], 0), np.array(edges[1:])


def _position(heading: str, marks: Array, options: ReadOptions) -> str:
    position = options.class_position or vocabulary.class_position(heading)
    if position is None and np.isclose(marks[1], 3 * marks[0]):
        position = "midpoint"
    if position is None:
        raise Question(
            "This is a table of length classes. Say whether each number is the midpoint, the "
            "lower edge or the upper edge of its class.",
            "class_position",
            CLASS_POSITIONS,
        )
    return position


def _from_marks(marks: Array, position: str) -> tuple[Array, Array]:
    if position == "midpoint":
        return _from_midpoints(marks)
    if position == "lower":
        return marks, np.append(marks[1:], np.inf)
    return np.append(max(2 * marks[0] - marks[1], 0), marks[:-1]), marks


def _edges(
    table: Table, columns: list[int], rows: Indices, options: ReadOptions
) -> tuple[Array, Array, str]:
    def numbers(cells: list[str]) -> Array:
        text = pa.array([cell.lstrip("<>≤≥= ") for cell in cells], TEXT)
        return parse_numbers(text, options.decimal, None, table.grid.delimiter).values

    cells = [table.column(index).take(rows).to_pylist() for index in columns]
    how = "their two edges"
    if len(columns) == 2:
        lower, upper = numbers(cells[0]), numbers(cells[1])
        # Only an edge that is left open may hold no number.
        open_below, open_above = (np.array([_is_open(cell) for cell in own]) for own in cells)
        lower[open_below] = 0.0
        lower[np.isnan(upper) & ~open_above] = np.nan
    else:
        labels = [edges_in(cell) or ("", "") for cell in cells[0]]
        lower, upper = (numbers([label[side] for label in labels]) for side in (0, 1))
        marks = numbers(cells[0])
        plain = np.flatnonzero(np.isnan(lower) & np.isfinite(marks))
        plain = plain[np.argsort(marks[plain])]
        if len(plain) > 1:
            if not np.diff(marks[plain]).all():
                raise DataError(
                    "A length class is listed twice. Name the column of cores, or merge them."
                )
            position = _position(table.headings[columns[0]], marks[plain], options)
            lower[plain], upper[plain] = _from_marks(marks[plain], position)
            how = "their " + (position if position == "midpoint" else f"{position} edge") + "s"
    if np.isnan(lower).any():
        where = line_ranges(table.lines[rows][np.isnan(lower)])
        raise DataError(f"The length class on {where} cannot be read. Give its edges as numbers.")
    upper[np.isnan(upper)] = np.inf
    order = np.argsort(lower)
    before, after = order[:-1], order[1:]
    upper[before] = np.where(np.isinf(upper[before]), lower[after], upper[before])
    # 0.10–0.19 and 0.20–0.29 are rounded lengths: the classes meet at 0.195.
    gaps = lower[after] - upper[before]
    close = (gaps > 0) & (gaps < 0.5 * (upper - lower)[before])
    upper[before[close]] = lower[after[close]] = (upper[before] + gaps / 2)[close]
    return lower, upper, how


def _counts(
    table: Table, column: int, rows: Indices, options: ReadOptions
) -> tuple[Array, Indices]:
    heading = table.headings[column]
    if vocabulary.is_weighted(heading) or vocabulary.is_cumulative(heading):
        flaw = (
            "cumulative"
            if vocabulary.is_cumulative(heading)
            else "length-weighted or mass-weighted"
        )
        raise DataError(
            f"The column “{heading}” is {flaw}, but the method needs the number of cells in each "
            "class. Export the arithmetic (number) distribution instead."
        )
    cells = table.column(column).take(rows).to_pylist()
    percent = vocabulary.is_percent(heading) or any(cell.endswith("%") for cell in cells)
    text = pa.array([cell.rstrip("% ") for cell in cells], TEXT)
    large = None if not (percent or vocabulary.is_count(heading)) else not percent
    counts = parse_numbers(text, options.decimal, large, table.grid.delimiter)
    wrong = ~counts.missing & ~(counts.values >= 0)
    if wrong.any():
        where = line_ranges(table.lines[rows][wrong])
        raise DataError(f"The count on {where} is not a number of cells. Correct it.")
    values = np.nan_to_num(counts.values)
    if (percent or (values % 1).any()) and values.any():
        if options.total_count is None:
            raise Question(
                "The classes hold percentages or shares, not counts. Give the total number of "
                "cells that were measured.",
                "total_count",
            )
        values *= options.total_count / values.sum()
    return values, np.where(counts.missing, Reason.MISSING, Reason.USED).astype(np.uint8)


def read_classes(
    table: Table, edges: list[int], column: int, rows: Indices, name: str, options: ReadOptions
) -> tuple[Core, str]:
    """One core's classes from these rows, and their unit."""
    if len(rows) > MOST_CLASSES:
        raise DataError(
            f"There are more than {MOST_CLASSES:,} length classes. Choose another layout."
        )
    counts, reasons = _counts(table, column, rows, options)
    lower, upper, how = _edges(table, edges, rows, options)
    stated = stated_unit([table.headings[index] for index in edges], options)
    unit, unit_remark = settle_unit(stated, lower, options)
    lower, upper = (np.round(edge / UNITS_PER_MM[unit], 10) for edge in (lower, upper))
    total = len(LengthClasses(lower, upper, counts))
    remarks = (f"{len(rows)} length classes, given by {how}, hold {total:,} cells.", unit_remark)
    return Core(
        name, counts, table.lines[rows], reasons, remarks=remarks, edges=(lower, upper)
    ), unit
