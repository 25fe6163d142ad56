"""What is shown of a file, whether or not it can be read yet."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fiberld_core.data.lengths import raw_figures
from fiberld_core.errors import FiberLDError
from fiberld_core.reading.cores import Core
from fiberld_core.reading.detection.header import find_table
from fiberld_core.reading.options import ALL, ReadOptions
from fiberld_core.reading.reader import Reading
from fiberld_core.reading.sheet_view import SheetView
from fiberld_core.reading.source import Source
from fiberld_core.reading.table import Table

_MOST_KINDS = 8


@dataclass(frozen=True)
class Preview:
    """`columns` and `kinds` are the choices for corrections."""

    sheet: SheetView | None
    columns: list[str]
    kinds: list[str]


def _kinds(table: Table) -> list[str]:
    found = []
    for index, name in enumerate(table.names[:40]):
        values = [
            own for own in table.grid.column(index, table.rows[:2000]).unique().to_pylist() if own
        ]
        found += [f"{name}={own}" for own in values] if 1 < len(values) <= _MOST_KINDS else []
    return found


def preview(source: Source, options: ReadOptions, reading: Reading | None) -> Preview:
    view, table = None, None
    with suppress(FiberLDError):
        if reading:
            table = reading.plan.tables[0].table
            view = SheetView(table.grid, reading.plan)
        else:
            chosen = source.sheets and options.sheet not in (None, ALL)
            sheet = source.sheet_called(options.sheet or "") if chosen else None
            view = SheetView(source.grid(sheet, options.encoding))
            table = find_table(view.grid, options.header_line)
    return Preview(view, table.names if table else [], _kinds(table) if table else [])


def cores_table(cores: list[Core]) -> pd.DataFrame:
    def raw_mean(core: Core) -> float:
        with suppress(FiberLDError):
            if core.count:
                return raw_figures(core.readable_lengths()).mean
        return np.nan

    traits = list(dict.fromkeys(name for core in cores for name in core.traits))[:4]
    rows = [
        [core.name, *(core.traits.get(name, "") for name in traits), core.count, raw_mean(core)]
        for core in cores
    ]
    return pd.DataFrame(rows, columns=["Core", *traits, "Cells", "Raw mean (mm)"])
