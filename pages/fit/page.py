"""One core's answer, its three scales, and the settings behind them, on one screen."""

from contextlib import suppress
from pathlib import Path

import streamlit as st

from fiberld_core.drawing.scales import SCALE_STEPS
from fiberld_core.drawing.style import PlotStyle
from fiberld_core.errors import FiberLDError
from fiberld_core.estimation.preparation import Prepared
from fiberld_core.one_core import tables
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.fit_figures import HOW_TO_READ, fit_figure, unfitted_figure
from fiberld_core.results import wording
from fiberld_core.results.result import Result
from pages.fit import answer, kept
from pages.fit.controls import controls
from pages.fit.plot_widgets import plot_form, plot_style
from pages.shared import display, navigation, results
from pages.shared.needs import shown_core
from pages.shared.screen import is_narrow
from pages.state.core_view import CoreView

VIEWS = {"all": "All three"} | {scale: wording.SCALE_WORDS[scale].label for scale in SCALE_STEPS}
PLOT_WORDS = "The measured lengths and the fitted curves: in the core, uncut, and in the tree"


def plots(view: CoreView, fit: Result | None, style: PlotStyle, stacked: bool) -> None:
    """Without a fit, the lengths and the curve of any start values are still drawn."""
    if fit:
        chosen = plot_form()["scale"]
        figure = fit_figure(fit, style, [*SCALE_STEPS] if chosen == "all" else [chosen], stacked)
    else:
        prepared = view.screened()[1]
        if not isinstance(prepared, Prepared):
            return
        try:
            settings = view.settings
        except FiberLDError:
            settings = view.form.measuring()
        figure = unfitted_figure(prepared, settings, style, stacked)
    display.chart(figure, "fit", height="content" if stacked else "stretch", alt=PLOT_WORDS)


def is_slow(view: CoreView) -> bool:
    """Whether the fit is yet to be made, by a method that can take seconds."""
    return not view.is_fitted and (view.settings.method, view.settings.optimizer) != ("ML", "auto")


def first_screen(view: CoreView, stacked: bool) -> Analysis | None:
    top, picture = st.container(gap="xxsmall", key="answer"), st.container(key="scales").empty()
    title_row = top.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    title = title_row.container(key="headline").empty()
    with title_row:
        plot_form().buttons("scale", "Scale to enlarge", VIEWS, label_visibility="collapsed")
    try:
        style, style_error = plot_style(), None
    except FiberLDError as error:
        style, style_error = PlotStyle(), error

    analysis = None
    try:
        if is_slow(view):
            title.progress(0.0, "Fitting…")
            with picture, suppress(FiberLDError):
                plots(view, None, style, stacked)
        analysis = view.analysis(display.progress_in(title, "Fitting…"))
    except FiberLDError as error:
        with title:
            display.headline("There is no fit yet")
        with top:
            answer.no_answer(view, error)
    fit = analysis.fit if analysis else None
    if fit:
        with title:
            answer.headline(fit)
        with top:
            answer.verdict(view, fit)
    with picture:
        try:
            plots(view, fit, style, stacked)
        except FiberLDError as error:
            # Without a fit, the cause has been given above.
            style_error = error if fit else style_error
    if style_error:
        with top:
            display.notice("failed", f"{style_error} See “Plot settings”.")
    with st.container(key="how-to-read"):
        display.aside(HOW_TO_READ)
    controls(view, fit, style)
    return analysis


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
