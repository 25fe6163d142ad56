"""Handing one core's result on."""

import streamlit as st

from fiberld_core.drawing.style import PlotStyle
from fiberld_core.errors import SettingsError
from fiberld_core.one_core import snippet
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.results import wording
from pages.fit.plot_widgets import plot_style
from pages.shared import display, downloads, results
from pages.state.workspace import Workspace, read_options, workspace


def python_script(space: Workspace, analysis: Analysis) -> None:
    settings = analysis.fit.settings
    if space.source and space.is_own_file:
        options = read_options(space.options)
        code = snippet.file_snippet(space.source.name, options, space.options["core"], settings)
    else:
        code = snippet.lengths_snippet(analysis.sample.lengths, settings)
    downloads.python_script(analysis, code, needs_lengths=not space.is_own_file)


space = workspace()
if results.page_head("Export", space) and (analysis := results.current_analysis(space)):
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
