"""The study that the files and the tree sheet of `fiberld batch` make."""

import argparse
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from fiberld_core.cli.inputs import expanded
from fiberld_core.cli.options.reading import read_options_from
from fiberld_core.cli.targets import check_outputs, targets
from fiberld_core.errors import DataError, Question, SettingsError
from fiberld_core.reading.names import listed
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.own_outputs import is_own_output
from fiberld_core.reading.source import Source
from fiberld_core.saving.files import identity
from fiberld_core.study.inputs import Use
from fiberld_core.study.intake import take
from fiberld_core.study.joining import describe_cores, read_tree_sheet, sheet_for
from fiberld_core.study.record import Study
from fiberld_core.study.user_table import UserTable
from fiberld_core.trial.files import File, files_at, paths_at

_PROBLEMS_SHOWN = 5


def batch_files(arguments: argparse.Namespace, journal: Path) -> list[File]:
    """The files that the paths name, once it is sure that no output will replace one."""
    found = [named for path in arguments.paths for named in paths_at(expanded(path))]
    sheets = [arguments.traits] if arguments.traits else []
    check_outputs(arguments, [*arguments.paths, *sheets], [path for _, path in found], [journal])
    others = set(map(identity, [*targets(arguments), journal, *sheets]))
    return list(files_at((name, path) for name, path in found if identity(path) not in others))


def _is_earlier_output(file: File) -> bool:
    """A report or a selected list names the cores, and would pass for a tree sheet."""
    with suppress(DataError):  # its row in the table will say why it cannot be read
        return is_own_output(file.content())
    return False


def _with_cores(files: list[File], options: ReadOptions, jobs: int) -> Study:
    if not files:
        raise DataError("There are no files to read. Choose files that hold lengths.")
    outputs = set(filter(_is_earlier_output, files))
    inputs = [file for file in files if file not in outputs]
    study = take(Study(), inputs, options, jobs)
    if not study.cores and options.given():
        # Whoever says how to read the files means them as lengths.
        study = take(Study(), inputs, options, jobs, Use.LENGTHS)
    lengths = [item for item in study.inputs if item.use is Use.LENGTHS]
    question = next((item.question for item in lengths if item.question), None)
    if question and all(item.error for item in lengths):
        raise question
    if not lengths:
        raise DataError(
            f"No cell lengths were found in {listed([file.name for file in files])}, so nothing "
            "was written. A table with a row for each tree goes to fiberld select or fiberld "
            "compare. If these are single cells, name their column with --column."
        )
    if not any(core.count for core in study.cores):
        problems = [f"{core.name}: {core.problem}" for core in study.cores if core.problem]
        why = " ".join(problems[:_PROBLEMS_SHOWN]) or "They hold no lengths. Check the column."
        raise DataError(f"No input could be read, so nothing was written. {why}")
    results = [file.name for file in files if file in outputs]
    results += [item.name for item in study.inputs if item.use is Use.RESULTS]
    passed_over = [f"Passed over, as they hold results: {listed(results)}."] if results else []
    return replace(study, results=None, remarks=(*study.remarks, *passed_over))


def _named_sheet(arguments: argparse.Namespace, study: Study) -> UserTable:
    try:
        return read_tree_sheet(Source.at(arguments.traits), study.cores, arguments.traits_sheet)
    except Question as question:
        raise Question(str(question), "traits_sheet", question.choices) from None


def _tree_sheets(arguments: argparse.Namespace, study: Study) -> list[UserTable]:
    """All tables that describe the cores; the one that --traits names comes last."""
    sheets = []
    for item in study.inputs:
        if item.use is Use.TREE_SHEET and item.error:
            raise DataError(
                f"{item.name} looks like a tree sheet, but cannot be read as one. "
                f"{item.error} To choose a sheet, name the file with --traits."
            )
        if item.is_superseded and item.file:
            sheets.append(sheet_for(Source(item.name, item.file.content()), study.cores))
    sheets += [study.tree_sheet, _named_sheet(arguments, study) if arguments.traits else None]
    return [sheet for sheet in sheets if sheet]


def _with_columns_of(study: Study, sheet: UserTable) -> Study:
    """A study has one tree sheet, so the columns of any further one go with the cores."""
    described = describe_cores(study.cores, sheet)
    if described.question:
        raise DataError(f"{described.question} To do so, give {sheet.name} as --traits.")
    remarks = (*study.remarks, *sheet.remarks, *described.remarks, described.problem)
    cores = described.attached_to(study.cores) if described.key else study.cores
    return replace(study, cores=tuple(cores), remarks=tuple(filter(None, remarks)))


def _joined_by(study: Study, wanted: str) -> Study:
    """`wanted` is a key as a question lists it, or only its columns."""
    if study.tree_sheet is None:
        raise SettingsError("--join needs a tree sheet. Name one with --traits.")
    keys = study.described.key_choices
    for spelling in ([key.label for key in keys], [" + ".join(key.sheet_columns) for key in keys]):
        for key, label in zip(keys, spelling, strict=True):
            if label.casefold() == wanted.casefold():
                return replace(study, join_key=key)
    if not keys:
        return study  # its problem says that no column matches
    message = f"{study.tree_sheet.name} has no column “{wanted}” that names the cores."
    raise Question(message, "join", [key.label for key in keys])


def read_study(arguments: argparse.Namespace, files: list[File], jobs: int) -> Study:
    """The cores, joined to their tree sheet. What the dashboard would ask is raised."""
    study = _with_cores(files, read_options_from(arguments), jobs)
    sheets = _tree_sheets(arguments, study)
    for sheet in sheets[:-1]:
        study = _with_columns_of(study, sheet)
    study = replace(study, tree_sheet=sheets[-1] if sheets else None)
    if arguments.join:
        study = _joined_by(study, arguments.join)
    if study.described.question:
        raise study.described.question
    if arguments.traits and study.described.problem:
        raise DataError(study.described.problem)
    return study
