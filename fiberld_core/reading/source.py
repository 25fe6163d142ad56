"""A file of any supported kind, recognised by its content and not by its name."""

from pathlib import Path, PurePosixPath

from fiberld_core.errors import DataError, Question
from fiberld_core.reading import limits
from fiberld_core.reading.formats.decoding import decode
from fiberld_core.reading.formats.delimited import split_text
from fiberld_core.reading.formats.markup import is_markup, markup_grid
from fiberld_core.reading.formats.r_data import RData, decompressed, is_r_data
from fiberld_core.reading.formats.workbooks import OldWorkbook, ZippedWorkbook
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.names import plain_name

SUFFIXES = ("csv", "tsv", "txt", "dat", "prn", "xlsx", "xlsm", "xls", "ods", "rda", "rdata", "rds")


def file_bytes(path: Path, limit: int | None = None) -> bytes:
    try:
        limits.refuse_bytes_over(path.stat().st_size, limit or limits.FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        raise DataError(f"{path} cannot be opened: {error.strerror}. Check the path.") from None


class Source:
    """A text file has no `sheets`."""

    def __init__(self, name: str, content: bytes) -> None:
        limits.refuse_bytes_over(len(content), limits.FILE_BYTES)
        self.name, self.stem = name, plain_name(PurePosixPath(name).stem)
        self._content = content = decompressed(content)
        self._book: ZippedWorkbook | OldWorkbook | RData | None = None
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            self._book = ZippedWorkbook(content)
        elif content.startswith(b"\xd0\xcf\x11\xe0"):
            self._book = OldWorkbook(content)
        elif is_r_data(content):
            self._book = RData(content)
        self.sheets = self._book.sheets if self._book else []
        self.hidden = self._book.hidden if self._book else []
        self._latest: tuple[object, Grid] | None = None

    @classmethod
    def at(cls, path: Path) -> "Source":
        return cls(path.name, file_bytes(path))

    @property
    def visible(self) -> list[str]:
        return [sheet for sheet in self.sheets if sheet not in self.hidden] or self.sheets

    def sheet_called(self, wanted: str) -> str:
        """By its name or its 1-based number."""
        for sheet in self.sheets:
            if plain_name(sheet) == plain_name(wanted):
                return sheet
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.sheets):
            return self.sheets[int(wanted) - 1]
        raise Question(f"There is no sheet “{wanted}”. Choose one.", "sheet", self.sheets)

    def grid(self, sheet: str | None = None, encoding: str | None = None) -> Grid:
        """The last grid is kept, so that choosing another column does not read the file again."""
        if self._book and not self.sheets:
            raise DataError("This workbook has no sheet. Check the file.")
        key = (sheet or self.visible[0]) if self._book else encoding
        if self._latest is None or self._latest[0] != key:
            with limits.within_memory():
                self._latest = key, self._book.grid(key or "") if self._book else self._text(key)
        return self._latest[1]

    def _text(self, encoding: str | None) -> Grid:
        text, name = decode(self._content, encoding)
        return markup_grid(text) if is_markup(text) else split_text(text, name)
