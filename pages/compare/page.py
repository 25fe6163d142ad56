"""Treatments, families or sites compared, with the replicates that their layout gives."""

from functools import partial

import streamlit as st

from fiberld_core.comparison import wording
from fiberld_core.comparison.result import Comparison
from fiberld_core.errors import FiberLDError
from fiberld_core.samples import thinning_experiment
from fiberld_core.saving import exports
from fiberld_core.study.comparing import can_compare, comparison_of
from fiberld_core.study.comparison_layout import factor_columns
from fiberld_core.study.record import Study
from pages.compare.choices import layout_editor, main_choices
from pages.compare.views import views
from pages.shared import display, downloads, navigation
from pages.shared.needs import IF_TAKEN_FOR_SHEET, fitted_study
from pages.shared.samples import sample_offer

_NEEDS = (
    "Compare needs the cores of several trees, and a tree sheet that gives each tree's treatment, "
    "family or site. A table of results with such columns serves too."
)


def _offer_sample() -> None:
    make, description = thinning_experiment.thinning_experiment, thinning_experiment.DESCRIPTION
    sample_offer("Try a simulated thinning experiment", make, description)


def _answer(study: Study, comparison: Comparison) -> None:
    first, *others = wording.answers(comparison)
    display.headline(first)
    for answer in others:
        display.lead(answer)
    truth = study.remarks if study.is_sample and study.name == thinning_experiment.TITLE else ()
    display.aside(*wording.qualifications(comparison), wording.replicates_text(comparison), *truth)
    if cautions := [str(note) for note in comparison.notes if note.level != "info"]:
        display.notice("caution", "Caution", cautions)


def _download(study: Study) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        name = f"{downloads.file_stem(study.name)}_comparison.xlsx"
        downloads.button(
            "Download the comparison", name, partial(exports.workbook, comparison_of(study))
        )
        navigation.link("export", "The report is on **Export** →")


def _nothing_to_compare(study: Study) -> None:
    if factor_columns(study.table(), study.columns):
        display.notice("info", "No column looks like a treatment. Choose what to compare by.")
        main_choices(study)
        layout_editor(study)
        return
    display.notice("info", f"No column puts these cores in groups. {_NEEDS}")
    navigation.link("data", "Add a tree sheet →")
    _offer_sample()


def page() -> None:
    study = fitted_study(f"{_NEEDS} {IF_TAKEN_FOR_SHEET}", _offer_sample)
    if not can_compare(study) and study.comparison_choices.by is None:
        _nothing_to_compare(study)
        return
    comparison = None
    # Always there, so that the widgets below keep their place whatever the answer is.
    with st.container(gap="xsmall"):
        try:
            comparison = comparison_of(study)
        except FiberLDError as error:
            display.headline("These data cannot answer this question.")
            display.notice("failed", str(error))
        else:
            _answer(study, comparison)
    main_choices(study)
    with st.container():
        if comparison:
            views(study, comparison)
            if remarks := [str(note) for note in comparison.notes if note.level == "info"]:
                display.notice("info", "Good to know", remarks)
    layout_editor(study)
    if comparison:
        _download(study)


page()
