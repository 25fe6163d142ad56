import os
import sqlite3
import stat
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import pytest

import fiberld_core as fl
from fiberld_core.reading.cores import Core
from fiberld_core.saving import library, study_database
from fiberld_core.study.record import SampleTruth, Study
from tests.saving.round_trip import assert_same_study, whole_study

BROWSER = "a browser's secret"


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("FIBERLD_STUDIES", str(tmp_path / "studies"))
    yield tmp_path / "studies"
    library.flush()


def small(name="Small"):
    return Study(
        name=name, cores=(Core.of("a", fl.simulate((2.4, 3.3, 1.5), 50, data_type="microscopy")),)
    )


def saved(study, browser=BROWSER):
    library.save_soon(browser, study)
    library.flush()
    return study


def names(browser=BROWSER):
    return [entry.name for entry in library.entries(browser)]


def file_of(root, study):
    return next(root.glob(f"*/{study.id}.study"))


def last_used(root, study, days_ago):
    os.utime(file_of(root, study), (moment := time.time() - days_ago * 86400, moment))


def test_a_study_comes_back_whole_under_its_id(trial):
    before = saved(whole_study(trial))
    (entry,) = library.entries(BROWSER)
    assert (entry.id, entry.name) == (before.id, "Sävar 2025")
    assert entry.summary.startswith("8 cores and a tree sheet")
    after = library.open_study(BROWSER, entry.id)
    assert after is not before
    assert after.id == before.id
    assert_same_study(after, before)


def test_it_is_saved_in_the_background(root):
    library.save_soon(BROWSER, study := small())
    assert names() == ["Small"]  # even before it is on disk
    deadline = time.monotonic() + 30
    while library.open_study(BROWSER, study.id) is study:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert file_of(root, study).stat().st_size


def test_no_other_browser_finds_opens_or_deletes_it(root):
    study = saved(small())
    assert names("another") == names("") == []
    with pytest.raises(fl.DataError, match="no longer kept"):
        library.open_study("another", study.id)
    library.delete("another", study.id)
    assert names() == ["Small"]
    assert BROWSER not in str(file_of(root, study))


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps each user's data folder private")
def test_only_the_owner_can_read_it(root):
    path = file_of(root, saved(small()))
    modes = [stat.S_IMODE(item.stat().st_mode) for item in (root, path.parent, path)]
    assert modes == [0o700, 0o700, 0o600]


def test_only_what_has_changed_is_written_again(trial, monkeypatch):
    study = library.open_study(BROWSER, saved(Study.of_trial(trial)).id)
    written = []
    for name in ("_lengths_row", "_results_row"):
        make = getattr(study_database, name)
        monkeypatch.setattr(
            study_database, name, lambda *a, make=make: written.append(make) or make(*a)
        )
    saved(replace(study, name="Renamed"))
    assert (names(), written) == (["Renamed"], [])
    saved(replace(study, cores=(*study.cores, *small().cores)))
    assert len(written) == 1
    study.keep(replace(study.outcomes()[0], profile=(2.0, 3.0)))
    assert library.open_study(BROWSER, saved(study).id).outcomes()[0].profile == (2.0, 3.0)


def test_removed_cores_leave_the_disk(root, trial):
    study = saved(Study.of_trial(trial))
    full = file_of(root, study).stat().st_size
    saved(replace(study, cores=study.cores[-1:]))
    assert file_of(root, study).stat().st_size < full / 2


def test_a_failed_save_leaves_the_last_one_and_is_reported(monkeypatch):
    study = saved(small())

    def full_disk(core):
        raise sqlite3.OperationalError("database or disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(study_database, "_lengths_row", full_disk)
        saved(replace(study, name="Changed", cores=(Core.of("b", study.cores[0].values[:9]),)))
    assert "could not save itself" in library.problem(BROWSER)
    assert library.problem("another") is None
    assert library.open_study(BROWSER, study.id).cores[0].digest == study.cores[0].digest
    saved(study)
    assert library.problem(BROWSER) is None


def test_a_first_save_that_fails_lists_nothing(monkeypatch):
    monkeypatch.setattr(study_database, "_lengths_row", lambda core: 1 / 0)
    saved(small())
    assert names() == []


def test_a_server_that_is_killed_while_saving_leaves_the_last_save(root):
    study = saved(small())
    killed = (
        "import os, sqlite3, sys; d = sqlite3.connect(sys.argv[1]);"
        "d.execute('PRAGMA cache_size=1');"
        "d.execute('DELETE FROM lengths'); d.execute('UPDATE head SET content = zeroblob(999999)');"
        "os._exit(1)"
    )
    subprocess.run([sys.executable, "-c", killed, file_of(root, study)], check=False)
    assert list(root.glob("*/*-journal"))
    assert names() == ["Small"]
    assert library.open_study(BROWSER, study.id).cores[0].digest == study.cores[0].digest


def test_deleting_also_drops_a_waiting_save(root):
    study = saved(small())
    library.save_soon(BROWSER, replace(study, name="Changed"))
    library.delete(BROWSER, study.id)
    library.flush()
    assert names() == list(root.iterdir()) == []


def test_a_damaged_study_is_listed_so_that_it_can_be_deleted(root):
    study = saved(small())
    file_of(root, study).write_bytes(b"no database" * 100)
    assert names() == ["A study that cannot be read"]
    with pytest.raises(fl.DataError, match="damaged"):
        library.open_study(BROWSER, study.id)
    library.delete(BROWSER, study.id)
    assert names() == []


def test_lengths_that_were_changed_on_disk_are_not_used(root):
    study = saved(small())
    with closing(sqlite3.connect(file_of(root, study))) as database, database:
        database.execute("UPDATE lengths SET value_bytes = substr(value_bytes, 1, 99)")
    with pytest.raises(fl.DataError, match="damaged"):
        library.open_study(BROWSER, study.id)


def test_the_longest_unused_go_first(root, monkeypatch):
    monkeypatch.setattr(library, "MOST_STUDIES", 2)
    first, second, others = saved(small("1")), saved(small("2")), saved(small("x"), "another")
    for days, study in enumerate((second, first, others), 1):
        last_used(root, study, days)
    library.open_study(BROWSER, first.id)
    third = saved(small("3"))
    assert (sorted(names()), names("another")) == (["1", "3"], ["x"])
    last_used(root, others, library.KEPT_DAYS + 1)
    assert names("another") == []
    (root / "notes.txt").write_text("The user's own.", encoding="utf-8")
    monkeypatch.setattr(library, "MOST_GIGABYTES", 0)
    saved(third)
    left = {path.name for path in root.rglob("*") if path.is_file()}
    assert left == {f"{third.id}.study", "notes.txt"}


def test_samples_and_empty_studies_are_not_kept():
    saved(replace(small(), truth=SampleTruth({})))
    saved(replace(saved(small()), cores=(), name=""))
    assert names() == ["Small"]


def test_it_can_be_turned_off(root, monkeypatch):
    assert f"{library.KEPT_DAYS} days" in library.terms()
    monkeypatch.setenv("FIBERLD_STUDIES", "OFF")
    monkeypatch.chdir(root.parent)
    saved(small())
    assert names() == list(root.parent.iterdir()) == []
    assert "not kept" in library.terms()


def test_listing_loads_no_heavy_library():
    saved(small())
    code = (
        "import sys; from fiberld_core.saving import library;"
        "print(len(library.entries(sys.argv[1])), {'pandas', 'scipy'} & set(sys.modules))"
    )
    shown = subprocess.run([sys.executable, "-c", code, BROWSER], capture_output=True, check=True)
    assert shown.stdout.split() == [b"1", b"set()"]
