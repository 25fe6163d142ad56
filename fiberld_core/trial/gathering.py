"""The cores of a trial, from its files."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from fiberld_core.errors import DataError, Question
from fiberld_core.reading.cores import Core
from fiberld_core.reading.names import listed
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.own_outputs import is_own_output
from fiberld_core.reading.source import Source
from fiberld_core.trial.file_readings import FileReading, read_files
from fiberld_core.trial.files import File
from fiberld_core.trial.outcomes import Trial, counted_cores
from fiberld_core.trial.traits import describes, join_traits

_DOCUMENTS = (".md", ".pdf", ".doc", ".docx", ".odt", ".rtf", ".r", ".py")
_MOST_ODD_FILES = 30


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


def _is_document(file: File) -> bool:
    """A README or the like. A damaged core has numbers, or no sentences."""
    path, content = PurePosixPath(file.name.lower()), file.content()
    if path.suffix in _DOCUMENTS or re.search(r"read.?me|licen[sc]e", path.stem):
        return True
    text = content[:5000].decode(errors="replace")
    words, numbers = re.findall(r"[^\W\d]{2,}[ .]", text), re.findall(r"\d+", text)
    is_prose = "\0" not in text and len(words) >= max(5, 2 * len(numbers))
    return is_prose or is_own_output(content)


def _set_aside(found: dict[File, FileReading]) -> tuple[list[Source], list[str]]:
    """Takes out the files that hold no cores: tables that describe them, and documents."""
    usual = Counter(own.headings for own in found.values() if not own.error).most_common(1)
    odd = [
        file
        for file, own in found.items()
        if own.error or usual[0][1] == 1 or own.headings != usual[0][0]
    ]
    tables, documents = [], []
    for file in sorted(odd, key=lambda file: not found[file].error)[:_MOST_ODD_FILES]:
        names = {
            core.name for other, own in found.items() if other is not file for core in own.cores
        }
        with suppress(DataError):
            if usual and sum(core.count for core in found[file].cores) < 10 and _is_document(file):
                documents.append(file.name)
                del found[file]
            elif describes(source := Source(file.name, file.content()), names):
                tables.append(source)
                del found[file]
    return tables, [f"Passed over, as they hold no lengths: {listed(documents)}."] * bool(documents)


def gather(
    files: Sequence[File],
    options: ReadOptions,
    saved: Trial | None = None,
    readings: Mapping[File, FileReading] | None = None,
) -> Gathered:
    """The cores of `saved` come first. A file that cannot be read becomes a core that says why."""
    if not files and not saved:
        raise DataError("There are no files to read. Choose files that hold lengths.")
    found = dict(readings or read_files(files, options))
    tables, remarks = _set_aside(found) if len(files) > 1 else ([], [])
    units = Counter(own.unit for own in found.values() if not own.error)
    if len(found) == 1:
        remarks = [*next(iter(found.values())).remarks, *remarks]
    elif found:
        counts = ", ".join(f"{count:,} in {unit}" for unit, count in units.items())
        remarks.insert(0, f"Of {len(found):,} files, these could be read: {counts or 'none'}.")
        if several := [file.name for file, own in found.items() if len(own.cores) > 1]:
            remarks.append(f"These hold several cores: {listed(several)}.")
    named = [(file.name, core) for file, own in found.items() for core in own.cores]
    earlier = {outcome.core.name: outcome.core for outcome in saved.outcomes} if saved else {}
    if again := [core.name for _, core in named if core.name in earlier]:
        remarks.append(f"The files replace these saved cores: {listed(again)}.")
        named = [
            (file, replace(core, traits={**earlier.pop(core.name, core).traits, **core.traits}))
            for file, core in named
        ]
    cores = _distinctly_named([*(("saved", core) for core in earlier.values()), *named])
    for table in tables:
        with suppress(DataError):  # names that had to be made distinct no longer match
            cores, joined = join_traits(cores, table)
            remarks += joined
    asked = ((file, own.error) for file, own in found.items() if isinstance(own.error, Question))
    return Gathered(
        cores, (*(saved.remarks if saved else ()), *remarks), next(asked, None), units.total()
    )
