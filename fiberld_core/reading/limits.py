"""How much is read at most. docs/files.md states these limits."""

import ctypes
import gc
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from fiberld_core.errors import DataError

MEGABYTE = 2**20
FILE_BYTES = 500 * MEGABYTE
WORKBOOK_BYTES = 500 * MEGABYTE
ARCHIVE_BYTES = 2000 * MEGABYTE
ARCHIVE_FILES = 20_000
LENGTHS = 20_000_000
TABLE_CELLS = 100_000_000
SHEET_CELLS = 20_000_000
COLUMNS = 20_000
_SPLIT = "Split it into parts."


class TooLarge(DataError):
    """A file over one of the limits."""


def refuse_over(amount: float, limit: int, what: str) -> None:
    if amount > limit:
        raise TooLarge(f"The file has more than the limit of {limit:,} {what}. {_SPLIT}")


def refuse_bytes_over(size: int, limit: int, unpacked: bool = False) -> None:
    if size > limit:
        state = "unpacks to more" if unpacked else "is larger"
        raise TooLarge(f"The file {state} than the limit of {limit // MEGABYTE:,} MB. {_SPLIT}")


def refuse_large_zip(archive: zipfile.ZipFile, limit: int) -> None:
    """zipfile never yields more than an entry declares, so the declared sizes can be trusted."""
    refuse_over(len(archive.infolist()), ARCHIVE_FILES, "files")
    refuse_bytes_over(sum(entry.file_size for entry in archive.infolist()), limit, unpacked=True)


@contextmanager
def within_memory() -> Iterator[None]:
    """Turns running out of memory into an error that the user can act on."""
    try:
        yield
    except MemoryError:
        raise TooLarge(f"The file is too large for this computer's memory. {_SPLIT}") from None


def release_memory() -> None:
    """Hands back to the system what a large file has left in the allocators' pools."""
    import pyarrow  # slow to import, and workers never need it

    gc.collect()
    pyarrow.default_memory_pool().release_unused()
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)  # glibc alone has this
