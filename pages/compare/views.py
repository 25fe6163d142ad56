"""The pictures and tables of a comparison, of which the visitor picks one at a time."""

import pandas as pd
import streamlit as st

from fiberld_core.comparison import figures, tables, wording
from fiberld_core.comparison.other_trait import correlation_text
from fiberld_core.comparison.result import Comparison
from fiberld_core.errors import DataError
from fiberld_core.study.comparing import other_trait_columns, other_trait_of
from fiberld_core.study.record import Study
from pages.compare.choices import choose, pick
from pages.shared import display
from pages.state.form import Form
from pages.state.visitor import remembered

_HEIGHT = 380
_MOST_PLAIN_ROWS = 12  # longer tables scroll
_MOST_PAIRS = 500  # the download has them all


def _form() -> Form:
    return remembered("compare", lambda: Form("compare"))


def _one_of(name: str, label: str, options: list[str]) -> str:
    """Radio buttons, if there is a choice."""
    if len(options) == 1:
        return options[0]
    labels = {option: display.literal(option) for option in options}
    return _form().choice(st.radio, name, label, labels, horizontal=True)


def _table(table: pd.DataFrame) -> None:
    if len(table) <= _MOST_PLAIN_ROWS:
        display.table(table)
    else:
        display.large_table(table, height=300)


def _groups(study: Study, comparison: Comparison) -> None:
    grouping = _one_of("grouping", "Show", tables.groupings(comparison))
    picture, numbers = st.columns(2, gap="medium")
    with picture:
        display.chart(figures.means_figure(comparison, grouping, _HEIGHT), "means")
        st.caption(wording.points_text(comparison))
    with numbers:
        _table(tables.means_table(comparison, grouping))
        if pairs := tables.row_count(comparison.differences, grouping):
            _table(tables.differences_table(comparison, grouping, _MOST_PAIRS))
            cut = f"The {_MOST_PAIRS} clearest of {pairs:,} pairs. " if pairs > _MOST_PAIRS else ""
            st.caption(cut + wording.DIFFERENCE_TERMS)
    if len(comparison.tests):
        tests, terms = st.columns(2, gap="medium", vertical_alignment="center")
        with tests:
            display.table(tables.tests_table(comparison))
        terms.caption(wording.TEST_TERMS)


def _pith_to_bark(study: Study, comparison: Comparison) -> None:
    factors = figures.curve_factors(comparison)
    factor = _one_of("curves", "A curve for each", factors) if factors else None
    display.chart(figures.ring_figure(comparison, factor, _HEIGHT), "rings")
    said = [wording.curve_answer(comparison)] if comparison.layout.by else []
    display.aside(*said, wording.curve_text(comparison))


def _other_trait(study: Study, comparison: Comparison) -> None:
    columns, chosen = other_trait_columns(study), study.comparison_choices.against
    if len(columns) > 1:
        shown = chosen if chosen in columns else columns[0]
        pick("Against", {name: name for name in columns}, shown, lambda name: choose(against=name))
    try:
        other = other_trait_of(study)
    except DataError as error:
        display.notice("info", str(error))
        return
    if other:
        display.chart(figures.scatter_figure(comparison, other, _HEIGHT), "scatter")
        display.aside(correlation_text(comparison, other))


_VIEWS = {"Means": _groups, "Pith to bark": _pith_to_bark, "Against another trait": _other_trait}


def views(study: Study, comparison: Comparison) -> None:
    """The buttons for the views that these data allow, and the chosen one."""
    offered = ["Means"]
    if comparison.curve is not None:
        offered.insert(1 if comparison.layout.by else 0, "Pith to bark")
    if other_trait_columns(study):
        offered.append("Against another trait")
    form = _form()
    if form["view"] not in offered or form["first view"] != offered[0]:
        form.update({"view": offered[0], "first view": offered[0]})
    if len(offered) > 1:
        form.buttons("view", "View", {view: view for view in offered}, label_visibility="collapsed")
    _VIEWS[form["view"]](study, comparison)
