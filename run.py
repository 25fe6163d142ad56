"""Sets up a virtual environment and runs fiberLD in it.

python run.py            the dashboard
python run.py test       the tests
python run.py fit FILE   or any other argument of the `fiberld` command
"""

import os
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# What pip prints, and the remedy. Without a network it also finds no version, so order matters.
CAUSES = {
    r"long.?path|name too long|WinError 206|extension is too long": (
        "A path is too long. Move this folder nearer to the top of the drive, such as C:\\fiberld, "
        "or enable long paths in Windows."
    ),
    r"no space left|not enough space|disk quota": "The disk is full. Free about 1 GB.",
    r"permission denied|access is denied|read-only file|WinError 32": (
        "A file cannot be written. Close any running fiberLD, or move this folder to one of your "
        "own."
    ),
    r"certificate.verify|SSLError": (
        "The connection's certificate was refused, which a company proxy can cause. Ask its "
        "administrators how pip should connect."
    ),
    r"connection ?(error|broken|refused|reset)|proxyerror|timed out|name resolution|getaddrinfo": (
        "The packages' server cannot be reached. Check the network, and run this again."
    ),
    r"no matching distribution|build(ing)? wheel|metadata-generation-failed|requires-python": (
        "A package has no ready-made version (wheel) for this Python and computer. Install a "
        "64-bit Python that is not the very newest, delete .venv, and run this again."
    ),
}


def diagnosis(printed: str, otherwise: str = "The lines above say why.") -> str:
    found = (remedy for sign, remedy in CAUSES.items() if re.search(sign, printed, re.IGNORECASE))
    return next(found, otherwise)


def install(requirements: str) -> None:
    """Only when the lists have changed, so that later starts need no network."""
    stamp = ENVIRONMENT / f"{requirements}.installed"
    wanted = b"".join(path.read_bytes() for path in sorted(ROOT.glob("requirements*.txt")))
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print("Setting up fiberLD. The first time, this takes a few minutes.", file=sys.stderr)
    pip = [str(PYTHON), "-m", "pip", "--disable-pip-version-check"]
    if not PYTHON.exists() or subprocess.run([*pip, "--version"], capture_output=True).returncode:
        try:
            venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as error:
            remedy = diagnosis(str(error), "On Debian, install python3-venv.")
            sys.exit(f"{ENVIRONMENT} could not be made ({error}). {remedy}")
    command = [*pip, "install", "-q", "-r", str(ROOT / requirements)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        printed = done.stdout + done.stderr
        sys.exit(f"{printed}\nThe packages could not be installed. {diagnosis(printed)}")
    stamp.write_bytes(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("fiberLD needs Python 3.11 or newer. Get it from python.org.")
    testing = arguments[:1] == ["test"]
    install("requirements-dev.txt" if testing else "requirements.txt")
    module = ["pytest", *arguments[1:]] if testing else ["fiberld_core", *arguments]
    command = [str(PYTHON), "-m", *module]
    os.environ["PYTHONPATH"] = str(ROOT)
    if testing:
        os.chdir(ROOT)
    if os.name != "nt":
        # Handing over the process lets a signal reach the server itself.
        os.execv(command[0], command)
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
