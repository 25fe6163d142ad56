"""Handing on the result of one core, or of a trial."""

import streamlit as st

from fiberld_core.drawing.style import PlotStyle
from fiberld_core.errors import SettingsError
from fiberld_core.one_core import snippet
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.results import wording
from pages.fit.plot_widgets import plot_style
from pages.shared import display, downloads, results
from pages.state.form import Form
from pages.state.trials import trials
from pages.state.visitor import remembered
from pages.state.workspace import Workspace, read_options, workspace


def python_script(space: Workspace, analysis: Analysis) -> None:
    settings = analysis.fit.settings
    if space.source and space.origin == "file":
        options = read_options(space.options)
        code = snippet.file_snippet(space.source.name, options, space.options["core"], settings)
    else:
        code = snippet.lengths_snippet(analysis.sample.lengths, settings)
    downloads.python_script(analysis, code, needs_lengths=space.origin != "file")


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
    trial = trials().result()
    st.title("Export", anchor=False)
    if trial and not space.is_empty:
        form = remembered("export", lambda: Form("export", what="core"))
        choices = {"core": "The core", "trial": "The trial"}
        chosen = form.buttons("what", "What to export", choices, label_visibility="collapsed")
        trial = trial if chosen == "trial" else None
    if trial:
        display.lead(trial.best)
        display.aside(trial.headline)
        downloads.trial_downloads(trial)
    elif space.is_empty:
        results.no_data()
    elif analysis := results.current_analysis(space):
        core_exports(space, analysis)


page(workspace())
