"""A table as HTML, for pages and reports. Every cell is escaped."""

import html

import pandas as pd

from fiberld_core.results.wording import number


def _cell(tag: str, value: object, numeric: bool) -> str:
    text = number(value) if isinstance(value, float) else str(value)
    text = "" if value is pd.NA else text
    if isinstance(value, int):
        text = f"{value:,}"
    opening = f'{tag} class="number"' if numeric else tag
    return f"<{opening}>{html.escape(text)}</{tag}>"


def html_table(table: pd.DataFrame) -> str:
    numeric = [kind.kind in "fi" for kind in table.dtypes]

    def row(tag: str, values: tuple) -> str:
        cells = (_cell(tag, value, right) for value, right in zip(values, numeric, strict=True))
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(row("td", values) for values in table.itertuples(index=False, name=None))
    return f"<table><thead>{row('th', tuple(table.columns))}</thead><tbody>{body}</tbody></table>"
