"""A file of any supported kind, recognised by its content and not by its name."""

import unicodedata
from pathlib import Path, PurePosixPath

from fiberld_core.errors import DataError, Question
from fiberld_core.reading import limits, vocabulary
from fiberld_core.reading.decoding import decode
from fiberld_core.reading.delimited import split_text
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.r_data import RData, decompressed, is_r_data
from fiberld_core.reading.table import Table, find_table
from fiberld_core.reading.workbooks import Workbook

SUFFIXES = ("csv", "tsv", "txt", "dat", "prn", "xlsx", "xlsm", "xls", "ods", "rda", "rdata", "rds")


def file_bytes(path: Path, limit: int | None = None) -> bytes:
    try:
        limits.refuse_bytes_over(path.stat().st_size, limit or limits.FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        raise DataError(f"{path} cannot be opened: {error.strerror}. Check the path.") from None


class Source:
    def __init__(self, name: str, content: bytes) -> None:
        limits.refuse_bytes_over(len(content), limits.FILE_BYTES)
        self.name, self.stem = name, unicodedata.normalize("NFC", PurePosixPath(name).stem)
        self._content = content = decompressed(content)
        self._book: Workbook | RData | None = None
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")):
            self._book = Workbook(content)
        elif is_r_data(content):
            self._book = RData(content)
        self.sheets = self._book.sheets if self._book else []
        self._latest: tuple[object, Table] | None = None

    @classmethod
    def at(cls, path: Path) -> "Source":
        return cls(path.name, file_bytes(path))

    def table(self, options: ReadOptions) -> Table:
        """The last table is kept, so that choosing another column does not read the file again."""
        key = (options.sheet, options.encoding, options.header_line)
        if self._latest is None or self._latest[0] != key:
            self._latest = key, self._read_table(options)
        return self._latest[1]

    def _read_table(self, options: ReadOptions) -> Table:
        if self._book is None:
            grid = split_text(*decode(self._content, options.encoding))
            return find_table(grid, options.header_line)
        sheets, wanted = self.sheets, options.sheet
        if wanted is not None and wanted not in sheets:
            if not (wanted.isdecimal() and 1 <= int(wanted) <= len(sheets)):
                raise Question(f"There is no sheet “{wanted}”. Choose one.", "sheet", sheets)
            wanted = sheets[int(wanted) - 1]
        if wanted is not None or len(sheets) == 1:
            return find_table(self._book.grid(wanted or sheets[0]), options.header_line)
        tables = {}
        for sheet in sheets:
            try:
                tables[sheet] = find_table(self._book.grid(sheet), options.header_line)
            except DataError:
                continue  # a sheet of notes or charts
        if not tables:
            raise DataError("No sheet of this workbook holds numbers. Check the file.")
        named = [sheet for sheet in tables if vocabulary.is_length(sheet)]
        headed = [s for s in tables if any(map(vocabulary.is_length, tables[s].names))]
        for choices in (list(tables), named, headed):
            if len(choices) == 1:
                return tables[choices[0]]
        raise Question("Several sheets hold numbers. Choose one.", "sheet", list(tables))
