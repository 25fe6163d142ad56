"""The lengths of one core as they were read: what was left out, and their histogram."""

import streamlit as st

from fiberld_core.data.lengths import raw_figures
from fiberld_core.errors import FiberLDError
from fiberld_core.estimation.preparation import Prepared
from fiberld_core.one_core.fit_figures import data_figure
from fiberld_core.one_core.tables import raw_table
from fiberld_core.results import wording
from fiberld_core.study.intake import without_cores
from fiberld_core.study.record import Study
from pages.shared import display
from pages.shared.charts import chart
from pages.shared.study_bar import core_picker, picked_core
from pages.state.actions import action
from pages.state.core_view import screened_and_prepared
from pages.state.visitor import visitor


def _remove(name: str) -> None:
    visitor().change(lambda study: without_cores(study, [name]), f"Removed the core {name}")


def core_lengths(study: Study) -> None:
    core = picked_core(study)
    if len(study.cores) > 1:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            core_picker(study, width=320)
            st.button("Remove this core", on_click=action(_remove, core.name))
    try:
        screened, prepared = screened_and_prepared(core, visitor().form.measuring())
    except FiberLDError as error:
        display.notice("failed", str(error))
        return
    words, picture = st.columns(2, gap="large")
    with words:
        account = screened.account
        level = "caution" if account.left_out else "info"
        display.notice(level, f"{account.headline}.", account.sentences()[1:])
        display.table(raw_table(raw_figures(screened.lengths)))
    with picture:
        if isinstance(prepared, Prepared):
            chart(data_figure(prepared.observations, prepared.instrument.even_step), "data")
            display.aside(f"Instrument: {wording.instrument_text(prepared.instrument)}.")
        else:
            display.notice("failed", str(prepared))
