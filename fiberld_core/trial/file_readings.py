"""Reading each file of a trial by itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from fiberld_core.errors import DataError
from fiberld_core.reading.cores import Core
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.reader import read
from fiberld_core.reading.source import Source
from fiberld_core.trial.files import File
from fiberld_core.trial.workers import in_order

# Fewer are read before workers would have started.
_MANY_FILES = 300


@dataclass(frozen=True)
class FileReading:
    """What one file gave: cores, or an error."""

    cores: list[Core]
    unit: str = ""
    headings: tuple[str, ...] | None = None
    remarks: tuple[str, ...] = ()
    error: DataError | None = None


def _content(file: File) -> bytes | DataError:
    try:
        return file.content()
    except DataError as error:
        return error


def _reading(name: str, content: bytes | DataError, options: ReadOptions) -> FileReading:
    try:
        if isinstance(content, DataError):
            raise content
        reading = read(Source(name, content), options, many=True)
    except DataError as error:
        core = Core.unreadable(plain_name(PurePosixPath(name).stem), str(error))
        return FileReading([core], error=error.with_traceback(None))
    headings = tuple(reading.plan.tables[0].table.headings)
    return FileReading(
        reading.cores, reading.unit, headings, (reading.whole or reading.cores[0]).remarks
    )


def read_files(
    files: Sequence[File], options: ReadOptions, n_jobs: int = 1
) -> dict[File, FileReading]:
    jobs = ((file.name, _content(file), file.options or options) for file in files)
    many = len(files) >= _MANY_FILES
    found = in_order(_reading, jobs, n_jobs) if many else (_reading(*job) for job in jobs)
    return {
        file: replace(own, cores=[core.compacted() for core in own.cores])
        for file, own in zip(files, found, strict=True)
    }
