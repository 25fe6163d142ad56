"""The answer for one core, its plot, and the settings behind it."""

from contextlib import suppress

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.estimation.preparation import Prepared
from fiberld_core.one_core import fit_figures, tables
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.check_figures import trace_figure
from fiberld_core.results import wording
from fiberld_core.results.result import Result, has_classes
from pages.fit import kept
from pages.fit.plot_widgets import plot_controls, plot_form, plot_style
from pages.shared import display, navigation, results, settings_widgets
from pages.shared.downloads import table_downloads
from pages.state.workspace import Workspace, workspace

SCALES = {name: words.label for name, words in wording.SCALE_WORDS.items()} | {"all": "All three"}


def plot(fit: Result) -> None:
    scale = plot_form().buttons("scale", "Scale", SCALES, label_visibility="collapsed")
    try:
        if scale == "all":
            figure = fit_figures.fit_figure(fit, plot_style())
        else:
            figure = fit_figures.fit_figure(fit, plot_style(), [scale])
        display.chart(figure, "fit")
    except FiberLDError as error:
        display.notice("failed", f"{error} See “Plot settings”.")
    for name, (label, sentence) in wording.SCALE_WORDS.items():
        if scale in (name, "all"):
            st.caption(f"**{label} scale.** {sentence}")
    if scale != "core":
        st.caption(wording.MEANT_TO_DIFFER)


def start_preview(space: Workspace, fit: Result | None) -> None:
    with suppress(FiberLDError):  # it is shown in place of the answer
        prepared, settings = space.sample()[1], space.form.settings()
        if isinstance(prepared, Prepared) and (settings.start or settings.optimizer != "auto"):
            display.chart(fit_figures.unfitted_figure(prepared, settings, plot_style()), "start")
            st.caption("The curve that the start values give, on the core scale.")


def controls(space: Workspace, fit: Result | None) -> None:
    settings_widgets.model_control(space.form)
    inexact = fit and (has_classes(fit) or fit.instrument.min_length or fit.instrument.resolution)
    settings_widgets.method_controls(space.form, "exact lengths" if inexact else "")
    if fit:
        display.aside(wording.search_text(fit))
        kept.keep_button(space, fit)
    # Folded parts are not computed.
    with st.expander("Start, fix or bound parameters", key="parameters", on_change="rerun") as part:
        if part.open:
            settings_widgets.parameter_controls(space.form, fit)
            start_preview(space, fit)
    with st.expander("Plot settings", key="plot-settings", on_change="rerun") as part:
        if part.open:
            plot_controls()
    with st.expander("Expert settings", key="expert-settings", on_change="rerun") as part:
        if part.open:
            settings_widgets.expert_controls(space.form)


def summary(space: Workspace, analysis: Analysis) -> None:
    fit = analysis.fit
    if len(fit.internals.trace):
        st.subheader("Trace of SEM", anchor=False)
        st.caption("The lines should level out early: the estimate is the mean of the last 70 %.")
        display.chart(trace_figure(fit), "trace")
    tree, rest = st.columns([3, 2], gap="large")
    with tree:
        st.subheader("In the standing tree", anchor=False)
        display.table(tables.tree_table(fit.tree, space.truth))
        st.caption(wording.TABLE_TERMS)
    with rest:
        st.subheader("As measured", anchor=False)
        display.table(tables.raw_table(fit.raw))
        st.caption(wording.RAW_TERMS)
        st.subheader("Model parameters", anchor=False)
        display.table(tables.parameter_table(fit).drop(columns="Meaning"))
    table_downloads(analysis)
    navigation.link("check", "Next: check the model →")


def page(space: Workspace) -> None:
    if space.is_empty:
        st.title("Fit", anchor=False)
        results.no_data()
        return
    with st.container(gap="xsmall"):
        analysis = results.current_analysis(space)
        if analysis:
            display.headline(wording.answer(analysis.fit))
            results.settings_line(analysis)
        results.carried_over(space)
    with st.container(key="workbench"):
        numbers, picture, settings = st.columns([31, 42, 31])
    if analysis:
        with numbers:
            results.verdict(analysis.fit)
            results.alternatives(space, analysis.fit)
            results.headline_figures(analysis.fit, space.truth)
        with picture, st.container(gap="xsmall"):
            plot(analysis.fit)
    with numbers:
        results.ways_back(space)
    # The controls scroll by themselves, so that the plot and the answer stay in view.
    with settings, st.container(height=570, key="controls", gap="xsmall"):
        controls(space, analysis.fit if analysis else None)
    if analysis:
        kept.comparison(space)
        results.remarks(analysis.fit)
        summary(space, analysis)


page(workspace())
