"""From one file to its answer, and handing that on."""

import runpy

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import fiberld_core as fl
from fiberld_core.results import wording
from tests.reading.files import workbook


@pytest.fixture
def core_file(tmp_path, spruce):
    path = tmp_path / "my core.csv"
    np.savetxt(path, spruce, header="length", comments="")
    return path


def test_drop_fit_fix_switch_and_download(visit, core_file, spruce, tmp_path, monkeypatch):
    breeder = visit()
    breeder.upload(core_file)
    breeder.sees("3,000 rows read, 3,000 used.")
    breeder.click("Fit this core →")
    breeder.sees(wording.answer(fl.fled(spruce)))

    breeder.type("Fines, power d: value", "1")
    breeder.page.get_by_text("Fix Fines, power d").click()
    expected = fl.fled(spruce, fixed={"d_fines": 1})
    breeder.sees(wording.answer(expected))
    breeder.go("Check")
    breeder.click("Profile interval")

    breeder.go("Export")
    table = pd.read_csv(breeder.download("Results as CSV", tmp_path))
    assert table["Estimate"][0] == pytest.approx(expected.tree["fiber_mean"].estimate)
    assert "Profile interval" in set(table["Table"])
    breeder.click("Show as Python")
    breeder.download("Download lengths.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shown.py").write_text(breeder.page.locator("pre code").inner_text(), "utf-8")
    assert runpy.run_path("shown.py")["fit"].tree == expected.tree

    colleague = visit()
    colleague.upload(breeder.download("Save the study", tmp_path))
    colleague.sees(wording.answer(expected))
    expect(colleague.field("Fines, power d: value")).to_have_value("1")


def test_borer_and_instrument_are_the_same_on_every_page(visit, core_file):
    user = visit("data")
    user.select("Borer", "12 mm borer")
    user.upload(core_file)
    for title in ("Fit", "Check", "Ranking", "Export"):
        user.go(title)
        expect(user.field("Borer")).to_have_value("12 mm borer")
    user.sees("12 mm diameter")
    user.select("Borer", "5 mm borer")
    user.sees("5 mm diameter")


def test_a_bad_file_leaves_the_data_and_names_stay_text(visit, spruce, tmp_path):
    column = "**Größe** <b>x</b> :smile: ![i](x.png) www.example.org"
    book = tmp_path / "_odd_ $a$ `name`.xlsx"
    book.write_bytes(workbook("xlsx", {"S": [[column, "Other"], *([x, x / 2] for x in spruce)]}))
    (tmp_path / "photo.csv").write_bytes(b"\x89PNG\x00\x01\x02")
    user = visit("data")
    user.upload(book)
    user.sees(f"A question about {book.name}")
    user.click(column)
    user.upload(tmp_path / "photo.csv")
    user.sees("binary or damaged file")
    user.click("Undo")
    user.sees("3,000 rows read, 3,000 used.")
    assert f"From {book.name}, sheet “S”, column “{column}”," in user.text
    user.go("Fit")
    user.sees(book.stem)


def test_pasted_numbers_and_figures_as_svg_and_png(visit, spruce, tmp_path):
    user = visit()
    user.paste("\n".join(f"{x:.6f}".replace(".", ",") for x in spruce[:99]))
    user.sees("99 rows read, 99 used.")
    for kind, mark in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        user.go("Export")
        user.click(kind)
        user.go("Data")
        user.page.locator(".js-plotly-plot").hover()
        assert user.download("Download plot", tmp_path).read_bytes().startswith(mark)


def test_the_laboratories_files(visit, shared):
    user = visit("data")
    user.upload(shared("lab_files/Euca2.txt"))
    user.click("Column 3")
    for figure in ("14,971 used", "0.5514", "0.6857", "0.8034", "0.1142", "rounded to 0.01 mm"):
        user.sees(figure)
    user.click("Start a new study")
    user.upload(shared("lab_files/Dalbergia_woodanatomy.xlsx"))
    user.select("Or another", "FL")
    user.sees("93 cores, 2,418 cells, read as µm")
    user.click("How the files are read")
    user.click("Pool its 93 cores into one")
    user.click("Lengths")
    for figure in ("2,418 used", "93 cores, of which 13 are empty", "0.9437"):
        user.sees(figure)


def test_visitors_never_see_each_others_data(visit, core_file):
    first = visit("data")
    first.upload(core_file)
    second = visit("fit")
    assert "my core" not in second.text
    second.click("Spruce, microscope")
    first.go("Fit")
    assert ("my core" in first.text, "my core" in second.text) == (True, False)
    assert ("Simulated" in first.text, "Simulated" in second.text) == (False, True)
