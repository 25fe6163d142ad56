"""What a selection or a comparison can start from: a saved study, or a table of results."""

from fiberld_core.errors import DataError
from fiberld_core.reading.source import Source
from fiberld_core.saving.archive import SUFFIX, is_saved, reopen
from fiberld_core.study.record import Study
from fiberld_core.study.user_table import read_user_table


def study_in(name: str, content: bytes, sheet: str | None = None) -> Study:
    """The study that a file holds, or that its table of results makes."""
    if not (is_saved(content) or name.lower().endswith(SUFFIX)):
        return Study.of_table(read_user_table(Source(name, content), sheet))
    study = reopen(content)
    if len(study.cores) == 1:
        raise DataError(f"{name} holds one core. This needs many, or a table of their results.")
    return study
