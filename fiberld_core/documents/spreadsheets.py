"""CSV and Excel files in which text stays text."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral, Real

import pandas as pd
import xlsxwriter

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _rows(table: pd.DataFrame) -> Iterator[Iterable[object]]:
    yield list(table.columns)
    yield from table.itertuples(index=False, name=None)


def _csv_cell(value: object, european: bool) -> str:
    if isinstance(value, str):
        # CSV has no cell types; the apostrophe is what keeps a spreadsheet from computing.
        return f"'{value}" if value.lstrip(" ").startswith(_FORMULA_STARTS) else value
    if not isinstance(value, Real) or not math.isfinite(value):
        return ""
    text = str(value) if isinstance(value, Integral) else repr(float(value))
    return text.replace(".", ",") if european else text


def csv_text(rows: Iterable[Iterable[object]], european: bool = False) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if european else ",")
    writer.writerows([_csv_cell(value, european) for value in row] for row in rows)
    return text.getvalue()


def csv_file(table: pd.DataFrame, european: bool = False) -> bytes:
    """Excel needs a byte-order mark to read accents; other programs are happier without one."""
    text = csv_text(_rows(table), european)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def excel_file(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            for row, cells in enumerate(_rows(table)):
                for column, value in enumerate(cells):
                    if isinstance(value, str) and value:
                        sheet.write_string(row, column, value, None if row else bold)
                    elif isinstance(value, Real) and math.isfinite(value):
                        sheet.write_number(row, column, value)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
            sheet.autofit(420)
    return content.getvalue()
