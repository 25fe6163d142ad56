"""The random effects of a comparison: its blocks, plots and trees, and which are replicates.

Each unit lies within the one before it (site, block, plot, tree), and may be numbered afresh there.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fiberld_core.arrays import Indices
from fiberld_core.comparison import notes
from fiberld_core.comparison.fixed_terms import FixedTerms, crossed
from fiberld_core.comparison.layout import Layout
from fiberld_core.comparison.records import Factor, Records
from fiberld_core.errors import DataError
from fiberld_core.mixed_model.factors import are_alike, is_nested, levels
from fiberld_core.notes import Note

TREE, CORE, TREE_ACROSS_GROUPS = "tree", "core", "tree across groups"
# Words that can be put in the plural and in a sentence. Other columns are quoted.
_PLURALS = {
    "site": "sites",
    "block": "blocks",
    "plot": "plots",
    "subplot": "subplots",
    "family": "families",
    "mother": "mothers",
    "clone": "clones",
    "provenance": "provenances",
    "batch": "batches",
    TREE: "trees",
    CORE: "cores",
}


@dataclass(frozen=True, eq=False)
class Unit:
    """A way of grouping the rows, such as into plots. `name` is that of its variance."""

    name: str
    noun: str  # what one of them is called
    codes: Indices
    is_place: bool = True  # part of the field's layout, unlike a family or a batch
    inferred_from: str = ""  # for plots that no column names: "block × treatment"

    @property
    def count(self) -> int:
        return int(self.codes.max()) + 1

    @property
    def plural(self) -> str:
        return _PLURALS.get(self.noun, f"{self.noun}s")


@dataclass(frozen=True)
class Replicates:
    """What was counted as a replicate of one factor, and how many each of its levels has."""

    factor: str
    noun: str
    plural: str
    counts: dict[str, int]
    inferred_from: str


@dataclass(frozen=True, eq=False)
class Units:
    """The random effects that the data can tell apart."""

    random: list[Unit]  # all but the tree
    tree: Unit
    replicates: list[Replicates]
    notes: list[Note]


def _noun(column: str) -> str:
    return column.lower() if column.lower() in _PLURALS else f"“{column}” group"


def grouped_by(records: Records, columns: list[str] | tuple[str, ...]) -> Indices:
    if not columns:
        return np.zeros(len(records.values), dtype=int)
    return levels(*(records.names[column] for column in columns))


def tree_of(records: Records, layout: Layout) -> Indices:
    """Each row's tree. A tree whose cores are in several of the groups counts once in each."""
    if not layout.tree:
        return np.arange(len(records.values))
    return grouped_by(records, [*layout.places, *layout.tree, *layout.by])


def _named_places(records: Records, layout: Layout) -> list[tuple[str, Unit]]:
    """The site, block and plots that columns name, each with its column."""
    kinds = [(layout.site, "site", "site"), (layout.block, "block", "block")]
    for depth, column in enumerate(layout.plot):
        name = "plot" if len(layout.plot) == 1 else column
        kinds.append((column, name, ("plot", "subplot")[depth] if depth < 2 else _noun(column)))
    named = [kind for kind in kinds if kind[0]]
    return [
        (str(column), Unit(name, noun, grouped_by(records, layout.places[:depth])))
        for depth, (column, name, noun) in enumerate(named, 1)
    ]


def _inferred_plots(records: Records, layout: Layout, column: str, outer: Unit) -> list[Unit]:
    """The plots that no column names, within the innermost place that `column` does name.

    The trees of one treatment in one block stand together, and share more than the treatment.
    """
    applied = [factor for factor in layout.by if factor not in layout.places]
    varying = [f for f in applied if not is_nested(outer.codes, grouped_by(records, [f]))]
    plots = []
    if treatments := [factor for factor in varying if factor != layout.ring]:
        source = crossed(column, *treatments)
        name, noun = (source, "subplot") if layout.plot else ("plot", "plot")
        codes = levels(outer.codes, grouped_by(records, treatments))
        outer = Unit(name, noun, codes, inferred_from=source)
        plots.append(outer)
    if layout.ring in varying:
        # Each plot has every ring, and its trees share how they grew in each.
        codes = levels(outer.codes, grouped_by(records, [layout.ring]))
        plots.append(Unit(crossed(outer.name, "ring"), outer.noun, codes))
    return plots


def _candidates(records: Records, layout: Layout, terms: FixedTerms) -> list[Unit]:
    """Every unit that the layout names or implies, but for the tree."""
    groups = grouped_by(records, layout.by)
    places = [
        (column, unit)
        for column, unit in _named_places(records, layout)
        # One site is no site; and sites or plots that are compared are not their own replicates.
        if (unit.noun != "site" or unit.count > 1)
        and not (column in layout.by and is_nested(groups, unit.codes))
    ]
    units = [
        unit for column, unit in places if column not in terms.design.places or column in layout.by
    ]
    if places:
        units += _inferred_plots(records, layout, *places[-1])
    for column in layout.random:
        # Columns that name a tree together are nested too: family 1 of each provenance is its own.
        naming = layout.tree[: layout.tree.index(column) + 1] if column in layout.tree else [column]
        units.append(Unit(column, _noun(column), grouped_by(records, naming), is_place=False))
    return units + _trees_across_groups(records, layout, groups)


def _trees_across_groups(records: Records, layout: Layout, groups: Indices) -> list[Unit]:
    """The trees, if one tree can have cores in several groups, such as its north and south side.

    Tree 1 of two groups may also be two trees that were numbered afresh. Where that cannot be told,
    this term is right for the first case, and gets no variance in the second.
    """
    if not layout.tree or layout.tree[-1] in layout.by:
        return []
    same_name = grouped_by(records, [*layout.places, *layout.tree])
    is_numbered_afresh = not are_alike(same_name, grouped_by(records, layout.tree))
    if is_numbered_afresh and not layout.plot:
        # Then each treatment of a block is a plot with trees of its own, and only rings recur.
        treatments = [factor for factor in layout.by if factor != layout.ring]
        same_name = levels(same_name, grouped_by(records, treatments))
    if is_nested(same_name, groups):
        return []
    return [Unit(TREE_ACROSS_GROUPS, TREE, same_name, is_place=False)]


def _refuse_without_replicates(unit: Unit, factor: Factor, terms: FixedTerms) -> None:
    others = [other for other in terms.factors if other is not factor]
    if are_alike(unit.codes, factor.codes):
        cause = f"Each “{factor.name}” has only one {unit.noun}"
    elif terms.interaction and are_alike(unit.codes, levels(factor.codes, others[0].codes)):
        cause = (
            f"Each combination of “{factor.name}” and “{others[0].name}” has only one {unit.noun}"
        )
    else:
        cause = f"There are only {unit.count} {unit.plural} for all that the model must estimate"
    if unit.inferred_from:
        cause += f" (taken to be each {unit.inferred_from})"
    remedy = f"A test needs at least two {unit.plural} in a group"
    if unit.noun not in (TREE, CORE):
        remedy += f": more trees or cores from the same {unit.noun} do not help"
    alone = " It may work to compare by one column at a time." if others else ""
    raise DataError(
        f"{cause}, so an effect of “{factor.name}” cannot be told from chance differences between "
        f"{unit.plural}. {remedy}.{alone}"
    )


def _check_absorbed(unit: Unit, terms: FixedTerms) -> list[Note]:
    """For a unit that the fixed effects leave nothing of: raises if it was the replicate."""
    if unit.count == 1 or any(is_nested(f.codes, unit.codes) for f in terms.adjusted_factors):
        return []
    for factor in terms.factors:
        if is_nested(unit.codes, factor.codes):
            _refuse_without_replicates(unit, factor, terms)
    return [notes.confounded(unit.plural)]


def _replicates(factor: Factor, units: list[Unit]) -> Replicates:
    """The largest unit that lies within one level of the factor."""
    within = [unit for unit in units if is_nested(unit.codes, factor.codes)]
    # The families of a provenance are spread over its plots, and it is they that were sampled.
    sampled = [unit for unit in within if not unit.is_place]
    within = [
        unit
        for unit in within
        if not unit.inferred_from or all(is_nested(other.codes, unit.codes) for other in sampled)
    ]
    unit = min(within, key=lambda unit: unit.count)
    counts = pd.Series(unit.codes).groupby(factor.codes).nunique()
    by_level = dict(zip(factor.levels, map(int, counts), strict=True))
    return Replicates(factor.name, unit.noun, unit.plural, by_level, unit.inferred_from)


def units_of(records: Records, layout: Layout, terms: FixedTerms, trees: Indices) -> Units:
    """Raises a DataError that says why, if a factor has no replicates."""
    cores = Unit(CORE, CORE, np.arange(len(trees)))
    # Where trees themselves are compared, or there is only one, the cores are the replicates.
    compares_trees = bool(set(layout.tree[-1:]) & set(layout.by)) and terms.design.absorbs(trees)
    is_one_tree = not trees.any()
    tree = cores if compares_trees or is_one_tree else Unit(TREE, TREE, trees)
    random: list[Unit] = []
    remarks = [notes.one_tree()] if is_one_tree else []
    for unit in _candidates(records, layout, terms):
        if terms.design.absorbs(unit.codes):
            if not (compares_trees and unit.inferred_from):
                remarks += _check_absorbed(unit, terms)
        elif not any(are_alike(unit.codes, other.codes) for other in (*random, tree, cores)):
            random.append(unit)
    if terms.design.absorbs(tree.codes):
        if terms.factors:
            _refuse_without_replicates(tree, terms.factors[0], terms)
        raise DataError(
            f"There are too few {tree.plural} ({tree.count}) to tell how much they differ by "
            f"chance. Add more {tree.plural}."
        )
    replicates = [_replicates(factor, [*random, tree]) for factor in terms.factors]
    return Units(random, tree, replicates, remarks)
