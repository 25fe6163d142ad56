"""Widgets for the look of the fit's plot."""

import streamlit as st

from fiberld_core.drawing.style import COLORS, PART_LABELS, PlotStyle
from pages.state.form import Form
from pages.state.visitor import remembered

_NUMBERS = {"bin_width": "Bin width (mm)", "from": "From (mm)", "to": "To (mm)"}
_TEXTS = {
    "title": "Title",
    "x_label": "Label of the length axis",
    "y_label": "Label of the density axis",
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
        "plot", lambda: Form("plot", scale="tree", line_width=2.5, **switches, **COLORS)
    )


def plot_style() -> PlotStyle:
    form = plot_form()
    width, low, high = (form.number(name, label) for name, label in _NUMBERS.items())
    return PlotStyle(
        **{name: form[name] for name in (*_TEXTS, *_SWITCHES, "line_width")},
        colors={part: form[part] for part in COLORS},
        bin_width=width,
        x_range=(low, high),
    )


def plot_controls() -> None:
    form = plot_form()
    with st.grid(3, min_column_width=130):
        for name, label in (_NUMBERS | _TEXTS).items():
            form.text(name, label, placeholder="Automatic" if name != "title" else None)
    with st.container(horizontal=True):
        for name, label in _SWITCHES.items():
            form.field(st.toggle, name, label)
    with st.container(horizontal=True, gap="medium", vertical_alignment="bottom"):
        for part in COLORS:
            form.field(st.color_picker, part, PART_LABELS[part])
        form.field(
            st.slider, "line_width", "Line width", min_value=0.5, max_value=8.0, step=0.5, width=220
        )
        st.button("Reset the plot", on_click=lambda: form.reset({"scale": form["scale"]}))
