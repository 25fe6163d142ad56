"""Sliders for a wood in plain quantities. They live in the URL, so a link keeps them."""

from typing import Any

import streamlit as st

from fiberld_core.estimation.settings import Settings
from fiberld_core.model.wood import PRESETS, Wood
from pages.shared.settings_form import SHAPES

LINKED: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}
# Label, least, most and step.
_SLIDERS: dict[str, tuple[Any, ...]] = {
    "length": ("Mean fiber length (mm)", 0.6, 5.0, 0.1),
    "spread": ("Spread (SD, % of the mean)", 10, 45, 1),
    "fines": ("Share of fines (%)", 0, 80, 5),
    "fine_length": ("Mean length of fines (mm)", 0.05, 0.4, 0.05),
}


def _positions(wood: Wood) -> dict[str, float]:
    spread, fines = round(100 * wood.fiber_sd / wood.fiber_mean), round(100 * wood.fines_share)
    return dict(zip(_SLIDERS, (wood.fiber_mean, spread, fines, wood.fine_mean), strict=True))


def preset_buttons() -> None:
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        for name, wood in PRESETS.items():
            st.button(name, on_click=st.session_state.update, args=(_positions(wood),))
        st.caption("Illustrative presets, not measurements of any species.", width="content")


def wood_sliders() -> Wood:
    usual = _positions(PRESETS["Softwood"])
    length, spread, fines, fine_length = (
        st.slider(label, least, most, usual[key], step, key=key, **LINKED)
        for key, (label, least, most, step) in _SLIDERS.items()
    )
    return Wood(length, length * spread / 100, fines / 100, fine_length)


def _size(label: str, key: str, usual: float) -> float:
    return st.slider(label, 2.0, 15.0, usual, 0.5, "%g", key=key, **LINKED)


def diameter_slider() -> float:
    return _size("Borer diameter (mm)", "diameter", 5.0)


def section_sliders() -> Settings:
    """The settings of a fit to the chosen section."""
    labels = list(SHAPES.values())
    chosen = st.selectbox("Sample of wood", labels, key="section", **LINKED)
    shape = list(SHAPES)[labels.index(chosen)]
    if shape == "block":
        return Settings(section="block")
    if shape == "strip":
        return Settings(section="strip", height=_size("Height along the grain (mm)", "height", 7.0))
    diameter = diameter_slider()
    width = (
        min(_size("Trimmed to a width of (mm)", "width", 3.0), diameter)
        if shape == "trimmed"
        else None
    )
    return Settings(r=diameter / 2, width=width)
