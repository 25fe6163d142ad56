"""Standing in for Windows with Wine, whose gaps are filled here and never in the zip."""

import os
import shutil
import subprocess
from contextlib import contextmanager

from windows import tools

LINKER = "x86_64-w64-mingw32-ld"
TOOLS = ("wine", "wineserver", LINKER, "micromamba")
# Windows' own C runtime. Wine's lacks functions that NumPy calls.
UCRT = "ucrt=10.0.26100.0"
# Packages written in Rust take their random numbers from a library that Wine 8 lacks.
RANDOM_LIBRARY = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


def windows_path(path):
    return str(path) if os.name == "nt" else "Z:" + str(path).replace("/", "\\")


@contextmanager
def new_wine(folder):
    """Yields the environment of a new Windows 10 in `folder`. All its programs end afterwards."""
    prefix = folder / "prefix"
    environment = os.environ | {
        "WINEPREFIX": str(prefix),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml=;winemenubuilder.exe,wbemprox=d",
        "LC_ALL": "C.UTF-8",
    }
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "FIBERLD_STUDIES", "PYTHONPATH"):
        environment.pop(name, None)

    def run(*command, check=True):
        # Wine's services would hold a pipe open for as long as they live.
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        subprocess.run(command, env=environment, cwd=folder, check=check, timeout=600, **quiet)

    try:
        run("wine", "winecfg", "-v", "win10")
        run("wineserver", "--wait")
        system = prefix / "drive_c" / "windows" / "system32"
        tools.install_from_conda_forge(folder / "ucrt", [UCRT], "--platform=win-64", "--no-deps")
        (system / "ucrtbase.dll").unlink()
        shutil.copyfile(folder / "ucrt" / "ucrtbase.dll", system / "ucrtbase.dll")
        if not (library := system / "bcryptprimitives.dll").exists():
            (folder / "random.def").write_text(RANDOM_LIBRARY, encoding="ascii")
            run(LINKER, "--shared", "--entry=0", "-o", library, "random.def")
        run("wineserver", "--persistent")
        run("wine", "wineboot")
        yield environment | {"WINEDLLOVERRIDES": environment["WINEDLLOVERRIDES"] + ";ucrtbase=n,b"}
    finally:
        run("wineserver", "--kill", check=False)
