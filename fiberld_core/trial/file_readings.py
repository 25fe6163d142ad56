"""Reading the files of a batch: each by itself, and then for the unit that they share."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np

from fiberld_core.data.lengths import raw_figures
from fiberld_core.errors import DataError
from fiberld_core.reading.cores import Core
from fiberld_core.reading.detection.units import BY_SIZE
from fiberld_core.reading.evidence import SIMILAR
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.options import UNITS_PER_MM, ReadOptions
from fiberld_core.reading.reader import read
from fiberld_core.reading.source import Source
from fiberld_core.trial.files import File
from fiberld_core.trial.workers import in_order

# Fewer are read before workers would have started.
_MANY_FILES = 300
_AS_SIBLINGS = "as in the other files, whose lengths are of the same size"


@dataclass(frozen=True)
class FileReading:
    """What one file gave: cores, or an error."""

    cores: list[Core]
    unit: str = ""
    headings: tuple[str, ...] | None = None
    remarks: tuple[str, ...] = ()
    error: DataError | None = None
    is_unit_guessed: bool = False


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
    first, remarks = reading.plan.tables[0], (reading.whole or reading.cores[0]).remarks
    is_guessed = all(table.unit.why == BY_SIZE for table in reading.plan.tables)
    return FileReading(
        reading.cores, reading.unit, (*first.table.headings,), remarks, None, is_guessed
    )


def _typical_length(reading: FileReading) -> float:
    """The length-weighted mean in mm, which fines hardly move; NaN without any lengths."""
    means = []
    for core in reading.cores[:20]:
        with suppress(DataError):
            means += (
                [raw_figures(core.readable_lengths()).length_weighted_mean] if core.count else []
            )
    return float(np.median(means)) if means else np.nan


def _in_unit(file: File, reading: FileReading, unit: str, options: ReadOptions) -> FileReading:
    """The reading in its siblings' unit, and without the note that the unit is a guess."""
    if unit != reading.unit:
        reading = _reading(file.name, _content(file), options.with_choice("unit", unit))

    def reworded(remarks: tuple[str, ...]) -> tuple[str, ...]:
        said = f"Lengths are in {unit}, "
        return tuple(f"{said}{_AS_SIBLINGS}." if r.startswith(said) else r for r in remarks)

    def settled(core: Core) -> Core:
        doubts = tuple(note for note in core.doubts if note.code != "unit_guessed")
        return replace(core, remarks=reworded(core.remarks), doubts=doubts)

    cores, remarks = list(map(settled, reading.cores)), reworded(reading.remarks)
    return replace(reading, cores=cores, remarks=remarks, is_unit_guessed=False)


def with_sibling_units(
    readings: Mapping[File, FileReading], options: ReadOptions
) -> dict[File, FileReading]:
    """A file that states no unit takes that of the others, if its values then agree."""
    found = dict(readings)
    guessed = [file for file, reading in found.items() if reading.is_unit_guessed]
    stated = [r for r in found.values() if r.unit in UNITS_PER_MM and not r.is_unit_guessed]
    sizes = np.array([_typical_length(reading) for reading in stated] if guessed else [])
    if not np.isfinite(sizes).any():
        return found
    least, most = np.nanmin(sizes) / SIMILAR, np.nanmax(sizes) * SIMILAR
    units = {reading.unit for reading in stated}
    for file in guessed:
        as_written = _typical_length(found[file]) * UNITS_PER_MM[found[file].unit]
        fitting = [unit for unit in units if least < as_written / UNITS_PER_MM[unit] < most]
        if len(fitting) == 1:
            found[file] = _in_unit(file, found[file], fitting[0], file.options or options)
    return found


def read_files(
    files: Sequence[File], options: ReadOptions, n_jobs: int = 1
) -> dict[File, FileReading]:
    """What each file gives, with its own options or else with `options`."""
    jobs = ((file.name, _content(file), file.options or options) for file in files)
    many = len(files) >= _MANY_FILES
    found = in_order(_reading, jobs, n_jobs) if many else (_reading(*job) for job in jobs)
    readings = {
        file: replace(reading, cores=[core.compacted() for core in reading.cores])
        for file, reading in zip(files, found, strict=True)
    }
    return with_sibling_units(readings, options)
