"""The layout of a comparison that the roles of a table's columns call for."""

import re
from itertools import combinations

import pandas as pd

from fiberld_core.comparison import notes
from fiberld_core.comparison.choices import ComparisonChoices
from fiberld_core.comparison.fixed_terms import MAX_LEVELS
from fiberld_core.comparison.layout import MAX_FACTORS, Layout
from fiberld_core.errors import DataError
from fiberld_core.mixed_model.cells import is_numbered_afresh
from fiberld_core.notes import Note
from fiberld_core.reading import vocabulary
from fiberld_core.study.columns import Column, Kind, Role, propose_columns
from fiberld_core.study.headings import meaning_of
from fiberld_core.study.measures import error_column, trait_columns

# What is compared where there are no treatments: the first of these that the table has.
_USUAL_FACTORS = (Role.PROVENANCE, Role.FAMILY, Role.MOTHER, Role.CLONE, Role.SITE)
# Outermost first. Relatives resemble each other, so they are no independent replicates.
_KIN = (Role.PROVENANCE, Role.FAMILY, Role.MOTHER, Role.FATHER, Role.CLONE)
# A column of numbers with more values than this was measured, and is not offered as groups.
_MOST_NUMBERED_GROUPS = 12
_MAIN_PLOT = re.compile(r"main|whole|haupt|gro[sß]|huvud|stor")
_SUBPLOT = re.compile(r"sub|split|teil|unter|del")


def _named(columns: tuple[Column, ...], *roles: Role) -> list[str]:
    return [column.name for role in roles for column in columns if column.role is role]


def _determines(table: pd.DataFrame, inner: list[str], outer: str) -> bool:
    """Whether rows that agree in the `inner` columns always agree in `outer` too."""
    rows = table[list(dict.fromkeys([*inner, outer]))].dropna().drop_duplicates()
    return not rows.duplicated(inner).any()


def factor_columns(table: pd.DataFrame, columns: tuple[Column, ...]) -> list[str]:
    """The columns whose groups can be compared. A measured trait, such as height, is never one."""

    def makes_groups(column: Column) -> bool:
        most = _MOST_NUMBERED_GROUPS if column.kind is Kind.NUMBER else MAX_LEVELS
        cells = table[column.name].dropna()
        is_measured = column.role is Role.TRAIT or meaning_of(column.name) in ("error", "remark")
        return not is_measured and 1 < cells.nunique() <= most and not cells.is_unique

    return [column.name for column in columns if makes_groups(column)]


def _usual_factors(table: pd.DataFrame, columns: tuple[Column, ...]) -> list[str]:
    possible = factor_columns(table, columns)
    factors: list[str] = []
    for name in _named(columns, Role.TREATMENT):
        if table[name].nunique() > 1 and _is_crossed(table, name, factors):
            factors.append(name)
    return (
        factors[:MAX_FACTORS] or [n for n in _named(columns, *_USUAL_FACTORS) if n in possible][:1]
    )


def _is_crossed(table: pd.DataFrame, name: str, factors: list[str]) -> bool:
    """Whether a column is more than another name for these factors, or a grouping of one."""
    if factors and _determines(table, factors, name):
        return False
    return not any(_determines(table, [name], factor) for factor in factors)


def _tree_columns(
    table: pd.DataFrame, columns: tuple[Column, ...], places: list[str], by: list[str]
) -> list[str]:
    """The tree's column, after those within which it or its family is numbered afresh."""
    trees = _named(columns, Role.TREE)
    if not trees:
        return []
    naming = list(trees)
    # The comparison itself tells apart the trees of the groups that it compares.
    other_treatments = [name for name in _named(columns, Role.TREATMENT) if name not in by]
    for name in [*_named(columns, Role.CLONE, Role.FAMILY, Role.MOTHER), *other_treatments]:
        if not _determines(table, [*places, *naming], name):
            naming.insert(0, name)
    for provenance in _named(columns, Role.PROVENANCE):
        families = _named(columns, Role.FAMILY, Role.MOTHER)[:1]
        if families and not _determines(table, families, provenance):
            naming = [provenance, *families, *naming]
        elif not _determines(table, [*places, *naming], provenance):
            naming.insert(0, provenance)
    return list(dict.fromkeys(naming))


def _random_columns(table: pd.DataFrame, columns: tuple[Column, ...], by: list[str]) -> list[str]:
    roles = [*_KIN, Role.BATCH]
    if _named(columns, Role.FAMILY):
        roles = [role for role in roles if role not in (Role.MOTHER, Role.FATHER)]
    kin = _named(columns, *_KIN)
    return [
        name
        for name in _named(columns, *roles)
        # A column with gaps would cost the rows that have them.
        if table[name].notna().all() and table[name].nunique() > 1
        # A family's provenance is part of what makes it differ, and is not adjusted away.
        if not (name in kin and any(f in kin and _determines(table, [f], name) for f in by))
    ]


def _plot_depth(heading: str) -> int:
    """Main plots hold plots, and plots hold subplots."""
    words = vocabulary.words(heading)
    return -1 if _MAIN_PLOT.match(words) else 1 if _SUBPLOT.match(words) else 0


def proposed_layout(
    table: pd.DataFrame, columns: tuple[Column, ...], choices: ComparisonChoices
) -> Layout:
    """The layout from the columns' roles. Choices of columns that are gone are passed over."""

    def present(names: tuple[str | None, ...]) -> list[str]:
        return [name for name in names if name and name in table]

    traits = present((choices.trait,)) or trait_columns(table, columns)
    if not traits:
        raise DataError(
            "No column holds measurements to compare. The table needs a column of numbers, such "
            "as the mean fiber length of each core."
        )
    trait = traits[0]
    se = choices.se or None
    if choices.se is None or (se and se not in table):
        se = error_column(table, columns, trait)
    by = present(choices.by or ())
    if choices.by is None or (choices.by and not by):
        by = _usual_factors(table, columns)

    def single(role: Role) -> str | None:
        return next((n for n in _named(columns, role) if table[n].notna().any()), None)

    plots = sorted(_named(columns, Role.PLOT), key=_plot_depth)
    plots = list(dict.fromkeys([*(name for name in choices.plot_order if name in plots), *plots]))
    site, block, ring = single(Role.SITE), single(Role.BLOCK), single(Role.RING)
    # Treatments that are not compared are adjusted for, and so are rings given as "inner", "outer".
    factors = list(by)
    for name in _named(columns, Role.TREATMENT):
        if table[name].nunique() > 1 and _is_crossed(table, name, factors):
            factors.append(name)
    if ring and table[ring].infer_objects().dtype.kind not in "fiu":
        factors, ring = [*factors, ring], None
    taken = {trait, se, *by, ring}
    fixed = [n for n in dict.fromkeys([*present(choices.fixed), *factors]) if n not in taken]
    random = [*_random_columns(table, columns, by), *present(choices.random)]
    random = [name for name in random if name not in taken and name not in present(choices.fixed)]
    fixed = [name for name in fixed if name not in random]
    tree = _tree_columns(table, columns, [*filter(None, (site, block)), *plots], by)
    tree = [*present(choices.tree_within), *tree] if tree else []
    if ring and tree and ring not in by:
        # A tree's height is the same in the row of each of its rings, and has no curve.
        of_tree = [*filter(None, (site, block)), *plots, *tree, *by]
        if _determines(table, of_tree, trait) and not _determines(table, of_tree, ring):
            ring = None
    coded = {*choices.categories, *(c.name for c in columns if c.kind is Kind.CATEGORY)}
    return Layout(
        tuple(by),
        trait,
        se,
        tuple(tree),
        site,
        block,
        tuple(plots),
        None if ring == trait else ring,
        tuple(fixed),
        tuple(random),
        tuple(name for name in fixed if name in coded and table[name].dtype.kind in "fiu"),
    )


def merged_kin_notes(
    table: pd.DataFrame, columns: tuple[Column, ...], layout: Layout
) -> list[Note]:
    """A caution if the compared families or clones are numbered afresh within wider kin."""
    kin = _named(columns, Role.PROVENANCE, Role.FAMILY, Role.CLONE)
    return [
        notes.merged_groups(inner, outer)
        for outer, inner in combinations(kin, 2)
        if inner in layout.by and is_numbered_afresh(table[inner], table[outer])
    ][:1]


def unused_layout_notes(table: pd.DataFrame, layout: Layout) -> list[Note]:
    """Cautions on columns that are headed as blocks, plots or trees, and group rows unheeded."""
    headed = {
        name: meaning
        for name in table.columns[~table.columns.duplicated(keep=False)]
        if (meaning := meaning_of(str(name))) in (Role.BLOCK, Role.PLOT, Role.TREE)
    }
    remarks = []
    for column in propose_columns(table[list(headed)]):
        name, is_tree = column.name, column.role is Role.TREE
        if name in layout.columns or column.role != headed[name] or table[name].nunique() < 2:
            continue
        # Blocks that hold whole plots can be left out at no risk: the plots are the replicates.
        if column.role is Role.BLOCK and (layout.plot or layout.block or not layout.by):
            continue
        known = [*layout.by, *layout.places]
        groups = len(table[[*known, name]].drop_duplicates())
        trees = len(table[[*known, *layout.tree]].drop_duplicates()) if layout.tree else len(table)
        outer = len(table[known].drop_duplicates()) if known else 1
        if groups < trees and (is_tree or groups > outer):
            remarks.append(notes.unused_layout(name, column.role.value))
    return remarks
