"""Writing the files that a command was asked for."""

import argparse
from collections.abc import Callable
from pathlib import Path

from fiberld_core.cli.targets import targets
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.saving import exports, files
from fiberld_core.saving.archive import save
from fiberld_core.study.record import Study
from fiberld_core.trial.outcomes import Trial


def write_outputs(
    arguments: argparse.Namespace, study: Study, result: exports.Fitted | exports.Answer
) -> None:
    """Writes the table of the command's `result`, the report, and the saved study.

    One output that fails does not keep the others from being written.
    """
    reported = result if isinstance(result, Analysis) else study

    def table() -> bytes:
        if arguments.output.suffix.lower() == ".xlsx":
            # A comparison or a selection is followed by the cores that it was made from.
            sources = [study] if isinstance(result, exports.Answer) else []
            return exports.workbook(result, *sources)
        return exports.csv(result, arguments.european)

    makers: list[tuple[Path | None, Callable[[], bytes]]] = [
        (arguments.output, table),
        (arguments.report, lambda: exports.report(reported)),
        # `load` gives a table for whatever `batch` saved, even a single core.
        (arguments.save, lambda: save(study, "trial" if isinstance(result, Trial) else None)),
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
