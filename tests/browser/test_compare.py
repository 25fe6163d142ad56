"""The Compare page, and the report as it prints."""

import re

import numpy as np
import openpyxl
import pytest

from fiberld_core.saving import exports
from fiberld_core.selection.choices import SelectionChoices
from fiberld_core.study.record import Study
from tests import experiments
from tests.large_study import trial_of


@pytest.fixture
def with_table(visit, tmp_path):
    def arrive(table):
        table.to_csv(tmp_path / "results.csv", index=False)
        visitor = visit("data")
        visitor.upload(tmp_path / "results.csv")
        visitor.go("Compare")
        return visitor

    return arrive


def ring_series(**sizes):
    rng = np.random.default_rng(1)
    table = experiments.ring_series(rng, -0.3, **sizes)
    heights = 20 + experiments.chance(rng, table, ["block", "treatment", "tree"], 2)
    return table.assign(Height=heights.round(1)).rename(columns={"treatment": "Thinning"})


def test_an_experiment_is_answered_and_can_be_looked_at(with_table, tmp_path):
    visitor = with_table(ring_series())
    visitor.sees("Heavy thinning shortens the fibers by")
    visitor.sees("are plots: 4 in each group")
    assert visitor.traces() == ["A tree", "Mean, with 95 % interval"]
    visitor.click("Pith to bark")
    visitor.sees("Each thin line is a tree")
    assert visitor.traces()[-3:] == ["control", "heavy", "light"]
    visitor.click("Against another trait")
    visitor.sees("with “Height” is")
    book = openpyxl.load_workbook(visitor.download("Download the comparison", tmp_path))
    assert [cell.value for cell in book["Means"]["B"]] == ["level", "control", "heavy", "light"]

    visitor.click("Means")
    visitor.select("Compare by", "ring")
    visitor.sees("Fibers are longer in ring 25 than in ring 3")
    plot = visitor.page.locator(".js-plotly-plot").first
    assert plot.locator(".xtick").all_text_contents() == ["3", "6", "10", "16", "25"]
    visitor.select("Trait", "Height")
    visitor.sees("“Height”")
    visitor.go("Start")
    visitor.go("Compare")
    visitor.sees("“Height”")


def test_a_design_without_replicates_is_told_why_and_roles_can_be_changed(with_table):
    visitor = with_table(ring_series(blocks=1).assign(block=lambda table: table["Thinning"].str[0]))
    visitor.sees("Each “Thinning” has only one block")
    visitor.click("Blocks, plots and other columns")
    visitor.pick(visitor.page.locator(".st-key-roles").get_by_role("combobox").nth(1), "Not used")
    visitor.sees("The replicates of “Thinning” are trees")


def test_without_data_the_page_offers_its_sample(visit):
    visitor = visit("compare")
    visitor.sees("Compare needs the cores of several trees")
    visitor.click("Try a simulated thinning experiment")
    visitor.sees("Simulated sample")
    visitor.sees(re.compile("Fitting 144 cores|Heavy thinning shortens"))


def test_the_fullest_report_prints_on_four_pages_before_its_appendix(browser, analysis, tmp_path):
    table = ring_series(blocks=5, trees=10, rings=(3, 8, 20))
    table["Family"] = "Open-pollinated " + table["tree"].astype(str)
    table["Fertiliser"] = np.where(table["tree"] % 2 == table["block"] % 2, "none", "NPK")
    table["fiber_mean"] += experiments.chance(np.random.default_rng(0), table, ["tree"], 0.08)
    table.loc[0, "fiber_mean"] += 2
    report = tmp_path / "report.html"
    study = Study.of_trial(trial_of(analysis, table), selection_choices=SelectionChoices(top=30))
    report.write_bytes(exports.report(study))
    page = browser.new_page()
    page.goto(report.as_uri())
    page.evaluate("document.querySelectorAll('.appendix, .appendix ~ *').forEach(e => e.remove())")
    titles = page.locator("h2").all_text_contents()
    assert {"Differences", "From pith to bark", "The trees to breed from", "Methods"} <= set(titles)
    for paper in ("A4", "Letter"):
        assert 2 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) <= 4
    page.close()
