"""The study that `compare` and `select` start from."""

import argparse

from fiberld_core.cli.inputs import one_file
from fiberld_core.cli.targets import check_outputs
from fiberld_core.reading.limits import ARCHIVE_BYTES
from fiberld_core.reading.source import file_bytes
from fiberld_core.saving.selection_input import study_in
from fiberld_core.study.record import Study


def named_study(arguments: argparse.Namespace) -> Study:
    """Checks the outputs' names, reads the file, and prints what was left out of a table."""
    file = one_file(arguments.file)
    check_outputs(arguments, [file])
    study = study_in(file.name, file_bytes(file, ARCHIVE_BYTES), arguments.sheet)
    for remark in study.results.remarks if study.results and not study.cores else ():
        print(remark)
    return study
