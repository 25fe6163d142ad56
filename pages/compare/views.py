"""The pictures and tables of a comparison, of which the visitor picks one at a time."""

from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fiberld_core.comparison import figures, tables, wording
from fiberld_core.comparison.other_trait import correlation_text
from fiberld_core.comparison.result import Comparison
from fiberld_core.errors import DataError
from fiberld_core.study.comparing import other_trait_columns, other_trait_of
from fiberld_core.study.record import Study
from pages.compare.choices import WIDTH, choose, pick
from pages.shared import display
from pages.shared.charts import chart
from pages.state.form import Form
from pages.state.visitor import remembered

_HEIGHT = 400
_MOST_PLAIN_ROWS = 12  # longer tables scroll
_MOST_PAIRS = 500  # the download has them all


def _form() -> Form:
    return remembered("compare", lambda: Form("compare"))


def _one_of(row: DeltaGenerator, label: str, options: dict[str, str]) -> str:
    """A list beside the buttons of the views, if there is a choice."""
    if len(options) == 1:
        return next(iter(options))
    look: dict[str, Any] = {"label_visibility": "collapsed", "width": WIDTH}
    return _form().choice(row.selectbox, label, label, options, **look)


def _table(table: pd.DataFrame) -> None:
    if len(table) <= _MOST_PLAIN_ROWS:
        display.table(table)
    else:
        display.large_table(table, height=300)


def _groups(study: Study, comparison: Comparison, row: DeltaGenerator) -> None:
    grouping = _one_of(
        row, "Means by", {name: f"by {name}" for name in tables.groupings(comparison)}
    )
    picture, numbers = st.columns(2, gap="medium")
    with picture:
        chart(figures.means_figure(comparison, grouping, _HEIGHT), "means")
        st.caption(wording.points_text(comparison))
    with numbers:
        _table(tables.means_table(comparison, grouping))
        if pairs := tables.row_count(comparison.differences, grouping):
            _table(tables.differences_table(comparison, grouping, _MOST_PAIRS))
            cut = f"The {_MOST_PAIRS} clearest of {pairs:,} pairs. " if pairs > _MOST_PAIRS else ""
            st.caption(cut + wording.DIFFERENCE_TERMS)
        if len(comparison.tests):
            display.table(tables.tests_table(comparison))
            st.caption(wording.TEST_TERMS)


def _pith_to_bark(study: Study, comparison: Comparison, row: DeltaGenerator) -> None:
    factors = {name: f"by {name}" for name in figures.curve_factors(comparison)}
    factor = _one_of(row, "Curves by", factors) if factors else None
    chart(figures.ring_figure(comparison, factor, _HEIGHT), "rings")
    said = [wording.curve_answer(comparison)] if comparison.layout.by else []
    display.aside(*said, wording.curve_text(comparison))


def _other_trait(study: Study, comparison: Comparison, row: DeltaGenerator) -> None:
    columns, chosen = other_trait_columns(study), study.comparison_choices.against
    if len(columns) > 1:
        shown = chosen if chosen in columns else columns[0]
        options = {name: name for name in columns}
        with row:
            pick(
                "Against", options, shown, lambda n: choose(against=n), label_visibility="collapsed"
            )
    try:
        other = other_trait_of(study)
    except DataError as error:
        display.notice("info", str(error))
        return
    if other:
        chart(figures.scatter_figure(comparison, other, _HEIGHT), "scatter")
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
    row = st.container(horizontal=True, vertical_alignment="center")
    if len(offered) > 1:
        with row:
            labels = {view: view for view in offered}
            form.buttons("view", "View", labels, label_visibility="collapsed")
    _VIEWS[form["view"]](study, comparison, row)
