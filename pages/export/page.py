"""Handing on the result of a core, a trial or a selection."""

import streamlit as st

from fiberld_core.drawing.style import PlotStyle
from fiberld_core.errors import SettingsError
from fiberld_core.one_core import snippet
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.results import wording
from fiberld_core.results.result import borrows_shape
from fiberld_core.selection import wording as selection_wording
from pages.fit.plot_widgets import plot_style
from pages.shared import display, downloads, results
from pages.state.form import Form
from pages.state.selecting import selecting
from pages.state.trials import trials
from pages.state.visitor import remembered
from pages.state.workspace import Workspace, read_options, workspace


def python_script(space: Workspace, analysis: Analysis) -> None:
    settings = analysis.fit.settings
    if space.source and space.origin == "file":
        options = read_options(space.options)
        code = snippet.file_snippet(space.source.name, options, space.options["core"], settings)
    else:
        code = snippet.lengths_snippet(analysis.screened.lengths, settings)
    if borrows_shape(analysis.fit):
        st.caption("This fits the core alone. The trial's own script repeats the fit together.")
    downloads.python_script(analysis, code, needs_file=space.origin != "file")


def core_exports(space: Workspace, analysis: Analysis) -> None:
    display.lead(wording.answer(analysis.fit))
    results.settings_line(analysis)
    results.verdict(analysis.fit)
    try:
        style: PlotStyle | None = plot_style()
    except SettingsError:
        style = None  # the Fit page says what is wrong; the report does without
    downloads.all_downloads(analysis, style)
    with st.expander("A methods paragraph for your paper"):
        st.text(wording.methods_paragraph(analysis.fit.settings, [analysis.fit]))
    with st.expander("Show as Python"):
        python_script(space, analysis)


def page(space: Workspace) -> None:
    trial, selection = trials().result(), selecting().finished()
    st.title("Export", anchor=False)
    there = {"core": not space.is_empty, "trial": trial, "selection": selection}
    choices = {name: f"The {name}" for name, own in there.items() if own}
    chosen = next(iter(choices), "core")
    if len(choices) > 1:
        form = remembered("export", lambda: Form("export"))
        if form["what"] not in choices:
            form.update({"what": chosen})
        chosen = form.buttons("what", "What to export", choices, label_visibility="collapsed")
    if selection and chosen == "selection":
        display.lead(selection_wording.answer(selection))
        downloads.selection_downloads(selection)
    elif trial and chosen == "trial":
        display.lead(trial.best)
        display.aside(trial.headline)
        downloads.trial_downloads(trial)
    elif space.is_empty:
        results.no_data()
    elif analysis := results.current_analysis(space):
        core_exports(space, analysis)


page(workspace())
