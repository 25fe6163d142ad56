"""Deciding which notes a genetic analysis needs. A doubt that another explains is not told."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fiberld_core.arrays import Array, Indices
from fiberld_core.mixed_model import doubts
from fiberld_core.mixed_model.cells import names_in
from fiberld_core.mixed_model.factors import are_alike, is_nested, levels
from fiberld_core.notes import Note, status_of
from fiberld_core.reading.names import listed, quoted
from fiberld_core.results.estimates import Estimate
from fiberld_core.selection.genetics.design import (
    BLOCK,
    BY_SITE,
    PROVENANCE,
    Design,
    count_families,
    is_the_cross,
)
from fiberld_core.selection.genetics.fitting import GeneticFit
from fiberld_core.selection.genetics.name_checks import segments_of_one_tree, spelled_alike
from fiberld_core.selection.genetics.notes import kin_words, note, omission_note, term_words
from fiberld_core.selection.genetics.omissions import Omission

# With fewer than the first, a heritability's interval spans most of 0 to 1. Fewer than the second
# give no variance between families at all.
ENOUGH_FAMILIES, _FEWEST_FAMILIES = 20, 3
_OUTLIER_CHANCE = 0.005  # of all sound trials, this share would hold a tree as far out
_MANY_CORES = 0.1  # so large a share, if failed or in doubt, can bias the result
_NEARLY_ALL_CORES = 0.9  # what holds for this share is a rule of the layout


def _stays_within(inner: Indices, outer: Indices) -> bool:
    """Whether nearly all cores are of an `inner` level that has a single `outer` one."""
    first = np.unique(levels(inner, outer), return_index=True)[1]
    has_several_cores = np.bincount(inner)[inner] > 1
    has_one_outer = np.bincount(inner[first])[inner] == 1
    return bool(
        has_several_cores.any() and has_one_outer[has_several_cores].mean() >= _NEARLY_ALL_CORES
    )


def _confounding(design: Design, kind: str) -> Iterator[Note]:
    relatives, model = design.relatives, design.model
    factors = [
        (name, factor, True, name == model.site) for name, factor in design.fixed_factors.items()
    ]
    factors += [
        (column, design.mixed.random[term], False, term == BLOCK)
        for term, column in design.columns.items()
    ]
    for column, factor, is_fixed, is_place in factors:
        facts = {"kind": kind.capitalize(), "column": column}
        if not factor.any():
            continue
        takes_all = is_nested(factor, relatives) if is_fixed else are_alike(factor, relatives)
        if takes_all and (
            is_fixed or column not in model.random or not is_the_cross(design, factor)
        ):
            yield note("confounded", "failed", how="the two cannot be told apart at all", **facts)
        elif is_place and _stays_within(factor, relatives):
            yield note("confounded", None, how=f"each holds only one of the {kind}", **facts)
        elif is_place and _stays_within(relatives, factor):
            yield note("confounded", None, how=f"each of the {kind} stands in only one", **facts)


def _layout_notes(design: Design) -> Iterator[Note]:
    kind = "clones" if design.model.clone else "families"
    count = design.trees["clone"].nunique() if design.model.clone else count_families(design.trees)
    kinship = design.kinship
    offspring = np.bincount(kinship.shares[kinship.rows(design.trees.index)].indices, minlength=1)
    if offspring.max() < 2 and kinship.inverse.nnz == len(kinship.nodes):
        yield note("no_relatives")
        return
    if count < ENOUGH_FAMILIES:
        level = "failed" if count < _FEWEST_FAMILIES else None
        yield note("few_families", level, count=count, kind=kind, enough=ENOUGH_FAMILIES)
    yield from _confounding(design, kind)
    for name in design.dropped:
        yield note("term_dropped", term=f"“{term_words(name)}”")


def layout_fails(design: Design) -> bool:
    """Whether the layout rules out any answer, whatever was measured."""
    return status_of(_layout_notes(design)) == "failed"


def _variance_notes(fit: GeneticFit, heritability: Estimate, is_explained: bool) -> Iterator[Note]:
    design, variances = fit.design, fit.variances
    mixed, model = design.mixed, design.model
    if impossible := list(doubts.impossible_errors(mixed, model.se)):
        yield from impossible
        return
    if not fit.reml.converged:
        yield note("not_converged")
    residuals = {name: variances[name] for name in mixed.residual_names}
    if not variances[design.genetic]:
        has_provenances = design.has_provenance and variances[PROVENANCE]
        consequence = "Only provenances differ." if has_provenances else "No tree can be preferred."
        yield note("no_genetic_variance", consequence=consequence)
    elif not any(residuals.values()) and not model.clone:
        yield from [] if is_explained else [note("heritability_above_one")]
    elif heritability.lower == 0:
        yield note("heritability_may_be_zero")
    for name, variance in variances.items():
        if not variance and name != design.genetic and name not in residuals:
            yield note("variance_at_zero", term=f"“{design.columns.get(name, term_words(name))}”")
    if mixed.group_names:
        order = np.argsort(list(residuals.values()))
        quietest, noisiest = mixed.group_names[order[0]], mixed.group_names[order[-1]]
        yield note("site_residuals", noisiest=noisiest, quietest=quietest)


def _outliers(design: Design, deviations: Array) -> list[str]:
    mixed = design.mixed
    chances = len(mixed.tree) + (len(deviations) if mixed.has_repeats else 0)
    largest = -ndtri(_OUTLIER_CHANCE / 2 / chances)
    return [design.trees.index[at] for at in np.argsort(-deviations) if deviations[at] > largest]


def _counted(names: Sequence[str]) -> str:
    return "1 core" if len(names) == 1 else f"{len(names):,} cores"


def _data_notes(design: Design) -> Iterator[Note]:
    records, model = design.records, design.model
    many = _MANY_CORES * (len(records.cores) + len(records.failed))
    # A pedigree lists parents that nobody meant to measure.
    parents = set(design.kinship.parent_names) if model.has_pedigree else set()
    if left_out := records.failed + [name for name in records.unmeasured if name not in parents]:
        level = "caution" if len(records.failed) > many else None
        yield note("cores_left_out", level, count=_counted(left_out), names=listed(left_out))
    if names := records.cautioned:
        level = "caution" if len(names) > many else None
        yield note("cores_with_caution", level, count=_counted(names), names=listed(names))
    if unknown := records.unknown_family:
        codes = quoted(sorted(set(unknown.values())))
        yield note("unknown_family", codes=codes, column=model.family, names=listed(list(unknown)))
    for column, outer in records.numbered_within.items():
        yield note("numbered_afresh", column=column, outer=outer)
    yield from doubts.wrong_unit(design.mixed, model.trait)
    groups = {column: records.further[column] for column in (*model.plot, *model.random)}
    groups |= {model.provenance: records.cores["provenance"]} if model.provenance else {}
    for column, cells in groups.items():
        if (empty := cells == "").any():
            yield note(
                "gaps", column=column, names=listed(list(records.cores["tree"][empty].unique()))
            )
    if "family" in records.trees and (
        families := sorted(set(records.trees["family"]) - set(design.trees["family"]) - {""})
    ):
        yield note("empty_family", names=listed(families))
    if design.mixed.has_repeats:
        yield note("several_cores", count=int((np.bincount(design.mixed.tree) > 1).sum()))
    if measured := [name for name in design.trees.index if name in parents]:
        yield note("measured_parents", names=listed(measured))


def _spelling_notes(design: Design) -> Iterator[Note]:
    trees = design.records.trees
    kinds = {"trees": [*trees.index, *trees.filter(["mother", "father"]).to_numpy().ravel()]}
    for fact in trees.filter(["family", "clone", "provenance", "site", "block"]).columns:
        kinds[f"values of “{getattr(design.model, fact)}”"] = list(trees[fact])
    for column, cells in design.records.further.items():
        if cells.dtype.kind != "f":
            kinds[f"values of “{column}”"] = list(cells)
    for kind, names in kinds.items():
        groups = [" and ".join(f"“{name}”" for name in group) for group in spelled_alike(names)]
        if groups:
            yield note("alike_names", kind=kind, names=listed(groups))


def _merged_trees(table: pd.DataFrame, design: Design) -> list[Note]:
    model, rows = design.model, table.iloc[design.records.rows]
    *outer, tree_names = (names_in(rows[column]) for column in model.tree)
    others = rows.drop(columns=[*model.tree, *model.curve_columns])
    groups = levels(design.relatives, *outer)
    return list(doubts.merged_trees(design.mixed, tree_names, groups, others))


def judge(
    table: pd.DataFrame,
    fit: GeneticFit,
    heritability: Estimate,
    deviations: Array,
    omissions: Sequence[Omission],
) -> list[Note]:
    """The notes of a fit. `deviations` are those of `Predictions`."""
    design, model = fit.design, fit.design.model
    notes = list(_layout_notes(design))
    if status_of(notes) == "failed":
        # The variances mean nothing then, and remarks on them would only distract.
        notes = [found for found in notes if found.level == "failed"]
    else:
        uses = {use for omission in omissions for use in omission.uses}
        segments = [] if "tree" in uses else segments_of_one_tree(design)
        if segments:
            notes.append(note("segments", names=listed(segments[:3])))
        merged = _merged_trees(table, design)
        notes += merged
        if omissions:
            notes.append(omission_note(omissions, model, heritability.estimate or 0.0))
        notes += _variance_notes(fit, heritability, bool(omissions or segments or merged))
        if "site_residuals" not in uses and (outliers := _outliers(design, deviations)):
            notes.append(note("outliers", names=listed(outliers)))
    notes += [*_data_notes(design), *_spelling_notes(design)]
    site = (
        "" if BY_SITE in design.mixed.random else ". Genes that suit only this site count as genes"
    )
    return [*notes, note("assumed", kin=kin_words(model), site=site)]
