"""A visitor who clicks on without waiting for the page gets neither a crash nor a stale answer."""

import random

import numpy as np
import pytest
from playwright.sync_api import expect

import fiberld_core as fl
from fiberld_core.results import wording
from tests.browser.laboratory import core_file, ranking_table
from tests.reading.files import workbook
from tests.woods import WOODS


def follow(visitor, title):
    visitor.page.get_by_role("link", name=title, exact=True).first.click()


@pytest.fixture(scope="module")
def large_workbook(tmp_path_factory):
    lengths = WOODS["spruce"].simulate(30_000).round(2).tolist()
    rows = [["No", "Length (mm)", "Width (µm)"], *([n, x, 25] for n, x in enumerate(lengths, 1))]
    path = tmp_path_factory.mktemp("haste") / "large.xlsx"
    path.write_bytes(workbook("xlsx", {"S": rows}))
    return path


def test_choosing_the_borer_while_a_workbook_is_read_loses_neither(visit, large_workbook):
    user = visit("data")
    user.page.locator("input[type=file]").set_input_files(large_workbook)
    for borer in ("5.15 mm borer", "12 mm borer"):
        user.select("Borer", borer, settle=False)
    user.sees("1 core with 30,000 cells.")
    user.settle()
    expect(user.field("Borer")).to_have_value("12 mm borer")
    assert user.page.get_by_role("button", name="Remove").count() == 1


def test_a_slow_interval_that_ends_late_is_not_shown_under_other_settings(visit, spruce, tmp_path):
    np.savetxt(tmp_path / "core.txt", spruce)
    user = visit()
    user.upload(tmp_path / "core.txt")
    user.go("Check")
    user.page.get_by_role("button", name="Profile interval").click()
    follow(user, "Data")
    user.sees("Drop cell lengths")
    user.select("Borer", "12 mm borer", settle=False)
    follow(user, "Fit")
    wide = wording.answer(fl.fled(spruce, r=6))
    narrow = fl.fled(spruce)
    narrow.profile_interval()  # by now the server's has ended too
    user.sees(wide)
    user.go("Export")
    user.sees(wide)
    user.select("Borer", "5 mm borer")
    user.sees(wording.answer(narrow))


def test_clicking_through_the_pages_during_a_run_ends_in_the_right_ranking(visit, tmp_path):
    files = [core_file(tmp_path, tree) for tree in range(1, 13)]
    user = visit()
    user.upload(*files)
    pages = ["Ranking", "Fit", "Export", "Compare", "Data", "Check", "Select"] * 2
    random.Random(1).shuffle(pages)
    for step, title in enumerate(pages):
        follow(user, title)
        user.page.wait_for_timeout(40 * (step % 5))
        if step == 6:
            user.settle()
            user.select("Borer", "12 mm borer", settle=False)
    user.go("Ranking")
    user.sees("12 cores:")
    user.settle()
    expected = fl.fled(np.loadtxt(files[4], skiprows=1), r=6).tree["fiber_mean"].estimate
    assert ranking_table(user, tmp_path).loc["T005", "fiber_mean"] == pytest.approx(expected)


def test_a_double_click_removes_one_file_and_one_undo_brings_it_back(visit, tmp_path):
    user = visit()
    user.upload(*(core_file(tmp_path, tree) for tree in (1, 2, 3)))
    remove = user.page.get_by_role("button", name="Remove", exact=True).last
    remove.evaluate("button => { button.click(); button.click(); }")
    user.sees("2 cores with")
    user.settle()
    user.click("Undo")
    user.sees("3 cores with")
