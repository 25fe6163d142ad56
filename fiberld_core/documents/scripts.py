"""The lines of a Python script that read a downloaded CSV file back, with every name as it was."""

import pandas as pd

from fiberld_core.documents.spreadsheets import GUARD, guarded

RESULTS_FILE = "results.csv"


def reading_code(file_name: str, table: pd.DataFrame) -> str:
    """Code that defines `table` from the file that `csv_file(table)` gives. It needs `pd`.

    Names such as 007 and NA stay text, and the apostrophes that guard against formulas are taken
    off again.
    """
    texts = table.infer_objects().select_dtypes(exclude=["number", "bool"])
    types = {guarded(str(column)): "str" for column in texts.columns}
    lines = [
        "table = pd.read_csv(",
        f"    {file_name!r},",
        f"    dtype={types!r},",
        "    keep_default_na=False,",
        "    na_values=[''],",
        ")",
    ]
    cells = {*table.columns, *texts.to_numpy().ravel()}
    if any(isinstance(cell, str) and guarded(cell) != cell for cell in cells):
        lines += [
            "# The file has an apostrophe before names that a spreadsheet would take for formulas.",
            f'guard = r"{GUARD}"',
            "table = table.replace(guard, '', regex=True)",
            "table.columns = table.columns.astype(object).str.replace(guard, '', regex=True)",
        ]
    return "\n".join(lines)
