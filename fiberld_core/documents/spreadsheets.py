"""CSV and Excel files in which text stays text."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from xlsxwriter.worksheet import Worksheet

# CSV has no cell types: an apostrophe in front is what keeps a spreadsheet from computing text
# such as =A1. Text that already looks guarded gets another, so that the guard can be undone.
_FORMULA = r"'* *[=+@\t\r-]"
_LOOKS_LIKE_FORMULA = re.compile(_FORMULA)
GUARD = f"^'(?={_FORMULA})"  # matches the added apostrophe
_WIDEST_COLUMN = 420  # pixels; a long note must not push all else off the screen
_ROWS_THAT_SET_WIDTHS = 500  # measuring all of a large table would take seconds
_NUMBERS = (float, int, Real)  # the plain types first, as they are far quicker to check


def guarded(text: str) -> str:
    """The text as a CSV file holds it."""
    return f"'{text}" if _LOOKS_LIKE_FORMULA.match(text) else text


def _rows(table: pd.DataFrame) -> Iterator[Iterable[object]]:
    yield list(table.columns)
    yield from table.itertuples(index=False, name=None)


def _csv_cell(value: object, european: bool) -> str:
    if isinstance(value, str):
        return guarded(value)
    if not isinstance(value, float | Real) or not math.isfinite(value):
        return ""
    is_whole = not isinstance(value, float) and isinstance(value, Integral)
    text = str(value) if is_whole else repr(float(value))
    return text.replace(".", ",") if european else text


def csv_text(rows: Iterable[Iterable[object]], european: bool = False) -> str:
    """`european` writes semicolons and decimal commas."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if european else ",")
    writer.writerows([_csv_cell(value, european) for value in row] for row in rows)
    return text.getvalue()


def csv_file(table: pd.DataFrame, european: bool = False) -> bytes:
    """Excel needs a byte-order mark to read accents; other programs are happier without one."""
    text = csv_text(_rows(table), european)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def stacked_csv_file(
    heading: str, names: Sequence[str], columns: Sequence[str], parts: Iterable[pd.DataFrame]
) -> bytes:
    """Tables of numbers, one under the other, with each one's name in a first column.

    Made for millions of rows: Arrow writes the digits, and only one part is held at a time.
    """
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    content = io.BytesIO()
    if not all(map(str.isascii, names)):
        content.write(codecs.BOM_UTF8)
    content.write(csv_text([[heading, *columns]]).rstrip().encode())
    options = arrow_csv.WriteOptions(include_header=False)
    for name, part in zip(names, parts, strict=True):
        arrays = {
            column: pa.array(part[column].to_numpy(), from_pandas=True)
            if column in part
            else pa.nulls(len(part))
            for column in columns
        }
        digits = io.BytesIO()
        arrow_csv.write_csv(pa.table(arrays), digits, options)
        row_start = f"\r\n{csv_text([[name, '']]).rstrip()}".encode(errors="replace")
        content.write((b"\n" + digits.getvalue())[:-1].replace(b"\n", row_start))
    content.write(b"\r\n")
    return content.getvalue()


def _write_rows(sheet: "Worksheet", first_row: int, table: pd.DataFrame) -> None:
    for row, cells in enumerate(table.itertuples(index=False, name=None), first_row):
        for column, value in enumerate(cells):
            if isinstance(value, _NUMBERS):
                if math.isfinite(value):
                    sheet.write_number(row, column, value)
            elif isinstance(value, str) and value:
                sheet.write_string(row, column, value)


def excel_file(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook with a sheet for each table. No cell is ever a formula."""
    import xlsxwriter  # slow to import, and most runs write no workbook

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            for column, heading in enumerate(table.columns):
                sheet.write_string(0, column, str(heading), bold)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
            _write_rows(sheet, 1, table.iloc[:_ROWS_THAT_SET_WIDTHS])
            sheet.autofit(_WIDEST_COLUMN)
            _write_rows(sheet, 1 + _ROWS_THAT_SET_WIDTHS, table.iloc[_ROWS_THAT_SET_WIDTHS:])
    return content.getvalue()
