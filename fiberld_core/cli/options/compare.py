"""The options of `fiberld compare`."""

import argparse
from pathlib import Path

from fiberld_core.cli.options.outputs import add_output_options


def add_comparison_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="TABLE_OR_SAVED_STUDY")
    parser.add_argument("--sheet", help="a workbook's sheet, by name or number")
    add_output_options(parser, needs_table=False)
    title = "columns (likely ones are proposed; 'none' leaves one out)"
    add = parser.add_argument_group(title).add_argument
    add("--by", action="append", metavar="COLUMN", help="the groups to compare; once or twice")
    add("--trait", metavar="COLUMN", help="what to compare (fiber_mean)")
    add("--se", metavar="COLUMN", help="its standard error")
    add("--tree", action="append", metavar="COLUMN", help="names the tree; repeats")
    add("--site", metavar="COLUMN", help="where the trees stand")
    add("--block", metavar="COLUMN", help="may be numbered afresh on each site")
    add("--plot", action="append", metavar="COLUMN", help="repeats, with the outermost first")
    add("--ring", metavar="COLUMN", help="the ring, distance from the pith or year of formation")
    add("--fixed", action="append", metavar="COLUMN", help="a covariate or fixed factor; repeats")
    add("--random", action="append", metavar="COLUMN", help="a random factor; repeats")
    add("--category", action="append", metavar="COLUMN", help="a fixed factor coded by numbers")
