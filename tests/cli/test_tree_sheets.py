import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fiberld_core as fl
from fiberld_core.saving.archive import reopen
from tests.reading.files import workbook
from tests.woods import WOODS

OPTIONS = "--data-type microscopy --model lognorm --jobs 1"
BATCH = f"batch cores {OPTIONS} -o out.csv"


def write_cores(names):
    Path("cores").mkdir()
    for seed, name in enumerate(names):
        lengths = WOODS["microscopy"].simulate(40, seed=seed)
        np.savetxt(f"cores/{name}.csv", lengths, "%.3f", header="Length (mm)", comments="")


def write(path, text):
    Path(path).write_text(text.replace(" / ", "\n"), encoding="utf-8")


def column(name):
    return " ".join(pd.read_csv("out.csv", dtype=str)[name].fillna("_"))


def test_a_folder_with_a_sheet_documents_and_earlier_outputs(fiberld):
    write_cores(["T001_R03", "T001_R09", "T002_R03"])
    write("cores/trees.csv", "Tree,Family,Height / T002,b,-9 / T001,a,9.5 / T3,c,8.5 / T4,c,9")
    write("cores/README.txt", "Cores of 2025.")
    outputs = "-o cores/earlier.xlsx --report cores/earlier.html --save cores/earlier.fiberld"
    assert fiberld(f"batch cores {OPTIONS} {outputs}")[0] == 0
    code, _, said = fiberld(f"{BATCH} --save all.fiberld")
    assert code == 0
    assert (column("Family"), column("Ring"), column("Height")) == ("a a b", "3 9 3", "9.5 9.5 _")
    assert all(
        words in said for words in ("README.txt", "earlier.xlsx", "“-9” in line 2", "T3, T4")
    )
    study = reopen(Path("all.fiberld").read_bytes())
    assert (len(study.tree_sheet.frame), study.results, study.is_fitted) == (4, None, True)
    assert list(fl.load("all.fiberld")["Family"]) == ["a", "a", "b"]


def test_several_tables_are_all_joined(fiberld):
    write_cores("ABC")
    write("cores/families.csv", "Tree,Family / A,1 / B,2 / C,2")
    write("cores/sites.csv", "Tree,Site,Plot / A,N,1 / B,S,1 / C,N,2")
    write("blocks.csv", "Tree,Block / A,7 / B,8")
    assert fiberld(f"{BATCH} --traits blocks.csv")[0] == 0
    assert (column("Family"), column("Site"), column("Block")) == ("1 2 2", "N S N", "7 8 _")


def test_it_asks_which_key_before_any_fit(fiberld):
    write_cores("123")
    write("trees.csv", "Tree,Old tree,Family / 3,2,a / 1,3,b / 2,1,c")
    code, _, said = fiberld(f"{BATCH} --traits trees.csv")
    assert (code, Path("out.csv").exists()) == (2, False)
    assert 'Use --join with one of: "Tree", "Old tree"' in said
    assert (
        "no column “Family” that names" in fiberld(f"{BATCH} --traits trees.csv --join Family")[2]
    )
    assert fiberld(f"{BATCH} --traits trees.csv --join", "old tree")[0] == 0
    assert column("Family") == "c a b"


def test_it_asks_which_sheet(fiberld):
    write_cores("AB")
    sheets = {name: [["Tree", "Family"], ["A", name], ["B", name]] for name in ("old", "new")}
    Path("trees.xlsx").write_bytes(workbook("xlsx", sheets))
    assert "Use --traits-sheet" in fiberld(f"{BATCH} --traits trees.xlsx")[2]
    assert fiberld(f"{BATCH} --traits trees.xlsx --traits-sheet new")[0] == 0
    assert column("Family") == "new new"


def test_a_named_sheet_that_fits_no_core_is_refused(fiberld):
    write_cores("AB")
    write("trees.csv", "Tree,Family / x,1 / y,2")
    code, _, said = fiberld(f"{BATCH} --traits trees.csv")
    assert (code, "No column of trees.csv holds" in said) == (2, True)
    assert "No cell lengths were found in trees.csv" in fiberld("batch trees.csv -o out.csv")[2]


def test_a_trial_of_one_core_loads_as_a_table(fiberld):
    write_cores("A")
    fiberld(f"{BATCH} --save one.fiberld")
    assert list(fl.load("one.fiberld")["sample"]) == ["A"]


def test_it_says_when_the_dashboard_would_fit_the_cores_together(fiberld):
    write_cores([f"T{number}" for number in range(20)])
    assert "The dashboard would fit these 20 cores together" in fiberld(BATCH)[2]
    Path("cores/T0.csv").unlink()
    assert "dashboard" not in fiberld(BATCH)[2]


@pytest.mark.parametrize("case", ["t01", "t02", "t03", "t07", "t09", "t11", "t12", "t13", "t16"])
def test_the_shared_tree_sheets(fiberld, shared, case):
    lengths, sheet = sorted(shared("more_spreadsheets").glob(f"{case}_*"))
    for given in ([sheet], ["--traits", sheet]):
        assert fiberld("batch", lengths, *given, *f"{OPTIONS} -o out.csv".split())[0] == 0
        assert column("Family") == ("11 12 11 12" if case == "t09" else "11 11 12 12")


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("s03", "“-9” in lines 7, 42"),
        ("s04", "“0” in lines 7, 42"),
        ("s05", "“*”, “dead” in lines 7, 42"),
        ("s06", "“-9” in lines 7, 42"),
        ("s08", "mean: lines 242–243"),
        ("s09", "filled down"),
        ("s10", "taken as one"),
        ("s11", ""),
    ],
)
def test_the_shared_tables_of_results(fiberld, shared, case, words):
    (path,) = shared("more_spreadsheets").glob(f"{case}_*")
    code, shown, _ = fiberld("select -o out.xlsx", path)
    assert (code, words in shown) == (0, True)
    sheets = pd.read_excel(io.BytesIO(Path("out.xlsx").read_bytes()), None, engine="calamine")
    assert len(sheets["Parents"]) == 20
    if case in ("s03", "s04", "s05"):
        assert sheets["Heritability"]["Heritability"][0] == pytest.approx(0.69, abs=0.005)
