"""The options of `fiberld select`."""

import argparse
from pathlib import Path

from fiberld_core.cli.options.outputs import add_output_options


def add_selection_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="TABLE_OR_SAVED_TRIAL")
    parser.add_argument("--sheet", help="a workbook's sheet, by name or number")
    parser.add_argument("--top", type=int, metavar="N", help="trees to choose (20)")
    parser.add_argument("--per-family", type=int, metavar="K", help="at most so many of a family")
    add_output_options(parser, needs_table=False)
    add = parser.add_argument_group("columns (likely ones are proposed)").add_argument
    add("--trait", metavar="COLUMN", help="what to select for (fiber_mean)")
    add("--se", metavar="COLUMN", help="its standard error, or none")
    add("--tree", action="append", metavar="COLUMN", help="names the tree; repeats")
    for role in ("family", "mother", "father", "clone", "site", "block"):
        add(f"--{role}", metavar="COLUMN")
    add("--fixed", action="append", metavar="COLUMN", help="a covariate or fixed factor; repeats")
    add("--random", action="append", metavar="COLUMN", help="a random factor; repeats")
    add("--relationship", type=float, metavar="X", help="within a family (0.25: half-sibs)")
