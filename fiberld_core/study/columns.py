"""The kind and the role of each column that describes the trees, and a first proposal of both."""

import re
from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from fiberld_core.reading import vocabulary
from fiberld_core.study.headings import meaning_of


class Role(StrEnum):
    """The part that a column plays in Compare and Select."""

    TREE = "tree"
    FAMILY = "family"
    MOTHER = "mother"
    FATHER = "father"
    CLONE = "clone"
    PROVENANCE = "provenance"
    SITE = "site"
    BLOCK = "block"
    PLOT = "plot"
    TREATMENT = "treatment"
    RING = "ring"
    BATCH = "batch"
    TRAIT = "trait"
    NONE = "none"

    @property
    def label(self) -> str:
        return _ROLE_LABELS.get(self, self.value.capitalize())


class Kind(StrEnum):
    """What a column's cells are. The numbers in a category are only codes."""

    NAME = "name"
    CATEGORY = "category"
    NUMBER = "number"

    @property
    def label(self) -> str:
        return self.value.capitalize()


@dataclass(frozen=True)
class Column:
    """One column of the user's, and how it is used."""

    name: str
    kind: Kind
    role: Role


_ROLE_LABELS = {
    Role.RING: "Ring or age",
    Role.BATCH: "Laboratory batch",
    Role.TRAIT: "Another trait",
    Role.NONE: "Not used",
}
# The roles that several columns can have at once. Plots are listed with the outermost first.
SHARED_ROLES = frozenset({Role.PLOT, Role.TREATMENT, Role.BATCH, Role.TRAIT, Role.NONE})
# A column with one of these among its values holds treatments, whatever its heading.
_CONTROL = re.compile(
    r"control[eo]?|ctrl|kontroll[ei]?|kontrola|temoin|testigo|testemunha|контроль|对照"
    r"|un(treated|thinned|fertili[sz]ed)"
)
# Decimals with more values than this were measured; fewer can be codes, such as spacings.
_MOST_DECIMAL_CODES = 12


def is_results_table(table: pd.DataFrame) -> bool:
    """Whether fiberLD itself made this table from fitted cores."""
    return {"sample", "n", "status", "fiber_mean_lower"} <= set(table.columns)


def describing_columns(table: pd.DataFrame) -> list[str]:
    """All columns of a user's table; in fiberLD's own, those before the results."""
    names = list(table.columns)
    return names[: names.index("n")] if is_results_table(table) else names


def counts_rows(cells: pd.Series) -> bool:
    """Whether a column only numbers its rows: 1, 2, 3 and so on, or the same from 0."""
    numbers = pd.to_numeric(cells.dropna(), errors="coerce").tolist()
    return len(numbers) > 1 and any(
        numbers == list(range(first, first + len(numbers))) for first in (0, 1)
    )


def kind_for(role: Role, cells: pd.Series) -> Kind:
    """The kind that these cells have in this role."""
    if role is Role.TREE:
        return Kind.NAME
    if role not in (Role.RING, Role.TRAIT, Role.NONE):
        return Kind.CATEGORY
    if _is_numeric(cells):
        return Kind.NUMBER
    return Kind.NAME if role is Role.NONE and cells.dropna().is_unique else Kind.CATEGORY


def propose_columns(table: pd.DataFrame) -> tuple[Column, ...]:
    """The likely kind and role of each describing column, from its heading and its cells.

    The tree's column may be numbered afresh in each family, block or plot. Where no column is
    called a tree, the one that names the rows has that role.
    """
    names = describing_columns(table)
    roles = {name: _role_of(name, table[name]) for name in names}
    for role in set(Role) - SHARED_ROLES:
        rivals = [name for name in names if roles[name] is role]
        # The plainest heading wins: "Family" over "Family in the old trial".
        rivals.sort(key=lambda name: (_is_second_choice(name), len(name)))
        roles |= dict.fromkeys(rivals[1:], Role.NONE)
    if Role.TREE not in roles.values():
        unused = [name for name in names if roles[name] is Role.NONE]
        roles |= dict.fromkeys(_row_names(table, unused)[:1], Role.TREE)
    if Role.RING not in roles.values():
        roles |= dict.fromkeys(_sections_of_trees(table, roles)[:1], Role.RING)
    return tuple(Column(name, kind_for(roles[name], table[name]), roles[name]) for name in names)


def _is_numeric(cells: pd.Series) -> bool:
    return cells.infer_objects().dtype.kind in "iuf"


def _has_decimals(cells: pd.Series) -> bool:
    return _is_numeric(cells) and bool((cells.dropna() % 1 != 0).any())


def _is_second_choice(heading: str) -> bool:
    """A tree's age says less than the ring, and a trial's name less than its site."""
    return bool({"age", "alter", "trial"} & set(vocabulary.words(heading).split()))


def _role_of(heading: str, cells: pd.Series) -> Role:
    """The role that a column would have if it had no rival."""
    meaning, present = meaning_of(str(heading)), cells.dropna()
    present = present[present.astype(str) != ""]
    if present.empty or meaning in ("error", "remark", "place", "section"):
        return Role.NONE
    if meaning == "ring":
        return Role.RING if present.nunique() > 1 else Role.NONE
    if meaning == "trait":
        return Role.TRAIT if _is_numeric(present) else Role.NONE
    is_measured = _has_decimals(present) and present.nunique() > _MOST_DECIMAL_CODES
    if is_measured and meaning not in ("tree", "plot", "core", "identifier"):
        return Role.TRAIT
    if meaning == "provenance" and present.is_unique and len(present) > 2:
        return Role.NONE  # "Prov" is also Swedish for a sample
    if meaning in list(Role):
        return Role(meaning)
    if meaning is None and _has_decimals(present):
        return Role.TRAIT
    values = () if present.is_unique else present.astype(str).unique()
    has_control = any(_CONTROL.fullmatch(vocabulary.words(value)) for value in values)
    return Role.TREATMENT if has_control else Role.NONE


def _row_names(table: pd.DataFrame, unused: list[str]) -> list[str]:
    """The columns that could name the trees, the likeliest first."""
    ranks = {}
    for name in unused:
        cells, meaning = table[name], meaning_of(str(name))
        if cells.isna().all() or meaning in ("error", "remark", "place", "section", "trait"):
            continue
        is_named = meaning in ("identifier", "core")
        if is_named or (cells.is_unique and not _has_decimals(cells)):
            # An ID that repeats is a tree with several cores, so it beats the cores' names.
            is_id = meaning == "identifier" and cells.notna().all() and cells.nunique() > 1
            ranks[name] = (counts_rows(cells) and name != "sample", not is_id, not is_named)
    return sorted(ranks, key=ranks.__getitem__)


def _sections_of_trees(table: pd.DataFrame, roles: dict[str, Role]) -> list[str]:
    """Years or numbered segments that change within a tree, and so stand for its rings."""
    trees = [name for name, role in roles.items() if role is Role.TREE]
    return [
        name
        for name in roles
        if trees
        and meaning_of(str(name)) == "section"
        and _is_numeric(table[name])
        and table.groupby(trees)[name].nunique().max() > 1
    ]
