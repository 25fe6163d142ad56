"""Tables that are stacked in one sheet, each under its own title or header."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from fiberld_core.arrays import Indices, Mask
from fiberld_core.reading import vocabulary
from fiberld_core.reading.grid import as_mask
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.numbers import is_number, is_text
from fiberld_core.reading.table import Table

_FEWEST_ROWS = 5
_MOST_BREAKS = 50_000


@dataclass(frozen=True)
class _Start:
    titles: list[int]
    header: int | None

    @property
    def rows(self) -> list[int]:
        return self.titles + ([] if self.header is None else [self.header])


def _holds_data(table: Table, column: int) -> Mask:
    rest = pc.utf8_trim(cells := table.column(column), "0123456789.,-+eEmµμu ")
    return as_mask(pc.and_(pc.equal(rest, ""), pc.not_equal(cells, "")))


def _is_words(cell: str) -> bool:
    """Text that is no spoilt value."""
    spoilt = vocabulary.is_error_value(cell) or re.fullmatch(vocabulary.SPACED_DATE, cell)
    return is_text(cell) and not spoilt and bool(re.search(r"[^\W\d]", cell))


def _look_alike(row: list[str], other: list[str]) -> bool:
    """Such as Tree 1 and Tree 2, or A1 and B2."""
    one, two = " ".join(row).strip(), " ".join(other).strip()
    stems = {re.sub(r"\d+|\b\w$", "", own) for own in (one, two)}
    shapes = {re.sub(r"\d+", "9", re.sub(r"[^\W\d]", "a", own)) for own in (one, two)}
    same_start = " " in one and one.split()[0] == two.partition(" ")[0]
    return len(stems) == 1 or same_start or (len(shapes) == 1 and "9" in shapes.pop())


def _titles_above(table: Table, header: int) -> list[int]:
    """As many as the first table has, at most; none is a row of data or a summary."""
    grid, titles = table.grid, list[int]()
    first = grid.some_rows(table.above[-6:])
    for place in range(header - 1, max(header - 9, int(table.rows[0])), -1):
        row = grid.row(place)
        if not row and not titles:
            continue
        if len(titles) == len(first) or not row or row[0].lower() in vocabulary.SUMMARIES:
            break
        is_words = any(map(_is_words, row)) and not any(map(is_number, row))
        follows_gap = not grid.widths[place - 1] and not titles
        if not (is_words or follows_gap or any(_look_alike(row, own) for own in first if row[0])):
            break
        titles.insert(0, place)
    return titles


def _starts(table: Table, numeric: list[int]) -> list[_Start]:
    grid, first = table.grid, int(table.rows[0])
    main = next((i for i in numeric if vocabulary.is_length(table.headings[i])), numeric[-1])
    data = _holds_data(table, main)
    breaks = np.flatnonzero(~data & (grid.widths[table.rows] > 0))
    header = [] if table.header is None else grid.row(table.header)
    models = [*grid.some_rows(table.above[-3:]), *([header] if header else [])]
    if len(breaks) > _MOST_BREAKS or not data.any():
        return []
    starts: list[_Start] = []
    for at, row in zip(breaks.tolist(), grid.some_rows(table.rows[breaks]), strict=True):
        place, cells = first + at, [row[i] for i in numeric if i < len(row)]
        if not any(map(_is_words, row)) or not data[:at].any() or place == table.rows[-1]:
            continue
        after_gap, words = not grid.widths[place - 1], sum(map(_is_words, cells))
        is_header = not any(map(is_number, row)) and (
            any(vocabulary.is_length(own) and len(own) > 2 for own in cells)
            or (words > 1 and (after_gap or _look_alike(row, header)))
        )
        if row == header or (is_header and any(map(is_number, grid.row(place + 1)))):
            starts.append(_Start(_titles_above(table, place), place))
        elif data[at + 1 : at + _FEWEST_ROWS + 2].sum() >= _FEWEST_ROWS and (
            sum(map(bool, row)) <= 2
            and not any(map(is_number, cells))
            and not any(own.lower() in vocabulary.SUMMARIES for own in row)
            and grid.row(place + 1) != header
            and (any(_look_alike(row, own) for own in models) or (after_gap and models))
        ):
            starts.append(_Start([place], None))
    taken = {row for start in starts if start.header is not None for row in start.titles}
    return [start for start in starts if start.header is not None or start.titles[0] not in taken]


def _title_cells(table: Table) -> list[str]:
    """From the header upwards. Of `Sample, 101` or `Sample: 101`, the value alone."""
    rows = table.grid.some_rows(table.above[::-1][:6])
    texts = (": ".join(filter(None, row)) if len(row) > 1 else row[0] for row in rows)
    return [plain_name(text) for text in texts]


def _with_titles(tables: list[Table]) -> list[Table]:
    """The title is the line that tells most of the tables apart."""
    cells = list(map(_title_cells, tables))

    def merit(depth: int) -> tuple[bool, int, int]:
        label = cells[0][depth].partition(":")[0]
        distinct = len({own[depth] for own in cells})
        return distinct > 1 and vocabulary.core_rank(label) is not None, distinct, depth

    depths = range(min(map(len, cells)))
    depths_of_names = [
        d for d in depths if not all(vocabulary.is_part_of_core(own[d]) for own in cells)
    ]
    if not depths_of_names or merit(depth := max(depths_of_names, key=merit))[1] < 2:
        return tables
    labels, _, values = zip(*(own[depth].partition(":") for own in cells), strict=True)
    one_label = len(set(labels)) == 1 and all(values)
    titles = [own.strip() for own in values] if one_label else [own[depth] for own in cells]
    firsts = {title.partition(" ")[0] for title in titles}
    if len(firsts) == 1 and vocabulary.core_rank(firsts.pop()) is not None:
        rests = [title.partition(" ")[2] for title in titles]
        titles = titles if any(own.isdecimal() or not own for own in rests) else rests
    return [replace(table, title=title) for table, title in zip(tables, titles, strict=True)]


def _trimmed(table: Table, rows: Indices) -> Indices:
    filled = np.flatnonzero(table.grid.widths[rows])
    return rows[filled[0] : filled[-1] + 1] if len(filled) else rows[:0]


def stacked_tables(table: Table) -> list[Table]:
    numeric = [index for index, glance in enumerate(table.glances) if glance.is_numeric]
    starts = _starts(table, numeric) if numeric else []
    if not starts:
        return [table]
    grid, ends = table.grid, [start.rows[0] for start in starts] + [table.rows[-1] + 1]
    first = replace(table, rows=_trimmed(table, np.arange(table.rows[0], ends[0])))
    if starts[0].header is None and table.header is not None:
        header, title = grid.row(table.header), grid.row(starts[0].titles[0])
        # What passed for the header may be the first title.
        if sum(map(bool, header)) == sum(map(bool, title)) and not any(
            map(vocabulary.is_length, header)
        ):
            above, blank = np.append(table.above, table.header), [""] * len(table.headings)
            first = replace(first, above=above, header=None, headings=blank)
        elif not any(_look_alike(title, own) for own in grid.some_rows(table.above[-3:])):
            top = grid.row(int(first.rows[0]))
            if any(map(is_number, top)):
                return [table]
            first = replace(first, above=first.rows[:1], rows=first.rows[1:])
    tables = [first]
    for start, end in zip(starts, ends[1:], strict=True):
        rows, headings = _trimmed(table, np.arange(start.rows[-1] + 1, end)), first.headings
        if start.header is not None and (
            table.header is None or grid.row(start.header) != grid.row(table.header)
        ):
            headings = list(map(plain_name, grid.row(start.header)))
        tables.append(Table(grid, rows, headings, start.header, np.array(start.titles, dtype=int)))
    tables = [own for own in tables if len(own.rows)]
    long = [
        own for own in tables if len(own.rows) >= _FEWEST_ROWS or own.headings == first.headings
    ]
    titled = dict(zip(map(id, long), _with_titles(long), strict=True)) if long else {}
    return [titled.get(id(own), own) for own in tables] or [table]
