"""Controls beside the plot, kept fits, and work that is not lost."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import fiberld_core as fl
from fiberld_core.results import wording

PARAMETERS = "Start, fix or bound parameters"


def test_fits_are_kept_compared_and_saved_with_the_plot_in_view(visit, tmp_path):
    user = visit()
    user.click("See a fitted sample")
    for label in ("Model", "Method", "Optimizer"):
        expect(user.page.get_by_text(label, exact=True).first).to_be_in_viewport()
    user.sees("evaluations")
    user.click("Keep this fit")
    user.click(PARAMETERS)
    user.type("k_fibers: Fixed at", "1")
    for part in (".lead", ".notice", ".js-plotly-plot"):
        expect(user.page.locator(part).first).to_be_in_viewport(ratio=0.95)
    user.click("Keep this fit")
    user.sees("B against A: the data")
    assert user.traces(-1) == ["Fit A", "Fit B"]
    sheets = pd.read_excel(user.download("Excel workbook", tmp_path), None, engine="openpyxl")
    assert list(sheets["Kept fits"]["Parameters"]) == [7, 6]

    user.go("4. Export")
    colleague = visit()
    colleague.upload(user.download("Save the analysis", tmp_path))
    colleague.sees("B against A: the data")
    colleague.click("Back to A")
    assert "k_fibers fixed" not in colleague.page.locator(".aside").first.inner_text()


def test_own_work_outlives_a_reload_a_new_file_and_a_sample(visit, spruce, tmp_path):
    for name, lengths in (("mine", spruce), ("next", spruce[:2000])):
        np.savetxt(tmp_path / f"{name}.txt", lengths)
    user = visit("data")
    user.upload(tmp_path / "mine.txt")
    user.go("2. Fit")
    user.click(PARAMETERS)
    user.type("d_fines: Fixed at", "1")
    answer = wording.answer(fl.fled(spruce, fixed={"d_fines": 1}))
    user.page.reload()
    user.sees(answer)
    assert user.page.url == f"{user.address}/fit"
    stranger = user.context.new_page()
    stranger.goto(user.page.url)
    expect(stranger.get_by_text("There are no data yet")).to_be_visible()
    stranger.close()

    user.go("1. Data")
    user.upload(tmp_path / "next.txt")
    user.go("2. Fit")
    user.sees("Carried over from the last data: d_fines fixed at 1")
    user.click("Clear them")
    user.sees(wording.answer(fl.fled(spruce[:2000])))
    user.go("1. Data")
    user.click("Use a sample instead")
    user.click("Spruce, microscope")
    user.go("2. Fit")
    user.click("← Back to mine.txt")
    user.sees(answer)
    user.sees("d_fines fixed at 1")
