"""Writing a file so that it appears whole or not at all."""

import errno
import os
import secrets
import stat
import tempfile
import time
from collections.abc import Collection, Hashable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from fiberld_core.errors import FiberLDError

PRIVATE = 0o600
"""The permissions of a file that only its owner may read or write."""

_NO_ROOM = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))
_NOT_ALLOWED = (errno.EACCES, errno.EPERM, errno.EROFS)
# Seconds between tries. On Windows a virus scanner or a reader holds a file for a moment.
_RENAME_PAUSES = (0.02, 0.1, 0.4) if os.name == "nt" else ()


class NotWritten(FiberLDError):
    """An output that could be kept nowhere."""


class KeptElsewhere(Exception):
    """The work is done, but an output is not where it was asked for."""


def identity(path: Path) -> Hashable:
    """A value that is the same for all names of one file: links, and other spellings."""
    with suppress(OSError):
        status = path.stat()
        if status.st_ino:
            return status.st_dev, status.st_ino
    # Windows and macOS ignore case.
    return os.path.realpath(path).casefold()


def is_device(path: Path) -> bool:
    """Whether this is a device or pipe, such as /dev/stdout, which must never be replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def cause(error: OSError) -> str:
    """Why a file could not be written, and the remedy, to follow a colon in a message."""
    if error.errno in _NO_ROOM:
        return "the disk is full, or allows no file of this size. Free some space"
    if error.errno == errno.ENAMETOOLONG:
        return "its name is too long. Choose a shorter one"
    if isinstance(error, PermissionError):
        return "it is read-only, or open in another program such as Excel. Close or unlock it"
    return f"{error.strerror or error}. Check the path"


def creation_problem(path: Path) -> str | None:
    """Why no file of this name can be made, found by trying. Nothing is left behind.

    A lack of permission does not count, as `keep` then writes elsewhere.
    """
    real_path = Path(os.path.realpath(path))
    try:
        real_path.open("xb").close()
    except OSError as error:
        return None if error.errno in (errno.EEXIST, *_NOT_ALLOWED) else cause(error)
    with suppress(OSError):
        real_path.unlink()
    return None


def _permissions(path: Path) -> int | None:
    return stat.S_IMODE(path.stat().st_mode) if os.path.isfile(path) else None


def _rename(draft: Path, path: Path) -> None:
    for pause in _RENAME_PAUSES:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause)
    draft.replace(path)


def write_whole(path: Path, content: bytes, permissions: int | None = None) -> None:
    """Writes a draft and renames it. Without `permissions`, a replaced file keeps those it had."""
    if is_device(path):
        path.write_bytes(content)
        return
    path = Path(os.path.realpath(path))
    if path.is_file():
        # Renaming would get round a read-only mark, or another program's lock.
        path.open("r+b").close()
    if permissions is None:
        permissions = _permissions(path)
    draft = path.with_name(f".fiberld-{secrets.token_hex(4)}.tmp")
    # The draft of a private file is never open to others, not even for a moment.
    draft.touch(0o666 if permissions is None else PRIVATE, exist_ok=False)
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if permissions is not None:
            with suppress(OSError):  # a memory stick may have no permissions
                draft.chmod(permissions)
        _rename(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _fallbacks(path: Path, reserved: Collection[Hashable]) -> Iterator[tuple[Path, int | None]]:
    """Free names with their permissions: beside the file, and then in the temporary folder."""
    earlier = _permissions(path)
    beside = None if earlier is None else earlier | PRIVATE
    # Everyone can look into the temporary folder.
    for folder, permissions in ((path.parent, beside), (Path(tempfile.gettempdir()), PRIVATE)):
        names = (folder / f"{path.stem} ({number}){path.suffix}" for number in count(2))
        free = (n for n in names if not os.path.lexists(n) and identity(n) not in reserved)
        yield next(free), permissions


def keep(path: Path, content: bytes, reserved: Collection[Hashable] = ()) -> str | None:
    """Writes to `path`. If that fails, keeps the content elsewhere, and returns what to say.

    `reserved` holds the identities of files that are still to be written.
    """
    try:
        write_whole(path, content)
        return None
    except BrokenPipeError:
        raise
    except OSError as error:
        refusal = f"{path} could not be written: {cause(error)}."
        disk_is_full = error.errno in _NO_ROOM
    for fallback, permissions in () if disk_is_full else _fallbacks(path, reserved):
        with suppress(OSError):
            write_whole(fallback, content, permissions)
            return f"{refusal} Its new content is in {fallback}."
    unchanged = " The earlier file is unchanged." if os.path.isfile(path) else ""
    raise NotWritten(refusal + unchanged)
