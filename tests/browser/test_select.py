"""From a trial to the trees to breed from."""

import pandas as pd

from tests.progeny import progeny_trial


def downloaded_list(visitor, folder):
    return pd.read_excel(visitor.download("Download the list", folder), engine="openpyxl")


def test_the_simulated_trial_leads_to_a_downloaded_list(visit, tmp_path):
    breeder = visit("select")
    breeder.page.get_by_role("button", name="Try a simulated trial").click()
    breeder.page.locator(".lead").wait_for(timeout=300_000)
    breeder.sees("OK: nothing in the data")
    breeder.type("Trees to choose", "12")
    breeder.select("At most per family", "1")
    breeder.sees("12 of 500 trees, from 12 of 50 families")
    answer, chosen = breeder.page.locator(".lead").inner_text(), downloaded_list(breeder, tmp_path)
    assert (len(chosen), chosen["Family"].nunique()) == (12, 12)
    assert chosen["True value (mm)"].mean() > 0.1

    colleague = visit()
    colleague.upload(breeder.download("Save the analysis", tmp_path))
    colleague.sees(answer)
    assert list(downloaded_list(colleague, tmp_path)["Tree"]) == list(chosen["Tree"])


def test_a_table_whose_family_column_must_be_named(visit, tmp_path):
    table = progeny_trial().drop(columns=["genes", "length"]).rename(columns={"family": "**kin**"})
    table.to_csv(tmp_path / "results.csv", index=False, sep=";", decimal=",")
    user = visit("select")
    user.upload(tmp_path / "results.csv")
    user.sees("Say which column is the family")
    user.select("Family", "**kin**")
    user.sees("has a heritability of")
    user.sees("family: **kin** · site: site · block: block")
    assert len(downloaded_list(user, tmp_path)) == 20
