"""Vectors and data frames in R's .rda and .rds files, through rdata."""

import bz2
import gzip
import io
import lzma
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fiberld_core.errors import DataError
from fiberld_core.reading import limits
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.workbooks import cell_text, damaged_as

_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_WORKSPACE = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n")
_OBJECT = (b"X\n\x00\x00\x00", b"A\n2\n", b"A\n3\n")


def decompressed(content: bytes) -> bytes:
    for mark, opener in _COMPRESSIONS.items():
        if content.startswith(mark):
            with damaged_as("a compressed file"), opener(io.BytesIO(content)) as stream:
                content = stream.read(limits.FILE_BYTES + 1)
            limits.refuse_bytes_over(len(content), limits.FILE_BYTES, unpacked=True)
            break
    return content


def is_r_data(content: bytes) -> bool:
    return content.startswith((*_WORKSPACE, *_OBJECT[:1])) or (
        content.startswith(_OBJECT[1:]) and content[4:10].isdigit()
    )


class RData:
    """Each usable object is offered like a sheet."""

    def __init__(self, content: bytes) -> None:
        import rdata  # slow to import, and seldom needed

        workspace = content.startswith(_WORKSPACE)
        with damaged_as("an R data file"), warnings.catch_warnings(action="ignore"):
            parsed = rdata.parser.parse_data(content, extension=".rda" if workspace else ".rds")
            converted = rdata.conversion.convert(parsed)
            objects = converted if workspace else {"length": converted}
            frames = {str(name): _as_frame(str(name), value) for name, value in objects.items()}
        self._frames = {name: frame for name, frame in frames.items() if frame is not None}
        self.sheets = list(self._frames)
        if not self.sheets:
            raise DataError("This R file holds no numeric vector or data frame. Save one of those.")

    def grid(self, sheet: str) -> Grid:
        frame = self._frames[sheet]
        cells = frame.astype(object).where(frame.notna(), "NA").to_numpy().tolist()
        rows = [list(map(str, frame.columns)), *(list(map(cell_text, row)) for row in cells)]
        grid = Grid.from_rows(rows, f"R object “{sheet}”")
        # Line numbers are R's own row numbers.
        return replace(grid, lines=grid.lines - 1)


def _as_frame(name: str, value: Any) -> pd.DataFrame | None:
    if isinstance(value, pd.DataFrame):
        return value
    if isinstance(value, dict):
        columns = {key: _as_frame(key, own) for key, own in value.items()}
        vectors = {
            k: own.iloc[:, 0] for k, own in columns.items() if own is not None and own.shape[1] == 1
        }
        return pd.DataFrame(vectors) if vectors else None
    if getattr(getattr(value, "dtype", None), "kind", "O") not in "fiu" or value.ndim not in (1, 2):
        return None
    numbers: np.ndarray = np.ma.filled(
        np.ma.array(getattr(value, "values", value), dtype=float), np.nan
    )
    if numbers.ndim == 1:
        return pd.DataFrame({name: numbers})
    return pd.DataFrame(numbers).rename(columns=lambda index: f"V{index + 1}")
