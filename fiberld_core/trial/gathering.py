"""The cores of a trial, from files, zips and folders."""

import io
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath

from fiberld_core.errors import DataError, Question
from fiberld_core.reading import limits
from fiberld_core.reading.cores import Core
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.reader import read
from fiberld_core.reading.source import Source, file_bytes
from fiberld_core.reading.workbooks import damaged_as, is_zipped_workbook
from fiberld_core.trial.outcomes import Trial, counted_cores

_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")


@dataclass(frozen=True)
class File:
    name: str
    content: Callable[[], bytes]


@dataclass(frozen=True)
class Gathered:
    """`doubt` is the first question that a file raised; `sound_files` counts those without any."""

    cores: list[Core]
    remarks: tuple[str, ...]
    doubt: tuple[File, Question] | None
    sound_files: int

    @property
    def problems(self) -> list[str]:
        return [f"{core.name}: {core.problem}" for core in self.cores if core.problem]

    @property
    def headline(self) -> str:
        return f"{counted_cores(len(self.cores))} found."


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
            entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
            return [
                File(entry.filename, partial(_member, archive, entry))
                for entry in entries
                if not entry.is_dir() and not _is_clutter(entry.filename)
            ]
    return [File(name, lambda: content)]


def paths_at(paths: Iterable[Path]) -> Iterator[tuple[str, Path]]:
    """Each file with its name in the trial. Folders are searched to any depth."""
    for path in paths:
        if not path.exists():
            raise DataError(f"{path} does not exist. Check the path.")
        found = {path.name: path}
        if path.is_dir():
            inside = {own.relative_to(path).as_posix(): own for own in path.rglob("*")}
            found = {name: inside[name] for name in sorted(inside) if not _is_clutter(name)}
        yield from ((name, own) for name, own in found.items() if not own.is_dir())


def files_at(paths: Iterable[tuple[str, Path]]) -> Iterator[File]:
    for name, path in paths:
        if path.suffix.lower() == ".zip":
            yield from unpacked(name, file_bytes(path, limits.ARCHIVE_BYTES))
        else:
            yield File(name, partial(file_bytes, path))


def _distinctly_named(found: list[tuple[str, Core]]) -> list[Core]:
    repeats, seen = Counter(core.name for _, core in found), set[str]()
    cores = []
    for file, core in found:
        name = core.name
        if repeats[name] > 1:
            name = file if name == PurePosixPath(file).stem else f"{file}: {name}"
        unique, number = name, 1
        while unique in seen:
            number += 1
            unique = f"{name} ({number})"
        seen.add(unique)
        cores.append(core if unique == core.name else replace(core, name=unique))
    return cores


def gather(files: Sequence[File], options: ReadOptions, saved: Trial | None = None) -> Gathered:
    """The cores of `saved` come first. A file that cannot be read becomes a core that says why."""
    if not files and not saved:
        raise DataError("There are no files to read. Choose files that hold lengths.")
    found = [("saved", outcome.core) for outcome in saved.outcomes] if saved else []
    doubt, units = None, Counter[str]()
    remarks: tuple[str, ...] = ()
    for file in files:
        try:
            # Beside other files, further columns are more likely other measures than cores.
            reading = read(Source(file.name, file.content()), options, many=len(files) == 1)
        except DataError as error:
            if isinstance(error, Question):
                doubt = doubt or (file, error)
            found.append((file.name, Core.unreadable(PurePosixPath(file.name).stem, str(error))))
            continue
        units[reading.unit] += 1
        found += [(file.name, core) for core in reading.cores]
        if len(files) == 1:
            remarks = (reading.whole or reading.cores[0]).remarks
    if len(files) > 1:
        counts = ", ".join(f"{count:,} in {unit}" for unit, count in units.items())
        remarks = (f"Of {len(files):,} files, these could be read: {counts or 'none'}.",)
    remarks = (*saved.remarks, *remarks) if saved else remarks
    return Gathered(_distinctly_named(found), remarks, doubt, units.total())
