"""From a file of results to a list, and all that carries the list."""

import runpy

import pandas as pd
import pytest
from fiberld_core.selection.proposing import proposed_roles

import fiberld_core as fl
from fiberld_core.documents.spreadsheets import excel_file
from fiberld_core.saving.archive import reopen
from fiberld_core.saving.selection_input import selection_input
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.figures import trade_off_figure
from fiberld_core.selection.snippet import selection_snippet
from tests.progeny import LAYOUT, progeny_trial

TABLE = progeny_trial(30, 4, 0.6).drop(columns=["genes", "length"]).round(3)
TABLE["family"] = TABLE["family"].replace({"F1": "007", "F2": "NA-1", "F3": "=1+1", "F4": "<b>x"})


@pytest.fixture(scope="module")
def values():
    return fl.breeding_values(TABLE, **LAYOUT)


@pytest.mark.parametrize(("top", "limit"), [(10, None), (10, 1), (25, 2), (100, 1), (999, None)])
def test_the_list_is_the_best_that_the_limit_allows(values, top, limit):
    taken = []
    for tree in values.trees.sort_values("breeding_value", ascending=False).itertuples():
        if len(taken) < top and sum(own.family == tree.family for own in taken) < (limit or top):
            taken.append(tree)
    selection = Selection(TABLE, values, top, limit)
    assert list(selection.chosen["tree"]) == [own.tree for own in taken]
    mean = sum(own.breeding_value for own in taken) / len(taken)
    assert selection.gain == pytest.approx(mean - values.trees["breeding_value"].mean())


def test_keeping_more_families_costs_gain(values):
    curve = Selection(TABLE, values, 20).trade_off
    assert curve["families"][0] == 20
    assert curve["families"].is_monotonic_decreasing
    assert curve["gain"].is_monotonic_increasing
    assert curve["gain"].iloc[-1] == pytest.approx(Selection(TABLE, values, 20).gain)


def test_limits_that_fall_on_one_point_share_a_label(values):
    selection = Selection(TABLE, values, 20)
    selection.__dict__["trade_off"] = pd.DataFrame(
        {"per_family": [1, 2, 3, 4], "families": [20, 12, 12, 9], "gain": [0.1, 0.2, 0.201, 0.202]}
    )
    assert trade_off_figure(selection).data[0].text == ("1", "", "2–3", "4")


def test_more_cells_help_only_where_measuring_is_poor():
    for error, cells_help_more in ((0.02, False), (0.3, True)):
        table = progeny_trial(100, 5, 0.6, error)
        cells, trees = Selection(table, fl.breeding_values(table, **LAYOUT), 20).further_gains
        assert (cells > trees) == cells_help_more


FILES = {
    "a.csv": TABLE.to_csv(index=False).encode(),
    "european.csv": TABLE.to_csv(index=False, sep=";", decimal=",").encode("cp1252"),
    "unicode.txt": TABLE.to_csv(index=False, sep="\t").encode("utf-16"),
    "titled.csv": b"Trial 7\r\n\r\n" + TABLE.to_csv(index=False).encode(),
    "book.xlsx": excel_file({"Results": TABLE}),
}


@pytest.mark.parametrize("name", FILES)
def test_a_table_reads_alike_however_it_was_saved(name):
    table = selection_input(name, FILES[name])
    pd.testing.assert_frame_equal(table, TABLE, check_dtype=False)
    assert proposed_roles(table).stated() == LAYOUT


def test_trees_numbered_within_families_are_told_apart():
    table = TABLE.set_axis(["Baum", "Familie", "Standort", "Block", "Faserlänge", "SE"], axis=1)
    roles = proposed_roles(table.assign(Baum=table.groupby("Familie").cumcount()))
    assert (roles.tree, roles.trait, roles.se) == (("Familie", "Baum"), "Faserlänge", "SE")
    assert (roles.site, roles.block) == ("Standort", "Block")


def test_the_command_writes_the_list_everywhere(fiberld, values, tmp_path):
    TABLE.to_csv("table.csv", index=False)
    line = "select table.csv --top 30 --per-family 1 -o a.xlsx --report a.html --save a.fiberld"
    code, said, _ = fiberld(line)
    best = values.trees.groupby("family").head(1)
    assert code == 0
    assert f"heritability of {values.heritability.estimate:.2f}" in said
    sheets = pd.read_excel("a.xlsx", None, engine="openpyxl", keep_default_na=False)
    listed = next(iter(sheets.values()))
    assert list(listed["Tree"]) == list(best["tree"])
    assert list(listed["Family"]) == list(best["family"])
    assert "REML" in sheets["Genetic model"].to_csv()
    report = (tmp_path / "a.html").read_text("utf-8")
    assert all(word in report for word in ("REML", "&lt;b&gt;x", *best["tree"]))

    saved = reopen((tmp_path / "a.fiberld").read_bytes())
    pd.testing.assert_frame_equal(saved.chosen, best, check_dtype=False)
    assert (saved.values.notes, saved.values.variances) == (values.notes, values.variances)
    assert fiberld("select a.fiberld")[1].splitlines()[2] == said.splitlines()[2]

    saved.table.to_csv("results.csv", index=False)
    (tmp_path / "again.py").write_text(selection_snippet(saved), "utf-8")
    assert list(runpy.run_path("again.py")["selected"]["tree"]) == list(best["tree"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("table.csv -o table.csv", "table.csv"),
        ("table.csv --top 0", "number of trees"),
        ("table.csv --family kin", "no column “kin”"),
        ("core.csv", "header"),
    ],
)
def test_the_command_names_what_is_wrong(fiberld, line, words):
    TABLE.to_csv("table.csv", index=False)
    code, _, error = fiberld(f"select {line}")
    assert (code, words in error) == (2, True), error
