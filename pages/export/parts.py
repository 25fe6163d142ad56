"""What Export offers of the whole study's results, or of one core's."""

from functools import partial

import streamlit as st

from fiberld_core.drawing.style import PlotStyle
from fiberld_core.errors import SettingsError
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.saving import exports
from fiberld_core.saving.scripts import scripts_of
from fiberld_core.study.record import Study
from pages.fit.plot_widgets import plot_style
from pages.shared import downloads
from pages.state.form import Form
from pages.state.visitor import remembered


def csv_form() -> Form:
    return remembered("csv", lambda: Form("csv", european=False))


def _report(work: Analysis | Study, stem: str) -> None:
    try:
        style: PlotStyle | None = plot_style()
    except SettingsError:
        style = None  # the Fit page says what is wrong; the report does without
    st.markdown("**Report.** It opens in any browser, offline, and prints well.")
    report = partial(exports.report, work, style)
    downloads.button("HTML report", f"{stem}_report.html", report, primary=True)


def _tables(work: Analysis | Study, stem: str) -> None:
    european = csv_form()["european"]
    if isinstance(work, Study):
        workbook = partial(exports.study_workbook, work)
    else:
        workbook = partial(exports.workbook, work)
    st.markdown("**Tables.** Every statistic with its unit, standard error and interval.")
    with st.container(horizontal=True):
        downloads.button("Excel workbook", f"{stem}_results.xlsx", workbook)
        results = partial(exports.csv, work, european)
        downloads.button("Results as CSV", f"{stem}_results.csv", results)
        if isinstance(work, Analysis) or work.cores:
            curves = partial(exports.curves_csv, work, european)
            downloads.button("Curves as CSV", f"{stem}_curves.csv", curves)


def _to_repeat_it(work: Analysis | Study) -> None:
    """Folded parts are not computed: they can need a mixed model of thousands of trees."""
    with st.expander("Methods, for your paper", key="methods", on_change="rerun") as part:
        for script in scripts_of(work) if part.open else ():
            st.text(script.methods)
    with st.expander("Show as Python", key="python", on_change="rerun") as part:
        for script in scripts_of(work) if part.open else ():
            st.markdown(f"**{script.step}.** Save the file below, and run this in its folder.")
            st.code(script.code, "python")
            label = f"Download {script.file_name} for {script.step}"
            downloads.button(label, script.file_name, script.make_file)


def result_downloads(work: Analysis | Study) -> None:
    stem = downloads.file_stem(work.name if isinstance(work, Study) else work.core.name)
    report, tables = st.columns([2, 3], border=True)
    with report:
        _report(work, stem)
    with tables:
        _tables(work, stem)
    _to_repeat_it(work)
