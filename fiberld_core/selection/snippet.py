"""A Python script that repeats a selection."""

from fiberld_core.one_core.snippet import call
from fiberld_core.selection.choice import Selection

RESULTS_FILE = "results.csv"


def selection_snippet(selection: Selection) -> str:
    """Reads RESULTS_FILE, which is `selection.table`."""
    values, roles = selection.values, selection.values.roles
    numeric = (roles.trait, roles.se, *values.covariates)
    names = {column: "str" for column in roles.columns if column not in numeric}
    options = {"dtype": names, "keep_default_na": False, "na_values": [""]}
    steps = "result.trees" + ".drop_duplicates('clone')" * bool(roles.clone)
    if selection.per_family:
        steps += f".groupby('family').head({selection.per_family})"
    return f"""import pandas as pd
import fiberld_core as fl

table = {call("pd.read_csv", repr(RESULTS_FILE), options)}
result = {call("fl.breeding_values", "table", roles.stated())}
print(result, *result.notes, sep='\\n')
selected = {steps}.head({selection.top})
print(selected)
"""
