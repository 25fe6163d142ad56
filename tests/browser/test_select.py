"""From a trial to the trees to breed from."""

import runpy

import numpy as np
import pandas as pd

from tests import progeny
from tests.progeny import progeny_trial


def downloaded_list(visitor, folder):
    return pd.read_excel(visitor.download("Download the list", folder), engine="openpyxl")


def with_table(visit, table, folder):
    """A visitor on Select, who has dropped this table on Data."""
    path = folder / "trial.csv"
    seen = table.drop(columns=["genes", "length", "growth"], errors="ignore")
    seen.to_csv(path, index=False, sep=";", decimal=",")
    visitor = visit("data")
    visitor.upload(path)
    visitor.go("Select")
    return visitor


def hold(visitor, trait):
    visitor.pick(visitor.page.get_by_test_id("stMultiSelect").first.get_by_role("combobox"), trait)
    visitor.page.keyboard.press("Escape")
    visitor.settle()


def test_the_simulated_trial_leads_to_a_downloaded_list(visit, tmp_path):
    breeder = visit("select")
    breeder.page.get_by_role("button", name="Try a simulated trial").click()
    breeder.page.get_by_text("OK: nothing in the data").wait_for(timeout=300_000)
    breeder.sees("This list is predicted to lower Diameter (cm)")
    breeder.type("Trees to choose", "12")
    breeder.select("At most per family", "1")
    breeder.sees("12 of 500 trees, from 12 of 50 families")
    breeder.sees("status number is 12.0")
    chosen = downloaded_list(breeder, tmp_path)
    assert (len(chosen), chosen["Family"].nunique()) == (12, 12)
    assert chosen["True value (mm)"].mean() > 0.1


def test_a_column_is_adopted_a_trait_held_and_the_script_agrees(visit, tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    table = progeny.with_diameter(progeny_trial(40, 4, 0.4, seed=1), rng, 0.4, -0.9)
    breeder = with_table(visit, progeny.with_provenances(table, rng, "*grp*", sd=0.2), tmp_path)
    breeder.sees("“*grp*” is not in the model")
    breeder.page.get_by_role("button", name="as the provenance").click()
    breeder.sees("OK: nothing in the data")
    hold(breeder, "diameter")
    breeder.sees("without lowering diameter")
    chosen = downloaded_list(breeder, tmp_path)
    assert {"*grp*", "diameter"} <= set(chosen)

    breeder.go("Export")
    breeder.click("Show as Python")
    script = breeder.page.get_by_test_id("stCode").filter(has_text="breeding_values")
    (tmp_path / "again.py").write_text(script.locator("code").text_content(), "utf-8")
    breeder.download("results.csv for Select", tmp_path)
    monkeypatch.chdir(tmp_path)
    assert list(runpy.run_path("again.py")["selected"]["tree"]) == list(chosen["Tree"])


def test_a_table_whose_family_column_must_be_named(visit, tmp_path):
    user = with_table(visit, progeny_trial().rename(columns={"family": "**kin**"}), tmp_path)
    user.sees("Say which column is the family")
    box = user.page.get_by_test_id("stSelectbox").filter(has_text="**kin**").get_by_role("combobox")
    user.pick(box, "Family")
    user.sees("has a heritability of")
    user.select("The trees of a family are", "Full sibs (0.5)")
    user.sees("Family (full sibs)")
    assert len(downloaded_list(user, tmp_path)) == 20
