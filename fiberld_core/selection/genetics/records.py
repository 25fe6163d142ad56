"""A table's rows as checked records: which tree, whose child, where, and what was measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from fiberld_core.errors import DataError, SettingsError
from fiberld_core.reading import vocabulary
from fiberld_core.reading.names import listed, natural_order, plain_name, quoted
from fiberld_core.selection.roles import KIN, Roles

FEWEST_TREES = 6
_LARGEST = 1e15  # anything larger is a code for "missing", and its powers overflow
_UNKNOWN_PARENT = (*vocabulary.MISSING, "0", "unknown", "op")
_OF_A_TREE = (*KIN, "site", "block")


@dataclass(frozen=True, eq=False)
class Records:
    """`cores` has the usable rows; `trees` has every tree, with a result or not."""

    cores: pd.DataFrame  # tree, value, error, and the roles of a tree
    further: pd.DataFrame  # the fixed and random columns, row for row
    trees: pd.DataFrame
    left_out: list[str]
    cautioned: list[str]


def _name(cell: object) -> str:
    """Family 3 is the same family where a gap in its column has made it 3.0."""
    if pd.isna(cell):
        return ""
    is_whole = isinstance(cell, Real) and float(cell).is_integer()
    return str(int(cell)) if is_whole else plain_name(str(cell))  # type: ignore[call-overload]


def _names(column: pd.Series) -> pd.Series:
    return pd.Series([_name(cell) for cell in column], column.index, dtype=object)


def _numbers(column: pd.Series, trees: pd.Series) -> pd.Series:
    if column.dtype.kind in "fiu":
        cells, numbers = column, column.astype(float)
        missing = ~np.isfinite(numbers)
    else:
        cells = _names(column)
        numbers = pd.to_numeric(cells.str.replace(",", "."), errors="coerce").astype(float)
        missing = cells.str.lower().isin(vocabulary.MISSING) | cells.map(vocabulary.is_error_value)
    if (odd := ~(numbers.abs() < _LARGEST) & ~missing).any():
        raise DataError(
            f"“{column.name}” must hold measured numbers, but has “{cells[odd].iloc[0]}” for "
            f"{trees[odd].iloc[0]}. Correct or empty that cell, or choose another column."
        )
    return numbers.mask(missing)


def _check_columns(table: object, roles: Roles) -> None:
    if not isinstance(table, pd.DataFrame):
        raise DataError("table must be a pandas DataFrame, such as fled_batch gives.")
    roles.check_complete()
    columns = list(map(str, table.columns))
    for column in roles.columns:
        if columns.count(column) > 1:
            raise DataError(f"The table has several columns called “{column}”. Rename them.")
        if column not in table.columns:
            hint = ", or do without standard errors" * (column == roles.se)
            raise SettingsError(
                f"The table has no column “{column}”. Choose among {quoted(columns)}{hint}."
            )


def _tree_names(table: pd.DataFrame, columns: Sequence[str]) -> pd.Series:
    parts = [_names(table[column]) for column in columns]
    if (unnamed := parts[-1] == "").any():
        rows = [str(row + 1) for row in np.flatnonzero(unnamed)]
        raise DataError(
            f"“{columns[-1]}” names no tree in these rows under the header: {listed(rows)}. Fill "
            "it in, or remove the rows."
        )
    return pd.Series(map(" / ".join, zip(*parts, strict=True)), dtype=object)


def _refuse_gaps(empty: pd.Series, trees: pd.Series, column: str, more: str = "") -> None:
    if empty.any():
        raise DataError(
            f"“{column}” is empty for {listed(list(trees[empty].unique()))}. Fill it in, or "
            f"remove those rows.{more}"
        )


def _check_repeats(rows: pd.DataFrame, table: pd.DataFrame, roles: Roles) -> None:
    for role in filter(rows.columns.__contains__, _OF_A_TREE):
        kinds = rows[["tree", role]].drop_duplicates()
        if len(torn := kinds[kinds["tree"].duplicated(keep=False)]):
            tree = torn["tree"].iloc[0]
            own = torn.loc[torn["tree"] == tree, role].replace("", "none")
            raise DataError(
                f"The name “{tree}” is repeated, with another “{getattr(roles, role)}” "
                f"({listed(list(own))}). Give each tree its own name, or name the trees by "
                "several columns."
            )
    copied = table.astype(str).duplicated() & rows["value"].notna()
    if copied.any():
        raise DataError(
            f"The row of “{rows['tree'][copied].iloc[0]}” is repeated, value for value. Remove the "
            "copy; if they are two cores, add a column that tells them apart."
        )


def records_of(table: pd.DataFrame, roles: Roles) -> Records:
    _check_columns(table, roles)
    table = table.reset_index(drop=True)
    names = _tree_names(table, roles.tree)
    rows = pd.DataFrame({"tree": names, "value": _numbers(table[roles.trait], names)})
    rows["error"] = _numbers(table[roles.se], names) if roles.se else 0.0
    if (negative := rows["error"] < 0).any():
        raise DataError(
            f"“{roles.se}” is negative for {names[negative].iloc[0]}, so it holds no standard "
            "errors. Choose another column, or none."
        )
    status = _names(table["status"]) if "status" in table.columns else names.str[:0]
    usable = rows["value"].notna() & rows["error"].notna() & (status != "failed")
    for role in _OF_A_TREE:
        if column := getattr(roles, role):
            own = _names(table[column])
            if role in ("mother", "father"):
                own = own.mask(own.str.lower().isin(_UNKNOWN_PARENT), "")
            elif role != "family" or not roles.has_pedigree:
                more = " A tree of unknown family can have one of its own." * (role == "family")
                _refuse_gaps(usable & (own == ""), names, column, more)
            rows[role] = own
    _check_repeats(rows, table, roles)
    further = pd.DataFrame(index=rows.index)
    for column in (*roles.fixed, *roles.random):
        is_covariate = column in roles.fixed and table[column].dtype.kind in "fiu"
        own = _numbers(table[column], names) if is_covariate else _names(table[column])
        _refuse_gaps(usable & (own.isna() | (own == "")), names, column)
        further[column] = own
    if (count := names[usable].nunique()) < FEWEST_TREES:
        raise DataError(
            f"Only {count} trees have a value in “{roles.trait}”"
            + f" with a standard error in “{roles.se}”" * bool(roles.se)
            + f", and a genetic model needs at least {FEWEST_TREES}. Check the columns."
        )
    # In one order, so that the result does not depend on that of the rows.
    keys = list(zip(map(natural_order, names), names, rows["value"].fillna(0), strict=True))
    order = [row for row in sorted(rows.index, key=keys.__getitem__) if usable[row]]
    labels = _names(table["sample"]) if "sample" in table.columns else names
    return Records(
        rows.loc[order].reset_index(drop=True),
        further.loc[order].reset_index(drop=True),
        rows.drop(columns=["value", "error"]).drop_duplicates("tree").set_index("tree"),
        list(labels[~usable]),
        list(labels[usable & (status == "caution")]),
    )
