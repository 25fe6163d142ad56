"""The values of a table's columns: numbers, names, and the codes that stand for no value."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from fiberld_core.arrays import Array
from fiberld_core.errors import Question
from fiberld_core.reading import vocabulary
from fiberld_core.reading.cell_values import typed_values
from fiberld_core.reading.grid import TEXT
from fiberld_core.reading.names import quoted
from fiberld_core.reading.numbers import is_number, parse_numbers
from fiberld_core.study.core_names import loose_name
from fiberld_core.study.headings import (
    GROUPINGS,
    NAMINGS,
    is_unknown_word,
    meaning_of,
    names_length,
)
from fiberld_core.study.table_rows import lines_text

UNKNOWN_FAMILY = "unknown"
_NEGATIVE_CODES = (-1, -9, -9.9, -9.99, -99, -99.9, -999, -999.9, -9999, -99999)
_HIGH_CODES = (9.99, 99, 99.9, 99.99, 999, 999.9, 9999, 99999)
_NEGATIVE_LABEL = re.compile(r"[-−](1|9+)([.,]0+)?")
_HIGH_LABEL = re.compile(r"9{3,}")
# Family 999 is a code, and no family, if all other families are below a third of it.
_HIGH_LABEL_RATIO = 3
_WIDE_DIGITS = str.maketrans(
    "０１２３４５６７８９．－", "0123456789.-"
)  # from East Asian keyboards
_WITH_UNIT = re.compile(r"([-\d.,]+) ?(d?m[23²³]?|k?g|kg/m[3³]|%|°|years?)")
_RELATIVES = ("family", "mother", "father", "clone", "provenance")
# What no living tree has none of.
_ALWAYS_POSITIVE = re.compile(
    r"^(total |tree |stem |wood |basic )?(height|ht|dbh|diam|dens|hohe|bhd|hojd|hauteur|altura|dap)"
)
# A column of measurements can have this share of words, such as "dead", among its cells.
_MOST_WORD_SHARE = 0.4
# Whole numbers with no more values than this can be scores or codes.
_MOST_SCORES = 12
# The fewest values from which to tell that a code lies far outside them.
_FEWEST_VALUES = 3


@dataclass(frozen=True, eq=False)
class ReadColumn:
    """A column's values, with a remark for each cell that is not taken as it was written."""

    values: pd.Series
    remarks: list[str] = field(default_factory=list)


def typed_column(cells: Sequence[str]) -> pd.Series:
    """Whole numbers, decimals or text, whichever all cells are. An empty cell is missing."""
    values = typed_values(cells)
    if any(isinstance(value, str) for value in values.values()):
        return pd.Series([cell or None for cell in cells], dtype=object)
    is_whole = all(isinstance(value, int | None) for value in values.values())
    return pd.Series([values[cell] for cell in cells], dtype="Int64" if is_whole else float)


def column_texts(column: pd.Series) -> list[str]:
    """A column's cells as text: empty where missing, and 7 for 7.0."""
    return [
        "" if missing else str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
        for cell, missing in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]


def _is_missing(cell: str) -> bool:
    return cell.lower() in vocabulary.MISSING


def is_measurement(heading: str, cells: Sequence[str]) -> bool:
    """Whether a column holds measured numbers, as opposed to names or codes."""
    meaning = meaning_of(heading)
    if meaning in NAMINGS | GROUPINGS | {"remark", "counter"}:
        return False
    present = [cell for cell in cells if not _is_missing(cell)]
    numbers = list(filter(is_number, present))
    if not numbers or len(numbers) < (1 - _MOST_WORD_SHARE) * len(present):
        return False
    if meaning in ("trait", "error", "ring"):
        return True
    with_decimals = {cell for cell in numbers if re.search(r"[.,]\d", cell)}
    return len(with_decimals) > _MOST_SCORES or (
        bool(with_decimals) and not any(isinstance(v, str) for v in typed_values(numbers).values())
    )


def _missing_codes(heading: str, values: Array) -> list[float]:
    """Those of -9, 0, 999 and the like that cannot be measurements beside the other values."""
    values = values[np.isfinite(values)]
    is_suspect = np.isin(values, (*_NEGATIVE_CODES, 0, *_HIGH_CODES))
    others = values[~is_suspect]
    if len(others) < _FEWEST_VALUES:
        return []
    low, high, meaning = others.min(), others.max(), meaning_of(heading)
    is_score = not (others % 1).any() and high <= _MOST_SCORES
    is_size = names_length(heading) or _ALWAYS_POSITIVE.match(vocabulary.words(heading))
    codes = []
    for code in np.unique(values[is_suspect]).tolist():
        is_far = max(low - code, code - high) > high - low
        if code < 0:
            # Scores can run from -1 to 1, and deviations lie on both sides of 0.
            is_code = is_far if low < 0 or (abs(code) == 1 and is_score) else meaning != "place"
        elif code == 0:
            is_code = meaning == "trait" and low > 0 and not is_score and bool(is_far or is_size)
        else:
            is_code = is_far and code > 2 * high
        if is_code:
            codes.append(code)
    return codes


def _numbers(cells: Sequence[str], delimiter: str | None) -> Array:
    texts = pa.array(cells, TEXT)
    try:
        return parse_numbers(texts, None, None, delimiter).values
    except Question:
        # A tree's measurements are no thousands, so 2,345 has a decimal comma.
        return parse_numbers(texts, "comma", False, None).values


def _emptied(heading: str, cells: Sequence[str], lines: Sequence[int], found: set[str]) -> str:
    where = [line for line, cell in zip(lines, cells, strict=True) if cell in found]
    return f"In “{heading}”, {quoted(sorted(found))} in {lines_text(where)}"


def _measurements(
    heading: str, cells: Sequence[str], lines: Sequence[int], delimiter: str | None
) -> ReadColumn:
    values, remarks = _numbers(cells, delimiter), []
    unread = {
        cells[row]
        for row in np.flatnonzero(np.isnan(values)).tolist()
        if not _is_missing(cells[row])
    }
    if unread:
        remarks.append(
            f"{_emptied(heading, cells, lines, unread)} is no number, and was taken as not "
            "measured. Correct the file if it stands for a value."
        )
    is_code = np.isin(values, _missing_codes(heading, values))
    if codes := {cells[row] for row in np.flatnonzero(is_code).tolist()}:
        values[is_code] = np.nan
        remarks.append(
            f"{_emptied(heading, cells, lines, codes)} lies far from all other values, and was "
            "taken as a code for not measured."
        )
    present = values[np.isfinite(values)]
    has_mark = any(is_number(cell) and re.search(r"[.,eE]", cell) for cell in set(cells))
    is_whole = not has_mark and not (present % 1).any() and (np.abs(present) < 2**53).all()
    return ReadColumn(pd.Series(values).astype("Int64" if is_whole else float), remarks)


def _unknown_labels(meaning: str | None, labels: set[str]) -> set[str]:
    """The labels that stand for an unknown family, block or the like."""
    if meaning == "treatment" or meaning not in GROUPINGS:
        return set()
    codes = set(filter(_NEGATIVE_LABEL.fullmatch, labels))
    if any(label.startswith(("-", "−")) and is_number(label) for label in labels - codes):
        codes = set()
    if meaning in _RELATIVES:
        high = set(filter(_HIGH_LABEL.fullmatch, labels))
        others = [int(label[:18]) for label in labels - high if label.isdecimal()]
        codes |= {
            code for code in high if others and int(code[:18]) > _HIGH_LABEL_RATIO * max(others)
        }
        codes |= set(filter(is_unknown_word, labels))
    return codes


def _usual_spellings(cells: Sequence[str]) -> dict[str, str]:
    """For 017 beside 17, or control beside Control: the spelling that most rows have."""
    spellings = defaultdict(list)
    for cell, _ in Counter(filter(None, cells)).most_common():
        # Signs and marks tell groups apart (N+ and N-, 1.05 and 1.5), as can a letter's case.
        marks = re.sub(r"[\w ]|[.,]0+$", "", cell)
        is_exact = (len(cell) == 1 and cell.isalpha()) or (marks and is_number(cell))
        spellings[(cell, "") if is_exact else (loose_name(cell), marks)].append(cell)
    return {other: usual for usual, *others in spellings.values() for other in others}


def _labels(heading: str, cells: Sequence[str], lines: Sequence[int]) -> ReadColumn:
    meaning, remarks = meaning_of(heading), []
    labels = set(cells) - {""}
    replaced = {}
    if meaning in GROUPINGS:
        # "None" and "-" are the untreated control.
        controls = ("none", "-", "--", "–", "—") if meaning == "treatment" else ()
        replaced = {
            label: "" for label in labels if _is_missing(label) and label.lower() not in controls
        }
        if meaning not in (*_RELATIVES, "treatment"):
            replaced.pop("ND", None)  # among sites and plots it is as likely a name
        if codes := _unknown_labels(meaning, labels) - replaced.keys():
            remarks.append(f"{_emptied(heading, cells, lines, codes)} was taken as unknown.")
            replaced |= dict.fromkeys(codes, "")
        if meaning == "family" and replaced.keys() < labels:
            # An empty family may be a slip, so Select asks about it. These are known to be unknown.
            replaced = dict.fromkeys(replaced, UNKNOWN_FAMILY)
        if spellings := _usual_spellings([cell for cell in cells if cell not in replaced]):
            other, usual = next(iter(spellings.items()))
            remarks.append(
                f"In “{heading}”, names that differ only in zeros, case or spaces were taken as "
                f"one, such as “{other}” and “{usual}”."
            )
            replaced |= spellings
    cells = [replaced.get(cell, cell) for cell in cells]
    if meaning == "treatment" and any(cell and _is_missing(cell) for cell in cells):
        return ReadColumn(pd.Series([cell or None for cell in cells], dtype=object), remarks)
    return ReadColumn(typed_column(cells), remarks)


def _without_unit(cells: Sequence[str]) -> Sequence[str]:
    """12.5 for "12.5 m", if that is the only unit in the column."""
    found = {cell: match for cell in set(cells) if (match := _WITH_UNIT.fullmatch(cell))}
    if len({match[2] for match in found.values()}) != 1:
        return cells
    return [found[cell][1] if cell in found else cell for cell in cells]


def read_column(
    heading: str, cells: Sequence[str], lines: Sequence[int], delimiter: str | None
) -> ReadColumn:
    """The values of one column. `delimiter` is that of a text file, and hints at its decimals."""
    numbers: Sequence[str] = [cell.translate(_WIDE_DIGITS) for cell in cells]
    if meaning_of(heading) in ("trait", "ring"):
        numbers = _without_unit(numbers)
    if is_measurement(heading, numbers):
        return _measurements(heading, numbers, lines, delimiter)
    return _labels(heading, cells, lines)
