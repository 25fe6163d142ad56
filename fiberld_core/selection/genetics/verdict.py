"""Deciding which notes a genetic analysis needs."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import ndtri

from fiberld_core.arrays import Array, Indices
from fiberld_core.notes import Note
from fiberld_core.reading.names import listed, look_alikes
from fiberld_core.selection.genetics.design import BY_SITE, RESIDUAL, Design, is_nested, levels
from fiberld_core.selection.genetics.notes import note, term_words
from fiberld_core.selection.genetics.records import Records
from fiberld_core.selection.genetics.reml import Reml
from fiberld_core.selection.roles import HALF_SIBS, Roles
from fiberld_core.trial.outcomes import counted_cores

ENOUGH_FAMILIES, _FEWEST_FAMILIES = 20, 3
# Of all sound trials, this share would hold a tree as far out.
_OUTLIER_CHANCE = 0.005
# Of the cores: so many left out or in doubt can matter, and so many make a rule of the layout.
_MANY, _NEARLY_ALL = 0.1, 0.9


def kin_words(roles: Roles) -> str:
    if roles.has_pedigree:
        kin = "that the pedigree is right, and that its founders are unrelated"
    else:
        sibs = {HALF_SIBS: "half-sibs", 0.5: "full sibs"}.get(roles.relationship, "relatives")
        kin = (
            f"that the {'clones' if roles.clone else 'trees'} of a family are {sibs} "
            f"(relationship {roles.relationship:g}), and that families are unrelated"
        )
    if not roles.clone:
        return kin
    kin = kin if roles.family or roles.has_pedigree else "that the clones are unrelated"
    return f"{kin}. A clone's value holds for its cuttings; seedlings inherit only part of it"


def _stays_within(inner: Indices, outer: Indices) -> bool:
    """Whether nearly all cores are of an `inner` level that has a single `outer` one."""
    first = np.unique(levels(inner, outer), return_index=True)[1]
    several = np.bincount(inner)[inner] > 1
    single = np.bincount(inner[first])[inner] == 1
    return bool(several.any() and single[several].mean() >= _NEARLY_ALL)


def _layout_notes(design: Design, roles: Roles) -> Iterator[Note]:
    kind, relatives = "clones" if roles.clone else "families", design.relatives
    count = int(relatives.max()) + 1
    kinship = design.kinship
    if (kinship.shares != 0).sum(axis=0).max() < 2 and kinship.inverse.nnz == len(kinship.nodes):
        yield note("no_relatives")
    elif count < ENOUGH_FAMILIES:
        level = "failed" if count < _FEWEST_FAMILIES else None
        yield note("few_families", level, count=count, kind=kind, enough=ENOUGH_FAMILIES)
    for name, factor in (design.fixed_factors | design.random).items():
        is_place = name in (roles.site, "block")
        if name == BY_SITE or not factor.any():
            continue
        told = {"kind": kind.capitalize(), "column": roles.block if name == "block" else name}
        if is_nested(factor, relatives) and (
            is_nested(relatives, factor) or name not in design.random
        ):
            yield note("confounded", "failed", how="the two cannot be told apart at all", **told)
        elif is_place and _stays_within(factor, relatives):
            yield note("confounded", how=f"each holds only one of the {kind}", **told)
        elif is_place and _stays_within(relatives, factor):
            yield note("confounded", how=f"each of the {kind} stands in only one", **told)
    for name in design.dropped:
        yield note("term_dropped", term=f"“{term_words(name)}”")


def _variance_notes(design: Design, reml: Reml, roles: Roles) -> Iterator[Note]:
    if not reml.converged:
        yield note("not_converged")
    if np.mean(design.errors**2) > 1.5 * design.values.var():
        yield note("errors_too_large", column=roles.se)
    genetic = reml.variances[design.genetic].estimate
    if genetic and reml.heritability.lower == 0:
        yield note("heritability_may_be_zero")
    for name in (name for name, own in reml.variances.items() if not own.estimate):
        if name == design.genetic:
            yield note("no_genetic_variance")
        elif name == RESIDUAL and genetic and not roles.clone:
            yield note("heritability_above_one")
        else:
            yield note("variance_at_zero", term=f"“{term_words(name)}”")


def _outliers(design: Design, predicted: Mapping[str, Array]) -> list[str]:
    misses = np.abs(predicted["tree_misses"])
    np.maximum.at(misses, design.tree, np.abs(predicted["core_misses"]))
    most = -ndtri(_OUTLIER_CHANCE / 2 / (len(design.tree) + len(misses) * design.has_repeats))
    return [design.trees.index[at] for at in np.argsort(-misses) if misses[at] > most]


def _data_notes(records: Records, design: Design) -> Iterator[Note]:
    total = len(records.cores) + len(records.left_out)
    doubted = {"cores_left_out": records.left_out, "cores_with_caution": records.cautioned}
    for code, names in doubted.items():
        if names:
            level = "caution" if len(names) > _MANY * total else None
            yield note(code, level, count=counted_cores(len(names)), names=listed(names))
    if "family" in records.trees and (
        empty := sorted(set(records.trees["family"]) - set(design.trees["family"]) - {""})
    ):
        yield note("empty_family", names=listed(empty))
    if design.has_repeats:
        yield note("several_cores", count=int((np.bincount(design.tree) > 1).sum()))


def _name_notes(records: Records, roles: Roles) -> Iterator[Note]:
    trees = records.trees
    parents = trees.filter(["mother", "father"]).to_numpy().ravel()
    kinds = {"trees": [*trees.index, *parents]}
    for role in filter(trees.columns.__contains__, ("family", "clone", "site", "block")):
        kinds[f"values of “{getattr(roles, role)}”"] = trees[role]
    for column, own in records.further.items():
        if own.dtype.kind != "f":
            kinds[f"values of “{column}”"] = own
    for kind, names in kinds.items():
        if groups := [" and ".join(f"“{n}”" for n in group) for group in look_alikes(names)]:
            yield note("alike_names", kind=kind, names=listed(groups))


def judge(
    records: Records, design: Design, reml: Reml, predicted: Mapping[str, Array], roles: Roles
) -> Iterator[Note]:
    yield from _layout_notes(design, roles)
    yield from _variance_notes(design, reml, roles)
    if outliers := _outliers(design, predicted):
        yield note("outliers", names=listed(outliers))
    yield from _data_notes(records, design)
    yield from _name_notes(records, roles)
    both = [name for name in design.kinship.parent_names if name in design.trees.index]
    if roles.has_pedigree and both:
        yield note("measured_parents", names=listed(both))
    site = "" if BY_SITE in design.random else ". Genes that suit only this site count as genes"
    yield note("assumed", kin=kin_words(roles), site=site)
