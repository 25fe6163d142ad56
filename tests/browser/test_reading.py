"""Correcting how a sheet is read."""

from tests.reading.sheets import as_text
from tests.reading.test_kinds import long_table


def test_correcting_a_role_changes_the_cores(visit, tmp_path):
    rows = long_table(["Tree", "Core"], [("T1", "N"), ("T1", "S"), ("T2", "N"), ("T2", "S")])
    (tmp_path / "trees.csv").write_text(as_text(rows))
    user = visit("data")
    user.upload(tmp_path / "trees.csv")
    user.sees("4 cores with")
    user.click("How the files are read")
    roles = user.page.locator(".sheet thead th")
    assert roles.all_inner_texts() == ["Line", "core's name", "core's name", "lengths"]
    user.pick(user.page.get_by_test_id("stMultiSelect").first.get_by_role("combobox"), "Tree")
    user.sees("2 cores with")
    user.settle()
    user.type("Lines that are no data", "2-3")
    assert user.page.locator(".sheet .left_out").count() == 6
    user.sees("2 cores with 118 cells.")
