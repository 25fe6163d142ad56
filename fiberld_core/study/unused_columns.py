"""Which columns of a table Select tests for an effect, and what each seems to be."""

from collections.abc import Iterable

import pandas as pd

from fiberld_core.mixed_model.cells import check_columns
from fiberld_core.selection.genetics.omissions import Guess
from fiberld_core.selection.genetics.records import is_numeric
from fiberld_core.study.columns import Column, Kind, Role, propose_columns
from fiberld_core.study.headings import meaning_of

_BY_ROLE: dict[Role, Guess] = {
    Role.TREE: "tree",
    Role.FATHER: "father",
    Role.PROVENANCE: "provenance",
    Role.SITE: "site",
    Role.BLOCK: "block",
    Role.PLOT: "plot",
    Role.RING: "ring",
    Role.BATCH: "batch",
    Role.TREATMENT: "batch",  # neither is inherited, whichever families it falls on
}
# Columns that follow from the result, or from the tree itself, and so cannot be its cause.
_NO_CAUSES = ("error", "remark", "trait")


def _is_serial_number(cells: pd.Series) -> bool:
    """A rank by the trait is one, and would explain everything."""
    present = cells.dropna()
    return is_numeric(cells) and present.is_unique and bool((present % 1 == 0).all())


def columns_to_test(table: pd.DataFrame, columns: Iterable[Column]) -> dict[str, Guess]:
    """All of `columns` but the other traits, which are reported and never corrected for."""
    guesses: dict[str, Guess] = {}
    for column in columns:
        name, meaning = column.name, meaning_of(str(column.name))
        if column.role is Role.TRAIT or name == "status" or _is_serial_number(table[name]):
            continue
        if column.role in _BY_ROLE:
            guesses[name] = _BY_ROLE[column.role]
        elif meaning in ("ring", "section"):
            guesses[name] = "ring"
        elif meaning in ("tree", "identifier"):
            guesses[name] = "tree"
        elif meaning not in _NO_CAUSES:
            guesses[name] = "number" if column.kind is Kind.NUMBER else "category"
    return guesses


def proposed_tests(table: pd.DataFrame) -> dict[str, Guess]:
    """The same for a table that is in no study, so that no one has given its columns roles."""
    check_columns(table, ())
    is_named_once = ~table.columns.duplicated(keep=False)
    named = table.loc[:, is_named_once & [isinstance(name, str) for name in table.columns]]
    # A cell that holds a list or an array cannot name a group.
    plain = [name for name in named if named[name].map(pd.api.types.is_scalar).all()]
    return columns_to_test(table, propose_columns(named[plain]))
