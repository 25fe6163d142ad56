"""The answer for one core, its plot, and the settings behind it."""

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.estimation.preparation import Prepared
from fiberld_core.one_core import fit_figures, tables
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.check_figures import trace_figure
from fiberld_core.results import wording
from fiberld_core.results.result import Result
from pages.fit.plot_widgets import plot_controls, plot_form, plot_style
from pages.shared import display, navigation, results, settings_widgets
from pages.shared.downloads import table_downloads
from pages.state.workspace import Workspace, workspace

SCALES = {name: words.label for name, words in wording.SCALE_WORDS.items()} | {"all": "All three"}


def plot(fit: Result) -> None:
    scale = plot_form().buttons("scale", "Scale", SCALES, label_visibility="collapsed")
    try:
        if scale == "all":
            figure = fit_figures.overlay_figure(fit, plot_style())
        else:
            figure = fit_figures.scale_figure(fit, scale, plot_style())
        display.chart(figure, "fit")
    except FiberLDError as error:
        display.notice("failed", f"{error} See “Plot settings” below.")
    for name, (label, sentence) in wording.SCALE_WORDS.items():
        if scale in (name, "all"):
            st.caption(f"**{label} scale.** {sentence}")
    if scale != "core":
        st.caption(wording.MEANT_TO_DIFFER)


def answer(space: Workspace, analysis: Analysis) -> None:
    fit = analysis.fit
    display.lead(wording.answer(fit))
    results.settings_line(analysis)
    numbers, picture = st.columns([2, 3], gap="medium")
    with numbers:
        results.headline_figures(fit, space.truth)
        results.verdict(fit)
        results.alternatives(space, fit)
    with picture, st.container(gap="xsmall"):
        plot(fit)
    results.remarks(fit)


def start_preview(space: Workspace, fit: Result | None) -> None:
    try:
        prepared, settings = space.sample()[1], space.form.settings()
    except FiberLDError as error:
        display.notice("failed", str(error))
        return
    if isinstance(prepared, Prepared):
        display.chart(fit_figures.start_figure(prepared, settings, fit), "start")
        st.caption("The curve that the start values give, on the core scale.")


def expert_settings(space: Workspace, fit: Result | None) -> None:
    settings_widgets.expert_controls(space.form)
    table, preview = st.columns([3, 2], gap="medium")
    with table:
        settings_widgets.parameter_controls(space.form, fit)
    with preview:
        start_preview(space, fit)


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
    if not results.page_head("Fit", space):
        return
    with st.container():
        analysis = results.current_analysis(space)
        if analysis:
            answer(space, analysis)
    # Folded parts are not computed.
    with st.expander("Plot settings", key="plot-settings", on_change="rerun") as part:
        if part.open:
            plot_controls()
    label = "Expert settings: method, optimizer and parameters"
    with st.expander(label, key="expert-settings", on_change="rerun") as part:
        if part.open:
            expert_settings(space, analysis.fit if analysis else None)
    if analysis:
        summary(space, analysis)


page(workspace())
