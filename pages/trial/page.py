"""Many cores at once: their files, their settings, and the run."""

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.reading.source import Source
from fiberld_core.samples.catalogue import sample_trial
from fiberld_core.trial.outcomes import NOT_RUN, Trial, counted_cores
from pages.shared import display, settings_widgets
from pages.shared.reading_widgets import cores_found, file_controls
from pages.state.trial_space import TrialSpace, trial_space
from pages.state.visitor import take_upload
from pages.trial.results import trial_results


def run_sample(space: TrialSpace) -> None:
    space.load_sample(sample_trial())
    space.start()


def cores(space: TrialSpace) -> None:
    label = "Add one file per core, a zip of such files, or one table of many cores"
    try:
        uploads = take_upload(label, "trial", several=True)
        space.add((upload.name, upload.getvalue()) for upload in uploads)
    except FiberLDError as error:
        display.notice("failed", f"{error} Nothing was added.")
    with st.container(horizontal=True):
        words = sample_trial().description
        st.button("Run the sample trial", on_click=run_sample, args=(space,), help=words)
        if space.is_empty:
            return
        st.button("Remove all files", on_click=space.clear)
    with st.spinner("Reading the files…"):
        gathered = space.gathered()
    details = [*gathered.remarks, *gathered.problems]
    display.notice("caution" if gathered.problems else "ok", gathered.headline, details)
    cores_found(gathered.cores)
    if space.files:
        file_controls(space.options, gathered.doubt[0] if gathered.doubt else space.files[0])


def traits(space: TrialSpace) -> None:
    label = "A table with one row per core: its name, then family, site and so on"
    for upload in take_upload(label, "traits", disabled=space.is_empty):
        try:
            space.set_traits(Source(upload.name, upload.getvalue()))
        except FiberLDError as error:
            display.notice("failed", str(error))
    if space.traits:
        display.aside(f"Joined: {space.traits.name}")


def inputs(space: TrialSpace) -> None:
    files, settings = st.columns(2, gap="large")
    with files:
        cores(space)
    with settings:
        settings_widgets.measuring_controls(space.form)
        settings_widgets.model_control(space.form)
        with st.expander("Family and site from a second table"):
            traits(space)
        with st.expander("Rounding and detection limit of the instrument"):
            settings_widgets.instrument_controls(space.form)
        with st.expander("Vessels, and broken fibers"):
            settings_widgets.wood_controls(space.form)
    with st.expander("Expert settings", key="trial-expert", on_change="rerun") as part:
        if part.open:
            settings_widgets.expert_controls(space.form)
            settings_widgets.parameter_controls(space.form)


@st.fragment(run_every=0.5)
def progress(space: TrialSpace) -> None:
    if not space.is_running() or not space.run:
        st.rerun()
    run = space.run
    st.progress(run.pace.done / run.pace.total, "Stopping…" if run.cancelled else str(run.pace))
    st.button("Cancel", on_click=run.cancel, disabled=run.cancelled)
    st.caption("Cancelling keeps the cores that have finished. The other pages work meanwhile.")


def start_buttons(space: TrialSpace) -> None:
    with st.container(horizontal=True):
        if not space.is_empty:
            label = f"Fit {counted_cores(len(space.gathered().cores))}"
            st.button(label, type="primary", on_click=space.start)
        if space.last:
            st.button("Back to the last run", on_click=space.back_to_last_run)


def outcome(space: TrialSpace, trial: Trial) -> None:
    if space.problem:
        display.notice("failed", space.problem)
    if trial.tally[NOT_RUN] and space.last:
        label = f"Continue with the {counted_cores(trial.tally[NOT_RUN])} not run"
        st.button(label, type="primary", on_click=space.resume, args=(space.last,))
    trial_results(space, trial)


def page(space: TrialSpace) -> None:
    if space.is_running():
        progress(space)
        return
    try:
        fitted = space.result() is not None
    except FiberLDError:
        fitted = False
    if not fitted:
        st.markdown("Fit many cores with the same settings, and rank their trees by fiber length.")
    with st.expander("Cores and settings", expanded=not fitted, key=f"inputs-{id(space.last)}"):
        inputs(space)
    if trial := space.result():
        outcome(space, trial)
    else:
        start_buttons(space)


st.title("Trial", anchor=False)
page(trial_space())
