"""An input file of any supported kind, and the reasons why one cannot be opened."""

import errno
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
from fiberld_core.reading.options import ReadOptions

SUFFIXES = ("csv", "tsv", "txt", "dat", "prn", "xlsx", "xlsm", "xls", "ods", "rda", "rdata", "rds")
_CAUSES: dict[int | None, str] = {
    errno.EISDIR: "is a folder, not a file. Name a file in it, or fit all with `fiberld batch`.",
    errno.ENOENT: "cannot be opened, as it does not exist. Check the path.",
    errno.EACCES: "cannot be opened: another program has locked it, or you may not read it. "
    "Close it in Excel or wherever it is open, or use a copy.",
}


def file_bytes(path: Path, limit: int | None = None) -> bytes:
    """A file's content, or a `DataError` that says why it cannot be had."""
    try:
        # Windows gives the same error for a folder as for a locked file.
        if path.is_dir():
            raise OSError(errno.EISDIR, "")
        limits.refuse_bytes_over(path.stat().st_size, limit or limits.FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        other = f"cannot be opened: {error.strerror}. Check the path and the drive."
        raise DataError(f"{path} {_CAUSES.get(error.errno, other)}") from None


class Source:
    """An input file, whose format is detected from its bytes. A text file has no `sheets`."""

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
        # What a set of options gives, in words. A page asks again each time that it is drawn.
        self.outcomes: dict[ReadOptions, str] = {}

    @classmethod
    def at(cls, path: Path) -> "Source":
        return cls(path.name, file_bytes(path))

    @property
    def visible(self) -> list[str]:
        return [sheet for sheet in self.sheets if sheet not in self.hidden] or self.sheets

    def sheet_called(self, wanted: str) -> str:
        """The sheet with this name or this 1-based number."""
        for sheet in self.sheets:
            if plain_name(sheet) == plain_name(wanted):
                return sheet
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.sheets):
            return self.sheets[int(wanted) - 1]
        raise Question(f"There is no sheet “{wanted}”. Choose one.", "sheet", self.sheets)

    def grid(self, sheet: str | None = None, encoding: str | None = None) -> Grid:
        """A sheet's cells. The last are kept, so that another choice need not read them again."""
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
