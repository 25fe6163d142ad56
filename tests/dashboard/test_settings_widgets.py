"""The widgets of the settings show whatever form they are given, and write into it."""

import pytest
from streamlit.testing.v1 import AppTest

from fiberld_core.errors import SettingsError
from fiberld_core.estimation.settings import Settings
from fiberld_core.reading.cores import Core
from pages.shared.settings_form import SettingsForm
from tests.stand import SOFTWOOD


def page():
    import streamlit as st

    from pages.shared import settings_widgets

    form = st.session_state["form"]
    settings_widgets.core_controls(form)
    settings_widgets.measuring_details(form)
    settings_widgets.search_details(form)
    settings_widgets.setting_widget(form, "optimizer")
    if "core" in st.session_state:
        settings_widgets.ask_about_borer(form, st.session_state["core"])


def opened(settings=None, **state):
    app = AppTest.from_function(page, default_timeout=60)
    for name, value in ({"form": SettingsForm("form", settings)} | state).items():
        app.session_state[name] = value
    return app.run()


def widgets(app):
    assert not app.exception
    return {widget.label: widget for widget in (*app.selectbox, *app.text_input)}


def test_what_is_chosen_and_typed_becomes_the_settings():
    app = opened()
    assert "Size of the picture (mm)" not in widgets(app)
    for label, value in {
        "Measured with": "microscopy",
        "Fibers measured on the slide": "line",
        "Size of the picture (mm)": "7,5 x 5",
        "Borer": "other",
        "Diameter (mm)": "8",
        "Trimmed to a width of (mm)": "3",
        "Rounding step": "given",
        "Rounding step in mm": "0,01",
    }.items():
        widgets(app)[label].set_value(value).run()
    assert app.session_state["form"].settings() == Settings(
        "microscopy", 4, picking="line", frame=(7.5, 5), width=3, resolution=0.01
    )


def test_a_new_form_of_the_same_name_shows_its_own_values():
    app = opened()
    widgets(app)["Optimizer"].select("CG").run()
    widgets(app)["Breaks per mm of cell"].input("0.1").run()
    app.session_state["form"] = SettingsForm("form", Settings(r=6, breakage=0.2))
    shown = {label: widget.value for label, widget in widgets(app.run()).items()}
    assert [shown[label] for label in ("Borer", "Optimizer", "Breaks per mm of cell")] == [
        "12",
        "auto",
        "0.2",
    ]


def test_only_a_widget_whose_value_the_code_has_changed_is_replaced():
    """A replaced widget would close its list, and lose the focus, under the visitor's hand."""

    def keys():
        return {label: widget.key for label, widget in widgets(app).items()}

    app = opened()
    before = keys()
    widgets(app)["Borer"].select("12").run()
    widgets(app)["Optimizer"].select("CG").run()
    assert keys() == before
    app.session_state["form"].set_borer(5)
    app.run()
    assert [label for label, key in keys().items() if key != before[label]] == ["Borer"]
    assert widgets(app)["Borer"].value == "5"


def test_a_strip_asks_for_its_height_and_a_borer_forgets_it():
    app = opened()
    widgets(app)["Borer"].select("strip").run()
    with pytest.raises(SettingsError, match="height along the grain is empty"):
        app.session_state["form"].settings()
    widgets(app)["Height along the grain (mm)"].input("7").run()
    assert app.session_state["form"].settings() == Settings(section="strip", height=7)
    widgets(app)["Borer"].select("12").run()
    assert app.session_state["form"].settings() == Settings(r=6)


def test_one_click_answers_the_question_on_the_borer():
    lengths = SOFTWOOD.but(diameter=12, fibers=((0.65, 4.0),)).lengths(500)
    app = opened(Settings(model="lognorm"), core=Core.of("a", lengths))
    assert [button.label for button in app.button] == ["It was a 12 mm borer"]
    app.button[0].click().run()
    assert app.session_state["form"].settings() == Settings(r=6, model="lognorm")
    assert (len(app.button), widgets(app)["Borer"].value) == (0, "12")
