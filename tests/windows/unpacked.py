"""The built zip, extracted and used as a user would, on Windows or under Wine."""

import os
import re
import subprocess
import threading
import time
import zipfile
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

import psutil

from tests.windows import wine

WINE = [] if os.name == "nt" else ["wine"]
AWKWARD_FOLDER = "Åsa Öberg's trées & more (1)"


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@dataclass
class Unpacked:
    folder: Path
    environment: dict = field(repr=False)

    @property
    def python(self):
        return [*WINE, str(self.folder / "program" / "python.exe")]

    def path_here(self, path):
        """A path on drive C, as this Python can open it."""
        if not WINE:
            return Path(path)
        return Path(self.environment["WINEPREFIX"], "drive_c", *PureWindowsPath(path).parts[1:])

    def command(self, *arguments):
        """What a double-click runs, or a line in the Command Prompt."""
        return [*WINE, "cmd", "/c", "fiberLD.cmd", *map(str, arguments)]

    @contextmanager
    def started(self, command, folder=None):
        """The running program, and a list that receives the lines it prints."""
        # Wine's Python takes only pipes for its streams.
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        process = subprocess.Popen(
            command,
            cwd=folder or self.folder,
            env=self.environment,
            encoding="utf-8",
            errors="replace",
            **streams,
        )
        process.stdin.close()
        lines = []
        reader = threading.Thread(target=lines.extend, args=(process.stdout,), daemon=True)
        reader.start()
        try:
            yield process, lines
        finally:
            process.kill()
            process.wait()
            reader.join(10)

    def run(self, command, folder=None, timeout=600):
        """The exit code, and all that was printed."""
        with self.started(command, folder) as (process, lines):
            code = process.wait(timeout)
        return code, "".join(lines)

    def fiberld(self, line):
        return self.run(self.command(*line.split()))

    def pythons(self):
        """This copy's running Pythons, oldest first. Under Wine they are not our children."""
        mark = self.environment["FIBERLD_TEST_COPY"]
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.name() == "python.exe" and process.status() != psutil.STATUS_ZOMBIE:
                    found += [process] if process.environ().get("FIBERLD_TEST_COPY") == mark else []
        return sorted(found, key=lambda process: (process.create_time(), process.pid))

    def kill(self):
        for process in self.pythons():
            with suppress(psutil.NoSuchProcess):
                process.kill()
        wait_for(lambda: not self.pythons())

    @contextmanager
    def dashboard(self, *arguments):
        """Yields the address that the console names. The server is killed at the end."""
        with self.started(self.command(*arguments)) as (process, lines):

            def address():
                assert process.poll() is None, "".join(lines)
                return re.search(r"The dashboard is at (\S+)", "".join(lines))

            try:
                yield wait_for(address)[1]
            finally:
                self.kill()
                print("".join(lines), end="")


@contextmanager
def unpacked_copy(archive_path, scratch):
    with zipfile.ZipFile(archive_path) as archive:
        archive.extractall(scratch / AWKWARD_FOLDER)
    ordinary = nullcontext(os.environ | {"FIBERLD_STUDIES": str(scratch / "studies")})
    with wine.new_wine(scratch) if WINE else ordinary as environment:
        # Another Python on the computer must not matter.
        others = {"PYTHONHOME": "C:\\another Python", "PYTHONPATH": "C:\\another Python"}
        mark = {"FIBERLD_TEST_COPY": str(scratch)}
        yield Unpacked(scratch / AWKWARD_FOLDER, environment | others | mark)
