"""From a trial's results to the trees to breed from."""

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.samples.breeding_trial import DESCRIPTION
from fiberld_core.selection import wording
from pages.select import results
from pages.select.role_widgets import role_controls
from pages.shared import display, navigation
from pages.shared.trial_progress import progress
from pages.state.actions import action
from pages.state.select_space import SelectSpace
from pages.state.selecting import Selecting, selecting
from pages.state.trials import trials
from pages.state.visitor import take_upload


def run_sample(state: Selecting) -> None:
    trials().run_breeding_sample()
    state.show(None)


def load(state: Selecting, name: str, content: bytes, sheet: str | None = None) -> None:
    try:
        state.load(name, content, sheet)
    except FiberLDError as error:
        display.notice("failed", str(error))
    else:
        st.rerun()


def sources(state: Selecting) -> None:
    label = "A saved trial (.fiberld), or a table with one row for each core or tree"
    for upload in take_upload(label, "results"):
        load(state, *upload)
    if state.asked:
        name, content, question = state.asked
        display.notice("caution", f"{name}: {question}")
        if sheet := st.selectbox("Sheet", question.choices, index=None, width=360):
            load(state, name, content, sheet)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Try a simulated trial", help=DESCRIPTION, on_click=action(run_sample, state))
        navigation.link("trial", "Fit my own cores as a trial →")


def back_to_own(state: Selecting) -> None:
    trials().show_own()
    state.show(None)


def head(state: Selecting) -> None:
    all_trials = trials()
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.title("Select", anchor=False, width="content")
        is_sample = all_trials.shows_sample and not state.shown
        if is_sample:
            st.badge("Simulated sample", color="gray")
        if is_sample and not all_trials.shown.true_genetics:
            label = "Try a trial large enough to select in"
            st.button(label, help=DESCRIPTION, on_click=action(run_sample, state))
        if (state.shown or is_sample) and not all_trials.own.is_empty:
            st.button("Back to my trial", on_click=action(back_to_own, state))
        for name, space in state.tables:
            if space is state.shown:
                st.text(name)
            else:
                label = f"Back to {display.literal(name)}"
                st.button(label, f"table-{id(space)}", on_click=action(state.show, space))


def analysis(state: Selecting, space: SelectSpace) -> None:
    selection = None
    with st.container(gap="xsmall"):
        try:
            with st.spinner("Fitting the genetic model…"):
                selection = space.selection()
            results.answer(selection)
        except FiberLDError as error:
            display.notice("caution", str(error))
        display.aside(wording.roles_text(space.roles))
    # Once opened by a problem, it stays open while the user works in it.
    space.view.values["open"] = space.view["open"] or not selection or not selection.is_possible
    key, is_open = f"roles-{id(space)}-{space.view['open']}", space.view["open"]
    with st.expander("Columns, and other data", is_open, key=key, on_change="rerun") as part:
        if part.open:
            role_controls(space)
            sources(state)
    if selection:
        results.details(space, selection)


def page(state: Selecting) -> None:
    head(state)
    if not state.shown and trials().shown.is_running():
        progress(trials().shown)
    elif space := state.space():
        analysis(state, space)
    else:
        st.markdown(
            "A tree's fiber length mixes its genes with its site and its luck. From the results of "
            "a trial with families or clones, this page tells them apart, and lists the trees to "
            "breed from."
        )
        with st.container(width=700):
            sources(state)


page(selecting())
