"""The rows of a table that a comparison can use, checked, and an account of the others."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fiberld_core.arrays import Array, Indices
from fiberld_core.comparison.layout import Layout
from fiberld_core.errors import DataError
from fiberld_core.mixed_model.cells import check_columns, names_in, numbers_in
from fiberld_core.reading import vocabulary
from fiberld_core.reading.names import natural_order

_CONTROL = re.compile(
    r"control\w*|ctrl|kontrol\w*|temoin|testigo|testemunha|контроль|对照|none|no \w+"
    r"|un(treated|thinned|fertili[sz]ed|pruned)"
)


def is_control(level: str) -> bool:
    """Whether a level's name says that these trees were left untreated."""
    return bool(_CONTROL.fullmatch(vocabulary.words(level)))


@dataclass(frozen=True, eq=False)
class Factor:
    """A column of categories: its levels in the order of display, and each row's level."""

    name: str
    levels: tuple[str, ...]
    codes: Indices

    @classmethod
    def of(cls, name: str, cells: pd.Series) -> "Factor":
        """Numbers go by size and names by the alphabet, but a control comes first."""
        present = list(cells.unique())
        sizes = pd.to_numeric(pd.Series(present, dtype=object), errors="coerce")
        if sizes.notna().all():
            ordered = [level for _, level in sorted(zip(sizes, present, strict=True))]
        else:
            ordered = sorted(present, key=lambda n: (not is_control(n), natural_order(n), n))
        return cls(name, tuple(ordered), pd.Index(ordered).get_indexer(pd.Index(cells)))


@dataclass(frozen=True, eq=False)
class Records:
    """The usable rows. All tables and arrays have an entry for each of them."""

    table: pd.DataFrame  # as it was given
    labels: pd.Series  # what to call each row in a message
    values: Array
    errors: Array
    names: pd.DataFrame  # the columns of categories and names, as text
    numbers: pd.DataFrame  # the ring and the covariates
    without_value: list[str]  # the labels of the rows that are left out for lack of a result
    undescribed: dict[str, list[str]]  # and of those left out for an empty cell, by its column
    cautioned: list[str]  # the labels of usable rows whose fit has a caution

    def factor(self, column: str) -> Factor:
        return Factor.of(column, self.names[column])


def _labels(table: pd.DataFrame, layout: Layout) -> pd.Series:
    """The core's name, or else the tree's where no other row has it, or else the row's number."""
    numbered = pd.Series([f"row {row + 1}" for row in table.index], dtype=object)
    for column in ("sample", *layout.tree[-1:]):
        if list(table.columns).count(column) == 1 and table[column].is_unique:
            names = names_in(table[column])
            return names.where(names != "", numbered)
    return numbered


def _is_covariate(table: pd.DataFrame, layout: Layout, column: str) -> bool:
    is_numeric = table[column].infer_objects().dtype.kind in "fiu"
    return column in layout.fixed and column not in layout.categories and is_numeric


def records_of(table: pd.DataFrame, layout: Layout) -> Records:
    """Raises a DataError where a cell cannot be what its column is said to hold."""
    check_columns(table, layout.columns, layout.se)
    table = table.reset_index(drop=True)
    labels = _labels(table, layout)
    values = numbers_in(table[layout.trait], labels)
    errors = numbers_in(table[layout.se], labels) if layout.se else pd.Series(0.0, table.index)
    if (errors < 0).any():
        raise DataError(
            f"“{layout.se}” is negative for {labels[errors < 0].iloc[0]}, so it holds no standard "
            "errors. Choose another column, or none."
        )
    has_status = list(table.columns).count("status") == 1
    status = names_in(table["status"]) if has_status else pd.Series("", table.index)
    has_value = values.notna() & errors.notna() & (status != "failed")
    if not has_value.any():
        with_error = f" with a standard error in “{layout.se}”" if layout.se else ""
        raise DataError(f"No row has a value in “{layout.trait}”{with_error}. Check the columns.")

    covariates = [column for column in layout.fixed if _is_covariate(table, layout, column)]
    numeric = list(filter(None, [layout.curve_ring, *covariates]))
    named = [*layout.by, *layout.places, *layout.tree, *layout.random]
    named += [column for column in layout.fixed if column not in covariates]
    numbers = pd.DataFrame({c: numbers_in(table[c], labels) for c in numeric}, table.index)
    names = pd.DataFrame({c: names_in(table[c]) for c in named}, table.index, dtype=object)

    usable, undescribed = has_value.copy(), {}
    for column, is_empty in [*names.eq("").items(), *numbers.isna().items()]:
        if (usable & is_empty).any():
            undescribed[str(column)] = list(labels[usable & is_empty])
            usable &= ~is_empty
        if not usable.any():
            raise DataError(
                f"“{column}” is empty in every row that could be compared. Fill it in, or do "
                "without that column."
            )
    if np.ptp(values[usable]) == 0:
        raise DataError(f"“{layout.trait}” is the same in every row. Choose another trait.")
    return Records(
        table[usable].reset_index(drop=True),
        labels[usable].reset_index(drop=True),
        values[usable].to_numpy(float),
        errors[usable].to_numpy(float),
        names[usable].reset_index(drop=True),
        numbers[usable].reset_index(drop=True),
        list(labels[~has_value]),
        undescribed,
        list(labels[usable & (status == "caution")]),
    )
