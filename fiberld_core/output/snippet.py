"""A Python script that repeats what is on the screen."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from fiberld_core.analysis import Analysis
from fiberld_core.data.lengths import LengthClasses, Lengths
from fiberld_core.estimation.settings import Settings
from fiberld_core.reading.options import ReadOptions
from fiberld_core.trial.outcomes import Trial

LENGTHS_FILE = "lengths.csv"


def _call(function: str, first: str, options: Mapping[str, Any]) -> str:
    lines = [first, *(f"{name}={value!r}" for name, value in options.items())]
    return f"{function}(\n" + "".join(f"    {line},\n" for line in lines) + ")"


def _stated(settings: Settings) -> dict[str, Any]:
    return {"data_type": settings.data_type, "r": settings.r} | settings.changed()


def _script(imports: str, reading: str, lengths: str, settings: Settings) -> str:
    fit = _call("fl.fled", lengths, _stated(settings))
    return f"{imports}import fiberld_core as fl\n\n{reading}\nfit = {fit}\nprint(fit.summary())\n"


def file_snippet(name: str, options: ReadOptions, core: str | None, settings: Settings) -> str:
    """Reads the user's own file."""
    screening = {
        k: v for k, v in _stated(settings).items() if k in ("data_type", "r", "resolution")
    }
    chosen = {k: v for k, v in (asdict(options) | {"core": core}).items() if v is not None}
    reading = f"sample = {_call('fl.read_lengths', repr(name), screening | chosen)}"
    return _script("", f"{reading}\nprint(sample.account)", "sample.lengths", settings)


def _from_table(table: str, lengths: Lengths) -> str:
    if not isinstance(lengths, LengthClasses):
        return f"{table}['length_mm']"
    upper = f"{table}['to_mm'].fillna(float('inf'))"
    return f"fl.LengthClasses({table}['from_mm'], {upper}, {table}['count'])"


def lengths_snippet(lengths: Lengths, settings: Settings) -> str:
    """Reads LENGTHS_FILE, as `lengths_table` gives it."""
    reading = f"table = pd.read_csv({LENGTHS_FILE!r})"
    return _script("import pandas as pd\n", reading, _from_table("table", lengths), settings)


def trial_snippet(trial: Trial) -> str:
    """Reads LENGTHS_FILE, as `trial_lengths_table` gives it."""
    fitted = (own for own in trial.outcomes if isinstance(own, Analysis))
    forms = sorted({_from_table("rows", own.sample.lengths) for own in fitted})
    lengths = " if rows['count'].notna().all() else ".join(forms)
    fits = _call("fl.fled_batch", "cores", {"n_jobs": -1} | _stated(trial.settings))
    return f"""import pandas as pd
import fiberld_core as fl

table = pd.read_csv({LENGTHS_FILE!r}, converters={{'core': str}})
cores = {{name: {lengths} for name, rows in table.groupby('core', sort=False)}}
results = {fits}
print(results[['sample', 'n', 'status', 'fiber_mean', 'fiber_mean_se']])
"""
