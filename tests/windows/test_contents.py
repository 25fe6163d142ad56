"""What the zip holds."""

import re
import shutil
import subprocess
import zipfile
from pathlib import Path, PurePosixPath

import pytest

import fiberld_core as fl
from tests.conftest import unavailable
from windows.tools import PYTHON_PACKAGES, ROOT

OBJDUMP = "x86_64-w64-mingw32-objdump"
# The libraries that every Windows 10 has. Wine has more, and so would not miss those.
PART_OF_WINDOWS = re.compile(
    r"(api-ms-win-.*|advapi32|bcrypt|bcryptprimitives|crypt32|dbghelp|gdi32|iphlpapi|kernel32"
    r"|msvcrt|ntdll|ole32|oleaut32|pdh|powrprof|propsys|psapi|rpcrt4|shell32|user32|userenv"
    r"|secur32|version|webservices|winhttp|winmm|ws2_32)\.dll"
)


@pytest.fixture(scope="module")
def archive(built_zip):
    with zipfile.ZipFile(built_zip) as opened:
        yield opened


def test_it_is_small_and_its_top_is_plain(built_zip, archive):
    assert built_zip.stat().st_size <= 130e6
    top = {name.split("/")[0] for name in archive.namelist()}
    assert top == {"fiberLD.cmd", "README.txt", "licences", "manual", "program", "sample_data"}
    assert fl.__version__.encode() in archive.read("README.txt")
    launcher = archive.read("fiberLD.cmd")
    assert launcher.count(b"\n") == launcher.count(b"\r\n")
    assert len({name.lower() for name in archive.namelist()}) == len(archive.namelist())


def test_every_package_is_the_locked_one_and_has_its_licence(archive):
    names = "\n".join(archive.namelist())
    wheels = set(
        re.findall(r"^program/site-packages/(\w+)-([^/]+)\.dist-info/", names, re.MULTILINE)
    )
    wheels.remove(("fiberld", fl.__version__))
    locked = (ROOT / "requirements.lock").read_text(encoding="utf-8").replace("-", "_").split()
    assert [wheel for wheel in wheels if "==".join(wheel).lower() not in locked] == []
    licensed = re.findall(r"^licences/(\w+)/", names.lower().replace("-", "_"), re.MULTILINE)
    bundled = [name.lower() for name, _ in wheels] + [pin.split("=")[0] for pin in PYTHON_PACKAGES]
    assert {"streamlit", "scipy", "python"} < set(bundled) == set(licensed)


def test_every_library_that_a_program_loads_is_there(archive, tmp_path):
    if not shutil.which(OBJDUMP):
        unavailable(f"This check needs {OBJDUMP}")
    programs = [name for name in archive.namelist() if name.endswith((".exe", ".dll", ".pyd"))]
    bundled = {PurePosixPath(name).name.lower() for name in programs}
    missing = {}
    for name in programs:
        file = Path(archive.extract(name, tmp_path))
        headers = subprocess.run([OBJDUMP, "-p", file], capture_output=True, check=True).stdout
        file.unlink()
        needed = {library.decode().lower() for library in re.findall(rb"DLL Name: (\S+)", headers)}
        assert needed or name == "program/python3.dll"  # which only forwards
        if absent := [dll for dll in needed - bundled if not PART_OF_WINDOWS.fullmatch(dll)]:
            missing[name] = absent
    assert missing == {}
