"""Sets up a virtual environment and runs fiberLD in it.

python run.py            the dashboard
python run.py test       the tests
python run.py fit FILE   or any other argument of the `fiberld` command
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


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
            sys.exit(f"{ENVIRONMENT} could not be made ({error}). On Debian, install python3-venv.")
    if subprocess.call([*pip, "install", "-q", "-r", str(ROOT / requirements)], stdout=sys.stderr):
        sys.exit("The packages could not be installed. Check the network, and run this again.")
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
