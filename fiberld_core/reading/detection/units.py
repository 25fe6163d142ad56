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

BY_SIZE = "judging by their size"
# In mm, between which the longer cells of any core lie.
SHORTEST, LONGEST = 0.15, 25
# Fibers under this many mm are rare; in cm, they are usual.
_RARELY_MM = 0.45
# Fewer pixels or divisions than this measure no fiber.
_FEWEST_STEPS = 10
# The borer's size and the image's scale say nothing of the lengths' unit.
_QUANTITY = re.compile(r"\d[\s-]*[^\W\d]+|\S+\s*(/|\bper\b|\bpro\b)\s*\S+")


def could_be_fibers(table: Table, index: int) -> bool:
    """Whether a column's values are of a fiber's size in the unit that it states, if any."""
    per_mm, glance = UNITS_PER_MM.get(table.unit_of(index) or ""), table.glances[index]
    is_long = not per_mm or np.quantile(glance.numbers, 0.95) > SHORTEST * per_mm
    return bool(is_long and glance.size < LONGEST * (per_mm or np.inf))


def is_usual_size(size: float) -> bool:
    """Whether values without a unit are of a fiber's size in mm or in µm."""
    return any(SHORTEST < size / per_mm < LONGEST / 2 for per_mm in (1, 1000))


def in_headings(table: Table, columns: list[int], options: ReadOptions) -> list[str | None]:
    """Each column's unit. One that states none shares that of the others, if they agree."""
    lower = table.grid.some_rows(np.array(table.under, dtype=int))
    units: list[str | None] = []
    for index in columns:
        cells = [table.headings[index], *(row[index] for row in lower if index < len(row))]
        units.append(next(filter(None, [options.unit, *map(vocabulary.unit_in, cells)]), None))
    stated = set(filter(None, units))
    if len(stated) > 1 and (None in units or stated - set(UNITS_PER_MM)):
        doubt = "The columns are in different units. Choose one column."
        raise Question(doubt, "column", [table.names[index] for index in columns])
    return units if len(stated) > 1 else [next(iter(stated), None)] * len(columns)


def beside(table: Table, column: int, rows: Mask, values: Array) -> str | None:
    """The unit in a column of its own, as microscope programs write it.

    Where that column mixes units of length, `values` are turned into mm.
    """
    named = [i for i, name in enumerate(table.headings) if name.lower() in ("unit", "units")]
    index = next((i for i in named if i > column), column + 1)
    if index == len(table.names) or table.glances[index].is_numeric:
        return None
    cells = pc.unique(table.column(index).filter(rows))[:20].to_pylist()
    units = set(filter(None, map(vocabulary.unit_in, filter(vocabulary.is_unit, cells))))
    if len(units) < 2:
        return next(iter(units), None)
    for cell in cells:
        if not (per_mm := UNITS_PER_MM.get(vocabulary.unit_in(cell) or "")):
            mixed = " and ".join(sorted(units))
            raise DataError(f"“{table.names[index]}” mixes {mixed}. Convert all to one unit.")
        values[as_mask(pc.equal(table.column(index), cell))] /= per_mm
    return "mm"


def surroundings(table: Table) -> Iterator[str]:
    """The text near the data: the sheet's titles, notes at the side and the end, and its name."""
    grid, width = table.grid, len(table.headings)
    filled = np.flatnonzero(grid.widths[:60])
    first = next((at for at in filled if all(map(is_number, filter(None, grid.row(int(at)))))), 0)
    titles = np.union1d(table.above[-40:], filled[filled < min(first, table.rows[0])])
    for row in grid.some_rows(titles[titles != table.header].astype(int)):
        cells = [*filter(None, row)] if row != table.headings else []
        # In a row of settings, a unit in brackets belongs to the setting before it.
        settings = [c for c in cells if re.search(r"\w ?[(\[]", c) and not vocabulary.is_length(c)]
        yield ": ".join(cell for cell in cells if cell not in settings or len(cells) == 1)
    for row in grid.some_rows(np.union1d(table.rows[:10], table.rows[-10:])):
        yield ": ".join(filter(None, row[width:] if any(map(is_number, row)) else row))
    yield from (name for name, g in zip(table.headings, table.glances, strict=True) if not g.filled)
    if grid.delimiter is None:
        yield grid.description


def _mentioned(texts: Iterable[str]) -> set[str]:
    """The units that texts name, other than those of something else."""
    found = set()
    for clause in (clause for text in texts for clause in re.split(r"[;,.] ", text)):
        has_value = re.search(r"[:=]\s*[-+]?[\d.,]+\s*(:.*)?$", clause)
        is_about_other = has_value or vocabulary.is_other_quantity(clause)
        if "length" in vocabulary.words(clause) or not is_about_other:
            found.add(vocabulary.unit_in(_QUANTITY.sub(" ", clause)))
    return set(filter(None, found))


def settle(stated: str | None, values: Array, table: Table, options: ReadOptions) -> Unit:
    """The unit: as chosen, else as `stated` or written nearby, else by the values' size."""
    if options.scale:
        return Unit(f"steps of {options.scale:g} µm", 1000 / options.scale, "as chosen")
    if options.unit == "mixed":
        return Unit("mm and µm", 1.0, "each by its size")
    if options.unit:
        return Unit(options.unit, UNITS_PER_MM[options.unit], "as chosen")
    positive = values[values > 0][:: len(values) // 20_000 + 1]
    usual, long = np.quantile(positive, [0.7, 0.95]) if len(positive) else (1.0, 1.0)
    how = "as the file says"
    if not stated:
        # A unit that the lengths cannot be in belongs to something else.
        near = _mentioned(surroundings(table))
        near -= {u for u, per_mm in UNITS_PER_MM.items() if not SHORTEST < long / per_mm < LONGEST}
        near = near if long > _FEWEST_STEPS else near & set(UNITS_PER_MM)
        if len(near) > 1:
            doubt = f"The text around the table names both {' and '.join(sorted(near))}."
            raise Question(f"{doubt} Choose the unit, or give a scale.", "unit", list(UNITS_PER_MM))
        stated, how = next(iter(near), None), "as the text beside the table says"
    if stated in UNITS_PER_MM:
        return Unit(stated, UNITS_PER_MM[stated], how)
    steps = "pixels or eyepiece divisions"
    if stated or (usual > LONGEST and long < 1000 * SHORTEST):
        doubt = f"state no unit, and are too long for mm but too short for µm: they may be {steps}"
        doubt = f"The lengths are in {stated}." if stated else f"The lengths {doubt}."
        raise Question(f"{doubt} Give the scale: how many µm one of them is.", "scale")
    if usual > LONGEST:
        return Unit("µm", UNITS_PER_MM["µm"], BY_SIZE, steps)
    return Unit("mm", 1.0, BY_SIZE, "cm" if long < _RARELY_MM else "")
