"""Many cores at once: their settings, and the run."""

from contextlib import suppress

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.reading.source import Source
from fiberld_core.results.together import USUAL_CORES
from fiberld_core.samples.catalogue import sample_trial
from fiberld_core.trial.outcomes import NOT_RUN, Trial, counted_cores
from fiberld_core.trial.together import allows_together
from pages.shared import display, settings_widgets
from pages.shared.trial_progress import progress
from pages.state.actions import action
from pages.state.trial_space import TrialSpace
from pages.state.trials import Trials, trials
from pages.state.visitor import take_upload
from pages.state.workspace import workspace
from pages.trial.files import files_and_cores, uploader
from pages.trial.results import trial_results


def traits(space: TrialSpace) -> None:
    label = "A table with one row per core: its name, then family, site and so on"
    for upload in take_upload(label, "traits", disabled=space.is_empty):
        try:
            space.set_traits(Source(*upload))
        except FiberLDError as error:
            display.notice("failed", str(error))
    if space.traits:
        display.aside(f"Joined: {space.traits.name}")


def together_toggle(space: TrialSpace) -> None:
    words = (
        "Cores of one trial share much of the shape of their length distribution. Each borrows as "
        "much of it as the trial shows them to be alike, which makes its answer more precise. Its "
        f"mean fiber length is not pulled toward theirs. Usual from {USUAL_CORES} cores; it needs "
        "the method ML with the optimizer auto."
    )
    with suppress(FiberLDError):  # the page says what is wrong
        if not space.is_empty:
            on, allowed = space.together, allows_together(space.form.settings())
            # A key of its own for each state, as the default follows the number of cores.
            tied = space.view.bound(f"together.{on}", space.choose_together)
            st.toggle("Fit the cores together", on, help=words, disabled=not allowed, **tied)


def settings(space: TrialSpace) -> None:
    settings_widgets.measuring_controls(space.form)
    settings_widgets.model_control(space.form)
    with st.expander("Rounding and detection limit of the instrument"):
        settings_widgets.instrument_controls(space.form)
    with st.expander("Vessels, and broken fibers"):
        settings_widgets.wood_controls(space.form)
    with st.expander("Expert settings", key="trial-expert", on_change="rerun") as part:
        if part.open:
            settings_widgets.method_controls(space.form)
            settings_widgets.expert_controls(space.form)
            settings_widgets.parameter_controls(space.form)


def start_buttons(space: TrialSpace) -> None:
    with suppress(FiberLDError):  # the files' own part of the page says what is wrong
        space.gathered()
        try:
            planned = space.planned()
        except FiberLDError as error:
            display.notice("failed", str(error))
            return
        todo, total = planned.tally[NOT_RUN], len(planned.outcomes)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(f"Fit {counted_cores(total)}", type="primary", on_click=action(space.start))
            if space.last and not space.last.is_set_like(planned):
                st.button("Back to the last run", on_click=action(space.back_to, space.last))
            if todo < total:
                st.caption(f"{total - todo:,} are unchanged, and keep their fits.")


def inputs(all_trials: Trials) -> None:
    space = all_trials.shown
    files, choices = st.columns(2, gap="large")
    with choices:
        settings(space)
    with files:
        uploader(all_trials)
        sample = sample_trial()
        run = all_trials.run_sample
        st.button("Run the sample trial", on_click=action(run, sample), help=sample.description)
        if not all_trials.shows_sample:
            with st.expander("Family and site from a second table"):
                traits(space)
        with st.spinner("Reading the files…"):
            together_toggle(space)
            if not space.is_empty and all_trials.result() is None:
                start_buttons(space)
    if not (space.is_empty or all_trials.shows_sample):
        files_and_cores(space)


def outcome(space: TrialSpace, trial: Trial) -> None:
    if space.problem:
        display.notice("failed", space.problem)
    if trial.tally[NOT_RUN]:
        label = f"Continue with the {counted_cores(trial.tally[NOT_RUN])} not run"
        st.button(label, type="primary", on_click=action(space.start))
    trial_results(space, trial)


def head(all_trials: Trials) -> None:
    space = all_trials.shown
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.title("Trial", anchor=False, width="content")
        if all_trials.shows_sample:
            st.badge("Simulated sample", color="gray")
            label = "Start my own trial" if all_trials.own.is_empty else "Back to my trial"
            st.button(label, on_click=all_trials.show_own)
        elif all_trials.earlier:
            st.button("Back to the earlier trial", on_click=all_trials.back_to_earlier)
        if space.previous and all_trials.result():
            st.button(
                "Back to the previous settings", on_click=action(space.back_to, space.previous)
            )


def page(all_trials: Trials) -> None:
    all_trials.own.follow(workspace().own_settings())
    space = all_trials.shown
    head(all_trials)
    if space.is_running():
        progress(space)
        return
    fitted = all_trials.result() is not None
    if not fitted:
        st.markdown("Fit many cores with the same settings, and rank their trees by fiber length.")
    key = f"inputs-{id(space)}-{id(space.last)}-{fitted}"
    with st.expander("Cores and settings", expanded=not fitted, key=key, on_change="rerun") as part:
        if part.open:
            inputs(all_trials)
    if trial := all_trials.result():
        outcome(space, trial)


page(trials())
