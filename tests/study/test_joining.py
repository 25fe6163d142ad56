import io

import numpy as np
import openpyxl
import pytest

from fiberld_core.study.core_names import split_names
from fiberld_core.study.joining import describe_cores, read_tree_sheet, sheet_for
from fiberld_core.study.template import blank_tree_sheet
from tests.reading.files import workbook
from tests.study.tables import cores, shown, source, table


@pytest.mark.parametrize(
    ("names", "sheet", "families"),
    [
        ("007 008 121", "Tree,Family / 121,c / 7,a / 8,b", "a b c"),
        ("7 8", "Tree,Family / 008,b / 007,a", "a b"),
        ("a1 Ö2", "Tree,Family / ö 2,b / A-1,a", "a b"),
        ("A1.tif A2.TIF", "Tree,Family / A2,b / A1,a", "a b"),
        ("A1 A2", "Family;File / b;A2.csv / a;A1.txt", "a b"),
        ("A1 A2", r"Family;File / b;C:\cores\A2.csv / a;C:\cores\A1.csv", "a b"),
        ("101 102", "Tree,Family / 102.0,b / 101.0,a", "a b"),
        ("T001 T002", "Tree,Family / 2,b / 1,a", "a b"),
        ("1 2", "Baum,Family / B02,b / B01,a", "a b"),
        # Names that a loose reading would make one.
        ("7 007 8", "Tree,Family / 007,b / 7,a / 08,c", "a b c"),
        ("7 007 8", "Tree,Family / 7,a / 8,c", "a _ c"),
        ("1-12 11-2", "Tree,Family / 11_2,b / 1_12,a", "a b"),
        ("1.1 1.10", "Tree,Family / 1.10,b / 1.1,a", "a b"),
        # A counter loses, under any heading and wherever it stands.
        ("1 2 3", "No,Tree,Family / 1,3,c / 2,1,a / 3,2,b", "a b c"),
        ("1 2 3", "ID,Nummer im Feld,Family / 1,3,c / 2,1,a / 3,2,b", "a b c"),
        ("1 2 3", ",Tree,Family / 0,3,c / 1,1,a / 2,2,b", "a b c"),
        ("1 2 3", "Tree,Family,Lfd / 3,c,1 / 1,a,2 / 9,x,3", "a _ c"),
        ("1 2 4", "Nr,Tree,Family / 1,4,c / 2,1,a / 4,2,b", "a b c"),
        ("1 2 3 4", "Tree,Block,Family / 1,2,a / 2,1,b / 3,2,c / 4,1,d", "a b c d"),
        # The tree of several cores.
        ("T001_R03 T001_R09 T002_R03", "Tree,Family / T002,b / T001,a", "a a b"),
        ("T001_R01 T001_R02 T002_R01", "Tree,Family / 2,b / 1,a / 3,c", "a a b"),
        ("T1R3 T1R9 T2R3", "Tree,Family / T2,b / T1,a", "a a b"),
        ("12a 12b 13a", "Tree,Family / 13,b / 12,a", "a a b"),
        ("A1_N A1_S B1", "Tree,Family / B1,b / A1,a", "a a b"),
        ("2025_A1_ofa 2025_B1_ofa", "Tree,Family / B1,b / A1,a", "a b"),
        ("4-11_a 4-11_b 5-11_a", "Tree,Family / 5-11,b / 4-11,a", "a a b"),
        (["Tree 1 ring 2", "Tree 2 ring 1"], "Tree,Family / 2,b / 1,a", "a b"),
        # Several columns.
        ("T1_R3 T1_R9 T2_R3", "Tree,Ring,Family / T1,9,b / T1,3,a / T2,3,c", "a b c"),
        ("N_1 N_2 S_1", "Site,Tree,Family / S,1,c / N,2,b / N,1,a / S,2,d", "a b c"),
        ("B1T2 B2T1 B2T2", "Tree,Block,Family / 1,1,x / 2,1,a / 1,2,b / 2,2,c", "a b c"),
        ("1-3 2-1 2-3", "Block,Tree,Family / 1,1,x / 1,3,a / 2,1,b / 2,3,c", "a b c"),
        ("N_1 N_2 S_1 S_2", "Site,Tree,Family / N,1,a / N,2,b", "a b _ _"),
        ("A B", "No,Tree,Family / 1,A,a / 2,B,b / 3,A,a", "a b"),
        ("1 2 3", "No,Family / 1,a / 2,b / 3,c", "a b c"),
    ],
)
def test_each_core_finds_its_tree(names, sheet, families):
    described = describe_cores(cores(names), table(sheet))
    assert (described.question, described.problem) == (None, None)
    assert shown(described.traits, "Family") == families


def test_the_cores_own_columns_can_be_the_key():
    found = cores("w x y z", Block="1 1 2 2", Baum="1 2 1 2")
    sheet = table("Tree,Block,Family / 1,1,a / 1,2,c / 2,1,b / 2,2,d")
    described = describe_cores(found, sheet)
    assert shown(described.traits, "Family") == "a b c d"
    assert list(described.traits) == ["Block", "Baum", "Family"]


def test_other_numbers_in_the_cores_files_are_no_key():
    found = cores("T1_a T1_b T2_a", Rank="3 1 2")
    described = describe_cores(found, table("Tree,Family / T2,y / T1,x / T3,z"))
    assert shown(described.traits, "Family") == "x x y"


def test_a_sheet_of_families_joins_by_the_family():
    sheet = table("Family,Provenance / 2,S / 1,N")
    assert (
        shown(describe_cores(cores("x y z", Family="1 2 1"), sheet).traits, "Provenance") == "N S N"
    )


@pytest.mark.parametrize(
    ("names", "sheet"),
    [
        ("1 2 3", "Tree,Old tree,Family / 3,2,a / 1,3,b / 2,1,c"),
        ("1 2 3", "Tree,Plot,Family / 1,2,a / 2,3,b / 3,1,c"),
        ("1-1 1-2 2-1 2-2", "Block,Tree,Family / 1,1,a / 1,2,b / 2,1,c / 2,2,d"),
        ("1 2 3 4 5", "No,Tree,Family / 1,5,a / 2,6,b / 3,7,c / 4,8,d / 5,9,e"),
    ],
)
def test_where_two_keys_disagree_it_asks(names, sheet):
    found, sheet = cores(names), table(sheet)
    asked = describe_cores(found, sheet)
    assert asked.key is None
    assert "Family" not in asked.traits
    keys = {key.label: key for key in asked.key_choices}
    answers = [describe_cores(found, sheet, keys[label]) for label in asked.question.choices]
    assert len({shown(answer.traits, "Family") for answer in answers}) == len(answers) == 2
    assert not any(answer.question for answer in answers)


@pytest.mark.parametrize(
    "sheet",
    ["Nr,Träd,Family / 1,101,a / 2,102,b / 3,103,c", "Core,ID,Family / x,1,a / y,2,b / z,3,c"],
)
def test_a_counter_that_matches_where_the_trees_do_not_is_asked_about(sheet):
    found, sheet = cores("001 002 003"), table(sheet)
    asked = describe_cores(found, sheet)
    assert "just counts the rows" in str(asked.question)
    assert "Family" not in asked.traits
    (counter,) = (key for key in asked.key_choices if key.label in asked.question.choices)
    assert shown(describe_cores(found, sheet, counter).traits, "Family") == "a b c"


def test_a_key_that_a_newer_sheet_lacks_is_found_anew():
    key = describe_cores(cores("A B"), table("Tree,Family / A,1 / B,2")).key
    assert describe_cores(cores("A B"), table("Baum,Family / A,1 / B,2"), key).key.label == "Baum"


def test_what_does_not_match_is_listed():
    described = describe_cores(cores("A B C"), table("Tree,Family / A,1 / B,2 / spare,3"))
    assert (described.cores_without_tree, described.trees_without_core) == (("C",), ("spare",))
    assert described.remarks[1:] == (
        "Not in trees.csv: C.",
        "In trees.csv but without lengths: spare.",
    )


@pytest.mark.parametrize(
    ("names", "sheet", "words"),
    [
        ("A B", "Tree,Family / x,1 / y,2", "No column of trees.csv holds the cores' names"),
        ("T1 T2", "No,Tree,Family / 1,X7,F1 / 2,X8,F2", "No column"),
        ("1 2 3", "Tree,Block,Height / X7,1,2 / X8,2,3 / X9,1,1 / X6,1,9", "No column"),
        ("A_1 B_2 C_3", "Tree,Family / A_7,1 / B_8,2 / C_9,3", "No column"),
        ("A B", "Tree,Family / A,1 / A,2 / B,3", "two different rows for “A”"),
    ],
)
def test_a_sheet_that_does_not_fit_says_why_and_gives_no_wrong_row(names, sheet, words):
    described = describe_cores(cores(names), table(sheet))
    assert words in described.problem
    assert names.split()[0] in described.cores_without_tree


def test_a_column_on_both_sides_is_there_once_unless_they_differ():
    sheet = table("Tree,Family / A,1 / B,2 / C,3")
    known = describe_cores(cores("A B"), sheet).attached_to(cores("A B"))
    again = describe_cores([*known, *cores("C")], sheet)
    assert (list(again.traits), shown(again.traits, "Family")) == (["Family"], "1 2 3")
    differing = describe_cores(cores("A B", Family="1 9"), sheet)
    assert list(differing.traits) == ["Family", "Family (trees)"]
    assert "differs from “Family” in trees.csv for B." in differing.remarks[-1]


@pytest.mark.parametrize(
    ("names", "trees", "rings"),
    [
        ("T001_R03 T001_R12 t2_r3.csv", "T001 T001 t2", "3 12 3"),
        ("B1-T4-R3 B2-T4-R9", "B1-T4 B2-T4", "3 9"),
        ("ring3_tree7 ring9_tree7", "tree7 tree7", "3 9"),
        ("Gran12_årsring5 Gran12_årsring8", "Gran12 Gran12", "5 8"),
        ("T01_a T01_b T02_a", "T01 T01 T02", ""),
        ("T1 T2 T3", "", ""),
        ("T1_01 T1_02 T2_01", "", ""),
        ("T1_R1 T1_R2 T2_R1 T2_R2", "", ""),
        ("R1 R2", "", ""),
    ],
)
def test_names_give_tree_and_ring(names, trees, rings):
    parts = split_names(names.split())
    assert (parts.get("Tree", []), parts.get("Ring", [])) == (trees.split(), rings.split())


def test_the_ring_comes_from_the_name_and_the_family_from_the_sheet():
    found = cores("T001_R03 T001_R09 T002_R03 T003_R03")
    traits = describe_cores(found, table("Tree,Family,Age / T001,a,30 / T002,b,30")).traits
    assert shown(traits, "Tree") == "T001 T001 T002 T003"
    assert (shown(traits, "Ring"), shown(traits, "Family")) == ("3 9 3 3", "a a b _")


def test_a_tree_has_one_name_whether_or_not_the_sheet_lists_it():
    found = cores("T01_R03 T01_R09 T02_R03 T02_R09")
    sheet = table("Tree,Ring,Note / 1,3,x / 1,9,y / 2,3,z")
    assert describe_cores(found, sheet).traits[["Tree", "Ring"]].nunique().tolist() == [2, 2]


def test_the_sheet_that_lists_the_cores_is_chosen():
    sheets = {name: [["Tree", "Family"], [f"{name}1", 1], [f"{name}2", 2]] for name in "NS"}
    book = source(workbook("xlsx", sheets))
    assert read_tree_sheet(book, cores("S1 S2")).sheet == "S"
    assert read_tree_sheet(book, cores("S1 S2 N1")).sheet == "all"


def test_a_file_is_known_as_the_tree_sheet_by_the_names_in_it():
    assert sheet_for(source("Which,Kind / A,x / B,y"), cores("A B C"))
    assert not sheet_for(source("No,Length / 1,2.5 / 2,2.25 / 3,1.5"), cores("1 2 3"))
    assert not sheet_for(source("Tree,Length / A,2.5 / A,2.25 / B,1.5 / B,1.75"), cores("A B"))


@pytest.mark.parametrize("seed", range(20))
def test_any_spelling_and_order_gives_each_core_its_own_tree(seed):
    rng = np.random.default_rng(seed)
    trees = rng.permutation(np.arange(1, 60))[: rng.integers(12, 59)]
    in_sheet = rng.choice(["{}", "{:03}", "{}.0", "T{}", "t {:04}"])
    in_name = rng.choice(["{}", "T{:03}", "T{:03}_R05", "T{}.csv", "tree_{}_a"])
    lines = (f"{n},{n % 4 + 1},{in_sheet.format(t)},F{t}" for n, t in enumerate(trees, 1))
    cored = rng.permutation(trees)[:-2]
    sheet = table("\n".join(["No,Block,Tree,Family", *lines]))
    described = describe_cores(cores([in_name.format(tree) for tree in cored]), sheet)
    assert list(described.traits["Family"]) == [f"F{tree}" for tree in cored]
    assert len(described.trees_without_core) == 2


def test_the_template_joins_once_it_is_filled_in():
    found = cores(["007", "=1+1", "T1"], Site="N N S")
    book = openpyxl.load_workbook(io.BytesIO(blank_tree_sheet(found)))
    headings = [cell.value for cell in book.active[1]]
    assert [cell.value for cell in book.active["A"]] == ["Core", "007", "=1+1", "T1"]
    for row, family in enumerate("abc", 2):
        book.active.cell(row, headings.index("Family") + 1, family)
    book.save(content := io.BytesIO())
    traits = describe_cores(found, table(content.getvalue())).traits
    assert (shown(traits, "Family"), shown(traits, "Site")) == ("a b c", "N N S")


def test_the_templates_empty_columns_hide_nothing():
    found = cores("T01_R03 T01_R09")
    traits = describe_cores(
        found, table("Core,Tree,Ring,Family / T01_R03,,,a / T01_R09,,,a")
    ).traits
    assert (shown(traits, "Tree"), shown(traits, "Ring")) == ("T01 T01", "3 9")
