"""The commands of `fiberld`, and their arguments."""

import argparse
from pathlib import Path

from fiberld_core.cli.options.compare import add_comparison_options
from fiberld_core.cli.options.dashboard import add_dashboard_options
from fiberld_core.cli.options.outputs import add_output_options
from fiberld_core.cli.options.reading import add_reading_options
from fiberld_core.cli.options.select import add_selection_options
from fiberld_core.cli.options.settings import add_fit_options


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
    add_dashboard_options(main)
    commands = main.add_subparsers(dest="command")
    fit = commands.add_parser("fit", help="fit one core", allow_abbrev=False)
    fit.add_argument("file", type=Path)
    fit.add_argument("--core", help="which core, in a table of several")
    fit.add_argument("--json", action="store_true", help="print the result as JSON")
    _add_common_options(fit, needs_table=False)
    batch = commands.add_parser("batch", help="fit a whole trial", allow_abbrev=False)
    batch.add_argument("paths", type=Path, nargs="+", metavar="FILE_OR_FOLDER")
    batch.add_argument("--traits", type=Path, metavar="FILE", help="the tree sheet")
    batch.add_argument("--traits-sheet", metavar="SHEET", help="a sheet of that workbook, or all")
    batch.add_argument("--join", metavar="COLUMN", help="its column that names the cores")
    batch.add_argument(
        "--together", action="store_true", help="fit the cores together, for more precision"
    )
    batch.add_argument("--jobs", type=int, metavar="N", help="workers (one a processor)")
    _add_common_options(batch, needs_table=True)
    compare = commands.add_parser("compare", help="compare treatments", allow_abbrev=False)
    add_comparison_options(compare)
    select = commands.add_parser("select", help="choose trees to breed from", allow_abbrev=False)
    add_selection_options(select)
    return main
