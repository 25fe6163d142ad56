"""A Python script that repeats a trial."""

from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.snippet import LENGTHS_FILE, call, from_table, stated
from fiberld_core.trial.outcomes import Trial


def trial_snippet(trial: Trial) -> str:
    """Reads LENGTHS_FILE, as `trial_lengths_table` gives it."""
    fitted = (own for own in trial.outcomes if isinstance(own, Analysis))
    forms = sorted({from_table("rows", own.screened.lengths) for own in fitted})
    lengths = " if rows['count'].notna().all() else ".join(forms)
    together = {"together": True} if trial.together else {}
    fits = call("fl.fled_batch", "cores", {"n_jobs": -1} | together | stated(trial.settings))
    given = dict.fromkeys(
        repr(dict(own.core.options)) for own in trial.outcomes if own.core.options
    )
    corrections = "".join(
        f"# Read from the files with fl.read_lengths(file, **{own})\n" for own in given
    )
    options = {"keep_default_na": False, "na_values": [""]}
    reading = call("pd.read_csv", f"{LENGTHS_FILE!r}, dtype=str", options)
    return f"""import pandas as pd
import fiberld_core as fl

{corrections}table = {reading}
table = table.set_index('core').astype(float)
cores = {{name: {lengths} for name, rows in table.groupby('core', sort=False)}}
results = {fits}
print(results[['sample', 'n', 'status', 'fiber_mean', 'fiber_mean_se']])
"""
