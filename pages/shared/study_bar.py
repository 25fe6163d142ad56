"""The row at the top of each page of the study: its name, borer, instrument, and the core shown."""

import streamlit as st

from fiberld_core.reading.cores import Core
from fiberld_core.reading.names import natural_order
from fiberld_core.saving import library
from fiberld_core.study.record import Study
from fiberld_core.trial.outcomes import counted_cores
from pages.shared import display
from pages.shared.settings_widgets import core_controls
from pages.state.actions import action
from pages.state.form import Form
from pages.state.visitor import memo, remembered, visitor


def picked_core(study: Study) -> Core:
    """The core that the visitor chose last, or else the first that could be read."""
    name = visitor().core_name
    named = (core for core in study.cores if core.name == name)
    readable = (core for core in study.cores if not core.problem)
    return next(named, None) or next(readable, study.cores[0])


def core_picker(study: Study, **options: object) -> None:
    def in_order() -> dict[str, str]:
        names = sorted((core.name for core in study.cores), key=natural_order)
        return dict(zip(names, names, strict=True))

    def pick(name: str) -> None:
        visitor().core_name = name

    form = remembered("picker", lambda: Form("picker"))
    form.update({"core": picked_core(study).name})
    names = memo("core names", study.cores, in_order)
    form.choice(st.selectbox, "core", "Core", names, pick, **options)


def _name(study: Study) -> None:
    if study.is_sample:
        st.badge("Simulated sample", color="gray")
        label = "Use my own data" if visitor().own_study.is_empty else "Back to my study"
        st.button(label, type="tertiary", on_click=action(visitor().leave_sample))
    elif len(study.cores) > 1:
        display.tag(f"{study.name} · {counted_cores(len(study.cores))}")
    else:
        display.tag(study.name or "New study")


def study_bar(with_picker: bool = False) -> None:
    study = visitor().study
    with st.container(horizontal=True, vertical_alignment="center", key="study-bar"):
        # A table of results was fitted elsewhere, so these would change nothing.
        if study.cores or not study.results:
            core_controls(visitor().form)
        if with_picker and len(study.cores) > 1:
            core_picker(study, label_visibility="collapsed", width=200)
        _name(study)
    if study.id == visitor().copy_id:
        display.aside("The study was opened in another tab, so your changes here go to a copy.")
    if problem := library.problem(visitor().browser):
        display.notice("caution", problem)
