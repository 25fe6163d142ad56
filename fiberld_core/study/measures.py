"""The measured columns of a table: which can be a trait, and which holds its standard error."""

import pandas as pd

from fiberld_core.reading import vocabulary
from fiberld_core.study.columns import Column, Role, is_results_table
from fiberld_core.study.headings import meaning_of

USUAL_TRAIT = "fiber_mean"


def error_columns(table: pd.DataFrame) -> list[str]:
    """The columns of numbers whose headings say that they are standard errors."""
    numeric = map(str, table.select_dtypes("number").columns)
    return [name for name in numeric if meaning_of(name) == "error"]


def trait_columns(table: pd.DataFrame, columns: tuple[Column, ...]) -> list[str]:
    """The columns that can be analysed, the likeliest first: lengths, then the other traits."""
    numeric = [name for name, cells in table.select_dtypes("number").items() if cells.notna().any()]
    traits = [column.name for column in columns if column.role is Role.TRAIT]
    if is_results_table(table):
        statistics = [n for n in numeric if f"{n}_lower" in table or str(n).startswith("raw_")]
        return [*map(str, statistics), *(name for name in traits if name in numeric)]
    unused = [column.name for column in columns if column.role is Role.NONE]
    usable = [n for n in [*traits, *unused] if n in numeric and meaning_of(n) != "error"]
    return sorted(usable, key=lambda n: (n != USUAL_TRAIT, not vocabulary.is_length(n)))


def error_column(table: pd.DataFrame, columns: tuple[Column, ...], trait: str) -> str | None:
    """The trait's standard error: named after it, or the only one, beside the likeliest trait."""
    errors = [name for name in error_columns(table) if table[name].notna().any()]
    if f"{trait}_se" in errors:
        return f"{trait}_se"
    if len(errors) != 1 or trait_columns(table, columns)[:1] != [trait]:
        return None
    # "Height SE" is not the error of a length.
    words = set(vocabulary.words(errors[0]).split())
    others = (name for name in trait_columns(table, columns) if name != trait)
    is_anothers = any(set(vocabulary.words(name).split()[:1]) <= words for name in others)
    is_named_after = set(vocabulary.words(trait).split()[:1]) <= words
    return errors[0] if is_named_after or not is_anothers else None
