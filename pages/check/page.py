"""Whether the model suits the data, and intervals that lean on it less."""

from dataclasses import replace

import streamlit as st

from fiberld_core.one_core import tables
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.one_core.check_figures import quantile_figure, residual_figure
from fiberld_core.results import sensitivity
from fiberld_core.results.comparison import compare_models
from fiberld_core.results.estimates import Estimate
from fiberld_core.results.result import Result
from pages.shared import display, navigation, results
from pages.shared.settings_widgets import title_with_model
from pages.state.visitor import memo
from pages.state.workspace import Workspace, workspace


def models(analysis: Analysis) -> None:
    comparison = memo("comparison", analysis.fit, lambda: compare_models(analysis.fit))
    display.lead(comparison.recommendation)
    st.markdown(comparison.dependence)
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
    quantiles, residuals = st.columns(2, gap="large")
    with quantiles:
        st.subheader("Q-Q plot", anchor=False)
        st.caption("Sorted lengths against the model's. The points should follow the line.")
        display.chart(quantile_figure(comparison.fits), "quantiles")
    with residuals:
        st.subheader("Residuals", anchor=False)
        st.caption("Cells found less cells expected. Most should lie between the lines.")
        display.chart(residual_figure(comparison.fits), "residuals")


def left_out(fit: Result) -> None:
    st.subheader(sensitivity.TITLE, anchor=False)
    table, words = st.columns([2, 1], gap="large")
    with table:
        display.table(memo("what-if", fit, lambda: tables.what_if_table(fit)))
    words.caption(sensitivity.EXPLANATION)


def intervals(space: Workspace, analysis: Analysis) -> None:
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
    space.keep(analysis)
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


space = workspace()
if space.is_empty:
    st.title("Check", anchor=False)
    results.no_data()
    analysis = None
else:
    title_with_model("Check", space.form)
    analysis = results.current_analysis(space)
if analysis:
    results.settings_line(analysis)
    models(analysis)
    if analysis.fit.status != "failed":
        left_out(analysis.fit)
    intervals(space, analysis)
    navigation.link("export", "Next: export the result →")
