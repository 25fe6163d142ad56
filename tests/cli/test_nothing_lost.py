import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import openpyxl
import pandas as pd
import psutil
import pytest

import run
from fiberld_core.reading.cell_values import typed_values
from fiberld_core.samples.catalogue import DASHBOARD
from tests.woods import write_cores

BATCH = "batch cores --jobs 1 --model lognorm"


@pytest.fixture
def cores(tmp_path):
    write_cores(tmp_path / "cores", 3)
    return tmp_path / "cores"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("option", ["-o", "-o r.csv --report", "-o r.csv --save"])
@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_no_output_replaces_a_core_under_any_name(fiberld, cores, tmp_path, option, link):
    target = cores / "tree001.txt"
    if link:
        link(target, target := tmp_path / "other name")
    before = contents(tmp_path)
    for command in (BATCH, "batch cores/*.txt", "fit cores/tree001.txt"):
        code, _, err = fiberld(f"{command} {option}", target)
        assert (code, "input" in err) == (2, True)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "outputs",
    ["-o a --report a", "-o a --save cores/../a", "-o a --save a.progress", "-o a --traits a"],
)
def test_outputs_do_not_replace_each_other(fiberld, cores, outputs):
    assert "another output" in fiberld(f"{BATCH} {outputs}")[2]


def test_a_file_named_like_the_progress_file_is_not_taken_for_it(fiberld, cores):
    Path("a.csv.progress").write_text("my notes")
    assert fiberld(f"{BATCH} -o a.csv")[0] == 2
    assert Path("a.csv.progress").read_text() == "my notes"


def test_earlier_outputs_among_the_cores_are_replaced(fiberld, cores):
    line = f"{BATCH} -o cores/r.xlsx --report cores/r.html --save cores/r.fiberld"
    for _ in range(2):
        code, _, err = fiberld(line)
        assert (code, "3 cores:" in err) == (0, True)


def test_a_full_disk_leaves_the_earlier_files_and_the_fits(fiberld, cores, tmp_path, monkeypatch):
    line = f"{BATCH} -o r.csv --save r.fiberld"
    fiberld(line)
    before = contents(tmp_path)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        code, _, err = fiberld(f"{line} --seed 1")
    assert (code, "disk is full" in err, "Excel" in err) == (2, True, False)
    after = contents(tmp_path)
    assert after.pop(tmp_path / "r.csv.progress")
    assert after == before
    assert "3 cores were already fitted" in fiberld(f"{line} --seed 1")[2]


def test_an_output_that_is_open_in_excel_is_kept_beside_it(fiberld, cores, monkeypatch):
    real = Path.replace

    def locked(draft, path):
        if path.name == "r.csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(draft, path)

    for name in ("r.csv", "r (2).csv"):
        Path(name).write_text("earlier")
    monkeypatch.setattr(Path, "replace", locked)
    code, _, err = fiberld(f"{BATCH} -o r.csv --report r.html")
    assert (code, "is in r (3).csv" in err) == (1, True)
    assert len(pd.read_csv("r (3).csv")) == 3
    assert Path("r.csv").read_text() == Path("r (2).csv").read_text() == "earlier"
    assert Path("r.html").exists()


@pytest.mark.parametrize("content", [b"PK\x03\x04 damaged", b"", b"length\nNA\n"])
def test_nothing_is_written_where_nothing_can_be_read(fiberld, tmp_path, content):
    Path("bad.xlsx").write_bytes(content)
    Path("good.csv").write_text("earlier")
    before = contents(tmp_path)
    assert fiberld("batch bad.xlsx -o good.csv --report r.html")[0] == 2
    assert contents(tmp_path) == before


def test_patterns_are_expanded(fiberld, tmp_path):
    write_cores(tmp_path / "site[1]", 3)
    assert fiberld("batch site[1]/*.txt --jobs 1 -o r.csv")[0] == 0
    assert list(pd.read_csv("r.csv")["sample"]) == ["tree000", "tree001", "tree002"]
    assert fiberld("fit site[1]/*1.txt")[0] == 0
    assert "matches 3 files" in fiberld("fit site[1]/*.txt")[2]
    assert "No file matches" in fiberld("batch *.xls -o r.csv")[2]


def test_numbers_are_numbers_and_names_stay_text(fiberld, cores):
    rows = ["tree;east;plot;block;odd", "tree000;−3,7;007;1;=1+1", "tree001;12,5;112;;-2x"]
    Path("book.csv").write_text("\n".join(rows), encoding="utf-8")
    fiberld(f"{BATCH} --traits book.csv -o r.csv --european")
    lines = [line.split(";")[1:5] for line in Path("r.csv").read_text().splitlines()[1:3]]
    assert lines == [["-3,7", "007", "1", "'=1+1"], ["12,5", "112", "", "'-2x"]]
    fiberld(f"{BATCH} --traits book.csv -o r.xlsx")
    cells = [row[1:5] for row in openpyxl.load_workbook("r.xlsx")["Cores"].values][1:3]
    assert cells == [(-3.7, "007", 1, "=1+1"), (12.5, "112", None, "-2x")]


@pytest.mark.parametrize("names", [["1.1", "1.10"], ["1,234"], ["1E5", "+3"], ["1" * 17]])
def test_what_a_number_would_change_stays_text(names):
    assert typed_values(names) == {name: name for name in names}


@pytest.fixture
def running_batch(tmp_path):
    write_cores(tmp_path / "cores", 60)
    command = [sys.executable, "-m", "fiberld_core", "batch", tmp_path / "cores", "--jobs", "2"]
    process = psutil.Popen(
        [*command, "-o", tmp_path / "r.csv"], cwd=DASHBOARD, stderr=subprocess.PIPE, text=True
    )
    while not (tmp_path / "r.csv.progress").exists():
        assert process.poll() is None
        time.sleep(0.01)
    return process


def test_a_killed_worker_costs_nothing(running_batch, tmp_path):
    next(
        child for child in running_batch.children() if "LokyProcess" in str(child.cmdline())
    ).kill()
    assert "Traceback" not in running_batch.communicate()[1]
    assert pd.read_csv(tmp_path / "r.csv")["fiber_mean"].between(1.5, 3.5).sum() == 60


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_no_process_stays_behind(running_batch, name):
    assert running_batch.children()
    running_batch.send_signal(getattr(signal, name))
    # Standard error stays open for as long as any of the workers lives.
    printed = running_batch.communicate(timeout=60)[1]
    assert "Traceback" not in printed
    assert ("Run the same command again" in printed) == (name == "SIGTERM")


@pytest.mark.parametrize(
    ("printed", "words"),
    [
        ("No such file or directory. HINT: ... Windows Long Path support", "path is too long"),
        ("ERROR: No matching distribution found for pyarrow>=19", "wheel"),
        ("Failed building wheel for python-calamine", "wheel"),
        ("connection broken by 'NewConnectionError' ... No matching distribution", "network"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("something new", "lines above"),
    ],
)
def test_a_failed_installation_is_blamed_on_its_cause(printed, words):
    assert words in run.diagnosis(printed)
