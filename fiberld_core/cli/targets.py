"""Checking the names of a command's outputs before any work is done."""

import argparse
import os
import re
from collections.abc import Iterable
from pathlib import Path

from fiberld_core.errors import SettingsError
from fiberld_core.reading.own_outputs import is_own_output
from fiberld_core.saving import files

# For each argument: how it is typed, what it writes, and the endings that suit that.
_OUTPUTS = {
    "output": ("-o", "a table, as .csv or .xlsx", (".csv", ".xlsx", ".txt")),
    "report": ("--report", "a web page, which a browser can print as PDF", (".html", ".htm")),
    "save": ("--save", "a study for the dashboard", (".fiberld", ".zip")),
}
# Endings that promise a format. Any other, as in "results.2024", misleads no program.
_FORMAT_ENDING = re.compile(
    r"\.(csv|tsv|txt|xls[xmb]?|od[st]|html?|pdf|docx?|rtf|pptx?|md|tex|json|xml|rd[as]|rdata"
    r"|parquet|feather|sav|dta|zip|gz|png|svg|jpe?g|fiberld)"
)
_WINDOWS_SIGNS = re.compile(r'[<>:"|?*\x00-\x1f]')
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)


def targets(arguments: argparse.Namespace) -> list[Path]:
    """The files that a command was asked to write."""
    return [path for name in _OUTPUTS if (path := getattr(arguments, name))]


def check_outputs(
    arguments: argparse.Namespace,
    inputs: Iterable[Path],
    found: Iterable[Path] = (),
    also: Iterable[Path] = (),
) -> None:
    """Refuses an output that cannot be written, is misnamed, or would replace another file in use.

    `inputs` are the files that the user named. `found` are those found in a named folder, which may
    be replaced if they are earlier results. `also` are further files that the command writes.
    """
    in_use, in_folders = set(map(files.identity, inputs)), set(map(files.identity, found))
    for path in [*targets(arguments), *also]:
        if os.name == "nt" and (objection := windows_objection(path.name)):
            raise SettingsError(f"{path} cannot be written: {objection}. Choose another name.")
        if files.is_device(path):
            continue
        _check_possible(path)
        identity = files.identity(path)
        if identity in in_use:
            raise SettingsError(f"{path} is an input or another output. Choose another name.")
        if identity in in_folders and (content := path.read_bytes()) and not is_own_output(content):
            raise SettingsError(f"{path} is one of the input files. Choose another name.")
        in_use.add(identity)
    _check_endings(arguments)


def _check_endings(arguments: argparse.Namespace) -> None:
    for name, (option, content, endings) in _OUTPUTS.items():
        path = getattr(arguments, name)
        ending = path.suffix.lower() if path else ""
        if _FORMAT_ENDING.fullmatch(ending) and ending not in endings:
            raise SettingsError(
                f"{option} cannot write a {ending} file. It writes {content}. "
                f"Name it {path.with_suffix(endings[0])}, for example."
            )


def windows_objection(name: str) -> str | None:
    """Why Windows allows no file of this name. It would take some for other things, silently."""
    if sign := _WINDOWS_SIGNS.search(name):
        return f"Windows allows no {sign[0]!r} in a file's name"
    if name.endswith((".", " ")):
        return "Windows allows no point or space at the end of a file's name"
    # NUL and CON are asked for on purpose: no output, and the screen.
    if name.lower() not in ("nul", "con") and (device := _WINDOWS_DEVICES.fullmatch(name)):
        return f"Windows keeps the name {device[1].upper()} for a device"
    return None


def _check_possible(path: Path) -> None:
    if os.path.isdir(path) or not os.path.isdir(path.parent):
        raise SettingsError(f"{path} cannot be written. Name a file in a folder that exists.")
    if problem := files.creation_problem(path):
        raise SettingsError(f"{path} cannot be written: {problem}.")
