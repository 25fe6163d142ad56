import zipfile

import numpy as np
import pandas as pd
import pytest

from fiberld_core.documents.spreadsheets import excel_file
from fiberld_core.results import wording
from tests.browser.driver import ROOT
from tests.woods import AWKWARD_NAMES, WOODS


def downloaded_table(visitor, folder):
    book = visitor.download("Excel workbook", folder)
    return pd.read_excel(book, "Cores", index_col="sample", engine="openpyxl")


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


def test_a_trial_with_a_broken_core_is_run_handed_on_and_reopened(visit, tmp_path):
    (tmp_path / "broken.csv").write_text("length\n1.2\n0.4\n2.2\n")
    breeder = visit("trial")
    breeder.upload(ROOT / "sample_data" / "trial.csv", tmp_path / "broken.csv")
    breeder.click("Fit 21 cores")
    breeder.sees("21 cores: 20 ok, 1 failed.")
    breeder.sees("broken: Too few cells")
    breeder.settle()

    table = downloaded_table(breeder, tmp_path)
    assert (len(table), table.loc["broken", "status"]) == (21, "failed")
    best = table["fiber_mean"].idxmax()
    answer = f"are {wording.millimetres(table.loc[best, 'fiber_mean'])} long"
    click_best_core(breeder)
    assert f"Core: {best}" in breeder.text
    assert answer in breeder.text

    breeder.go("Trial")
    for picture in ("Corrected against raw", "Fiber curves", "Families and sites", "Two cores"):
        breeder.click(picture)
        assert breeder.traces()
    breeder.sees(f"{best} minus {table['fiber_mean'].idxmin()}")
    report, saved = (breeder.download(name, tmp_path) for name in ("HTML report", "Save the"))

    colleague = visit()
    colleague.upload(saved)
    colleague.sees("21 cores: 20 ok, 1 failed.")
    colleague.settle()
    again = downloaded_table(colleague, tmp_path)
    assert again.equals(table)
    click_best_core(colleague)
    assert answer in colleague.text

    colleague.context.set_offline(True)
    colleague.page.goto(report.as_uri())
    assert colleague.page.locator(".js-plotly-plot .main-svg .point").count() > 60
    assert colleague.download("Save as SVG", tmp_path).read_bytes().startswith(b"<svg")


def test_names_show_as_typed_everywhere(visit, tmp_path):
    cores = [
        pd.DataFrame({"core": name, "length": WOODS["spruce"].simulate(1000, seed=seed)})
        for seed, name in enumerate(AWKWARD_NAMES)
    ]
    families = pd.DataFrame({"tree": AWKWARD_NAMES, "<u>kin</u>": ["<i>A</i>", "*B*"] * 3})
    for name, table in (("cores", pd.concat(cores)), ("families", families)):
        (tmp_path / f"{name}.xlsx").write_bytes(excel_file({"Sheet": table}))
    user = visit("trial")
    user.upload(tmp_path / "cores.xlsx")
    user.click("Family and site from a second table")
    user.upload(tmp_path / "families.xlsx", place=1)
    user.click("Fit 6 cores")
    user.sees("6 cores:")
    user.settle()
    ticks = user.page.locator(".xtick text").all_text_contents()
    assert sorted(tick[:29] for tick in ticks) == sorted(name[:29] for name in AWKWARD_NAMES)
    user.click("Families and sites")
    assert sorted(user.page.locator(".xtick text").all_text_contents()) == ["*B*", "<i>A</i>"]
    assert user.page.locator(".xtitle").text_content() == "<u>kin</u>"
    user.click("Two cores")
    for name in AWKWARD_NAMES[:3]:
        user.select("First core", name)
        assert f"{name} minus" in user.text
        assert name in user.page.locator(".legendtext").all_text_contents()
    report = user.download("HTML report", tmp_path)
    user.select("Open a core's own fit", AWKWARD_NAMES[1])
    user.sees(f"Core: {AWKWARD_NAMES[1]}")
    user.page.goto(report.as_uri())
    assert all(name in user.page.locator("body").inner_text() for name in AWKWARD_NAMES)
    assert user.page.locator(".js-plotly-plot").count() == 3


@pytest.fixture
def large_zip(tmp_path):
    text = "\n".join(map(str, np.round(WOODS["spruce"].simulate(1000), 5)))
    with zipfile.ZipFile(tmp_path / "trial.zip", "w") as archive:
        for number in range(1500):
            archive.writestr(f"tree{number}.txt", text)
    return tmp_path / "trial.zip"


def test_a_run_outlives_a_page_switch_and_a_reload_and_cancelling_keeps_its_cores(visit, large_zip):
    user = visit("trial")
    user.upload(large_zip)
    user.click("Fit the cores together")
    user.page.get_by_role("button", name="Fit 1,500 cores").click()
    user.sees("left")
    user.page.get_by_role("link", name="Learn").click()
    user.sees("Virtual borer")
    user.page.get_by_role("link", name="Trial", exact=True).click()
    user.sees("left")
    user.page.reload()
    user.page.get_by_role("button", name="Cancel").click()
    user.sees("Continue with the")
    user.sees("Click a point")


def write_core(path, seed, scale=1.0):
    np.savetxt(path, scale * WOODS["spruce"].simulate(1500, 6, seed))
    return path


def test_files_are_replaced_and_removed_and_never_mix_with_the_sample(visit, tmp_path):
    files = [write_core(tmp_path / f"T{number}.txt", number) for number in (1, 2, 10)]
    user = visit("data")
    user.click("12 mm")
    user.go("Trial")
    user.click("Run the sample trial")
    user.sees("20 cores: 20 ok.")
    user.click("Cores and settings")
    user.upload(*files)
    user.click("Fit 3 cores")
    user.sees("3 cores:")
    user.sees("12 mm diameter")
    before = downloaded_table(user, tmp_path)["fiber_mean"]
    assert list(before.index) == ["T1", "T2", "T10"]

    user.click("Cores and settings")
    user.click("Run the sample trial")
    user.sees("20 cores: 20 ok.")
    user.click("Back to my trial")
    user.sees("3 cores:")

    user.click("Cores and settings")
    user.upload(write_core(files[1], 2, 1.2))
    user.sees("Replaced: T2.txt.")
    user.sees("2 are unchanged")
    user.click("Fit 3 cores")
    user.sees("The longest fibers: T2 ")
    after = downloaded_table(user, tmp_path)["fiber_mean"]
    assert (after != before).to_dict() == {"T1": False, "T2": True, "T10": False}
    user.click("Cores and settings")
    user.click("Remove")
    user.click("Fit 2 cores")
    user.sees("2 cores:")
    user.go("4. Export")
    assert list(downloaded_table(user, tmp_path).index) == ["T2", "T10"]
