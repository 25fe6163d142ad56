"""Outputs are checked before any work, and a fallback is as private as what it stands for."""

import errno
import os
import stat
import tempfile
from pathlib import Path

import pytest

from fiberld_core.cli.targets import windows_objection
from fiberld_core.saving import files

posix_only = pytest.mark.skipif(os.name == "nt", reason="Windows has no such permissions")


@pytest.mark.parametrize("command", ["fit", "batch", "compare", "select"])
@pytest.mark.parametrize(
    ("outputs", "words"),
    [
        ("-o out.xls", "Name it out.csv"),
        ("-o out.ODS", "cannot write a .ods file"),
        ("-o out.csv --report r.pdf", "Name it r.html"),
        ("-o out.csv --save s.xlsx", "Name it s.fiberld"),
        (f"-o {'n' * 300}.csv", "cannot be written"),
        ("-o .", "folder that exists"),
    ],
    ids=["xls", "ods", "pdf", "save", "long", "folder"],
)
def test_a_wrong_name_is_refused_before_the_input_is_read(fiberld, command, outputs, words):
    Path("damaged.xlsx").write_bytes(b"PK\x03\x04 damaged")
    code, out, err = fiberld(f"{command} damaged.xlsx {outputs}")
    assert (code, out) == (2, "")
    assert words in err
    assert sorted(os.listdir()) == ["core.csv", "damaged.xlsx"]


@pytest.mark.parametrize("name", ["results", "results.txt", "results.2024", "RESULTS.CSV"])
def test_a_name_that_promises_no_other_format_gets_csv(fiberld, name):
    assert fiberld(f"fit core.csv --model lognorm -o {name}")[0] == 0
    assert b"," in Path(name).read_bytes().splitlines()[0]


@pytest.mark.parametrize("name", ["a?.csv", "12:30.csv", 'a".csv', "a.csv.", "aux.csv", "COM1"])
def test_names_that_windows_forbids(fiberld, name):
    assert windows_objection(name)
    if os.name == "nt":
        assert fiberld("fit core.csv -o", name)[:2] == (2, "")


@pytest.mark.parametrize("name", ["control.csv", "aux 2.csv", "Umeå (1) [a].csv", ".hidden", "NUL"])
def test_names_that_windows_allows(name):
    assert windows_objection(name) is None


def permissions(path):
    return stat.S_IMODE(path.stat().st_mode)


def refuse_renaming(monkeypatch, is_refused):
    real = Path.replace

    def replace(draft, path):
        if is_refused(path):
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(draft, path)

    monkeypatch.setattr(Path, "replace", replace)


@posix_only
@pytest.mark.parametrize(("earlier", "expected"), [(0o600, 0o600), (0o400, 0o600), (0o640, 0o640)])
def test_a_fallback_is_no_more_open_than_the_file(tmp_path, monkeypatch, earlier, expected):
    (tmp_path / "r.csv").touch(earlier)
    refuse_renaming(monkeypatch, lambda path: path.name == "r.csv")
    assert "r (2).csv" in files.keep(tmp_path / "r.csv", b"new")
    assert permissions(tmp_path / "r (2).csv") == expected


@posix_only
def test_a_fallback_in_the_temporary_folder_is_private(tmp_path, monkeypatch):
    (tmp_path / "locked").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    refuse_renaming(monkeypatch, lambda path: path.parent.name == "locked")
    files.keep(tmp_path / "locked" / "r.csv", b"new")
    assert (tmp_path / "r (2).csv").read_bytes() == b"new"
    assert permissions(tmp_path / "r (2).csv") == 0o600


@posix_only
def test_a_replaced_file_keeps_its_permissions_and_a_new_one_gets_the_usual(tmp_path):
    (tmp_path / "shared.csv").touch(0o640)
    (tmp_path / "usual").touch()
    for name in ("shared.csv", "new.csv"):
        files.write_whole(tmp_path / name, b"new")
    assert permissions(tmp_path / "shared.csv") == 0o640
    assert permissions(tmp_path / "new.csv") == permissions(tmp_path / "usual")


def test_a_backslash_that_swallowed_the_options_is_named(fiberld):
    code, _, said = fiberld("batch", 'my cores" -o all.xlsx')
    assert code == 2
    assert 'The backslash at the end of "my cores\\" hides' in said
