"""Tables in HTML or in Excel 2003's XML, which instruments often save under the name .xls."""

import re
from html.parser import HTMLParser

from fiberld_core.errors import DataError
from fiberld_core.reading import limits
from fiberld_core.reading.formats.sheet_limits import refuse_rectangle
from fiberld_core.reading.grid import Grid

_CELLS, _ROWS = ("td", "th", "cell"), ("tr", "row")
_TITLES = ("caption", "p", "h1", "h2", "h3", "h4")


def is_markup(text: str) -> bool:
    return bool(re.match(r"\s*<(!doctype|html|table|\?xml|meta|head|body|style|div)", text, re.I))


class _Tables(HTMLParser):
    """Collects the rows of all tables, and the titles between them."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._inside: str | None = None
        self._next = self._cells = 0
        self._taken_until: dict[int, int] = {}  # columns that a cell above still spans

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {key: int(text[:6]) for key, text in attrs if text and text.isdecimal()}
        if tag in _ROWS or (tag in _TITLES and self._inside is None):
            self.rows.append([] if tag in _ROWS else [""])
            self._inside, self._next = None if tag in _ROWS else tag, 0
        elif tag in _CELLS and self.rows:
            place = max(self._next, given.get("ss:index", 0) - 1)
            while self._taken_until.get(place, 0) >= len(self.rows):
                place += 1
            self._next = place + given.get("colspan", 1) + given.get("ss:mergeacross", 0)
            limits.refuse_over(self._next, limits.COLUMNS, "columns")
            if "rowspan" in given:
                last = len(self.rows) + given["rowspan"] - 1
                self._taken_until |= dict.fromkeys(range(place, self._next), last)
            added = place + 1 - len(self.rows[-1])
            self._cells += added
            refuse_rectangle(self._cells)
            self.rows[-1] += [""] * added
            self._inside = tag
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in (self._inside, *_ROWS):
            self._inside = None
        elif tag == "table":
            self.rows.append([])
            self._inside = None

    def handle_data(self, data: str) -> None:
        if self._inside:
            self.rows[-1][-1] += data


def markup_grid(text: str) -> Grid:
    refuse_rectangle(sum(map(text.count, ("<td", "<TD", "<Cell"))))
    tables = _Tables()
    try:
        tables.feed(text)
    except AssertionError:  # how the parser refuses a broken declaration
        tables.rows = []
    if not any(tables.rows):
        raise DataError("This is a web page or XML without a table. Export the lengths as CSV.")
    return Grid.from_rows(tables.rows, "a table in HTML or XML")
