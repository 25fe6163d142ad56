"""run.py and the lock, and what the build for Windows says when it lacks a tool."""

import os
import sys
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run
from windows import build, tools


def requirements(path):
    lines = (line.split("#")[0].strip() for line in path.read_text(encoding="utf-8").splitlines())
    return [Requirement(line) for line in lines if line and not line.startswith("-r")]


def test_the_lock_satisfies_every_requirement_and_names_no_server():
    locked = requirements(run.LOCK)
    for path in run.ROOT.glob("requirements*.txt"):
        for wanted in requirements(path):
            pins = [pin for pin in locked if pin.name == canonicalize_name(wanted.name)]
            versions = [str(pin.specifier).removeprefix("==") for pin in pins]
            assert versions, f"{wanted} is not locked. Run: python run.py lock"
            assert list(wanted.specifier.filter(versions)) == versions, wanted
    assert "://" not in run.LOCK.read_text(encoding="utf-8")


def write_wheel(folder, version, tag="py3-none-any"):
    about = f"spruce-{version}.dist-info"
    with zipfile.ZipFile(folder / f"spruce-{version}-{tag}.whl", "w") as wheel:
        wheel.writestr(
            f"{about}/METADATA", f"Metadata-Version: 2.1\nName: spruce\nVersion: {version}"
        )
        wheel.writestr(f"{about}/WHEEL", f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}")
        wheel.writestr(f"{about}/RECORD", "")


@pytest.mark.parametrize(
    ("tag_of_locked", "installed"), [("py3-none-any", "1.0"), ("cp27-cp27m-win32", "2.0")]
)
def test_the_locked_version_is_installed_unless_it_has_no_wheel(
    tmp_path, monkeypatch, capsys, tag_of_locked, installed
):
    write_wheel(tmp_path, "1.0", tag_of_locked)
    write_wheel(tmp_path, "2.0")
    (tmp_path / "wanted").write_text("spruce>=1", encoding="utf-8")
    (tmp_path / "lock").write_text("spruce==1.0", encoding="utf-8")
    monkeypatch.setattr(run, "PYTHON", Path(sys.executable))
    monkeypatch.setattr(run, "LOCK", tmp_path / "lock")
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", tmp_path.as_uri())
    monkeypatch.setenv("PIP_TARGET", str(tmp_path / "target"))
    run.install_packages(tmp_path / "wanted")
    assert os.listdir(tmp_path / "target") == [f"spruce-{installed}.dist-info"]
    assert ("Trying others" in capsys.readouterr().err) == (installed == "2.0")


def test_a_lost_network_is_no_reason_to_leave_the_lock(monkeypatch):
    tries = []

    def offline(*arguments):
        tries.append(arguments)
        return "connection broken by 'NewConnectionError' ... No matching distribution"

    monkeypatch.setattr(run, "pip", offline)
    with pytest.raises(SystemExit, match="Check the network"):
        run.install_packages(Path("requirements.txt"))
    assert len(tries) == 1


def test_the_build_names_the_tools_that_it_lacks(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with pytest.raises(tools.BuildError, match=r"needs micromamba .* and uv "):
        build.build(tmp_path / "fiberLD.zip")
