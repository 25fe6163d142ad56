"""One test for each kind of sheet that is easily misread."""

import io
import zipfile
from itertools import pairwise

import numpy as np
import openpyxl
import pytest
import rdata
import xlwt

import fiberld_core as fl
from fiberld_core.errors import Question
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import analyse
from fiberld_core.saving.archive import reopen, save
from fiberld_core.study.record import Study
from fiberld_core.trial.outcomes import Trial
from tests.reading.files import left_out, reading, sample, workbook
from tests.reading.sheets import as_text
from tests.stand import SOFTWOOD
from tests.woods import codes

A, B, C, D = (
    np.random.default_rng(0).normal([[1.8], [2.2], [2.6], [2]], 0.2, (4, 30)).round(2)
).tolist()
NUMBERED = [[number, x] for number, x in enumerate(A, 1)]


def cores(rows, **options):
    found = reading(as_text(rows), many=True, **options)
    return {core.name: core.values[core.reasons == 0].tolist() for core in found.cores}


def asked(rows, many=True, **options):
    with pytest.raises(Question) as raised:
        reading(rows if isinstance(rows, bytes) else as_text(rows), many, **options)
    return raised.value


def long_table(header, labels):
    pairs = zip(labels, (A, B, C, D), strict=True)
    return [[*header, "Length"], *([*label, x] for label, lengths in pairs for x in lengths)]


def test_a_core_is_named_by_several_columns():
    rows = long_table(["Tree", "Core"], [("T1", "N"), ("T1", "S"), ("T2", "N"), ("T2", "S")])
    both = {"T1 N": A, "T1 S": B, "T2 N": C, "T2 S": D}
    assert (
        cores(rows) == cores(rows, group=["Tree", "Core"]) == cores(rows, group="Tree,Core") == both
    )
    assert cores(rows, group="Tree") == {"T1": A + B, "T2": C + D}


def test_images_are_parts_of_a_core_and_an_unknown_column_is_asked_about():
    labels = [("T1", "a"), ("T1", "b"), ("T2", "c"), ("T2", "d")]
    images = [["Tree", "Image", "Length"]]
    images += [
        [tree, f"{tree}-{at // 15}", x]
        for tree, xs in (("T1", A), ("T2", C))
        for at, x in enumerate(xs)
    ]
    assert cores(images) == {"T1": A, "T2": C}
    assert asked(long_table(["Tree", "Image"], labels)).choices == ("Tree", "Tree,Image")
    assert asked(long_table(["Tree", "Näyte"], labels)).choices == ("Tree", "Tree,Näyte")


def test_traits_come_from_merged_cells_and_from_rows_of_the_header():
    merged = long_table(["Family", "Core"], [("", "")] * 4)
    for row, label in zip(
        merged[1::30], [("F1", "a"), ("", "b"), ("F2", "c"), ("", "d")], strict=True
    ):
        row[:2] = label
    wide = [["Tree", *"abcd"], ["Family", "F1", "", "F2", ""]]
    wide += zip(range(1, 31), A, B, C, D, strict=True)
    for rows in (merged, wide):
        found = reading(as_text(rows), many=True).cores
        assert [core.name + core.traits["Family"] for core in found] == ["aF1", "bF1", "cF2", "dF2"]


def test_a_small_table_at_the_side_or_below_is_no_data():
    beside = [["Length", "", "", ""], [A[0], "", "Mean", 1.8], [A[1], "", "SD", 0.2]]
    beside += [[x, "", "", ""] for x in A[2:]]
    below = [["No", "Length"], *NUMBERED, [], ["Feature", "Avg", "Dev"], ["Length", 1.8, 0.2]]
    for text, remark in ((as_text(beside, ","), "beside the table"), (as_text(below), "Another")):
        assert sample(text).lengths.tolist() == A
        assert remark in str(sample(text).account)


@pytest.mark.parametrize(
    "header",
    [["Fibre", "Vessel length"], ["Mittellinie", "Projected length"], ["Feret", "Kontur"]],
)
def test_a_length_of_something_else_is_never_taken_unasked(header):
    rows = [header, *([x, round(0.85 * x, 2)] for x in A)]
    assert set(asked(rows).choices) == set(header)


def test_one_number_for_each_specimen_is_asked_about():
    rows = [["Specimen", "Wysokość"], *([f"S{n}", round(400 * x)] for n, x in NUMBERED)]
    assert asked(rows).option == "column"


def test_a_column_that_tells_kinds_apart():
    def rows(fiber, other):
        return [["Kind", "Value"], *(row for x in A for row in ([fiber, x], [other, x / 4]))]

    assert cores(rows("Length", "Width")) == cores(rows("Faser", "Gefäß")) == {"core": A}
    assert asked(rows("W", "N")).choices == ("Kind=W", "Kind=N", "all")
    assert cores(rows("W", "N"), keep="Kind=W") == {"core": A}
    assert len(cores(rows("Fiber", "Fine"))["core"]) == 60


def test_summary_sheets_hidden_sheets_and_copies():
    raw = [[*"abcd"], *zip(A, B, C, D, strict=True)]
    means = [
        ["Tree", "Fiber length"],
        *([n, np.mean(x).round(3)] for n, x in zip("abcd", (A, B, C, D), strict=True)),
    ]
    found = reading(workbook("xlsx", {"Yhteenveto": means, "Raw": raw}), many=True)
    assert [core.count for core in found.cores] == [30] * 4
    single = [["Length"], *([x] for x in A)]
    assert asked(workbook("xlsx", {"Raw": single, "Cleaned": single[:-2]})).option == "sheet"
    book = openpyxl.load_workbook(
        io.BytesIO(workbook("xlsx", {"New": [["mm"], *zip(B)], "Old": single}))
    )
    book["Old"].sheet_state, book["New"].row_dimensions[4].hidden = "hidden", True
    book.save(content := io.BytesIO())
    found = sample(content.getvalue())
    assert found.lengths.tolist() == B
    assert "read like the rest: line 4" in str(found.account)


def rewritten(content, old, new):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(changed, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return changed.getvalue()


def with_error_cell(kind):
    rows = [["Length"], [A[0]], ["#DIV/0!"], *zip(A[1:])]
    if kind == "xlsx":
        return workbook(kind, {"S": rows})
    if kind == "ods":
        error = b'office:string-value="" calcext:value-type="error" xmlns:calcext="c"'
        return rewritten(workbook(kind, {"S": rows}), b'office:string-value="#DIV/0!"', error)
    sheet = (book := xlwt.Workbook()).add_sheet("S")
    for place, (cell,) in enumerate(rows):
        row = sheet.row(place)
        (row.set_cell_error if place == 2 else row.write)(0, cell)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_an_error_cell_is_not_a_number(kind):
    assert left_out(sample(with_error_cell(kind)).account) == {"not a number": "line 3"}


def test_limits_are_checked_before_cells_are_built():
    far = b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
    far += b'table:number-columns-repeated="900" office:value-type="float" office:value="1"/>'
    end = b"</table:table>"
    ods = rewritten(workbook("ods", {"S": list(zip(A))}), end, far + b"</table:table-row>" + end)
    for content in (ods, b"1 " * 1_100_000):
        with pytest.raises(fl.DataError, match="limit"):
            reading(content)
    blank = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    formatted = rewritten(workbook("xlsx", {"S": list(zip(A))}), b"</sheetData>", blank)
    assert sample(formatted).lengths.tolist() == A


def test_html_under_any_name():
    rows = "".join(f"<tr><td>{number}<td>&nbsp;{x}" for number, x in NUMBERED)
    assert sample(f"<html><table><tr><th>No<th>Length (mm){rows}</table>").lengths.tolist() == A


def test_an_r_workspace_is_read_object_by_object(tmp_path):
    rdata.write_rda(tmp_path / "a.rda", {"title": "x", "nothing": None, "cells": np.array(A)})
    assert fl.read_lengths(tmp_path / "a.rda").lengths.tolist() == A


@pytest.mark.parametrize(
    ("around", "factor"), [("All lengths in cm", 0.1), ("Borer: 1.2 cm", 1), ("Widths in µm", 1)]
)
def test_a_unit_near_the_data(around, factor):
    rows = [["No", "Length"], *([number, x * factor] for number, x in NUMBERED)]
    for text in (as_text([[around], *rows]), as_text([*rows, [], [around]])):
        assert sample(text).lengths == pytest.approx(A)


@pytest.mark.parametrize("top", [[["Einheit: Pixel"], ["L"]], [["Length (eyepiece divisions)"]]])
def test_pixels_and_divisions_need_a_scale(top):
    rows = [*top, *([x * 400] for x in A)]
    assert asked(rows).option == "scale"
    assert sample(as_text(rows), scale=2.5).lengths == pytest.approx(A)


def test_cells_in_mixed_units():
    cells = [f"{x} mm" if x > 1.8 else f"{1000 * x:.0f} µm" for x in A]
    assert sample("\n".join(["Length", *cells])).lengths == pytest.approx(A)


@pytest.mark.parametrize(
    ("heading", "factor", "code"),
    [("Length", 1000, "unit_guessed"), ("Projected length", 1, "projected_length")],
)
def test_doubts_of_the_reading_stand_beside_the_answer_and_are_saved(heading, factor, code):
    core = reading(as_text([[heading], *([x * factor] for x in A)]), skip_lines="3-4").whole
    saved = reopen(
        save(
            Study.of_trial(Trial(Settings("microscopy"), (analyse(core, Settings("microscopy")),)))
        )
    ).outcomes()[0]
    assert (saved.fit.n, saved.core.options) == (28, {"skip_lines": (3, 4)})
    assert code in codes(saved.fit) & codes(analyse(saved.core, Settings("microscopy")).fit)


EDGES = np.arange(51) / 10
CELLS = SOFTWOOD.lengths(20_000)
COUNTS = np.histogram(CELLS, EDGES)[0].tolist()
RANGES = [f"{low}-{high}" for low, high in pairwise(EDGES)]


@pytest.mark.parametrize("marks", [RANGES, (EDGES[1:] - 0.05).round(2).tolist()])
def test_classes_across_and_cores_down(marks):
    rows = [
        ["Family", "Core", *marks, "Total"],
        ["F1", "a", *COUNTS, 20_000],
        ["F1", "b", *COUNTS, 20_000],
    ]
    assert cores(rows) == {"a": COUNTS, "b": COUNTS}


@pytest.mark.parametrize("word", ["More", "Inf", "und größer"])
def test_a_word_for_the_open_class_and_a_total_without_one(word):
    rows = [["Bin", "Frequency"], *zip(EDGES[1:30].tolist(), COUNTS, strict=False)]
    rows += [[word, sum(COUNTS[29:])], ["", 20_000]]
    classes = sample(as_text(rows)).lengths
    assert (classes.lower[-1], classes.upper[-1], len(classes)) == (2.9, np.inf, 20_000)


@pytest.mark.parametrize(
    "top", [[["Class", "Length-weighted %"]], [["Längengewichtet"], ["Klasse", "%"]]]
)
def test_length_weighted_classes_give_the_answer_of_their_cells(top):
    shares = (100 * np.histogram(CELLS, EDGES, weights=CELLS)[0] / CELLS.sum()).round(2).tolist()
    rows = [*top, *zip(RANGES, shares, strict=True)]
    assert asked(rows).option == "total_count"
    fit = analyse(reading(as_text(rows), total_count=20_000).whole, Settings()).fit
    from_file, direct = fit.tree["fiber_mean"], fl.fled(CELLS, min_length=0.1).tree["fiber_mean"]
    assert (fit.status, "weighted_classes" in codes(fit)) == ("ok", True)
    assert from_file.estimate == pytest.approx(direct.estimate, abs=direct.se / 3)
    assert from_file.se == pytest.approx(direct.se, rel=0.1)


def test_subtotals_and_a_mean_of_all_are_no_cores():
    rows = [["Tree", "Length"]]
    for name, lengths in zip("abc", (A, B, C), strict=True):
        rows += [*([name, x] for x in lengths), [f"{name} Ergebnis", np.mean(lengths).round(4)]]
    rows.append(["Gesamt", np.mean(A + B + C).round(4)])
    assert cores(rows) == {"a": A, "b": B, "c": C}


@pytest.mark.parametrize("under", ["", '"', "〃"])
@pytest.mark.parametrize("place", [1, -1], ids=["first", "last"])
def test_a_name_written_once_or_dittoed(under, place):
    named = dict(zip(["Control", "1", "2", "3"], (A, B, C, D), strict=True))
    rows = [["Tree", "Length"]]
    rows += [
        [under if at else n, x] for n, lengths in named.items() for at, x in enumerate(lengths)
    ]
    found = reading(workbook("xls", {"S": [row[::place] for row in rows]}), many=True).cores
    assert {core.name: core.readable_lengths().tolist() for core in found} == named


def test_a_row_that_is_a_core_is_not_taken_for_the_header():
    rows = [["Control", *A], [1, *B], [2, *C], [3, *D]]
    assert cores(rows) == {"Control": A, "1": B, "2": C, "3": D}
    assert asked([row[:9] for row in rows]).option == "header_line"


def test_a_core_in_several_rows():
    named = {"a": A, "b": B, "c": C}
    wrapped = [["Tree", "Lengths"]]
    wrapped += [["" if i else n, *x[i : i + 10]] for n, x in named.items() for i in (0, 10, 20)]
    measures = [["Tree", "Measure", *range(1, 31)]]
    for name, lengths in named.items():
        measures += [
            [name, "Length", *lengths],
            ["", "Width", *(round(14 * x, 1) for x in lengths[::-1])],
        ]
    grids = [row for n, x in named.items() for row in ([n], x[:10], x[10:20], x[20:], [])]
    for rows in (wrapped, measures, grids):
        assert {n: sorted(x) for n, x in cores(rows).items()} == {
            n: sorted(x) for n, x in named.items()
        }


@pytest.mark.parametrize("more", [[], [["Age", 34]]])
def test_blocks_under_a_label_and_a_number(more):
    rows = []
    for name, lengths in zip((101, 102, 103), (A, B, C), strict=True):
        rows += [["Tree", name], *more, *enumerate(lengths, 1), []]
    assert cores(rows) == {"101": A, "102": B, "103": C}


@pytest.mark.parametrize("titles", [["12 A", "12 7", "12 101"], ["45 101", "45 102", "45 B"]])
def test_a_title_of_two_numbers_is_no_length(titles):
    rows = [["Length"], *zip([titles[0], *A, titles[1], *B, titles[2], *C])]
    assert cores(rows) == dict(zip(titles, (A, B, C), strict=True))


def test_a_few_lengths_with_grouped_digits_are_no_titles():
    lengths = [round(450 * x) for x in B]
    rows = [["Length (µm)"], *([f"{x:,}".replace(",", " ")] for x in lengths)]
    assert cores(rows) == {"core": [x / 1000 for x in lengths]}


@pytest.mark.parametrize("gap", [[[]], []], ids=["gaps", "numbering"])
def test_unnamed_lists_under_each_other_are_asked_about(gap):
    rows = [["No", "Length"]]
    for lengths in (A, B, C):
        rows += [*enumerate(lengths, len(rows) if gap else 1), *gap]
    assert asked(rows).choices == ("blocks", "single")
    assert cores(rows, layout="blocks") == {"Block 1": A, "Block 2": B, "Block 3": C}
    assert cores(rows, layout="single") == {"core": A + B + C}


def test_kinds_of_cells_within_each_core_can_be_kept():
    rows = [["Tree", "Art", "Length"]]
    for name, lengths in (("a", A), ("b", C)):
        rows += [*([name, "F", x] for x in lengths), *([name, "V", x / 4] for x in D[:10])]
    assert asked(rows).other == ("keep", "Art=F")
    assert cores(rows, keep="Art=F") == {"a": A, "b": C}


def test_all_columns_can_be_chosen():
    rows = [["a", "b"], *zip(A, B, strict=True)]
    assert {"all", "pooled"} < set(asked(rows, many=False).choices)
    assert cores(rows, column="all") == {"a": A, "b": B}
    assert cores(rows, column="pooled") == {"core": A + B}


def test_a_ring_with_its_number_heads_lengths():
    assert cores([["Ring 5"], *zip(A)]) == {"core": A}
    assert asked([["Ring"], *zip(A)]).option == "column"


def test_a_heading_like_a_unit_of_area_is_a_heading():
    pairs = [[round(1000 * a), round(1000 * b)] for a, b in zip(A, B, strict=True)]
    found = reading(as_text([["M1", "M2"], *pairs], ","), many=True)
    assert [core.name for core in found.cores] == ["M1", "M2"]


def test_a_core_called_min_among_rows_in_turn():
    named = {"a": A, "Min": B, "c": C}
    rows = [["Tree", "Length"], *([name, x[at]] for at in range(30) for name, x in named.items())]
    assert cores(rows) == named


def test_a_numbering_that_runs_on_over_unlike_columns_is_asked_about():
    rows = [[n, A[n - 1], n + 30, C[n - 1]] for n in range(1, 31)]
    unnamed = [["No", "Length", "No", "Length"], *rows]
    assert {"all", "pooled"} < set(asked(unnamed).choices)
    assert cores(unnamed, column="pooled") == {"core": A + C}
    assert cores([["No", "a", "No", "c"], *rows]) == {"a": A, "c": C}


def test_a_number_in_a_title_or_a_heading_is_no_first_length():
    assert cores([["7 365"], ["Hossz (mm)"], *zip(A)]) == {"core": A}
    rows = [["Study"], [], ["N", 101]]
    rows += [
        ["" if at else n, x] for n, lengths in (("a", A), ("b", B)) for at, x in enumerate(lengths)
    ]
    assert asked(rows).option == "header_line"
