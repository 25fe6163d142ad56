"""The options of `fiberld select`."""

import argparse
from pathlib import Path

from fiberld_core.cli.options.outputs import add_output_options

_ONE_COLUMN = {
    "family": "trees that share a mother, or both parents",
    "mother": "for a pedigree; 0 or empty is unknown",
    "father": "the same",
    "clone": "trees that are copies of each other",
    "provenance": "or genetic group; its effect is part of each breeding value",
    "site": "each has its own mean",
    "block": "may be numbered afresh on each site",
    "ring": "corrected for by a curve from pith to bark",
}
# Each with the model's argument that it fills.
_SEVERAL_COLUMNS = {
    "tree": ("tree", "names the tree"),
    "plot": ("plot", "may be numbered afresh in each block"),
    "fixed": ("fixed", "corrected for: numbers by a line, text by a mean each"),
    "category": ("categories", "corrected for by a mean each, though coded by numbers"),
    "curve": ("curves", "corrected for by a curve"),
    "random": ("random", "a random factor, such as the laboratory's batch"),
}


def add_selection_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="TABLE_OR_SAVED_STUDY")
    add("--sheet", help="a workbook's sheet, by name or number")
    add("--top", type=int, metavar="N", help="trees to choose (20, or a fifth of a small trial)")
    add("--per-family", type=int, metavar="K", help="at most so many of a family")
    add("--hold", action="append", metavar="COLUMN", help="a trait not to be lowered; repeats")
    add_output_options(parser, needs_table=False)
    add = parser.add_argument_group(
        "the model", "Likely columns are proposed; 'none' takes one away."
    ).add_argument
    add("--trait", metavar="COLUMN", help="what to select for (fiber_mean)")
    add("--se", metavar="COLUMN", help="its standard error")
    for option, words in _ONE_COLUMN.items():
        add(f"--{option}", metavar="COLUMN", help=words)
    for option, (argument, words) in _SEVERAL_COLUMNS.items():
        add(
            f"--{option}",
            dest=argument,
            action="append",
            metavar="COLUMN",
            help=f"{words}; repeats",
        )
    add("--relationship", type=float, metavar="X", help="within a family (0.25: half-sibs)")
    switch = argparse.BooleanOptionalAction
    add("--cross", action=switch, help="an effect of each pair of parents (on)")
    add("--site-residuals", action=switch, help="a residual variance a site, if they differ (on)")
