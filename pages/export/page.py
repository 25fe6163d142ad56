"""Every download: the study itself, and the reports, tables and scripts of its results."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.saving.archive import SUFFIX, save
from fiberld_core.study.record import Study
from pages.export import parts
from pages.shared import display, downloads, navigation
from pages.shared.needs import lacks, when_fitted
from pages.shared.samples import core_samples
from pages.shared.study_bar import core_picker, picked_core, study_bar
from pages.state.core_view import CoreView
from pages.state.form import Form
from pages.state.visitor import remembered, visitor


def all_cores(study: Study) -> None:
    when_fitted(study)
    parts.all_cores(study)


def one_core(study: Study) -> None:
    if len(study.cores) > 1:
        core_picker(study, width=320)
    view = CoreView(study, picked_core(study))
    if view.is_provisional:
        when_fitted(study)
        view = CoreView(study, view.core)
    with st.spinner("Fitting…"):
        analysis = view.analysis()
    parts.one_core(analysis)


def results(study: Study) -> None:
    offered: dict[str, Callable[[Study], None]] = {}
    if len(study.cores) > 1:
        offered["All cores"] = all_cores
    if study.cores:
        offered["One core"] = one_core
    form = remembered("export", lambda: Form("export"))
    if form["part"] not in offered:
        form.update({"part": next(iter(offered), None)})
    if len(offered) > 1:
        labels = {label: label for label in offered}
        form.buttons("part", "What to export", labels, label_visibility="collapsed")
    if offered:
        offered[form["part"]](study)


def whole_study(study: Study) -> None:
    saved, options = st.columns([2, 3], border=True)
    with saved:
        st.markdown("**The study.** Data, settings and results in one file, to keep or hand on.")
        name = downloads.file_stem(study.name) + SUFFIX
        downloads.button("Save the study", name, partial(save, study))
    with options:
        words = "For Excel in countries that write 2,5 instead of 2.5."
        label = "CSV with semicolons and decimal commas"
        parts.csv_form().field(st.toggle, "european", label, help=words)
        display.image_format_switch()


study_bar()
display.headline("Export")
shown = visitor().study
if not (shown.cores or shown.results or shown.tree_sheet):
    lacks("There is nothing to export yet.", "Add files", core_samples)
with st.container():
    try:
        results(shown)
    except FiberLDError as error:
        display.notice("failed", str(error))
    except navigation.PageEnds:
        pass  # the study can be saved while it is being fitted
whole_study(shown)
