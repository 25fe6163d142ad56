"""The controls under the plots. Its tabs take turns in one place, so the plots stay in view."""

import streamlit as st

from fiberld_core.one_core.check_figures import paths_figure, trace_figure
from fiberld_core.results import wording
from fiberld_core.results.optimizer_paths import optimizer_paths
from fiberld_core.results.result import Result, has_classes
from pages.fit import kept, parameters
from pages.fit.plot_widgets import plot_controls
from pages.shared import display
from pages.shared.charts import chart
from pages.shared.settings_form import SettingsForm
from pages.shared.settings_widgets import search_details, setting_widget
from pages.state.core_view import CoreView
from pages.state.form import Form
from pages.state.visitor import memo, remembered

_TABS = {
    "start": "Parameters",
    "bounds": "Bounds",
    "method": "Method",
    "search": "Search",
    "plot": "Plot settings",
}
# In pixels.
_CHOICE_WIDTH, _SEARCH_HEIGHT = 180, 190


def _method(form: SettingsForm, fit: Result | None) -> None:
    inexact = fit and (has_classes(fit) or fit.instrument.min_length or fit.instrument.resolution)
    search, cells = st.columns([2, 1])
    with search, st.container(gap="xxsmall"):
        search_details(form, "exact lengths" if inexact else "")
    with cells:
        setting_widget(form, "third_group")


def _search(fit: Result | None) -> None:
    """How the optimizer climbed, beside `auto`; and for SEM, how its parameters settled."""
    if fit is None:
        display.aside("There is no fit, so there is no search to show.")
        return
    paths = memo("optimizer paths", fit, lambda: optimizer_paths(fit))
    figures = {"paths": paths_figure(paths)} if paths else {}
    words = wording.search_text(fit).split(" · ")
    if len(fit.internals.trace):
        figures["trace"] = trace_figure(fit)
        words.append("SEM's parameters should level out early: it averages the last 70 %.")
    elif len(paths) == 1:
        words.append("auto climbs from several starts. Choose another optimizer to compare it.")
    with st.container(horizontal=True, gap="xsmall", key="search"):
        for name, figure in figures.items():
            figure.update_layout(height=_SEARCH_HEIGHT, margin_t=24)
            chart(figure, name)
        with st.container(width=_CHOICE_WIDTH):
            display.aside(*words)


def controls(view: CoreView, fit: Result | None) -> None:
    form, tabs = view.form, remembered("fit tabs", lambda: Form("fit-tabs", tab="start"))
    with st.container(horizontal=True, gap="small", key="controls"):
        with st.container(width=_CHOICE_WIDTH, gap="xxsmall", key="model"):
            setting_widget(form, "model")
            setting_widget(form, "optimizer")
        with st.container(gap="xsmall", key="tab"):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                tab = tabs.buttons(
                    "tab", "Controls", _TABS, label_visibility="collapsed", wrap=True
                )
                st.space("stretch")
                parameters.constraint_buttons(form, fit if tab == "start" else None)
                if fit:
                    kept.keep_button(view, fit)
            if tab == "start":
                parameters.start_values(form, fit)
            elif tab == "bounds":
                parameters.bounds(form, fit)
            elif tab == "method":
                _method(form, fit)
            elif tab == "search":
                _search(fit)
            else:
                plot_controls()
