"""The choices that can be made in reading a file. None leaves a choice to the reader."""

import re
from dataclasses import asdict, dataclass
from typing import Any

from fiberld_core.errors import SettingsError, one_of, positive_number, whole_number

LAYOUTS = {
    "single": "One column of lengths",
    "long": "One column of lengths, and one that names the core",
    "columns": "One column per core",
    "rows": "One row per core",
    "classes": "Length classes with counts",
}
UNITS_PER_MM = {"mm": 1.0, "µm": 1000.0, "cm": 0.1}
DECIMALS = ("point", "comma")
CLASS_POSITIONS = ("midpoint", "lower", "upper")
WEIGHTINGS = ("number", "length")
ALL = "all"  # as `sheet` or `keep`


def _line_numbers(name: str, given: Any) -> tuple[int, ...]:
    """From numbers, or from text such as 3, 7-9."""
    lines: list[int] = []
    for own in given if isinstance(given, tuple | list | range) else [given]:
        for item in filter(None, re.split(r"[,; ]+", str(own))):
            span = re.fullmatch(r"(\d{1,8})(?:[-–](\d{1,8}))?", item)
            if not span or not 0 <= int(span[2] or span[1]) - int(span[1]) < 100_000:
                raise SettingsError(f"{name} must be lines such as 3, 7-9, not “{item}”.")
            lines += range(int(span[1]), int(span[2] or span[1]) + 1)
    return tuple(sorted(set(lines)))


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | None = None
    layout: str | None = None
    column: str | None = None
    group: tuple[str, ...] | None = None
    unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header_line: int | None = None  # 0 for none
    count_column: str | None = None
    class_position: str | None = None
    total_count: int | None = None
    weighting: str | None = None
    scale: float | None = None  # µm for each pixel or division
    ignore: tuple[str, ...] | None = None  # columns
    keep: str | None = None  # COLUMN=VALUE
    skip_lines: tuple[int, ...] | None = None
    data_lines: tuple[int, ...] | None = None  # never taken for summaries

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def __post_init__(self) -> None:
        for name in ("sheet", "column", "count_column", "keep"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, str(getattr(self, name)))
        for name in ("group", "ignore"):
            if (given := getattr(self, name)) is not None:
                several = given if isinstance(given, tuple | list) else [given]
                object.__setattr__(self, name, tuple(map(str, several)) or None)
        for name in ("skip_lines", "data_lines"):
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, _line_numbers(name, given) or None)
        if self.scale is not None:
            positive_number("scale", self.scale)
        if self.unit in ("um", "μm"):
            object.__setattr__(self, "unit", "µm")
        for name, choices in (
            ("layout", tuple(LAYOUTS)),
            ("unit", tuple(UNITS_PER_MM)),
            ("decimal", DECIMALS),
            ("class_position", CLASS_POSITIONS),
            ("weighting", WEIGHTINGS),
        ):
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), choices)
        for name, least in (("header_line", 0), ("total_count", 1)):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), least)
