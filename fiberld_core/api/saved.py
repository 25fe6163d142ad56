"""`load`: a saved study."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from fiberld_core.api.fit import Fit, as_fit

if TYPE_CHECKING:
    from pandas import DataFrame


def load(file: str | PathLike[str]) -> "Fit | DataFrame":
    """Open a study that the dashboard or the `fiberld` command has saved. Nothing is refitted.

    Parameters
    ----------
    file : str or path
        A .fiberld file, of this release or any earlier one.

    Returns
    -------
    Fit or pandas.DataFrame
        The `Fit` of a single core. For many cores, or a table of results, a table with a row for
        each core, its results and its tree's columns.

    Raises
    ------
    DataError
        If the file is missing or damaged, or was saved by a newer release.

    Examples
    --------
    >>> import subprocess, sys
    >>> import fiberld_core as fl
    >>> command = "fit sample_data/spruce_ofa.csv --save core.fiberld"
    >>> _ = subprocess.run([sys.executable, "-m", "fiberld_core", *command.split()], check=True)
    >>> fl.load("core.fiberld").status
    'ok'
    """
    from fiberld_core.one_core.analysis import Analysis
    from fiberld_core.reading.limits import ARCHIVE_BYTES
    from fiberld_core.reading.source import file_bytes
    from fiberld_core.saving.archive import reopen_with_kind

    study, kind = reopen_with_kind(file_bytes(Path(file), ARCHIVE_BYTES))
    if kind == "core" and isinstance(outcome := study.outcomes()[0], Analysis):
        return as_fit(outcome.fit)
    return study.table()
