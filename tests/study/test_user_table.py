import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata

import fiberld_core as fl
from fiberld_core.documents.spreadsheets import csv_file
from fiberld_core.errors import Question
from fiberld_core.study.user_table import table_kind
from fiberld_core.trial.tables import results_table
from tests.reading.files import workbook
from tests.study.tables import shown, source, table

BODY = "A,1,2.5 / B,1,2.25 / C,2,2.75 / D,2,2.4"
PLAIN = f"Tree,Family,Length / {BODY}"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"Field list 2025 /  / {PLAIN}", "titles: line 1"),
        (f"Trial,Sävar north,measured by AB / Planted,2004, / {PLAIN}", "titles: lines 1–2"),
        (f"Site:,North,Owner: / {PLAIN}", "titles: line 1"),
        (f"{PLAIN} / Mean,,2.47 / SD,,0.2", "mean: lines 6–7"),
        (f"{PLAIN} /  / ,Mittelwert,2.47", "mean: line 7"),
        (f"{PLAIN} / Grand total,,9.9", "mean: line 6"),
        (f"{PLAIN} / Average,1.5,2.47", "mean: line 6"),
        (f"{PLAIN} / ,,2.47", "mean: line 6"),
        (PLAIN.replace("C,", "Family 1 mean,,2.38 / C,"), "mean: line 4"),
        (PLAIN.replace("C,", "Mean,1,2.38 / C,") + " / Mean,2,2.58", "mean: lines 4, 7"),
        (PLAIN.replace("C,", "Tree,Family,Length / C,"), "repeated headings: line 4"),
        (f"{PLAIN} / * measured twice,,", "notes: line 6"),
    ],
)
def test_rows_that_are_no_trees_are_left_out_and_named(text, said):
    found = table(text)
    pd.testing.assert_frame_equal(found.frame, table(PLAIN).frame)
    assert said in " ".join(found.remarks)


@pytest.mark.parametrize(
    "text",
    [
        "Tree,Site,Height / Max,SD,12.5 / Min,ND,11.5 / Sum,SD, / N,SE,10.5",
        "Tree,Family,Height / A,1,12.5 / B,1, / C,,11.5 / D,2,9.5",
        "Tree,Father,Height / A,P1,12.5 / B,,1.5 / C,P2,11.5 / D,,9.5",
        "Tree,Treatment / A,thinned / B, / C,thinned / D,",
        "Tree,Block / A,1 / B, / C,",
        "Tree,Treatment / A,none / B,20 / C,40 / D,-",
        "Tree,Treatment / A,N+ / B,N- / C,n / D,N",
        "Tree,Plot / A,1.1 / B,1.10 / C,1.01 / D,1.2",
        "Tree,Straightness,Height gain,Ring / 999,0,-1,0 / 1,1,0.5,5 / 2,2,-0.5,9 / 3,3,0,12",
        "Tree,Diameter,Family / A,99,998 / B,120,999 / C,85,997 / D,140,996",
    ],
)
def test_sound_cells_stay_as_they_are(text):
    found, (headings, *rows) = table(text), (row.split(",") for row in text.split(" / "))
    for place, heading in enumerate(headings):
        assert shown(found.frame, heading) == " ".join(row[place] or "_" for row in rows)
    assert found.remarks == ()


@pytest.mark.parametrize("heading", ["Fibre length", "Höjd", "phe_X"])
@pytest.mark.parametrize(
    "code", ["-9", "-99.9", "0", "999", "9999", "*", "dead", "#DIV/0!", "2..4"]
)
def test_a_code_among_measurements_is_missing_and_named(heading, code):
    found = table(f"Tree,Family,{heading} / {BODY} / E,2,{code}")
    assert shown(found.frame, heading) == "2.5 2.25 2.75 2.4 _"
    assert f"“{code}” in line 6" in found.remarks[0]


@pytest.mark.parametrize("code", ["-9", "-99", "999", "?", "NA", "Okänd"])
def test_a_code_is_no_family(code):
    found = table(f"Tree,Family,Mother / A,1,7 / B,2,8 / C,{code},{code}")
    assert (shown(found.frame, "Family"), shown(found.frame, "Mother")) == ("1 2 unknown", "7 8 _")


def test_one_family_in_two_spellings_is_one():
    found = table("Tree,Family,Site / A,017,North / B,17,north / C,17,North / D,17.0,South")
    assert shown(found.frame, "Family") == "17 17 17 17"
    assert shown(found.frame, "Site") == "North North North South"
    assert len(found.remarks) == 2


@pytest.mark.parametrize(
    ("text", "column", "cells"),
    [
        ("Familie;Baum / 11;A / ;B / 12;C / ;D", "Familie", "11 11 12 12"),
        ("Site,Block,Tree / N,1,A / ,,B / ,2,C / ,,D / S,1,E / ,,F", "Block", "1 1 2 2 1 1"),
        ("Tree,Core,Ring / A,a,3 / ,b,9 / B,a,3 / ,b,9", "Tree", "A A B B"),
        ("Tree,Family / Block 1 / A,1 / B,2 / Block 2 / C,1 / D,2", "Block", "1 1 2 2"),
        ("Tree,Height,DBH / ,m,cm / A,12.5,20 / B,11,19", "Height (m)", "12.5 11"),
        ("Tree;Family;Length / A;1;2,345 / B;2;2,125", "Length", "2.345 2.125"),
        ('Tree,Family,Length / A,1,"2,345" / B,2,"2,125"', "Length", "2.345 2.125"),
        ("Tree,Family,Height / A,1,12.5 m / B,2,11 m", "Height", "12.5 11"),
        ('"Tree"\t"Family" / "1"\t"A"\t11 / "2"\t"B"\t12', "Family", "11 12"),
        ("Tree,Family,2019,2020 / A,1,2.5,3.5 / B,2,2.25,3", "2020", "3.5 3"),
        ("Tree,Family / ----,--- / A,1 / B,2", "Family", "1 2"),
        ("Tree,Height / A,１２．５ / B,11", "Height", "12.5 11"),
        ("树号,家系 / A,1 / B,2", "家系", "1 2"),
    ],
)
def test_layouts(text, column, cells):
    assert shown(table(text).frame, column) == cells


def test_cells_that_are_merged_in_a_workbook_are_filled_down():
    book = openpyxl.Workbook()
    for row in [["Treatment", "Tree"], *([kind, f"T{n}"] for n, kind in enumerate("AABBBBAA"))]:
        book.active.append(row)
    for first in (2, 4, 6, 8):
        book.active.merge_cells(f"A{first}:A{first + 1}")
    book.save(content := io.BytesIO())
    assert shown(table(content.getvalue()).frame, "Treatment") == "A A B B B B A A"


def test_an_r_data_frame_is_read_like_its_csv(tmp_path):
    frame = pd.DataFrame({"Tree": list("ABCD"), "Family": [1.0, 1, 2, 2]}).astype({"Tree": object})
    rdata.write_rds(tmp_path / "a.rds", frame.assign(Length=[2.5, 2.25, 2.75, 2.4]))
    pd.testing.assert_frame_equal(
        table((tmp_path / "a.rds").read_bytes()).frame, table(PLAIN).frame
    )


def test_several_sheets():
    north, south = ([["Tree", "Family"], [tree, 1], [f"{tree}2", 2]] for tree in "NS")
    about = [["What", "Value"], ["Planted", 2004]]
    found = table(workbook("xlsx", {"Info": about, "North": north}))
    assert (found.sheet, found.remarks) == ("North", ("Sheets that were not read: “Info”.",))
    both = workbook("xlsx", {"Info": about, "North": north, "South": south})
    with pytest.raises(Question) as asked:
        table(both)
    assert asked.value.choices == ("North", "South", "all")
    assert shown(table(both, sheet="3").frame, "Tree") == "S S2"
    assert shown(table(both, sheet="all").frame, "Sheet") == "North North South South"


@pytest.mark.parametrize("european", [False, True])
def test_our_own_table_comes_back_as_it_was(trial, european):
    written = results_table(trial)
    found = table(csv_file(written, european))
    assert (list(found.frame), found.remarks) == (list(written), ())
    assert list(found.frame["sample"]) == [" ".join(name.split()) for name in written["sample"]]
    np.testing.assert_array_equal(found.frame["fiber_mean"], written["fiber_mean"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("007,F1 / A 1,F2", "needs a header"),
        ("A1,F1 / A2,F2 / A3,F2", "needs a header"),
        ("Tree,Family", "needs a header"),
        (f"{PLAIN} / E,2,2,5", "more values than columns in line 6"),
    ],
)
def test_what_is_no_table_is_refused(text, words):
    with pytest.raises(fl.DataError, match=words):
        table(text)


def rows(heading, row, count=60):
    lengths = np.random.default_rng(0).lognormal(0.8, 0.12, count)
    made = (row.format(n=n + 1, tree=n // 20, cell=n % 20 + 1, x=x) for n, x in enumerate(lengths))
    return " / ".join([heading, *made])


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (rows("Tree,Family,Height", "T{n},{tree},{x:.1f}"), "tree sheet"),
        (rows("Baum;Versuch;Block", "{cell};{tree};1"), "tree sheet"),
        (rows("Tree,Family,Fibre length", "T{n},{tree},{x:.2f}"), "results"),
        (rows("Block,Tree,Mean length", "{tree},{cell},{x:.2f}"), "results"),
        (rows("tree,fiber_mean,fiber_mean_se", "T{n},{x:.2f},0.05"), "results"),
        (rows("Length", "{x:.2f}"), "lengths"),
        (rows("Tree,Family,Length", "T{tree},{tree},{x:.2f}"), "lengths"),
        (rows("Tree,Family,Value", "T{tree},{tree},{x:.2f}"), "lengths"),
        (rows("ID,Family,Length", "{n},{tree},{x:.2f}"), "lengths"),
        (rows("Tree,Rep,Length", "T{tree},{cell},{x:.2f}"), "lengths"),
        (rows("Tree,Rep,Value", "T{tree},{cell},{x:.2f}"), "lengths"),
        (rows("Tree,Sample,Length", "T{tree},{cell},{x:.2f}"), "lengths"),
        (rows("Tree 1,Tree 2", "{x:.2f},{x:.1f}"), "lengths"),
        (rows("Tree A,Tree B", "{n}10,{n}20"), "lengths"),
        (rows("Site north,Site south", "{n}10,{n}20"), "lengths"),
        (
            rows("Tree,Site," + ",".join(f"M{n}" for n in range(9)), "T{n},N" + ",{x:.2f}" * 9),
            "lengths",
        ),
    ],
    ids=lambda value: value[:24],
)
def test_what_a_file_is_taken_for(text, kind):
    assert table_kind(source(text)) == kind


def test_a_workbook_holds_lengths_if_a_short_wide_sheet_of_cells_follows_the_means():
    cells = np.random.default_rng(0).normal(2.4, 0.5, (30, 8)).round(2)
    names = [f"P{tree}" for tree in range(8)]
    means = [["Tree", "Fibre length (mm)"], *map(list, zip(names, cells.mean(0), strict=True))]
    for raw, kind in (([names, *cells.tolist()], "lengths"), ([["Planted", 1998]], "results")):
        book = workbook("xlsx", {"Results": means, "Raw": raw})
        assert table_kind(source(book, "trial.xlsx")) == kind
