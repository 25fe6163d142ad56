"""Adding files to a study, in any mix and order, and correcting or removing them."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import PurePosixPath

from fiberld_core.reading.cores import Core
from fiberld_core.reading.names import listed, natural_order, plain_name
from fiberld_core.reading.options import ReadOptions
from fiberld_core.study.inputs import Input, Use
from fiberld_core.study.record import Study
from fiberld_core.study.sheet_parts import are_parts, as_one_sheet
from fiberld_core.study.sorting import read_inputs, sorted_out, with_shared_units
from fiberld_core.study.user_table import UserTable
from fiberld_core.trial.files import File


def inputs_of(study: Study) -> tuple[Input, ...]:
    """The study's files or, if it was reopened, its saved parts."""
    if study.inputs:
        return study.inputs
    parts = [Input(study.name, Use.LENGTHS, cores=study.cores)] if study.cores else []
    for use, table in ((Use.TREE_SHEET, study.tree_sheet), (Use.RESULTS, study.results)):
        if table:
            parts.append(Input(table.name, use, table=table))
    return tuple(parts)


def take(
    study: Study,
    files: Sequence[File],
    options: ReadOptions | None = None,
    n_jobs: int = 1,
    use: Use | None = None,
) -> Study:
    """The study with these files, each taken for what it seems to be, or else for `use`.

    A file replaces an earlier one of its name. A file that cannot be read stays, with its error.
    """
    how = options or ReadOptions()
    added = [Input(file.name, use or Use.LENGTHS, file, how, use is not None) for file in files]
    earlier = inputs_of(study)
    replaced = _same_named(earlier, added)
    kept = [item for item in earlier if item not in replaced]
    new = read_inputs(added, study.cores, n_jobs)
    return _assembled(study, with_shared_units(sorted_out(kept, new)))


def _same_named(earlier: Sequence[Input], added: Sequence[Input]) -> set[Input]:
    """The earlier files that these replace. A loose file also corrects its namesake in a zip."""
    files = {item: item.file for item in earlier if item.file}
    paths = {(file.archive, file.name) for file in files.values()}
    bare = Counter(PurePosixPath(name).name for _, name in paths)
    new_paths = {(item.file.archive, item.file.name) for item in added if item.file}

    def is_replaced(file: File) -> bool:
        name = PurePosixPath(file.name).name
        return (file.archive, file.name) in new_paths or (
            bare[name] == 1 and ("", name) in new_paths
        )

    return {item for item, file in files.items() if is_replaced(file)}


def corrected(study: Study, changed: dict[Input, Input], n_jobs: int = 1) -> Study:
    """The study with these inputs read again, as their changed copies ask."""
    read_again = read_inputs(list(changed.values()), study.cores, n_jobs)
    again = dict(zip(changed, read_again, strict=True))
    inputs = [again.get(item, item) for item in study.inputs]
    # A table that the user names comes last, and so wins over any other of its kind.
    inputs.sort(key=lambda item: item.table is not None and item in again.values())
    return _assembled(study, inputs)


def with_inputs(study: Study, inputs: Iterable[Input]) -> Study:
    """The study with these inputs too, whatever their names."""
    return _assembled(study, [*inputs, *inputs_of(study)])


def without(study: Study, removed: Input) -> Study:
    def is_removed(item: Input) -> bool:
        # A reopened study's parts are made anew each time, but it has one of each use.
        return item is removed if study.inputs else item.use is removed.use

    return _assembled(study, [item for item in inputs_of(study) if not is_removed(item)])


def without_cores(study: Study, names: Collection[str]) -> Study:
    """The study without the cores of these names, and without the files that held no others."""
    study_names = (core.name for core in study.cores)
    inputs = []
    for item in inputs_of(study):
        cores = tuple(core for core in item.cores if next(study_names) not in names)
        if cores or not item.cores:
            inputs.append(item if len(cores) == len(item.cores) else replace(item, cores=cores))
    return _assembled(study, inputs)


def _assembled(study: Study, inputs: Sequence[Input]) -> Study:
    inputs = _with_latest_tables(_with_saved_cores_replaced(inputs))
    cores, sheet = _distinctly_named(inputs), _tree_sheet(study, inputs)
    return replace(
        study,
        name=_name(study, inputs),
        inputs=tuple(inputs),
        cores=study.cores if cores == study.cores else cores,
        remarks=_remarks(inputs),
        tree_sheet=sheet,
        results=next(iter(_tables(inputs, Use.RESULTS)), None),
        join_key=study.join_key if sheet is study.tree_sheet else None,
    )


def _tables(inputs: Sequence[Input], use: Use) -> list[UserTable]:
    return [item.table for item in inputs if item.table and item.use is use]


def _tree_sheet(study: Study, inputs: Sequence[Input]) -> UserTable | None:
    parts = _tables(inputs, Use.TREE_SHEET)
    if parts == _tables(inputs_of(study), Use.TREE_SHEET):
        return study.tree_sheet  # the very same, so that it is not joined anew
    return as_one_sheet(parts) if parts else None


def _with_saved_cores_replaced(inputs: Sequence[Input]) -> list[Input]:
    """A file's core takes the place of a saved core of its name, and inherits its columns."""
    saved = {core.name: core for item in inputs if not item.file for core in item.cores}
    readable = (item for item in inputs if item.file and not item.error)
    again = saved.keys() & {core.name for item in readable for core in item.cores}

    def inheriting(core: Core) -> Core:
        if core.name not in again:
            return core
        return replace(core, traits={**saved[core.name].traits, **core.traits})

    updated = []
    for item in inputs:
        if not any(core.name in again for core in item.cores):
            updated.append(item)
        elif item.file:
            updated.append(replace(item, cores=tuple(map(inheriting, item.cores))))
        elif left := tuple(core for core in item.cores if core.name not in again):
            updated.append(replace(item, cores=left))
    return updated


def _with_latest_tables(inputs: Sequence[Input]) -> list[Input]:
    """A table replaces the earlier of its kind, which stay listed. Parts of one sheet all count."""
    tables = [(item, item.table) for item in inputs if item.table]
    replaced = {
        earlier
        for (earlier, first), (later, second) in combinations(tables, 2)
        if earlier.use is later.use
        and not (later.use is Use.TREE_SHEET and are_parts(first, second))
    }
    updated = []
    for item in inputs:
        if item not in replaced:
            updated.append(item)
        elif item.file:
            updated.append(replace(item, use=Use.NOTHING, table=None, is_superseded=True))
    return updated


def _distinctly_named(inputs: Sequence[Input]) -> tuple[Core, ...]:
    """All cores. Those that share a name are told apart by their files."""
    repeats = Counter(core.name for item in inputs for core in item.cores)
    cores: dict[str, Core] = {}
    for item in inputs:
        for core in item.cores:
            name = core.name
            if repeats[name] > 1:
                is_file_name = name == PurePosixPath(item.name).stem
                name = item.name if is_file_name else f"{item.name}: {name}"
            unique, number = name, 1
            while unique in cores:
                number += 1
                unique = f"{name} ({number})"
            cores[unique] = core if unique == core.name else replace(core, name=unique)
    return tuple(cores.values())


def _name(study: Study, inputs: Sequence[Input]) -> str:
    """The name follows the files, unless the user has given one or it came with a saved study."""
    has_files_only = all(item.file for item in study.inputs)
    is_proposed = not study.name or (has_files_only and study.name == _proposed_name(study.inputs))
    return _proposed_name(inputs) if is_proposed or not inputs else study.name


def _proposed_name(inputs: Sequence[Input]) -> str:
    """After the files or zips of lengths, such as "T01" or "T01 to T80"."""
    lengths = [item for item in inputs if item.use is Use.LENGTHS]
    named = [item for item in lengths if not item.error] or lengths or inputs
    names = {(item.file and item.file.archive) or item.name for item in named}
    stems = sorted((plain_name(PurePosixPath(name).stem) for name in names), key=natural_order)
    return " to ".join(dict.fromkeys([*stems[:1], *stems[-1:]]))


def _remarks(inputs: Sequence[Input]) -> tuple[str, ...]:
    """How the files were read, for the report and the command line."""
    readings = {item: item.reading for item in inputs if item.reading}
    remarks: list[str] = []
    if len(readings) == 1:
        remarks += next(iter(readings.values())).remarks
    elif readings:
        units = Counter(reading.unit for reading in readings.values() if not reading.error)
        counts = ", ".join(f"{count:,} in {unit}" for unit, count in units.items())
        remarks.append(f"Of {len(readings):,} files, these could be read: {counts or 'none'}.")
        if several := [item.name for item in readings if len(item.cores) > 1]:
            remarks.append(f"These hold several cores: {listed(several)}.")
    if unused := [item.name for item in inputs if item.use is Use.NOTHING]:
        remarks.append(f"Not used: {listed(unused)}.")
    return tuple(remarks)
