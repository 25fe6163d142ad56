"""The options that say how a file is read."""

import argparse
from dataclasses import fields

from fiberld_core.reading.options import CHOICES, ReadOptions


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading (each is recognised if left out)").add_argument
    add("--column", help="the lengths, by name or by number from 1; or all, or pooled")
    add("--unit", help="mm, um or cm; or mixed, for mm and um in one column")
    add("--sheet", help="a workbook's sheet or an R object, by name or number; or all")
    add("--layout", choices=CHOICES["layout"], help="how the table is laid out")
    add("--group", action="append", metavar="COLUMN", help="a column that names the cores; repeats")
    add("--ignore", action="append", metavar="COLUMN", help="a column that is no data; repeats")
    add(
        "--keep",
        metavar="COLUMN=VALUE",
        help="only the rows of one kind; also COLUMN>NUMBER, or all",
    )
    add("--missing", metavar="NUMBER", help="the code for no measurement, such as 999; or none")
    add("--similar-names", choices=CHOICES["similar_names"], help="whether B2 and b2 are one core")
    add("--skip-lines", metavar="LINES", help="rows that are no data, such as 3,7-9")
    add("--data-lines", metavar="LINES", help="rows that only look like summaries")
    add("--scale", type=float, metavar="UM", help="µm for each pixel or eyepiece division")
    add("--weighting", choices=CHOICES["weighting"], help="what the classes sum up")
    add("--decimal", choices=CHOICES["decimal"], help="the decimal mark")
    add("--encoding", help="such as cp1250")
    add("--header-line", type=int, metavar="N", help="0 for no header")
    add("--count-column", metavar="COLUMN", help="the counts of length classes")
    add(
        "--class-position",
        choices=CHOICES["class_position"],
        help="what the number of a class gives",
    )
    add("--total-count", type=int, metavar="N", help="cells measured, for classes in percent")


def read_options_from(arguments: argparse.Namespace) -> ReadOptions:
    names = [field.name for field in fields(ReadOptions)]
    return ReadOptions(**{name: getattr(arguments, name) for name in names})
