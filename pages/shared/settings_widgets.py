"""Widgets for the settings of a fit, made from their declarations.

They keep no state but the form that they are given. A page shows each setting at most once.
"""

from contextlib import suppress
from typing import Any

import streamlit as st

from fiberld_core.errors import SettingsError
from fiberld_core.estimation.setting_kinds import Choice, RecognisedLength, Topic
from fiberld_core.estimation.settings import GRADIENT_OPTIMIZERS, ONLY_FOR_MICROSCOPY, SETTINGS
from fiberld_core.model.sections import SECTIONS, RoundCore
from fiberld_core.reading.cores import Core
from fiberld_core.results.borer_question import borer_question
from pages.shared import display
from pages.shared.settings_form import BORERS, OTHER_BORER, SettingsForm
from pages.state.actions import action

_MODES = {"auto": "Recognise from the data", "none": "None", "given": "I know it"}
# In pixels: enough for the longest choice, and for a size such as 12.25.
_CHOICE_WIDTH, _SIZE_WIDTH = 165, 70


def setting_widget(form: SettingsForm, name: str, **options: Any) -> None:
    """The widget of one setting, if it applies. `options` are those of Streamlit's widget."""
    if SETTINGS[name].applies(form.values):
        _widget(form, name, **options)


def _widget(form: SettingsForm, name: str, **options: Any) -> None:
    setting = SETTINGS[name]
    labels = {dimension.keyword: f"{dimension.label} (mm)" for dimension in form.dimensions}
    label = options.pop("label", labels.get(name, setting.label))
    options.setdefault("help", setting.help)
    options.setdefault("disabled", _is_unused(form, name))
    if isinstance(setting.kind, Choice):
        form.choice(st.selectbox, name, label, setting.kind.labels, **options)
    elif isinstance(setting.kind, RecognisedLength):
        with st.container():
            form.choice(st.selectbox, f"{name}.mode", label, _MODES, **options)
            if form[f"{name}.mode"] == "given":
                form.text(name, f"{label} in mm")
    else:
        options.setdefault("placeholder", setting.placeholder)
        form.text(name, label, **options)


def _is_unused(form: SettingsForm, name: str) -> bool:
    """Whether the chosen method or optimizer takes no notice of this setting."""
    if name not in ("optimizer", "gradient"):
        return False
    by_sem = form["method"] == "SEM" and not form.sem_needs
    return by_sem or (name == "gradient" and form["optimizer"] not in GRADIENT_OPTIMIZERS)


def core_controls(form: SettingsForm) -> None:
    """The borer or other piece of wood, and the instrument, for a horizontal container."""
    shapes = {kind: shape.title for kind, shape in SECTIONS.items() if shape is not RoundCore}
    choices = BORERS | shapes
    is_core = form["section"] == RoundCore.kind

    def choose(choice: str) -> None:
        is_borer = choice in BORERS
        form.update(
            {"section": RoundCore.kind, "borer": choice} if is_borer else {"section": choice}
        )

    compact: dict[str, Any] = {"label_visibility": "collapsed", "width": _CHOICE_WIDTH}
    chosen = form["borer" if is_core else "section"]
    st.selectbox(
        "Borer",
        list(choices),
        list(choices).index(chosen),
        choices.__getitem__,
        **form.bound("borer", chosen, choose),
        **compact,
    )
    if is_core and form["borer"] == OTHER_BORER:
        _size_field(form, "diameter", "Diameter")
    for dimension in form.dimensions:
        if dimension.required and dimension.keyword != "r":
            _size_field(form, dimension.keyword, dimension.label)
    setting_widget(form, "data_type", **compact)


def _size_field(form: SettingsForm, name: str, label: str) -> None:
    """A field with its label beside it, so that the row stays thin."""
    st.caption(f"{label} (mm)", width="content")
    form.text(name, f"{label} (mm)", label_visibility="collapsed", width=_SIZE_WIDTH)


def _grid_of(form: SettingsForm, names: list[str], least_width: int) -> None:
    with st.grid(2, min_column_width=least_width):
        for name in names:
            setting_widget(form, name)


def _about(topic: Topic) -> list[str]:
    return [name for name, setting in SETTINGS.items() if setting.topic is topic]


def measuring_details(form: SettingsForm) -> None:
    """The rarer facts about the wood and how it was measured."""
    # An optional size that makes no variant changes no result, and shows only if it is filled in.
    sizes = [
        dimension.keyword
        for dimension in form.dimensions
        if not dimension.required and (dimension.variant or form[dimension.keyword])
    ]
    # What is particular to the chosen instrument comes first.
    facts = sorted(_about(Topic.MEASURING), key=lambda name: SETTINGS[name].only_with is None)
    _grid_of(form, [*facts, *sizes, "third_group"], least_width=220)
    with suppress(SettingsError):  # the page says which size is missing
        section = form.measuring().geometry
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            display.sketch(section)
            display.aside(f"The wood is taken to be {section.words}.")


def microscope_details(form: SettingsForm) -> None:
    """The settings of a microscope, whichever instrument is chosen: for a page that uses both."""
    for name, setting in SETTINGS.items():
        if setting.only_with == ONLY_FOR_MICROSCOPY:
            _widget(form, name)


def search_details(form: SettingsForm, data_need: str = "") -> None:
    """How the fit is found. `data_need` is what SEM would need of the lengths, if they lack it."""
    _grid_of(form, _about(Topic.SEARCH), least_width=130)
    needs = form.sem_needs
    if lacking := " and ".join(filter(None, [*needs, data_need])):
        if form["method"] == "SEM" and needs:
            display.notice("caution", f"SEM needs {lacking}, so ML was used.")
        else:
            display.aside(f"SEM is unavailable: it needs {lacking}.")


def ask_about_borer(form: SettingsForm, core: Core) -> bool:
    """If lengths exceed the borer's diameter, offer the borers that hold them. True if it asked."""
    try:
        question = borer_question(core, form.measuring())
    except SettingsError:
        return False  # the page reports a slip where the fit would be
    if question is None:
        return False
    with st.container(horizontal=True, vertical_alignment="center"):
        display.notice("caution", question.message)
        for diameter in question.diameters:
            st.button(f"It was a {diameter:g} mm borer", on_click=action(form.set_borer, diameter))
    return True
