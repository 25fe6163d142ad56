"""`fiberld select`: the trees to breed from."""

import argparse
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from fiberld_core.cli.named_study import named_study
from fiberld_core.cli.outputs import write_outputs
from fiberld_core.errors import SettingsError
from fiberld_core.mixed_model.cells import check_columns
from fiberld_core.results.wording import VERDICTS
from fiberld_core.selection import tables, wording
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.genetics.omissions import Omission
from fiberld_core.selection.genetics.specification import (
    FULL_SIBS,
    KIN,
    ONE_COLUMN,
    SEVERAL_COLUMNS,
    GeneticModel,
)
from fiberld_core.study.columns import Kind
from fiberld_core.study.genetic_model import genetic_model, with_genetic_model
from fiberld_core.study.measures import error_column
from fiberld_core.study.record import Study
from fiberld_core.study.selecting import choosing, selection_of

_LAYOUT = ("provenance", "site", "block", "plot", "ring")


def _given(arguments: argparse.Namespace, table: pd.DataFrame) -> dict[str, Any]:
    """The parts of the model that the options state."""
    stated = {field.name: getattr(arguments, field.name) for field in fields(GeneticModel)}
    given = {name: value for name, value in stated.items() if value is not None}
    if "none" not in table:
        given |= {name: None for name, value in given.items() if value in ("none", ["none"])}
    if given.get("categories"):
        given["fixed"] = list(dict.fromkeys([*(given.get("fixed") or ()), *given["categories"]]))
    return given


def _without(model: GeneticModel, columns: set[str]) -> GeneticModel:
    """The model without these columns, which may still name its trees."""
    change: dict[str, Any] = {
        name: None for name in ONE_COLUMN if name != "trait" and getattr(model, name) in columns
    }
    for name in set(SEVERAL_COLUMNS) - {"tree"}:
        change[name] = [column for column in getattr(model, name) if column not in columns]
    return replace(model, **change)


def _model(arguments: argparse.Namespace, study: Study) -> GeneticModel:
    """The proposed or saved model, corrected by the options."""
    table, proposed = study.table(), genetic_model(study)
    given = _given(arguments, table)
    blank = GeneticModel(trait="", se=None, tree=())
    stated = replace(blank, **given)
    taken = set(replace(stated, tree=(), plot=()).columns)
    proposed = _without(proposed, taken)
    if any(given.get(kin) for kin in KIN):
        # Whoever names the relatives has stated the whole model.
        for role in (role for role in _LAYOUT if role not in given):
            for column in (
                proposed.plot if role == "plot" else filter(None, [getattr(proposed, role)])
            ):
                print(f"“{column}” is not used. If it is the {role}, add --{role}.")
        proposed = GeneticModel(proposed.trait, proposed.se, proposed.tree)
    if given.get("trait"):
        proposed = replace(proposed, se=error_column(table, study.columns, given["trait"]))
    choices = study.selection_choices
    switches: dict[str, Any] = {"cross": choices.cross, "site_residuals": choices.site_residuals}
    model = replace(proposed, **switches | given)
    codes = [column.name for column in study.columns if column.kind is Kind.CATEGORY]
    categories = [name for name in model.fixed if name in (*codes, *model.categories)]
    model = replace(model, categories=tuple(categories))
    try:
        model.check_complete()
    except SettingsError as error:
        raise SettingsError(f"{error} See fiberld select --help.") from None
    check_columns(table, model.columns, model.se)
    return model


def _option_for(omission: Omission) -> str:
    """How to adopt an omission on the command line."""
    column = f'"{omission.column}"' if " " in omission.column else omission.column
    options = {
        "cross": "--cross",
        "site_residuals": "--site-residuals",
        "relationship": f"--relationship {FULL_SIBS}",
        "categories": f"--category {column}",
        "curves": f"--curve {column}",
    }
    return " or ".join(options.get(use, f"--{use} {column}") for use in omission.uses)


def _print_table(table: pd.DataFrame, float_format: str = "{:.3f}") -> None:
    print(table.to_string(index=False, float_format=float_format.format, na_rep=""), end="\n\n")


def _print_selection(selection: Selection) -> None:
    values = selection.values
    print(wording.answer(selection), VERDICTS[values.status], *values.notes, sep="\n")
    if values.omissions:
        print(f"To allow for what the model lacks, add {_option_for(values.omissions[0])}.")
    print(*wording.unfitted_texts(selection), sep="\n")
    if len(selection.chosen):
        print(wording.choice_text(selection), wording.diversity_text(selection))
        _print_table(tables.chosen_table(selection))
        if selection.others:
            print(wording.other_traits_text(selection) or "This list lowers no other trait.")
            _print_table(tables.effects_table(selection), "{:.3g}")
        print(wording.advice(selection))
    if values.status != "failed":
        _print_table(tables.variation_table(values).drop(columns="What it is"), "{:.3g}")


def run(arguments: argparse.Namespace) -> None:
    study = named_study(arguments)
    study = with_genetic_model(study, _model(arguments, study))
    limits = {"top": arguments.top, "per_family": arguments.per_family, "hold": arguments.hold}
    study = choosing(study, **{name: value for name, value in limits.items() if value is not None})
    roles = tables.model_table(genetic_model(study)).itertuples(index=False)
    print(" · ".join(f"{role.lower()}: {column}" for column, role in roles), end="\n\n")
    selection = selection_of(study)
    if arguments.hold and selection.values.status != "failed":
        selection = replace(selection, hold=tuple(arguments.hold))  # refuses what cannot be held
    _print_selection(selection)
    write_outputs(arguments, study, selection)
