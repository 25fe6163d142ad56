"""What is shown of a file, whether or not it can be read yet."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fiberld_core.data.lengths import raw_figures
from fiberld_core.errors import FiberLDError, Question
from fiberld_core.reading.cores import Core
from fiberld_core.reading.detection.header import find_table
from fiberld_core.reading.detection.naming import MOST_KINDS
from fiberld_core.reading.options import ALL, ReadOptions
from fiberld_core.reading.reader import Reading, read
from fiberld_core.reading.sheet_view import sheet_html
from fiberld_core.reading.source import Source


@dataclass(frozen=True)
class Preview:
    """The sheet as `html`, and the `columns` and `kinds` of rows that a correction can name."""

    html: str
    columns: list[str]
    kinds: list[str]


def preview(source: Source, options: ReadOptions, reading: Reading | None) -> Preview:
    """Without a reading, it shows the chosen sheet, or else the first that holds a table."""
    table, html = reading.plan.tables[0].table if reading else None, ""
    if reading and table:
        plans = [plan for plan in reading.plan.tables if plan.table.grid is table.grid]
        html = sheet_html(table.grid, plans)
    for sheet in source.visible or [""] if options.sheet in (None, ALL) else [options.sheet]:
        with suppress(FiberLDError):
            if table is None:
                name = source.sheet_called(str(sheet)) if source.sheets else None
                html = sheet_html(grid := source.grid(name, options.encoding), [])
                table = find_table(grid, options.header_line)
    if table is None:
        return Preview(html, [], [])
    kinds = []
    for index, name in enumerate(table.names[:40]):
        values = [*filter(None, table.grid.column(index, table.rows[:2000]).unique().to_pylist())]
        kinds += [f"{name}={value}" for value in values] if 1 < len(values) <= MOST_KINDS else []
    return Preview(html, table.names, kinds)


def _raw_mean(core: Core) -> float:
    with suppress(FiberLDError):
        return raw_figures(core.readable_lengths()).mean if core.count else np.nan
    return np.nan


def _span(numbers: Sequence[float], form: str) -> str:
    return " to ".join(dict.fromkeys(format(end(numbers), form) for end in (min, max)))


def outcome(source: Source, options: ReadOptions) -> str:
    """What these options would give, such as "4 cores of 30 cells, mean 1.85 to 2.61 mm"."""
    if options not in source.outcomes:
        try:
            cores = read(source, options, many=True).cores
            text = f"{len(cores):,} {'core' if len(cores) == 1 else 'cores'}"
            text += f" of {_span([core.count for core in cores], ',')} cells"
            means = [mean for mean in map(_raw_mean, cores) if np.isfinite(mean)]
            text += f", mean {_span(means, ',.2f')} mm" if means else ""
        except FiberLDError as error:
            text = "One more question follows" if isinstance(error, Question) else str(error)
        source.outcomes[options] = text
    return source.outcomes[options]


def cores_table(cores: Sequence[Core]) -> pd.DataFrame:
    """A row for each core: its name, its first traits, its cells and their raw mean."""
    traits = list(dict.fromkeys(name for core in cores for name in core.traits))[:4]
    rows = [[c.name, *(c.traits.get(t, "") for t in traits), c.count, _raw_mean(c)] for c in cores]
    return pd.DataFrame(rows, columns=["Core", *traits, "Cells", "Raw mean (mm)"])
