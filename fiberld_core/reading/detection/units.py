"""The unit of a table's lengths."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow.compute as pc

from fiberld_core.arrays import Array, Mask
from fiberld_core.errors import DataError, Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.grid import as_mask
from fiberld_core.reading.numbers import is_number
from fiberld_core.reading.options import UNITS_PER_MM, ReadOptions
from fiberld_core.reading.plan import Unit
from fiberld_core.reading.table import Table

_MOST_SPELLINGS = 20
# The borer's size and the image's scale say nothing of the lengths' unit.
_QUANTITY = re.compile(r"\d[\s-]*[^\W\d]+|\S+\s*(/|\bper\b|\bpro\b)\s*\S+")
# In mm, between which a sample's longer cells lie.
_SHORTEST, _LONGEST = 0.15, 25


def in_headings(table: Table, columns: list[int], options: ReadOptions) -> list[str | None]:
    """Each column's unit. One that states none shares that of the others, if they agree."""
    lower = table.grid.some_rows(np.array(table.under, dtype=int))
    units = []
    for index in columns:
        cells = [table.headings[index], *(row[index] for row in lower if index < len(row))]
        units.append(options.unit or next(filter(None, map(vocabulary.unit_in, cells)), None))
    stated = set(filter(None, units))
    if len(stated) > 1 and (None in units or stated - set(UNITS_PER_MM)):
        doubt = "The columns are in different units. Choose one column."
        raise Question(doubt, "column", [table.names[index] for index in columns])
    return units if len(stated) > 1 else [next(iter(stated), None)] * len(columns)


def beside(table: Table, column: int, rows: Mask, values: Array) -> str | None:
    """Microscope programs write each length's unit in a column of its own.

    Where it mixes units of length, `values` are turned into mm.
    """
    named = [
        i for i, own in enumerate(table.headings) if vocabulary.words(own) in ("unit", "units")
    ]
    index = next((i for i in named if i > column), column + 1)
    if index == len(table.names) or table.glances[index].is_numeric:
        return None
    cells = pc.unique(table.column(index).filter(rows))[:_MOST_SPELLINGS].to_pylist()
    units = set(filter(None, map(vocabulary.unit_in, filter(vocabulary.is_unit, cells))))
    if len(units) > 1 and all(vocabulary.unit_in(cell) in UNITS_PER_MM for cell in cells):
        for cell in cells:
            values[as_mask(pc.equal(table.column(index), cell))] /= UNITS_PER_MM[
                vocabulary.unit_in(cell) or ""
            ]
        return "mm"
    if len(units) > 1:
        raise DataError(
            f"The column “{table.names[index]}” mixes {' and '.join(sorted(units))}. Convert the "
            "lengths to one unit."
        )
    return next(iter(units), None)


def surroundings(table: Table) -> Iterator[str]:
    """The text near the data: the sheet's titles, notes at the side and the end, and its name."""
    grid, width = table.grid, len(table.headings)
    filled = np.flatnonzero(grid.widths[:60])
    first = next(
        (at for at in filled.tolist() if all(map(is_number, filter(None, grid.row(at))))), 0
    )
    titles = np.union1d(table.above[-40:], filled[filled < min(first, table.rows[0])])
    rows = grid.some_rows(titles[titles != table.header].astype(int))
    yield from (": ".join(filter(None, row)) for row in rows if row != table.headings)
    for row in grid.some_rows(np.union1d(table.rows[:10], table.rows[-10:])):
        notes = row[width:] if any(map(is_number, row)) else row
        yield ": ".join(filter(None, notes))
    for heading, glance in zip(table.headings, table.glances, strict=True):
        if not glance.filled:
            yield heading
    if grid.delimiter is None:
        yield grid.description


def _mentioned(texts: Iterable[str]) -> set[str]:
    found = set()
    for text in texts:
        for clause in re.split(r"[;,.] ", text):
            about_length = bool(re.search("length", vocabulary.words(clause)))
            has_value = bool(re.search(r":\s*[-+]?[\d.,]+\s*(:.*)?$", clause))
            if about_length or not (has_value or vocabulary.is_other_quantity(clause)):
                found.add(vocabulary.unit_in(_QUANTITY.sub(" ", clause)))
    return set(filter(None, found))


def _ask_scale(doubt: str) -> Question:
    return Question(f"{doubt} Give the scale: how many µm one of them is.", "scale")


def settle(stated: str | None, values: Array, table: Table, options: ReadOptions) -> Unit:
    if options.scale:
        return Unit(f"steps of {options.scale:g} µm", 1000 / options.scale, "as chosen")
    if options.unit:
        return Unit(options.unit, UNITS_PER_MM[options.unit], "as chosen")
    positive = values[values > 0]
    positive = positive[:: len(positive) // 20_000 + 1]
    usual, long = np.quantile(positive, [0.7, 0.95]) if len(positive) else (1.0, 1.0)
    how = "as the file says"
    if not stated:
        # A unit that the lengths cannot be in belongs to something else.
        near = {
            unit
            for unit in _mentioned(surroundings(table))
            if (
                _SHORTEST < long / UNITS_PER_MM[unit] < _LONGEST
                if unit in UNITS_PER_MM
                else long > 10
            )
        }
        if len(near) > 1:
            doubt = f"The text around the table names both {' and '.join(sorted(near))}."
            raise Question(f"{doubt} Choose the unit, or give a scale.", "unit", list(UNITS_PER_MM))
        stated, how = next(iter(near), None), "as the text beside the table says"
    if stated in UNITS_PER_MM:
        return Unit(stated, UNITS_PER_MM[stated], how)
    if stated:
        raise _ask_scale(f"The lengths are in {stated}.")
    if usual > _LONGEST and long < 1000 * _SHORTEST:
        raise _ask_scale(
            "The lengths state no unit, and are too long for mm but too short for µm: they "
            "may be pixels or eyepiece divisions."
        )
    name = "µm" if usual > _LONGEST else "mm"
    # Fibers of a third of a mm are rare; in cm, they are usual.
    other = "pixels or eyepiece divisions" if name == "µm" else "cm" if long < 0.45 else ""
    return Unit(name, UNITS_PER_MM[name], "judging by their size", other)
