"""The files that the commands write. None may replace an input or another output."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path

from fiberld_core.errors import SettingsError
from fiberld_core.reading.own_outputs import is_own_output
from fiberld_core.saving import exports, files
from fiberld_core.saving.archive import Work, save


def targets(arguments: argparse.Namespace) -> list[Path]:
    return [path for path in (arguments.output, arguments.report, arguments.save) if path]


def check_targets(
    outputs: Iterable[Path], named: Iterable[Path], found: Iterable[Path] = ()
) -> None:
    """Before any work is done. What was only `found` in a folder may be an earlier result."""
    taken, among_cores = set(map(files.identity, named)), set(map(files.identity, found))
    for path in outputs:
        if files.is_device(path):
            continue
        own = files.identity(path)
        if own in taken:
            raise SettingsError(f"{path} is an input or another output. Choose another name.")
        if path.is_dir() or not path.parent.is_dir():
            raise SettingsError(f"{path} cannot be written. Name a file in a folder that exists.")
        if own in among_cores and (content := path.read_bytes()) and not is_own_output(content):
            raise SettingsError(f"{path} is one of the input files. Choose another name.")
        taken.add(own)


def write_outputs(arguments: argparse.Namespace, work: Work) -> None:
    """One output that fails does not keep the others from being written."""
    is_workbook = arguments.output and arguments.output.suffix.lower() == ".xlsx"
    makers: list[tuple[Path | None, Callable[[Work], bytes]]] = [
        (arguments.output if is_workbook else None, exports.workbook),
        (None if is_workbook else arguments.output, lambda w: exports.csv(w, arguments.european)),
        (arguments.report, exports.report),
        (arguments.save, save),
    ]
    reserved, messages, lost = set(map(files.identity, targets(arguments))), [], False
    for path, make in makers:
        try:
            if path and (moved := files.keep(path, make(work), reserved)):
                messages.append(moved)
        except files.NotWritten as error:
            messages.append(str(error))
            lost = True
    if messages:
        raise (files.NotWritten if lost else files.KeptElsewhere)(" ".join(messages))
