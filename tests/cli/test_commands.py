import json
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import psutil
import pytest

from fiberld_core.samples.catalogue import DASHBOARD, sample_trial
from fiberld_core.saving.archive import reopen
from tests.woods import WOODS, write_cores


def test_json_is_all_that_is_printed(fiberld, spruce_fit):
    code, out, err = fiberld("fit core.csv --json")
    assert (code, json.loads(out)) == (0, spruce_fit.to_dict())
    assert "3,000 rows read, 3,000 used" in err


def test_options_reach_the_fit_and_the_files_are_written(fiberld, tmp_path):
    options = (
        "--diameter 12 --model lognorm --fixed eps=0.3 --bounds mu_fines=:-1 --resolution none"
    )
    code, out, _ = fiberld(f"fit core.csv {options} -o a.xlsx --report a.html --save a.fiberld")
    settings = reopen((tmp_path / "a.fiberld").read_bytes()).settings
    assert (code, settings.r, settings.resolution) == (0, 6, None)
    assert (settings.fixed, settings.bounds) == ({"eps": 0.3}, {"mu_fines": (None, -1)})
    assert "12 mm diameter (radius r = 6 mm)" in out
    assert pd.read_excel("a.xlsx", engine="openpyxl")["Quantity"][0] == "Mean fiber length"
    assert "eps fixed at 0.3" in (tmp_path / "a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit absent.csv", "absent.csv cannot be opened"),
        ("fit core.csv --fixed size=1", "'size'"),
        ("fit core.csv --r 1", "unit or the core's size"),
        ("fit core.csv --column width", 'Use --column with one of: "length"'),
        ("fit core.csv -o core.csv", "is an input"),
        ("fit core.csv -o nowhere/a.csv", "folder that exists"),
        ("batch absent -o a.csv", "does not exist"),
        ("batch . -o core.csv", "one of the input files"),
        ("batch core.csv -o a.csv --group tree", "Use --group"),
        ("batch core.csv -o a.csv --jobs 0", "--jobs"),
    ],
)
def test_bad_input_gets_a_message_and_harms_no_file(fiberld, line, words):
    code, out, err = fiberld(line)
    assert (code, out) == (2, "")
    assert words in err
    assert len(np.loadtxt("core.csv", skiprows=1)) == 3000


def test_a_folder_with_a_broken_core_and_a_second_table(fiberld, tmp_path):
    write_cores(tmp_path / "cores", 3)
    (tmp_path / "cores" / "broken.txt").write_text("no lengths here")
    (tmp_path / "book.csv").write_text("tree,site\ntree000,North\nbroken,South\n")
    for _ in range(2):
        assert fiberld("batch cores --traits book.csv --jobs 1 -o cores/results.csv")[0] == 0
    table = pd.read_csv("cores/results.csv", index_col="sample")
    assert list(table.index) == ["broken", "tree000", "tree001", "tree002"]
    assert list(table.loc["broken", ["site", "status"]]) == ["South", "failed"]
    assert table["fiber_mean"][1:].between(2, 3).all()


def test_the_sample_trial_recovers_its_truth(fiberld):
    assert fiberld("batch --group core --european -o a.csv", sample_trial().path)[0] == 0
    table = pd.read_csv("a.csv", sep=";", decimal=",")
    truth = [sample_trial().truth[name]["fiber_mean"] for name in table["sample"]]
    assert (((table["fiber_mean"] - truth) / table["fiber_mean_se"]).abs() < 3).all()
    assert (table["family"].nunique(), table["site"].nunique()) == (5, 2)


def test_a_killed_run_resumes_to_the_same_table(fiberld, tmp_path):
    write_cores(tmp_path / "cores", 40)
    output, line = tmp_path / "a.csv", ["batch", tmp_path / "cores", "--jobs", "2", "-o"]
    command = [sys.executable, "-m", "fiberld_core", *line, output]
    output.write_text("an earlier table")
    process = psutil.Popen(command, cwd=DASHBOARD, stderr=subprocess.DEVNULL)
    progress = tmp_path / "a.csv.progress"
    while not progress.exists() or progress.read_bytes().count(b"\n") < 5:
        assert process.poll() is None
        time.sleep(0.01)
    for member in [process, *process.children(recursive=True)]:
        member.kill()
    process.wait()
    assert output.read_text() == "an earlier table"
    with progress.open("a") as journal:
        journal.write('\n["a line that was cut sh')
    # A core that has changed since is fitted again.
    np.savetxt(tmp_path / "cores" / "tree001.txt", WOODS["hardwood"].simulate(1000))
    assert "Resuming" in fiberld("", *line, output)[2]
    assert "Resuming" not in fiberld("", *line, "b.csv")[2]
    assert output.read_bytes() == (tmp_path / "b.csv").read_bytes()
    assert not list(tmp_path.glob("*.progress"))
