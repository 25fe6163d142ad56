"""Length classes that run across the sheet, with one row for each core."""

from dataclasses import replace

import numpy as np

from fiberld_core.reading import limits, vocabulary
from fiberld_core.reading.detection.class_edges import edges_in
from fiberld_core.reading.evidence import FEW, MOST
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.numbers import is_number, rough_value

# Steps between these are too wide for classes in mm, and too narrow for classes in µm.
_NUMBERING = 0.9, 20


def _is_class(cell: str) -> bool:
    return bool(edges_in(cell)) or is_number(cell)


def _first_class(row: list[str]) -> int | None:
    """Where classes begin that follow on from each other to the end of the row, or nearly."""
    first = next((i for i, cell in enumerate(row) if _is_class(cell)), len(row))
    ranges = [*filter(None, map(edges_in, row[first:]))]
    if len(ranges) >= max(FEW, len(row) - first - 3):
        lows, highs = np.array([[rough_value(edge) for edge in edges] for edges in ranges]).T
        joined = np.abs(lows[1:] - highs[:-1]) <= 0.2 * (highs - lows)[:-1]
        return first if joined.mean() > MOST else None
    marks = [rough_value(cell) for cell in row[first:] if is_number(cell)]
    steps = np.diff(marks)
    if len(marks) < max(2 * FEW, len(row) - first - 3) or steps[0] <= 0:
        return None
    # Columns that are merely numbered rise by one, or begin far from zero.
    is_even = np.allclose(steps, steps[0]) and marks[0] < 6 * steps[0]
    return first if is_even and not _NUMBERING[0] < steps[0] < _NUMBERING[1] else None


def classes_down(grid: Grid) -> Grid | None:
    """The same table with one row for each core and class; None if it is no such table."""
    filled = np.flatnonzero(grid.widths)
    for at, place in enumerate(filled[:-1][:30]):
        if grid.widths[place] < FEW or (first := _first_class(grid.row(place))) is None:
            continue
        header, body = grid.row(place), filled[at + 1 :]
        limits.refuse_over(len(body) * len(header), limits.LENGTHS // 10, "counts")
        classes = [[cell] for cell in header[first:]]
        if len(body) > 1 and _first_class(grid.row(body[0])) == first:
            classes = [*map(list, zip(header[first:], grid.row(body[0])[first:], strict=False))]
            body = body[1:]
        # Words after the last class head totals, unless one is the open class.
        while not _is_class(last := classes[-1][0]) and (
            last.lower() in vocabulary.SUMMARIES or not _is_class(classes[-2][0])
        ):
            classes.pop()
        labels = [name or "Core" for name in header[:first]]
        unit = vocabulary.unit_in(" ".join(header)) or ""
        names = [f"from {unit}", f"to {unit}"] if len(classes[0]) > 1 else [f"Length class {unit}"]
        rows = [*grid.some_rows(filled[:at]), [*(labels or ["Core"]), *names, "Count"]]
        lines = grid.lines[filled[: at + 1]].tolist()
        for line, row in zip(grid.lines[body].tolist(), grid.some_rows(body), strict=True):
            row = row + [""] * (len(header) - len(row))
            start = row[:first] or [f"Line {line}"]
            rows += [[*start, *edges, n] for edges, n in zip(classes, row[first:], strict=False)]
            lines += [line] * len(classes)
        turned = Grid.from_rows(rows, f"{grid.description}, with the classes across")
        return replace(turned, lines=np.array(lines), delimiter=grid.delimiter and ";")
    return None
