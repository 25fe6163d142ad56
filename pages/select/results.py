"""The answer of a selection, its list, and its pictures."""

import streamlit as st

from fiberld_core.results.wording import VERDICTS
from fiberld_core.selection import figures, tables, wording
from fiberld_core.selection.choice import Selection
from pages.shared import display, downloads
from pages.state.select_space import SelectSpace

_LISTS = {
    "chosen": ("Selected", tables.chosen_table),
    "trees": ("All trees", tables.trees_table),
    "parents": ("Parents", tables.parents_table),
}
_WITH_THE_VERDICT = ("assumed", "heritability_may_be_zero", "cores_left_out")


def answer(selection: Selection) -> None:
    display.lead(wording.answer(selection))
    display.aside(f"{wording.HERITABILITY} {wording.GAIN}", wording.truth_text(selection))
    values = selection.values
    told = (own for own in values.notes if own.level != "info" or own.code in _WITH_THE_VERDICT)
    display.notice(values.status, VERDICTS[values.status], map(str, told))


def _choice(space: SelectSpace, selection: Selection) -> None:
    with st.grid(2, min_column_width=140):
        tied = space.view.bound("top")
        st.number_input("Trees to choose", 1, value=selection.top, step=1, **tied)
        largest = max(
            int(selection.candidates["family"].value_counts().max()), selection.per_family or 1
        )
        limits = {None: "No limit"} | {own: str(own) for own in range(1, min(largest, 200) + 1)}
        space.view.choice(st.selectbox, "per_family", "At most per family", limits)
    display.aside(wording.choice_text(selection))
    display.chart(figures.trade_off_figure(selection), "trade-off")
    st.caption(wording.TRADE_OFF)


def _lists(space: SelectSpace, selection: Selection) -> None:
    labels = {name: label for name, (label, _) in _LISTS.items()}
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        shown = space.view.buttons("listed", "List", labels, label_visibility="collapsed")
        downloads.workbook_button(selection, "Download the list")
    table = _LISTS[shown][1](selection)
    rounded = st.column_config.NumberColumn(format="%.3f")
    formats = dict.fromkeys(table.select_dtypes("float").columns, rounded)
    st.dataframe(table, height=340, hide_index=True, column_config=formats, placeholder="")
    st.caption(wording.VALUE_TERMS + f" {wording.PARENT_TERMS}" * (shown == "parents"))


def details(space: SelectSpace, selection: Selection) -> None:
    values = selection.values
    if selection.is_possible:
        choice, lists = st.columns([2, 3], gap="large")
        with choice, st.container(gap="xsmall"):
            _choice(space, selection)
        with lists, st.container(gap="xsmall"):
            _lists(space, selection)
    if values.status != "failed":
        st.subheader("Where the variation lies", anchor=False)
        picture, table = st.columns([2, 3], gap="large")
        with picture:
            display.chart(figures.variation_figure(values), "variation")
        with table:
            display.table(tables.variation_table(values))
            if selection.is_possible:
                display.notice("info", wording.advice(selection))
    untold = (own for own in values.notes if own.code not in _WITH_THE_VERDICT)
    if remarks := [str(own) for own in untold if own.level == "info"]:
        display.notice("info", "Good to know", remarks)
    downloads.selection_downloads(selection)
