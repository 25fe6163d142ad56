"""What Export offers for the whole study, and for one of its cores."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from fiberld_core.drawing.style import PlotStyle
from fiberld_core.errors import SettingsError
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.snippet import LENGTHS_FILE, lengths_snippet
from fiberld_core.results import wording
from fiberld_core.results.result import borrows_shape
from fiberld_core.saving import exports
from fiberld_core.study.record import Study
from fiberld_core.trial.outcomes import Trial
from fiberld_core.trial.report import methods_paragraph
from fiberld_core.trial.snippet import trial_snippet
from pages.fit.plot_widgets import plot_style
from pages.shared import display, downloads
from pages.state.form import Form
from pages.state.visitor import remembered


def csv_form() -> Form:
    return remembered("csv", lambda: Form("csv", european=False))


def _tables(work: Analysis | Trial, stem: str) -> None:
    european = csv_form()["european"]
    st.markdown("**Tables.** Every statistic with its unit, standard error and interval.")
    with st.container(horizontal=True):
        downloads.button("Excel workbook", f"{stem}_results.xlsx", partial(exports.workbook, work))
        results = partial(exports.csv, work, european)
        downloads.button("Results as CSV", f"{stem}_results.csv", results)
        curves = partial(exports.curves_csv, work, european)
        downloads.button("Curves as CSV", f"{stem}_curves.csv", curves)


def _report_and_tables(work: Analysis | Trial, stem: str, report: Callable[[], bytes]) -> None:
    left, right = st.columns([2, 3], border=True)
    with left:
        st.markdown("**Report.** It opens in any browser, offline, and prints well.")
        downloads.button("HTML report", f"{stem}_report.html", report, primary=True)
    with right:
        _tables(work, stem)


def methods(paragraph: Callable[[], str]) -> None:
    with st.expander("A methods paragraph for your paper", on_change="rerun") as part:
        if part.open:
            st.text(paragraph())


def script(code: str, file_name: str, make_file: Callable[[], bytes]) -> None:
    """A Python script that repeats the result, with the file that it reads."""
    with st.expander("Show as Python"):
        st.code(code, "python")
        st.caption("Run it in the folder to which you save this file.")
        downloads.button(f"Download {file_name}", file_name, make_file)


def all_cores(study: Study) -> None:
    trial = study.trial()
    display.lead(trial.best)
    display.aside(trial.headline)
    _report_and_tables(trial, downloads.file_stem(study.name), partial(exports.report, trial))
    if trial.ranked:
        methods(partial(methods_paragraph, trial))
        code = study.memo("script", lambda: trial_snippet(trial))
        script(code, LENGTHS_FILE, partial(exports.snippet_csv, trial))


def one_core(analysis: Analysis) -> None:
    fit = analysis.fit
    display.lead(f"{analysis.core.name}: {wording.answer(fit)}")
    display.aside(wording.brief(fit.settings, fit.instrument))
    if fit.status != "ok":
        warnings = [str(note) for note in fit.notes if note.level != "info"]
        display.notice(fit.status, wording.VERDICTS[fit.status], warnings)
    try:
        style: PlotStyle | None = plot_style()
    except SettingsError:
        style = None  # the Fit page says what is wrong; the report does without
    report = partial(exports.report, analysis, style)
    _report_and_tables(analysis, downloads.file_stem(analysis.core.name), report)
    methods(partial(wording.methods_paragraph, fit.settings, [fit]))
    code = lengths_snippet(analysis.screened.lengths, fit.settings)
    if borrows_shape(fit):
        code = f"# This fits the core alone. The script of all cores fits them together.\n{code}"
    script(code, LENGTHS_FILE, partial(exports.snippet_csv, analysis))
