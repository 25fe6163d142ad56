"""The files that a user hands in, also from within zips and folders."""

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from fiberld_core.errors import DataError
from fiberld_core.reading import limits
from fiberld_core.reading.formats.workbooks import damaged_as, is_zipped_workbook
from fiberld_core.reading.names import natural_order
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.source import file_bytes

_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")
_UTF_8_FLAG = 0x800


@dataclass(frozen=True)
class File:
    """A file, whose content is fetched when needed. `options` correct how it alone is read."""

    name: str
    content: Callable[[], bytes]
    options: ReadOptions | None = None
    archive: str = ""  # the zip that it came in


def _member_name(entry: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 without saying so; Windows writes its DOS code page."""
    name = entry.filename
    if not entry.flag_bits & _UTF_8_FLAG:
        with suppress(UnicodeError):
            raw = name.encode("cp437")
            name = raw.decode("cp850")
            name = raw.decode("utf-8")
    return name.replace("\\", "/")


def _is_clutter(name: str) -> bool:
    parts = PurePosixPath(name).parts
    return any(part.startswith((".", "~$")) or part.lower() in _SYSTEM_FILES for part in parts)


def _member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    limits.refuse_bytes_over(entry.file_size, limits.FILE_BYTES, unpacked=True)
    with damaged_as("a file in a zip"):
        return archive.read(entry)


def unpacked(name: str, content: bytes) -> list[File]:
    """The files in a zip, or else the file itself. Nothing is written to disk."""
    if content.startswith(b"PK") and zipfile.is_zipfile(io.BytesIO(content)):
        with damaged_as("a zip"):
            archive = zipfile.ZipFile(io.BytesIO(content))
        if not is_zipped_workbook(archive):
            limits.refuse_large_zip(archive, limits.ARCHIVE_BYTES)
            entries = sorted(archive.infolist(), key=lambda entry: natural_order(entry.filename))
            return [
                File(_member_name(entry), partial(_member, archive, entry), archive=name)
                for entry in entries
                if not entry.is_dir() and not _is_clutter(entry.filename)
            ]
    return [File(name, lambda: content)]


def paths_at(paths: Iterable[Path]) -> Iterator[tuple[str, Path]]:
    """Each file with its name in the study. Folders are searched to any depth."""
    for path in paths:
        if not path.exists():
            raise DataError(f"{path} does not exist. Check the path.")
        found = {path.name: path}
        if path.is_dir():
            inside = {file.relative_to(path).as_posix(): file for file in path.rglob("*")}
            found = {
                name: inside[name]
                for name in sorted(inside, key=natural_order)
                if not _is_clutter(name)
            }
        yield from ((name, file) for name, file in found.items() if not file.is_dir())


def files_at(paths: Iterable[tuple[str, Path]]) -> Iterator[File]:
    for name, path in paths:
        if path.suffix.lower() == ".zip":
            yield from unpacked(name, file_bytes(path, limits.ARCHIVE_BYTES))
        else:
            yield File(name, partial(file_bytes, path))
