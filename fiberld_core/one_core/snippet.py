"""A Python script that repeats what is on the screen."""

from collections.abc import Mapping
from typing import Any

from fiberld_core.data.lengths import LengthClasses, Lengths
from fiberld_core.estimation.settings import Settings
from fiberld_core.reading.options import ReadOptions

LENGTHS_FILE = "lengths.csv"


def call(function: str, first: str, options: Mapping[str, Any]) -> str:
    """The source of a call, with its first argument and then one keyword on each line."""
    lines = [first, *(f"{name}={value!r}" for name, value in options.items())]
    return f"{function}(\n" + "".join(f"    {line},\n" for line in lines) + ")"


def stated(settings: Settings) -> dict[str, Any]:
    """The keywords that a script states: the instrument, the borer, and whatever is no default."""
    return {"data_type": settings.data_type, "r": settings.r} | settings.changed()


def _script(imports: str, reading: str, lengths: str, settings: Settings) -> str:
    fit = call("fl.fled", lengths, stated(settings))
    return f"{imports}import fiberld_core as fl\n\n{reading}\nfit = {fit}\nprint(fit.summary())\n"


def file_snippet(name: str, options: ReadOptions, core: str | None, settings: Settings) -> str:
    """A script that reads the user's own file, and fits it."""
    sizes = [dimension.keyword for dimension in settings.geometry.dimensions if dimension.required]
    decisive = ("data_type", "r", "resolution", "section", *sizes)  # for which lengths are usable
    screening = {key: value for key, value in stated(settings).items() if key in decisive}
    chosen = options.given() | ({} if core is None else {"core": core})
    reading = f"core = {call('fl.read_lengths', repr(name), screening | chosen)}"
    return _script("", f"{reading}\nprint(core.account)", "core.lengths", settings)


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
    return _script("import pandas as pd\n", reading, from_table("table", lengths), settings)
