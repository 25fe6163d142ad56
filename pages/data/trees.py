"""The tree sheet: how it joins the cores, what did not match, and the role of each column."""

from dataclasses import replace
from functools import partial

import streamlit as st

from fiberld_core.study.joining import JoinKey
from fiberld_core.study.record import Study
from fiberld_core.study.template import blank_tree_sheet
from pages.shared import display, downloads
from pages.shared.column_roles import roles_editor
from pages.state.actions import action
from pages.state.visitor import visitor

_FEW_NAMES = 8


def _join_by(key: JoinKey) -> None:
    visitor().change(lambda study: replace(study, join_key=key))


def _join_by_choice(widget_key: str) -> None:
    _join_by(st.session_state[widget_key])


def join_question(study: Study) -> None:
    """Asks which column names the cores, where two match and disagree."""
    described = study.described
    if question := described.question:
        display.notice("caution", str(question))
        with st.container(horizontal=True):
            for key in described.key_choices:
                if key.label in question.choices:
                    st.button(display.literal(key.label), on_click=action(_join_by, key))


def _joining(study: Study) -> None:
    described = study.described
    if described.key in described.key_choices and len(described.key_choices) > 1:
        widget_key = f"join.{study.id}.{described.key}"
        st.selectbox(
            "The sheet is joined by",
            described.key_choices,
            described.key_choices.index(described.key),
            lambda key: key.label,
            key=widget_key,
            on_change=action(_join_by_choice, widget_key),
        )
    for what, names in (
        ("Cores without a tree", described.cores_without_tree),
        ("Trees without a core", described.trees_without_core),
    ):
        # The remarks below name a few of each.
        if len(names) > _FEW_NAMES:
            with st.expander(f"{what} ({len(names):,})"):
                st.text(", ".join(names))


def trees(study: Study) -> None:
    roles, sheet = st.columns(2, gap="large")
    with roles:
        if study.cores or study.results:
            st.subheader("The role of each column", anchor=False)
            roles_editor()
    with sheet:
        table = study.tree_sheet or (None if study.cores else study.results)
        st.subheader("Tree sheet" if table is study.tree_sheet else "Results", anchor=False)
        if table:
            display.large_table(table.frame, height=250, decimals=None)
            display.aside(*table.remarks)
            _joining(study)
        else:
            st.markdown(
                "To compare groups or select trees, add a sheet with a row for each tree or "
                "core: its name, and its family, site, treatment and so on."
            )
        display.aside(*study.described.remarks)
        if study.cores:
            make = partial(blank_tree_sheet, study.cores)
            downloads.button("Download a blank tree sheet", "trees.xlsx", make)
