"""Default column names that give way to what the caller's table holds."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame


class _UsualColumn(str):
    """A default that can be told from the same name given by the caller."""


USUAL_SE, USUAL_TREE = _UsualColumn("fiber_mean_se"), _UsualColumn("sample")


def error_column(table: "DataFrame", trait: str) -> str | None:
    """The column of the trait's standard errors, if the table has one."""
    name = f"{trait}_se"
    return name if name in getattr(table, "columns", ()) else None
