"""The studies that save themselves in the user's data folder, each for one browser only.

A browser is known by a secret, whose digest names its folder. Listing loads neither pandas nor
SciPy, so that the start page shows quickly. docs/saved-files.md states the limits.
"""

import atexit
import hashlib
import json
import os
import re
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs

from fiberld_core.errors import DataError
from fiberld_core.saving.files import PRIVATE, cause

if TYPE_CHECKING:
    from fiberld_core.study.record import Study

FOLDER_VARIABLE, OFF = "FIBERLD_STUDIES", "off"
# A breeder may come back after the next field season.
KEPT_DAYS = 400
# For each browser; and for all together, which is room for dozens of studies of 5,000 cores.
MOST_STUDIES, MOST_GIGABYTES = 50, 5
# Seconds from a change to its save, in which further changes join it.
_PAUSE = 0.5
# After a slow save the next waits this many times as long, so that saving never slows the pages.
_REST_FACTOR, _LONGEST_REST = 10, 20.0
# Seconds to wait for another server that is writing the same study.
_WRITE_PATIENCE, _LIST_PATIENCE = 30.0, 0.5
_PRIVATE_FOLDER = 0o700
_SUFFIX = ".study"
_ID = re.compile(r"[0-9a-f]{32}")
_SECONDS_A_DAY = 24 * 60 * 60


@dataclass(frozen=True)
class Entry:
    """A self-saved study in a list. `used` is when it was last saved or opened, as `time.time`."""

    id: str
    name: str
    contents: str
    used: float

    @property
    def summary(self) -> str:
        """Such as "80 cores and a tree sheet · 3 May 2026, 14:05"."""
        moment = time.localtime(self.used)
        return f"{self.contents} · {moment.tm_mday} {time.strftime('%b %Y, %H:%M', moment)}"


def folder() -> Path | None:
    """Where studies are kept; None if they are not."""
    chosen = os.environ.get(FOLDER_VARIABLE, "").strip()
    if chosen.lower() == OFF:
        return None
    if chosen:
        return Path(chosen).expanduser().absolute()
    return platformdirs.user_data_path("fiberLD", appauthor=False) / "studies"


def terms() -> str:
    """Where, how long and how much is kept, in words for the user."""
    if folder() is None:
        return "Studies are not kept on this server. To keep yours, download it on Export."
    return (
        "Studies save themselves on the computer that runs fiberLD, and only this browser finds "
        f"them again. The latest {MOST_STUDIES} are kept for {KEPT_DAYS} days after their last "
        f"use, up to {MOST_GIGABYTES} GB in all. To keep one for good, download it on Export."
    )


def _browser_folder(browser: str) -> Path | None:
    root = folder()
    digest = hashlib.sha256(browser.encode(errors="replace")).hexdigest()[:32]
    return root / digest if root and browser else None


def _path(browser: str, study_id: str) -> Path | None:
    parent = _browser_folder(browser)
    return parent / f"{study_id}{_SUFFIX}" if parent and _ID.fullmatch(study_id) else None


@contextmanager
def _opened(path: Path, patience: float) -> Iterator[sqlite3.Connection]:
    """The file is never created here, and always closed, as Windows cannot delete an open one."""
    path.stat()
    with closing(sqlite3.connect(path, timeout=patience, isolation_level=None)) as database:
        yield database


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def entry_of(study: "Study") -> Entry:
    parts = []
    if study.cores:
        parts.append(_counted(len(study.cores), "core"))
    elif study.results:
        parts.append(f"results in {_counted(len(study.results.frame), 'row')}")
    if study.tree_sheet:
        parts.append("a tree sheet")
    contents = " and ".join(parts)
    name = study.name or "Unnamed study"
    return Entry(study.id, name, contents[0].upper() + contents[1:], time.time())


def _files(parent: Path) -> list[tuple[Path, os.stat_result]]:
    """The studies in one browser's folder, latest first. Nothing else there is ever touched."""
    found = []
    with suppress(OSError):
        for path in parent.glob(f"*{_SUFFIX}"):
            with suppress(OSError):  # it was deleted just now
                if _ID.fullmatch(path.stem):
                    found.append((path, path.stat()))
    return sorted(found, key=lambda file: -file[1].st_mtime)


def _remove(path: Path) -> None:
    path.unlink(missing_ok=True)
    path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
    with suppress(OSError):  # it holds other studies
        path.parent.rmdir()


def _is_expired(status: os.stat_result) -> bool:
    return time.time() - status.st_mtime > KEPT_DAYS * _SECONDS_A_DAY


def _keep_within_limits(just_saved: Path) -> None:
    """Removes the longest unused studies of all browsers, as far as the limits ask."""
    kept, surplus = [], []
    for parent in just_saved.parent.parent.iterdir():
        files = _files(parent) if _ID.fullmatch(parent.name) else []
        kept += files[:MOST_STUDIES]
        surplus += [path for path, _ in files[MOST_STUDIES:]]
    total = 0
    for path, status in sorted(kept, key=lambda file: -file[1].st_mtime):
        total += status.st_size
        if _is_expired(status) or total > MOST_GIGABYTES * 10**9:
            surplus.append(path)
    for path in set(surplus) - {just_saved}:
        with suppress(OSError):
            _remove(path)


def _write(path: Path, study: "Study") -> None:
    from fiberld_core.saving.study_database import write_study

    for parent in (path.parent.parent, path.parent):
        parent.mkdir(_PRIVATE_FOLDER, parents=True, exist_ok=True)
    path.touch(PRIVATE)  # SQLite gives its journal the same permissions
    entry = entry_of(study)
    with _opened(path, _WRITE_PATIENCE) as database:
        write_study(database, study, {"name": entry.name, "contents": entry.contents})
    _keep_within_limits(path)


class _Saver:
    """Writes the latest version of each changed study, one at a time, in a thread of its own."""

    def __init__(self) -> None:
        self.writing = threading.RLock()  # held while any study's file changes
        self.problems: dict[Path, str] = {}  # by the browser's folder
        self._lock = threading.Lock()  # guards the rest
        self._unsaved: dict[Path, Study] = {}  # waiting, or being written
        self._due: dict[Path, float] = {}
        self._rests: dict[Path, float] = {}
        self._wake = threading.Event()
        self._thread: threading.Thread | None = None

    def add(self, path: Path, study: "Study") -> None:
        with self._lock:
            self._unsaved[path] = study
            if path in self._due:
                return
            self._due[path] = max(time.monotonic() + _PAUSE, self._rests.pop(path, 0.0))
            if self._thread is None:
                self._thread = threading.Thread(target=self._run, name="saving", daemon=True)
                self._thread.start()
        self._wake.set()

    def unsaved(self) -> dict[Path, "Study"]:
        with self._lock:
            return dict(self._unsaved)

    def drop(self, path: Path) -> None:
        with self._lock:
            self._unsaved.pop(path, None)
            self._due.pop(path, None)

    def _run(self) -> None:
        while True:
            self._wake.clear()
            with self._lock:
                if not self._due:
                    self._thread = None
                    return
                path, due = min(self._due.items(), key=lambda item: item[1])
            if not self._wake.wait(max(due - time.monotonic(), 0)):
                self.save(path)

    def save(self, path: Path) -> None:
        with self.writing:
            with self._lock:
                if self._due.pop(path, None) is None:
                    return
                study = self._unsaved[path]
            start = time.monotonic()
            try:
                _write(path, study)
                self.problems.pop(path.parent, None)
            except Exception as error:  # the thread must live on, and the user must be told
                why = cause(error) if isinstance(error, OSError) else str(error)
                self.problems[path.parent] = (
                    f"“{study.name}” could not save itself in {path.parent.parent}: {why}. To "
                    "keep it, download it on Export."
                )
            end = time.monotonic()
            rested = end + min(_REST_FACTOR * (end - start), _LONGEST_REST)
            with self._lock:
                if path in self._due:
                    self._due[path] = max(self._due[path], rested)
                else:
                    self._unsaved.pop(path, None)
                    self._rests[path] = rested


_saver = _Saver()


def save_soon(browser: str, study: "Study") -> None:
    """Saves the study in the background. It returns at once, and may be called at every change.

    Simulated samples are not kept. Nor is a study without data, so its last full version stays.
    """
    if study.has_data and not study.is_sample and (path := _path(browser, study.id)):
        _saver.add(path, study)


@atexit.register
def flush() -> None:
    """Saves all that is waiting, and returns when it is on disk."""
    for path in _saver.unsaved():
        _saver.save(path)


def problem(browser: str) -> str | None:
    """Why this browser's latest save failed, if it did."""
    parent = _browser_folder(browser)
    return _saver.problems.get(parent) if parent else None


def _saved_entry(path: Path) -> dict[str, str] | None:
    """None if the study's first save was cut short."""
    try:
        with _opened(path, _LIST_PATIENCE) as database:
            if not database.execute("SELECT name FROM sqlite_master").fetchall():
                return None
            (content,) = database.execute("SELECT content FROM head WHERE key = 'entry'").fetchone()
        return {key: json.loads(content)[key] for key in ("name", "contents")}
    except (OSError, sqlite3.Error, LookupError, TypeError, ValueError):
        return {"name": "A study that cannot be read", "contents": "Damaged, or in use"}


def entries(browser: str) -> list[Entry]:
    """This browser's studies, the latest used first."""
    parent = _browser_folder(browser)
    if parent is None:
        return []
    found = {
        path: entry_of(study) for path, study in _saver.unsaved().items() if path.parent == parent
    }
    for path, status in _files(parent):
        if path not in found and not _is_expired(status) and (saved := _saved_entry(path)):
            found[path] = Entry(path.stem, saved["name"], saved["contents"], status.st_mtime)
    return sorted(found.values(), key=lambda entry: -entry.used)


def open_study(browser: str, study_id: str) -> "Study":
    """One of this browser's studies, with its fits. It raises DataError if there is none."""
    from fiberld_core.saving.study_database import read_study
    from fiberld_core.saving.study_records import DAMAGE

    path = _path(browser, study_id)
    if path and (study := _saver.unsaved().get(path)):
        return study
    if path is None or not path.is_file():
        raise DataError("This study is no longer kept. Open a downloaded copy, or its files.")
    try:
        with _opened(path, _WRITE_PATIENCE) as database:
            study = read_study(database)
    except (OSError, sqlite3.Error, zlib.error, *DAMAGE) as error:
        if isinstance(error, DataError):
            raise
        raise DataError(
            "This study is damaged, and cannot be opened. Open a downloaded copy, or its files."
        ) from error
    with suppress(OSError):
        os.utime(path)
    return replace(study, id=study_id)


def delete(browser: str, study_id: str) -> None:
    """Removes one of this browser's studies from the disk, with any save that is waiting."""
    if path := _path(browser, study_id):
        with _saver.writing:
            _saver.drop(path)
            try:
                _remove(path)
            except OSError as error:
                raise DataError(f"The study could not be deleted: {cause(error)}.") from None
