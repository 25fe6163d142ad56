"""From the roles of a study's columns to its genetic model, and back."""

from dataclasses import replace
from typing import Any

import pandas as pd

from fiberld_core.mixed_model.cells import names_in
from fiberld_core.reading import vocabulary
from fiberld_core.selection.genetics.specification import GeneticModel
from fiberld_core.study.columns import Kind, Role, is_results_table
from fiberld_core.study.measures import USUAL_TRAIT, error_column, trait_columns
from fiberld_core.study.record import Study

# The roles that are arguments of the model under the same name.
_ONE_COLUMN_ROLES = (
    *(Role.FAMILY, Role.MOTHER, Role.FATHER, Role.CLONE),
    *(Role.PROVENANCE, Role.SITE, Role.BLOCK, Role.RING),
)
# Within which trees are often numbered afresh, in the order in which they are tried.
_NUMBERED_WITHIN = ("family", "clone", "mother", "father", "provenance", "site", "block")


def _proposed_trait(study: Study) -> str:
    """Empty where several could be meant."""
    table = study.table()
    traits = trait_columns(table, study.columns)
    is_length = traits and (traits[0] == USUAL_TRAIT or vocabulary.is_length(traits[0]))
    if (
        is_length
        or is_results_table(table)
        or len(traits) == 1
        or study.named(Role.TRAIT) == tuple(traits[:1])
    ):
        return next(iter(traits), "")
    # A column of lengths with a word in it is still the trait, and the error names that word.
    return next((str(name) for name in table if vocabulary.is_length(str(name))), "")


def _tree_columns(study: Study, groups: list[str]) -> tuple[str, ...]:
    """The tree's column, after those of `groups` within which it is numbered afresh."""
    table = study.table()
    named = list(study.named(Role.TREE))
    if not named or (names_in(table[named[0]]) == "").all():
        return ("sample",) if "sample" in table else ()
    treatments, rings = study.named(Role.TREATMENT), study.named(Role.RING)
    for group in dict.fromkeys([*groups, *treatments]):
        # One tree's rings may come from before and after a treatment.
        if group in treatments and rings and not table.duplicated([*named, *rings]).any():
            continue
        cells = pd.DataFrame({name: names_in(table[name]) for name in (*named, group)})
        if cells[cells[group] != ""].drop_duplicates().duplicated(named).any():
            named.insert(-1, group)
    return tuple(named)


def genetic_model(study: Study) -> GeneticModel:
    """The model that the roles and the selection's choices call for. It may lack a part."""
    table, choices = study.table(), study.selection_choices
    kinds = {column.name: column.kind for column in study.columns}

    def present(columns: tuple[str | None, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for name in columns if name and name in table))

    trait = next(iter(present((choices.trait,))), None) or _proposed_trait(study)
    # The user's own choices go before the roles.
    chosen = {trait, *choices.left_out, *choices.fixed, *choices.random, *choices.curves}

    def with_role(role: Role) -> tuple[str, ...]:
        return tuple(name for name in study.named(role) if name not in chosen)

    single: dict[str, Any] = {
        role.value: next(iter(with_role(role)), None) for role in _ONE_COLUMN_ROLES
    }
    single["family"] = next(iter(present((choices.family,))), single["family"])
    if single["father"] and not single["mother"] and not choices.family:
        single["mother"] = single["family"]  # a family with several fathers is its mother's
    fixed = present((*choices.fixed, *with_role(Role.TREATMENT)))
    if single["ring"] and kinds[single["ring"]] is not Kind.NUMBER:
        fixed, single["ring"] = (*fixed, single["ring"]), None  # such as "inner" and "outer"
    numeric = table.select_dtypes("number").columns
    plot = present((*with_role(Role.PLOT), *choices.plot))
    groups = [single[name] for name in _NUMBERED_WITHIN if single[name]]
    has_tree = choices.tree and present(choices.tree) == choices.tree
    se = error_column(table, study.columns, trait)
    if choices.se is not None and (choices.se in table or not choices.se):
        se = choices.se or None
    return GeneticModel(
        trait=trait,
        se=se,
        tree=choices.tree if has_tree else _tree_columns(study, [*groups, *plot]),
        plot=plot,
        fixed=fixed,
        categories=tuple(
            name
            for name in fixed
            if name in choices.categories
            or (name in numeric and kinds.get(name, Kind.NUMBER) is not Kind.NUMBER)
        ),
        random=present((*choices.random, *with_role(Role.BATCH))),
        curves=present(choices.curves),
        relationship=choices.relationship,
        cross=choices.cross and bool(single["mother"] and single["father"]),
        site_residuals=choices.site_residuals and bool(single["site"]),
        **single,
    )


def with_genetic_model(study: Study, model: GeneticModel) -> Study:
    """The study with roles and choices such that `genetic_model` gives `model`.

    Columns that are not in the model keep their roles, which Compare may need.
    """
    describing = {column.name: column for column in study.columns}
    roles = {getattr(model, role.value): role for role in _ONE_COLUMN_ROLES}
    roles = dict.fromkeys(model.plot, Role.PLOT) | dict.fromkeys(model.tree[-1:], Role.TREE) | roles
    if model.father and model.family == model.mother and model.family in study.named(Role.FAMILY):
        roles[model.family] = Role.FAMILY  # it stands in for the mother as it is
    for name, role in roles.items():
        if name in describing and describing[name].role is not role:
            study = study.with_column(name, role, Kind.NUMBER if role is Role.RING else None)
    for name in set(model.fixed) - set(model.categories):
        column = describing.get(name)
        if (
            column
            and column.kind is not Kind.NUMBER
            and name in study.table().select_dtypes("number")
        ):
            study = study.with_column(name, Role.NONE, Kind.NUMBER)
    passive = (Role.TREE, Role.TRAIT, Role.NONE)
    left_out = [
        column.name
        for column in study.columns
        if column.role not in passive
        and roles.get(column.name) is not column.role
        and not (column.role is Role.BATCH and column.name in model.random)
        and not (column.role is Role.TREATMENT and column.name in model.fixed)
    ]
    # Naming the family keeps it from standing in for a mother that the model lacks.
    is_family_stated = roles[model.family] is not Role.FAMILY or model.family in model.random
    is_family_stated |= bool(model.father and not model.mother)
    before = study.selection_choices
    choices = replace(
        before,
        trait=model.trait,
        se=model.se or "",
        tree=(),
        family=model.family if is_family_stated else None,
        fixed=model.fixed,
        random=model.random,
        categories=model.categories,
        curves=model.curves,
        plot=tuple(name for name in model.plot if roles[name] is not Role.PLOT),
        left_out=tuple(left_out),
        relationship=model.relationship,
        cross=model.cross if model.mother and model.father else before.cross,
        site_residuals=model.site_residuals if model.site else before.site_residuals,
    )
    study = replace(study, selection_choices=choices)
    if genetic_model(study).tree == model.tree:
        return study
    return replace(study, selection_choices=replace(choices, tree=model.tree))
