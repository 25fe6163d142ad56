import runpy

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import fiberld_core as fl
from fiberld_core.results import wording
from tests.reading.files import workbook

EXPERT = "Start, fix or bound parameters"


@pytest.fixture
def core_file(tmp_path, spruce):
    path = tmp_path / "my core.csv"
    np.savetxt(path, spruce, header="length", comments="")
    return path


def test_upload_fit_fix_switch_and_download(visit, core_file, spruce, tmp_path, monkeypatch):
    breeder = visit("data")
    breeder.upload(core_file)
    breeder.sees("3,000 rows read, 3,000 used.")
    assert breeder.traces() == ["Measured"]
    breeder.click("Fit these lengths →")
    breeder.sees(wording.answer(fl.fled(spruce)))

    breeder.click(EXPERT)
    breeder.type("d_fines: Fixed at", "1")
    expected = fl.fled(spruce, fixed={"d_fines": 1})
    breeder.sees(wording.answer(expected))
    for scale, name in (("All three", "Tree"), ("Core", "Fines"), ("All three", "Uncut core")):
        breeder.click(scale)
        assert name in breeder.traces()

    breeder.go("3. Check")
    breeder.click("Profile interval")
    breeder.go("2. Fit")
    breeder.sees("d_fines fixed at 1")
    assert "Uncut core" in breeder.traces()
    table = pd.read_csv(breeder.download("Results as CSV", tmp_path))
    assert table["Estimate"][0] == pytest.approx(expected.tree["fiber_mean"].estimate)
    assert "Profile interval" in set(table["Table"])
    breeder.sees(wording.answer(expected))

    breeder.go("4. Export")
    breeder.click("Show as Python")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shown.py").write_text(breeder.page.locator("pre code").inner_text(), "utf-8")
    assert runpy.run_path("shown.py")["fit"].tree == expected.tree

    colleague = visit()
    colleague.upload(breeder.download("Save the analysis", tmp_path))
    colleague.sees(wording.answer(expected))
    colleague.click(EXPERT)
    expect(colleague.field("d_fines: Fixed at")).to_have_value("1")


def test_settings_show_as_they_are_after_a_page_switch(visit):
    user = visit("data")
    user.click("Spruce, OFA")
    user.click("12 mm")
    user.go("2. Fit")
    user.click("Lognormal")
    user.click(EXPERT)
    user.type("sigma_fibers: Start", "-1")
    user.sees("sigma_fibers (start) must be greater than 0")
    assert "long on average" not in user.text
    user.go("1. Data")
    expect(user.page.get_by_role("radio", name="12 mm")).to_be_checked()
    user.click("5 mm")
    user.go("2. Fit")
    expect(user.page.get_by_role("radio", name="Lognormal")).to_be_checked()
    user.click(EXPERT)
    user.type("sigma_fibers: Start", "")
    user.click("Use the estimates as start values")
    assert float(user.field("sigma_fibers: Start").input_value()) == pytest.approx(0.24, abs=0.03)
    user.select("Method", "SEM (stochastic EM)")
    user.sees("Trace of SEM")


def test_a_bad_file_leaves_the_data_and_names_stay_text(visit, spruce, tmp_path):
    column = "**Größe** <b>x</b> :smile: ![i](x.png) www.example.org"
    book = tmp_path / "_odd_ $a$ `name`.xlsx"
    book.write_bytes(workbook("xlsx", {"S": [[column, "Other"], *([x, x / 2] for x in spruce)]}))
    (tmp_path / "photo.csv").write_bytes(b"\x89PNG\x00\x01\x02")
    user = visit("data")
    user.upload(book)
    user.sees("Several columns could hold the lengths")
    user.select("Column of lengths", column)
    user.upload(tmp_path / "photo.csv")
    user.sees("binary or damaged file")
    user.sees("3,000 rows read, 3,000 used.")
    assert f"From {book.name}, sheet “S”, column “{column}”," in user.text
    user.go("2. Fit")
    user.sees(book.stem)


def test_pasted_numbers_and_figures_as_svg_and_png(visit, spruce, tmp_path):
    user = visit("data")
    user.click("Paste numbers")
    user.page.locator("textarea").fill("\n".join(f"{x:.6f}".replace(".", ",") for x in spruce[:99]))
    user.click("Use these numbers")
    user.sees("99 rows read, 99 used.")
    for kind, mark in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        user.click(kind)
        user.page.locator(".js-plotly-plot").hover()
        assert user.download("Download plot", tmp_path).read_bytes().startswith(mark)


def test_the_laboratories_files(visit, shared):
    user = visit("data")
    user.upload(shared("lab_files/Euca2.txt"))
    user.select("Column of lengths", "Column 3")
    for figure in ("14,971 used", "0.5514", "0.6857", "0.8034", "0.1142", "rounded to 0.01 mm"):
        user.sees(figure)
    user.go("2. Fit")
    user.sees("long on average")
    user.go("1. Data")
    user.upload(shared("lab_files/Dalbergia_woodanatomy.xlsx"))
    user.select("Sheet", "FL")
    for figure in ("2,418 used", "93 cores, of which 13 are empty", "0.9437", "Lengths are in µm"):
        user.sees(figure)


def test_visitors_never_see_each_others_data(visit, core_file):
    first = visit("data")
    first.upload(core_file)
    second = visit("fit")
    second.sees("There are no data yet")
    second.click("Spruce, microscope")
    first.go("2. Fit")
    assert ("my core" in first.text, "my core" in second.text) == (True, False)
    assert ("spruce_microscopy" in first.text, "spruce_microscopy" in second.text) == (False, True)
