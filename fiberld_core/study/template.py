"""A blank tree sheet, for the user to fill in."""

from collections.abc import Sequence

import pandas as pd

from fiberld_core.documents.spreadsheets import excel_file
from fiberld_core.reading.cores import Core
from fiberld_core.study.headings import meaning_of
from fiberld_core.study.joining import describe_cores

_BLANK_COLUMNS = ("Tree", "Family", "Provenance", "Site", "Block", "Plot", "Treatment", "Ring")


def blank_table(cores: Sequence[Core]) -> pd.DataFrame:
    """A row for each core, with what is known of it, and empty columns for the rest."""
    known = describe_cores(cores).traits
    meanings = set(map(meaning_of, known.columns))
    table = pd.DataFrame({"Core": [core.name for core in cores]})
    for name in known.columns:
        table[name if name != "Core" else "Core in the file"] = known[name]
    return table.assign(
        **{name: None for name in _BLANK_COLUMNS if meaning_of(name) not in meanings}
    )


def blank_tree_sheet(cores: Sequence[Core]) -> bytes:
    """The blank table as an Excel workbook, in which a name such as 007 stays text."""
    return excel_file({"Trees": blank_table(cores)})
