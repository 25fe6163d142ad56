"""What the pages that show one core's result have in common."""

from collections.abc import Mapping
from contextlib import nullcontext
from functools import partial

import streamlit as st

from fiberld_core.errors import DataError, FiberLDError, Question
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.results import wording
from fiberld_core.results.notes import ABOUT_THE_CELLS, WITH_THE_VERDICT
from fiberld_core.results.result import Result, distribution_of
from fiberld_core.samples.catalogue import sample_cores
from pages.shared import display, navigation
from pages.state.actions import action
from pages.state.workspace import Workspace, workspace


def sample_buttons() -> None:
    with st.grid(2, min_column_width=190):
        for sample in sample_cores():
            load = partial(workspace().load_sample, sample)
            st.button(sample.title, sample.file, sample.description, load, width="stretch")
    st.caption("The samples are simulated, so their true values are known.")


def no_data() -> None:
    display.notice("info", "There are no data yet. Try a sample, or load your own.")
    with st.container(width=560):
        sample_buttons()
    navigation.link("data", "Load my own data →")


def ways_back(space: Workspace) -> None:
    with st.container(horizontal=True) if space.earlier else nullcontext():
        for work in space.earlier:
            label = f"← Back to {display.literal(work.name)}"
            st.button(
                label, f"back-{id(work)}", on_click=action(space.go_back, work), type="tertiary"
            )


def carried_over(space: Workspace) -> None:
    if carried := space.form.unusual(space.carried):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            display.notice("info", f"Carried over from the last data: {', '.join(carried)}.")
            st.button("Clear them", on_click=space.form.clear_unusual)


def current_analysis(space: Workspace) -> Analysis | None:
    """Fits if need be. Without a result, says why."""
    slot = st.empty()
    try:
        if space.is_fitted:
            return space.analysis()
        settings = space.form.settings()
        if (settings.method, settings.optimizer) != ("ML", "auto"):
            slot.progress(0.0, "Fitting…")
        analysis = space.analysis(display.progress_in(slot, "Fitting…"))
        slot.empty()
        return analysis
    except FiberLDError as error:
        with slot.container():
            display.notice("caution" if isinstance(error, Question) else "failed", str(error))
            if isinstance(error, DataError):
                navigation.link("data", "← Data")
        return None


def settings_line(analysis: Analysis) -> None:
    fit = analysis.fit
    display.aside(f"Core: {analysis.core.name} · {wording.brief(fit.settings, fit.instrument)}")


def headline_figures(fit: Result, truth: Mapping[str, float] | None) -> None:
    cards = {
        "fiber_mean": ("Mean fiber length", "In the standing tree, corrected for the borer."),
        "fiber_sd": ("Spread (SD)", "Two in three fibers lie within this distance of the mean."),
        "fines_share": ("Share of fines", "Fines are short cells, such as ray cells. By number."),
        "vessel_share": ("Vessel elements", "Their share of all cells. They are no fibers."),
        "short_fiber_share": ("Shorter fibers", "Their share of all cells. They count as fibers."),
    }
    codes = {note.code for note in fit.notes}
    with st.grid(2, min_column_width=130, gap="xsmall"):
        for name, (label, words) in cards.items():
            if name in fit.tree and fit.status != "failed":
                own, is_share = fit.tree[name], name.endswith("_share")
                written = wording.percent if is_share else wording.millimetres
                known = [f"Truth: {written(truth[name])}"] if truth and name in truth else []
                value, below = written(own.estimate), [wording.interval(own, is_share)]
                if is_share and name != "fines_share":
                    length = fit.tree[name.replace("share", "mean")].estimate
                    below.append(f"{wording.millimetres(length)} long")
                elif is_share and not wording.fines_are_known(fit):
                    value, below = written(None), ["The data do not determine it."]
                elif is_share and "fines_extrapolated" in codes:
                    below.append("Extrapolated, so only rough")
                with st.container(border=True, gap=None, height="stretch"):
                    st.metric(label, value, help=words)
                    display.aside(*below, *known)
        if fit.settings.breakage and fit.status != "failed":
            with st.container(border=True, gap=None, height="stretch"):
                share = distribution_of(fit).broken_share_of_fibers()
                st.metric("Fibers broken", wording.percent(share), help="In the laboratory.")
                display.aside(f"At {fit.settings.breakage:g} breaks per mm")
        with st.container(border=True, gap=None, height="stretch"):
            words = "The plain average of the measured lengths, without any correction."
            st.metric("Raw mean of the file", wording.millimetres(fit.raw.mean), help=words)
            display.aside(f"{fit.n:,} cells, uncorrected")


def verdict(fit: Result) -> None:
    warnings = [str(note) for note in fit.notes if note.level != "info"]
    if fit.status == "ok":
        warnings += [str(note) for note in fit.notes if note.code in WITH_THE_VERDICT]
    display.notice(fit.status, wording.VERDICTS[fit.status], warnings)
    for note in fit.notes:
        if note.code in ABOUT_THE_CELLS:
            display.notice("info", str(note))


def alternatives(space: Workspace, fit: Result) -> None:
    for place, other in enumerate(fit.alternatives):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            display.aside(other.message)
            adopt = partial(space.form.adopt, fit.settings.but(**other.settings))
            st.button("Adopt this", f"adopt-{place}", on_click=action(adopt))


def remarks(fit: Result) -> None:
    told = (*ABOUT_THE_CELLS, *(WITH_THE_VERDICT if fit.status == "ok" else ()))
    untold = (note for note in fit.notes if note.code not in told)
    if notes := [str(note) for note in untold if note.level == "info"]:
        display.notice("info", "Good to know", notes)
