"""A Python script that repeats a trial, and the file of lengths that it reads."""

import pandas as pd

from fiberld_core.documents.scripts import reading_code
from fiberld_core.documents.spreadsheets import stacked_csv_file
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.snippet import LENGTHS_FILE, call, from_table, stated
from fiberld_core.one_core.tables import lengths_table
from fiberld_core.trial.outcomes import Trial


def _fitted(trial: Trial) -> list[Analysis]:
    return [outcome for outcome in trial.outcomes if isinstance(outcome, Analysis)]


def trial_lengths_csv(trial: Trial) -> bytes:
    """The lengths that were fitted, with the core's name beside each."""
    lengths = [analysis.screened.lengths for analysis in _fitted(trial)]
    one_of_each_form = {type(of_core): of_core for of_core in lengths}.values()
    columns = [column for of_core in one_of_each_form for column in lengths_table(of_core).columns]
    names = [analysis.core.name for analysis in _fitted(trial)]
    return stacked_csv_file("core", names, columns, map(lengths_table, lengths))


def trial_snippet(trial: Trial) -> str:
    """The script. It reads LENGTHS_FILE, as `trial_lengths_csv` gives it."""
    fitted = _fitted(trial)
    # Classes sort before single lengths, which have no counts.
    forms = sorted({from_table("rows", analysis.screened.lengths) for analysis in fitted})
    lengths = " if rows['count'].notna().all() else ".join(forms)
    together = {"together": True} if trial.together else {}
    fits = call("fl.fled_batch", "cores", {"n_jobs": -1} | together | stated(trial.settings))
    reading_options = dict.fromkeys(
        repr(dict(core.options)) for core in trial.cores if core.options
    )
    corrections = "".join(
        f"# Read from the files with fl.read_lengths(file, **{options})\n"
        for options in reading_options
    )
    names = pd.DataFrame({"core": [analysis.core.name for analysis in fitted]}, dtype=object)
    return f"""import pandas as pd
import fiberld_core as fl

{corrections}{reading_code(LENGTHS_FILE, names)}
cores = {{name: {lengths} for name, rows in table.groupby('core', sort=False)}}
results = {fits}
print(results[['sample', 'n', 'status', 'fiber_mean', 'fiber_mean_se']])
"""
