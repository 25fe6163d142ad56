"""Every download: the study itself, and the reports, tables and scripts of its results."""

from functools import partial

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.results import wording
from fiberld_core.saving.archive import SUFFIX, save
from fiberld_core.study.record import Study
from pages.export import parts
from pages.shared import display, downloads, navigation, results
from pages.shared.charts import image_format_switch
from pages.shared.needs import lacks, when_fitted
from pages.shared.samples import core_samples
from pages.shared.study_bar import core_picker, picked_core, study_bar
from pages.state.core_view import CoreView
from pages.state.form import Form
from pages.state.visitor import remembered, visitor


def all_results(study: Study) -> None:
    when_fitted(study)
    if study.cores:
        display.aside(f"{study.trial().headline} {study.trial().best}")
    parts.result_downloads(study)


def one_core(study: Study) -> None:
    if len(study.cores) > 1:
        core_picker(study, width=320)
    view = CoreView(study, picked_core(study))
    if view.is_provisional:
        when_fitted(study)
        view = CoreView(study, view.core)
    with st.spinner("Fitting…"):
        analysis = view.analysis()
    display.lead(wording.answer(analysis.fit))
    results.settings_line(analysis)
    results.verdict(analysis.fit)
    parts.result_downloads(analysis)


def chosen_results(study: Study) -> None:
    is_one_core = len(study.cores) == 1
    if len(study.cores) > 1:
        form = remembered("export", lambda: Form("export", part="study"))
        labels = {"study": "The whole study", "core": "One core"}
        chosen = form.buttons("part", "What to export", labels, label_visibility="collapsed")
        is_one_core = chosen == "core"
    if is_one_core:
        one_core(study)
    elif study.cores or study.results:
        all_results(study)


def saved_file_and_options(study: Study) -> None:
    saved, options = st.columns([2, 3], border=True)
    with saved:
        st.markdown("**The study.** Data, settings and results in one file, to keep or hand on.")
        name = downloads.file_stem(study.name) + SUFFIX
        downloads.button("Save the study", name, partial(save, study))
    with options:
        words = "For Excel in countries that write 2,5 instead of 2.5."
        label = "CSV with semicolons and decimal commas"
        parts.csv_form().field(st.toggle, "european", label, help=words)
        image_format_switch()


study_bar()
display.headline("Export")
shown = visitor().study
if not shown.has_data:
    lacks("There is nothing to export yet.", "Add files", core_samples)
with st.container():
    try:
        chosen_results(shown)
    except FiberLDError as error:
        display.notice("failed", str(error))
    except navigation.PageEnds:
        pass  # the study can be saved while it is being fitted
saved_file_and_options(shown)
