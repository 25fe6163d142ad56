"""`load`: a saved analysis."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from fiberld_core.api.fit import Fit, as_fit

if TYPE_CHECKING:
    from pandas import DataFrame


def load(file: str | PathLike[str]) -> "Fit | DataFrame":
    """A saved analysis: the Fit of a core, or the table of a trial. Nothing is refitted."""
    from fiberld_core.reading.limits import ARCHIVE_BYTES
    from fiberld_core.reading.source import file_bytes
    from fiberld_core.saving.archive import reopen
    from fiberld_core.selection.choice import Selection
    from fiberld_core.trial.outcomes import Trial
    from fiberld_core.trial.tables import results_table

    work = reopen(file_bytes(Path(file), ARCHIVE_BYTES))
    if isinstance(work, Selection):
        return work.table
    return results_table(work) if isinstance(work, Trial) else as_fit(work.fit)
