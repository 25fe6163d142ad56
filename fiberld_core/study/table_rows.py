"""Finding the header and the rows of trees in a sheet, among titles, summaries and footnotes."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from fiberld_core.errors import DataError
from fiberld_core.reading import vocabulary
from fiberld_core.reading.account import line_ranges
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.numbers import is_number, is_text
from fiberld_core.study.headings import GROUPINGS, NAMINGS, is_summary_word, meaning_of

_HEAD_ROWS = 40
# A header is mostly words, and nearly as wide as the table.
_WORD_SHARE, _WIDTH_SHARE = 0.8, 0.7
# A column in which more of the cells are written is no column of merged cells.
_MOST_WRITTEN_SHARE = 0.7
# Of the values of merged cells, at least this share stands over an empty cell.
_SPANNING_SHARE = 0.6
_FOOTNOTE = re.compile(r"[*†#¹²].*|.*[:=].*|(\S+ ){3,}\S+")
_RULE = re.compile(r"[-–—=_ ]*")  # a row that is empty, or only draws a line
_GROUP_HEADING = re.compile(r"([^\W\d_]+)(?::? |:)(\S.*)")
# What keeps a spreadsheet from computing a name in our own CSV files.
_FORMULA_GUARD = re.compile(r"^'(?='* *[=+@-])")

Row = list[str]


@dataclass
class TextTable:
    """A table's cells as text, by column, with each row's line and what was done to find them."""

    columns: dict[str, list[str]]
    lines: list[int]
    remarks: list[str] = field(default_factory=list)


def lines_text(lines: list[int]) -> str:
    return line_ranges(np.array(lines))


def _known_words(row: Row) -> int:
    """How many kinds of column a row names. "Block 2" is a value, and names none."""
    words = [cell for cell in row if is_text(cell) and not re.search(r"\d$|:$", cell)]
    return len(set(map(meaning_of, words)) - {None})


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", cell))


def header_place(rows: list[Row]) -> int | None:
    """Which of the first rows with content is the header; None if the table has none."""
    rows = rows[:_HEAD_ROWS]
    filled = [sum(map(bool, row)) for row in rows]
    width = sorted(filled)[len(filled) // 2] if rows else 0
    best, most_known = None, -1
    for place, row in enumerate(rows[:-1]):
        words, known = sum(map(is_text, row)), _known_words(row)
        is_wordy = words >= max(2, _WORD_SHARE * filled[place]) or known > 1
        # R and pandas give their column of row numbers no heading.
        is_wide = filled[place] >= _WIDTH_SHARE * width or known == filled[place] == width - 1
        is_better = best is None or (known, filled[place]) > (most_known, filled[best])
        if not (is_wordy and is_wide and is_better):
            continue
        # A later row wins only with better words, which are not the values of its columns.
        is_data = any(
            cell and cell == other
            for below in rows[place + 1 :]
            if below != row
            for cell, other in zip(row, below, strict=False)
        )
        if best is None or (known > 1 and not is_data):
            best, most_known = place, known
    if best is not None and not most_known:
        pairs = zip(rows[best], rows[best + 1], strict=False)
        if any(re.search(r"\d", cell) and _shape(cell) == _shape(below) for cell, below in pairs):
            return None
    return best


def _continues_header(row: Row, body: list[Row]) -> bool:
    """Whether a row holds units or lower headings: words only, over columns of numbers."""
    if not body or any(map(is_number, row)) or any(map(is_summary_word, row)):
        return False
    written = [cell for cell in row if cell]
    if all(map(vocabulary.is_unit, written)):
        return any(map(is_text, written))
    over_numbers = [
        all(not is_text(below[place]) for below in body if place < len(below))
        for place, cell in enumerate(row)
        if cell
    ]
    return not row[0] and len(written) > 1 and all(over_numbers)


def _two_row_headings(upper: Row, lower: Row) -> Row:
    headings, spanning = [], ""
    for place in range(max(len(upper), len(lower))):
        top, bottom = (row[place] if place < len(row) else "" for row in (upper, lower))
        spanning = top or spanning
        if not is_text(bottom):
            headings.append(top)
        elif vocabulary.is_unit(bottom):
            headings.append(f"{spanning} ({bottom.strip('()[]')})")
        else:
            headings.append(f"{spanning} {bottom}".strip())
    return headings


def _distinct(headings: Row) -> Row:
    repeats = Counter(headings)
    return [
        (heading if repeats[heading] == 1 else f"{heading} (column {place})")
        if heading
        else f"Column {place}"
        for place, heading in enumerate(headings, 1)
    ]


def _label_places(headings: Row, rows: list[Row]) -> list[int]:
    """The columns that name or group the trees, the one with most names first."""
    labels = {}
    for place, heading in enumerate(headings):
        cells, meaning = [row[place] for row in rows if row[place]], meaning_of(heading)
        is_words = 2 * sum(map(is_text, cells[:_HEAD_ROWS])) > len(cells[:_HEAD_ROWS])
        if cells and (meaning in NAMINGS | GROUPINGS or (is_words and meaning != "remark")):
            labels[place] = len(set(cells))
    return sorted(labels, key=lambda place: -labels[place])


def _summary_rows(rows: list[Row], labels: list[int]) -> set[int]:
    """The rows of means, totals and the like. A tree called Max, or a site SD, makes none."""
    if not labels:
        return set()
    full = [place for place in labels if 2 * sum(bool(row[place]) for row in rows) > len(rows)]
    word_places = sorted({0, *labels})
    found, is_at_end = set(), True
    for index, row in reversed(list(enumerate(rows))):
        name = row[labels[0]]
        if name and not is_summary_word(name):
            is_at_end = False
            continue
        words = [place for place in word_places if is_summary_word(row[place])]
        lacks_labels = not all(row[place] for place in full)
        has_no_label = not any(row[place] for place in word_places)
        is_only_label = len(full) == 1 and is_at_end
        # The mean of a column of codes, such as block 2.5, also gives a row away.
        has_mean_code = any(is_number(row[at]) and not row[at].isdecimal() for at in full)
        is_no_name = len(name) > len("Max")
        is_unlike_tree = (
            lacks_labels or is_only_label or is_no_name or (is_at_end and has_mean_code)
        )
        if (words and is_unlike_tree) or (has_no_label and is_at_end):
            found.add(index)
    return found


def _is_written_once(cells: list[str], is_site: bool) -> bool:
    """Whether each value stands once, above the rows that share it, as in merged cells."""
    places = [place for place, cell in enumerate(cells) if cell]
    if not cells[0] or len(places) > _MOST_WRITTEN_SHARE * len(cells):
        return False
    spanning = sum(place + 1 < len(cells) and not cells[place + 1] for place in places)
    # Values that are repeated on the next row were typed on every row that has them.
    is_typed_out = any(cells[place] == cells[place - 1] for place in places[1:])
    values = [cells[place] for place in places]
    # One value alone marks its own rows, as "thinned" does. Only a site can hold for all.
    has_groups = len(set(values)) > 1 or (is_site and len(values) == 1)
    return spanning >= _SPANNING_SHARE * len(places) and not is_typed_out and has_groups


def _fill_down(table: TextTable) -> None:
    names = list(table.columns)
    first_full = next((name for name in names if all(table.columns[name])), names[0])
    for name, cells in table.columns.items():
        meaning = meaning_of(name)
        is_outer = meaning is None and names.index(name) < names.index(first_full)
        # An empty father is an unknown one.
        can_be_merged = is_outer or meaning in (GROUPINGS | {"tree"}) - {"father"}
        if can_be_merged and _is_written_once(cells, meaning == "site"):
            for place in range(1, len(cells)):
                cells[place] = cells[place] or cells[place - 1]
            table.remarks.append(
                f"“{name}” is written once for several rows, as in merged cells, and was filled "
                "down."
            )


def _group_heading(row: Row, headings: Row) -> tuple[str, str] | None:
    """The column and the value of a row such as "Block 2", which stands over its trees."""
    written = [cell for cell in row if cell]
    match = _GROUP_HEADING.fullmatch(written[0]) if len(written) == 1 else None
    if match and meaning_of(match[1]) in GROUPINGS - set(map(meaning_of, headings)):
        return match[1].capitalize(), match[2]
    return None


def _is_footnote(row: Row) -> bool:
    written = [cell for cell in row if cell]
    return len(written) == 1 and bool(_FOOTNOTE.fullmatch(written[0]))


def _headings(rows: list[Row], header: int, grid: Grid) -> tuple[Row, int]:
    """The headings, and the place of the first row under them."""
    headings, start = rows[header], header + 1
    if _continues_header(rows[start], rows[start + 1 : start + _HEAD_ROWS]):
        headings, start = _two_row_headings(headings, rows[start]), start + 1
    body = rows[start:]
    # R's write.table gives its column of row names no heading.
    is_shifted = 2 * sum(len(row) == len(headings) + 1 for row in body) > len(body)
    if grid.delimiter and is_shifted and len({row[0] for row in body}) == len(body):
        first_cells = [row[0] for row in body]
        if all(map(str.isdecimal, first_cells)) and grid.delimiter != ",":
            return ["", *headings], start
    return headings, start


def text_table(grid: Grid, file_name: str) -> TextTable:
    """The table in a sheet. Its remarks account for every row that is left out."""
    places = np.flatnonzero(grid.widths)
    lines = grid.lines[places].tolist()
    plain = {
        cell: _FORMULA_GUARD.sub("", plain_name(cell)) for cell in grid.cells.unique().to_pylist()
    }
    rows = [[plain[cell] for cell in row] for row in grid.some_rows(places)]
    header = header_place(rows)
    if header is None:
        raise DataError(
            f"No header was found in {file_name}. It needs a header row that names at least two "
            "columns, such as Tree and Family, and the trees under it."
        )
    headings, start = _headings(rows, header, grid)
    left_out: dict[str, list[int]] = {"titles": [], "repeated headings": [], "notes": []}
    groups: dict[str, str] = {}
    body: list[tuple[int, Row, dict[str, str]]] = []
    for place, (line, row) in enumerate(zip(lines, rows, strict=True)):
        if header <= place < start or _RULE.fullmatch("".join(row)):
            continue
        # Above the header, "Site: North" starts a column only if another site follows.
        if group := _group_heading(row, headings):
            groups = groups | {group[0]: group[1]}
        elif place < header:
            left_out["titles"].append(line)
        elif row in rows[header:start]:
            left_out["repeated headings"].append(line)
        elif _is_footnote(row):
            left_out["notes"].append(line)
        else:
            body.append((line, row, groups))
    too_wide = [line for line, row, _ in body if len(row) > len(headings)]
    if grid.delimiter and too_wide:
        raise DataError(
            f"{file_name} has more values than columns in {lines_text(too_wide)}. Look there for "
            "a stray separator."
        )
    width = max([len(headings), *(len(row) for _, row, _ in body)])
    headings = headings + [""] * (width - len(headings))
    padded = [row + [""] * (width - len(row)) for _, row, _ in body]
    summaries = _summary_rows(padded, _label_places(headings, padded))
    left_out["summaries, such as a mean"] = [body[index][0] for index in sorted(summaries)]
    kept = [index for index in range(len(body)) if index not in summaries]
    if not kept:
        raise DataError(f"{file_name} has no rows under its header. Check the file.")
    columns = {
        name: [padded[index][place] for index in kept]
        for place, name in enumerate(_distinct(headings))
        if headings[place] or any(padded[index][place] for index in kept)
    }
    table = TextTable(columns, [body[index][0] for index in kept])
    table.remarks += [
        f"Left out as {what}: {lines_text(found)}." for what, found in left_out.items() if found
    ]
    _fill_down(table)
    for name in groups:
        cells = [body[index][2].get(name, "") for index in kept]
        if len(set(cells)) > 1:
            columns[name] = cells
            table.remarks.append(f"“{name}” was taken from the headings between the rows.")
    return table
