"""Taking back the latest change to the data, or keeping what it replaced."""

import streamlit as st

from fiberld_core.reading.names import listed
from fiberld_core.study.intake import inputs_of, with_inputs
from fiberld_core.study.record import Study
from fiberld_core.trial.outcomes import counted_cores
from pages.shared import display
from pages.state.actions import action
from pages.state.arrivals import arrival
from pages.state.studies import UndoStep
from pages.state.visitor import visitor


def _keep_both() -> None:
    news = arrival()
    replaced, news.replaced = news.replaced, []
    visitor().change(lambda study: with_inputs(study, replaced), undo="Kept both")


def _combine(other: Study) -> None:
    arrival().displaced = None
    visitor().change(lambda study: with_inputs(study, inputs_of(other)), undo=f"Added {other.name}")


def _go_back(other: Study) -> None:
    arrival().displaced = None
    visitor().open(other)


def _undo(step: UndoStep) -> None:
    arrival().replaced = []
    visitor().undo(step)


def _displaced(other: Study) -> None:
    display.notice(
        "info", f"The saved study is open. {other.name}, which was open before, is kept."
    )
    with st.container(horizontal=True):
        st.button("Go back to it", on_click=action(_go_back, other))
        what = counted_cores(len(other.cores)) if other.cores else "table"
        words = "They are fitted with this study's borer, instrument and settings."
        st.button(f"Add its {what} to this study", help=words, on_click=action(_combine, other))


def ways_back(study: Study) -> None:
    news, step = arrival(), visitor().last_step
    is_news_of_it = news.study_id == study.id
    if is_news_of_it and news.displaced:
        _displaced(news.displaced)
    if visitor().undone and not study.is_sample:
        display.aside(f"Undone: {visitor().undone}.")
    if step:
        is_replacing = is_news_of_it and news.replaced and step is news.step
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            if is_replacing:
                display.tag(f"Replaced {listed([item.name for item in news.replaced])}.")
                st.button("Keep both", on_click=action(_keep_both))
            else:
                display.tag(f"Last change: {step.what}.")
            st.button("Undo", on_click=action(_undo, step))
