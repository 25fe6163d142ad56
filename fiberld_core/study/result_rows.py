"""Joining a tree sheet to a table of results, whose rows stand in for the cores."""

from dataclasses import replace

import pandas as pd

from fiberld_core.reading.cores import Core
from fiberld_core.study.columns import Role, describing_columns, is_results_table, propose_columns
from fiberld_core.study.table_cells import column_texts


def rows_as_cores(results: pd.DataFrame) -> list[Core]:
    """A core without lengths for each row, which has its name and the columns that group it."""
    columns = [column for column in propose_columns(results) if column.role is not Role.TRAIT]
    texts = {column.name: column_texts(results[column.name]) for column in columns}
    trees = (column.name for column in columns if column.role is Role.TREE)
    naming = "sample" if is_results_table(results) else next(trees, None)
    names = texts.pop(naming) if naming else [""] * len(results)
    blank = Core.unreadable("", "")
    return [
        replace(blank, name=name, traits={heading: cells[row] for heading, cells in texts.items()})
        for row, name in enumerate(names)
    ]


def with_traits(results: pd.DataFrame, traits: pd.DataFrame) -> pd.DataFrame:
    """The results with those columns of `traits` that they lack, among the describing ones."""
    added = traits[[name for name in traits if name not in results]].set_index(results.index)
    end = len(describing_columns(results))
    return pd.concat([results.iloc[:, :end], added, results.iloc[:, end:]], axis="columns")
