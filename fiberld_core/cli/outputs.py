"""The files that `fit` and `batch` write."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from fiberld_core.errors import SettingsError
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.saving import exports
from fiberld_core.saving.archive import save
from fiberld_core.trial.outcomes import Trial


def targets(arguments: argparse.Namespace) -> list[Path]:
    return [path for path in (arguments.output, arguments.report, arguments.save) if path]


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def check_targets(arguments: argparse.Namespace, inputs: Iterable[Path]) -> None:
    """Before any work is done, so that none is lost."""
    taken = {path.resolve() for path in inputs}
    for path in targets(arguments):
        if path.resolve() in taken:
            raise SettingsError(f"{path} is an input or another output. Choose another name.")
        if path.is_dir() or not path.parent.is_dir():
            raise SettingsError(f"{path} cannot be written. Name a file in a folder that exists.")
        taken.add(path.resolve())


def write_outputs(arguments: argparse.Namespace, work: Analysis | Trial) -> None:
    if path := arguments.output:
        path.write_bytes(
            exports.workbook(work) if is_workbook(path) else exports.csv(work, arguments.european)
        )
    if arguments.report:
        arguments.report.write_bytes(exports.report(work))
    if arguments.save:
        arguments.save.write_bytes(save(work))
