"""The answer of a selection, its decision sheet, and what lies behind them."""

from functools import partial
from typing import Literal

import streamlit as st

from fiberld_core.results.wording import VERDICTS
from fiberld_core.selection import figures, tables, wording
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.genetics.notes import adoption_words
from fiberld_core.selection.genetics.specification import Use
from fiberld_core.study.record import Study
from fiberld_core.study.selecting import adopting, choosing
from pages.select.choice_widgets import tied
from pages.shared import display, downloads
from pages.shared.charts import chart
from pages.state.actions import action
from pages.state.form import Form
from pages.state.visitor import remembered, visitor

_LISTS = {
    "chosen": ("Selected", tables.chosen_table),
    "trees": ("All trees", tables.trees_table),
    "parents": ("Parents", tables.parents_table),
    "unmeasured": ("Not measured", tables.unmeasured_table),
}
_CAPTIONS = {"parents": wording.PARENTS, "unmeasured": wording.UNMEASURED}
_WITH_THE_VERDICT = ("heritability_may_be_zero", "unknown_family", "numbered_afresh")
_MOST_OFFERS = 5  # buttons that adopt a column; the rest are offered after the next fit
_LARGEST_LIMIT = 200  # of those offered per family
_LIST_HEIGHT, _ROWS_IN_SIGHT = 388, 10


def _adopt(use: Use, column: str) -> None:
    visitor().change(lambda study: adopting(study, use, column))


def answer(selection: Selection) -> None:
    """The sentence, the verdict, and a button for each way to take in what the model lacks."""
    values = selection.values
    display.headline(wording.answer(selection))
    told = [note for note in values.notes if note.level != "info" or note.code in _WITH_THE_VERDICT]
    display.notice(values.status, VERDICTS[values.status], map(str, told))
    offers = [(use, omission.column) for omission in values.omissions for use in omission.uses]
    with st.container(horizontal=True):
        for place, (use, column) in enumerate(offers[:_MOST_OFFERS]):
            # A label is Markdown, in which the user's column must stay as it was typed.
            words = adoption_words(use, "\0").replace("“\0”", display.literal(column))
            look: Literal["primary", "secondary"] = "secondary" if place else "primary"
            st.button(
                words, f"select.adopt.{place}", type=look, on_click=action(_adopt, use, column)
            )


def _limits(study: Study, selection: Selection) -> None:
    st.number_input(
        "Trees to choose",
        1,
        step=1,
        width=150,
        help=wording.GAIN,
        **tied(study, "top", selection.top),
    )
    largest = min(int(selection.candidates["family"].value_counts().max()), _LARGEST_LIMIT)
    st.selectbox(
        "At most per family",
        sorted({*range(largest + 1), selection.per_family or 0}),
        format_func=lambda limit: str(limit or "No limit"),
        width=170,
        help=wording.STATUS_NUMBER,
        **tied(study, "per_family", selection.per_family or 0, _with_limit),
    )
    if selection.others:
        st.multiselect(
            "Hold",
            list(selection.others),
            format_func=wording.trait_label,
            placeholder="No other trait",
            width=260,
            help=wording.HOLD,
            **tied(study, "hold", list(selection.hold)),
        )
    if len(selection.chosen):
        name = f"{downloads.file_stem(study.name)}_selected.xlsx"
        downloads.button("Download the list", name, partial(tables.list_workbook, selection), True)


def _with_limit(study: Study, limit: int) -> Study:
    return choosing(study, per_family=limit or None)


def _lists(selection: Selection) -> None:
    view = remembered("select.view", lambda: Form("select.view", listed="chosen"))
    labels = {name: label for name, (label, _) in _LISTS.items()}
    if not len(selection.values.unmeasured):
        del labels["unmeasured"]
    if view["listed"] not in labels:
        view.reset()
    above = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        shown = view.buttons("listed", "List", labels, label_visibility="collapsed")
        meanings = f"{wording.BREEDING_VALUE} {wording.ACCURACY} Measured is the tree's own result."
        st.caption(_CAPTIONS.get(shown, "What the columns mean"), help=meanings)
    with above:
        table = _LISTS[shown][1](selection)
        display.large_table(table, _LIST_HEIGHT if len(table) > _ROWS_IN_SIGHT else "auto")


def decision_sheet(study: Study, selection: Selection) -> None:
    """The limits, the trees, and what choosing them does to diversity and to each trait."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _limits(study, selection)
    if not len(selection.chosen):
        return
    about = f"{wording.choice_text(selection)} {wording.diversity_text(selection)}"
    display.aside(f"{about} {wording.truth_text(selection)}")
    with st.container():
        if effects := wording.other_traits_text(selection):
            display.notice("info", effects)
    _lists(selection)
    diversity, traits = st.columns(2, gap="large")
    with diversity:
        st.subheader("Gain and diversity", anchor=False, help=wording.TRADE_OFF)
        chart(figures.trade_off_figure(selection), "trade-off")
    with traits:
        st.subheader("What the list does to each trait", anchor=False, help=wording.OTHER_TRAITS)
        display.table(tables.shown_effects(selection))
        display.aside(*wording.unfitted_texts(selection), wording.advice(selection))


def background(selection: Selection) -> None:
    """The model's columns, the sources of variation, and the remarks."""
    values = selection.values
    if values.status != "failed":
        st.subheader("Where the variation lies", anchor=False, help=wording.HERITABILITY)
        picture, table = st.columns([2, 3], gap="large")
        with picture:
            chart(figures.variation_figure(values), "variation")
            display.table(tables.model_table(values.model, values.covariates))
        with table:
            display.table(tables.variation_table(values))
            if values.site_residuals:
                display.table(tables.sites_table(values))
    untold = (note for note in values.notes if note.code not in _WITH_THE_VERDICT)
    display.notice("info", "Good to know", [str(note) for note in untold if note.level == "info"])
