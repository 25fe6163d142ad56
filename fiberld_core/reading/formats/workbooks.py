"""Zipped Excel and OpenDocument workbooks through calamine, and old Excel files through xlrd."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from xml.etree import ElementTree

import xlrd
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from fiberld_core.errors import DataError, FiberLDError
from fiberld_core.reading import limits
from fiberld_core.reading.formats import sheet_limits
from fiberld_core.reading.grid import Grid

_EXACT = 1e15  # under this, a float holds a whole number exactly
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*hidden="(?:1|true)")[^>]*?\br="(\d+)"')
_ODS_ERROR = re.compile(rb'<table:table-cell(?=[^>]*value-type="error")[^>]*>')
_ODS_VALUE = re.compile(rb' (?:office|calcext):[\w-]+="[^"]*"')


@contextmanager
def damaged_as(kind: str) -> Iterator[None]:
    """Readers of binary formats fail in many ways, a Rust panic among them."""
    try:
        with limits.within_memory():
            yield
    except (FiberLDError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise DataError(
            f"The file looks like {kind}, but is damaged or protected by a password. "
            "Save it again, or export the lengths as CSV."
        ) from error


def is_zipped_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < _EXACT else repr(value)
    return "" if value is None else str(value)


def _grid(rows: Iterable[Sequence[object]], sheet: str, hidden: Iterable[int]) -> Grid:
    texts = [[] if row.count("") == len(row) else list(map(cell_text, row)) for row in rows]
    return replace(Grid.from_rows(texts, f"sheet “{sheet}”"), hidden=tuple(hidden))


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    paths = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[link] for key, link in sheet.items() if key.endswith("}id"))
        inside = target if target.startswith("xl/") else posixpath.join("xl", target)
        paths[sheet.get("name", "")] = posixpath.normpath(inside).lstrip("/")
    return paths


class ZippedWorkbook:
    """An xlsx or ods workbook. calamine drops error cells, so they are first turned into text."""

    def __init__(self, content: bytes) -> None:
        self._content, self._paths, self._hidden_lines = content, {}, {}
        with damaged_as("a workbook"):
            self._archive = archive = zipfile.ZipFile(io.BytesIO(content))
            if not is_zipped_workbook(archive):
                raise DataError(
                    "This is a zip file or a document, not a workbook. Drop a zip of cores or a "
                    "saved study on the Start page, or give it to `fiberld batch`."
                )
            limits.refuse_large_zip(archive, limits.WORKBOOK_BYTES)
            self._members = {name.lower(): name for name in archive.namelist()}
            if "content.xml" in self._members:
                self._hidden_lines = sheet_limits.check_ods(xml := archive.read("content.xml"))
                if b'value-type="error"' in xml:
                    self._content = self._with("content.xml", _ODS_ERROR.sub(_as_text, xml))
            elif "xl/workbook.xml" in self._members:
                self._paths = _sheet_paths(archive)
            for name in self._members.values():
                if re.fullmatch(r"xl/worksheets/[^/]*\.bin", name):
                    sheet_limits.check_xlsb_sheet(archive.read(name))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(self._content))
            about = self._book.sheets_metadata
        self.sheets = [sheet.name for sheet in about]
        self.hidden = [sheet.name for sheet in about if sheet.visible != SheetVisibleEnum.Visible]

    def _read(self, path: str) -> bytes:
        name = self._members.get(path.lower())
        return self._archive.read(name) if name else b""

    def _with(self, path: str, xml: bytes) -> bytes:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as copy:
            for key, name in self._members.items():
                copy.writestr(name, xml if key == path.lower() else self._archive.read(name))
        return content.getvalue()

    def grid(self, sheet: str) -> Grid:
        book, hidden = self._book, self._hidden_lines.get(self.sheets.index(sheet), [])
        with damaged_as("a workbook"):
            if path := self._paths.get(sheet):
                xml = self._read(path)
                sheet_limits.check_xlsx_sheet(xml, self._read("xl/sharedStrings.xml"))
                hidden = list(map(int, _HIDDEN_ROW.findall(xml))) if b"hidden=" in xml else []
                if b' t="e"' in xml:
                    mended = self._with(path, xml.replace(b' t="e"', b' t="str"'))
                    book = CalamineWorkbook.from_filelike(io.BytesIO(mended))
            rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            return _grid(rows, sheet, hidden)


def _as_text(tag: re.Match[bytes]) -> bytes:
    return _ODS_VALUE.sub(b"", tag[0]).replace(b"-cell", b'-cell office:value-type="string"', 1)


class OldWorkbook:
    """An xls workbook."""

    def __init__(self, content: bytes) -> None:
        with damaged_as("a workbook"):
            self._book = xlrd.open_workbook(
                file_contents=content,
                logfile=io.StringIO(),
                formatting_info=True,
                on_demand=True,
                ragged_rows=True,
                ignore_workbook_corruption=True,
            )
        self.sheets: list[str] = self._book.sheet_names()
        # xlrd tells this in public only of a sheet that it has loaded.
        flags = self._book._sheet_visibility
        self.hidden = [name for name, flag in zip(self.sheets, flags, strict=False) if flag]

    def _value(self, kind: int, value: float) -> object:
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[value]
        if kind == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(min(abs(value), 2e6), self._book.datemode)
        return bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value

    def grid(self, sheet: str) -> Grid:
        with damaged_as("a workbook"):
            cells = self._book.sheet_by_name(sheet)
            typed = ((cells.row_types(row), cells.row_values(row)) for row in range(cells.nrows))
            rows = (list(map(self._value, kinds, values)) for kinds, values in typed)
            hidden = sorted(row + 1 for row, look in cells.rowinfo_map.items() if look.hidden)
            grid = _grid(rows, sheet, hidden)
            self._book.unload_sheet(sheet)
            return grid
