"""The study's data: what came in, what it was taken for, and how the cores were measured."""

from dataclasses import replace

import streamlit as st

from fiberld_core.one_core.kept import changed_settings
from fiberld_core.study.overview import overview, plain_settings
from fiberld_core.study.record import Study
from fiberld_core.trial.outcomes import counted_cores
from pages.data.files import first_question, input_list, reading_corrections
from pages.data.lengths import core_lengths
from pages.data.trees import join_question, trees
from pages.data.ways_back import ways_back
from pages.shared import display, navigation
from pages.shared.drop_zone import drop_zone
from pages.shared.earlier_studies import earlier_studies
from pages.shared.samples import core_samples
from pages.shared.settings_widgets import ask_about_borer, measuring_details
from pages.shared.study_bar import picked_core, study_bar
from pages.shared.together_toggle import together_toggle
from pages.state.actions import action
from pages.state.arrivals import arrival
from pages.state.visitor import visitor


def next_step(study: Study) -> None:
    readable = sum(not core.problem for core in study.cores)
    if not study.cores:
        steps = {"select": "Select trees →", "compare": "Compare groups →"} if study.results else {}
    elif not any(core.count for core in study.cores):
        steps = {}
    elif len(study.cores) == 1:
        steps = {"fit": "Fit this core →"}
    else:
        steps = {
            "trial": f"Fit and rank the {counted_cores(readable)} →",
            "fit": "Look at one core",
        }
    first = navigation.answer_page(study)
    with st.container(horizontal=True):
        for page, label in steps.items():
            if st.button(label, type="primary" if page == first else "secondary"):
                navigation.go(page)


def further_settings(study: Study) -> None:
    """Settings that were made for one core must not reach later ones unseen."""
    plain = plain_settings(study.settings)
    if study.settings != plain:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            display.aside(f"Also set for every core: {changed_settings(plain, study.settings)}.")
            st.button("Reset these", on_click=action(visitor().form.adopt, plain))


def summary(study: Study) -> None:
    found = overview(study)
    display.notice(found.level, found.headline, found.details)
    if error := visitor().settings_error:
        display.notice("failed", str(error))
    elif study.cores:
        ask_about_borer(visitor().form, picked_core(study))
        st.caption("Are the borer and the instrument at the top of the page right?")
        further_settings(study)
    next_step(study)


def _rename(key: str) -> None:
    name = " ".join(st.session_state[key].split())
    visitor().change(lambda study: replace(study, name=name or study.name))


def name_and_new(study: Study) -> None:
    key = f"name.{study.id}.{study.name}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        rename = action(_rename, key)
        st.text_input(
            "Name of the study", study.name, 80, key, on_change=rename, autocomplete="off"
        )
        words = "This study is kept, and can be opened again on Start."
        st.button("Start a new study", help=words, on_click=action(visitor().open, Study()))


def measuring(study: Study) -> None:
    measuring_details(visitor().form)
    navigation.link("breakage", "Measure how much the laboratory breaks fibers →")
    if len(study.cores) > 1:
        together_toggle(study)


def details(study: Study) -> None:
    parts = {
        "Lengths": core_lengths if any(core.count for core in study.cores) else None,
        "Trees": trees if len(study.cores) > 1 or study.tree_sheet or study.results else None,
        "How the files are read": reading_corrections if study.inputs else None,
        "How the cells were measured": measuring,
    }
    shown = {label: draw for label, draw in parts.items() if draw}
    first = "Trees" if "Trees" in shown else next(iter(shown))
    tabs = st.tabs(list(shown), default=first, key=f"data-parts-{first}", on_change="rerun")
    for tab, draw in zip(tabs, shown.values(), strict=True):
        if tab.open:
            with tab:
                draw(study)


def page() -> None:
    study_bar()
    way_in, outcome = st.columns(2, gap="large")
    with way_in:
        display.headline("Data")
        drop_zone()
    study = visitor().study
    arrival().is_unseen = False
    if study.is_empty:
        with outcome:
            ways_back(study)
            display.notice("info", "Add the cell lengths of one core or of many, in mm or µm.")
            core_samples()
            earlier_studies()
        with st.expander("How the cells were measured"):
            measuring(study)
        return
    with way_in:
        if not study.is_sample:
            name_and_new(study)
    with outcome:
        summary(study)
        ways_back(study)
    # A place of its own, so that what follows stays put when the question has been answered.
    with st.container():
        if not first_question(study):
            join_question(study)
    input_list(study)
    details(study)


page()
