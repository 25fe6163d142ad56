"""What the names in a table give away: segments of one tree, full sibs, and slips of spelling."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from fiberld_core.mixed_model.cells import names_in, stem_and_ending
from fiberld_core.mixed_model.factors import are_alike, is_nested, levels
from fiberld_core.reading import vocabulary
from fiberld_core.reading.names import look_alikes
from fiberld_core.selection.genetics.design import PLOT, Design
from fiberld_core.selection.genetics.records import TREE_FACTS
from fiberld_core.selection.genetics.specification import HALF_SIBS

_MOST = 0.5  # a pattern that more than this share of the names follow is no accident
_SEGMENT_ENDING = re.compile(
    r"(ring|seg|segment|sec|section|core|year|yr)\d+|inner|outer|pith|bark|juvenile|mature|ew|lw"
    r"|r\d\d+",  # R1 may be a replicate
    re.IGNORECASE,
)
_TREE_STEM = re.compile(r"(t|tree|baum|träd|arbre|puu)[\s_-]?\d+", re.IGNORECASE)
# The trees of a family plot rarely share half their variance; the segments of a tree mostly do.
_CORRELATION_WITHIN_A_TREE = 0.5
# 12x34, P1 × P2, A*B. Without spaces or digits around it, an x is just a letter.
_CROSS_NAME = re.compile(r"\S\s*[×*]\s*\S|\S[\s_]+[xX][\s_]+\S|\d[xX][A-Za-z]{0,3}-?\d|[A-Z]x[A-Z]")
_CROSS_HEADING = re.compile(r"\b(cross|full ?sibs?|kreuzung|korsning|croisement|cruce)\b")
_LEADING_ZEROS = re.compile(r"(?<![\d.,])0+(?=\d)")


def _correlation_within(design: Design, factor: np.ndarray) -> float:
    """How much of the variance within blocks the rows of one level share, roughly."""
    fixed, values = design.mixed.fixed, design.mixed.values
    left = pd.Series(values - fixed @ (fixed.T @ values))
    left -= left.groupby(design.block).transform("mean")
    within = ((left - left.groupby(factor).transform("mean")) ** 2).sum()
    total = left.var()
    return float(1 - within / (len(left) - factor.max() - 1) / total) if total else 0.0


def segments_of_one_tree(design: Design) -> list[str]:
    """Some names that count as trees but look like the segments of one; or none."""
    cores, mixed = design.records.cores, design.mixed
    if len(design.model.tree) > 1:
        return []
    stems, endings = zip(*map(stem_and_ending, design.trees.index), strict=True)
    stem_of_tree = levels(pd.Series(stems))
    stem, shared = stem_of_tree[mixed.tree], np.bincount(stem_of_tree)[stem_of_tree] > 1
    facts = levels(*(cores[fact] for fact in TREE_FACTS if fact in cores))
    known_groups = [design.relatives, levels(design.relatives, design.site)]
    known_groups += [mixed.random[PLOT]] if PLOT in mixed.random else []
    if shared.mean() <= _MOST or not is_nested(stem, facts):
        return []
    ends_as_segment = np.mean([bool(_SEGMENT_ENDING.fullmatch(end)) for end in endings]) > _MOST
    starts_as_tree = np.mean([bool(_TREE_STEM.fullmatch(start)) for start in stems]) > _MOST
    is_new_group = not any(are_alike(stem, group) for group in known_groups)
    is_suspect = starts_as_tree or _correlation_within(design, stem) > _CORRELATION_WITHIN_A_TREE
    if not (is_new_group and (ends_as_segment or is_suspect)):
        return []
    return list(design.trees.index[stem_of_tree == stem_of_tree[shared][0]])


def looks_like_full_sibs(design: Design, fathers: Sequence[pd.Series]) -> bool:
    """Whether families taken for half-sibs are named as crosses, or each have one known father."""
    model = design.model
    if not model.family or model.has_pedigree or model.relationship != HALF_SIBS:
        return False
    for father in map(names_in, fathers):
        if father.nunique() > 1 and is_nested(design.relatives, levels(father)):
            return True
    names = set(design.records.cores["family"]) - {""}
    # A mother crossed with open pollen, or with a mix, still has half-sibs.
    crossed = [
        name
        for name in names
        if _CROSS_NAME.search(name) and not re.search(r"\b(op|open|wind|p?mix|poly)", name.lower())
    ]
    is_called_cross = bool(_CROSS_HEADING.search(vocabulary.words(model.family)))
    has_open_pollen = any(_CROSS_NAME.search(name) for name in names) and not crossed
    return len(crossed) > _MOST * len(names) or (is_called_cross and not has_open_pollen)


def spelled_alike(names: Iterable[str]) -> list[list[str]]:
    """Groups of names that differ only in case, spaces, a final stop or leading zeros."""
    names = set(names)
    by_number = defaultdict(list)
    for name in sorted(names):
        by_number[_LEADING_ZEROS.sub("", name)].append(name)
    groups = look_alikes(names)
    return groups + [
        group for group in by_number.values() if len(group) > 1 and group not in groups
    ]
