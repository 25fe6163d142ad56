"""Numbers as people and programs write them."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fiberld_core.arrays import Array, Mask
from fiberld_core.errors import Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.grid import TEXT, as_mask, matches
from fiberld_core.reading.options import CHOICES, UNITS_PER_MM

_GAP = "[ \u00a0\u202f\u2009'’]"
_UNITS = {"mm": "mm$", "µm": "[µμu]m$", "cm": "cm$", "pixels": "px$"}
_UNIT = rf"\s*({'|'.join(_UNITS.values())})"
_WHOLE = rf"(\d{{1,3}}({_GAP}\d{{3}})+|\d+([.,]\d{{3}})*)"
_NUMBER = re.compile(rf"'?[-+−]?({_WHOLE}([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?({_UNIT})?")
_LONGEST = 60  # characters; a longer cell is no number, and would be slow to match
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"


@lru_cache(2**14)
def is_number(cell: str) -> bool:
    return len(cell) < _LONGEST and bool(_NUMBER.fullmatch(cell.strip()))


def is_text(cell: str) -> bool:
    return cell.lower() not in vocabulary.MISSING and not is_number(cell)


@lru_cache(2**14)
def rough_value(cell: str) -> float:
    """Good enough to tell what a column is; `parse_numbers` does the real reading."""
    try:
        return float(re.sub(_UNIT, "", cell).replace(",", ".")) if is_number(cell) else np.nan
    except ValueError:
        return float(re.sub(r"\D", "", cell))


@dataclass(frozen=True)
class Numbers:
    """A column's cells as numbers."""

    values: Array  # NaN where a cell is missing or is no number
    missing: Mask
    unit: str | None = None  # as written in the cells


def _groups_thousands(cells: pa.Array, mark: str, large: bool | None) -> bool | None:
    """Whether `mark` separates thousands in these cells; None if nothing tells."""
    has_mark = as_mask(pc.match_substring(cells, mark))
    marked, this = cells.filter(has_mark), re.escape(mark)
    other = "," if mark == "." else r"\."
    grouped = rf"^-?[1-9]\d{{0,2}}({this}\d{{3}})+({other}\d+)?$"
    for part in (marked.slice(0, 100), marked):
        if not len(part) or (matches(part, r"^-?[\d.,]*\d$") & ~matches(part, grouped)).any():
            return False
    if matches(marked, rf"^-?\d+{this}\d+[.,]\d+$").any():
        return True
    if large is not None:
        return large
    # Lengths of 987 and 1.234 cannot both be true in one unit.
    hundreds = matches(cells.filter(~has_mark), rf"^[1-9]\d\d({other}\d+)?$").sum()
    return True if hundreds > 0.02 * len(marked) else None


def _with_point(
    cells: pa.Array, decimal: str | None, large: bool | None, delimiter: str | None
) -> pa.Array:
    """The cells with a decimal point, and with no mark between thousands."""
    if decimal:
        thousands = "," if decimal == "point" else "."
        grouped = matches(cells, rf"^-?[1-9]\d{{0,2}}(\{thousands}\d{{3}})+([.,]\d+)?$")
        cells = pc.if_else(grouped, pc.replace_substring(cells, thousands, ""), cells)
        return pc.replace_substring(cells, ",", ".") if decimal == "comma" else cells
    commas = _groups_thousands(cells, ",", large)
    if commas is None and delimiter != ";":
        for cell in cells.filter(matches(cells, r"^\d+,\d{3}$"))[:1].to_pylist():
            doubt = f"“{cell}” can mean {cell.replace(',', '.')} (a decimal comma) or "
            doubt += f"{cell.replace(',', '')} (a comma between thousands)."
            raise Question(f"{doubt} Choose the decimal mark.", "decimal", CHOICES["decimal"])
    if commas:
        return _with_point(cells, "point", large, delimiter)
    if delimiter and _groups_thousands(cells, ".", large):
        return _with_point(cells, "comma", large, delimiter)
    return pc.replace_substring(cells, ",", ".")


def _cast(cells: pa.Array, usable: Mask) -> Array:
    numbers = pc.cast(pc.if_else(usable, cells, pa.scalar(None, TEXT)), pa.float64())
    return np.array(numbers.to_numpy(zero_copy_only=False))


def parse_numbers(
    cells: pa.Array, decimal: str | None, large: bool | None, delimiter: str | None
) -> Numbers:
    """The cells as numbers. `large` says whether thousands are expected, if that is known."""
    missing = as_mask(pc.is_in(pc.utf8_lower(cells), pa.array(vocabulary.MISSING, TEXT)))
    tidied, units = _tidy(cells, ~missing)
    if len(units) > 1:
        return Numbers(_in_mm(cells, units, decimal, delimiter), missing, "mm")
    unit = next(iter(units), None)
    cells = _with_point(tidied, decimal, large if unit is None else unit == "µm", delimiter)
    try:
        values = _cast(cells, ~missing)
    except pa.ArrowInvalid:
        values = _cast(cells, matches(cells, _PLAIN))
    values[~np.isfinite(values)] = np.nan
    return Numbers(values, missing, unit)


def _in_mm(cells: pa.Array, units: list[str], decimal: str | None, delimiter: str | None) -> Array:
    """Where units are mixed, a cell that states none of length cannot be read."""
    values = np.full(len(cells), np.nan)
    for unit in set(units) & set(UNITS_PER_MM):
        in_unit = matches(cells, _UNITS[unit])
        read = parse_numbers(cells.filter(in_unit), decimal, None, delimiter)
        values[in_unit] = read.values / UNITS_PER_MM[unit]
    return values


def _tidy(cells: pa.Array, present: Mask) -> tuple[pa.Array, list[str]]:
    """Takes off digit-group gaps, Excel's apostrophe, and the units that the cells carry."""
    odd = present & ~as_mask(pc.equal(pc.utf8_trim(cells, "0123456789.,"), ""))
    texts = cells.filter(odd)
    units = [name for name, end in _UNITS.items() if matches(texts, rf"\d\s*{end}").any()]
    texts = pc.replace_substring_regex(texts, rf"^'|{_UNIT}", "")
    texts = pc.replace_substring_regex(texts, rf"^(\D?\d{{1,3}}){_GAP}(\d{{3}})\b", r"\1\2")
    texts = pc.replace_substring(texts, "−", "-")
    return pc.replace_with_mask(cells, pa.array(odd), texts), units
