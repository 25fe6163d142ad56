"""Widgets that say which column plays which part."""

import streamlit as st

from fiberld_core.selection import wording
from fiberld_core.selection.proposing import describing_columns, trait_columns
from pages.state.select_space import SelectSpace

_SINGLE = {
    "family": ("Family", "Trees that share a mother, or both parents."),
    "site": ("Site", "Each site has a mean of its own. Families may rank differently on each."),
    "block": ("Block", "A patch of ground within a site. Blocks may be numbered afresh on each."),
    "mother": ("Mother", "For a pedigree, in place of the family. 0 or empty is unknown."),
    "father": ("Father", "For a pedigree. 0 or empty is unknown."),
    "clone": ("Clone", "Trees that are copies of each other, such as cuttings."),
}
_SEVERAL = {
    "tree": (
        "Tree",
        "Rows with the same tree are its cores. If trees are numbered afresh in each family, "
        "choose both columns.",
    ),
    "fixed": (
        "Covariates",
        "What to correct for, such as ring number. Numbers get a straight line, and words a mean "
        "for each.",
    ),
    "random": ("Further factors", "Other groups with an effect of their own, such as provenance."),
}
_RELATIONSHIPS = {0.25: "Half-sibs (0.25)", 1 / 3: "Partly selfed (0.33)", 0.5: "Full sibs (0.5)"}


def _several(space: SelectSpace, role: str, columns: list[str]) -> None:
    label, words = _SEVERAL[role]
    chosen = list(space.form[role] or ())
    options = list(dict.fromkeys([*columns, *chosen]))
    st.multiselect(label, options, chosen, help=words, placeholder="None", **space.form.bound(role))


def _choices(space: SelectSpace, role: str, columns: list[str]) -> dict[str | None, str]:
    return {None: "None"} | {name: name for name in filter(None, [*columns, space.form[role]])}


def role_controls(space: SelectSpace) -> None:
    form, columns = space.form, describing_columns(space.table)
    with st.grid(4, min_column_width=170):
        _several(space, "tree", columns)
        for role, (label, words) in _SINGLE.items():
            form.choice(st.selectbox, role, label, _choices(space, role, columns), help=words)
        words = "The share of their genes that two trees of one family have in common."
        kinds = {form["relationship"]: f"{form['relationship']:g}"} | _RELATIONSHIPS
        unused = not form["family"] or space.roles.has_pedigree
        label = "The trees of a family are"
        form.choice(
            st.selectbox,
            "relationship",
            label,
            dict(sorted(kinds.items())),
            help=words,
            disabled=unused,
        )
        traits = _choices(space, "trait", trait_columns(space.table))
        traits = {name: wording.trait_label(own) for name, own in traits.items()}
        form.choice(st.selectbox, "trait", "Trait", traits, space.choose_trait)
        numeric = list(space.table.select_dtypes("number").columns)
        words = "Of each core's result. It is kept apart from the differences between trees."
        form.choice(
            st.selectbox, "se", "Standard error", _choices(space, "se", numeric), help=words
        )
        _several(space, "fixed", columns)
        _several(space, "random", columns)
    st.caption("The first rows of the table:")
    shown = dict.fromkeys([*columns, *space.roles.columns])
    st.dataframe(
        space.table[[name for name in shown if name in space.table]].head(5), hide_index=True
    )
