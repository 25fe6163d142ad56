"""Tree sheets that list different trees under the same headings, such as one for each site."""

from collections.abc import Sequence

import pandas as pd

from fiberld_core.study.columns import counts_rows
from fiberld_core.study.core_names import loose_name
from fiberld_core.study.headings import meaning_of
from fiberld_core.study.table_cells import column_texts, typed_column
from fiberld_core.study.user_table import UserTable


def _trees(table: UserTable) -> set[tuple[str, ...]]:
    """Each row's name, with its site; none if no heading says which column names the trees."""
    frame = table.frame
    meanings = {name: meaning_of(name) for name in sorted(frame.columns)}
    names = [name for name, meaning in meanings.items() if meaning in ("tree", "core")] or [
        name
        for name, meaning in meanings.items()
        if meaning == "identifier" and not counts_rows(frame[name])
    ]
    sites = [name for name, meaning in meanings.items() if meaning == "site"] if names else []
    return set(zip(*(map(loose_name, column_texts(frame[n])) for n in names + sites), strict=True))


def are_parts(first: UserTable, second: UserTable) -> bool:
    """Whether they are two parts of one sheet. If they share a tree, they are two versions."""
    if set(first.frame.columns) != set(second.frame.columns):
        return False
    trees, others = _trees(first), _trees(second)
    return bool(trees and others) and trees.isdisjoint(others)


def as_one_sheet(parts: Sequence[UserTable]) -> UserTable:
    """The rows of all parts, in their order."""
    if len(parts) == 1:
        return parts[0]
    columns = {
        name: typed_column([cell for part in parts for cell in column_texts(part.frame[name])])
        for name in parts[0].frame.columns
    }
    remarks = tuple(f"{part.name}: {remark}" for part in parts for remark in part.remarks)
    return UserTable(" + ".join(part.name for part in parts), pd.DataFrame(columns), remarks)
