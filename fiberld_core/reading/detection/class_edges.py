"""The edges of length classes, however they are written."""

import re

import numpy as np
import pyarrow as pa

from fiberld_core.arrays import Array, Indices
from fiberld_core.errors import DataError, Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.account import line_ranges
from fiberld_core.reading.grid import TEXT
from fiberld_core.reading.numbers import parse_numbers
from fiberld_core.reading.options import CHOICES, ReadOptions
from fiberld_core.reading.table import Table

_EDGE = r"(\d+(?:[.,]\d+)?|[.,]\d+)(?:\s*[mµμu]m)?"
_TINY = 1e-9  # a difference that comes from rounding alone
_OFF_STEP = 0.02  # the share of a step by which a printed midpoint may miss its place
_OPEN = r"(?:inf|∞|)"
_LABELS = [
    re.compile(rf"[\[(]?{_EDGE}\s*(?:[-–—]|to|\.\.\.?|…)\s*<?\s*(?:{_EDGE}|{_OPEN})[\])]?", re.I),
    re.compile(rf"[\[(]{_EDGE}\s*[,;]\s*(?:{_EDGE}|{_OPEN})[\])]", re.I),
    re.compile(rf"(?:<=?|≤|under|below)\s*(){_EDGE}", re.I),
    re.compile(rf"(?:>=?|≥|over|above)\s*{_EDGE}()", re.I),
    re.compile(rf"{_EDGE}\s*\+()"),
]


def edges_in(label: str) -> tuple[str, str] | None:
    """The two edges in a label such as 0.2-0.5; the upper is empty if the class is open."""
    match = next(filter(None, (pattern.fullmatch(label) for pattern in _LABELS)), None)
    return (match[1] or "0", match[2] or "") if match else None


def _is_open(edge: str) -> bool:
    return edge.lower().lstrip("+-<>") in (*vocabulary.MISSING, "inf", "infinity", "∞", "more")


def _is_word(cell: str) -> bool:
    is_word = re.fullmatch(r"[^\d#]*([^\W\d]|∞)[^\d#]*", cell)
    return bool(is_word) and not vocabulary.is_weighted(cell)


def _from_midpoints(middles: Array) -> tuple[Array, Array]:
    gaps = np.diff(middles)
    edges = [middles[0] - gaps[0] / 2]
    for middle in middles:
        edges.append(2 * middle - edges[-1])
    widths, step = np.diff(edges), gaps.min()
    # Equal classes, some empty ones not listed; or else unequal classes that follow on.
    on_lattice = np.abs(gaps / step - np.rint(gaps / step)).max() < _OFF_STEP
    follows_on = widths.min() > _TINY and (np.diff(widths) > -_TINY).all()
    if on_lattice and not (follows_on and abs(widths[-1] - widths[-2]) < _TINY):
        return np.maximum(middles - step / 2, 0), middles + step / 2
    if widths.min() <= _TINY:
        raise DataError("These midpoints fit no set of classes. Give each class's two edges.")
    return np.maximum(edges[:-1], 0), np.array(edges[1:])


def _position(heading: str, marks: Array, options: ReadOptions, ends_open: bool) -> str:
    shown = "upper" if ends_open else "midpoint" if np.isclose(marks[1], 3 * marks[0]) else None
    if not (position := options.class_position or vocabulary.class_position(heading) or shown):
        doubt = "This is a table of length classes. Say which point of its class each number is."
        raise Question(doubt, "class_position", CHOICES["class_position"])
    return position


def _from_marks(marks: Array, position: str) -> tuple[Array, Array]:
    if position == "midpoint":
        return _from_midpoints(marks)
    if position == "lower":
        return marks, np.append(marks[1:], np.inf)
    return np.append(max(2 * marks[0] - marks[1], 0), marks[:-1]), marks


def read_edges(
    table: Table, columns: list[int], rows: Indices, options: ReadOptions
) -> tuple[Array, Array, str]:
    """Each class's lower and upper edge, and in words how the table gives them."""

    def numbers(cells: list[str]) -> Array:
        text = pa.array([cell.lstrip("<>≤≥= ") for cell in cells], TEXT)
        return parse_numbers(text, options.decimal, None, table.grid.delimiter).values

    cells = [table.column(index).take(rows).to_pylist() for index in columns]
    how = "their two edges"
    if len(columns) == 2:
        lower, upper = numbers(cells[0]), numbers(cells[1])
        # Only an edge that is left open may hold no number.
        open_below, open_above = (np.array([_is_open(cell) for cell in side]) for side in cells)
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
                raise DataError("A length class is listed twice. Name the column of cores.")
            # Excel's histogram ends in a word, such as More, after its upper edges.
            more = np.isnan(lower[-1]) and np.isnan(marks[-1]) and _is_word(cells[0][-1])
            position = _position(table.headings[columns[0]], marks[plain], options, more)
            lower[plain], upper[plain] = _from_marks(marks[plain], position)
            if more and position != "lower":
                lower[-1] = upper[plain[-1]]
            how = "their " + (position if position == "midpoint" else f"{position} edge") + "s"
    if np.isnan(lower[-1]) and np.isfinite(upper[:-1]).all() and _is_word(cells[0][-1]):
        lower[-1] = upper[:-1].max(initial=0.0)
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
