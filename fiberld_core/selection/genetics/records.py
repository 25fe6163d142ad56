"""A table's rows as checked records: which tree, whose child, where, and what was measured."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fiberld_core.arrays import Indices
from fiberld_core.errors import DataError
from fiberld_core.mixed_model.cells import check_columns, is_numbered_afresh, names_in, numbers_in
from fiberld_core.reading import vocabulary
from fiberld_core.reading.names import listed, natural_order
from fiberld_core.selection.genetics.specification import KIN, GeneticModel

FEWEST_TREES = 6  # with fewer, the variances outnumber the differences between trees
# The facts that all the cores of one tree must agree on.
TREE_FACTS = (*KIN, "site", "block", "provenance")
_UNKNOWN_PARENT = (*vocabulary.MISSING, "0", "unknown", "op")
# A mix of pollen is many fathers, none of them known.
_POLLEN_MIX = (
    r"((poly|pollen|p)[ _-]?(mix|cross)|pmx|poly|mix|wind|open([ _-]pollinated)?)[ _-]?\d*"
)
_UNKNOWN_CODE = re.compile(r"-9+|\?+|\*|unknown", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Records:
    """`cores` has the usable rows of a table; `trees` has every tree, with a result or not."""

    cores: pd.DataFrame  # tree, value, error, and the tree's facts
    further: pd.DataFrame  # the model's other columns, row for row: floats, or names
    rows: Indices  # where each of `cores` stands in the table
    trees: pd.DataFrame
    failed: list[str]  # cores whose fit failed, or that lack a standard error
    unmeasured: list[str]  # other rows without a value
    cautioned: list[str]  # cores that are used although their fit has a caution
    unknown_family: dict[str, str]  # trees whose family is a code for "unknown", with the code
    numbered_within: dict[str, str]  # columns of kin that are numbered afresh, and within which


def is_numeric(column: pd.Series) -> bool:
    return column.dtype.kind in "fiu"


def tree_names(table: pd.DataFrame, columns: Sequence[str]) -> pd.Series:
    """Each row's tree, such as "F12 / 3" where two columns name it."""
    parts = [names_in(table[column]) for column in columns]
    if (unnamed := parts[-1] == "").any():
        rows = [str(row + 1) for row in np.flatnonzero(unnamed)]
        raise DataError(
            f"“{columns[-1]}” names no tree in these rows under the header: {listed(rows)}. Fill "
            "it in, or remove the rows."
        )
    return pd.Series(list(map(" / ".join, zip(*parts, strict=True))), table.index, dtype=object)


def _refuse_gaps(empty: pd.Series, trees: pd.Series, column: str, hint: str = "") -> None:
    if empty.any():
        raise DataError(
            f"“{column}” is empty for {listed(list(trees[empty].unique()))}. Fill it in, or "
            f"remove those rows.{hint}"
        )


def _check_repeats(rows: pd.DataFrame, table: pd.DataFrame, model: GeneticModel) -> None:
    if rows["tree"].is_unique:
        return
    for fact in (fact for fact in TREE_FACTS if fact in rows):
        pairs = rows[["tree", fact]].drop_duplicates()
        if len(conflicts := pairs[pairs["tree"].duplicated(keep=False)]):
            tree = conflicts["tree"].iloc[0]
            versions = conflicts.loc[conflicts["tree"] == tree, fact].replace("", "none")
            raise DataError(
                f"The name “{tree}” is repeated, with another “{getattr(model, fact)}” "
                f"({listed(list(versions))}). Give each tree its own name, or name the trees by "
                "several columns."
            )
    copied = table.astype(str).duplicated() & rows["value"].notna()
    if copied.any():
        raise DataError(
            f"The row of “{rows['tree'][copied].iloc[0]}” is repeated, value for value. Remove the "
            "copy; if they are two cores, add a column that tells them apart."
        )


def _fit_status(table: pd.DataFrame, trait: str) -> pd.Series:
    """The verdict of each core's fit. It says nothing of a trait from the tree sheet."""
    columns = list(table.columns)
    is_from_sheet = "n" in columns and trait in columns[: columns.index("n")]
    if "status" not in columns or (is_from_sheet and "fiber_mean_lower" in columns):
        return pd.Series("", table.index, dtype=object)
    return names_in(table["status"])


def _tree_facts(
    table: pd.DataFrame, model: GeneticModel, trees: pd.Series, usable: pd.Series
) -> dict[str, pd.Series]:
    facts = {}
    for fact in TREE_FACTS:
        if column := getattr(model, fact):
            names = names_in(table[column])
            if fact in ("mother", "father"):
                is_unknown = names.str.lower().isin(_UNKNOWN_PARENT) | _is_unknown_code(names)
                if fact == "father":
                    is_unknown |= names.str.fullmatch(_POLLEN_MIX, case=False)
                names = names.mask(is_unknown, "")
            elif fact == "family" and not model.has_pedigree:
                hint = " For a tree whose family is not known, write “unknown”."
                _refuse_gaps(usable & (names == ""), trees, column, hint)
            elif fact in ("clone", "site", "block"):
                _refuse_gaps(usable & (names == ""), trees, column)
            facts[fact] = names
    return facts


def _is_unknown_code(names: pd.Series) -> pd.Series:
    return names.isin([name for name in names.unique() if _UNKNOWN_CODE.fullmatch(name)])


def _with_own_names(rows: pd.DataFrame, model: GeneticModel) -> tuple[pd.DataFrame, dict[str, str]]:
    """Family 7 of provenance A becomes "A / 7" if each provenance has one, and so do clones."""
    # Crosses between provenances give one mother offspring in several.
    has_fathers = "father" in rows and (rows["father"] != "").any()
    kin = ["family", "clone"] if has_fathers else ["family", "mother", "clone"]
    nestings = [("provenance", fact) for fact in kin] + [("family", "clone")]
    numbered_within = {}
    for outer, inner in nestings:
        if {outer, inner} <= set(rows) and is_numbered_afresh(rows[inner], rows[outer]):
            is_named = (rows[inner] != "") & (rows[outer] != "")
            whole = rows[outer] + " / " + rows[inner]
            rows = rows.assign(**{inner: whole.where(is_named, rows[inner])})
            numbered_within[getattr(model, inner)] = getattr(model, outer)
    return rows, numbered_within


def _further_columns(
    table: pd.DataFrame, model: GeneticModel, trees: pd.Series, usable: pd.Series
) -> pd.DataFrame:
    further = {column: names_in(table[column]) for column in (*model.plot, *model.random)}
    for column in (*model.fixed, *model.curve_columns):
        is_covariate = is_numeric(table[column]) and column not in model.categories
        is_number = is_covariate or column in model.curve_columns
        cells = numbers_in(table[column], trees) if is_number else names_in(table[column])
        hint = " Or leave the column out of the model."
        _refuse_gaps(usable & (cells.isna() | (cells == "")), trees, column, hint)
        further[column] = cells
    return pd.DataFrame(further, index=table.index)


def _usable_in_order(rows: pd.DataFrame, usable: pd.Series) -> Indices:
    """The usable rows in an order that does not depend on the table's."""
    kept = rows[usable]
    keys = zip(
        map(natural_order, kept["tree"]), kept["tree"], kept["value"], kept.index, strict=True
    )
    order = np.array([key[-1] for key in sorted(keys)])
    # A tree's height stands in the row of each of its cores, but was measured once.
    if len(kept[["tree", "value", "error"]].drop_duplicates()) == kept["tree"].nunique():
        order = order[~kept.loc[order, "tree"].duplicated().to_numpy()]
    return order


def records_of(table: pd.DataFrame, model: GeneticModel) -> Records:
    """Raises an error that names the column and the tree where the table cannot be used."""
    check_columns(table, ())
    model.check_complete()
    check_columns(table, model.columns, model.se)
    table = table.reset_index(drop=True)
    trees = tree_names(table, model.tree)
    rows = pd.DataFrame({"tree": trees, "value": numbers_in(table[model.trait], trees)})
    rows["error"] = numbers_in(table[model.se], trees) if model.se else 0.0
    if (negative := rows["error"] < 0).any():
        raise DataError(
            f"“{model.se}” is negative for {trees[negative].iloc[0]}, so it holds no standard "
            "errors. Choose another column, or none."
        )
    status = _fit_status(table, model.trait)
    failed = (status == "failed") | (rows["value"].notna() & rows["error"].isna())
    usable = rows["value"].notna() & ~failed
    rows = rows.assign(**_tree_facts(table, model, trees, usable))
    unknown_family = {}
    if model.family:
        coded = _is_unknown_code(rows["family"])
        unknown_family = dict(
            zip(trees[coded & usable], rows["family"][coded & usable], strict=True)
        )
        rows["family"] = rows["family"].mask(coded, "")
    _check_repeats(rows, table, model)
    rows, numbered_within = _with_own_names(rows, model)
    further = _further_columns(table, model, trees, usable)
    for fact in KIN:  # it may also name the plots
        if (column := getattr(model, fact)) in numbered_within and column in further:
            further[column] = rows[fact]
    if (count := trees[usable].nunique()) < FEWEST_TREES:
        with_errors = f" with a standard error in “{model.se}”" if model.se else ""
        raise DataError(
            f"Only {count} trees have a value in “{model.trait}”{with_errors}, and a genetic model "
            f"needs at least {FEWEST_TREES}. Check the columns."
        )
    order = _usable_in_order(rows, usable)
    labels = names_in(table["sample"]) if "sample" in table.columns else trees
    labels = labels.mask(labels == "", trees)
    return Records(
        rows.loc[order].reset_index(drop=True),
        further.loc[order].reset_index(drop=True),
        order,
        rows.drop(columns=["value", "error"]).drop_duplicates("tree").set_index("tree"),
        list(labels[failed]),
        list(labels[~usable & ~failed]),
        list(labels[usable & (status == "caution")]),
        {} if model.has_pedigree else unknown_family,
        numbered_within,
    )
