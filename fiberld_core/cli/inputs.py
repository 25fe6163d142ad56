"""The files that the arguments name."""

import glob
from pathlib import Path

from fiberld_core.errors import DataError
from fiberld_core.reading.names import natural_order


def expanded(path: Path) -> list[Path]:
    """Windows shells leave a pattern such as cores/*.csv to the program."""
    if not set("*?") & set(str(path)) or path.exists():
        return [path]
    # To Windows, a bracket is an ordinary character of a name.
    found = sorted(glob.glob(str(path).replace("[", "[[]"), recursive=True), key=natural_order)
    if not found:
        raise DataError(f"No file matches {path}. Check the path.")
    return list(map(Path, found))


def one_file(path: Path) -> Path:
    first, *others = expanded(path)
    if others:
        raise DataError(
            f"{path} matches {len(others) + 1:,} files. Name one, or fit them all with batch."
        )
    return first
