"""Whether the model suits the data, and intervals that lean on it less."""

from dataclasses import replace

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.one_core import tables
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.check_figures import quantile_figure, residual_figure
from fiberld_core.results import sensitivity
from fiberld_core.results.comparison import compare_models
from fiberld_core.results.estimates import Estimate
from fiberld_core.results.result import Result, borrows_shape
from pages.shared import display, navigation, results
from pages.shared.charts import chart
from pages.shared.needs import shown_core
from pages.shared.settings_widgets import ask_about_borer, setting_widget
from pages.state.core_view import CoreView
from pages.state.visitor import memo


def models(view: CoreView, analysis: Analysis) -> None:
    comparison = memo("comparison", analysis.fit, lambda: compare_models(analysis.fit))
    with st.container(horizontal=True, vertical_alignment="center"):
        display.headline(comparison.recommendation)
        setting_widget(view.form, "model", width=190)
    st.markdown(comparison.dependence)
    if borrows_shape(analysis.fit):
        st.caption("To compare the models fairly, the core is fitted alone here.")
    table, terms = st.columns([2, 1], gap="large")
    with table:
        display.table(tables.comparison_table(comparison))
    terms.caption(
        "**AIC and BIC** weigh how well a model fits against how many parameters it needs. Lower "
        "is better, and a gap under 2 means little.\n\n"
        "**Goodness of fit** is the chance of a mismatch this large if the model were right. "
        "Under 0.01, doubt the model. With very many cells even a harmless mismatch gives a tiny "
        "p, so look at the plots too."
    )
    model = analysis.fit.settings.model
    chosen_first = sorted(comparison.fits, key=lambda fit: fit.settings.model != model)
    quantiles, residuals = st.columns(2, gap="large")
    with quantiles:
        st.subheader("Q-Q plot", anchor=False)
        st.caption("Sorted lengths against the model's. The points should follow the line.")
        chart(quantile_figure(chosen_first), "quantiles")
    with residuals:
        st.subheader("Residuals", anchor=False)
        st.caption("Cells found less cells expected. Most should lie between the lines.")
        chart(residual_figure(chosen_first), "residuals")


def left_out(fit: Result) -> None:
    st.subheader(sensitivity.TITLE, anchor=False)
    table, words = st.columns([2, 1], gap="large")
    with table:
        display.table(memo("what-if", fit, lambda: tables.what_if_table(fit)))
    words.caption(sensitivity.EXPLANATION)


def intervals(view: CoreView, analysis: Analysis) -> None:
    fit = analysis.fit
    st.subheader("A second opinion on the interval", anchor=False)
    st.caption(
        "The usual interval assumes many cells. The **profile** interval follows the likelihood "
        "itself, and the **bootstrap** refits 200 resamples of your cells."
    )
    with st.container(horizontal=True):
        profile = st.button("Profile interval", disabled=analysis.profile is not None)
        bootstrap = st.button("Bootstrap", disabled=analysis.bootstrap is not None)
    slot = st.empty()
    if profile:
        slot.progress(0.5, "Following the likelihood…")
        analysis = replace(analysis, profile=fit.profile_interval())
    if bootstrap:
        resampled = fit.bootstrap(progress=display.progress_in(slot, "Refitting resamples…"))
        analysis = replace(analysis, bootstrap=resampled)
    if profile or bootstrap:
        view.keep(analysis)
    slot.empty()
    found = {"Usual": fit.tree["fiber_mean"]}
    if analysis.profile:
        found["Profile"] = Estimate(found["Usual"].estimate, None, *analysis.profile)
    if analysis.bootstrap:
        found["Bootstrap"] = analysis.bootstrap["fiber_mean"]
    heads = {"Mean fiber length (mm)": list(found)}
    display.table(tables.estimate_table(heads, list(found.values())))
    if analysis.profile and None in analysis.profile:
        display.notice("caution", "The data set no limit at the end that the profile leaves empty.")
    if analysis.bootstrap:
        with st.expander("The bootstrap of every statistic"):
            display.table(tables.tree_table(analysis.bootstrap))


def page(view: CoreView) -> None:
    slot = st.empty()
    try:
        analysis = view.analysis(display.progress_in(slot, "Fitting…"))
    except FiberLDError as error:
        slot.empty()
        if not ask_about_borer(view.form, view.core):
            display.notice("failed", str(error))
        navigation.link("fit", "← There is no fit to check yet")
        return
    with slot:
        results.settings_line(analysis)
    models(view, analysis)
    if analysis.fit.status != "failed":
        left_out(analysis.fit)
    intervals(view, analysis)
    navigation.link("export", "Next: export the result →")


page(shown_core())
