"""From a trial's results to the trees to breed from."""

import streamlit as st

from fiberld_core.errors import FiberLDError
from fiberld_core.samples import breeding_trial
from fiberld_core.study.selecting import made_selection, selection_of
from pages.select import results
from pages.select.model_widgets import model_controls
from pages.shared import display
from pages.shared.needs import IF_TAKEN_FOR_SHEET, fitted_study
from pages.shared.samples import sample_offer
from pages.state.visitor import remembered

_NEEDS = (
    "A tree's fiber length mixes its genes with its site and its luck. Select tells them apart, "
    "and lists the trees to breed from. It needs the cores of a trial with a sheet of their "
    "families, parents or clones; or a table of results with a row for each core. "
    f"{IF_TAKEN_FOR_SHEET}"
)


def offer_sample(label: str = "Try a simulated trial") -> None:
    sample_offer(label, breeding_trial.breeding_study, breeding_trial.DESCRIPTION)


def page() -> None:
    study, selection = fitted_study(_NEEDS, offer_sample), None
    # Each part has a container that is always there, so that widgets keep their place and focus.
    with st.container(gap="xsmall"):
        try:
            if not (selection := made_selection(study)):
                with st.spinner("Fitting the genetic model, and testing the other columns…"):
                    selection = selection_of(study)
            results.answer(selection)
        except FiberLDError as error:
            display.notice("caution", str(error))
        if study.truth and not study.truth.genetics:
            offer_sample("Try a trial large enough to select in")
    with st.container(gap="xsmall"):
        if selection and selection.is_possible:
            results.decision_sheet(study, selection)
    # Once a problem has opened the model's part, it stays open while the user works in it.
    troubled: set[str] = remembered("select.troubled", set)
    if not selection or not selection.is_possible:
        troubled.add(study.id)
    is_open = study.id in troubled
    key = f"select.model.{study.id}.{is_open}"
    with st.expander("Columns and model", is_open, key=key, on_change="rerun") as part:
        if part.open:
            model_controls(study)
    if selection:
        results.background(selection)


page()
