"""The options that name the files to write."""

import argparse
from pathlib import Path


def add_output_options(parser: argparse.ArgumentParser, needs_table: bool) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=needs_table, help="the table, .csv or .xlsx")
    add("--european", action="store_true", help="CSV with semicolons and decimal commas")
    add("--report", type=Path, metavar="FILE.html", help="write a report")
    add("--save", type=Path, metavar="FILE.fiberld", help="save the analysis for the dashboard")
