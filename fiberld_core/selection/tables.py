"""The tables of a selection, with the user's own headings."""

from dataclasses import astuple

import pandas as pd

from fiberld_core.documents.spreadsheets import csv_file, excel_file
from fiberld_core.selection import wording
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.genetics.specification import FULL_SIBS, HALF_SIBS, KIN, GeneticModel
from fiberld_core.selection.genetics.values import BreedingValues
from fiberld_core.version import SOFTWARE

_DECIMALS = 4  # a tenth of a µm


def _name_headings(model: GeneticModel) -> dict[str, str]:
    """The user's heading for each column that names a tree, its kin or its place."""
    tree = model.tree[0] if len(model.tree) == 1 and model.tree[0] != "sample" else "Tree"
    facts = ("clone", "family", "mother", "father", "provenance", "site", "block")
    named = {fact: column for fact in facts if (column := getattr(model, fact))}
    if model.mother == model.family:
        named.pop("mother", None)
    # A plain lower-case heading is capitalised, as the table's others are.
    return {
        fact: column.capitalize() if column == fact else column
        for fact, column in ({"tree": tree} | named).items()
    }


def _readable(trees: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """Rows of `BreedingValues.trees` or `unmeasured`, with the other traits beside them."""
    model, names = selection.values.model, trees["tree"]
    headings = _name_headings(model)
    ranks = trees["rank"]
    if model.clone and "measured" in trees:  # the trees of a clone take one place together
        ranks = selection.values.trees["rank"].rank(method="dense").astype(int)[trees.index]
    columns = [("Rank", ranks), (headings.pop("tree"), names)]
    columns += [(headings.pop(kin), trees[kin]) for kin in KIN if kin in headings]
    columns.append((wording.with_unit("Breeding value", model.trait), trees["breeding_value"]))
    if selection.truth:
        true = names.map(selection.truth.breeding_values).astype(float)
        columns.append((wording.with_unit("True value", model.trait), true))
    columns.append(("Accuracy", trees["accuracy"]))
    if "measured" in trees:
        columns.append((wording.with_unit("Measured", model.trait), trees["measured"]))
    for trait, values in selection.others.items():
        label, measured = wording.trait_label(trait), values.trees.set_index("tree")["measured"]
        columns.append((label, names.map(measured).astype(float)))
        columns.append((f"{label}: breeding value", values.of_trees(names)))
    columns += [(heading, trees[fact]) for fact, heading in headings.items()]
    table: dict[str, pd.Series] = {}
    for heading, cells in columns:
        table[f"{heading} (input)" if heading in table else heading] = cells
    return pd.DataFrame(table)


def chosen_table(selection: Selection) -> pd.DataFrame:
    return _readable(selection.chosen, selection)


def trees_table(selection: Selection) -> pd.DataFrame:
    trees = selection.values.trees
    is_chosen = trees["tree"].isin(selection.chosen["tree"]).map({True: "yes", False: ""})
    return _readable(trees, selection).assign(Selected=is_chosen)


def unmeasured_table(selection: Selection) -> pd.DataFrame:
    return _readable(selection.values.unmeasured, selection)


def parents_table(selection: Selection) -> pd.DataFrame:
    model = selection.values.model
    headings = {
        "rank": "Rank",
        "tree": "Parent" if model.has_pedigree else "Parent of family" if model.family else "Clone",
        "breeding_value": wording.with_unit("Breeding value", model.trait),
        "accuracy": "Accuracy",
    }
    return selection.values.parents[list(headings)].rename(columns=headings)


def effects_table(selection: Selection) -> pd.DataFrame:
    """What the list does to the selected trait, and to each other one."""
    changes = [(selection.values, selection.gain)]
    changes += [(values, selection.change_in(trait)) for trait, values in selection.others.items()]
    rows = []
    for values, change in changes:
        trait, share = values.model.trait, wording.relative(change, values)
        label = wording.with_unit(wording.trait_label(trait), trait)
        percent = None if share is None else round(100 * share, 1) + 0.0
        heritability = round(values.heritability.estimate or 0.0, 2)
        label += " (held)" if trait in selection.hold else ""
        rows.append((label, values.mean, change, percent, heritability))
    table = pd.DataFrame(rows, columns=["Trait", "Mean", "Change", "Change (%)", "Heritability"])
    return table.astype({"Change (%)": float})


def shown_effects(selection: Selection) -> pd.DataFrame:
    """`effects_table` for reading, with no more digits than the figures deserve."""
    table = effects_table(selection)
    for column, digits in (("Change (%)", "{:+.1f}"), ("Heritability", "{:.2f}")):
        table[column] = table[column].map(digits.format, na_action="ignore").fillna("")
    return table


def variation_table(values: BreedingValues) -> pd.DataFrame:
    parts = [
        (*wording.source(name, values), variance.estimate, variance.se)
        for name, variance in values.variances.items()
    ]
    if values.model.se:
        parts.append((*wording.source(wording.MEASURING, values), values.measuring, None))
    table = pd.DataFrame(parts, columns=["Source", "What it is", "Variance", "Standard error"])
    table = table.astype({"Variance": float, "Standard error": float})
    shares = 100 * table["Variance"] / (table["Variance"].sum() or 1.0)
    table.insert(2, "Share (%)", shares.round().astype(int))
    return table


def sites_table(values: BreedingValues) -> pd.DataFrame:
    """Each site's residual variance, if they have one each."""
    rows = [(site, found.estimate, found.se) for site, found in values.site_residuals.items()]
    table = pd.DataFrame(rows, columns=["Site", "Residual variance", "Standard error"])
    return table.astype({"Standard error": float})


def model_table(model: GeneticModel, covariates: tuple[str, ...] | None = None) -> pd.DataFrame:
    """The user's columns that are in the model, and the part that each plays."""
    sibs = {HALF_SIBS: "half-sibs", FULL_SIBS: "full sibs"}
    kin = sibs.get(model.relationship, f"relationship {model.relationship:g}")
    rows = [
        (model.trait, "Trait"),
        (model.se, "Standard error"),
        (" / ".join(model.tree), "Tree"),
    ]
    rows.append((model.family, "Family" if model.has_pedigree else f"Family ({kin})"))
    for role in ("mother", "father", "clone", "provenance", "site", "block"):
        rows.append((getattr(model, role), role.capitalize()))
    rows += [(" and ".join(model.plot), "Plot, within the block"), (model.ring, "Ring, as a curve")]
    for name in model.fixed:
        shape = "a straight line" if name in (covariates or ()) else "a mean for each value"
        rows.append((name, "Corrected for" if covariates is None else f"Corrected for, by {shape}"))
    rows += [(name, "Corrected for, by a curve") for name in model.curves]
    rows += [(name, "Random factor") for name in model.random]
    return pd.DataFrame([row for row in rows if row[0]], columns=["Column", "Used as"])


def _facts(selection: Selection) -> pd.DataFrame:
    values, facts = selection.values, [("Answer", wording.answer(selection))]
    if len(selection.chosen):
        facts.append(("Selected", wording.choice_text(selection)))
        facts.append(("Diversity", wording.diversity_text(selection)))
        facts.append(("Other traits", wording.other_traits_text(selection)))
    facts.append(("Verdict", values.status))
    facts += [("Note", str(note)) for note in (*values.notes, *wording.unfitted_texts(selection))]
    columns = model_table(values.model, values.covariates).itertuples(index=False)
    facts += [(role, column) for column, role in columns]
    terms = (wording.HERITABILITY, wording.GAIN, wording.BREEDING_VALUE, wording.ACCURACY)
    facts += [("Terms", term) for term in (*terms, wording.STATUS_NUMBER)]
    facts += [("Methods", wording.methods_paragraph(selection)), ("Software", SOFTWARE)]
    return pd.DataFrame([fact for fact in facts if fact[1]], columns=["Item", "Value"])


def list_workbook(selection: Selection) -> bytes:
    """An Excel file of the list alone, to take to the field, with a sheet on how it was made."""
    listed = chosen_table(selection).round(_DECIMALS)
    return excel_file({"Selected": listed, "About": _facts(selection)})


def list_csv(selection: Selection, european: bool = False) -> bytes:
    """The list for programs: the columns of `BreedingValues.trees`, and two a further trait."""
    chosen = selection.chosen.copy()
    for trait, values in selection.others.items():
        measured = values.trees.set_index("tree")["measured"]
        chosen[f"{trait}_measured"] = chosen["tree"].map(measured)
        chosen[f"{trait}_breeding_value"] = values.of_trees(chosen["tree"])
    return csv_file(chosen, european)


def selection_workbook(selection: Selection) -> dict[str, pd.DataFrame]:
    """All the tables of a selection, by the name of their sheet."""
    values = selection.values
    ends = ["Heritability", "Standard error", "95 % from", "95 % to"]
    gain = wording.with_unit("Gain", values.model.trait)
    trade_off = ["Most per family", "Families kept", "Status number", gain]
    optional = {
        "Not measured": unmeasured_table(selection),
        "Effects of the list": effects_table(selection) if len(selection.chosen) else (),
        "Variation by site": sites_table(values),
    }
    return {
        "Selected": chosen_table(selection).round(_DECIMALS),
        "Trees": trees_table(selection),
        "Parents": parents_table(selection),
        "Heritability": pd.DataFrame([astuple(values.heritability)], columns=ends),
        "Variation": variation_table(values),
        "Gain and families": selection.trade_off.set_axis(trade_off, axis=1),
        **{name: pd.DataFrame(table) for name, table in optional.items() if len(table)},
        "Genetic model": _facts(selection),
    }
