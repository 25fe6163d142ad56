"""fiberLD.cmd as the `fiberld` command."""

import json
import shutil

import pandas as pd
import pytest

import fiberld_core as fl
from fiberld_core.cli.main import main
from tests.progeny import progeny_trial
from tests.windows.unpacked import wait_for
from tests.woods import write_cores


def test_inside_the_unopened_zip_it_says_to_extract(unpacked, tmp_path):
    # Explorer copies out only the file that was double-clicked.
    shutil.copy(unpacked.folder / "fiberLD.cmd", tmp_path)
    code, printed = unpacked.run(unpacked.command(), tmp_path)
    assert (code, "Extract All" in printed) == (1, True), printed


def test_a_fit_is_the_same_as_here(unpacked):
    outputs = "-o träd.xlsx --report träd.html --save träd.fiberld"
    code, printed = unpacked.fiberld(f"fit sample_data\\spruce_ofa.csv --json {outputs}")
    assert code == 0, printed
    there = json.loads(printed[printed.index("{") :])["tree"]["fiber_mean"]
    here = fl.fled(fl.read_lengths(unpacked.folder / "sample_data" / "spruce_ofa.csv").lengths)
    mean = here.tree["fiber_mean"]
    assert (there["estimate"], there["se"]) == pytest.approx((mean.estimate, mean.se), rel=1e-4)
    assert "Mean fiber length" in set(
        pd.read_excel(unpacked.folder / "träd.xlsx", engine="openpyxl")["Quantity"]
    )
    assert "Methods" in (unpacked.folder / "träd.html").read_text(encoding="utf-8")
    assert fl.load(unpacked.folder / "träd.fiberld") is not None


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit sample_data", "is a folder"),
        ("batch sample_data\\trial.csv -o 12:30.csv", "Windows allows no ':'"),
    ],
)
def test_bad_input_gets_its_message_and_exit_code(unpacked, line, words):
    code, printed = unpacked.fiberld(line)
    assert (code, words in printed) == (2, True), printed


def test_files_that_another_program_has_locked(unpacked):
    script = """
import _winapi, shutil
from fiberld_core.cli.main import main
for name in ("locked.csv", "open.csv"):
    shutil.copyfile("sample_data/spruce_ofa.csv", name)
    _winapi.CreateFile(name, _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0)
codes = main(["fit", "locked.csv"]), main(["fit", "sample_data/spruce_ofa.csv", "-o", "open.csv"])
print("exit codes", codes)
"""
    (unpacked.folder / "lock.py").write_text(script, encoding="ascii")
    printed = unpacked.run([*unpacked.python, "lock.py"])[1]
    assert "exit codes (2, 1)" in printed
    assert "another program" in printed.split("locked.csv")[1].splitlines()[0]
    assert (unpacked.folder / "open (2).csv").exists()


def test_a_batch_outlives_a_killed_worker_and_resumes_after_its_own_death(unpacked):
    write_cores(unpacked.folder / "cores", 80)
    line, progress = "batch cores --jobs 2 -o all.csv", unpacked.folder / "all.csv.progress"

    def fitted():
        return progress.read_bytes().count(b"\n") if progress.exists() else 0

    with unpacked.started(unpacked.command(*line.split())):
        wait_for(fitted)
        main, *others = unpacked.pythons()
        next(other for other in others if "pipe_handle" in str(other.cmdline())).kill()
        # More than can have been under way at the kill.
        enough = fitted() + 10
        wait_for(lambda: fitted() >= enough)
        main.kill()
        wait_for(lambda: not unpacked.pythons(), 60)
    assert not (unpacked.folder / "all.csv").exists()
    code, printed = unpacked.fiberld(line)
    assert (code, "Resuming" in printed, "Traceback" in printed) == (0, True, False), printed
    assert pd.read_csv(unpacked.folder / "all.csv")["fiber_mean"].between(1.5, 3.5).sum() == 80
    assert not progress.exists()


@pytest.mark.parametrize(
    "line",
    ["compare trees.csv --by site --block block -o {}", "select trees.csv --top 12 -o {}"],
    ids=["compare", "select"],
)
def test_compare_and_select_give_the_same_as_here(unpacked, monkeypatch, line):
    monkeypatch.chdir(unpacked.folder)
    progeny_trial().drop(columns=["genes", "length"]).to_csv("trees.csv", index=False)
    code, printed = unpacked.fiberld(line.format("there.csv --report there.html"))
    assert code == 0, printed
    assert main(line.format("here.csv").split()) == 0
    there, here = pd.read_csv("there.csv"), pd.read_csv("here.csv")
    assert len(there) > 1
    pd.testing.assert_frame_equal(there, here, rtol=1e-3, atol=1e-4)
    assert "Methods" in (unpacked.folder / "there.html").read_text(encoding="utf-8")
