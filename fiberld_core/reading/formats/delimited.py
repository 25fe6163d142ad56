"""Splitting text into cells."""

import csv
import io
import math
import re
from collections import Counter
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fiberld_core.errors import DataError
from fiberld_core.reading import limits, vocabulary
from fiberld_core.reading.grid import TEXT, Grid, as_mask
from fiberld_core.reading.numbers import is_number

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_ONE_COLUMN = "\x00"
_QUOTED = re.compile(r'"[^"]*"')
_TOKEN = re.compile(rf'"[^"]*"|{vocabulary.SPACED_DATE}(?!\S)|\S+')
_TWO_WHOLE_PARTS = re.compile(r"[-+]?(\d{1,3}(\.\d{3})+|\d*)(,\d+([eE][-+]?\d+)?)?( ?[mµμu]m)?")
_GROUPED = re.compile(r"\d{1,3}([ \u00a0\u202f]\d{3})?([.,]\d+)?|\d{1,3}(,\d{3})?\.\d+")
_LINES_JUDGED = 400  # so many lines tell what separates the cells


def _unwrapped(text: str) -> str:
    """A vector copied from R or Python becomes one line of numbers."""
    if re.match(r"\s*\[1\] ", text):
        return " ".join(re.sub(r"\[\d+\]", " ", text).split())
    vector = re.fullmatch(r"\s*(?:c\(|(?:array\()?\[)([^()\[\]]*)(?:\]\)?|\))\s*", text)
    return " ".join(vector[1].replace(",", " ").split()) if vector else text


def _refuse_large(text: str) -> None:
    limits.refuse_over(text.count("\n") - 1000, limits.LENGTHS, "lines")
    if len(text) > 2 * limits.TABLE_CELLS:
        words, size = 0, 2**24
        for start in range(0, len(text), size):
            inked = np.frombuffer(text[start : start + size + 1].encode(), np.uint8) > ord(" ")
            words += int(np.count_nonzero(inked[:-1] > inked[1:]))
        limits.refuse_over(words, limits.TABLE_CELLS, "cells")


def _filled(lines: pa.Array) -> list[str]:
    filled = lines.filter(pc.not_equal(pc.utf8_trim_whitespace(lines), ""))
    return filled[:_LINES_JUDGED].to_pylist()


def split_text(text: str, encoding: str) -> Grid:
    """The cells of a text, whose separator is found from its first lines."""
    _refuse_large(text)
    text = _unwrapped(text)
    lines = pc.split_pattern(pa.array([text], TEXT), "\n").flatten()
    if pc.max(pc.binary_length(lines)).as_py() > 100 * limits.COLUMNS:
        limits.refuse_over(math.inf, limits.COLUMNS, "columns")
    head = _filled(lines.slice(0, 10 * _LINES_JUDGED))
    head = head if len(head) == _LINES_JUDGED else _filled(lines)
    if not head:
        raise DataError("The file is empty. Choose one that holds lengths.")
    delimiter = _find_delimiter(head)
    separated = f", separated by {_NAMES[delimiter]}" if delimiter in _NAMES else ""
    description, numbers = f"{encoding} text{separated}", np.arange(1, len(lines) + 1)
    if delimiter == " ":
        rows, irregular = _split_padded(lines, head)
        return Grid(rows, numbers, delimiter, description, irregular)
    limits.refuse_over(text.count(delimiter), limits.TABLE_CELLS, "cells")
    rows = pc.split_pattern(lines, delimiter)
    if '"' in text and (rows := _unquoted(rows)) is None:
        rows, numbers = _split_quoted(text, delimiter)
    return Grid(rows, numbers, delimiter, description)


def _unquoted(rows: pa.Array) -> pa.Array | None:
    """None if a quote hides a delimiter, a line end or another quote."""
    cells = pc.utf8_trim_whitespace(rows.values)
    bare, quotes = pc.utf8_trim(cells, '"'), pc.count_substring(cells, '"').to_numpy()
    wrapped = as_mask(pc.and_(pc.starts_with(cells, '"'), pc.ends_with(cells, '"')))
    if not ((quotes == 0) | ((quotes == 2) & wrapped)).all():
        return None
    return pa.ListArray.from_arrays(rows.offsets, bare)


def _split_quoted(text: str, delimiter: str) -> tuple[pa.Array, np.ndarray]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    cells: list[str] = []
    offsets, numbers = [0], [1]
    try:
        for row in reader:
            if reader.line_num > numbers[-1] and _swallows_rows(row, delimiter):
                raise csv.Error
            cells += row
            offsets.append(len(cells))
            numbers.append(reader.line_num + 1)
    except csv.Error:
        cause = f"A quotation mark on line {numbers[-1]} is never closed."
        raise DataError(f"{cause} Remove or close it.") from None
    return pa.ListArray.from_arrays(offsets, pa.array(cells, TEXT)), np.array(numbers[:-1])


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Whether a quoted cell holds several lines of data, as after a stray quotation mark."""
    hidden = (line for cell in row for line in cell.split("\n")[1:])
    return sum(any(map(is_number, line.split(delimiter))) for line in hidden) > 1


def _most(flags: list[bool], share: float = 0.5) -> bool:
    return sum(flags) > share * len(flags)


def _counts_rows(firsts: list[str]) -> bool:
    whole = [int(text) for text in firsts if text.isdecimal() and is_number(text)]
    return len(whole) > 2 and _most([a < b for a, b in pairwise(whole)], 0.9)


def _find_delimiter(head: list[str]) -> str:
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', head[0]):
        return declared[1]
    bare = [_QUOTED.sub("q", line).strip(" ") for line in head]
    with_digits = [line for line in bare if re.search(r"\d", line)] or bare
    body = with_digits[len(with_digits) // 3 :]
    for delimiter in ";\t|":
        if _most([delimiter in line for line in body], 0.4):
            return delimiter
    body = [line.strip() for line in body]
    first = next((i for i, line in enumerate(bare) if _looks_like_data(line)), 0)
    # A header such as "A,7" passes for data, but the lines under it have no letters.
    if [bool(re.search(r"[^\W\d]", line)) for line in bare[first : first + 3]] == [1, 0, 0]:
        first += 1
    header = bare[first - 1] if first else ""
    for delimiter in ";\t":
        # The longest of several columns may stand alone on most lines.
        if delimiter in header and delimiter in bare[first]:
            return delimiter
    # "Length, mm" is one heading.
    names = [n for n in header.split(",") if not (vocabulary.is_unit(n) and vocabulary.unit_in(n))]
    if _most([bool(_TWO_WHOLE_PARTS.fullmatch(line)) for line in body], 0.8):
        firsts = [line.split(",")[0] for line in body]
        all_pairs = _most(["," in line for line in body], 0.9)
        two_names = len(names) == 2 and all(name.strip().count(" ") <= 2 for name in names)
        return "," if all_pairs and (two_names or _counts_rows(firsts)) else _ONE_COLUMN
    if _most([bool(_GROUPED.fullmatch(line)) for line in body], 0.9):
        firsts = [re.split("[ ,]", line)[0] for line in body]
        if len(names) < 2 and not _counts_rows(firsts):
            return _ONE_COLUMN
    if _most([len(_TOKEN.findall(line)) > 1 and _commas_are_decimal(line) for line in body]):
        commas = body[0].count(",")
        return "," if commas and header.count(",") == commas else " "
    return "," if _most(["," in line for line in body], 0.3) else _ONE_COLUMN


def _looks_like_data(line: str) -> bool:
    pieces = [piece for piece in re.split(r"[\s,;]+", line) if piece]
    is_title = len(pieces) == 2 and " " in line and not is_number(pieces[0])
    return ":" not in line and not is_title and 2 * sum(map(is_number, pieces)) >= len(pieces) > 0


def _commas_are_decimal(line: str) -> bool:
    return all(is_number(token) and "." not in token for token in line.split() if "," in token)


def _split_padded(lines: pa.Array, head: list[str]) -> tuple[pa.Array, np.ndarray]:
    """Spaces mark no empty cell, so a row with too few values is cut by position."""
    body = head[len(head) // 3 :]
    width = Counter(len(_TOKEN.findall(line)) for line in body).most_common(1)[0][0]
    numeric = [line for line in head if all(map(is_number, line.split()))]
    width = max([width, *(len(line.split()) for line in numeric[:3])])
    regular = [line for line in head if len(line.split()) == width and _looks_like_data(line)]
    inked = np.zeros(max(map(len, regular), default=0) + 1, dtype=bool)
    for line in regular:
        inked[: len(line)] |= np.array([not character.isspace() for character in line])
    runs = np.flatnonzero(np.diff(inked, prepend=False)).reshape(-1, 2)
    rows = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
    odd = np.flatnonzero(pc.list_value_length(rows).to_numpy() != width)
    mended, irregular = [], []
    for index, line in zip(odd, lines.take(odd).to_pylist(), strict=True):
        cells = _mend(line, width, runs)
        if cells is None:
            irregular.append(index)
        mended.append(line.split() if cells is None else cells)
    order = np.arange(len(rows))
    order[odd] = len(rows) + np.arange(len(odd))
    rows = pa.concat_arrays([rows, pa.array(mended, rows.type)]).take(order)
    unquoted = pa.ListArray.from_arrays(rows.offsets, pc.utf8_trim(rows.values, '"'))
    return unquoted, np.array(irregular, dtype=int)


def _mend(line: str, width: int, runs: np.ndarray) -> list[str] | None:
    """The cells of a padded line, placed by the `runs` of positions that hold values."""
    tokens = list(_TOKEN.finditer(line))
    words = [token[0] for token in tokens]
    if len(words) in (0, width):
        return words
    if not any(map(is_number, words)):
        spaced = re.split(r"\s{2,}", line.strip())
        with_units = re.split(r"\s+(?![(\[])", line.strip())
        return next((names for names in (spaced, with_units) if len(names) == width), words)
    if len(runs) != width or len(words) > width:
        return None
    cells = [""] * width
    for token in tokens:
        under = np.flatnonzero((runs[:, 0] < token.end()) & (runs[:, 1] > token.start()))
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = token[0]
    return cells
