"""The programs that fetch what goes into the zip: uv for wheels, and micromamba for Python."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_PINS = (ROOT / "windows" / "python.lock").read_text(encoding="utf-8").splitlines()
PYTHON_PACKAGES = [line for line in _PINS if line and not line.startswith("#")]
"""conda-forge's packages, as name=version=build. The first is Python itself."""
PYTHON_VERSION = ".".join(PYTHON_PACKAGES[0].split("=")[1].split(".")[:2])
"""Such as 3.13."""

_HOW_TO_GET = {
    "micromamba": "it fetches Python for Windows; see mamba.readthedocs.io for how to install it",
    "uv": "it fetches the packages; install it with pip install uv",
}


class BuildError(Exception):
    """Why the zip cannot be built, in words for whoever builds it."""


def _find(tool: str) -> str | None:
    beside_python = str(Path(sys.executable).parent)
    return shutil.which(tool, path=os.pathsep.join([beside_python, os.environ.get("PATH", "")]))


def check_tools() -> None:
    if missing := [f"{tool} ({how})" for tool, how in _HOW_TO_GET.items() if not _find(tool)]:
        raise BuildError(f"The build needs {' and '.join(missing)}.")


def run(tool: str | Path, *arguments: str | Path) -> None:
    """Runs a program quietly. If it fails, the error holds what it printed."""
    command = [_find(str(tool)) or str(tool), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", cwd=ROOT)
    if done.returncode:
        raise BuildError(f"{done.stdout}{done.stderr}\n{' '.join(command)} failed.")


def install_from_conda_forge(folder: Path, packages: Iterable[str], *options: str) -> None:
    channel = ("--override-channels", "--channel", "conda-forge")
    run("micromamba", "create", "--yes", "--prefix", folder, *channel, *options, *packages)


def install_windows_wheels(folder: Path, *what: str | Path) -> None:
    """Installs for the zip's Python, at the locked versions."""
    run(
        *("uv", "pip", "install", "--python", sys.executable, "--target", folder),
        *("--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON_VERSION),
        *("--constraint", "requirements.lock", "--link-mode", "copy", *what),
    )
