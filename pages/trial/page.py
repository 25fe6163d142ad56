"""The ranking of a study's cores by fiber length."""

from functools import partial

import streamlit as st

from fiberld_core.results import wording
from fiberld_core.saving import exports
from fiberld_core.study.record import Study
from fiberld_core.trial import tables
from fiberld_core.trial.notes import failures, shared_alternative, shared_notes
from pages.shared import display, downloads, navigation
from pages.shared.needs import fitted_study
from pages.shared.samples import trial_sample
from pages.shared.together_toggle import together_toggle
from pages.state.actions import action
from pages.state.visitor import visitor
from pages.trial.pictures import pictures

_BEST_SHOWN = 5


def likelier_settings(study: Study) -> None:
    if found := study.memo("shared alternative", lambda: shared_alternative(study.trial())):
        alternative, words = found
        adopt = action(visitor().form.adopt, study.settings.but(**alternative.settings))
        with st.container(horizontal=True, vertical_alignment="center"):
            display.notice("caution", words)
            st.button(wording.adoption_label(alternative), type="primary", on_click=adopt)


def page() -> None:
    needs = "Ranking needs the cell lengths of two or more cores."
    study = fitted_study(needs, trial_sample, takes_results=False)
    trial, truth = study.trial(), study.truth.cores if study.truth else None
    overview = study.memo("overview", lambda: tables.overview_table(trial, truth))
    shared = study.memo("shared notes", lambda: shared_notes(trial))
    display.headline(trial.best)
    display.aside(f"{trial.headline} {trial.how_fitted}", wording.brief(trial.settings))
    likelier_settings(study)
    if failed := failures(trial):
        display.notice("caution", "These cores have no result, and are in no picture:", failed)
    if cautions := [text for (_, level), text in shared.items() if level != "info"]:
        display.notice("caution", "Caution", cautions)
    if trial.ranked:
        display.table(tables.best_table(overview, _BEST_SHOWN))
        with st.container(horizontal=True):
            navigation.link("compare", "**Compare** treatments, sites or rings →")
            navigation.link("select", "**Select** the trees to breed from →")
        pictures(study, trial)
    if remarks := [text for (_, level), text in shared.items() if level == "info"]:
        display.notice("info", "Good to know", remarks)
    display.large_table(overview)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        name = f"{downloads.file_stem(study.name)}_results.xlsx"
        downloads.button("Download the ranking", name, partial(exports.workbook, trial))
        together_toggle(study)


page()
