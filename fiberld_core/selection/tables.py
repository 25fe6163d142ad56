"""The tables of a selection."""

from dataclasses import astuple

import pandas as pd

from fiberld_core.one_core.tables import facts_table
from fiberld_core.results.wording import SOFTWARE
from fiberld_core.selection import wording
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.genetics.values import BreedingValues
from fiberld_core.trial.tables import trial_workbook


def _readable(table: pd.DataFrame, selection: Selection, who: str = "Tree") -> pd.DataFrame:
    roles = selection.values.roles
    headings = {
        "rank": "Rank",
        "tree": who,
        **{name: name.capitalize() for name in ("clone", "family", "site", "block")},
        "breeding_value": wording.with_unit("Breeding value", roles),
        "true": wording.with_unit("True value", roles),
        "accuracy": "Accuracy",
        "measured": wording.with_unit("Measured", roles),
    }
    if selection.truth and "measured" in table:
        table = table.assign(true=table["tree"].map(selection.truth.breeding_values).astype(float))
    return table[[name for name in headings if name in table]].rename(columns=headings)


def chosen_table(selection: Selection) -> pd.DataFrame:
    return _readable(selection.chosen, selection)


def trees_table(selection: Selection) -> pd.DataFrame:
    trees = selection.values.trees
    is_chosen = trees["tree"].isin(selection.chosen["tree"]).map({True: "yes", False: ""})
    return _readable(trees, selection).assign(Selected=is_chosen)


def parents_table(selection: Selection) -> pd.DataFrame:
    roles = selection.values.roles
    who = "Parent" if roles.has_pedigree else "Parent of family" if roles.family else "Clone"
    return _readable(selection.values.parents, selection, who)


def variation_table(values: BreedingValues) -> pd.DataFrame:
    parts = [
        (*wording.source(name), own.estimate, own.se) for name, own in values.variances.items()
    ]
    if values.roles.se:
        parts.append((*wording.source(wording.MEASURING), values.measuring, None))
    table = pd.DataFrame(parts, columns=["Source", "What it is", "Variance", "Standard error"])
    table = table.astype({"Variance": float, "Standard error": float})
    table.insert(
        2, "Share (%)", (100 * table["Variance"] / table["Variance"].sum()).round().astype(int)
    )
    return table


def model_facts(selection: Selection) -> list[tuple[str, str]]:
    values = selection.values
    return [
        ("Answer", wording.answer(selection)),
        ("Selected", wording.choice_text(selection)),
        ("Verdict", values.status),
        *(("Note", str(note)) for note in values.notes),
        ("Columns", wording.roles_text(values.roles)),
        *(("Terms", own) for own in (wording.HERITABILITY, wording.GAIN, wording.VALUE_TERMS)),
        ("Methods", wording.methods_paragraph(selection)),
        ("Software", SOFTWARE),
    ]


def selection_workbook(selection: Selection) -> dict[str, pd.DataFrame]:
    values = selection.values
    heritability = pd.DataFrame(
        [astuple(values.heritability)],
        columns=["Heritability", "Standard error", "95 % from", "95 % to"],
    )
    trade_off = ["Most per family", "Families kept", wording.with_unit("Gain", values.roles)]
    sheets = {
        "Selected": chosen_table(selection).round(4),
        "Trees": trees_table(selection),
        "Parents": parents_table(selection),
        "Heritability": heritability,
        "Variation": variation_table(values),
        "Gain and families": selection.trade_off.set_axis(trade_off, axis=1),
        "Genetic model": facts_table(model_facts(selection)),
    }
    return sheets | (trial_workbook(selection.trial) if selection.trial else {})
