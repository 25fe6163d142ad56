"""Which cells of a describing column are numbers, and which are names that look like numbers."""

import re
from collections.abc import Iterable

from fiberld_core.reading.vocabulary import MISSING

TraitValue = str | int | float | None
_NUMBER = re.compile(r"[-−]?(0|[1-9]\d{0,14})([.,]\d+)?([eE][-+]\d\d?)?", re.ASCII)
_PADDED = re.compile(r"0\d+")
_THOUSANDS_OR_DECIMALS = re.compile(r"[-−]?[1-9]\d{0,2},\d{3}")


def _number(cell: str) -> int | float:
    plain = cell.replace("−", "-").replace(",", ".")
    return int(plain) if plain.lstrip("-").isdecimal() else float(plain)


def typed_values(cells: Iterable[str]) -> dict[str, TraitValue]:
    """The value of each distinct cell of one column. What a number would change stays text."""
    distinct = set(cells)
    numbers = {cell: _number(cell) for cell in distinct if _NUMBER.fullmatch(cell)}
    with_comma = [cell for cell in numbers if "," in cell]
    if all(map(_THOUSANDS_OR_DECIMALS.fullmatch, with_comma)):
        numbers = {cell: value for cell, value in numbers.items() if "," not in cell}
    # Beside 007, 112 is a name too. So are the plots 1.1 and 1.10, which must stay two.
    if any(map(_PADDED.fullmatch, distinct)):
        numbers = {cell: value for cell, value in numbers.items() if not cell.isdecimal()}
    decimals = {cell.replace(",", "."): value for cell, value in numbers.items() if value % 1}
    if len(set(decimals.values())) < len(decimals) and min(decimals.values()) > 0:
        numbers = {}
    others = distinct - numbers.keys()
    is_numeric = numbers and all(cell.lower() in MISSING for cell in others)
    return {**{cell: None if is_numeric else cell for cell in others}, **numbers}
