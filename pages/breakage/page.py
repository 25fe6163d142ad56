"""The rate of breakage, from trees that went through both analyser and microscope."""

from dataclasses import dataclass, field, replace

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.one_core.tables import breakage_table
from fiberld_core.reading.cores import Core
from fiberld_core.reading.names import listed
from fiberld_core.reading.options import ReadOptions
from fiberld_core.results.breakage import Breakage
from fiberld_core.study.inputs import Use
from fiberld_core.study.intake import corrected, take
from fiberld_core.study.record import Study
from fiberld_core.trial.breakage import breakage_of_cores
from fiberld_core.trial.files import unpacked
from pages.shared import display, navigation
from pages.shared.file_reading import correct_reading
from pages.shared.settings_widgets import microscope_details
from pages.shared.study_bar import study_bar
from pages.state.actions import action
from pages.state.uploads import take_uploads
from pages.state.visitor import memo, remembered, visitor


@dataclass
class Measured:
    """The files of one instrument. They are read like a study's, but are no part of it."""

    study: Study = field(default_factory=Study)

    def clear(self) -> None:
        self.study = Study()

    def read_with(self, options: ReadOptions) -> None:
        changed = {item: replace(item, options=options) for item in self.study.inputs}
        self.study = corrected(self.study, changed)


def cores_of(instrument: str) -> tuple[Core, ...]:
    measured = remembered(f"breakage.{instrument}", Measured)
    label = f"Lengths from the {instrument}: a file for each tree, or one table"
    try:
        if uploads := take_uploads(label, instrument):
            files = [file for upload in uploads for file in unpacked(*upload)]
            measured.study = take(measured.study, files, use=Use.LENGTHS)
            st.rerun()
    except FiberLDError as error:
        display.notice("failed", str(error))
    study = measured.study
    if not study.inputs:
        return ()
    problems = [f"{core.name}: {core.problem}" for core in study.cores if core.problem]
    names = listed([core.name for core in study.cores])
    display.notice("caution" if problems else "ok", f"Trees: {names}", problems)
    shown = next((item for item in study.inputs if item.error), study.inputs[0])
    with st.expander("How the files are read", expanded=bool(shown.question)):
        if options := correct_reading(shown, instrument, with_question=True):
            measured.read_with(options)
            st.rerun()
    st.button(f"Remove the {instrument}'s files", on_click=action(measured.clear))
    return () if problems else study.cores


def outcome(found: Breakage) -> None:
    display.lead(str(found))
    display.notice("info", "Good to know", found.notes)
    st.caption("Each tree's mean fiber length, if nothing were broken:")
    display.table(breakage_table(found))
    if st.button("Use this rate in my study"):
        visitor().form.update({"breakage": f"{found.estimate:.3f}"})
        navigation.go("data")


study_bar()
st.title("Measure breakage", anchor=False)
st.markdown(
    "Fibers that break in the laboratory shorten what an analyser sees, but hardly the whole "
    "fibers under a microscope. Give one or several trees that went through both. With several, "
    "name each tree's two files alike."
)
left, right = st.columns(2, gap="large")
with left:
    analyser = cores_of("analyser")
with right:
    microscope = cores_of("microscope")
    microscope_details(visitor().form)
if analyser and microscope:
    settings = visitor().form.for_both_instruments()
    with st.spinner("Fitting each tree…"):
        key = analyser, microscope, settings
        rate = memo("breakage", key, lambda: breakage_of_cores(analyser, microscope, settings))
    outcome(rate)
