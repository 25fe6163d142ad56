"""Tables that are stacked in one sheet, each under its own title or header."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from fiberld_core.arrays import Indices
from fiberld_core.reading import vocabulary
from fiberld_core.reading.evidence import FEW
from fiberld_core.reading.grid import as_mask, matches
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.numbers import is_number, is_text
from fiberld_core.reading.table import Table

# More rows of text than this are a damaged column, and not titles.
_MOST_BREAKS = 50_000
_TWO_NUMBERS = r"^\d+ \d+$"


@dataclass(frozen=True)
class _Start:
    """The rows of the grid with which a further table begins."""

    titles: list[int]
    header: int | None

    @property
    def rows(self) -> list[int]:
        return self.titles + ([] if self.header is None else [self.header])


def _is_words(cell: str) -> bool:
    """Whether a cell holds text that is no spoilt value."""
    is_spoilt = vocabulary.is_error_value(cell) or re.fullmatch(vocabulary.SPACED_DATE, cell)
    return is_text(cell) and not is_spoilt and bool(re.match(r"[^<>≤≥]*?[^\W\d]", cell))


def is_words_only(row: list[str]) -> bool:
    """Whether a row holds words and no number, as a title does."""
    return any(map(_is_words, row)) and not any(map(is_number, row))


def _look_alike(row: list[str], other: list[str]) -> bool:
    """Whether two rows are of one series, such as Tree 1 and Tree 2, or A1 and B2."""
    texts = one, two = " ".join(row).strip(), " ".join(other).strip()
    stems = {re.sub(r"\d+|\b\w$", "", text) for text in texts}
    shapes = {re.sub(r"\d+", "9", re.sub(r"[^\W\d]", "a", text)) for text in texts}
    same_start = " " in one and one.split()[0] == two.partition(" ")[0]
    return len(stems) == 1 or same_start or (len(shapes) == 1 and "9" in shapes.pop())


def _titles_above(table: Table, header: int) -> list[int]:
    """As many as the first table has, at most; none is a row of data or a summary."""
    grid, titles = table.grid, list[int]()
    models = grid.some_rows(table.above[-6:])
    for place in range(header - 1, max(header - 9, int(table.rows[0])), -1):
        row = grid.row(place)
        if not row and not titles:
            continue
        if len(titles) == len(models) or not row:
            break
        follows_gap = not grid.widths[place - 1] and grid.widths[place + 1] and not titles
        is_like = row[0] and any(_look_alike(row, model) for model in models)
        if not (is_words_only(row) or follows_gap or is_like):
            break
        titles.insert(0, place)
    return titles


def _starts(table: Table, main: int, numeric: list[int], every_text: bool) -> list[_Start]:
    """`main` is a column that holds a number in each row of data."""
    grid, first, cells = table.grid, int(table.rows[0]), table.column(main)
    is_data = as_mask(pc.equal(pc.utf8_trim(cells, "0123456789.,-+eEmµμu "), ""))
    is_data &= as_mask(pc.not_equal(pc.utf8_trim(cells, "eEmµμu"), ""))
    # 12 101 is a title, unless digits are grouped: then most are, or some begin with 1 000.
    spaced = cells.filter(has_space := as_mask(pc.match_substring(cells, " ")))
    if has_space.mean() < 1 / 2 and not matches(spaced, r"^1 \d{3}\b").any():
        is_data[has_space] &= ~matches(spaced, _TWO_NUMBERS)
    # A header such as "Tree; 101" is known again by its label, as its number passes for a length.
    header = [] if table.header is None else grid.row(table.header)
    label = header[0] if header[main:] and is_number(header[main]) and is_text(header[0]) else None
    is_data &= not label or as_mask(pc.not_equal(table.column(0), label))
    breaks = np.flatnonzero(~is_data & (grid.widths[table.rows] > 0))
    if len(breaks) > _MOST_BREAKS or not is_data.any():
        return []
    models = [*grid.some_rows(table.above[-3:]), header, [] if is_data[0] else grid.row(first)]
    models = [*filter(None, models)]
    # If a title stands under the header, so does each row that leaves the same cells empty.
    titled = not is_data[0] and len(grid.row(first)) <= main
    least = 2 if len(numeric) >= FEW and not header else FEW  # rows, which a bare grid soon fills
    starts, first_data = list[_Start](), is_data.argmax()
    for at, row in zip(breaks.tolist(), grid.some_rows(table.rows[breaks]), strict=True):
        place, values = first + at, [row[index] for index in numeric if index < len(row)]
        like_first = bool(re.match(_TWO_NUMBERS, row[0])) and len(row) == 1
        like_first |= row[0] == label and len(row) == len(header)
        like_first |= titled and list(map(bool, row)) == list(map(bool, grid.row(first)))
        if not first_data < at < len(is_data) - 1 or not (like_first or any(map(_is_words, row))):
            continue
        after_gap, words = not grid.widths[place - 1], sum(map(_is_words, values))
        is_header = any(vocabulary.is_length(cell) and len(cell) > 2 for cell in values)
        is_header |= words > 1 and (after_gap or _look_alike(row, header))
        is_header &= not any(map(is_number, row)) and any(map(is_number, grid.row(place + 1)))
        if row == header or is_header or (row[0] == label and _titles_above(table, place)):
            starts.append(_Start(_titles_above(table, place), place))
        elif is_data[at + 1 : at + FEW + 2].sum() >= least and grid.row(place + 1) != header:
            is_text_row = sum(map(bool, row)) <= 2 and not any(map(is_number, values))
            is_title = (after_gap and models) or any(_look_alike(row, model) for model in models)
            if like_first or (is_text_row and (is_title or every_text)):
                starts.append(_Start([place], None))
    taken = {row for start in starts if start.header is not None for row in start.titles}
    return [start for start in starts if start.header is not None or start.titles[0] not in taken]


def _titles(tables: list[Table], every_text: bool) -> list[str]:
    """Each table's title: the line above it that tells most of them apart."""
    above = [table.grid.some_rows(table.above[:-7:-1]) for table in tables]
    lines = [[plain_name(": ".join(filter(None, row))) for row in rows] for rows in above]

    def merit(texts: tuple[str, ...]) -> tuple[bool, int]:
        names_core = vocabulary.core_rank(texts[0].partition(":")[0]) is not None
        return names_core, len(set(texts))

    series = [texts for texts in zip(*lines, strict=False) if len(set(texts)) > 1]
    series = [s for s in series if every_text or not all(map(vocabulary.is_part_of_core, s))]
    if not series:
        # Without titles, a repeated header merely begins a new page of the same table.
        is_partly_titled = any(lines[1:]) and not all(lines)
        names = [[*texts, f"Block {number}"][0] for number, texts in enumerate(lines, 1)]
        return names if every_text or is_partly_titled else [""] * len(tables)
    titles: tuple[str, ...] = max(reversed(series), key=merit)
    # Of "Sample: 101", or of "Tree A1", the name alone.
    labels, _, rests = zip(*(title.partition(":") for title in titles), strict=True)
    titles = rests if len(set(labels)) == 1 and all(rests) else titles
    labels, _, rests = zip(*(title.strip().partition(" ") for title in titles), strict=True)
    has_label = len(set(labels)) == 1 and vocabulary.core_rank(labels[0]) is not None
    has_label &= all(name and not name.isdecimal() for name in rests)
    return [title.strip() for title in (rests if has_label else titles)]


def _trimmed(table: Table, start: int, end: int) -> Indices:
    filled = start + np.flatnonzero(table.grid.widths[start:end])
    return np.arange(filled[0], filled[-1] + 1) if len(filled) else filled


def fresh_starts(table: Table) -> Indices:
    """The places among a table's rows that follow a gap, or where their numbering begins again."""
    found = np.diff(np.sign(table.grid.widths[table.rows]), prepend=1) > 0
    for index in table.counters[:1]:
        ones, twos = (as_mask(pc.equal(table.column(index), number)) for number in "12")
        found[:-1] |= ones[:-1] & twos[1:]
    return np.flatnonzero(found[1:]) + 1


def stacked_tables(table: Table, every_text: bool, is_header_given: bool) -> list[Table]:
    """The tables that a sheet falls into. With `every_text`, each row of text begins one."""
    numeric = [index for index, glance in enumerate(table.glances) if glance.is_numeric]
    # The fullest column, as the cores of a wide table end at different rows.
    filled = [0 if glance.counts_rows else len(glance.numbers) for glance in table.glances]
    main = max(reversed(numeric), key=filled.__getitem__, default=None)
    starts = [] if main is None else _starts(table, main, numeric, every_text)
    if main is None or not starts:
        pieces = np.split(table.rows, fresh_starts(table)) if every_text else []
        blocks = [replace(table, rows=r, title=f"Block {n}") for n, r in enumerate(pieces, 1)]
        return blocks if len(blocks) > 1 else [table]
    grid, ends = table.grid, [start.rows[0] for start in starts] + [table.rows[-1] + 1]
    first = replace(table, rows=_trimmed(table, table.rows[0], ends[0]))
    header = [] if table.header is None else grid.row(table.header)
    if starts[0].header is None and header:
        title = grid.row(starts[0].titles[0])
        is_header = is_header_given or any(map(vocabulary.is_length, header))
        cell = "".join(grid.row(first.rows[0])[main : main + 1])
        if not is_number(cell) or (" " in cell and _look_alike([cell], title)):
            first = replace(first, above=first.rows[:1], rows=first.rows[1:])
        elif sum(map(bool, header)) == sum(map(bool, title)) and not is_header:
            # What passed for the header is the first title.
            above, blank = np.append(table.above, table.header or 0), [""] * len(table.headings)
            first = replace(first, above=above, header=None, headings=blank)
        elif not every_text and not any(_look_alike(title, grid.row(i)) for i in table.above[-3:]):
            return [table]
    tables = [first]
    for start, end in zip(starts, ends[1:], strict=True):
        rows, headings = _trimmed(table, start.rows[-1] + 1, end), first.headings
        if start.header and grid.row(start.header) != header:
            headings = list(map(plain_name, grid.row(start.header)))
        tables.append(Table(grid, rows, headings, start.header, np.array(start.titles, dtype=int)))
    tables = [block for block in tables if len(block.rows)] or [table]
    long = [block for block in tables if len(block.rows) >= FEW or block.headings == first.headings]
    titles = dict(zip(map(id, long), _titles(long, every_text), strict=True))
    return [replace(block, title=titles.get(id(block), "")) for block in tables]
