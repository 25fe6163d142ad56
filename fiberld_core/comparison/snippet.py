"""A Python script that repeats a comparison."""

import pandas as pd

from fiberld_core.comparison.layout import Layout
from fiberld_core.documents.scripts import RESULTS_FILE, reading_code
from fiberld_core.one_core.snippet import call


def comparison_snippet(table: pd.DataFrame, layout: Layout) -> str:
    """The script. It reads RESULTS_FILE, as `csv_file(table)` gives it."""
    return f"""import pandas as pd
import fiberld_core as fl

{reading_code(RESULTS_FILE, table)}
result = {call("fl.compare", "table", layout.keywords())}
print(result.means, result.differences, result.tests, *result.notes, sep='\\n\\n')
"""
