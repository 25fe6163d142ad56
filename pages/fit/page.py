"""One core's answer, its three scales, and the settings behind them, on one screen."""

from pathlib import Path

import plotly.graph_objects as go
import streamlit as st

from fiberld_core.drawing.scales import SCALE_STEPS
from fiberld_core.errors import FiberLDError
from fiberld_core.estimation.preparation import Prepared
from fiberld_core.estimation.sem import Progress
from fiberld_core.one_core import tables
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.fit_figures import HOW_TO_READ, fit_figure, unfitted_figure
from fiberld_core.results import wording
from fiberld_core.results.result import Result
from pages.fit import answer, kept
from pages.fit.controls import controls
from pages.fit.plot_widgets import plot_form, plot_style
from pages.shared import display, navigation, results
from pages.shared.charts import chart
from pages.shared.needs import shown_core
from pages.shared.screen import is_narrow
from pages.state.core_view import CoreView

VIEWS = {"all": "All three"} | {scale: wording.SCALE_WORDS[scale].label for scale in SCALE_STEPS}
PLOT_WORDS = "The measured lengths and the fitted curves: in the core, uncut, and in the tree"


def plots(view: CoreView, fit: Result | None, stacked: bool, key: str = "fit") -> None:
    """Without a fit, the lengths and the curve of any start values are still drawn."""
    try:
        if fit:
            chosen = plot_form()["scale"]
            scales = [*SCALE_STEPS] if chosen == "all" else [chosen]
            figure = fit_figure(fit, plot_style(), scales, stacked)
        else:
            figure = unfitted(view, stacked)
    except FiberLDError as error:
        # Without a fit, the page has given the cause already.
        if fit:
            display.notice("failed", f"{error} See “Plot settings”.")
        return
    chart(figure, key, height="content" if stacked else "stretch", alt=PLOT_WORDS)


def unfitted(view: CoreView, stacked: bool) -> go.Figure:
    prepared = view.screened()[1]
    if not isinstance(prepared, Prepared):
        raise prepared
    try:
        settings = view.settings
    except FiberLDError:
        settings = view.form.measuring()
    return unfitted_figure(prepared, settings, plot_style(), stacked)


def is_slow(view: CoreView) -> bool:
    """Whether the fit is yet to be made, by a method that can take seconds."""
    try:
        method = view.settings.method, view.settings.optimizer
    except FiberLDError:
        return False
    return method != ("ML", "auto") and not view.is_fitted


def outcome_of(view: CoreView, progress: Progress | None = None) -> Analysis | FiberLDError:
    try:
        return view.analysis(progress)
    except FiberLDError as error:
        return error


def first_screen(view: CoreView, stacked: bool) -> Analysis | None:
    # A quick fit comes before anything is drawn, so that the page changes once and does not blink.
    outcome = None if is_slow(view) else outcome_of(view)
    top, picture = st.container(gap="xxsmall", key="answer"), st.container(key="scales")
    with top.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        title = st.container(key="headline")
        plot_form().buttons("scale", "Scale to enlarge", VIEWS, label_visibility="collapsed")
    if outcome is None:
        title, picture = title.empty(), picture.empty()
        title.progress(0.0, "Fitting…")
        if view.settings.start:
            with picture:
                plots(view, None, stacked, "start")
        outcome = outcome_of(view, display.progress_in(title, "Fitting…"))

    fit = None if isinstance(outcome, FiberLDError) else outcome.fit
    with title:
        answer.headline(fit)
    with top:
        if isinstance(outcome, FiberLDError):
            answer.no_answer(view, outcome)
        else:
            answer.verdict(view, outcome.fit)
    with picture:
        plots(view, fit, stacked)
    with st.container(key="how-to-read"):
        if fit:
            display.aside(HOW_TO_READ)
    controls(view, fit)
    return None if isinstance(outcome, FiberLDError) else outcome


def all_figures(view: CoreView, analysis: Analysis) -> None:
    fit = analysis.fit
    tree, rest = st.columns([3, 2], gap="large")
    with tree:
        st.subheader("In the standing tree", anchor=False)
        display.table(tables.tree_table(fit.tree, view.truth))
        st.caption(wording.TABLE_TERMS)
    with rest:
        st.subheader("As measured", anchor=False)
        display.table(tables.raw_table(fit.raw))
        st.caption(wording.RAW_TERMS)
        st.subheader("Model parameters", anchor=False)
        display.table(tables.parameter_table(fit).drop(columns="Meaning"))
    results.settings_line(analysis)
    with st.container(horizontal=True):
        navigation.link("check", "Check the model →")
        navigation.link("export", "Export tables and a report →")


st.html(Path(__file__).with_name("style.css"))
on_phone = is_narrow()
with st.container(gap="xxsmall", key="first-screen"):
    core_view = shown_core()
    shown = first_screen(core_view, on_phone)
kept.comparison(core_view)
if shown:
    all_figures(core_view, shown)
