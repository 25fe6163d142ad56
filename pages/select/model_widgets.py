"""The widgets that state the genetic model: the columns' roles, and what Select adds to them."""

import streamlit as st

from fiberld_core.selection import wording
from fiberld_core.selection.genetics.specification import FULL_SIBS, HALF_SIBS, GeneticModel
from fiberld_core.study.columns import Role
from fiberld_core.study.genetic_model import genetic_model
from fiberld_core.study.measures import error_columns, trait_columns
from fiberld_core.study.record import Study
from fiberld_core.study.selecting import choosing, correcting
from pages.select.choice_widgets import tied
from pages.shared.column_roles import roles_editor

_RELATIONSHIPS = {
    HALF_SIBS: "Half-sibs (0.25)",
    1 / 3: "Partly selfed (0.33)",
    FULL_SIBS: "Full sibs (0.5)",
}
# For each of the model's lists of columns: its label and its help.
_CORRECTIONS = {
    "fixed": ("Correct for", "Numbers get a straight line, and words or codes a mean for each."),
    "categories": ("Of those, codes", "Columns whose numbers are only codes, and no quantity."),
    "curves": ("Correct by a curve", "Numbers with a smooth effect, such as the place on a slope."),
    "random": ("Random factors", "Further groups with an effect of their own, such as batches."),
    "plot": (
        "Plot",
        "What names a plot within its block. Where the trees of a family stand together, that is "
        "the family's column.",
    ),
}


def _trait_controls(study: Study, model: GeneticModel) -> None:
    table = study.table()
    traits = list(
        dict.fromkeys([*trait_columns(table, study.columns), *filter(None, [model.trait])])
    )
    st.selectbox(
        "Select for",
        traits,
        format_func=wording.trait_label,
        **tied(
            study, "trait", model.trait or None, lambda s, name: choosing(s, trait=name, se=None)
        ),
    )
    errors = dict.fromkeys(["", *error_columns(table), model.se or "", *study.named(Role.NONE)])
    numeric = {"", *table.select_dtypes("number")}
    st.selectbox(
        "Its standard error",
        [name for name in errors if name in numeric or name == model.se],
        format_func=lambda name: name or "Not known",
        help="Of each core's result. It is kept apart from the differences between trees.",
        **tied(study, "se", model.se or ""),
    )
    kinds = dict(sorted(({model.relationship: f"{model.relationship:g}"} | _RELATIONSHIPS).items()))
    st.selectbox(
        "The trees of a family are",
        list(kinds),
        format_func=kinds.__getitem__,
        help="The share of their genes that two trees of one family have in common.",
        disabled=not model.family or model.has_pedigree,
        **tied(study, "relationship", model.relationship),
    )


def _column_lists(study: Study, model: GeneticModel) -> None:
    table, names = study.table(), [column.name for column in study.columns]
    numeric = list(table.select_dtypes("number"))
    st.multiselect(
        "A tree is named by",
        list(dict.fromkeys([*names, *model.tree])),
        help="Rows with the same name are the cores of one tree. If trees are numbered afresh in "
        "each family, choose both columns.",
        **tied(study, "tree", list(model.tree)),
    )
    free = [name for name in names if name not in (model.trait, model.se)]
    offered = {
        "categories": [name for name in model.fixed if name in numeric],
        "curves": [name for name in free if name in numeric],
    }
    for argument, (label, help_text) in _CORRECTIONS.items():
        chosen = list(getattr(model, argument))
        st.multiselect(
            label,
            list(dict.fromkeys([*offered.get(argument, free), *chosen])),
            help=help_text,
            placeholder="None",
            **tied(study, argument, chosen, lambda s, v, a=argument: correcting(s, a, v)),  # type: ignore[misc]
        )


def _switches(study: Study, model: GeneticModel) -> None:
    choices = study.selection_choices
    if model.mother and model.father:
        st.toggle(
            "Each cross has an effect of its own",
            help="What full sibs share beyond their parents' values, and do not pass on.",
            **tied(study, "cross", choices.cross),
        )
    if model.site:
        st.toggle(
            "Allow for noisy sites",
            help="Where the sites differ beyond chance, each gets its own residual variance.",
            **tied(study, "site_residuals", choices.site_residuals),
        )


def model_controls(study: Study) -> None:
    model = genetic_model(study)
    roles_editor()
    with st.grid(3, min_column_width=200):
        _trait_controls(study, model)
        _column_lists(study, model)
    with st.container(horizontal=True, gap="medium"):
        _switches(study, model)
