"""The selection of a study: its table, its model, its other traits and its list."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from fiberld_core.errors import FiberLDError
from fiberld_core.mixed_model.cells import names_in
from fiberld_core.notes import Note
from fiberld_core.reading.names import listed
from fiberld_core.selection.choice import Selection, usual_top
from fiberld_core.selection.genetics.analysis import estimate_values
from fiberld_core.selection.genetics.specification import KIN, GeneticModel, Use
from fiberld_core.selection.genetics.values import BreedingValues
from fiberld_core.selection.other_traits import model_for
from fiberld_core.study.columns import Kind, Role, is_results_table
from fiberld_core.study.genetic_model import genetic_model, with_genetic_model
from fiberld_core.study.measures import USUAL_TRAIT, error_column
from fiberld_core.study.record import Study
from fiberld_core.study.unused_columns import columns_to_test
from fiberld_core.study.user_table import UserTable

# So many empty families are trees of unknown family. More suggest a column that is filled in only
# where it changes, which must not pass in silence.
_MOST_UNKNOWN_FAMILIES = 0.2
_MOST_OTHER_TRAITS = 8  # each takes a fit, and two columns of the list


def _uncored_trees(study: Study, sheet: UserTable) -> pd.DataFrame:
    """The rows of the tree sheet that have no core, under the headings of the study's table."""
    table, described = study.table(), study.described
    if not described.key:
        return table.head(0)
    key_cells = zip(*(names_in(sheet.frame[n]) for n in described.key.sheet_columns), strict=True)
    names = pd.Series([" ".join(cells).strip() for cells in key_cells], sheet.frame.index)
    rows = sheet.frame.assign(sample=names)[names.isin(described.trees_without_core)]
    for link in described.key.links:
        if link.core_column:
            rows = rows.assign(**{link.core_column: rows[link.sheet_column]})
    return rows.filter([column.name for column in study.columns]).drop_duplicates()


def _table(study: Study, model: GeneticModel) -> pd.DataFrame:
    """The study's table with the sheet's uncored trees, and without the cores that it lacks."""
    table = study.table()
    if study.cores and study.tree_sheet:
        uncored = _uncored_trees(study, study.tree_sheet)
        is_stray = table["sample"].isin(study.described.cores_without_tree)
        for column in filter(None, (getattr(model, kin) for kin in KIN)):
            is_stray &= names_in(table[column]) == ""
        table = table[~is_stray]
        if model.tree[-1] in uncored and len(named := uncored.dropna(subset=model.tree[-1])):
            table = pd.concat([table, named.dropna(axis=1, how="all")])
    table = table.reset_index(drop=True)
    if model.family and not model.has_pedigree:
        families, is_measured = names_in(table[model.family]), table[model.trait].notna()
        is_unknown = is_measured & (families == "")
        if 0 < is_unknown.sum() <= _MOST_UNKNOWN_FAMILIES * is_measured.sum():
            table[model.family] = families.mask(is_unknown, "unknown")
    return table


def _values(study: Study, table: pd.DataFrame, model: GeneticModel) -> BreedingValues:
    values = estimate_values(table, model, columns_to_test(table, study.columns))
    if not study.cores or not (
        stray := sorted(set(study.table()["sample"]) - set(table["sample"]))
    ):
        return values
    message = f"These cores are not in the tree sheet, and were left out: {listed(stray)}."
    remark = Note(
        "not_in_tree_sheet", "caution", message, "Add them to it, or correct their names."
    )
    return replace(values, notes=(remark, *values.notes))


def other_traits(study: Study, model: GeneticModel) -> list[str]:
    """The columns that the list shows besides the selected trait; the held ones first."""
    table = study.table()
    numeric = table.select_dtypes("number").columns
    traits = [USUAL_TRAIT] if is_results_table(table) else []
    traits += study.named(Role.TRAIT)
    # The interval of the selected trait is no trait of its own.
    traits = [name for name in traits if not name.startswith(f"{model.trait}_")]
    held = [name for name in study.selection_choices.hold if name in numeric]
    usable = [name for name in dict.fromkeys([*held, *traits]) if name in numeric]
    usable = [name for name in usable if name not in model.columns or name in model.fixed]
    return sorted(usable[: max(_MOST_OTHER_TRAITS, len(held))], key=list(table).index)


def _other_values(
    study: Study, table: pd.DataFrame, model: GeneticModel, trait: str
) -> BreedingValues | str:
    """Another trait's breeding values, or the reason why it has none."""
    try:
        se = error_column(table, study.columns, trait)
        values = estimate_values(
            table, model_for(trait, None if se == model.se else se, table, model)
        )
    except FiberLDError as error:
        return str(error)
    return next((note.message for note in values.notes if note.level == "failed"), values)


def _selection(study: Study, model: GeneticModel) -> Selection:
    model.check_complete()
    choices = study.selection_choices
    table = study.memo(("selection table", model), lambda: _table(study, model))
    values = study.memo(("values", model, study.columns), lambda: _values(study, table, model))
    others, unfitted = {}, {}
    for trait in [] if values.status == "failed" else other_traits(study, model):
        found = study.memo(
            ("other trait", model, trait),
            lambda trait=trait: _other_values(study, table, model, trait),  # type: ignore[misc]
        )
        if isinstance(found, str):
            unfitted[trait] = found
        else:
            others[trait] = found
    return Selection(
        table,
        values,
        usual_top(values) if choices.top is None else choices.top,
        choices.per_family,
        others,
        tuple(trait for trait in choices.hold if trait in others),
        unfitted,
        study.truth.genetics if study.truth and model.trait == USUAL_TRAIT else None,
    )


def _key(study: Study) -> tuple[Any, ...]:
    return "selection", study.selection_choices, study.columns


def can_select(study: Study) -> bool:
    """Whether any column names the trees' relatives."""
    kin = (Role.FAMILY, Role.MOTHER, Role.FATHER, Role.CLONE)
    return bool(study.selection_choices.family) or any(map(study.named, kin))


def selection_of(study: Study) -> Selection:
    """The study's selection. Only a change of the data or the model fits anew.

    Raises a FiberLDError that says what is lacking, if none can be made.
    """
    return study.memo(_key(study), lambda: _selection(study, genetic_model(study)))


def made_selection(study: Study) -> Selection | None:
    """The same, but only if it has been computed already."""
    return study.memoized(_key(study))


def choosing(study: Study, **choices: Any) -> Study:
    """The study with these fields of its SelectionChoices changed."""
    return replace(study, selection_choices=replace(study.selection_choices, **choices))


def _with_model(study: Study, model: GeneticModel) -> Study:
    # A trait that the user never chose stays a proposal, and follows later changes of the data.
    before = study.selection_choices
    return choosing(with_genetic_model(study, model), trait=before.trait, se=before.se)


def adopting(study: Study, use: Use, column: str) -> Study:
    """The study whose model takes in an omission, as `GeneticModel.adopting` does."""
    return _with_model(study, genetic_model(study).adopting(use, column))


def correcting(study: Study, argument: str, columns: Sequence[str]) -> Study:
    """The study whose model has these columns as `argument`, such as "fixed"."""
    change: dict[str, Any] = {argument: columns}
    model = replace(genetic_model(study), **change)
    categories = tuple(name for name in model.categories if name in model.fixed)
    if argument == "fixed":
        codes = [column.name for column in study.columns if column.kind is Kind.CATEGORY]
        categories += tuple(name for name in columns if name in codes and name not in categories)
    return _with_model(study, replace(model, categories=categories))
