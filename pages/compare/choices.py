"""The widgets that say what is compared. Each choice is stored in the study."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from fiberld_core.comparison import tables
from fiberld_core.comparison.choices import NO_COLUMN
from fiberld_core.comparison.wording import trait_label
from fiberld_core.study.columns import Role
from fiberld_core.study.comparing import layout_of
from fiberld_core.study.comparison_layout import factor_columns
from fiberld_core.study.measures import error_columns, trait_columns
from fiberld_core.study.record import Study
from pages.shared import display
from pages.shared.column_roles import roles_editor
from pages.state.actions import action
from pages.state.visitor import visitor

WIDTH = 250  # of each list, in pixels


def choose(**choices: Any) -> None:
    """Changes some of the study's comparison choices."""
    visitor().change(
        lambda study: replace(
            study, comparison_choices=replace(study.comparison_choices, **choices)
        )
    )


def _bound(name: str, shown: object, store: Callable[[Any], None]) -> dict[str, Any]:
    """The key holds what is shown, so that the widget follows a change made elsewhere."""
    key = f"compare.{name}.{shown!r}"
    return {"key": key, "on_change": action(lambda: store(st.session_state[key]))}


def pick(
    label: str, options: Mapping[str, str], shown: str, store: Callable[[str], None], **look: Any
) -> None:
    """A list to pick one column from. `options` gives the words for each."""
    options = options if shown in options else {shown: shown, **options}
    names, bound = list(options), _bound(label, shown, store)
    st.selectbox(
        label, names, names.index(shown), options.__getitem__, width=WIDTH, **bound, **look
    )


def main_choices(study: Study) -> None:
    """The one or two factors, and the trait."""
    layout, table = layout_of(study), study.table()
    factors = study.memo(("factors", study.columns), lambda: factor_columns(table, study.columns))
    first, second = (*layout.by, NO_COLUMN, NO_COLUMN)[:2]

    def compare_by(*names: str) -> None:
        # Without a first factor there is no second.
        choose(by=tuple(dict.fromkeys(filter(None, names))) if names[0] else ())

    with st.container(horizontal=True):
        options = {name: name for name in factors} | {NO_COLUMN: "No groups"}
        pick("Compare by", options, first, lambda name: compare_by(name, second))
        if first and len(options) > 2:
            others = {NO_COLUMN: "Nothing else"} | {n: n for n in factors if n != first}
            words = "With two columns, you also see whether the effect of one depends on the other."
            pick("and by", others, second, lambda name: compare_by(first, name), help=words)
        traits = {name: trait_label(name) for name in trait_columns(table, study.columns)}
        pick("Trait", traits, layout.trait, lambda name: choose(trait=name, se=None))


def _several(label: str, field: str, study: Study, options: list[str], help: str) -> None:
    shown = [name for name in getattr(study.comparison_choices, field) if name in study.table()]
    bound = _bound(field, shown, lambda names: choose(**{field: tuple(names)}))
    offered = list(dict.fromkeys([*shown, *options]))
    st.multiselect(label, offered, shown, help=help, placeholder="None", **bound)


def _further_terms(study: Study) -> None:
    layout, choices = layout_of(study), study.comparison_choices
    spare = (*study.named(Role.TRAIT), *study.named(Role.NONE))
    free = [name for name in spare if name not in (*layout.columns, "sample")]
    words = "Numbers are fitted as straight lines. Do not adjust for what the treatment changes."
    _several("Also adjust for", "fixed", study, free, words)
    if choices.fixed:
        words = "Such as batch 1, 2 and 3: each then gets an effect of its own."
        _several("Their numbers are only codes in", "categories", study, list(choices.fixed), words)
    words = "Groups whose trees resemble each other by chance, such as stands."
    _several("Further random effects", "random", study, free, words)
    if not study.cores:
        errors = {NO_COLUMN: "None"} | {name: name for name in error_columns(study.table())}
        pick("Standard error", errors, layout.se or NO_COLUMN, lambda name: choose(se=name))


def layout_editor(study: Study) -> None:
    """The columns' roles, and what else is in the model. It is drawn only while it is open."""
    with st.expander(
        "Blocks, plots and other columns", key="compare.layout", on_change="rerun"
    ) as part:
        if part.open:
            roles, model = st.columns([3, 2], gap="medium")
            with roles:
                roles_editor()
            with model:
                display.table(tables.layout_table(layout_of(study)))
                _further_terms(study)
