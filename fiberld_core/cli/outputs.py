"""Writing the files that a command was asked for."""

import argparse
from collections.abc import Callable
from pathlib import Path

from fiberld_core.cli.targets import targets
from fiberld_core.saving import exports, files
from fiberld_core.saving.archive import save


def write_outputs(
    arguments: argparse.Namespace, work: exports.Fitted, answer: exports.Answer | None = None
) -> None:
    """One output that fails does not keep the others from being written.

    The table is that of the `answer`, if a comparison or a selection was made of the work.
    """
    is_workbook = arguments.output and arguments.output.suffix.lower() == ".xlsx"
    parts = [answer, work] if answer else [work]
    makers: list[tuple[Path | None, Callable[[], bytes]]] = [
        (arguments.output if is_workbook else None, lambda: exports.workbook(*parts)),
        (
            None if is_workbook else arguments.output,
            lambda: exports.csv(parts[0], arguments.european),
        ),
        (arguments.report, lambda: exports.report(work)),
        (arguments.save, lambda: save(work)),
    ]
    reserved, messages, lost = set(map(files.identity, targets(arguments))), [], False
    for path, make in makers:
        try:
            if path and (moved := files.keep(path, make(), reserved)):
                messages.append(moved)
        except files.NotWritten as error:
            messages.append(str(error))
            lost = True
    if messages:
        raise (files.NotWritten if lost else files.KeptElsewhere)(" ".join(messages))
