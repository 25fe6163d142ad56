"""Writing the files that a command was asked for."""

import argparse
from collections.abc import Callable
from pathlib import Path

from fiberld_core.cli.targets import targets
from fiberld_core.saving import exports, files
from fiberld_core.saving.archive import Work, save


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
