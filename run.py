"""Sets up a virtual environment and runs fiberLD in it.

python run.py            the dashboard
python run.py test       the tests
python run.py windows    builds dist/fiberLD-windows.zip
python run.py lock       renews requirements.lock; --upgrade takes the newest versions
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
LOCK = ROOT / "requirements.lock"
INTERRUPTED = 130  # the usual exit code after Ctrl+C

# The module that each task runs, with its arguments.
DEVELOPER_TASKS = {
    "test": ["pytest", "--numprocesses=logical", "--maxprocesses=4"],
    "windows": ["windows.build"],
    "lock": [
        *("uv", "pip", "compile", "requirements-dev.txt", "--output-file", LOCK.name, "--quiet"),
        *("--universal", "--python-version=3.11", "--no-annotate"),
        "--custom-compile-command=python run.py lock",
    ],
}

NO_WHEEL = (
    "A package has no ready-made version (wheel) for this Python and computer. Install a "
    "64-bit Python that is not the very newest, delete .venv, and run this again."
)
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
    r"no matching distribution|build(ing)? wheel|metadata-generation-failed|requires-python"
    r"|ResolutionImpossible": NO_WHEEL,
}


def diagnosis(printed: str, otherwise: str = "The lines above say why.") -> str:
    """The remedy for a failed installation, from what it printed."""
    found = (remedy for sign, remedy in CAUSES.items() if re.search(sign, printed, re.IGNORECASE))
    return next(found, otherwise)


def pip(*arguments: str) -> str | None:
    """Runs the environment's pip. Returns what it printed if it failed, and otherwise None."""
    command = [str(PYTHON), "-m", "pip", "--disable-pip-version-check", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    return done.stdout + done.stderr if done.returncode else None


def make_environment() -> None:
    try:
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        remedy = diagnosis(str(error), "On Debian, install python3-venv.")
        sys.exit(f"{ENVIRONMENT} could not be made ({error}). {remedy}")


def install_packages(requirements: Path) -> None:
    """Installs the locked versions or, where those have no wheels, any in the allowed ranges."""
    install = ("install", "-q", "-r", str(requirements))
    # odfpy, which the tests use, is plain Python and has never had a wheel.
    failure = pip(*install, "-c", str(LOCK), "--only-binary=:all:", "--no-binary=odfpy")
    if failure is not None and diagnosis(failure) == NO_WHEEL:
        print("The tested versions are not made for this Python. Trying others.", file=sys.stderr)
        failure = pip(*install, "--prefer-binary")
    if failure is not None:
        sys.exit(f"{failure}\nThe packages could not be installed. {diagnosis(failure)}")


def set_up(requirements: str) -> None:
    """Installs only when the lists have changed, so that later starts need no network."""
    stamp = ENVIRONMENT / f"{requirements}.installed"
    wanted = b"".join(path.read_bytes() for path in sorted(ROOT.glob("requirements*")))
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print("Setting up fiberLD. The first time, this takes a few minutes.", file=sys.stderr)
    if not PYTHON.exists() or pip("--version") is not None:
        make_environment()
    install_packages(ROOT / requirements)
    stamp.write_bytes(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("fiberLD needs Python 3.11 or newer. Get it from python.org.")
    task = DEVELOPER_TASKS.get(arguments[0]) if arguments else None
    set_up("requirements-dev.txt" if task else "requirements.txt")
    module = [*task, *arguments[1:]] if task else ["fiberld_core", *arguments]
    command = [str(PYTHON), "-m", *module]
    os.environ["PYTHONPATH"] = str(ROOT)
    if task:
        os.chdir(ROOT)
    if os.name != "nt":
        # Handing over the process lets a signal reach the server itself.
        os.execv(command[0], command)
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return INTERRUPTED


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
