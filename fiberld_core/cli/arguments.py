"""The commands of `fiberld`, and their arguments."""

import argparse
from pathlib import Path

from fiberld_core.cli.options.compare import add_comparison_options
from fiberld_core.cli.options.outputs import add_output_options
from fiberld_core.cli.options.reading import add_reading_options
from fiberld_core.cli.options.select import add_selection_options
from fiberld_core.cli.options.settings import add_fit_options
from fiberld_core.version import __version__

_HIGHEST_PORT = 65535


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= _HIGHEST_PORT:
        raise argparse.ArgumentTypeError(f"give a number from 1 to {_HIGHEST_PORT}, not {text!r}")
    return int(text)


def _add_common_options(parser: argparse.ArgumentParser, needs_table: bool) -> None:
    add_output_options(parser, needs_table)
    add_fit_options(parser)
    add_reading_options(parser)


def parser() -> argparse.ArgumentParser:
    main = argparse.ArgumentParser(
        "fiberld",
        description="Fiber length in standing trees. Without a command, serves the dashboard.",
        allow_abbrev=False,
    )
    main.add_argument("--version", action="version", version=__version__)
    main.add_argument("--port", type=_port, help="the dashboard's port (8501, or the next free)")
    main.add_argument("--no-browser", action="store_true", help="do not open a browser")
    main.add_argument("--address", help="0.0.0.0 serves a class; there is no login (127.0.0.1)")
    main.add_argument(
        "--no-autosave", action="store_true", help="keep no visitor's study on this computer"
    )
    commands = main.add_subparsers(dest="command")
    fit = commands.add_parser("fit", help="fit one core", allow_abbrev=False)
    fit.add_argument("file", type=Path)
    fit.add_argument("--core", help="which core, in a table of several")
    fit.add_argument("--json", action="store_true", help="print the result as JSON")
    _add_common_options(fit, needs_table=False)
    batch = commands.add_parser("batch", help="fit a whole trial", allow_abbrev=False)
    batch.add_argument("paths", type=Path, nargs="+", metavar="FILE_OR_FOLDER")
    batch.add_argument("--traits", type=Path, metavar="FILE", help="family, site, ... by core")
    batch.add_argument("--traits-sheet", metavar="SHEET", help="a sheet of that workbook, or all")
    batch.add_argument("--join", metavar="COLUMN", help="its column that names the cores")
    batch.add_argument("--together", action="store_true", help="let the cores borrow shape")
    batch.add_argument("--jobs", type=int, metavar="N", help="workers (one a processor)")
    _add_common_options(batch, needs_table=True)
    compare = commands.add_parser("compare", help="compare treatments", allow_abbrev=False)
    add_comparison_options(compare)
    select = commands.add_parser("select", help="choose trees to breed from", allow_abbrev=False)
    add_selection_options(select)
    return main
