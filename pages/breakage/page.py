"""The rate of breakage, from trees that went through both analyser and microscope."""

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.one_core.tables import breakage_table
from fiberld_core.reading.cores import Core
from fiberld_core.results.breakage import Breakage
from fiberld_core.trial.breakage import breakage_of_cores
from fiberld_core.trial.files import unpacked
from fiberld_core.trial.gathering import gather
from pages.shared import display, navigation
from pages.shared.reading_controls import file_controls
from pages.shared.settings_widgets import section_controls
from pages.state.form import Form
from pages.state.trials import trials
from pages.state.visitor import memo, remembered, take_upload
from pages.state.workspace import read_options, workspace


def cores_of(instrument: str) -> tuple[Core, ...]:
    form = remembered(f"breakage.{instrument}", lambda: Form(instrument, files=()))
    label = f"Lengths from the {instrument}: a file for each tree, or one table"
    try:
        for upload in take_upload(label, instrument, several=True):
            form.values["files"] += tuple(unpacked(*upload))
    except FiberLDError as error:
        display.notice("failed", str(error))
    files, options = form["files"], read_options(form)
    if not files:
        return ()
    gathered = memo(instrument, (files, options), lambda: gather(files, options))
    names = ", ".join(core.name for core in gathered.cores[:20])
    display.notice("caution" if gathered.problems else "ok", f"Trees: {names}", gathered.problems)
    with st.expander("How the files are read", expanded=bool(gathered.doubt)):
        file_controls(form, gathered.doubt[0] if gathered.doubt else files[0])
    st.button(f"Remove the {instrument}'s files", on_click=form.reset)
    return () if gathered.problems else tuple(gathered.cores)


def outcome(found: Breakage) -> None:
    display.lead(str(found))
    display.notice("info", "Good to know", found.notes)
    st.caption("Each tree's mean fiber length, if nothing were broken:")
    display.table(breakage_table(found))
    with st.container(horizontal=True):
        for label, form, page in (
            ("Use this rate for my core", workspace().form, "data"),
            ("Use it for my trial", trials().own.form, "trial"),
        ):
            if st.button(label):
                form.update({"breakage": f"{found.estimate:.3f}"})
                navigation.go(page)


st.title("Measure breakage", anchor=False)
st.markdown(
    "Fibers that break in the laboratory shorten what an analyser sees, but hardly the whole "
    "fibers under a microscope. Give one or several trees that went through both. With several, "
    "name each tree's two files alike."
)
with st.container(width=620):
    section_controls(workspace().form)
left, right = st.columns(2, gap="large")
with left:
    analyser = cores_of("analyser")
with right:
    microscope = cores_of("microscope")
if analyser and microscope:
    settings = workspace().form.measuring().but(third_group=workspace().form["third_group"])
    with st.spinner("Fitting each tree…"):
        key = analyser, microscope, repr(settings)
        rate = memo("breakage", key, lambda: breakage_of_cores(analyser, microscope, settings))
    outcome(rate)
