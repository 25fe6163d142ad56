"""The command line's arguments, and the settings that they stand for."""

import argparse
from dataclasses import fields
from pathlib import Path

from fiberld_core.estimation.settings import GRADIENTS, METHODS, OPTIMIZER_NAMES, Bounds, Settings
from fiberld_core.model.families import FAMILIES
from fiberld_core.model.measurement import MEASUREMENTS
from fiberld_core.model.population import THIRD_GROUPS
from fiberld_core.model.sections import SECTIONS
from fiberld_core.reading.options import CLASS_POSITIONS, DECIMALS, LAYOUTS, WEIGHTINGS, ReadOptions
from fiberld_core.version import __version__


def _named_value(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name, float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write it like d_fines=1.5, not {text!r}") from None


def _named_bounds(text: str) -> tuple[str, Bounds]:
    name, _, value = text.partition("=")
    try:
        low, high = (float(end) if end else None for end in value.split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"write it like eps=0.1:0.5, not {text!r}") from None
    return name, (low, high)


def _instrument(text: str) -> float | str | None:
    try:
        return "auto" if text == "auto" else None if text.lower() == "none" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give auto, none or mm, not {text!r}") from None


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 65536:
        raise argparse.ArgumentTypeError(f"give a number from 1 to 65535, not {text!r}")
    return int(text)


def _add_fit_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the fit")
    size, add = group.add_mutually_exclusive_group(), group.add_argument
    size.add_argument("--r", type=float, default=2.5, help="the core's RADIUS in mm (2.5)")
    size.add_argument("--diameter", type=float, help="or the borer's DIAMETER in mm (5)")
    add("--section", choices=SECTIONS, default="core", help="the shape of the sample (core)")
    add("--width", type=float, metavar="MM", help="of a core that is trimmed at both sides")
    add("--height", type=float, metavar="MM", help="of a strip, along the grain")
    add("--breakage", type=float, default=0.0, metavar="RATE", help="breaks per mm of cell (0)")
    add("--third-group", choices=THIRD_GROUPS, help="a group between fines and fibers (none)")
    add("--data-type", choices=MEASUREMENTS, default="ofa", help="how cells were measured (ofa)")
    add("--model", choices=FAMILIES, default="ggamma", help="generalized gamma, or lognormal")
    add("--method", choices=METHODS, default="ML", help="SEM needs lognormal OFA data (ML)")
    add("--optimizer", choices=OPTIMIZER_NAMES, default="auto", help="(auto)")
    add("--gradient", choices=GRADIENTS, default="analytic", help="fd is finite differences")
    for name, words in (("start", "a start value"), ("fixed", "a fixed value")):
        add(f"--{name}", type=_named_value, action="append", metavar="NAME=X", help=words)
    add("--bounds", type=_named_bounds, action="append", metavar="NAME=LOW:HIGH", help="a range")
    add("--tail-limit", type=float, metavar="MM", help="20 gives the numbers of fiberLD for R")
    for name, words in (("min-length", "detection limit"), ("resolution", "rounding step")):
        add(f"--{name}", type=_instrument, default="auto", help=f"{words}: auto, none or mm")
    add("--seed", type=int, default=0, help="for SEM and SANN (0)")


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading (each is recognised if left out)").add_argument
    add("--column", help="the lengths, by name or by number from 1")
    add("--unit", help="mm, um or cm")
    add("--sheet", help="a workbook's sheet or an R object, by name or number; or all")
    add("--layout", choices=LAYOUTS, help="how the table is laid out")
    add("--group", action="append", metavar="COLUMN", help="a column that names the cores; repeats")
    add("--ignore", action="append", metavar="COLUMN", help="a column that is no data; repeats")
    add("--keep", metavar="COLUMN=VALUE", help="only the rows of one kind, or all")
    add("--skip-lines", metavar="LINES", help="rows that are no data, such as 3,7-9")
    add("--data-lines", metavar="LINES", help="rows that only look like summaries")
    add("--scale", type=float, metavar="UM", help="µm for each pixel or eyepiece division")
    add("--weighting", choices=WEIGHTINGS, help="what the classes sum up")
    add("--decimal", choices=DECIMALS, help="the decimal mark")
    add("--encoding", help="such as cp1250")
    add("--header-line", type=int, metavar="N", help="0 for no header")
    add("--count-column", metavar="COLUMN", help="the counts of length classes")
    add("--class-position", choices=CLASS_POSITIONS, help="what the number of a class gives")
    add("--total-count", type=int, metavar="N", help="cells measured, for classes in percent")


def _add_output_options(parser: argparse.ArgumentParser, needs_table: bool) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=needs_table, help="the table, .csv or .xlsx")
    add("--european", action="store_true", help="CSV with semicolons and decimal commas")
    add("--report", type=Path, metavar="FILE.html", help="write a report")
    add("--save", type=Path, metavar="FILE.fiberld", help="save the analysis for the dashboard")


def _add_common_options(parser: argparse.ArgumentParser, needs_table: bool) -> None:
    _add_output_options(parser, needs_table)
    _add_fit_options(parser)
    _add_reading_options(parser)


def _add_selection_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="TABLE_OR_SAVED_TRIAL")
    parser.add_argument("--sheet", help="a workbook's sheet, by name or number")
    parser.add_argument("--top", type=int, metavar="N", help="trees to choose (20)")
    parser.add_argument("--per-family", type=int, metavar="K", help="at most so many of a family")
    _add_output_options(parser, needs_table=False)
    add = parser.add_argument_group("columns (likely ones are proposed)").add_argument
    add("--trait", metavar="COLUMN", help="what to select for (fiber_mean)")
    add("--se", metavar="COLUMN", help="its standard error, or none")
    add("--tree", action="append", metavar="COLUMN", help="names the tree; repeats")
    for role in ("family", "mother", "father", "clone", "site", "block"):
        add(f"--{role}", metavar="COLUMN")
    add("--fixed", action="append", metavar="COLUMN", help="a covariate or fixed factor; repeats")
    add("--random", action="append", metavar="COLUMN", help="a random factor; repeats")
    add("--relationship", type=float, metavar="X", help="within a family (0.25: half-sibs)")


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
    commands = main.add_subparsers(dest="command")
    fit = commands.add_parser("fit", help="fit one core", allow_abbrev=False)
    fit.add_argument("file", type=Path)
    fit.add_argument("--core", help="which core, in a table of several")
    fit.add_argument("--json", action="store_true", help="print the result as JSON")
    _add_common_options(fit, needs_table=False)
    batch = commands.add_parser("batch", help="fit a whole trial", allow_abbrev=False)
    batch.add_argument("paths", type=Path, nargs="+", metavar="FILE_OR_FOLDER")
    batch.add_argument("--traits", type=Path, metavar="FILE", help="family, site, ... by core")
    batch.add_argument("--together", action="store_true", help="let the cores borrow shape")
    batch.add_argument("--jobs", type=int, metavar="N", help="workers (one a processor)")
    _add_common_options(batch, needs_table=True)
    select = commands.add_parser("select", help="choose trees to breed from", allow_abbrev=False)
    _add_selection_options(select)
    return main


def settings_from(arguments: argparse.Namespace) -> Settings:
    values = {field.name: getattr(arguments, field.name) for field in fields(Settings)}
    values |= {name: dict(values[name] or []) for name in ("start", "fixed", "bounds")}
    if arguments.diameter is not None:
        values["r"] = arguments.diameter / 2
    return Settings(**values)


def read_options_from(arguments: argparse.Namespace) -> ReadOptions:
    return ReadOptions(**{own.name: getattr(arguments, own.name) for own in fields(ReadOptions)})
