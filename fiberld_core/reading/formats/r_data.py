"""Vectors and data frames in R's .rda and .rds files, through rdata."""

import bz2
import gzip
import io
import lzma
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fiberld_core.errors import DataError
from fiberld_core.reading import limits
from fiberld_core.reading.formats.workbooks import damaged_as
from fiberld_core.reading.grid import TEXT, Grid

_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_WORKSPACE = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n")


def decompressed(content: bytes) -> bytes:
    for mark, opener in _COMPRESSIONS.items():
        if content.startswith(mark):
            with damaged_as("a compressed file"), opener(io.BytesIO(content)) as stream:
                content = stream.read(limits.FILE_BYTES + 1)
            limits.refuse_bytes_over(len(content), limits.FILE_BYTES, unpacked=True)
    return content


def is_r_data(content: bytes) -> bool:
    return content.startswith(_WORKSPACE) or bool(re.match(rb"X\n\0\0\0|A\n[23]\n\d{6}", content))


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    """The names and values of a pairlist, as a workspace and all attributes are stored."""
    while node is not None and node.info.type.name == "LIST":
        symbol = node.tag.referenced_object or node.tag
        yield symbol.value.value.decode(errors="replace"), node.value[0]
        node = node.value[1]


def _checked(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """1:1e9 is stored in a few bytes."""

    def checked(state: Any) -> Any:
        limits.refuse_over(state.value[0], limits.LENGTHS, "values in one object")
        return expand(state)

    return checked


def _as_text(numbers: Any) -> pa.Array:
    limits.refuse_over(len(numbers), limits.LENGTHS, "values in one object")
    values: np.ndarray = np.ma.filled(np.ma.array(numbers, dtype=float), np.nan)
    return pc.cast(pa.array(values, from_pandas=True), TEXT).fill_null("NA")


class RData:
    """An R file. Each object with numbers is offered like a sheet, and others are passed over."""

    def __init__(self, content: bytes) -> None:
        import rdata  # slow to import, and seldom needed

        workspace, self._convert = content.startswith(_WORKSPACE), rdata.conversion.convert
        compact = dict(rdata.parser.DEFAULT_ALTREP_MAP)
        compact |= {name: _checked(compact[name]) for name in compact if name[:7] == b"compact"}
        with damaged_as("an R data file"), warnings.catch_warnings(action="ignore"):
            self._parsed = rdata.parser.parse_data(
                content, extension=".rda" if workspace else ".rds", altrep_constructor_dict=compact
            )
            top = self._parsed.object
            objects = dict(_pairs(top)) if workspace else {"length": top}
        self._objects = {name: node for name, node in objects.items() if self._has_numbers(node)}
        self.sheets, self.hidden = list(self._objects), list[str]()
        if not self.sheets:
            raise DataError("This R file holds no numeric vector or data frame. Save one of those.")

    def _has_numbers(self, node: Any, depth: int = 0) -> bool:
        kind = node.info.type.name
        if kind == "VEC" and depth < 2:
            return any(self._has_numbers(item, depth + 1) for item in node.value)
        return kind in ("REAL", "INT") and "levels" not in dict(_pairs(node.attributes))

    def _words(self, node: Any) -> list[str]:
        if node is None or node.info.type.name != "STR":
            return []
        words = self._convert(replace(self._parsed, object=replace(node, attributes=None)))
        return ["NA" if word is None else str(word) for word in words]

    def _columns(self, name: str, node: Any, depth: int = 0) -> Iterator[tuple[str, pa.Array]]:
        kind, about = node.info.type.name, dict(_pairs(node.attributes))
        if kind == "VEC" and depth < 2:
            names = self._words(about.get("names"))
            for place, item in enumerate(node.value):
                heading = names[place] if names else f"V{place + 1}"
                yield from self._columns(heading, item, depth + 1)
        elif kind == "STR":
            yield name, pa.array(self._words(node), TEXT)
        elif kind == "INT" and "levels" in about:
            levels = pa.array(["NA", *self._words(about["levels"])], TEXT)
            yield name, levels.take(np.ma.filled(node.value, 0))
        elif kind in ("REAL", "INT"):
            cells, shape = _as_text(node.value), about["dim"].value if "dim" in about else []
            if len(shape) < 2 or (shape[1] == 1 and depth):
                yield name, cells
            elif len(shape) == 2:
                limits.refuse_over(shape[1], limits.COLUMNS, "columns")
                names = self._words(about["dimnames"].value[1]) if "dimnames" in about else []
                for place in range(shape[1]):
                    column = cells.slice(place * int(shape[0]), int(shape[0]))
                    yield names[place] if names else f"V{place + 1}", column

    def grid(self, sheet: str) -> Grid:
        with damaged_as("an R data file"), warnings.catch_warnings(action="ignore"):
            found = list(self._columns(sheet, self._objects[sheet]))
        if not found:
            raise DataError(f"“{sheet}” is no vector, matrix or data frame. Save one of those.")
        count = max(len(cells) for _, cells in found)
        limits.refuse_over(count * len(found), limits.SHEET_CELLS, "values in one object")
        blank = pa.scalar("", TEXT)
        parts = [[pa.array([n], TEXT), v, pa.repeat(blank, count - len(v))] for n, v in found]
        columns = list(map(pa.concat_arrays, parts))
        # Line numbers are R's column row numbers.
        return Grid.from_columns(columns, np.arange(count + 1), f"R object “{sheet}”")
