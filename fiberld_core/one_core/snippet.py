"""A Python script that repeats what is on the screen."""

from collections.abc import Mapping
from typing import Any

from fiberld_core.data.lengths import LengthClasses, Lengths
from fiberld_core.estimation.settings import Settings

LENGTHS_FILE = "lengths.csv"


def call(function: str, first: str, options: Mapping[str, Any]) -> str:
    """The source of a call, with its first argument and then one keyword on each line."""
    lines = [first, *(f"{name}={value!r}" for name, value in options.items())]
    return f"{function}(\n" + "".join(f"    {line},\n" for line in lines) + ")"


def stated(settings: Settings) -> dict[str, Any]:
    """The keywords that a script states: the instrument, the borer, and whatever is no default."""
    return {"data_type": settings.data_type, "r": settings.r} | settings.changed()


def from_table(table: str, lengths: Lengths) -> str:
    """The source that takes lengths like these from the DataFrame called `table`."""
    if not isinstance(lengths, LengthClasses):
        return f"{table}['length_mm']"
    upper = f"{table}['to_mm'].fillna(float('inf'))"
    return f"fl.LengthClasses({table}['from_mm'], {upper}, {table}['count'])"


def lengths_snippet(lengths: Lengths, settings: Settings) -> str:
    """A script that reads LENGTHS_FILE, as `lengths_table` gives it, and fits it."""
    # Through text, because pandas' own parser can change a number's last digit.
    reading = f"table = pd.read_csv({LENGTHS_FILE!r}, dtype=str).astype(float)"
    fit = call("fl.fled", from_table("table", lengths), stated(settings))
    imports = "import pandas as pd\nimport fiberld_core as fl"
    return f"{imports}\n\n{reading}\nfit = {fit}\nprint(fit.summary())\n"
