"""Length classes that run across the sheet, with one row for each core."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from fiberld_core.reading import limits, vocabulary
from fiberld_core.reading.detection.class_edges import edges_in
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.numbers import is_number, rough_value

_FEWEST_CLASSES = 5


def _first_class(row: list[str]) -> int | None:
    """Where classes begin that follow on from each other to the end of the row, or nearly."""
    first = next((i for i, cell in enumerate(row) if edges_in(cell) or is_number(cell)), len(row))
    ranges = [own for own in map(edges_in, row[first:]) if own]
    if len(ranges) >= max(_FEWEST_CLASSES, len(row) - first - 3):
        lows, highs = np.array([[rough_value(edge) for edge in own] for own in ranges]).T
        joined = np.abs(lows[1:] - highs[:-1]) <= 0.2 * (highs - lows)[:-1]
        return first if joined.mean() > 0.8 else None
    marks = [rough_value(cell) for cell in row[first:] if is_number(cell)]
    steps = [second - own for own, second in pairwise(marks)]
    if len(marks) < max(2 * _FEWEST_CLASSES, len(row) - first - 3) or steps[0] <= 0:
        return None
    # Columns that are merely numbered rise by one, or begin far from zero.
    is_even = np.allclose(steps, steps[0]) and marks[0] < 6 * steps[0]
    return first if is_even and not 0.9 < steps[0] < 20 else None


def classes_down(grid: Grid) -> Grid | None:
    """The same table with one row for each core and class; None if it is no such table."""
    filled = np.flatnonzero(grid.widths)
    for at, place in enumerate(filled[:-1][:30]):
        if grid.widths[place] < _FEWEST_CLASSES or (first := _first_class(grid.row(place))) is None:
            continue
        header, body = grid.row(place), filled[at + 1 :]
        limits.refuse_over(len(body) * len(header), limits.LENGTHS // 10, "counts")
        classes = [[cell] for cell in header[first:]]
        if len(body) > 1 and _first_class(grid.row(body[0])) == first:
            classes = [
                list(pair) for pair in zip(header[first:], grid.row(body[0])[first:], strict=False)
            ]
            body = body[1:]
        # Words after the last class head totals, unless one is the open class.
        while not (edges_in(classes[-1][0]) or is_number(classes[-1][0])) and (
            classes[-1][0].lower() in vocabulary.SUMMARIES
            or not (edges_in(classes[-2][0]) or is_number(classes[-2][0]))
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
            rows += [[*start, *own, cell] for own, cell in zip(classes, row[first:], strict=False)]
            lines += [line] * len(classes)
        turned = Grid.from_rows(rows, f"{grid.description}, with the classes across")
        return replace(turned, lines=np.array(lines), delimiter=grid.delimiter and ";")
    return None
