"""Widgets for the look of the fit's plot."""

import streamlit as st

from fiberld_core.drawing.style import COLORS, PART_LABELS, PlotStyle
from pages.state.form import Form
from pages.state.visitor import remembered

_NUMBERS = {"bin_width": "Bin width (mm)", "from": "From (mm)", "to": "To (mm)"}
_TEXTS = {
    "title": "Title",
    "x_label": "Length label",
    "y_label": "Density label",
}
_SWITCHES = {
    "log_x": "Log length axis",
    "log_y": "Log density axis",
    "band": "95 % confidence band",
    "whole_spike": "Whole spike of the fines",
}


def plot_form() -> Form:
    switches = {name: name == "band" for name in _SWITCHES}
    return remembered(
        "plot", lambda: Form("plot", scale="all", line_width=2.5, **switches, **COLORS)
    )


def plot_style() -> PlotStyle:
    """As the visitor has set it. Raises SettingsError for a field that cannot be used."""
    form = plot_form()
    width, low, high = (form.number(name, label) for name, label in _NUMBERS.items())
    return PlotStyle(
        **{name: form[name] for name in (*_TEXTS, *_SWITCHES, "line_width")},
        colors={part: form[part] for part in COLORS},
        bin_width=width,
        x_range=(low, high),
    )


def part_color(part: str) -> str:
    """The colour of a kind of cell in the plots, even while another field cannot be used."""
    return PlotStyle(colors={name: plot_form()[name] for name in COLORS}).color(part)


def plot_controls() -> None:
    form = plot_form()
    with st.grid(6, min_column_width=110, gap="xsmall"):
        for name, label in (_NUMBERS | _TEXTS).items():
            form.text(name, label, placeholder="Automatic" if name != "title" else None)
    with st.container(horizontal=True, gap="small"):
        for name, label in _SWITCHES.items():
            form.field(st.toggle, name, label)
    with st.container(horizontal=True, gap="small", vertical_alignment="bottom"):
        for part in COLORS:
            form.field(st.color_picker, part, PART_LABELS[part])
        form.field(
            st.slider, "line_width", "Line width", min_value=0.5, max_value=8.0, step=0.5, width=150
        )
        st.button("Reset the plot", on_click=lambda: form.reset({"scale": form["scale"]}))
