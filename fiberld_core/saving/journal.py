"""What a command-line run has finished, kept on disk so that a killed run can go on."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from fiberld_core.errors import SettingsError
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.screening import screen
from fiberld_core.reading.cores import Core
from fiberld_core.saving.files import cause
from fiberld_core.saving.records import Record, analysis_record, restored
from fiberld_core.version import __version__

# How a progress file begins. Each line starts with its line break, so that it never runs on from
# one that a kill has cut short.
_OPENING = b'\n["'


class Journal:
    """The progress file: a line for each fitted core, under a digest of its data and settings."""

    def __init__(self, path: Path, settings: Settings, training_digest: str = "") -> None:
        """`training_digest` stands for the cores that a fit borrows from, if it does."""
        self.path, self._settings = path, settings
        self._setup = json.dumps([__version__, settings.to_dict(), training_digest]).encode()
        self._records: dict[str, Record] = {}
        self.kept, self._writable = 0, True
        content = path.read_bytes() if path.is_file() else b""
        # Version 1.1 wrote CRLF on Windows.
        content = content.replace(b"\r", b"")
        # A kill may have cut even the first line short.
        if not content.startswith(_OPENING[: len(content)]):
            raise SettingsError(
                f"{path} is where this run keeps its progress. Move it, or name another output."
            )
        for line in content.splitlines():
            try:
                key, record = json.loads(line)
                self._records[key] = record
            except (ValueError, TypeError):
                continue  # cut short by the kill; that core is fitted again

    def _key(self, core: Core) -> str:
        return hashlib.sha256(
            self._setup + json.dumps([core.name, core.digest]).encode()
        ).hexdigest()

    def recall(self, core: Core) -> Analysis | None:
        """The fit of this core from an earlier run, if there is one."""
        record = self._records.pop(self._key(core), None) if self._records else None
        if record is None:
            return None
        self.kept += 1
        return restored(record, core, screen(core, self._settings), self._settings)

    def add(self, analysis: Analysis) -> str | None:
        """Appends a fit. The first failure returns what to say, and the run goes on without."""
        if not self._writable:
            return None
        try:
            with self.path.open("a", encoding="ascii", newline="\n") as file:
                file.write("\n" + json.dumps([self._key(analysis.core), analysis_record(analysis)]))
        except OSError as error:
            self._writable = False
            return f"Progress is not being kept in {self.path}: {cause(error)}. The run goes on."
        self.kept += 1
        return None

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()
