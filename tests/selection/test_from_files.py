"""From a file to a list, and all that carries the list: command, script, report and saved file."""

import io
import json
import runpy
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fiberld_core as fl
from fiberld_core.documents.spreadsheets import excel_file
from fiberld_core.saving.archive import reopen, save
from fiberld_core.saving.scripts import scripts_of
from fiberld_core.saving.selection_input import study_in
from fiberld_core.selection import tables
from fiberld_core.selection.genetics.specification import GeneticModel
from fiberld_core.selection.report import selection_part
from fiberld_core.study.genetic_model import genetic_model, with_genetic_model
from fiberld_core.study.record import Study
from fiberld_core.study.report import study_report
from fiberld_core.study.selecting import choosing, selection_of
from fiberld_core.study.user_table import UserTable
from tests import progeny
from tests.progeny import LAYOUT, as_study, progeny_trial

TABLE = progeny_trial(30, 4, 0.6).drop(columns=["genes", "length"]).round(3)
TABLE["family"] = TABLE["family"].replace({"F1": "007", "F2": "NA-1", "F3": "=1+1", "F4": "<b>x"})
FILES = {
    "a.csv": TABLE.to_csv(index=False).encode(),
    "european.csv": TABLE.to_csv(index=False, sep=";", decimal=",").encode("cp1252"),
    "unicode.txt": TABLE.to_csv(index=False, sep="\t").encode("utf-16"),
    "titled.csv": b"Trial 7\r\n\r\n" + TABLE.to_csv(index=False).encode(),
    "book.xlsx": excel_file({"Results": TABLE}),
}


@pytest.mark.parametrize("name", FILES)
def test_a_table_reads_alike_however_it_was_saved(name):
    study = study_in(name, FILES[name])
    pd.testing.assert_frame_equal(study.table(), TABLE, check_dtype=False)
    assert genetic_model(study).stated() == LAYOUT | {"site_residuals": True}


def test_the_report_of_a_progeny_trial_leads_with_its_list_in_tables_that_fit_a_page():
    rng = np.random.default_rng(0)
    table = progeny.with_provenances(progeny_trial(30, 4, 0.6), rng).drop(columns="genes")
    study = as_study(table.assign(Height=table.pop("length") * 5, DBH=table["fiber_mean"] * 9))
    html = study_report(study).decode()
    assert html.index("The trees to breed from") < html.index("Means by provenance")
    parts = [c.table for c in selection_part(selection_of(study)).appendix if "whole" in c.title]
    assert max(part.shape[1] for part in parts) == 9
    assert {name for part in parts for name in part} == set(
        tables.chosen_table(selection_of(study))
    )


def test_trees_numbered_within_families_are_told_apart():
    table = TABLE.set_axis(["Baum", "Familie", "Standort", "Block", "Faserlänge", "SE"], axis=1)
    model = genetic_model(as_study(table.assign(Baum=table.groupby("Familie").cumcount())))
    assert (model.tree, model.trait, model.se) == (("Familie", "Baum"), "Faserlänge", "SE")
    assert (model.site, model.block) == ("Standort", "Block")


def test_trees_numbered_within_treatments_are_told_apart_but_their_rings_are_not():
    trees = TABLE.rename(columns={"sample": "tree"})
    twice = pd.concat([trees.assign(treatment="thinned"), trees.assign(treatment="control")])
    assert genetic_model(as_study(twice)).tree == ("treatment", "tree")
    assert genetic_model(as_study(twice.assign(ring=np.repeat([20, 10], len(trees))))).tree == (
        "tree",
    )


@pytest.mark.parametrize("seed", range(25))
def test_any_model_survives_the_roles_and_the_saved_file(seed):
    rng = np.random.default_rng(seed)
    names = ["family", "mother", "father", "provenance", "site", "block", "plot", "ring", "batch"]
    names += ["treatment", "height", "other"]
    table = TABLE.assign(**{name: rng.integers(1, 9, len(TABLE)) for name in names})
    free = iter(map(str, rng.permutation(names)))
    arguments = [*names[:8], "fixed", "random", "curves"]
    stated = {argument: next(free) for argument in arguments if rng.random() < 0.6}
    stated["categories"] = stated.get("fixed") if rng.random() < 0.5 else None
    model = GeneticModel(**stated, relationship=0.4, se=[None, "fiber_mean_se"][seed % 2])
    study = with_genetic_model(as_study(table), model)
    assert genetic_model(study) == genetic_model(reopen(save(study))) == model


def test_the_command_writes_the_list_everywhere(fiberld, tmp_path):
    TABLE.to_csv("table.csv", index=False)
    line = "select table.csv --top 30 --per-family 1 -o a.xlsx --report a.html --save a.fiberld"
    code, said, _ = fiberld(line)
    values = fl.breeding_values(TABLE, **LAYOUT)
    best = values.trees.groupby("family").head(1)
    assert code == 0
    assert f"heritability of {values.heritability.estimate:.2f}" in said
    sheets = pd.read_excel("a.xlsx", None, engine="openpyxl", keep_default_na=False)
    listed = next(iter(sheets.values()))
    assert list(listed["Tree"]) == list(best["tree"])
    assert list(listed["Family"]) == list(best["family"])
    assert "REML" in sheets["Genetic model"].to_csv()
    report = (tmp_path / "a.html").read_text("utf-8")
    assert all(word in report for word in ("REML", "&lt;b&gt;x", *best["tree"]))
    assert fiberld("select a.fiberld -o list.csv")[1].endswith(said)
    assert list(pd.read_csv("list.csv")["tree"]) == list(best["tree"])


def test_the_script_selects_the_same_trees_from_the_real_download(tmp_path, monkeypatch):
    table = progeny.with_diameter(progeny.crossed_trial(20), np.random.default_rng(0), 0.4, -0.8)
    odd = {"P1": "-", "P2": "=A1", "P3": "007", "P4": "7x", "P5": "'-x", "P6": "@é"}
    table = table.drop(columns="cross").replace({"father": odd, "mother": odd | {"P1": "+1"}})
    table = table.assign(sample="-" + table["sample"]).rename(columns={"diameter": "+dbh"})
    study = as_study(table, top=15, per_family=2, hold=["+dbh"])
    (script,) = (script for script in scripts_of(study) if script.step == "Select")
    monkeypatch.chdir(tmp_path)
    Path(script.file_name).write_bytes(script.make_file())
    Path("again.py").write_text(script.code, "utf-8")
    selection = selection_of(study)
    assert selection.gain < selection.gain_without_hold
    pd.testing.assert_frame_equal(runpy.run_path("again.py")["selected"], selection.chosen)
    listed = pd.read_excel(io.BytesIO(tables.list_workbook(selection)), engine="openpyxl")
    assert list(listed["Tree"]) == list(selection.chosen["tree"])


@pytest.mark.parametrize("kind", ["table", "trial"])
def test_a_selection_of_version_2_comes_back_as_it_was(kind):
    path = Path(__file__).parents[1] / "saving" / f"version2_{kind}.fiberld"
    with zipfile.ZipFile(path) as archive:
        saved = json.loads(archive.read("analysis.json"))["selection"]
    selection = selection_of(reopen(path.read_bytes()))
    assert selection.values.model == GeneticModel(**saved["roles"])
    assert list(selection.chosen["tree"]) == saved["selected"]
    for column in ("breeding_value", "accuracy"):
        assert list(selection.values.trees[column]) == pytest.approx(
            saved["trees"][column], abs=1e-4
        )
    heritability = selection.values.heritability
    for end, value in saved["heritability"].items():
        assert getattr(heritability, end) == pytest.approx(value, abs=2e-3)


def test_trees_without_a_core_get_a_value_and_cores_without_a_tree_are_named(trial):
    cores = [replace(core, traits={}) for core in trial.cores[:6]]
    cores += [
        replace(core, name=f"T{n}", values=core.values * 1.02) for n, core in enumerate(cores)
    ]
    names = [*(core.name for core in cores[1:]), "uncored"]
    sheet = pd.DataFrame({"Tree": names, "Family": list("ABC") * 4})
    study = Study(cores=tuple(cores), tree_sheet=UserTable("trees", sheet), together=False).fit(1)
    values = selection_of(choosing(study, top=3)).values
    assert list(values.unmeasured["tree"]) == ["uncored"]
    mother = values.parents.set_index("tree")["breeding_value"]["C"]
    assert values.unmeasured["breeding_value"][0] == pytest.approx(mother / 2)
    assert (values.notes[0].code, cores[0].name in str(values.notes[0])) == (
        "not_in_tree_sheet",
        True,
    )


@pytest.mark.parametrize(
    ("file", "options", "words"),
    [
        ("more_spreadsheets/s03_minus_nine.csv", "", ["heritability of 0.69", "“-9”"]),
        ("more_spreadsheets/s04_zero.csv", "", ["heritability of 0.69", "“0”"]),
        ("more_spreadsheets/s05_star_dead.csv", "", ["heritability of 0.69", "“dead”"]),
        ("more_spreadsheets/s06_family_unknown_codes.csv", "", ["of 20 families", "“-9”"]),
        ("more_spreadsheets/s08_mean_footer.csv", "", ["of 240 trees", "of 20 families"]),
        ("more_spreadsheets/s09_family_merged.xlsx", "", ["of 240 trees", "of 20 families"]),
        ("more_spreadsheets/s10_family_padded_partly.csv", "", ["of 20 families"]),
        ("more_spreadsheets/s11_r_data_frame.rds", "", ["heritability of 0.70"]),
        ("genetics/globulus.csv", "", ["provenance: gg", "heritability of 0.34"]),
        ("genetics/globulus.csv", "--fixed gg", ["heritability of 0.32"]),
        ("genetics/globulus.csv", "--provenance none", ["of 0.72", "Caution", "“gg”"]),
        ("experiments/progeny.csv", "--se none", ["heritability of 0.54", "OK"]),
    ],
)
def test_the_command_on_shared_tables(fiberld, shared, file, options, words):
    code, said, _ = fiberld("select", shared(file), *options.split())
    assert (code, [word for word in words if word not in said]) == (0, []), said


def test_the_cross_as_a_random_factor_is_the_full_sib_model(fiberld):
    progeny.crossed_trial(20).drop(columns="genes").to_csv("table.csv", index=False)
    stated = "--mother mother --father father --random cross --block block"
    answers = [fiberld(f"select table.csv {options}")[1].splitlines() for options in ("", stated)]
    assert answers[0][2] == answers[1][2]
    assert answers[1][3].startswith("OK")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("table.csv -o table.csv", "table.csv"),
        ("table.csv --top 0", "number of trees"),
        ("table.csv --family kin", "no column “kin”"),
        ("table.csv --hold height", "“height” cannot be held"),
        ("table.csv --family none", "only through relatives"),
        ("core.csv", "header"),
    ],
)
def test_the_command_names_what_is_wrong(fiberld, line, words):
    TABLE.to_csv("table.csv", index=False)
    code, _, error = fiberld(f"select {line}")
    assert (code, words in error) == (2, True), error
