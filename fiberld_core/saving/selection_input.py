"""What a selection can start from: a saved trial or selection, or a table of results."""

import pandas as pd

from fiberld_core.errors import DataError
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.reading.source import Source
from fiberld_core.saving.archive import SUFFIX, is_saved, reopen
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.results_file import read_results
from fiberld_core.trial.outcomes import Trial


def selection_input(
    name: str, content: bytes, sheet: str | None = None
) -> Selection | Trial | pd.DataFrame:
    if not (is_saved(content) or name.lower().endswith(SUFFIX)):
        return read_results(Source(name, content), sheet)
    work = reopen(content)
    if isinstance(work, Analysis):
        raise DataError(f"{name} holds one core. Selection needs a trial, or a table of results.")
    return work
