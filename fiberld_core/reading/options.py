"""The choices that can be made in reading a file. None leaves a choice to the reader."""

from dataclasses import dataclass

from fiberld_core.errors import one_of, whole_number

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


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | None = None
    layout: str | None = None
    column: str | None = None
    group: str | None = None
    unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header_line: int | None = None  # 0 for none
    count_column: str | None = None
    class_position: str | None = None
    total_count: int | None = None

    def __post_init__(self) -> None:
        for name in ("sheet", "column", "group", "count_column"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, str(getattr(self, name)))
        if self.unit in ("um", "μm"):
            object.__setattr__(self, "unit", "µm")
        for name, choices in (
            ("layout", tuple(LAYOUTS)),
            ("unit", tuple(UNITS_PER_MM)),
            ("decimal", DECIMALS),
            ("class_position", CLASS_POSITIONS),
        ):
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), choices)
        for name, least in (("header_line", 0), ("total_count", 1)):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), least)
