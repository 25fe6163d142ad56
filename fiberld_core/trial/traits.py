"""Family, site and the like from a second table, joined on the core's name."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from fiberld_core.errors import DataError
from fiberld_core.reading import vocabulary
from fiberld_core.reading.cores import Core
from fiberld_core.reading.detection.header import find_table
from fiberld_core.reading.names import listed, plain_name
from fiberld_core.reading.source import SUFFIXES, Source
from fiberld_core.trial.outcomes import Trial


def _core_name(cell: str, names: Collection[str]) -> str:
    """A table may name a core by its file."""
    stem, suffix = PurePosixPath(cell).stem, PurePosixPath(cell).suffix[1:].lower()
    return stem if cell not in names and suffix in SUFFIXES else cell


def _rows_by_core(source: Source, names: Collection[str]) -> dict[str, dict[str, str]]:
    table = find_table(source.grid(), header_line=0)
    columns = [list(map(plain_name, table.column(i).to_pylist())) for i in range(len(table.names))]
    keys = [[_core_name(cell, names) for cell in column] for column in columns]
    key = max(range(len(keys)), key=lambda index: len(set(keys[index]) & set(names)))
    first = next((row for row, name in enumerate(keys[key]) if name in names), None)
    if first is None:
        raise DataError(
            f"No column of {source.name} holds the cores' names ({listed(list(names))}). "
            "Give it one column with those names, spelled the same."
        )
    rows = list(zip(*columns, strict=True))
    header = max(range(first), key=lambda row: sum(map(bool, rows[row])), default=None)
    if header is None or len(columns) < 2:
        raise DataError(f"{source.name} needs a header and two columns, such as: core, family.")
    found: dict[str, dict[str, str]] = {}
    for name, row in zip(keys[key][header + 1 :], rows[header + 1 :], strict=True):
        cells = enumerate(zip(rows[header], row, strict=True))
        own = {heading: cell for index, (heading, cell) in cells if heading and index != key}
        if name and found.setdefault(name, own) != own:
            raise DataError(f"{source.name} has two different rows for “{name}”. Keep one of them.")
    return found


def describes(source: Source, names: Collection[str]) -> bool:
    """Whether this is a table with one row for each of many of these cores."""
    try:
        rows = _rows_by_core(source, names)
    except DataError:
        return False
    known = sum(name in names for name in rows)
    few_rows = int(np.count_nonzero(source.grid().widths)) < 2 * len(rows) + 10
    # A core's own rows may be numbered like the cores.
    numbered = list(rows) == [str(number) for number in range(1, len(rows) + 1)]
    sure = not numbered or not any(map(vocabulary.is_length, next(iter(rows.values()))))
    return known >= max(2, min(len(names), len(rows)) / 2) and few_rows and sure


def trial_with_traits(trial: Trial, source: Source) -> Trial:
    cores, remarks = join_traits(trial.cores, source)
    outcomes = (replace(own, core=core) for own, core in zip(trial.outcomes, cores, strict=True))
    return replace(trial, outcomes=tuple(outcomes), remarks=(*trial.remarks, *remarks))


def join_traits(cores: Sequence[Core], source: Source) -> tuple[list[Core], tuple[str, ...]]:
    """The cores with the table's columns added, and remarks on what did not match."""
    names = dict.fromkeys(core.name for core in cores)
    found = _rows_by_core(source, names)
    remarks = [f"{source.name} describes {len(names.keys() & found):,} of the cores."]
    if missing := [name for name in names if name not in found]:
        remarks.append(f"Not in {source.name}: {listed(missing)}.")
    if spare := [name for name in found if name not in names]:
        remarks.append(f"In {source.name} but without lengths: {listed(spare)}.")
    taken = {name for core in cores for name in core.traits}
    joined = []
    for core in cores:
        added = found.get(core.name, {}).items()
        own = {f"{key} ({source.stem})" if key in taken else key: cell for key, cell in added}
        joined.append(replace(core, traits={**core.traits, **own}))
    return joined, tuple(remarks)
