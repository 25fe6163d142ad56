"""What a page needs of the study. Where that is lacking, the page says so, links on, and ends."""

from collections.abc import Callable
from dataclasses import replace
from typing import NoReturn

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.one_core.kept import changed_settings
from fiberld_core.study.record import Study
from fiberld_core.trial.background import BackgroundRun
from fiberld_core.trial.outcomes import NOT_RUN, counted_cores
from pages.shared import display, navigation
from pages.shared.earlier_studies import earlier_studies
from pages.shared.samples import core_samples
from pages.shared.study_bar import picked_core, study_bar
from pages.state.actions import action
from pages.state.core_view import CoreView
from pages.state.visitor import visitor

# A short run ends within this many seconds, and then its progress is not worth showing.
_QUIET_WAIT = 0.6
# For the pages that take a table of results.
IF_TAKEN_FOR_SHEET = (
    "If yours was taken for a tree sheet, choose “Table of results” beside its name on Data."
)


def lacks(what: str, link: str, offer: Callable[[], None] | None = None) -> NoReturn:
    """Ends the page with what it needs, a link to Data, and a sample to try instead."""
    display.notice("info", what)
    navigation.link("data", f"{link} →")
    if offer:
        offer()
    if visitor().study.is_empty:
        earlier_studies()
    raise navigation.PageEnds


def _apply_to_all(view: CoreView) -> None:
    settings = view.settings
    visitor().change(lambda study: replace(study, settings=settings))


def _trial_notice(view: CoreView) -> None:
    try:
        changes = changed_settings(view.study.settings, view.settings)
    except FiberLDError:
        return  # the page says what is wrong with them
    with st.container(horizontal=True, vertical_alignment="center", key="tried"):
        display.tag(f"Tried on this core only: {changes}")
        label = f"Apply to all {counted_cores(len(view.study.cores))}"
        st.button(label, on_click=action(_apply_to_all, view))
        discard = action(view.form.adopt, view.study.settings)
        st.button("Discard", type="tertiary", on_click=discard)


def shown_core() -> CoreView:
    """Draws the study bar, and gives the core that is picked in it."""
    study_bar(with_picker=True)
    study = visitor().study
    if not study.cores:
        given = "A table of results holds no lengths. " if study.results else ""
        needed = f"{given}This page needs the cell lengths of a core."
        lacks(needed, "Add a file of lengths", core_samples)
    view = CoreView(study, picked_core(study))
    # Always there, so that what follows keeps its place and its widgets their focus.
    with st.container(key="core-notice"):
        if view.is_tried and len(study.cores) > 1:
            _trial_notice(view)
        elif view.is_provisional:
            visitor().fitting.run_for(study)
            display.tag("Fitted alone for now. Ranking shows when all cores are fitted together.")
    return view


@st.fragment(run_every=0.5)
def _progress(run: BackgroundRun) -> None:
    if run.finished():
        st.rerun()
    st.progress(run.pace.done / run.pace.total, str(run))
    st.button("Cancel", on_click=action(run.cancel), disabled=run.cancelled)
    st.caption("Cancelling keeps the cores that have finished. The other pages work meanwhile.")


def _stopped(study: Study, run: BackgroundRun) -> None:
    waiting = counted_cores(study.trial().tally[NOT_RUN])
    with st.container(horizontal=True, vertical_alignment="center"):
        stopped = run.problem or "The fitting was stopped."
        display.notice("caution", f"{stopped} What follows lacks {waiting}.")
        st.button("Continue fitting", type="primary", on_click=action(visitor().fitting.forget))
    if not study.trial().ranked:
        raise navigation.PageEnds


def when_fitted(study: Study) -> None:
    """Fits the cores that lack a fit. Until they have one, shows the progress and ends the page."""
    if error := visitor().settings_error:
        raise error
    if study.is_fitted:
        return
    run = visitor().fitting.run_for(study)
    if not run.finished(_QUIET_WAIT):
        display.lead(f"Fitting {counted_cores(len(study.cores))}")
        _progress(run)
        raise navigation.PageEnds
    if not study.is_fitted:
        _stopped(study, run)


def fitted_study(
    needs: str = "This page needs the cell lengths of several cores.",
    offer: Callable[[], None] | None = None,
    fewest_cores: int = 2,
    takes_results: bool = True,
) -> Study:
    """Draws the study bar, and gives the study once its cores are fitted.

    `needs` is said, and `offer` drawn, if it has too few cores and no table of results.
    """
    study_bar()
    study = visitor().study
    if not study.cores and study.results and takes_results:
        return study
    if len(study.cores) < fewest_cores:
        lacks(needs, "Add more cores" if study.cores else "Add files", offer)
    when_fitted(study)
    return study
