"""A study of many cores: ranking it, adding to it, and handing it on."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from fiberld_core.documents.spreadsheets import excel_file
from fiberld_core.results import wording
from tests.browser.driver import ROOT
from tests.browser.laboratory import core_file, ranking_table, tree_sheet
from tests.woods import AWKWARD_NAMES, WOODS


def click_best_core(visitor):
    point = visitor.page.locator(".js-plotly-plot .scatterlayer .point").first
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    visitor.page.mouse.move(*centre)
    visitor.page.wait_for_timeout(300)
    visitor.page.mouse.click(*centre)
    visitor.sees("long on average")
    visitor.settle()


def ranked(visitor, words):
    visitor.go("Ranking")
    visitor.sees(words)
    visitor.settle()


def test_a_trial_with_a_broken_core_is_ranked_handed_on_and_reopened(visit, tmp_path):
    (tmp_path / "broken.csv").write_text("length\n1.2\n0.4\n2.2\n")
    breeder = visit()
    breeder.upload(ROOT / "sample_data" / "trial.csv", tmp_path / "broken.csv")
    breeder.click("Fit and rank the 21 cores →")
    breeder.sees("21 cores: 20 ok, 1 failed.")
    breeder.sees("broken: Too few cells")
    breeder.settle()

    table = ranking_table(breeder, tmp_path)
    assert (len(table), table.loc["broken", "status"]) == (21, "failed")
    best = table["fiber_mean"].idxmax()
    answer = f"are {wording.millimetres(table.loc[best, 'fiber_mean'])} long"
    click_best_core(breeder)
    expect(breeder.field("Core")).to_have_value(best)
    assert answer in breeder.text

    breeder.go("Ranking")
    for picture in ("Corrected against raw", "Fiber curves", "Two cores"):
        breeder.click(picture)
        assert breeder.traces()
    breeder.sees(f"{best} minus {table['fiber_mean'].idxmin()}")
    breeder.go("Export")
    report, saved = (breeder.download(name, tmp_path) for name in ("HTML report", "Save the"))

    colleague = visit()
    colleague.upload(saved)
    colleague.sees("21 cores: 20 ok, 1 failed.")
    colleague.settle()
    assert ranking_table(colleague, tmp_path).equals(table)

    colleague.context.set_offline(True)
    colleague.page.goto(report.as_uri())
    assert colleague.page.locator(".js-plotly-plot .main-svg .point").count() >= 20
    assert colleague.download("Save as SVG", tmp_path).read_bytes().startswith(b"<svg")


def test_a_reopened_study_takes_more_cores_and_a_newer_sheet(visit, tmp_path):
    files = [core_file(tmp_path, tree) for tree in range(1, 19)]
    breeder = visit()
    breeder.upload(*files[:14], tree_sheet(tmp_path, range(1, 19)))
    breeder.sees("Trees without a core:")
    ranked(breeder, "14 cores:")
    before = ranking_table(breeder, tmp_path)
    breeder.go("Export")
    saved = breeder.download("Save the study", tmp_path)

    next_week = visit("data")
    next_week.upload(*files[14:], saved)
    next_week.sees("18 cores with")
    assert "Trees without a core" not in next_week.text
    next_week.upload(tree_sheet(tmp_path, range(1, 19), "newer.csv", family="G"))
    ranked(next_week, "18 cores:")
    after = ranking_table(next_week, tmp_path)
    assert list(after.columns) == list(before.columns)
    assert after["Family"].tolist() == [f"G{tree % 6}" for tree in range(1, 19)]
    assert after["fiber_mean"][:14].equals(before["fiber_mean"])
    next_week.go("Select")
    next_week.sees("6 families are too few")

    next_week.go("Data")
    template = pd.read_excel(next_week.download("blank tree sheet", tmp_path), engine="openpyxl")
    assert template["Core"].tolist() == list(after.index)
    next_week.click("Undo")
    next_week.sees("Undone: Added newer.csv.")
    next_week.sees("The tree sheet trees.csv is joined")


def test_settings_tried_on_one_core_reach_the_rest_only_when_applied(visit, tmp_path):
    user = visit()
    user.upload(*(core_file(tmp_path, tree) for tree in (1, 2, 3)))
    user.click("Look at one core")
    user.select("Core", "T002")
    user.select("Model", "Lognormal")
    user.sees("Tried on this core only: Model: Lognormal")
    user.select("Core", "T003")
    expect(user.field("Model")).to_have_value("Generalized gamma")
    ranked(user, "Model: Generalized gamma")
    user.go("Fit")
    user.select("Core", "T002")
    user.click("Apply to all 3 cores")
    assert "Tried on this core" not in user.text
    ranked(user, "Model: Lognormal")


def test_pasted_columns_are_cores_and_the_wrong_instrument_is_one_click_to_mend(visit):
    columns = {f"Tree {n}": WOODS["microscopy"].simulate(60, seed=n).round(2) for n in range(1, 7)}
    user = visit("data")
    user.paste(pd.DataFrame(columns).to_csv(sep="\t", index=False))
    user.click("Fit and rank the 6 cores →")
    user.sees("Is the instrument right?")
    user.click("Use the microscope")
    expect(user.field("Measured with")).to_have_value("Microscope")
    user.sees("The longest fibers: Tree")
    assert "Is the instrument right?" not in user.text


def test_names_show_as_typed_everywhere(visit, tmp_path):
    cores = [
        pd.DataFrame({"core": name, "length": WOODS["spruce"].simulate(1000, seed=seed)})
        for seed, name in enumerate(AWKWARD_NAMES)
    ]
    families = pd.DataFrame({"tree": AWKWARD_NAMES, "<u>kin</u>": ["<i>A</i>", "*B*"] * 3})
    for name, table in (("cores", pd.concat(cores)), ("families", families)):
        (tmp_path / f"{name}.xlsx").write_bytes(excel_file({"Sheet": table}))
    user = visit()
    user.upload(tmp_path / "cores.xlsx", tmp_path / "families.xlsx")
    user.sees("<u>kin</u>")
    user.sees("<i>A</i>, *B*")
    ranked(user, "6 cores:")
    ticks = user.page.locator(".xtick text").all_text_contents()
    assert sorted(tick[:29] for tick in ticks) == sorted(name[:29] for name in AWKWARD_NAMES)
    user.click("Two cores")
    for name in AWKWARD_NAMES[:3]:
        user.select("First core", name)
        assert f"{name} minus" in user.text
        assert name in user.page.locator(".legendtext").all_text_contents()
    user.go("Fit")
    user.select("Core", AWKWARD_NAMES[1])
    user.sees(f"Core: {AWKWARD_NAMES[1]}")
    user.go("Export")
    user.page.goto(user.download("HTML report", tmp_path).as_uri())
    assert all(name in user.page.locator("body").text_content() for name in AWKWARD_NAMES)


@pytest.fixture
def large_zip(tmp_path):
    lines = list(map(str, np.round(WOODS["spruce"].simulate(2000), 5)))
    with zipfile.ZipFile(tmp_path / "trial.zip", "w") as archive:
        for number in range(900):
            archive.writestr(f"tree{number}.txt", "\n".join(lines[number : number + 1000]))
    return tmp_path / "trial.zip"


def test_a_run_outlives_a_page_switch_and_a_reload_and_cancelling_keeps_its_cores(visit, large_zip):
    user = visit()
    user.upload(large_zip)
    user.sees("900 cores with")
    user.click("How the cells were measured")
    user.click("Fit the cores together")
    user.page.get_by_role("button", name="Fit and rank the 900 cores").click()
    user.sees("left")
    user.page.get_by_role("link", name="Learn", exact=True).click()
    user.sees("Virtual borer")
    user.page.get_by_role("link", name="Ranking", exact=True).click()
    user.sees("left")
    user.page.reload()
    user.page.get_by_role("button", name="Cancel").click()
    user.sees("Continue fitting")
    user.sees("Click a point")


def test_files_are_replaced_and_removed_and_never_mix_with_the_sample(visit, tmp_path):
    files = [core_file(tmp_path, tree, 1500, r=6) for tree in (1, 2, 10)]
    user = visit("data")
    user.select("Borer", "12 mm borer")
    user.go("Ranking")
    user.click("Try a simulated trial")
    user.sees("20 cores: 20 ok.")
    user.go("Data")
    user.upload(*files)
    ranked(user, "3 cores:")
    user.sees("12 mm diameter")
    before = ranking_table(user, tmp_path)["fiber_mean"]
    assert list(before.index) == ["T001", "T002", "T010"]

    user.go("Start")
    user.click("Try a simulated core")
    user.click("Back to my study")
    user.go("Data")
    user.upload(core_file(tmp_path, 2, 1500, scale=1.2, r=6))
    user.sees("Replaced T002.csv.")
    ranked(user, "The longest fibers: T002 ")
    after = ranking_table(user, tmp_path)["fiber_mean"].sort_index()
    assert (after != before).to_dict() == {"T001": False, "T002": True, "T010": False}

    user.go("Data")
    user.click("Remove")
    user.sees("2 cores with")
    for _ in range(2):
        user.click("Undo")
    ranked(user, "3 cores:")
    assert ranking_table(user, tmp_path)["fiber_mean"].equals(before)
