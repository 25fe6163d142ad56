"""Checking the names of the outputs before any work. None may replace an input or another."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from fiberld_core.errors import SettingsError
from fiberld_core.reading.own_outputs import is_own_output
from fiberld_core.saving import files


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
