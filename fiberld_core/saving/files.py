"""Writing a file so that it appears whole or not at all."""

import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Collection, Hashable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from fiberld_core.errors import FiberLDError

_NO_ROOM = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))


class NotWritten(FiberLDError):
    """An output that could be kept nowhere."""


class KeptElsewhere(Exception):
    """The work is done, but an output is not where it was asked for."""


def identity(path: Path) -> Hashable:
    """The same for all names of one file: links, and other spellings of its path."""
    with suppress(OSError):
        status = path.stat()
        if status.st_ino:
            return status.st_dev, status.st_ino
    # Windows and macOS ignore case.
    return os.path.realpath(path).casefold()


def is_device(path: Path) -> bool:
    """Such as /dev/stdout, which must be written to and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def cause(error: OSError) -> str:
    if error.errno in _NO_ROOM:
        return "the disk is full, or allows no file of this size. Free some space"
    if isinstance(error, PermissionError):
        return "it is read-only, or open in another program such as Excel. Close or unlock it"
    return f"{error.strerror or error}. Check the path"


def write_whole(path: Path, content: bytes) -> None:
    if is_device(path):
        path.write_bytes(content)
        return
    path = Path(os.path.realpath(path))
    if path.is_file():
        # Renaming would get round a read-only mark, or another program's lock.
        path.open("r+b").close()
    draft = path.with_name(f".fiberld-{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _spare_names(path: Path, reserved: Collection[Hashable]) -> Iterator[Path]:
    """Beside the file; failing that, in the temporary folder."""
    for folder in (path.parent, Path(tempfile.gettempdir())):
        names = (folder / f"{path.stem} ({number}){path.suffix}" for number in count(2))
        yield next(n for n in names if not os.path.lexists(n) and identity(n) not in reserved)


def keep(path: Path, content: bytes, reserved: Collection[Hashable] = ()) -> str | None:
    """Writes to `path`. If that refuses, keeps the content elsewhere, and returns what to say."""
    try:
        write_whole(path, content)
        return None
    except BrokenPipeError:
        raise
    except OSError as error:
        refusal = f"{path} could not be written: {cause(error)}."
        full = error.errno in _NO_ROOM
    for spare in () if full else _spare_names(path, reserved):
        with suppress(OSError):
            write_whole(spare, content)
            return f"{refusal} Its new content is in {spare}."
    raise NotWritten(refusal + " The earlier file is unchanged." * path.is_file())
