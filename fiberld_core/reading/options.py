"""The choices that can be made in reading a file. None leaves a choice to the reader."""

import re
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, get_args

from fiberld_core.errors import SettingsError, one_of, positive_number, whole_number

LayoutName = Literal["single", "long", "columns", "rows", "blocks", "classes"]
UnitName = Literal["mm", "µm", "um", "cm", "mixed"]
Decimal = Literal["point", "comma"]
ClassPosition = Literal["midpoint", "lower", "upper"]
Weighting = Literal["number", "length"]
SimilarNames = Literal["same", "different"]

CHOICES: dict[str, tuple[str, ...]] = {
    "layout": get_args(LayoutName),
    "unit": ("mm", "µm", "cm", "mixed"),
    "decimal": get_args(Decimal),
    "class_position": get_args(ClassPosition),
    "weighting": get_args(Weighting),
    "similar_names": get_args(SimilarNames),
}
UNITS_PER_MM = {"mm": 1.0, "µm": 1000.0, "cm": 0.1}
ALL = "all"  # as `sheet`, `column` or `keep`
POOLED = "pooled"  # as `column`: all columns of lengths, as one core
NONE = "none"  # as `missing`
# A longer range of lines is a slip, and would fill the memory.
_LONGEST_RANGE = 100_000
# The options that name columns, which mean nothing under another header.
_BY_COLUMN = ("column", "group", "count_column", "ignore", "keep")


def _line_numbers(name: str, given: Any) -> tuple[int, ...]:
    """Line numbers from numbers, or from text such as 3, 7-9."""
    lines: list[int] = []
    for entry in given if isinstance(given, tuple | list | range) else [given]:
        for item in filter(None, re.split(r"[,; ]+", str(entry))):
            span = re.fullmatch(r"(\d{1,8})(?:[-–](\d{1,8}))?", item)
            if not span or not 0 <= int(span[2] or span[1]) - int(span[1]) < _LONGEST_RANGE:
                raise SettingsError(f"{name} must be lines such as 3, 7-9, not “{item}”.")
            lines += range(int(span[1]), int(span[2] or span[1]) + 1)
    return tuple(sorted(set(lines)))


@dataclass(frozen=True)
class ReadOptions:
    """What the user has said about a file. The reader never overrules it."""

    sheet: str | None = None
    layout: LayoutName | None = None
    column: str | None = None
    group: tuple[str, ...] | None = None
    unit: UnitName | None = None
    decimal: Decimal | None = None
    encoding: str | None = None
    header_line: int | None = None  # 0 for none
    count_column: str | None = None
    class_position: ClassPosition | None = None
    total_count: int | None = None
    weighting: Weighting | None = None
    scale: float | None = None  # µm for each pixel or division
    ignore: tuple[str, ...] | None = None  # columns
    keep: str | None = None  # COLUMN=VALUE, or COLUMN>NUMBER
    skip_lines: tuple[int, ...] | None = None
    data_lines: tuple[int, ...] | None = None  # never taken for summaries
    missing: str | None = None  # the number that stands for no measurement
    similar_names: SimilarNames | None = None  # whether B2 and b2 are the same core

    def given(self) -> dict[str, Any]:
        """The options that were set, by name."""
        return {name: value for name, value in asdict(self).items() if value is not None}

    def with_choice(self, option: str, choice: Any) -> "ReadOptions":
        """These options with one changed, and without those that the change makes meaningless."""
        outdated = [*_BY_COLUMN] if option in ("sheet", "header_line", "encoding") else []
        outdated += ["layout", "header_line"] if option == "sheet" else []
        if option == "header_line" and choice is not None:
            choice = int(choice)
        changes: dict[str, Any] = dict.fromkeys(outdated) | {option: choice}
        return replace(self, **changes)

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            object.__setattr__(self, name, _checked(name, value))


def _checked(name: str, value: Any) -> Any:
    """An option's value in its one form, however the caller gave it."""
    if name in ("group", "ignore"):
        return tuple(map(str, value if isinstance(value, tuple | list) else [value])) or None
    if name in ("skip_lines", "data_lines"):
        return _line_numbers(name, value) or None
    if name in CHOICES:
        return one_of(name, "µm" if value in ("um", "μm") else value, CHOICES[name])
    if name in ("header_line", "total_count"):
        return whole_number(name, value, least=1 if name == "total_count" else 0)
    if name == "missing" and not re.fullmatch(rf"{NONE}|-?\d+([.,]\d+)?", str(value)):
        raise SettingsError(f"missing must be a number such as 999, or {NONE}, not “{value}”.")
    return positive_number(name, value) if name == "scale" else str(value)
