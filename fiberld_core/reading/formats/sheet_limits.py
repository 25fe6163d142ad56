"""The size of a zipped workbook's sheets, found before any cell is built.

calamine fills the whole rectangle around the used cells, and copies a text for each use.
"""

import re
from collections.abc import Iterator

import numpy as np

from fiberld_core.reading import limits

_CHUNK = 2**23
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)[^>]*(?<!/)>(?!</)""")
_BARE_CELL = re.compile(rb"<(?:\w+:)?c(?![^>]*\sr=)[\s>]")
_ROW_NUMBER = re.compile(rb'<(?:\w+:)?row [^>]*?r="(\d+)"[^>]*(?<!/)>')
_SHARED_USE = re.compile(rb't="s"[^>]*><(?:\w+:)?v>(\d+)')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^>]*)>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d+)""")


def refuse_rectangle(cells: int) -> None:
    if cells > limits.SHEET_CELLS:
        raise limits.TooLarge(
            f"The sheet spans more than the limit of {limits.SHEET_CELLS:,} cells. Delete any "
            "stray cell far from the data (Ctrl+End finds it), or save the lengths as CSV."
        )


def _chunks(xml: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(xml):
        end = xml.find(b"row>", start + _CHUNK)
        end = len(xml) if end < 0 else end
        yield xml[start:end]
        start = end


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def check_xlsx_sheet(xml: bytes, shared_texts: bytes) -> None:
    sizes = np.array([len(text) for text in shared_texts.split(b"si>")[1::2]] or [0])
    rows = columns = copied = 0
    for chunk in _chunks(xml):
        if found := _FILLED_CELL.findall(chunk):
            letters, numbers = map(set, zip(*found, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
        if _BARE_CELL.search(chunk):
            rows = max([rows, xml.count(b"row>"), *map(int, _ROW_NUMBER.findall(chunk))])
            columns = max(columns, *(len(_BARE_CELL.findall(row)) for row in chunk.split(b"row>")))
        refuse_rectangle(rows * columns)
        uses = np.array([int(use[:9]) for use in _SHARED_USE.findall(chunk)], dtype=int)
        copied += int(sizes.take(uses, mode="clip").sum())
        limits.refuse_bytes_over(copied, limits.WORKBOOK_BYTES, unpacked=True)


def check_xlsb_sheet(records: bytes) -> None:
    place = row = rows = columns = 0

    def number() -> int:
        nonlocal place
        value, shift, byte = 0, 0, 128
        while byte & 128:
            byte, place = records[place], place + 1
            value, shift = value | (byte & 127) << shift, shift + 7
        return value

    while place < len(records):
        kind, size = number(), number()
        index = int.from_bytes(records[place : place + 4], "little") + 1
        # Record 0 begins a row, and 2 to 11 are cells with a value.
        if kind == 0:
            row = index
        elif kind in range(2, 12):
            rows, columns = max(rows, row), max(columns, index)
        place += size
    refuse_rectangle(rows * columns)


def check_ods(xml: bytes) -> dict[int, list[int]]:
    """All sheets count together, as all are built at once. Returns each sheet's hidden lines."""
    hidden: dict[int, list[int]] = {}
    before = copied = row = row_count = column = rows = columns = 0
    for tag in _ODS_TAG.finditer(xml):
        kind, attributes = tag.groups()
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if kind == b"table":
            before, row, rows, columns = before + rows * columns, 0, 0, 0
            hidden[len(hidden)] = []
        elif kind == b"table-row":
            row, row_count, column = row + repeat, repeat, 0
            if b"visibility=" in attributes and b'"visible"' not in attributes:
                hidden[len(hidden) - 1] += range(row - min(repeat, 1000) + 1, row + 1)
        else:
            column += repeat
            if b"office:" in attributes:
                rows, columns = row, max(columns, column)
                refuse_rectangle(before + rows * columns)
                if b"string" in attributes and repeat * row_count > 1:
                    copied += repeat * row_count * (xml.find(b"cell", tag.end()) - tag.start())
                    limits.refuse_bytes_over(copied, limits.WORKBOOK_BYTES, unpacked=True)
    return hidden
