"""A table as HTML, for pages and reports. Every cell is escaped."""

import html
from collections.abc import Iterable

import pandas as pd

from fiberld_core.results.wording import number

_GROUPED_FROM = 10_000  # so that a year gets no thousands separator


def _text(value: object) -> str:
    if value is None or value is pd.NA:
        return ""
    if isinstance(value, float):
        return number(value)
    is_long = isinstance(value, int) and abs(value) >= _GROUPED_FROM
    return f"{value:,}" if is_long else str(value)


def _row(tag: str, values: Iterable[object], is_numeric: list[bool]) -> str:
    cells = []
    for value, aligns_right in zip(values, is_numeric, strict=True):
        opening = f'{tag} class="number"' if aligns_right else tag
        cells.append(f"<{opening}>{html.escape(_text(value))}</{tag}>")
    return f"<tr>{''.join(cells)}</tr>"


def html_table(table: pd.DataFrame) -> str:
    """Decimals get four digits, and columns of numbers are aligned to the right."""
    is_numeric = [dtype.kind in "fi" for dtype in table.dtypes]
    head = _row("th", table.columns, is_numeric)
    rows = (_row("td", values, is_numeric) for values in table.itertuples(index=False, name=None))
    return f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>"
