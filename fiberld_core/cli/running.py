"""Finding the dashboard that this user already has running, so that a second start opens it."""

import hashlib
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from platformdirs import user_cache_path

from fiberld_core.saving.files import write_whole
from fiberld_core.version import __version__

# A first start on a slow laptop, while a virus scanner reads every file, can take a minute.
_PATIENCE_SECONDS = 120


def _try_lock(file: BinaryIO) -> bool:
    """Locks the file, unless another process has. The lock goes with its process, however ended."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


class Turn:
    """What a start has found: the `url` of a running dashboard, or None if it should serve."""

    def __init__(self, url: str | None = None, url_file: Path | None = None) -> None:
        self.url, self._url_file = url, url_file

    def publish(self, url: str) -> None:
        """Tells later starts where this dashboard is."""
        if self._url_file:
            with suppress(OSError):
                write_whole(self._url_file, url.encode())


def _wait_for_turn(lock: BinaryIO, url_file: Path) -> Turn:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not _try_lock(lock):
        # The holder may be starting. Give it time to remove the address that a killed one left.
        time.sleep(0.2)
        with suppress(OSError):
            return Turn(url_file.read_text(encoding="utf-8"))
        if time.monotonic() > deadline:
            return Turn()
    url_file.unlink(missing_ok=True)
    return Turn(url_file=url_file)


@contextmanager
def turn_to_serve(folder: Path | None = None) -> Iterator[Turn]:
    """Holds this user's turn to serve, or waits until the one who has it tells its address.

    Each copy and version of fiberLD has its own turn, so that an update never opens the old one.
    """
    folder = folder or user_cache_path("fiberLD", appauthor=False)
    copy = hashlib.sha256(ascii((__file__, __version__)).encode()).hexdigest()[:12]
    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = held.enter_context((folder / f"{copy}.lock").open("ab"))
            turn = _wait_for_turn(lock, folder / f"{copy}.url")
        except OSError:
            turn = Turn()  # without a folder to write in, each start serves
        yield turn
