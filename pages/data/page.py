"""Loading one core, and saying how it was taken and measured."""

import streamlit as st

from fiberld_core.data.lengths import raw_figures
from fiberld_core.errors import FiberLDError, Question
from fiberld_core.estimation.preparation import Prepared
from fiberld_core.one_core.fit_figures import data_figure
from fiberld_core.one_core.tables import raw_table
from fiberld_core.reading.account import Account
from fiberld_core.results import wording
from pages.shared import display, navigation
from pages.shared.reading_controls import ReadingControls, cores_found
from pages.shared.results import carried_over, sample_buttons, ways_back
from pages.shared.settings_widgets import instrument_controls, measuring_controls, wood_controls
from pages.state.visitor import forget_results, take_upload
from pages.state.workspace import Workspace, workspace


def load(space: Workspace, name: str, content: bytes, origin: str) -> None:
    try:
        space.load(name, content, origin)
        forget_results()
    except FiberLDError as error:
        kept = "" if space.is_empty else " The data loaded before are still here."
        display.notice("failed", f"{name}: {error}{kept}")


def sources(space: Workspace) -> None:
    upload, paste = st.tabs(["Upload a file", "Paste numbers"])
    with upload:
        label = "Cell lengths as CSV, text, Excel, OpenDocument or R data"
        for name, content in take_upload(label, "lengths"):
            load(space, name, content, "file")
    with paste, st.form("paste", border=False):
        text = st.text_area("One length per line, or columns copied from Excel")
        if st.form_submit_button("Use these numbers"):
            load(space, "Pasted numbers", text.encode(errors="replace"), "pasted")


def file_and_sample(space: Workspace) -> None:
    question, reading, readable = None, None, False
    with st.container():
        try:
            reading = space.reading()
            readable = bool(space.core())
        except Question as asked:
            question = asked
        except FiberLDError as error:
            display.notice("failed", str(error))
        prepared = show_outcome(space) if readable else None
    if space.source:
        ReadingControls(space.options, space.source, reading, one_core=True).draw(question)
    if reading and len(reading.cores) > 1:
        cores_found(reading.cores)
    if prepared:
        show_lengths(space, prepared)


def show_account(account: Account) -> None:
    level = "caution" if account.left_out else "ok"
    display.notice(level, f"{account.headline}.", account.sentences()[1:])


def show_outcome(space: Workspace) -> Prepared | None:
    try:
        sample, prepared = space.sample()
    except FiberLDError as error:
        display.notice("failed", str(error))
        return None
    show_account(sample.account)
    for doubt in space.core().doubts:
        display.notice(doubt.level, str(doubt))
    if not isinstance(prepared, Prepared):
        display.notice("failed", str(prepared))
        return None
    if st.button("Fit these lengths →", type="primary"):
        navigation.go("fit")
    return prepared


def show_lengths(space: Workspace, prepared: Prepared) -> None:
    display.chart(data_figure(prepared.observations, prepared.instrument.even_step), "data")
    display.aside(
        f"Sample: {space.form.measuring().geometry.words}.",
        f"Instrument: {wording.instrument_text(prepared.instrument)}.",
    )
    display.table(raw_table(raw_figures(space.sample()[0].lengths)))


space = workspace()
st.title("Data", anchor=False)
choices, outcome = st.columns(2, gap="large")
with choices:
    sources(space)
    ways_back(space)
    measuring_controls(space.form)
    with st.expander("Rounding and detection limit of the instrument"):
        instrument_controls(space.form)
    with st.expander("Vessels, and broken fibers"):
        wood_controls(space.form)
    if not space.is_empty:
        with st.expander("Use a sample instead"):
            sample_buttons()
with outcome:
    if space.is_empty:
        display.notice("info", "Load the cell lengths of one core, in mm or µm, or try a sample.")
        sample_buttons()
        navigation.link("trial", "Many cores? Fit them as a trial →")
    else:
        display.lead(space.name)
        carried_over(space)
        file_and_sample(space)
