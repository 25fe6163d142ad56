"""Excel and OpenDocument workbooks, through calamine."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook

from fiberld_core.errors import DataError, FiberLDError
from fiberld_core.reading import limits
from fiberld_core.reading.grid import Grid

_CELL_ADDRESS = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})\d+"[^>]*(?<!/)>')
_ROW_NUMBER = re.compile(rb'<(?:\w+:)?row [^>]*?r="(\d+)"[^>]*(?<!/)>')


@contextmanager
def damaged_as(kind: str) -> Iterator[None]:
    """Readers of binary formats fail in many ways, a Rust panic among them."""
    try:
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


def _refuse_large(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not is_zipped_workbook(archive):
            raise DataError(
                "This is a zip file or a document, not a workbook. Fit a zip of cores as a trial, "
                "or open a saved analysis on the start page."
            )
        limits.refuse_bytes_over(
            sum(entry.file_size for entry in archive.infolist()), limits.WORKBOOK_BYTES, True
        )
        # calamine fills the whole rectangle in memory, however few cells are used.
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                xml = archive.read(name)
                rows = max(map(int, _ROW_NUMBER.findall(xml)), default=0)
                columns = max(map(_column_number, set(_CELL_ADDRESS.findall(xml))), default=0)
                limits.refuse_over(rows * columns, limits.TABLE_CELLS // 2, "cells in a sheet")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    return "" if value is None else str(value)


class Workbook:
    def __init__(self, content: bytes) -> None:
        self._content = content
        with damaged_as("a workbook"):
            if content.startswith(b"PK"):
                _refuse_large(content)
            self.sheets: list[str] = self._open().sheet_names

    def _open(self) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(self._content))

    def grid(self, sheet: str) -> Grid:
        with damaged_as("a workbook"):
            rows = self._open().get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        return Grid.from_rows([list(map(cell_text, row)) for row in rows], f"sheet “{sheet}”")
