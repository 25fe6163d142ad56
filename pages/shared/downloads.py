"""Download buttons, for a core, a trial or a selection. Files are made only when asked for."""

import re
from collections.abc import Callable
from functools import partial

import streamlit as st

from fiberld_core.drawing.style import PlotStyle
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.snippet import LENGTHS_FILE
from fiberld_core.saving import exports
from fiberld_core.saving.archive import SUFFIX, Work, save
from fiberld_core.selection import report as selection_report
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.snippet import RESULTS_FILE, selection_snippet
from fiberld_core.trial.outcomes import Trial
from fiberld_core.trial.report import methods_paragraph
from fiberld_core.trial.snippet import trial_snippet
from pages.state.form import Form
from pages.state.selecting import selecting
from pages.state.visitor import remembered

_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
}


def _button(label: str, name: str, make: Callable[[], bytes]) -> None:
    kind = _TYPES.get(name.rpartition(".")[2], "application/octet-stream")
    st.download_button(label, make, name, kind, on_click="ignore")


def _stem(work: Work) -> str:
    if not isinstance(work, Analysis):
        return "trial" if isinstance(work, Trial) else "selection"
    return re.sub(r"[^\w-]+", "_", work.core.name).strip("_-")[:60] or "core"


def workbook_button(work: Work, label: str = "Excel workbook") -> None:
    _button(label, f"{_stem(work)}_results.xlsx", partial(exports.workbook, work))


def table_downloads(work: Work) -> None:
    form, stem = remembered("csv", lambda: Form("csv", european=False)), _stem(work)
    european = form["european"]
    with st.container(horizontal=True, vertical_alignment="center"):
        workbook_button(work)
        _button("Results as CSV", f"{stem}_results.csv", partial(exports.csv, work, european))
        if not isinstance(work, Selection):
            curves = partial(exports.curves_csv, work, european)
            _button("Curves as CSV", f"{stem}_curves.csv", curves)
        words = "For Excel in countries that write 2,5 instead of 2.5."
        form.field(st.toggle, "european", "CSV with semicolons and decimal commas", help=words)


def all_downloads(work: Work, style: PlotStyle | None = None, saved_as: Work | None = None) -> None:
    with st.container(border=True):
        st.markdown("**Tables.** Every statistic with its unit, standard error and interval.")
        table_downloads(work)
    report, saved = st.columns(2, border=True)
    with report:
        st.markdown("**Report.** One page that opens in any browser, offline, and prints well.")
        _button("HTML report", f"{_stem(work)}_report.html", partial(exports.report, work, style))
    with saved:
        st.markdown("**Analysis.** Data, settings and results, to reopen on the Start page.")
        _button("Save the analysis", _stem(work) + SUFFIX, partial(save, saved_as or work))


def python_script(work: Work, code: str, needs_file: bool) -> None:
    st.code(code, "python")
    if needs_file:
        file = RESULTS_FILE if isinstance(work, Selection) else LENGTHS_FILE
        st.caption("Run it in the folder to which you save this file.")
        _button(f"Download {file}", file, partial(exports.snippet_csv, work))
    else:
        st.caption("Run it in the folder that holds your file.")


def trial_downloads(trial: Trial) -> None:
    selection = selecting().finished()
    all_downloads(trial, saved_as=selection if selection and selection.trial is trial else None)
    if trial.ranked:
        with st.expander("A methods paragraph for your paper"):
            st.text(methods_paragraph(trial))
        with st.expander("Show as Python"):
            python_script(trial, trial_snippet(trial), needs_file=True)


def selection_downloads(selection: Selection) -> None:
    all_downloads(selection)
    with st.expander("A methods paragraph for your paper"):
        st.text(selection_report.methods_paragraph(selection))
    with st.expander("Show as Python"):
        python_script(selection, selection_snippet(selection), needs_file=True)
